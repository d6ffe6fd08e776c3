"""The coordinate in which a formula is expanded or bounded."""

from dataclasses import dataclass

from mpsl.formulas.expression import ONE, ZERO, End, Expr, Number, Product


@dataclass(frozen=True)
class Chart:
    """The coordinate s in which the distance from `end` is t = length · s^power.

    Then t^e = length^e · s^(power · e), which is analytic at s = 0 if power · e is a whole number.
    """

    end: End
    length: Expr = ONE
    power: int = 1

    def exponent_of_s(self, exponent: Expr) -> Expr:
        if isinstance(exponent, Number):
            return Number(exponent.value * self.power)
        return Product((exponent, Number(ONE.value * self.power)))


# The chart in which s is x itself.
PLAIN = Chart(End(ZERO, 1))
