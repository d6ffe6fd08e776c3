"""The map as a study: its axes, its summary, and the run."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mpsl.errors import InputError
from mpsl.galerkin.model import model_of
from mpsl.galerkin.size_limits import check_enrichment, check_indices
from mpsl.output.files import PathLike
from mpsl.output.plot import check_plot_target, save_figure
from mpsl.output.progress import tally
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import Indices, check_index_base, whole_number
from mpsl.studies.floats import FLOAT64, parse_bits
from mpsl.studies.gain_map.plot import map_figure
from mpsl.studies.gain_map.points import HARM, REFERENCE_DIGITS, MapAxes, Site, robin_condition, rows_at
from mpsl.studies.measurement import scientific, to_places, with_sign
from mpsl.studies.plan import check_sizes, resolves, reusable
from mpsl.studies.rows import Bits, MapRow
from mpsl.studies.study import records
from mpsl.studies.sweep import MAX_MEMBERS
from mpsl.sweeps.members import plan_one
from mpsl.sweeps.stacking import failing_at
from mpsl.workers.in_order import answers_in_order, check_jobs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SIZE = 99
EXPONENTS = ("1/100", "1/10", "1/4", "1/2", "3/4", "9/10", "99/100")
STRENGTHS = (-1000, -100, -10, -1, 1, 10, 100, 1000)
PRECISIONS = (FLOAT64, 24)

_LARGEST_N = 1600
# The default k in hundredths of N + 1, and the default Robin coefficients in hundredths of its square.
_INDEX_PERCENTS = (1, 2, 5, 10, 20, 30, 40, 50, 60, 70)
_ROBIN_PERCENTS = (-10, -1, 1, 10, 30, 100, 1000, 10_000)


@stable_pickle
@dataclass(frozen=True, repr=False)
class MapStudy(Result):
    """One row for each problem of `axes`, precision and k. `enrich` is the M of the enriched value."""

    N: int
    index_base: int
    enrich: int | None
    axes: MapAxes
    rows: tuple[MapRow, ...]

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return the map as a figure, and save it at any `path`. This needs matplotlib."""
        check_plot_target(path)
        return save_figure(map_figure(self.axes, self.rows, self.index_base), path)

    def to_dict(self) -> dict[str, Any]:
        heading = {"format": FORMAT_VERSION, "study": "map", "N": self.N, "index_base": self.index_base}
        heading |= {} if self.enrich is None else {"enrich": self.enrich}
        axes = {name: list(values) for name, values in vars(self.axes).items()}
        return heading | {"axes": axes, "rows": records(self.rows, self._methods())}

    def _methods(self) -> list[str]:
        return ["mu", "rho", *["enriched"] * (self.enrich is not None)]

    def _sheet(self) -> Sheet:
        keys, errors = ["left", "gamma", "c", "bits", "N", "k"], ["lambda_error", "mu_error"]
        gains, signed = (
            [f"{method}_gain" for method in self._methods()],
            [f"{name}_signed" for name in errors],
        )
        rows: list[list[Item]] = [
            [
                *(getattr(row, name) for name in keys),
                *(to_places(getattr(row, name), 2) for name in gains),
                *(scientific(getattr(row, name)) for name in errors),
                *(with_sign(getattr(row, name)) for name in signed),
            ]
            for row in self.rows
        ]
        return Sheet([*keys, *gains, *errors, *signed], rows, self._heading())

    def _sheets(self) -> list[Sheet]:
        groups: dict[tuple[str, Bits], list[MapRow]] = {}
        for row in self.rows:
            if self._is_resolved(row):
                groups.setdefault((row.left, row.bits), []).append(row)
        if self.rows and not groups:  # every k is above N/2, so the summary would be empty
            return [self._sheet()]
        others = self._methods()[1:]
        header = ["left", "bits", "points", "harmed", "least_mu_gain", "median_mu_gain"]
        header += [f"median_{method}_gain" for method in others]
        rows: list[list[Item]] = []
        for key, group in groups.items():
            gains = _gains(group, "mu")
            medians = [_median(_gains(group, method)) for method in ("mu", *others)]
            harmed = sum(gain <= HARM for gain in gains)
            rows.append([*key, len(gains), harmed, to_places(min(gains, default=None)), *medians])
        below = [
            "A gain is log10 of the error of lambda_N over that of the other value, both proved.",
            f"The summary takes the points with k <= N/2. At a harmed one, mu gains {HARM} digits or less.",
            f"Points whose errors are too small for references of {REFERENCE_DIGITS} digits are left out.",
            "CSV and JSON hold every point.",
        ]
        return [Sheet(header, rows, self._heading(), below)]

    def _is_resolved(self, row: MapRow) -> bool:
        return resolves(self.N, row.k + 1 - self.index_base)

    def _heading(self) -> list[str]:
        return [f"q = c/(1+x)^gamma on (-1, 1); right: dirichlet; N = {self.N}"]


def study_map(
    N: int = SIZE,
    k: Indices | None = None,
    *,
    gamma: object = EXPONENTS,
    c: object = STRENGTHS,
    left: str | Iterable[str] | None = None,
    robin: object = None,
    bits: Bits | Iterable[Bits] = PRECISIONS,
    enrich: int | None = None,
    index_base: int = 1,
    jobs: int = 1,
) -> MapStudy:
    """Measure the digits that μ^(N) gains over λ^(N), for q = c / (1 + x)^gamma on (-1, 1) with y(1) = 0.

    Every `gamma` and `c` is paired with every condition in `left`. `robin` lists the a of a cut through
    the map, with y'(-1) = a y(-1) and c = 10; an empty list leaves that out. Each problem is solved
    without rounding and in floats of each of `bits`. The default map takes a few minutes of CPU time,
    which `jobs` processes share.
    """
    N, jobs, enrich = whole_number(N, "N", 1, _LARGEST_N), check_jobs(jobs), check_enrichment(enrich)
    precisions, square = parse_bits(bits), (N + 1) ** 2
    if left is None:
        left = ["neumann", robin_condition(square), "dirichlet"]
    if robin is None:
        robin = [f"{square * percent / 100:.12g}" for percent in _ROBIN_PERCENTS]
    robin = reusable(robin)
    has_cut = not (isinstance(robin, Sequence) and len(robin) == 0)
    axes = MapAxes(
        _conditions(left), _values("gamma", gamma), _values("c", c), _values("a", robin) if has_cut else ()
    )
    if len(axes.gamma) * (len(axes.left) * len(axes.c) + len(axes.robin)) > MAX_MEMBERS:
        raise InputError(f"the map has more than {MAX_MEMBERS:,} problems, the limit; split it")
    if k is None:
        index_base = check_index_base(index_base)
        k = [max(1, round((N + 1) * percent / 100)) - 1 + index_base for percent in _INDEX_PERCENTS]
    indices = check_indices(k, N, index_base)
    sites = axes.sites()
    for site in sites:
        with failing_at(Site._fields, site):
            check_sizes(model_of(site.problem(), "study"), N, REFERENCE_DIGITS, enrich)

    def measured(site: Site) -> list[MapRow]:
        with failing_at(Site._fields, site):
            return rows_at(site, N, indices, precisions, enrich, index_base)

    with tally("map", len(sites)) as count:
        found = answers_in_order(measured, sites, jobs, lambda site: count())
    return MapStudy(N, int(index_base), enrich, axes, tuple(row for rows in found for row in rows))


def _conditions(left: object) -> tuple[str, ...]:
    conditions: list[Any] = [left] if isinstance(left, str) or not isinstance(left, Iterable) else list(left)
    if not conditions or not all(isinstance(condition, str) for condition in conditions):
        raise InputError('left lists conditions as text, as in ["neumann", "y\' = 5y"]')
    return tuple(dict.fromkeys(conditions))


def _values(name: str, values: object) -> tuple[str, ...]:
    """Read the values as those of any sweep are read."""
    return tuple(plan_one(None, {name: values}, {}).values[name])


def _gains(rows: Iterable[MapRow], method: str) -> list[float]:
    return [gain for row in rows if (gain := getattr(row, f"{method}_gain")) is not None]


def _median(gains: Sequence[float]) -> str | None:
    return to_places(statistics.median(gains)) if gains else None
