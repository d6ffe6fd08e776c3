"""The N from which a larger N no longer pays, because rounding outweighs truncation."""

import math
from collections.abc import Mapping
from itertools import takewhile
from typing import NamedTuple

from mpsl.arithmetic.ball import Ball
from mpsl.studies.measurement import estimated_log10, estimated_power_law, exceeds, is_known

# Past this N, an extrapolation from a few sizes says nothing.
_FARTHEST = 10**6
_FITTED_SIZES = 3


class Crossover(NamedTuple):
    N: int | None
    extrapolated: bool

    def text(self, largest: int) -> str:
        """Write it for a table whose sizes end at `largest`."""
        return f">{largest}" if self.N is None else f"{'~' * self.extrapolated}{self.N}"


def find_crossover(
    errors: Mapping[int, tuple[Ball | None, Ball]], index: int, extrapolate: bool
) -> Crossover:
    """Return the first N from which rounding is proved larger than truncation at every N given.

    `errors` maps each N to (rounding, truncation); a breakdown, None, counts as larger. If rounding
    is not yet larger at the last N, `extrapolate` allows an estimate from power laws.
    """

    def outweighs(N: int) -> bool:
        rounding, truncation = errors[N]
        return rounding is None or exceeds(rounding, truncation)

    past = list(takewhile(outweighs, sorted(errors, reverse=True)))
    if past:
        return Crossover(past[-1], False)
    estimate = _estimated_crossover(errors, index) if extrapolate else None
    return Crossover(estimate, estimate is not None)


def _estimated_crossover(errors: Mapping[int, tuple[Ball | None, Ball]], index: int) -> int | None:
    # Rounding starts to grow only at larger N, so the last sizes say most about what follows.
    errors = {N: errors[N] for N in sorted(errors)[-_FITTED_SIZES:]}
    largest = max(errors)
    roundings = {N: rounding for N, (rounding, _) in errors.items()}
    rising = estimated_power_law(roundings, index)
    falling = estimated_power_law({N: truncation for N, (_, truncation) in errors.items()}, index)
    truncation = errors[largest][1]
    if rising is None or falling is None or falling.order <= 0 or not is_known(truncation):
        return None
    # Rounding errors scatter, so they start from the largest seen; a fitted fall in them is chance.
    rounding = max(estimated_log10(error) for error in roundings.values() if error and is_known(error))
    decades = (estimated_log10(truncation) - rounding) / (falling.order + max(0.0, -rising.order))
    if decades > math.log10(_FARTHEST / largest):
        return None
    return max(largest + 1, round(float(f"{(largest + 1) * 10**decades:.2g}")))
