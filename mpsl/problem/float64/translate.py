"""A formula as a Python function that is nearly as fast as one typed by hand.

A walk over the tree at each call would be ten times slower, so the tree is written out as Python once.
None of the user's text gets into that source. It holds only the templates in this file, floats, and
numbered names for the functions and for intermediate values.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np

from mpsl.formulas.exact.algebra import HALF, MINUS_ONE, is_constant, negate, raised
from mpsl.formulas.expression import Call, Expr, Number, Power, Product, Sum, X, children, whole
from mpsl.problem.float64.cancellation import without_cancellation
from mpsl.problem.float64.fallback import recovered
from mpsl.problem.float64.functions import Function, Kernels, kernels_of, to_float

_LONGEST_EXPRESSION = 150  # Python's parser takes only 200 nested brackets

# Where `math` raises an error, numpy gives inf or NaN. Adding `zero` makes the result a numpy float, so
# that the caller's 1/p(x) does the same.
_FOR_FLOATS = """
def function(x):
    if type(x) is not float:
        if type(x) is not float64 and type(x) is not int:
            return for_arrays(x)
        x = float(x)
    try:
        {steps}
        return zero + {result}
    except (ArithmeticError, ValueError):
        return for_arrays(x)
"""
_FOR_CONSTANTS = """
def function(x):
    return constant if type(x) is float or type(x) is float64 or type(x) is int else for_arrays(x)
"""
_PLAIN = """
def function(x):
    {steps}
    return {result}
"""


def to_function(formula: Expr) -> Function:
    """Return a function of a float or an array. It gives inf or NaN where the formula has no value."""
    kernels = cache(kernels_of)
    fast, careful = (_ForArrays(formula, kernels).defined(_PLAIN), _Careful(formula, kernels).defined(_PLAIN))

    def for_arrays(given: Any) -> Any:
        x = np.asarray(given, dtype=float)
        with np.errstate(all="ignore"):
            values = fast(x)
            if values is x or np.ndim(values) < max(x.ndim, 1):
                values = np.full(x.shape, values)
            if not (is_finite := np.isfinite(values)).all():
                values[~is_finite] = recovered(formula, careful, x[~is_finite])
        return values[()]

    writer = _ForFloats(formula, kernels)
    names = {"for_arrays": for_arrays, "float64": np.float64}
    if is_constant(formula):
        return writer.defined(_FOR_CONSTANTS, constant=np.float64(to_float(formula)), **names)
    return writer.defined(_FOR_FLOATS, zero=np.float64(0), **names)


class _ForArrays:
    """Writes a formula as steps `t0 = ...` and a result. A part that occurs twice is computed once."""

    def __init__(self, formula: Expr, kernels: Callable[[str], Kernels]) -> None:
        self._kernels = kernels
        self._uses: Counter[Expr] = Counter()
        self._count(formula)
        self._written: dict[Expr, str] = {}
        self._steps: list[str] = []
        self._functions: dict[Callable[..., Any], str] = {}
        self._result = self.write(formula)

    def defined(self, template: str, **names: object) -> Function:
        source = template.format(steps="; ".join(self._steps), result=self._result)
        scope: dict[str, Any] = {name: function for function, name in self._functions.items()}
        scope |= {"inf": math.inf, "nan": math.nan, **names}
        exec(compile(source, "<mpsl formula>", "exec"), scope)
        return scope["function"]

    def write(self, node: Expr) -> str:
        """Return a name, a call or a bracket, so that it can stand beside any operator."""
        if node not in self._written:
            self._written[node] = self._kept(self._spelt_out(node), self._uses[node] > 1)
        return self._written[node]

    def call(self, name: str, argument: str) -> str:
        return self._applied(self._kernels(name).for_arrays, argument)

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent == HALF:
            return self.call("sqrt", self.write(base))
        if whole(exponent) == 2:
            return self._applied(np.square, self.write(base))
        return self._applied(np.power, self.write(base), self.write(exponent))

    def product(self, factors: tuple[Expr, ...]) -> str:
        """Divide where the tree has a negative power, which is faster and rounds less."""
        is_negated = factors[0] == MINUS_ONE
        above = [self.write(factor) for factor in factors[is_negated:] if not _inverse(factor)]
        below = [self.write(inverse) for inverse in map(_inverse, factors) if inverse]
        text = self._chain(" / ", [self._chain(" * ", above or ["1.0"]), *below])
        return f"(-{text})" if is_negated else text

    def _spelt_out(self, node: Expr) -> str:
        if is_constant(node):
            return f"({to_float(node)!r})"
        if accurate := without_cancellation(node):
            return self.write(accurate)
        match node:
            case X():
                return "x"
            case Sum(terms):
                return self._chain(" + ", list(map(self.write, terms)))
            case Product(factors):
                return self.product(factors)
            case Power(base, exponent):
                inverse = _inverse(node)
                return f"(1.0 / {self.write(inverse)})" if inverse else self.power(base, exponent)
        assert isinstance(node, Call)
        return self.call(node.name, self.write(node.argument))

    def _count(self, node: Expr) -> None:
        if not is_constant(node):
            self._uses[node] += 1
            for child in children(node) if self._uses[node] == 1 else ():
                self._count(child)

    def _chain(self, operator: str, operands: list[str]) -> str:
        return reduce(lambda left, right: self._kept(f"({left}{operator}{right})"), operands)

    def _applied(self, function: Callable[..., Any], *arguments: str) -> str:
        name = self._functions.setdefault(function, f"f{len(self._functions)}")
        return f"{name}({', '.join(arguments)})"

    def _kept(self, text: str, is_reused: bool = False) -> str:
        """Return the text, or the name of a new step if the text is long or its value is needed again."""
        if text.isidentifier() or not (is_reused or len(text) > _LONGEST_EXPRESSION):
            return text
        self._steps.append(f"t{len(self._steps)} = {text}")
        return f"t{len(self._steps) - 1}"


class _Careful(_ForArrays):
    """For the points at which the fast form fails: a step that is zero hides a factor with no value."""

    def product(self, factors: tuple[Expr, ...]) -> str:
        return reduce(lambda u, v: self._kept(self._applied(_times, u, v)), map(self.write, factors))


class _ForFloats(_ForArrays):
    def call(self, name: str, argument: str) -> str:
        if name == "sign":
            u = self._kept(argument, is_reused=True)
            return f"(1.0 if {u} > 0.0 else -1.0 if {u} < 0.0 else {u})"
        text = self._applied(self._kernels(name).for_floats, argument)
        return f"({text} + 0.0)" if name == "floor" else text  # which gives an int

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent == HALF:
            return self.call("sqrt", self.write(base))
        if whole(exponent) == 2:
            u = self._kept(self.write(base), is_reused=True)
            return f"({u} * {u})"
        if whole(exponent) is None:  # `**` would make a negative base complex
            return self._applied(math.pow, self.write(base), self.write(exponent))
        return f"({self.write(base)} ** {self.write(exponent)})"


def _inverse(node: Expr) -> Expr | None:
    """Return the divisor, if the node is a negative power of something that varies."""
    match node:
        case Power(base, Number(value) as exponent) if value < 0 and not is_constant(base):
            return raised(base, negate(exponent))
    return None


def _times(u: Any, v: Any) -> Any:
    return np.where(((u == 0) & np.isnan(v)) | ((v == 0) & np.isnan(u)), 0, u * v)
