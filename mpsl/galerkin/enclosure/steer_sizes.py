"""Choosing N and M for the digits asked for, and the gaps that the lower bounds rest on."""

import math
from functools import reduce

from flint import arb

from mpsl.arithmetic.bounds import estimated_log2, scaled_floor
from mpsl.arithmetic.precision import bits_for_digits, working_precision
from mpsl.equation.equation import Term
from mpsl.formulas.enclosures.evaluate import constant
from mpsl.formulas.expression import ONE
from mpsl.galerkin.chebyshev import expand
from mpsl.galerkin.enclosure.potential import estimated_interior_values
from mpsl.galerkin.enclosure.refusal import estimated_size_for_barrier, estimated_size_for_ends
from mpsl.galerkin.enrichment.exponents import is_analytic
from mpsl.galerkin.enrichment.ritz import EnrichedPencils
from mpsl.galerkin.model import Model, nonzero_difference
from mpsl.galerkin.size_limits import MAX_ENRICHMENT, MAX_SIZE

# In Λ, where the eigenvalues of a free string are at least π²/4 apart.
_LEAST_GAP = 1
# The enclosure is wider than the error of the Ritz value by about so much.
_PESSIMISM_BITS = 32


def estimated_run_lengths(pencils: EnrichedPencils, indices: list[int]) -> dict[int, int]:
    """For each index, count the Ritz values of its pencil from there up to the first clear gap."""
    step, lengths = len(pencils.blocks), {}
    pencils.by_parity({i for k in indices for i in (k, k + step)})  # it is faster to solve them together
    for k in indices:
        last = k
        while len(pairs := pencils.by_parity([last, last + step])) == 2:
            if (pairs[last + step].value - pairs[last].value).mid() >= _LEAST_GAP:
                break
            last += step
        lengths[k] = (last - k) // step + 1
    return lengths


def estimated_gap_sizes(highest: int, N: int) -> list[int]:
    """Return rising sizes, up to N, for comparison pencils that may prove the gaps below `highest`."""
    sizes = [2 * highest + 30]
    while 3 * sizes[-1] < 2 * N:
        sizes.append(2 * sizes[-1])
    return [min(size, N) for size in sizes] + [N] * (sizes[-1] < N)


def estimated_first_size(model: Model, indices: list[int], digits: int) -> tuple[int, int]:
    """Return an N and an M that should do. Each singular function gains about two digits."""
    M = 0 if is_analytic(model) else digits // 2 + 4
    N = 2 * indices[-1] + (2 * digits if M else digits) + 20
    if N > MAX_SIZE or M > MAX_ENRICHMENT:
        return N, M
    # The eigenvalue has twice the digits of its function, whose expansion is no shorter than that of g.
    degrees = [expand(model, term.g, bits_for_digits(digits) // 2 + 8).degree for term in model.piece.q]
    with working_precision(128):
        lowest = reduce(arb.min, (value for _, value in estimated_interior_values(model)))
        for_problem = estimated_size_for_barrier(model, lowest).max(estimated_size_for_ends(model))
        if indices[0] == 1:  # the higher eigenvalues are proved without resolving this state
            for_problem = for_problem.max(_estimated_size_for_layer(model))
    return max(N, *degrees, int(scaled_floor(for_problem, 0))), M


def _estimated_size_for_layer(model: Model) -> arb:
    """A strongly negative singular term binds a state at a free end, as a Robin term with σ < 0 does."""
    free = [end for end, is_fixed in zip((-1, 1), model.dirichlet, strict=True) if not is_fixed]
    pulls = (sum((_estimated_pull(model, term, end) for term in model.piece.q), arb(0)) for end in free)
    return 4 * reduce(arb.max, pulls, arb(0)).mid().sqrt()


def _estimated_pull(model: Model, term: Term, end: int) -> arb:
    """Return the -σ that a term A d^-γ acts like: its integral over a layer of width 1/|σ| is σ."""
    near, far = (term.gamma, term.beta) if end < 0 else (term.beta, term.gamma)
    g = sum((c * end**j for j, c in enumerate(expand(model, term.g, 64).coefficients)), arb(0))
    room = nonzero_difference(ONE, near)
    integral = (model.factor(term) * g * 2 ** -constant(far) / room).mid()
    if not (constant(near) > 0 and abs(integral) > 0):
        return arb(0)
    return (-integral * abs(integral) ** (-room / (1 + room))).mid()


def estimated_next_size(model: Model, N: int, M: int, ball: arb, missing: float) -> tuple[int, int]:
    """Return a larger N and M, after a ball for λ that lacked so many bits. Digits grow with both.

    An eigenvalue near zero needs more of them than were asked for, so they are counted from 1/h² at least.
    """
    with working_precision(64):
        scale = abs(ball.mid()).max(model.half_length() ** -2)
        gained = _PESSIMISM_BITS - estimated_log2(ball.rad() / scale)
    if not gained > _PESSIMISM_BITS + 8:  # the polynomials do not resolve the eigenfunction yet
        return N * 5 // 3, M
    growth = min(1 + missing / gained, 2)
    # More functions do not help if it is g or a layer that needs the larger N.
    enough = max(M, math.ceil((gained + missing) / 5))
    return math.ceil(1.1 * N * growth), min(math.ceil(M * growth), enough, MAX_ENRICHMENT)
