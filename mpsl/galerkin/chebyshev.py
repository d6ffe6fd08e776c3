"""The polynomial that stands in for g, with a proved bound on its error."""

import math
from dataclasses import dataclass

from flint import acb, arb, fmpq

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.precision import working_precision
from mpsl.errors import UnsupportedError
from mpsl.formulas.enclosures.evaluate import enclose, taylor
from mpsl.formulas.expression import Expr
from mpsl.galerkin.ellipse import Ellipse, best_ellipse
from mpsl.galerkin.model import Model
from mpsl.galerkin.retry import missing_bits, with_enough_precision
from mpsl.output.progress import track

MAX_POINTS = 400_000
MAX_SIZE_BITS = 8000

_MAX_STORED_BITS = 1_000_000_000
_GUARD_BITS = 40
_SEARCH_BITS = 192


@dataclass(frozen=True)
class ChebyshevSeries:
    """|g - Σ c_j T_j| <= error on [-1, 1], for the exact numbers c_j in `coefficients`."""

    coefficients: list[arb]
    error: arb

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def shortened(self, tolerance: arb) -> "ChebyshevSeries":
        """Move the last coefficients into the error, as far as they sum to less than `tolerance`."""
        kept, dropped = len(self.coefficients), arb(0)
        while kept > 1 and dropped + abs(self.coefficients[kept - 1]) < tolerance:
            kept -= 1
            dropped += abs(self.coefficients[kept])
        return ChebyshevSeries(self.coefficients[:kept], (self.error + dropped).upper())


def expand(model: Model, g: Expr, bits: int, weight: float = 0.0) -> ChebyshevSeries:
    """Expand g(x(t)) to about `bits` bits of its size, or raise UnsupportedError if the degree is absurd.

    If g is to be multiplied by 2^weight, it does not count as negligible above 2^-weight.
    """
    offset = model.offset_bits()
    size = with_enough_precision(_SEARCH_BITS + offset, lambda _bits: _estimated_size(model, g, weight))
    tolerance = math.floor(size) - bits
    with working_precision(_SEARCH_BITS + offset):
        ellipse = analytic_ellipse(model, g, size, bits)
        points = _quick_length(ellipse.estimated_points(tolerance))

    def attempt(_bits: int) -> tuple[ChebyshevSeries, float]:
        expansion = interpolate(model, g, ellipse, points)
        return expansion.shortened(arb((1, tolerance))), estimated_log2(expansion.error) - tolerance - 2

    return with_enough_precision(bits + _GUARD_BITS + offset, attempt)


def analytic_ellipse(model: Model, g: Expr, size: float, bits: int) -> Ellipse:
    """Return an ellipse in t that suits `bits` bits of a g of about 2^size."""
    centre, h = model.centre(), model.half_length()
    most = min(MAX_POINTS, _MAX_STORED_BITS // bits)
    ellipse = best_ellipse(lambda t: enclose(g, Disc(t.centre * h + centre, t.radius * h)), size, bits, most)
    if ellipse is None:
        raise UnsupportedError(
            f"the Galerkin method would need a polynomial of degree above {most} for this potential: it "
            "varies too fast, or has a singularity too close to the interval. Ask for fewer digits, or "
            "use `solve`"
        )
    return ellipse


def interpolate(model: Model, g: Expr, ellipse: Ellipse, points: int) -> ChebyshevSeries:
    """Interpolate g at the zeros of T_points, by a cosine transform written as one DFT."""
    samples = _samples(model, g, points)
    spectrum = acb.dft(samples[::2] + samples[1::2][::-1])
    coefficients, error = [], ellipse.interpolation_error(points)
    for j, value in enumerate(spectrum):
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(j, 2 * points))
        coefficient = (value.real * cosine + value.imag * sine) * (2 if j else 1) / points
        coefficients.append(coefficient.mid())
        error += coefficient.rad()
    return ChebyshevSeries(coefficients, error.upper())


def _estimated_size(model: Model, g: Expr, weight: float) -> tuple[float, float]:
    """Return about log2 of the size of g, and the bits that this estimate lacks.

    A g that is far too small to move an eigenvalue counts as larger, since it may be zero.
    """
    samples = _samples(model, g, 4)
    floor = min(0.0, -2 * estimated_log2(model.half_length()))
    size = max(min(floor, -weight), *(estimated_log2(x.abs_lower()) for x in samples))
    missing = missing_bits(samples, 32 - size)
    if missing <= 0 and size - floor > MAX_SIZE_BITS:
        raise UnsupportedError("the potential is too large for the Galerkin method on this interval")
    return size, missing


def _samples(model: Model, g: Expr, points: int) -> list[arb]:
    centre, h = model.centre(), model.half_length()
    nodes = (centre + h * arb.cos_pi_fmpq(fmpq(2 * j + 1, 2 * points)) for j in range(points))
    return [taylor(g, x, arb(0), 1)[0] for x in track(nodes, "expanding the potential", points)]


def _quick_length(points: float) -> int:
    """Round up to a power of two times a number up to 8, a length that the DFT likes."""
    unit = 2 ** max(0, math.ceil(math.log2(points)) - 3)
    return unit * math.ceil(points / unit)
