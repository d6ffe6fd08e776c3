"""What the names in a problem's texts stand for, and which of them is the variable."""

from abc import ABC
from collections.abc import Iterable, Mapping
from fractions import Fraction

from mpsl.errors import InputError
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.notation.tokens import NAME, tokenize

CONVENTIONAL_VARIABLES = ("r", "z", "t", "s", "y", "rho", "theta", "phi", "xi", "ρ", "θ", "φ", "ϕ", "ξ")


def is_lambda(name: str) -> bool:
    return name.lower() in ("lambda", "λ")


class Names(Mapping[str, Expr], ABC):
    """The parameters by name, with the `variable` and the tabulated `functions`.

    A parser adds to `remarks` whatever it took a name to mean that a reader might not expect.
    """

    def __init__(self) -> None:
        self.variable = "x"
        self.unknown: str | None = None  # its name in a whole equation
        self.eigenvalue = "lambda"
        self.eigenvalue_power = Fraction(1)  # the equation is linear in this power of it
        self.functions: dict[str, Interpolant] = {}
        self.remarks: dict[str, None] = {}

    @property
    def linear_eigenvalue(self) -> str:
        """The power of the eigenvalue that the equation is linear in, as text."""
        n = self.eigenvalue_power
        return (
            self.eigenvalue
            if n == 1
            else f"{self.eigenvalue}^{n if n > 0 and n.denominator == 1 else f'({n})'}"
        )

    def is_variable(self, name: str) -> bool:
        return name == self.variable or (name == "X" and self.variable == "x")

    def is_eigenvalue(self, name: str) -> bool:
        if is_lambda(self.eigenvalue):
            return name == self.eigenvalue or (is_lambda(name) and name not in self)
        return name == self.eigenvalue

    def choose_variable(self, stated: str | None, texts: Iterable[str], unknown: str | None = None) -> None:
        """Take the stated name, or x if it appears, or else the one conventional name that has no value."""
        unknown = unknown or self.unknown
        if stated is not None:
            if not NAME.fullmatch(stated) or stated in self or stated in (unknown, *self.functions):
                raise InputError(f"var: {stated!r:.40} must be a name that has no other meaning and no value")
            self.variable = stated
            return
        names = [token.text for text in texts for token in tokenize(text) if token.kind == "name"]
        free = [
            name
            for name in dict.fromkeys(names)
            if name not in self and name not in (unknown, self.eigenvalue, *self.functions)
        ]
        found = [] if any(map(self.is_variable, free)) else [n for n in free if n in CONVENTIONAL_VARIABLES]
        if len(found) > 1:
            raise InputError(
                f"the variable could be {found[0]} or {found[1]}; give --var for one, and --set for the other"
            )
        self.variable = found[0] if found else "t" if unknown in ("x", "X") else "x"
