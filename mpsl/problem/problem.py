"""The problem as its user states it."""

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from mpsl.equation.analysis import analyse
from mpsl.equation.conditions.coupling import is_named_coupling
from mpsl.equation.conditions.parse import ProblemParameters, condition_text
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.equation import Equation
from mpsl.errors import InputError
from mpsl.formulas.decisions import sign
from mpsl.formulas.writing import written
from mpsl.messages import about, suggestion
from mpsl.notation.constants import as_text, as_texts
from mpsl.notation.tokens import NAME
from mpsl.pickles import stable_pickle
from mpsl.problem.data.functions import BY_NAME, Data, by_name, read_data
from mpsl.problem.named_problems import ALL_NAMES, NAMED_PROBLEMS, catalogue_name

if TYPE_CHECKING:
    from mpsl.problem.approx_problem import ApproxProblem

OPTIONS = (
    *("q", "p", "w", "interval", "left", "right", "bc", "set", "var", "equation", "eigenvalue"),
    *("data", "data_columns", "data_lines", "interpolate", "extrapolate"),
)
_SIDES = ("left", "right")
_DEFAULTS = {"q": "0", "p": "1", "w": "1"}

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
    ) -> None:
        given = {"q": q, "p": p, "w": w, "var": var, "equation": equation, "eigenvalue": eigenvalue}
        texts = {
            name: as_text(value, name)
            for name, value in given.items()
            if value is not None or name in _DEFAULTS
        }
        if equation is not None and any(texts[name] != default for name, default in _DEFAULTS.items()):
            raise InputError("give either a whole equation, or q, p and w")
        both = None if bc is None else condition_text(bc, "bc")
        if both and is_named_coupling(both) and not (left is None and right is None):
            raise InputError(
                f"{both:.40} joins both ends, and cannot be mixed with a condition for one of them"
            )
        for name, value in zip(_SIDES, (left, right), strict=True):
            if (text := both if value is None else condition_text(value, name)) is not None:
                texts[name] = text
        texts["interval"], parameters = ",".join(as_texts(interval, "interval")), ProblemParameters(set)
        tables = read_data(data, data_columns, data_lines, interpolate, extrapolate, texts.values())
        parameters.define({name: table.function for name, table in tables.items()})
        analysed = analyse(texts, parameters)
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
            return Problem._named(name, overridden(options, overrides))

    def replace(self, **options: Any) -> "Problem":
        """Return the problem with these options changed. `set` changes only the parameters it names."""
        return Problem._named(self.name, overridden(stated_options(self), options))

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
        return options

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
        problem = Problem(**options)
        object.__setattr__(problem, "name", name)
        return problem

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


def read_source(source: str | os.PathLike[str]) -> tuple[str | None, dict[str, Any]]:
    """Return the name and the unchecked options of a catalogue entry or, failing that, a file."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a problem is a Problem, a catalogue name or a file, not {type(source).__name__}")
    if isinstance(source, str) and (name := catalogue_name(source)):
        return name, dict(NAMED_PROBLEMS[name].options)
    path = os.fsdecode(source)
    if path != "-" and not os.path.exists(path) and not path.lower().endswith(".toml"):
        close = suggestion(path.lower(), ALL_NAMES) or "."
        raise InputError(
            f"no problem or file is called {path!r:.200}{close} `mpsl problems` lists the names; "
            "a formula goes after --q"
        )
    from mpsl.problem.problem_file import read_problem_file

    options = read_problem_file(path, OPTIONS)
    if "data" in options:  # a file's name counts from the problem file's folder
        sources = by_name(options["data"], "data").items()
        options["data"] = {name: _in_folder(source, Path(path).parent) for name, source in sources}
    return None if path == "-" else Path(path).stem, options


def _in_folder(source: object, folder: Path) -> object:
    """Two rows of two in a problem file have always been the pair (xs, ys)."""
    if isinstance(source, list) and len(source) == 2:
        return tuple(source)
    return str(folder / source) if isinstance(source, str) else source


def overridden(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the overrides over the base. One that is None changes nothing."""
    for key in overrides:
        if key not in OPTIONS:
            raise InputError(f"unknown option {key!r:.40}; the options are {', '.join(OPTIONS)}")
    given = {key: value for key, value in overrides.items() if value is not None}
    if "equation" in given:
        if base.get("eigenvalue") not in NAME.findall(as_text(given["equation"], "equation")):
            base = {key: value for key, value in base.items() if key != "eigenvalue"}
        base = {key: value for key, value in base.items() if key not in _DEFAULTS} | {
            "equation": " ".join(str(base.get(key, "")) for key in (*_DEFAULTS, "equation"))
        }
    for key in BY_NAME.keys() & given.keys():
        given[key] = by_name(base.get(key), key) | by_name(given[key], key)
    options = {key: value for key, value in base.items() if "bc" not in given or key not in ("left", "right")}
    if {"left", "right"} <= given.keys():
        options.pop("bc", None)
    options |= given
    inherited, changed = ProblemParameters(base.get("set")).texts, ProblemParameters(given.get("set")).texts
    options["set"] = inherited | changed
    # A parameter leaves together with the last formula that named it.
    while inherited and (
        gone := (_names_in(base) - _names_in(options) - changed.keys()) & options["set"].keys()
    ):
        options["set"] = {name: text for name, text in options["set"].items() if name not in gone}
    return options


def _names_in(options: Mapping[str, Any]) -> frozenset[str]:
    texts = list(ProblemParameters(options.get("set")).texts.values())
    texts += [
        text
        for key, value in options.items()
        if key not in ("set", *BY_NAME)
        for text in as_texts(value, key)
    ]
    return frozenset(NAME.findall(" ".join(texts)))
