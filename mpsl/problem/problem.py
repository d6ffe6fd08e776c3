"""The problem as its user states it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn

from mpsl.equation.conditions.coupling import is_named_coupling
from mpsl.equation.conditions.parse import ProblemParameters, condition_text
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.equation import Equation
from mpsl.errors import InputError
from mpsl.formulas.decisions import sign
from mpsl.formulas.writing import written
from mpsl.messages import about
from mpsl.notation.constants import as_equation, as_text, as_texts
from mpsl.pickles import stable_pickle
from mpsl.problem.data.functions import Data, read_data
from mpsl.problem.named_problems import catalogue_name
from mpsl.problem.notations import FIRST, analyse_in, as_stored, notation_of
from mpsl.problem.options import DEFAULTS, overridden, read_source

if TYPE_CHECKING:
    from mpsl.problem.approx_problem import ApproxProblem

_SIDES = ("left", "right")

Formula = str | int | float | Fraction | Decimal
Pair = str | Iterable[Formula]


@stable_pickle
class Problem:
    """-(p y')' + q y = λ w y on an interval, with one condition at each regular end.

    `q`, `p` and `w` are formulas in x. `interval` is a pair, or text such as "0,inf". A condition is
    "dirichlet" (the default), "neumann", a pair (α, β) for α y + β p y' = 0, or an equation such
    as "y'=y"; `bc` serves for each end that `left` and `right` leave open. `set` maps the names of
    parameters to their values. Numbers are exact, and a float is the decimal that it prints as.

    A singular end needs no condition: it gets the principal solution, which is the Friedrichs extension.
    `bc` may also join the ends: "periodic", "antiperiodic", "bloch(theta)" or "coupled(k11,k12,k21,k22)".

    A whole `equation` such as "y'' + y'/r + lambda*y = 0" may take the place of q, p and w. `var` names the
    variable, and `eigenvalue` the eigenvalue, if that is not lambda or the one name without a value. It may
    enter as one fixed power, such as beta^2, and the results are then the positive root.

    `data` maps names of functions to files, pairs (xs, ys), lists of points or data frames, and
    `interpolate` is then "linear", "spline" or "step". `data_columns` and `data_lines` choose a part of
    each, as in {"V": (1, 3)} and {"V": "12-59"}. `extrapolate` is "polynomial" or "constant".

    `notation=1` reads text as mpsl 1.0 did, where that is now refused as ambiguous or read otherwise.

    A problem is immutable, and one that cannot be solved is refused here with an InputError.

    >>> print(Problem(q="c/sqrt(1-x^2)", bc="neumann", set={"c": 0.1}))
    q = c/sqrt(1-x^2) on (-1, 1); left: neumann; right: neumann; c = 0.1
    """

    __slots__ = (
        "_data",
        "_equation",
        "_remarks",
        "_set",
        "_unstated",
        "eigenvalue",
        "equation",
        "extrapolate",
        "interpolate",
        "interval",
        "left",
        "name",
        "notation",
        "p",
        "q",
        "right",
        "var",
        "w",
    )

    q: str
    p: str
    w: str
    interval: tuple[str, str]
    left: str
    right: str
    var: str
    equation: str | None
    eigenvalue: str
    interpolate: str | None
    extrapolate: str | None
    notation: str | None
    name: str | None  # the catalogue name or file stem; no part of equality
    _set: tuple[tuple[str, str], ...]
    _equation: Equation
    _data: dict[str, Data]
    _remarks: tuple[str, ...]
    _unstated: tuple[str, ...]  # the options that were inferred

    def __init__(
        self,
        *,
        q: Formula = "0",
        p: Formula = "1",
        w: Formula = "1",
        interval: Pair = (-1, 1),
        left: Pair | None = None,
        right: Pair | None = None,
        bc: Pair | None = None,
        set: Mapping[str, Formula] | str | None = None,
        var: str | None = None,
        equation: str | None = None,
        eigenvalue: str | None = None,
        data: Mapping[str, Any] | str | None = None,
        interpolate: str | None = None,
        extrapolate: str | None = None,
        data_columns: Mapping[str, Any] | str | None = None,
        data_lines: Mapping[str, str | range] | str | None = None,
        notation: int | str | None = None,
    ) -> None:
        given = {"q": q, "p": p, "w": w, "var": var, "equation": equation, "eigenvalue": eigenvalue}
        texts = {
            name: as_equation(value, name) if name == "equation" else as_text(value, name)
            for name, value in given.items()
            if value is not None or name in DEFAULTS
        }
        if equation is not None and any(texts[name] != default for name, default in DEFAULTS.items()):
            raise InputError("give either a whole equation, or q, p and w")
        both = None if bc is None else condition_text(bc, "bc")
        if both and is_named_coupling(both) and not (left is None and right is None):
            raise InputError(
                f"{both:.40} joins both ends, and cannot be mixed with a condition for one of them"
            )
        for name, value in zip(_SIDES, (left, right), strict=True):
            if (text := both if value is None else condition_text(value, name)) is not None:
                texts[name] = text
        texts["interval"] = ",".join(as_texts(interval, "interval"))
        tables = read_data(data, data_columns, data_lines, interpolate, extrapolate, texts.values())
        functions = {name: table.function for name, table in tables.items()}
        analysed, parameters = analyse_in(notation, texts, set, functions)
        if equation is not None:
            texts |= {name: written(tree, parameters.variable) for name, tree in analysed.formulas.items()}
        fields = {
            **{
                name: "principal" if analysed.is_singular(i) else "dirichlet" for i, name in enumerate(_SIDES)
            },
            "equation": None,
            **texts,
            "var": parameters.variable,
            "eigenvalue": analysed.eigenvalue.name,
            "notation": notation_of(parameters),
            "interpolate": interpolate,
            "extrapolate": extrapolate,
            "_data": tables,
            "_remarks": (*parameters.remarks, *_on_default_conditions(texts, analysed)),
            "interval": tuple(as_texts(texts["interval"], "interval")),
            "name": None,
            "_set": tuple(sorted(parameters.texts.items())),
            "_equation": analysed,
            "_unstated": tuple(name for name in (*_SIDES, "var", "eigenvalue") if name not in texts),
        }
        for name, field in fields.items():
            object.__setattr__(self, name, field)

    @classmethod
    def load(cls, source: str | os.PathLike[str], /, **overrides: Any) -> "Problem":
        """Return a problem of the catalogue or of a TOML file, with any options replaced."""
        name, options = read_source(source)
        from_file = not (isinstance(source, str) and catalogue_name(source))
        with about(os.fsdecode(source)) if from_file else nullcontext():
            return Problem(**overridden(options, overrides))._called(name)

    def replace(self, **options: Any) -> "Problem":
        """Return the problem with these options changed. `set` changes only the parameters it names."""
        return Problem(**overridden(stated_options(self), options))._called(self.name)

    @property
    def set(self) -> dict[str, str]:
        """The text of each parameter's value, by name."""
        return dict(self._set)

    def approx(self) -> "ApproxProblem":
        """Return the coefficients as numpy functions, and the ends and conditions as floats."""
        from mpsl.problem.approx_problem import approx_problem

        return approx_problem(self.name, self._equation)

    def to_dict(self) -> dict[str, Any]:
        """Return the options as text, ready for JSON and for `Problem(**options)`."""
        options: dict[str, Any] = (
            {"q": self.q, "p": self.p, "w": self.w} if self.equation is None else {"equation": self.equation}
        )
        options |= {"interval": ",".join(self.interval), "left": self.left, "right": self.right}
        options |= ({"set": self.set} if self._set else {}) | (
            {} if "var" in self._unstated else {"var": self.var}
        )
        options |= {} if self.eigenvalue == "lambda" else {"eigenvalue": self.eigenvalue}
        if self._data:
            options["data"] = {name: [list(table.xs), list(table.ys)] for name, table in self._data.items()}
            options["interpolate"] = self.interpolate
            options |= {"extrapolate": self.extrapolate} if self.extrapolate else {}
        return options | ({"notation": self.notation} if self.notation else {})

    def __str__(self) -> str:
        shown = [f"{name} = {text}" for name, text in (("p", self.p), ("w", self.w)) if text != "1"]
        equation = f"{self.equation or ', '.join([f'q = {self.q}', *shown])} on ({', '.join(self.interval)})"
        inferred = [f"variable: {self.var}"] * (self.var != "x")
        inferred += [*_on_eigenvalue(self._equation.eigenvalue), *self._remarks]
        inferred += [table.read_back for table in self._data.values()]
        values = (f"{name} = {text}" for name, text in self._set)
        ends = (
            f"{name}: {text}"
            + (" (principal)" if self._equation.is_singular(i) and text != "principal" else "")
            for i, (name, text) in enumerate(zip(_SIDES, (self.left, self.right), strict=True))
        )
        is_named = self._equation.coupling and self.left == self.right
        return "; ".join([equation, *([f"bc: {self.left}"] if is_named else ends), *values, *inferred])

    def __repr__(self) -> str:
        return f"Problem({', '.join(f'{name}={value!r}' for name, value in self.to_dict().items())})"

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Problem) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.q, self.p, self.w, self.interval, self.left, self.right, self._set))

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem._named, (self.name, stated_options(self))

    @staticmethod
    def _named(name: str | None, options: Mapping[str, Any]) -> "Problem":
        """Restore a pickle."""
        return Problem(**as_stored(options))._called(name)

    def _called(self, name: str | None) -> "Problem":
        object.__setattr__(self, "name", name)
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Problem is immutable; use replace()")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Problem is immutable; use replace()")


def _on_eigenvalue(eigenvalue: Eigenvalue) -> list[str]:
    if eigenvalue.is_root:
        kind = "real" if eigenvalue.may_be_negative else "positive"
        return [f"eigenvalue: {eigenvalue.name}, the {kind} root from {eigenvalue.raised}"]
    return [f"eigenvalue: {eigenvalue.name}"] * (eigenvalue.name != "lambda")


def _on_default_conditions(texts: Mapping[str, str], analysed: Equation) -> list[str]:
    """Chebyshev's equation looks singular at its ends, so its user may not expect to give a condition."""
    exponents = (
        [term.gamma for term in analysed.pieces[0].inverse_p],
        [term.beta for term in analysed.pieces[-1].inverse_p],
    )
    is_surprising = "equation" in texts and any(
        side not in texts and not analysed.is_singular(i) and any(sign(e) == 1 for e in exponents[i])
        for i, side in enumerate(_SIDES)
    )
    return ["where p vanishes at a regular end, neumann gives the smooth solutions"] * is_surprising


_named = Problem._named  # pickles of format 1 look for it here


def as_problem(problem: Problem | str | os.PathLike[str]) -> Problem:
    """Accept a Problem, a catalogue name or the path of a problem file."""
    return problem if isinstance(problem, Problem) else Problem.load(problem)


def equation_of(problem: Problem) -> Equation:
    return problem._equation


def stated_options(problem: Problem) -> dict[str, Any]:
    """Return the options without the conditions that were left out, which may change with the others."""
    return {name: value for name, value in problem.to_dict().items() if name not in problem._unstated}


def parameters_of(problem: Problem) -> ProblemParameters:
    """Return the parameters with the values that they have in the problem, for reading further text."""
    parameters = ProblemParameters(problem.set)
    parameters.as_released = problem.notation == FIRST
    for name in parameters if parameters.as_released else ():
        with suppress(InputError):  # it is infinite
            parameters[name]
    parameters.as_released = False
    return parameters
