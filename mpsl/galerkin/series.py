"""The method at several sizes N."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from mpsl.galerkin.results import GalerkinTable
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle

Run = TypeVar("Run", bound=GalerkinTable[Any])


@stable_pickle
@dataclass(frozen=True, repr=False)
class GalerkinSeries(Result, Mapping[int, Run]):
    """A mapping from each N, in rising order, to what the call with that N alone returns."""

    _runs: dict[int, Run]

    def __getitem__(self, N: int) -> Run:
        if N not in self._runs:
            raise KeyError(f"N = {N!r} was not computed; a result for several N is looked up by N, then by k")
        return self._runs[N]

    def __iter__(self) -> Iterator[int]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys(remark for run in self.values() for remark in run.remarks))

    def to_dict(self) -> dict[str, Any]:
        runs = [run.to_dict() for run in self.values()]
        return {"format": FORMAT_VERSION, "problem": runs[0]["problem"], "N": list(self), "runs": runs}

    def _sheet(self) -> Sheet:
        first = self._first()._sheet()
        rows = [[N, *row] for N, run in self.items() for row in run._sheet().rows]
        above = self._first()._settings(list(self)) + self.remarks
        return Sheet(["N", *first.header], rows, above, first.below)

    def _first(self) -> Run:
        return next(iter(self.values()))
