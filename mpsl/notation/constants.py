"""Exact constants from users' text and from Python's numbers, and the parameters that name them."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from flint import fmpq, fmpz

from mpsl.errors import InputError
from mpsl.formulas.decisions import checked_constant
from mpsl.formulas.expression import Expr
from mpsl.formulas.functions.interpolants import Interpolant
from mpsl.formulas.size_limits import check_rational_bits
from mpsl.messages import about
from mpsl.notation.binary_floats import mpf_text
from mpsl.notation.lists import entries_of, outside_brackets, refuse_several, spelt_out
from mpsl.notation.names import Names
from mpsl.notation.parser import Parser
from mpsl.notation.sympy_text import is_sympy, sympy_text
from mpsl.notation.tokens import NAME, names_in, tokenize
from mpsl.notation.vocabulary import INFINITIES, RESERVED

_MAX_CHAIN = 10


def as_text(value: object, what: str) -> str:
    """Return the formula or number as one line of text. A float is the decimal that it prints as."""
    if isinstance(value, str):
        return " ".join(value.split())
    if is_sympy(value):
        with about(what):
            return sympy_text(value)
    if getattr(value, "ndim", None) == 0 and getattr(value, "mask", False):
        raise InputError(f"{what} is masked, so it has no value")
    if isinstance(value, numbers.Rational | fmpq | fmpz) and not isinstance(value, bool):
        top, bottom = fmpz(int(value.numerator)), fmpz(int(value.denominator))
        with about(what):
            check_rational_bits(max(top.bit_length(), bottom.bit_length()))
        return str(fmpq(top, bottom))
    if getattr(value, "ndim", None) == 0 and not isinstance(value, numbers.Number):
        return as_text(value.item(), what)  # type: ignore[attr-defined]
    if type(value).__name__ == "constant" and getattr(value, "name", None) in ("pi", "e = exp(1)"):
        return value.name.split()[0]  # type: ignore[attr-defined]  # mpmath's pi and e are exact
    if type(value).__name__ == "mpf":
        return mpf_text(value)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return str(value)
    if callable(value):
        raise InputError(
            f'{what} must be a formula as text, such as "exp(x)": a Python function proves nothing'
        )
    raise InputError(f"{what} must be text or a real number, not {type(value).__name__}")


def as_texts(values: object, what: str) -> list[str]:
    """Return the entries of comma-separated text, which may stand in brackets, or of an iterable."""
    if isinstance(values, str):
        return [as_text(entry, what) for entry in entries_of(values)]
    if is_sympy(values) and type(values).__name__ == "Interval":
        return [as_text(end, what) for end in values.args[:2]]  # type: ignore[attr-defined]
    if isinstance(values, Mapping | bytes | set | frozenset):
        raise InputError(f"{what} must be text or a sequence, not {type(values).__name__}")
    if isinstance(values, Iterable) and getattr(values, "ndim", 1) != 0:
        return [as_text(value, what) for value in values]
    return [as_text(values, what)]


def as_equation(value: object, what: str) -> str:
    """As in sympy itself, an expression of sympy's that stands for an equation is set equal to 0."""
    text = as_text(value, what)
    return f"{text} = 0" if is_sympy(value) and not value.is_Equality else text  # type: ignore[attr-defined]


def parse_constant(
    value: object, what: str, parameters: Mapping[str, object] | None = None, label: str = ""
) -> Expr:
    """Return the exact constant that the text or number stands for.

    `what` names it in errors, and `label` in the read-back.
    """
    text = as_text(value, what)
    known = parameters if isinstance(parameters, Parameters) else Parameters(parameters)
    with about(what):
        return checked_constant(Parser(text, known, with_x=False).formula(label))


def parse_constants(
    values: object, what: str, parameters: Mapping[str, object] | None = None
) -> list[tuple[str, Expr]]:
    """Return each constant of a list or a range, as text or as an iterable, beside its text."""
    known = parameters if isinstance(parameters, Parameters) else Parameters(parameters)
    texts = [value for text in as_texts(values, what) for value in spelt_out(text, what)]
    with about(what):
        for text in texts:
            refuse_several(text, known)
    return [(text, parse_constant(text, what, known)) for text in texts]


def infinite_sign(text: str, parameters: Mapping[str, Expr]) -> int:
    """Return 1 or -1 if the text is an infinity, and 0 if it holds none."""
    words = [token.text for token in tokenize(text)[:-1] if token.text not in ("(", ")")]
    if (
        words
        and words[:-1] in ([], ["+"], ["-"])
        and isinstance(parameters, Parameters)
        and words[-1] in parameters
    ):
        return parameters.infinite_sign(words[-1]) * (-1 if words[0] == "-" else 1)
    if not any(word.lower() in INFINITIES and word not in parameters for word in words):
        return 0
    if words[:-1] not in ([], ["+"], ["-"]):
        raise InputError(f"write an infinite end as inf or -inf, not {text:.40}")
    return -1 if words[0] == "-" else 1


class Parameters(Names):
    """Named constants, each parsed on first use. One may be defined through others.

    A name may be written in another letter case than it was given in, if always in the same one. Where
    both spellings appear, they are two names.
    """

    reserved = RESERVED

    def __init__(self, values: object = None) -> None:
        super().__init__()
        self.texts: dict[str, str] = {}
        self._values: dict[str, Expr] = {}
        self._pending: set[str] = set()
        self._infinite: set[str] = set()
        self._spellings: dict[str, str] = {}
        for name, value in _assignments(values):
            if not isinstance(name, str) or not NAME.fullmatch(name):
                raise InputError(
                    f"set: {name!r:.40} is not a name; use letters, digits and _, as in beta=3/4"
                )
            if name in self.reserved:
                raise InputError(f"set: {name} already has a meaning; give the parameter another name")
            if name in self.texts:
                raise InputError(f"set: {name:.40} is given twice")
            self.texts[name] = as_text(value, f"parameter {name:.40}")
        self.appearing.update(*map(names_in, self.texts.values()))

    def __getitem__(self, spelling: str) -> Expr:
        name = self._name(spelling) or spelling
        if (other := self._spellings.setdefault(name, spelling)) != spelling:
            raise InputError(f"both {other:.40} and {spelling:.40} appear, but only {name:.40} has a value")
        if name != spelling:
            self.remark(f"{spelling} is the parameter {name}")
        if name not in self._values:
            if name in self._pending:
                raise InputError(f"{name:.40} is defined through itself")
            if len(self._pending) > _MAX_CHAIN:
                raise InputError(f"more than {_MAX_CHAIN} parameters are defined through one another")
            self._pending.add(name)
            with about(f"parameter {name:.40}"):
                refuse_several(self.texts[name], self)
            self._values[name] = parse_constant(self.texts[name], f"parameter {name:.40}", self, name)
            self._pending.remove(name)
        return self._values[name]

    def __contains__(self, spelling: object) -> bool:
        return (
            isinstance(spelling, str) and spelling not in self.functions and self._name(spelling) is not None
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts)

    def __len__(self) -> int:
        return len(self.texts)

    def define(self, functions: dict[str, Interpolant]) -> None:
        for name in functions:
            if name in self.texts or name.lower() in RESERVED:
                raise InputError(f"data: {name:.40} already has a meaning; give the function another name")
        self.functions = functions

    def infinite_sign(self, spelling: str) -> int:
        """Return 1 or -1 if the parameter is set to an infinity, which then counts as used."""
        name = self._name(spelling) or spelling
        text = self.texts[name]
        if any(word in self for word in NAME.findall(text)) or not (sign := infinite_sign(text, {})):
            return 0
        self._infinite.add(name)
        return sign

    def unused(self) -> list[str]:
        return [name for name in self.texts if name not in self._values and name not in self._infinite]

    def _name(self, spelling: str) -> str | None:
        if spelling in self.texts:
            return spelling
        alike = [
            name for name in self.texts if name.lower() == spelling.lower() and spelling != self.variable
        ]
        if len(alike) != 1 or alike[0] in self.appearing or spelling.lower() in (*self.reserved, "e"):
            return None
        return alike[0]


def _assignments(values: object) -> Iterator[tuple[object, object]]:
    """Yield the names and values of a mapping, of "a=1,b=2", or of a list of such texts."""
    if isinstance(values, Mapping):
        yield from ((str(name) if is_sympy(name) else name, value) for name, value in values.items())
    elif values is not None:
        for text in as_texts(values, "set"):
            for entry in filter(str.strip, outside_brackets(text)):
                name, equals, value = entry.partition("=")
                if not equals:
                    raise InputError(f"set: write NAME=VALUE, as in beta=3/4, not {entry!r:.40}")
                yield name.strip(), value
