"""One study for each choice of a problem's parameters."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from mpsl.errors import InputError
from mpsl.output.files import PathLike
from mpsl.output.plot import check_plot_target, plain_text, save_figure
from mpsl.output.progress import tally
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem
from mpsl.studies.plan import ProblemLike
from mpsl.studies.study import Study
from mpsl.studies.sweep_plot import sweep_figure
from mpsl.sweeps.members import Member, plan_one
from mpsl.sweeps.stacking import failing_at, stacked
from mpsl.workers.in_order import answers_in_order, check_jobs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_MEMBERS = 2000
_ORDER = "predicted_order"

Kind = TypeVar("Kind", bound=Study[Any])
Values = Mapping[str, object]
# Checks all that a study of this problem is asked for, and returns the call that computes it.
Prepare = Callable[[ProblemLike], Callable[[], Kind]]


@stable_pickle
@dataclass(frozen=True, repr=False)
class StudySweep(Result, Generic[Kind]):
    """One study for each choice of the swept `parameters`, whose values are in its `problem.set`."""

    parameters: tuple[str, ...]
    studies: tuple[Kind, ...]

    def to_dict(self) -> dict[str, Any]:
        studies = [study.to_dict() for study in self.studies]
        heading = {"format": FORMAT_VERSION, "study": studies[0]["study"]}
        return heading | {"parameters": list(self.parameters), "studies": studies}

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Return a figure of the errors against a parameter, and save it at any `path`."""
        check_plot_target(path)
        figure = sweep_figure(self.parameters, self.studies)
        title = "; ".join([figure.get_suptitle(), *self._sheet().above[:1]])
        figure.suptitle(plain_text(title, 100), fontsize="medium")
        return save_figure(figure, path)

    def _sheets(self) -> list[Sheet]:
        """End with a table of the predicted orders, unless they are equal and the heading gives them."""
        tables = list(zip(*(study._sheets() for study in self.studies), strict=True))
        if len({study.predicted_order for study in self.studies}) > 1:
            tables.append(tuple(Sheet([_ORDER], [[_order_text(study)]]) for study in self.studies))
        return [self._stacked(sheets) for sheets in tables]

    def _sheet(self) -> Sheet:
        def with_order(study: Kind) -> Sheet:
            sheet = study._sheet()
            rows = [[*row, _order_text(study)] for row in sheet.rows]
            return replace(sheet, header=[*sheet.header, _ORDER], rows=rows)

        return self._stacked([with_order(study) for study in self.studies])

    def _stacked(self, sheets: Sequence[Sheet]) -> Sheet:
        values = [[study.problem.set[name] for name in self.parameters] for study in self.studies]
        return stacked(self.parameters, values, sheets, taken=[*self.studies[0]._sheet().header, _ORDER])


def run_study(
    prepare: Prepare[Kind], problem: ProblemLike, sweep: Values | None, jobs: int
) -> Kind | StudySweep[Kind]:
    """Return the study of the problem or, with a `sweep`, a StudySweep. Every member is checked first."""
    jobs = check_jobs(jobs)
    if sweep is None:
        return prepare(problem)()
    plan = plan_one(problem, sweep, {})
    names = tuple(sweep)
    if not names:
        raise InputError('the sweep names no parameter; write one like {"beta": ["1/2", "3/4"]}')
    if len(plan) > MAX_MEMBERS:
        raise InputError(f"the sweep has more than {MAX_MEMBERS:,} members, the limit of a study; split it")
    members = list(plan)

    def at(member: Member) -> AbstractContextManager[None]:
        return failing_at(names, [member.options["set"][name] for name in names])

    def study_of(member: Member) -> Kind:
        with at(member):
            return prepare(Problem(**member.options))()

    for member in members:
        with at(member):
            prepare(Problem(**member.options))
    with tally("sweep", len(members)) as count:
        return StudySweep(names, tuple(answers_in_order(study_of, members, jobs, lambda member: count())))


def _order_text(study: Study[Any]) -> str:
    return f"{study.predicted_order:.7g}" if math.isfinite(study.predicted_order) else "inf"
