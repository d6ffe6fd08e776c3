"""The points of the map: q = c / (1 + x)^gamma on (-1, 1), with y(1) = 0 and a chosen condition at -1."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from mpsl.arithmetic.ball import Ball
from mpsl.galerkin.assembly import Assembly
from mpsl.galerkin.model import model_of
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem
from mpsl.studies.comparison import Comparison
from mpsl.studies.floats import arithmetic_of, rows_in_floats
from mpsl.studies.measurement import estimated_gain
from mpsl.studies.rows import Bits, MapRow, error_fields
from mpsl.studies.yardstick import Yardstick, computed

POTENTIAL = "c/(1+x)^gamma"
CUT_STRENGTH = "10"
EXACT = "exact"
HARM = -0.1  # a gain of so many digits, or less
# An error too small for these digits is of no concern to anyone who would use the correction.
REFERENCE_DIGITS = 30


class Site(NamedTuple):
    """One problem of the family."""

    left: str
    gamma: str
    c: str

    def problem(self) -> Problem:
        return Problem(q=POTENTIAL, left=self.left, right="dirichlet", set={"gamma": self.gamma, "c": self.c})


@stable_pickle
@dataclass(frozen=True)
class MapAxes:
    """Each `gamma` and `c` with each condition in `left`, and each `gamma` with each a of the `robin` cut."""

    left: tuple[str, ...]
    gamma: tuple[str, ...]
    c: tuple[str, ...]
    robin: tuple[str, ...]

    def sites(self) -> list[Site]:
        cut = product(map(robin_condition, self.robin), self.gamma, [CUT_STRENGTH])
        return [Site(*each) for each in dict.fromkeys([*product(self.left, self.gamma, self.c), *cut])]


def robin_condition(a: object) -> str:
    return f"y'={a}*y" if re.fullmatch("-?[0-9.]+", str(a)) else f"y'=({a})*y"


def rows_at(
    site: Site, N: int, indices: list[int], precisions: Sequence[Bits], enrich: int | None, index_base: int
) -> list[MapRow]:
    """Measure one problem without rounding, and then in each kind of floats."""
    problem = site.problem()
    yardstick = Yardstick(problem, indices, REFERENCE_DIGITS, enrich=enrich, fixed=True)

    def row(bits: Bits, k: int, of_lambda: Ball | None, of_mu: Ball | None, **others: Ball | None) -> MapRow:
        fields: dict[str, Any] = error_fields(lambda_error=of_lambda, mu_error=of_mu)
        sizes = {"mu": fields["mu_error"], "rho": None, "enriched": None} | others
        for name, size in sizes.items():
            fields[f"{name}_gain"] = estimated_gain(fields["lambda_error"], size)
        return MapRow(site.left, site.gamma, site.c, bits, N, k - 1 + index_base, **fields)

    rows = [
        row(
            EXACT,
            each.k,
            each.lambda_error_signed,
            each.mu_error_signed,
            rho=each.rho_error,
            enriched=each.enriched_error,
        )
        for each in Comparison(yardstick).rows(N, richardson=N % 2 == 1)
    ]
    for bits in precisions:
        solved = rows_in_floats(Assembly(model_of(problem), N, arithmetic_of(bits)), indices)
        for k in indices:
            if k in solved:
                values = solved[k].lambda_N, solved[k].mu_N
                rows.append(row(bits, k, *(yardstick.signed_error(computed(x), N, k) for x in values)))
            else:
                rows.append(row(bits, k, None, None))
    return rows
