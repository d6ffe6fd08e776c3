"""The true eigenvalues to the digits asked for, in an enriched space that grows until it proves them."""

import math
from dataclasses import dataclass

from flint import arb

from mpsl.arithmetic.precision import working_precision
from mpsl.errors import CertificationError, InputError
from mpsl.galerkin.enclosure.lehmann import Encloser, RitzBounds
from mpsl.galerkin.enclosure.steer_sizes import estimated_first_size, estimated_next_size
from mpsl.galerkin.enrichment.space import largest_enriched_size
from mpsl.galerkin.model import Model
from mpsl.galerkin.retry import first_bits, shortfall
from mpsl.galerkin.size_limits import MAX_ENRICHMENT, MAX_SIZE

# The last of the guard digits is not worth another attempt.
_SLACK_BITS = 4


@dataclass(frozen=True)
class Enclosures:
    """`true` holds each λ_k, and `ritz` its Ritz value in the space of this N and M."""

    N: int
    M: int
    ritz: dict[int, arb]
    true: dict[int, arb]


def enclose_to_digits(model: Model, indices: list[int], digits: int) -> Enclosures:
    """Enclose λ_k for indices counted from 1. Raise InputError at once if that is beyond the limits."""
    N, M = estimated_first_size(model, indices, digits)
    if M > MAX_ENRICHMENT or _largest_size(model, N, M, digits) < N:
        functions = f" and {M} singular functions for each end" if M else ""
        raise InputError(
            f"the Galerkin enclosure to {digits} digits would need about N = {N}{functions}, which is beyond "
            "its limits. N grows with the digits, with k and with the size of q; `solve` needs no N"
        )
    encloser = Encloser(model, indices, digits)
    while True:
        brackets = encloser.brackets(N, M)
        true = {k: _ball(bracket, digits) for k, bracket in brackets.items()}
        worst = max(true.values(), key=lambda ball: shortfall(ball, digits))
        missing = shortfall(worst, digits)
        if missing <= _SLACK_BITS:
            return Enclosures(N, M, {k: bracket.upper for k, bracket in brackets.items()}, true)
        larger, M = estimated_next_size(model, N, M, worst, missing)
        larger = min(larger, _largest_size(model, larger, M, digits))
        if larger <= N:
            cause = f"is still {missing * math.log10(2):.0f} digits short" if math.isfinite(missing) else None
            raise CertificationError(
                f"the Galerkin enclosure {cause or 'cannot separate the eigenvalues'} at N = {N}, and a "
                "larger space is beyond its limits. Ask for fewer digits, or use `solve`"
            )
        N = larger


def _largest_size(model: Model, N: int, M: int, digits: int) -> int:
    return min(MAX_SIZE, largest_enriched_size(model, N, M, first_bits(digits), enclose=True))


def _ball(bracket: RitzBounds, digits: int) -> arb:
    with working_precision(first_bits(digits) + 32):
        return arb.nan() if bracket.lower is None else bracket.lower.union(bracket.upper)
