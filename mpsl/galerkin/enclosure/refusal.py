"""What to tell the user when N is too small for a lower bound. The sizes are estimates, and only advise."""

from functools import reduce

from flint import arb

from mpsl.arithmetic.bounds import scaled_floor
from mpsl.errors import CertificationError
from mpsl.galerkin.enclosure.comparison import ComparisonPencil
from mpsl.galerkin.enclosure.potential import estimated_interior_values
from mpsl.galerkin.model import Model
from mpsl.galerkin.size_limits import MAX_SIZE, largest_size


def too_small(comparison: ComparisonPencil, k: int, upper: arb, digits: int) -> CertificationError:
    """Return the error for eigenvalue k (from 1), whose Λ_k^(N) is in `upper`."""
    model, degree = comparison.potential.model, comparison.degree
    N, h = degree - 1, model.half_length()
    for_index = arb(2 * max(degree * (degree + 1) - comparison.margin, 0)).sqrt()
    for_problem = estimated_size_for_barrier(model, upper).max(estimated_size_for_ends(model))
    advised = max(2 * N + 1, int(scaled_floor(for_index.max(for_problem), 0)))
    most = min(MAX_SIZE, largest_size(digits, copies=2))
    remedies = [f"N = {advised} or more"] if advised <= most else []
    if k > 1 and for_problem.mid() < N:
        remedies.append("a lower k")
    # An ordinal names the same eigenvalue under either index base.
    return CertificationError(
        f"N = {N} is too small to prove a lower bound for the {_ordinal(k)} eigenvalue "
        f"(lambda_N = {(upper / (h * h)).mid().str(6, radius=False)}). "
        f"Try {', or '.join([*remedies, '`solve`, which needs no N'])}"
    )


def estimated_size_for_barrier(model: Model, value: arb) -> arb:
    """R²/D outweighs the energy of the highest degrees until N is about 0.4 √(max (1 - t²) f)."""
    heights = ((1 - t * t) * (potential - value) for t, potential in estimated_interior_values(model))
    return reduce(arb.max, heights, arb(0)).abs_upper().sqrt() / 2


def estimated_size_for_ends(model: Model) -> arb:
    """An end with σ < 0 binds a state in a layer of width 1/|σ|, which shows from N = 2.5 √|σ| or so."""
    ends = zip((-1, 1), model.conditions(), strict=True)
    pulls = (-end * alpha / beta for end, (alpha, beta) in ends if abs(beta) > 0)
    return 4 * reduce(arb.max, pulls, arb(0)).abs_upper().sqrt()


def _ordinal(k: int) -> str:
    suffix = "th" if k % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(k % 10, "th")
    return f"{k}{suffix}"
