"""The kinds by which problems are grouped and chosen."""

from collections.abc import Iterable

from mpsl.equation.ends.principal import kind_of
from mpsl.errors import InputError
from mpsl.messages import suggestion
from mpsl.problem.problem import Problem, equation_of
from mpsl.shooting.charts.system import is_smooth

KINDS = (
    "regular",
    "weakly regular",
    "limit-circle",
    "singular",
    "limit-point",
    "infinite",
    "coupled",
    "deltas",
    "weights",
)


def problem_kind(problem: Problem) -> str:
    """Return the last of KINDS that applies."""
    equation = equation_of(problem)
    first, last = equation.pieces[0], equation.pieces[-1]
    found = {kind_of(end.tail) for end in equation.open_ends if end}
    applies = {
        "weakly regular": not (is_smooth(first, first.left) and is_smooth(last, last.right)),
        "infinite": None in (equation.end_point(0), equation.end_point(1)),
        "coupled": equation.coupling is not None,
        "deltas": bool(equation.jumps),
        "weights": any(piece.w_sign < 1 for piece in equation.pieces),
    }
    return max(("regular", *found, *filter(applies.get, applies)), key=KINDS.index)


def check_kinds(kinds: str | Iterable[str] | None) -> tuple[str, ...]:
    """Return the kinds that were asked for, which are all by default."""
    if kinds is None:
        return KINDS
    asked = list(kinds) if isinstance(kinds, Iterable) and not isinstance(kinds, str) else [kinds]
    for kind in asked:
        if not isinstance(kind, str) or kind not in KINDS:
            close = suggestion(str(kind).lower(), KINDS) or "."
            raise InputError(f"no kind is called {kind!r:.40}{close} The kinds are {', '.join(KINDS)}")
    if not asked:
        raise InputError(f"kinds is empty; leave it out, or choose from {', '.join(KINDS)}")
    return tuple(kind for kind in KINDS if kind in asked)
