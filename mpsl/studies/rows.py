"""The rows of the studies, which their tables and their figures both show."""

from dataclasses import dataclass

from mpsl.arithmetic.ball import Ball
from mpsl.pickles import stable_pickle

Bits = int | str


@stable_pickle
@dataclass(frozen=True)
class ConvergenceRow:
    """Proved balls for δ_N = |λ^(N) - λ^(2N+1)|, order = log2(δ_N / δ_(2N+1)) and |λ^(N) - λ|."""

    N: int
    k: int
    delta: Ball
    order: Ball | None
    error: Ball


@stable_pickle
@dataclass(frozen=True)
class CorrectionRow:
    """Proved relative errors of λ^(N), μ^(N) and ρ^(N): without rounding, then as float64 gives them.

    An error is None where ρ^(N) does not exist, or where float64 breaks down.
    """

    N: int
    k: int
    lambda_error: Ball
    mu_error: Ball
    rho_error: Ball | None
    lambda_float64: Ball | None
    mu_float64: Ball | None
    rho_float64: Ball | None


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
