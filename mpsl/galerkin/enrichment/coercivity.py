"""A shift that makes the energy a norm."""

from flint import arb

from mpsl.galerkin.model import Model
from mpsl.galerkin.moments import ExpandedTerm, Weight


def coercive_shift(model: Model, terms: list[ExpandedTerm]) -> arb:
    """Return an exact σ with a(v) + σ ‖v‖² >= (‖v'‖² + ‖v‖²)/2 for every v of finite energy.

    The potential and the ends take at most L · sup v² off ‖v'‖², and sup v² <= ‖v‖²/2 + 2 ‖v‖ ‖v'‖.
    As 2 L ‖v‖ ‖v'‖ <= ‖v'‖²/2 + 2 L² ‖v‖², it is enough that σ >= 2 L² + L/2 + 1/2.
    """
    L = attraction_bound(model, terms)
    return (2 * L * L + L / 2 + 0.5).upper()


def attraction_bound(model: Model, terms: list[ExpandedTerm]) -> arb:
    """Bound L, which is ∫ |h² q| plus the sizes of those Robin terms of the energy that are negative."""
    bound = arb(0)
    for part in terms:
        bound += sum(map(abs, part.g.coefficients), part.g.error) * Weight.of(model, part.term).integral
    for end, (alpha, beta), is_fixed in zip((-1, 1), model.conditions(), model.dirichlet, strict=True):
        if not is_fixed:
            bound += (-end * alpha / beta).max(arb(0))
    return bound
