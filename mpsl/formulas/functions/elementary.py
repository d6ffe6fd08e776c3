"""The functions that a formula may call, reduced to those that can be evaluated, abs, sign and floor.

A constant argument is checked here, so every constant tree is real, finite and within the limits.
"""

from collections.abc import Callable
from functools import partial

from mpsl.arithmetic.precision import working_precision
from mpsl.errors import InputError
from mpsl.formulas.decisions import decided, floor_of, loose_ball, show, sign, simplify
from mpsl.formulas.exact.algebra import (
    HALF,
    MINUS_ONE,
    add,
    is_constant,
    multiply,
    negate,
    number,
    raised,
    subtract,
)
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import (
    ANALYTIC_FUNCTIONS,
    ONE,
    ZERO,
    Call,
    Expr,
    Number,
    Pi,
    Product,
    whole,
)
from mpsl.formulas.size_limits import MAX_EXPONENT, check_magnitude

E = Call("exp", ONE)
_TWO = number(2)


def power(base: Expr, exponent: Expr) -> Expr:
    if base is E:
        return call("exp", exponent)
    if not is_constant(exponent):
        if is_constant(base) and sign(base) != 1:
            raise InputError("a power with x in its exponent needs a positive base, or its value is complex")
        return call("exp", multiply(exponent, call("log", base)))
    exponent = simplify(exponent)
    if not is_constant(base):
        check_exponent(exponent)
        return raised(base, exponent)
    base, n = simplify(base), whole(exponent)
    if n is None or n < 0:
        side = decided(sign(base), "the base of a power or a divisor is zero")
        if side == 0:
            if sign(exponent) != 1:
                raise InputError("division by zero")
            return ZERO
        if side < 0 and n is None:
            raise InputError(f"the value is complex: {show(base)} is negative, and its exponent is not whole")
    if n != -1 and sign(base):
        with working_precision(64):
            check_magnitude(float(abs(loose_ball(base)).mid().log_base(2) * loose_ball(exponent)))
    check_exponent(exponent)
    return simplify(raised(base, exponent))


def check_exponent(exponent: Expr) -> None:
    if isinstance(exponent, Number):
        moderate = abs(exponent.value.numerator) <= MAX_EXPONENT * exponent.value.denominator
    else:
        moderate = abs(float(loose_ball(exponent))) <= MAX_EXPONENT
    if not moderate:
        raise InputError(f"an exponent is too large: the limit is {MAX_EXPONENT:,}")


def divide(numerator: Expr, denominator: Expr) -> Expr:
    return multiply(numerator, power(denominator, MINUS_ONE))


def call(name: str, u: Expr) -> Expr:
    """Apply one of ANALYTIC_FUNCTIONS, abs, sign, floor or a Special."""
    if not is_constant(u):
        return (name == "exp" and _exp_of_log(u)) or Call(name, u)
    u = simplify(u)
    if isinstance(name, Special) and not loose_ball(Call(name, u)).is_finite():
        raise InputError(f"{name.label} is not real and finite at {show(u)}")
    if name == "floor":
        return number(floor_of(u))
    if name in ("abs", "sign"):
        side = number(decided(sign(u), f"the argument of {name} is zero"))
        return multiply(side, u) if name == "abs" else side
    if name == "log" and decided(sign(u), "the argument of log is zero") <= 0:
        raise InputError(f"log({show(u)}) is {'complex' if sign(u) else 'infinite'}")
    if name in ("exp", "sinh", "cosh"):
        growth = float(loose_ball(u)) * 1.4426
        check_magnitude(growth if name == "exp" else abs(growth))
    return simplify(Call(name, u))


def _exp_of_log(u: Expr) -> Expr | None:
    """Return exp(c log v) as a power of √v, which keeps the demand that v is not negative."""
    factors = u.factors if isinstance(u, Product) else (u,)
    match [factor for factor in factors if not is_constant(factor)]:
        case [Call("log", v)]:
            return power(_sqrt(v), multiply(_TWO, *filter(is_constant, factors)))
    return None


def _ratio(top: str | None, bottom: str, u: Expr) -> Expr:
    return divide(call(top, u) if top else ONE, call(bottom, u))


def _sqrt(u: Expr) -> Expr:
    return power(u, HALF)


def _asin(u: Expr) -> Expr:
    # The half-angle formula, which holds on all of [-1, 1].
    cosine = _sqrt(multiply(subtract(ONE, u), add(ONE, u)))
    return multiply(_TWO, call("atan", divide(u, add(ONE, cosine))))


def _heaviside(u: Expr) -> Expr:
    return multiply(HALF, add(ONE, call("sign", u)))


def _extreme(side: int, u: Expr, v: Expr) -> Expr:
    return multiply(HALF, add(u, v, multiply(number(side), call("abs", subtract(u, v)))))


OF_ONE: dict[str, Callable[[Expr], Expr]] = {
    **{name: partial(call, name) for name in (*ANALYTIC_FUNCTIONS, "abs", "sign", "floor")},
    "ceil": lambda u: negate(call("floor", negate(u))),
    "sqrt": _sqrt,
    "cbrt": lambda u: multiply(call("sign", u), power(call("abs", u), power(number(3), MINUS_ONE))),
    "log2": lambda u: divide(call("log", u), call("log", _TWO)),
    "log10": lambda u: divide(call("log", u), call("log", number(10))),
    "tan": partial(_ratio, "sin", "cos"),
    "cot": partial(_ratio, "cos", "sin"),
    "sec": partial(_ratio, None, "cos"),
    "csc": partial(_ratio, None, "sin"),
    "coth": partial(_ratio, "cosh", "sinh"),
    "sech": partial(_ratio, None, "cosh"),
    "csch": partial(_ratio, None, "sinh"),
    "asin": _asin,
    "acos": lambda u: subtract(multiply(HALF, Pi()), _asin(u)),
    "asinh": lambda u: call("log", add(u, _sqrt(add(power(u, _TWO), ONE)))),
    "acosh": lambda u: call("log", add(u, multiply(_sqrt(subtract(u, ONE)), _sqrt(add(u, ONE))))),
    "atanh": lambda u: multiply(HALF, call("log", divide(add(ONE, u), subtract(ONE, u)))),
    "erfc": lambda u: subtract(ONE, call("erf", u)),
    "heaviside": _heaviside,
}
OF_ONE |= {"ln": OF_ONE["log"], "sgn": OF_ONE["sign"]}
OF_ONE |= {f"arc{name}": OF_ONE[f"a{name}"] for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}

OF_TWO: dict[str, Callable[[Expr, Expr], Expr]] = {
    "min": partial(_extreme, -1),
    "max": partial(_extreme, 1),
    "pow": power,
}
