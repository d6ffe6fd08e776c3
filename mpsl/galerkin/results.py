"""What the Galerkin method returns: rows looked up by their index."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.galerkin.correction import predicted_order
from mpsl.galerkin.model import Model
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.problem.problem import Problem

Row = TypeVar("Row")


def estimated_order(model: Model) -> float:
    with working_precision(128):
        order = predicted_order(model)
        return math.inf if order is None else float(order)


@dataclass(frozen=True, repr=False)
class GalerkinTable(ByIndex[Row]):
    """A mapping from each index k, counted from `index_base`, to its row.

    `order` is the p in λ^(N) - λ = O(N^-p). It is infinite if q is analytic at both ends.
    """

    problem: Problem
    N: int
    order: float
    index_base: int
    _entries: dict[int, Row]

    def to_numpy(self) -> np.ndarray:
        """Return float64 rows (λ^(N), μ^(N)) in order of k."""
        return np.array([[float(x) for x in pair] for pair in self._pairs()])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.to_numpy().astype(dtype or float)

    def _pairs(self) -> list[tuple[Any, Any]]:
        rows: list[Any] = list(self.values())
        return [(row.lambda_N, row.mu_N) for row in rows]

    def _document(self, settings: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
        return {
            "format": FORMAT_VERSION,
            "problem": self.problem.to_dict(),
            "N": self.N,
            **settings,
            "index_base": self.index_base,
            "order": self.order if math.isfinite(self.order) else None,
            "eigenvalues": [{"k": k, **row} for k, row in zip(self, rows, strict=True)],
        }

    def _heading(self) -> list[str]:
        if math.isfinite(self.order):
            decay = f"like N^-{self.order:.12g}"
        else:
            decay = "faster than any power of N, and mu_N = lambda_N"
        return [str(self.problem), f"N = {self.N}; the error of lambda_N falls {decay}."]
