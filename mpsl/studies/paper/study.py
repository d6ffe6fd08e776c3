"""The whole paper again: its tables, its figures and a verdict on each of its claims."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mpsl.output.files import PathLike, check_writable, make_folder, write_atomically
from mpsl.output.plot import check_plot_target, require_matplotlib, save_figure
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Item, Sheet
from mpsl.pickles import stable_pickle
from mpsl.request import whole_number
from mpsl.studies.comparison import error_sheet
from mpsl.studies.paper.claims import Claim, judge_claims
from mpsl.studies.paper.experiments import FIGURES, Experiment, Scope, run_experiment
from mpsl.studies.paper.tables import (
    TABLES,
    OpeningRow,
    TableRow,
    opening_rows,
    opening_sheet,
    spoiled_parts,
    table_rows,
    table_sheet,
)
from mpsl.studies.plots import paper_figure
from mpsl.studies.study import records
from mpsl.workers.in_order import answers_in_order, check_jobs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLE_NAMES = ("opening-table", *(f"table-{number}" for number in TABLES), "claims")
_FILE_NAMES = (
    "report.txt",
    "report.json",
    *(f"{name}.{suffix}" for name in _TABLE_NAMES for suffix in ("csv", "tex")),
    *(f"figure-{number}.{suffix}" for number in FIGURES for suffix in ("csv", "png")),
)

Progress = Callable[[str], object]


@stable_pickle
@dataclass(frozen=True, repr=False)
class PaperStudy(Result):
    """The rows of the opening table and of both convergence tables, and the claims with their verdicts."""

    opening: tuple[OpeningRow, ...]
    tables: tuple[TableRow, ...]
    claims: tuple[Claim, ...]
    _experiments: tuple[Experiment, ...]

    def plot(self, path: PathLike | None = None, *, figure: int = 1) -> "Figure":
        """Return the paper's figure 1, 2 or 3, and save it at any `path`. This needs matplotlib."""
        figure = whole_number(figure, "figure", 1, len(FIGURES))
        check_plot_target(path)
        titles = FIGURES[figure]
        drawing = paper_figure(
            (titles[each.problem], each.by_size, each.by_index) for each in self._of(figure)
        )
        drawing.suptitle(f"Figure {figure}: {' and '.join(titles)}", fontsize="medium")
        return save_figure(drawing, path)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT_VERSION,
            "study": "paper",
            "claims": [claim | {"exceptions": list(claim["exceptions"])} for claim in records(self.claims)],
            "opening": records(self.opening),
            "tables": records(self.tables),
            "figures": [
                {"figure": each.figure, "problem": each.problem}
                | {"against_N": records(each.by_size), "against_k": records(each.by_index)}
                for each in self._experiments
            ],
        }

    def _sheet(self) -> Sheet:
        rows: list[list[Item]] = [
            [claim.name, claim.verdict, claim.cases, len(claim.exceptions), claim.statement, claim.evidence]
            for claim in self.claims
        ]
        return Sheet(["claim", "verdict", "cases", "exceptions", "statement", "evidence"], rows)

    def _sheets(self) -> list[Sheet]:
        spoiled = [row for row in self.tables if spoiled_parts(row)]
        deltas = sum(not row.delta_agrees for row in spoiled)
        orders = [row.order_agrees for row in self.tables if row.order_agrees is not None]
        title = (
            f"Printed entries that are not correctly rounded: {deltas} of {len(self.tables)} differences "
            f"and {orders.count(False)} of {len(orders)} orders."
        )
        return [
            opening_sheet(self.opening),
            *self._table_sheets(),
            table_sheet(spoiled, title),
            self._verdicts(),
        ]

    def _table_sheets(self) -> list[Sheet]:
        return [
            table_sheet(
                (row for row in self.tables if row.problem in problems),
                f"Table {number}: proved and printed.",
            )
            for number, problems in TABLES.items()
        ]

    def _verdicts(self) -> Sheet:
        """Return the claims with their sentences below the table, where a terminal can show them."""
        full, short = self._sheet(), 4
        below = [
            line
            for claim in self.claims
            for line in (f"{claim.name}: {claim.statement}", f"    {claim.evidence}")
        ]
        return Sheet(full.header[:short], [row[:short] for row in full.rows], ["The paper's claims."], below)

    def _of(self, figure: int) -> list[Experiment]:
        return [each for each in self._experiments if each.figure == figure]

    def _figure_sheet(self, figure: int) -> Sheet:
        rows: list[list[Item]] = []
        for each in self._of(figure):
            for axis, series in (("N", each.by_size), ("k", each.by_index)):
                rows += [[each.problem, axis, *cells] for cells in error_sheet(series).rows]
        return Sheet(["problem", "against", *error_sheet([]).header], rows)

    def _write(self, folder: Path) -> None:
        write_atomically(folder / "report.txt", self.render())
        write_atomically(folder / "report.json", self.render("json"))
        sheets = [opening_sheet(self.opening), *self._table_sheets()]
        for name, sheet in zip(_TABLE_NAMES, [*sheets, self._sheet()], strict=True):
            write_atomically(folder / f"{name}.csv", sheet.csv())
        for name, sheet in zip(_TABLE_NAMES, [*sheets, self._verdicts()], strict=True):
            write_atomically(folder / f"{name}.tex", sheet.latex())
        for figure in FIGURES:
            write_atomically(folder / f"figure-{figure}.csv", self._figure_sheet(figure).csv())
            self.plot(folder / f"figure-{figure}.png", figure=figure)


def study_paper(
    out: PathLike | None = None, *, progress: Progress | None = None, jobs: int = 1
) -> PaperStudy:
    """Recompute the paper's tables and figures against the true eigenvalues, and test its claims.

    This takes a few minutes. With `out`, the report, tables and figures are written to that folder,
    which needs matplotlib. `progress`, such as `print`, is given a line as each step ends. The steps run
    in `jobs` processes.
    """
    jobs = check_jobs(jobs)
    folder = None
    if out is not None:
        require_matplotlib()
        folder = make_folder(out)
        for name in _FILE_NAMES:
            check_writable(folder / name)
    study = _run(Scope(), progress or (lambda line: None), jobs)
    if folder is not None:
        study._write(folder)
    return study


def _run(scope: Scope, progress: Progress, jobs: int = 1) -> PaperStudy:
    steps: dict[str, Callable[[], Any]] = {"opening table: paper-intro": opening_rows}
    for number, problems in TABLES.items():
        steps |= {
            f"table {number}: {each}": partial(table_rows, each, scope.table_sizes) for each in problems
        }
    tables_end = len(steps)
    for number, titles in FIGURES.items():
        steps |= {f"figure {number}: {each}": partial(run_experiment, each, number, scope) for each in titles}
    numbers = iter(range(1, len(steps) + 1))

    def announce(step: str) -> None:
        progress(f"[{next(numbers)}/{len(steps)}] {step}")

    answers = answers_in_order(lambda step: steps[step](), list(steps), jobs, announce)
    opening, experiments = answers[0], answers[tables_end:]
    tables = [row for block in answers[1:tables_end] for row in block]
    return PaperStudy(
        tuple(opening), tuple(tables), judge_claims(opening, tables, experiments), tuple(experiments)
    )
