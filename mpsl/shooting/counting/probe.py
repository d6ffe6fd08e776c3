"""What a count says."""

from dataclasses import dataclass

from flint import arb


@dataclass(frozen=True)
class Probe:
    """An exact λ with n(λ), which is None if undecided. With a count, λ is none of the λ_k.

    `mismatch` is a characteristic function, with the sign of (-1)^n. It only steers.
    """

    lam: arb
    count: int | None
    mismatch: arb


@dataclass(frozen=True)
class Baseline:
    """What turns the count of zeros into n(λ). Where w is zero, some `zeros` are there for every λ.

    If w takes both signs, the count holds `from_zero` on, and no λ up to zero has an eigenvalue below it.
    """

    zeros: int = 0
    from_zero: bool = False
