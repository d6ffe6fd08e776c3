"""A parameter that stays a node of its trees, so that they can be differentiated by it."""

from collections.abc import Iterator

from flint import arb

from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.exact.special import Computed
from mpsl.formulas.expression import Call, Expr, Power, children


class Varied(Computed):
    """The parameter is its value. No identity uses that value, so an identity holds for all values."""

    def ball(self) -> arb:
        return constant(self.parameters[0])


def subtrees(expr: Expr) -> Iterator[Expr]:
    """Yield the formula and all its parts, exponents included, inner ones first."""
    for part in (*children(expr), *([expr.exponent] if isinstance(expr, Power) else [])):
        yield from subtrees(part)
    yield expr


def varies(expr: Expr) -> bool:
    """Say whether the formula holds the parameter. The name of a Special spells out its own parameters."""
    return any(isinstance(part, Call) and Varied.__name__ in part.name for part in subtrees(expr))
