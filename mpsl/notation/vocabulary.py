"""The functions under all their spellings, each written with the few that can be evaluated."""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

from mpsl.formulas.decisions import sign
from mpsl.formulas.exact.algebra import HALF, add, is_constant, multiply, negate, number, subtract
from mpsl.formulas.expression import ONE, ZERO, Expr, Pi
from mpsl.formulas.functions.bessel import Airy, bessel, second_kind
from mpsl.formulas.functions.elementary import OF_ONE, OF_TWO, E, call, divide, power
from mpsl.formulas.functions.elliptic import jacobi, quarter_period
from mpsl.formulas.functions.gamma import gamma

CONSTANTS: dict[str, Expr] = {"pi": Pi(), "e": E, "true": ONE, "false": ZERO}
# A stored problem may have a parameter with the name of a later function, and then the parameter wins.
RESERVED = frozenset({"x", "pi", *OF_ONE, *OF_TWO}) - {"floor", "ceil"}
INFINITIES = ("inf", "infinity", "infty", "oo")
DELTAS = ("delta", "dirac", "diracdelta", "dirac_delta", "δ")
CHOICES = ("where", "if", "ifelse")

_TWO = number(2)


class Function(NamedTuple):
    """It takes from `least` to `most` arguments. A `remark` says what was taken of several meanings."""

    build: Callable[..., Expr]
    least: int = 1
    most: int = 1
    remark: str = ""


def above(u: Expr, v: Expr) -> Expr:
    """Return 1 where u > v, and 0 elsewhere."""
    side = call("sign", subtract(u, v))
    return multiply(HALF, add(multiply(side, side), side))


def nonzero(u: Expr) -> Expr:
    side = call("sign", u)
    return multiply(side, side)


def opposite(truth: Expr) -> Expr:
    return subtract(ONE, truth)


def either(one: Expr, other: Expr) -> Expr:
    return opposite(multiply(opposite(one), opposite(other)))


def chosen(truth: Expr, value: Expr, otherwise: Expr) -> Expr:
    return add(multiply(truth, value), multiply(opposite(truth), otherwise))


def modulo(u: Expr, v: Expr) -> Expr:
    return subtract(u, multiply(v, call("floor", divide(u, v))))


def _sinc(u: Expr) -> Expr:
    return ONE if is_constant(u) and sign(u) == 0 else divide(call("sin", u), u)


def _heaviside(u: Expr, at_zero: Expr | None = None) -> Expr:
    if at_zero is None:
        return OF_ONE["heaviside"](u)
    return chosen(nonzero(u), OF_ONE["heaviside"](u), at_zero)


def _logarithm(u: Expr, base: Expr | None = None) -> Expr:
    return call("log", u) if base is None else divide(call("log", u), call("log", base))


def _acot(u: Expr) -> Expr:
    """Return atan(1/u), which is pi/2 at 0."""
    side = subtract(ONE, multiply(_TWO, above(ZERO, u)))
    return subtract(multiply(HALF, Pi(), side), call("atan", u))


def _of_inverse(name: str) -> Function:
    return Function(lambda u: OF_ONE[name](divide(ONE, u)))


def _of_many(combine: Callable[[Expr, Expr], Expr]) -> Function:
    return Function(lambda *arguments: reduce(combine, arguments), 2, 1000)


COMPARISONS: dict[str, Callable[[Expr, Expr], Expr]] = {
    ">": above,
    "<": lambda u, v: above(v, u),
    ">=": lambda u, v: opposite(above(v, u)),
    "<=": lambda u, v: opposite(above(u, v)),
    "!=": lambda u, v: nonzero(subtract(u, v)),
    "==": lambda u, v: opposite(nonzero(subtract(u, v))),
}
NORMALISED_SINC = Function(lambda u: _sinc(multiply(Pi(), u)), remark="numpy's sinc(u) is sin(pi*u)/(pi*u)")

_PARAMETER = "an elliptic function takes the parameter m = k^2"
_SPELLINGS: dict[str, Function] = {
    **{name: Function(build) for name, build in OF_ONE.items()},
    "log": Function(_logarithm, 1, 2),
    "min minimum fmin": _of_many(OF_TWO["min"]),
    "max maximum fmax": _of_many(OF_TWO["max"]),
    "pow power": Function(power, 2, 2),
    "fabs absolute": Function(OF_ONE["abs"]),
    "ceiling": Function(OF_ONE["ceil"]),
    "cuberoot": Function(OF_ONE["cbrt"]),
    **{f"arc{name}": Function(OF_ONE[f"a{name}"]) for name in ("sin", "cos", "tan")},
    "expm1": Function(lambda u: subtract(call("exp", u), ONE)),
    "log1p": Function(lambda u: call("log", add(ONE, u))),
    "hypot": Function(lambda u, v: power(add(power(u, _TWO), power(v, _TWO)), HALF), 2, 2),
    "mod": Function(modulo, 2, 2),
    "rem fmod": Function(
        lambda u, v: multiply(call("sign", u), modulo(call("abs", u), call("abs", v))), 2, 2
    ),
    "clip": Function(lambda u, low, high: OF_TWO["min"](OF_TWO["max"](u, low), high), 3, 3),
    "heaviside": Function(_heaviside, 1, 2),
    "heavisidetheta": Function(_heaviside),
    "unitstep": Function(lambda u: opposite(above(negate(u), number(0)))),
    "eq": Function(COMPARISONS["=="], 2, 2),
    "ne": Function(COMPARISONS["!="], 2, 2),
    "sinc": Function(_sinc, remark="sinc(u) is sin(u)/u"),
    "gamma": Function(gamma, remark="gamma(u) is the gamma function"),
    "besselj jv jn": Function(partial(bessel, 1), 2, 2),
    "besseli iv": Function(partial(bessel, -1), 2, 2),
    "bessely yv yn": Function(partial(second_kind, 1), 2, 2),
    "besselk kv kn": Function(partial(second_kind, -1), 2, 2),
    **{
        f"{letter}{n}": Function(
            partial(kind, side, number(n)), remark=f"{letter}{n}(u) is a Bessel function"
        )
        for letter, kind, side in (
            ("j", bessel, 1),
            ("i", bessel, -1),
            ("y", second_kind, 1),
            ("k", second_kind, -1),
        )
        for n in (0, 1)
    },
    "airyai ai": Function(partial(call, Airy(0))),
    "airybi bi": Function(partial(call, Airy(1))),
    **{
        f"{name} jacobi{name} jacobi_{name}": Function(partial(jacobi, i), 2, 2, _PARAMETER)
        for i, name in enumerate(("sn", "cn", "dn"))
    },
    "ellipk elliptick elliptic_k": Function(quarter_period, remark=_PARAMETER),
}
# The first release took these names only for parameters.
_ADDED: dict[str, Function] = {
    "square": Function(lambda u: power(u, _TWO)),
    "reciprocal": Function(lambda u: divide(ONE, u)),
    "exp2": Function(lambda u: power(_TWO, u)),
    "float_power": Function(power, 2, 2),
    "cosec": Function(OF_ONE["csc"]),
    "cosech": Function(OF_ONE["csch"]),
    "acot arccot": Function(_acot, remark="acot(u) is atan(1/u)"),
    **{
        f"a{name} arc{name}": _of_inverse(f"a{partner}")
        for name, partner in {
            "sec": "cos",
            "csc": "sin",
            "coth": "tanh",
            "sech": "cosh",
            "csch": "sinh",
        }.items()
    },
    "expit logisticsigmoid": Function(lambda u: divide(ONE, add(ONE, call("exp", negate(u))))),
    "factorial": Function(lambda u: gamma(add(u, ONE))),
    "radians deg2rad": Function(lambda u: divide(multiply(Pi(), u), number(180))),
}
_SPELLINGS |= _ADDED
FUNCTIONS = {name: function for names, function in _SPELLINGS.items() for name in names.split()}
ADDED_FUNCTIONS = frozenset(" ".join(_ADDED).split())
CALLED = frozenset({*FUNCTIONS, *DELTAS, *CHOICES, "boole", "piecewise"})
LISTED = sorted(
    {names.split()[0] for names in _SPELLINGS if not names.startswith("arc")} | {"delta", "where"}
)
