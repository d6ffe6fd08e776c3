"""The polynomial that stands in for g, with a proved bound on its error."""

import math
from dataclasses import dataclass

from flint import acb, arb, fmpq

from mpsl.arithmetic.bounds import approx_log2
from mpsl.arithmetic.disc import Disc
from mpsl.errors import UnsupportedError
from mpsl.galerkin.ellipse import Ellipse, OnDiscs, best_ellipse
from mpsl.galerkin.model import Model
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.output.progress import track
from mpsl.problem.evaluate import enclose
from mpsl.problem.expression import Expr

MAX_POINTS = 400_000
MAX_SIZE_BITS = 8000

_MAX_STORED_BITS = 1_000_000_000
_GUARD_BITS = 40
_SEARCH_BITS = 192


@dataclass(frozen=True)
class Expansion:
    """|g - Σ c_j T_j| <= error on [-1, 1], for some c_j in the balls `coefficients`."""

    coefficients: list[arb]
    error: arb

    def shortened(self, tolerance: arb) -> "Expansion":
        """Move the last coefficients into the error, as far as they sum to less than `tolerance`."""
        kept, dropped = len(self.coefficients), arb(0)
        while kept > 1 and dropped + abs(self.coefficients[kept - 1]) < tolerance:
            kept -= 1
            dropped += abs(self.coefficients[kept])
        return Expansion(self.coefficients[:kept], (self.error + dropped).upper())


def expand(model: Model, g: Expr, bits: int) -> Expansion:
    """Expand g(x(t)) to about `bits` bits of its size, or raise UnsupportedError if the degree is absurd."""
    offset = model.offset_bits()

    def search(_bits: int) -> tuple[tuple[Ellipse, int], float]:
        function = _in_t(model, g)
        samples = _samples(function, 4)
        floor = min(0.0, -2 * approx_log2(model.half_length()))
        size = max(floor, *map(approx_log2, samples))
        if size - floor > MAX_SIZE_BITS:
            raise UnsupportedError("the potential is too large for the Galerkin method on this interval")
        missing = missing_bits(samples, 32 - size)
        most_points = min(MAX_POINTS, _MAX_STORED_BITS // bits)
        ellipse = best_ellipse(function, size, bits, most_points) if missing <= 0 else Ellipse(1, arb.nan())
        if ellipse is None:
            raise UnsupportedError(
                f"the Galerkin method would need a polynomial of degree above {most_points} for this "
                "potential: it varies too fast, or has a singularity too close to the interval. "
                "Ask for fewer digits, or use `solve`"
            )
        return (ellipse, math.floor(size) - bits), missing

    ellipse, tolerance = with_enough_precision(_SEARCH_BITS + offset, search)

    def attempt(_bits: int) -> tuple[Expansion, float]:
        points = _quick_length(ellipse.approx_points(tolerance))
        expansion = interpolate(_in_t(model, g), ellipse, points)
        missing = missing_bits(expansion.coefficients, 2 + math.log2(points) - tolerance)
        return expansion.shortened(arb((1, tolerance))), missing

    return with_enough_precision(bits + _GUARD_BITS + offset, attempt)


def interpolate(g: OnDiscs, ellipse: Ellipse, points: int) -> Expansion:
    """Interpolate g at the zeros of T_points, by a cosine transform written as one DFT."""
    samples = _samples(g, points)
    spectrum = acb.dft(samples[::2] + samples[1::2][::-1])
    coefficients = []
    for j, value in enumerate(spectrum):
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(j, 2 * points))
        coefficients.append((value.real * cosine + value.imag * sine) * (2 if j else 1) / points)
    return Expansion(coefficients, ellipse.interpolation_error(points).upper())


def _in_t(model: Model, g: Expr) -> OnDiscs:
    centre, h = model.centre(), model.half_length()
    return lambda t: enclose(g, Disc(t.centre * h + centre, t.radius * h))


def _samples(g: OnDiscs, points: int) -> list[arb]:
    nodes = (arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * points)) for j in range(points))
    return [g(Disc(acb(t))).real() for t in track(nodes, "expanding the potential", points)]


def _quick_length(points: float) -> int:
    """Round up to a power of two times a number up to 8, a length that the DFT likes."""
    unit = 2 ** max(0, math.ceil(math.log2(points)) - 3)
    return unit * math.ceil(points / unit)
