"""How a problem was read: its ends, its break points and its continuum."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from mpsl.equation.conditions.writing import written_conditions
from mpsl.equation.ends.principal import kind_of
from mpsl.equation.equation import Equation
from mpsl.formulas.decisions import show
from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.problem import Problem, as_problem, equation_of
from mpsl.request import DEFAULT_DIGITS
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.stated_continuum import stated_continuum
from mpsl.shooting.search.threshold import continuum_of
from mpsl.shooting.spectrum import remarks

_MOST_BREAKS_SHOWN = 20


@stable_pickle
@dataclass(frozen=True, repr=False)
class Description(Result):
    """`ends` maps "left" and "right" to their "kind" and "condition", and `breaks` holds each x as text.

    If `endless_breaks` is set, more break points may follow towards an infinite end. `deltas` has the
    "x", and the size in "q" and in "w", of each delta and of a mass at an end.
    """

    problem: Problem
    ends: dict[str, dict[str, str]]
    breaks: tuple[str, ...]
    continuum: Continuum | None
    endless_breaks: bool = False
    deltas: tuple[dict[str, str], ...] = ()

    @property
    def conditions(self) -> list[str]:
        """What holds at the regular ends, as equations in y and the flux py'."""
        return written_conditions(equation_of(self.problem), self.problem.interval)

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "format": FORMAT_VERSION,
            "problem": self.problem.to_dict(),
            "breaks": list(self.breaks),
        }
        if self.problem.equation is not None:
            document["form"] = {name: getattr(self.problem, name) for name in "pqw"}
            if (lam := equation_of(self.problem).eigenvalue.as_lambda) not in ("lambda", "-lambda"):
                document["form"]["lambda"] = lam
        document |= {"endless_breaks": True} if self.endless_breaks else {}
        document |= {"deltas": [dict(delta) for delta in self.deltas]} if self.deltas else {}
        document |= {"conditions": self.conditions} if self.conditions else {}
        ends = {side: dict(end) for side, end in self.ends.items()}
        return document | {"continuum": self.continuum.to_dict() if self.continuum else None, "ends": ends}

    def _sheet(self) -> Sheet:
        rows = [
            (side, x, end["kind"], end["condition"])
            for x, (side, end) in zip(self.problem.interval, self.ends.items(), strict=True)
        ]
        shown = list(self.breaks[:_MOST_BREAKS_SHOWN])
        if self.endless_breaks:
            shown.append("possibly more without end")
        elif len(self.breaks) > len(shown):
            shown.append(f"{len(self.breaks) - len(shown)} more")
        below = [f"Break points: {', '.join(shown) or 'none'}."]
        for delta in self.deltas[:_MOST_BREAKS_SHOWN]:
            sizes = [f"{delta[name]} in {name}" for name in "qw" if delta[name] != "0"]
            below.append(f"At {self.problem.var} = {delta['x']}, a delta of size {' and '.join(sizes) or 0}.")
        below += [] if self.continuum else ["There is no continuous spectrum."]
        below += remarks(equation_of(self.problem), self.continuum)
        if self.continuum and self.continuum.count is None:
            below.append(f"The number of eigenvalues {self.continuum.side} it was not decided.")
        above, problem = [str(self.problem)], self.problem
        if problem.equation is not None:
            lam = equation_of(problem).eigenvalue.as_lambda
            above.append(
                f"That is -(p y')' + q y = {lam} w y with p = {problem.p}, q = {problem.q}, w = {problem.w}."
            )
        if self.conditions:
            above.append(f"At the ends, {' and '.join(self.conditions)}.")
        return Sheet(("end", problem.var, "kind", "condition"), rows, above, below)


def describe(problem: Problem | str | PathLike[str]) -> Description:
    """Show how a problem was read, without computing an eigenvalue.

    An end's kind is "regular", "limit-circle", "limit-point", or "singular" if that is undecided.
    """
    problem = as_problem(problem)
    equation, ends = equation_of(problem), {}
    for side, (name, written) in enumerate((("left", problem.left), ("right", problem.right))):
        end = equation.open_ends[side]
        condition = "principal" if equation.is_singular(side) else written
        ends[name] = {"kind": kind_of(end.tail if end else None), "condition": condition}
    continuum = None
    if equation.threshold is not None or any(piece.w_sign < 1 for piece in equation.pieces):
        finder = EigenvalueFinder(equation)
        continuum = stated_continuum(finder, continuum_of(finder, 0, DEFAULT_DIGITS), DEFAULT_DIGITS)
    jumps = (jump for _, jump in sorted(equation.jumps.items()))
    deltas = tuple({"x": show(jump.x), "q": show(jump.q), "w": show(jump.w)} for jump in jumps)
    return Description(problem, ends, _breaks(equation), continuum, _is_endless(equation), deltas)


def _breaks(equation: Equation) -> tuple[str, ...]:
    return tuple(show(piece.a) for piece in equation.pieces[1:])


def _is_endless(equation: Equation) -> bool:
    return any(end and end.tail.expander.is_endless for end in equation.open_ends)
