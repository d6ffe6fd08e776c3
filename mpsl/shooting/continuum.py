"""Where the continuous spectrum starts, and how many eigenvalues lie below it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from mpsl.arithmetic.ball import Ball
from mpsl.pickles import stable_pickle


@stable_pickle
@dataclass(frozen=True, eq=False)
class Continuum(Mapping[str, Any]):
    """A mapping with the keys of the JSON, which are attributes too; `start` stands for "from".

    `count` is None if it was not needed or could not be decided. If the request reached past the
    eigenvalues that were found, there are then exactly `count_below` of them below `complete_below`.

    If the eigenvalues fall, `falls` is set and each "below" means above, as the keys "complete_above" and
    "count_above" then say. If the edge has no root that would serve, the numbers are values `of` a power of
    the eigenvalue, such as "beta^2". The counts include the values of that power that have no root.
    """

    start: Ball
    count: int | Literal["infinite"] | None = None
    complete_below: str | None = None
    count_below: int | None = None
    falls: bool = False
    of: str | None = None

    def __getitem__(self, key: str) -> Any:
        return self._entries()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())

    def to_dict(self) -> dict[str, Any]:
        return self._entries() | {"from": self.start.to_dict()}

    def lists(self, index: int) -> bool:
        """Say whether the eigenvalue with this index, counted from 1, is among those that were found."""
        found = self.count if isinstance(self.count, int) else self.count_below
        return found is None or index <= found

    @property
    def side(self) -> str:
        """Where the eigenvalues lie."""
        return "above" if self.falls else "below"

    def may_hide(self, value: Fraction) -> bool:
        """Say whether the value may lie where further eigenvalues were not excluded."""
        if self.complete_below is None:
            return False
        if self.of:
            return True
        edge = Fraction(self.complete_below)
        return (
            Fraction(self.start.lower) < value <= edge
            if self.falls
            else edge <= value < Fraction(self.start.upper)
        )

    def __str__(self) -> str:
        named = f"{self.of} = " if self.of else ""
        start = (
            f"The continuous spectrum {'ends' if self.falls else 'starts'} at {named}{_shortest(self.start)}"
        )
        if self.count is not None:
            return f"{start}, with {_eigenvalues(self.count)} {self.side} it."
        if self.count_below is None:
            return f"{start}."
        return (
            f"{start}, with {_eigenvalues(self.count_below)} {self.side} {self.complete_below}. "
            "A further one between the two cannot be excluded."
        )

    def _entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"from": self.start, "count": self.count}
        if self.complete_below is not None:
            entries |= {f"complete_{self.side}": self.complete_below, f"count_{self.side}": self.count_below}
        return entries | ({"falls": True} if self.falls else {}) | ({"of": self.of} if self.of else {})


def _shortest(ball: Ball) -> str:
    return ball.mid if ball.rad == "0" else str(ball)


def _eigenvalues(count: int | str) -> str:
    words = {0: "no eigenvalue", 1: "1 eigenvalue", "infinite": "infinitely many eigenvalues"}
    return words.get(count, f"{count} eigenvalues")
