"""The rows of the studies, which their tables and their figures both show.

Each error NAME is a size. NAME_signed is the same with its sign: positive if the value is too high.
"""

from dataclasses import dataclass
from typing import Any

from mpsl.arithmetic.ball import Ball
from mpsl.pickles import stable_pickle
from mpsl.studies.measurement import size_of

Bits = int | str

# The fields whose names begin so are filled on request only.
ON_REQUEST = ("enriched", "own")


def error_fields(**signed: Ball | None) -> dict[str, Any]:
    """Return the two fields of each error, given its signed value."""
    sizes = {name: None if error is None else size_of(error) for name, error in signed.items()}
    return sizes | {f"{name}_signed": error for name, error in signed.items()}


@stable_pickle
@dataclass(frozen=True)
class ConvergenceRow:
    """Proved balls for δ_N = |λ^(N) - λ^(2N+1)|, order = log2(δ_N / δ_(2N+1)) and |λ^(N) - λ|."""

    N: int
    k: int
    delta: Ball
    order: Ball | None
    error: Ball
    error_signed: Ball | None = None
    enriched_error: Ball | None = None
    enriched_error_signed: Ball | None = None


@stable_pickle
@dataclass(frozen=True)
class CorrectionRow:
    """Proved relative errors of λ^(N), μ^(N) and ρ^(N): without rounding, then as float64 gives them.

    An error is None where ρ^(N) does not exist, or where float64 breaks down. The enriched value and
    the user's own correction are measured on request.
    """

    N: int
    k: int
    lambda_error: Ball
    mu_error: Ball
    rho_error: Ball | None
    lambda_float64: Ball | None
    mu_float64: Ball | None
    rho_float64: Ball | None
    enriched_error: Ball | None = None
    enriched_float64: Ball | None = None
    own_error: Ball | None = None
    lambda_error_signed: Ball | None = None
    mu_error_signed: Ball | None = None
    rho_error_signed: Ball | None = None
    lambda_float64_signed: Ball | None = None
    mu_float64_signed: Ball | None = None
    rho_float64_signed: Ball | None = None
    enriched_error_signed: Ball | None = None
    enriched_float64_signed: Ball | None = None
    own_error_signed: Ball | None = None


@stable_pickle
@dataclass(frozen=True)
class PrecisionRow:
    """One run. Each `*_lost` counts digits; the balls are proved errors, relative to λ_k.

    Rounding is the distance of the float from λ^(N) or μ^(N), and truncation the distance of that
    from λ. Where the eigensolver breaks down, what depends on it is None. So is `correction_lost`
    where there is no correction.
    """

    bits: Bits
    N: int
    k: int
    pencil: str
    moments_lost: float | None
    q_hat_lost: float | None
    eigenvalue_lost: float | None
    correction_lost: float | None
    lambda_rounding: Ball | None
    lambda_truncation: Ball
    mu_rounding: Ball | None
    mu_truncation: Ball
    enriched_rounding: Ball | None = None
    enriched_truncation: Ball | None = None
    lambda_rounding_signed: Ball | None = None
    lambda_truncation_signed: Ball | None = None
    mu_rounding_signed: Ball | None = None
    mu_truncation_signed: Ball | None = None
    enriched_rounding_signed: Ball | None = None
    enriched_truncation_signed: Ball | None = None


@stable_pickle
@dataclass(frozen=True)
class MapRow:
    """One point of the map: q = c / (1 + x)^gamma, with the condition `left` at the singular end.

    `bits` is "exact", "float64" or a length of floats. The balls are proved relative errors. A gain is
    log10 of λ^(N)'s error over the other's, and None unless both are known. ρ^(N) and the enriched value
    are measured without rounding only.
    """

    left: str
    gamma: str
    c: str
    bits: Bits
    N: int
    k: int
    mu_gain: float | None
    rho_gain: float | None
    enriched_gain: float | None
    lambda_error: Ball | None
    mu_error: Ball | None
    lambda_error_signed: Ball | None
    mu_error_signed: Ball | None
