"""Where the continuous spectrum starts, and how many eigenvalues lie below it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from mpsl.arithmetic.ball import Ball
from mpsl.pickles import stable_pickle


@stable_pickle
@dataclass(frozen=True, eq=False)
class Continuum(Mapping[str, Any]):
    """A mapping with the keys of the JSON, which are attributes too; `start` stands for "from".

    `count` is None if it was not needed or could not be decided. If the request reached past the
    eigenvalues that were found, there are then exactly `count_below` of them below `complete_below`.
    """

    start: Ball
    count: int | Literal["infinite"] | None = None
    complete_below: str | None = None
    count_below: int | None = None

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

    def __str__(self) -> str:
        start = f"The continuous spectrum starts at {_shortest(self.start)}"
        if self.count is not None:
            return f"{start}, with {_eigenvalues(self.count)} below it."
        if self.count_below is None:
            return f"{start}."
        return (
            f"{start}, with {_eigenvalues(self.count_below)} below {self.complete_below}. "
            "A further one between the two cannot be excluded."
        )

    def _entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"from": self.start, "count": self.count}
        if self.complete_below is not None:
            entries |= {"complete_below": self.complete_below, "count_below": self.count_below}
        return entries


def _shortest(ball: Ball) -> str:
    return ball.mid if ball.rad == "0" else str(ball)


def _eigenvalues(count: int | str) -> str:
    words = {0: "no eigenvalue", 1: "1 eigenvalue", "infinite": "infinitely many eigenvalues"}
    return words.get(count, f"{count} eigenvalues")
