"""When to spend a Taylor series on a sharper enclosure. Either enclosure is proved."""

from flint import arb

_LONGEST_PAUSE = 16


class SharpeningSchedule:
    """Tries on the discs of cells, with ever longer pauses, and on all discs for as long as that pays."""

    def __init__(self) -> None:
        self._pause = self._waited = 0
        self._pays = False

    def is_due(self, rho: arb) -> bool:
        if self._pays or not rho <= 1:
            return self._pays
        self._waited += 1
        return self._waited > self._pause

    def learn(self, rho: arb, paid: bool) -> None:
        if rho <= 1:
            self._pays, self._waited = paid, 0
            self._pause = 0 if paid else min(2 * self._pause + 1, _LONGEST_PAUSE)
