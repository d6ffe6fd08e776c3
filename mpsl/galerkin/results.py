"""What the Galerkin method returns: rows looked up by their index."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.decisions import loose_ball
from mpsl.galerkin.correction import predicted_order
from mpsl.galerkin.enrichment.exponents import singular_exponents
from mpsl.galerkin.model import Model
from mpsl.output.result import FORMAT_VERSION, ByIndex
from mpsl.problem.problem import Problem

Row = TypeVar("Row")


def estimated_order(model: Model) -> float:
    with working_precision(128):
        order = predicted_order(model)
        return math.inf if order is None else float(order)


def estimated_powers(model: Model, M: int | None) -> tuple[tuple[float, ...], ...]:
    """Return the exponents that M adds at the left end and at the right, in rising order."""
    return tuple(
        tuple(sorted(float(loose_ball(s, 53)) for ladder in ladders for s in ladder.exponents()))
        for ladders in (singular_exponents(model, M) if M else ((), ()))
    )


@dataclass(frozen=True, repr=False)
class GalerkinTable(ByIndex[Row]):
    """A mapping from each index k, counted from `index_base`, to its row.

    `order` is the p in λ^(N) - λ = O(N^-p). It is infinite if q is analytic at both ends.
    `enrich` is the M of the enriched space, if there is one, and `powers` has the exponents of the
    functions that it adds at the left end and at the right.
    """

    problem: Problem
    N: int
    order: float
    index_base: int
    _entries: dict[int, Row]
    enrich: int | None = field(default=None, kw_only=True)
    powers: tuple[tuple[float, ...], ...] = field(default=((), ()), kw_only=True)

    @property
    def remarks(self) -> list[str]:
        """What the user should know, whatever the format."""
        if self.enrich and not any(self.powers):
            return ["q is analytic at both ends, so enrichment adds nothing: lambda_enriched = lambda_N."]
        return []

    def to_numpy(self) -> np.ndarray:
        """Return float64 rows (λ^(N), μ^(N)) in order of k; the enriched value makes a third column."""
        return np.array([[float(x) for x in row] for row in self._numbers()])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return self.to_numpy().astype(dtype or float)

    def _names(self) -> list[str]:
        return ["lambda_N", "mu_N"] + ["lambda_enriched"] * (self.enrich is not None)

    def _numbers(self) -> list[list[Any]]:
        return [[getattr(row, name) for name in self._names()] for row in self.values()]

    def _document(self, settings: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
        if self.enrich is not None:
            left, right = map(list, self.powers)
            settings = {"enrich": self.enrich, "powers": {"left": left, "right": right}} | settings
        if self.remarks:
            settings = settings | {"remarks": self.remarks}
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
        return self._settings([self.N]) + self.remarks

    def _settings(self, sizes: list[int]) -> list[str]:
        if math.isfinite(self.order):
            decay = f"like N^-{self.order:.12g}"
        else:
            decay = "faster than any power of N, and mu_N = lambda_N"
        named = ", ".join(map(str, sizes))
        lines = [str(self.problem), f"N = {named}; the error of lambda_N falls {decay}."]
        if any(self.powers):
            left, right = map(_listed, self.powers)
            lines.append(f"lambda_enriched adds the powers {left} (left end) and {right} (right end).")
        return lines


def _listed(powers: tuple[float, ...]) -> str:
    texts = [f"{s:.10g}" for s in powers] or ["none"]
    return ", ".join(texts if len(texts) <= 4 else [*texts[:2], "...", texts[-1]])
