"""Trees to normal forms and back, with the identities of the elementary functions."""

import math
from fractions import Fraction
from functools import lru_cache

from mpsl.formulas.exact.algebra import VARIABLE, add, multiply, number, raised
from mpsl.formulas.exact.normal_form import (
    NOTHING,
    PI,
    UNIT,
    UNKNOWN,
    Atom,
    Form,
    Rational,
    atom_form,
    rational_form,
    total,
)
from mpsl.formulas.exact.special import Special
from mpsl.formulas.expression import (
    Call,
    Distance,
    End,
    Expr,
    Number,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    X,
)

_HALF = Fraction(1, 2)
_MAX_PARTED_TERMS = 3  # each arctangent that leaves an angle doubles the work


def normal(expr: Expr, x: Form = UNKNOWN) -> Form:
    """Return a form that equals the formula at `x`, wherever the formula is real and finite."""
    match expr:
        case Number(value):
            return rational_form(value)
        case Pi():
            return PI
        case X():
            return x
        case Sum(terms):
            return total([normal(term, x) for term in terms])
        case Product(factors):
            return math.prod([normal(factor, x) for factor in factors[1:]], start=normal(factors[0], x))
        case Power(base, exponent):
            return power_form(normal(base, x), normal(exponent))
        case Call(name, argument):
            return function_form(name, normal(argument, x))
        case Polynomial(coefficients):
            return total(normal(c) * x.power(i) for i, c in enumerate(coefficients))
        case Distance(end, exponent):
            return power_form(_distance(end, x), normal(exponent))
        case Quotient(numerator, end, order, root):
            return normal(numerator, x) * _distance(end, x).power(Fraction(-order, root))


def as_tree(form: Form) -> Expr:
    return add(
        *(multiply(number(c), *(_atom_tree(atom, e) for atom, e in monomial)) for monomial, c in form.terms)
    )


def power_form(base: Form, exponent: Form) -> Form:
    """Return base^exponent. A base that is zero must have a positive exponent."""
    e = exponent.rational()
    if e is not None:
        return base.power(e)
    return _exp(exponent * _log(base)) if base.terms else base


@lru_cache(maxsize=256)
def function_form(name: str, u: Form) -> Form:
    """Return the form of a function at u."""
    if isinstance(name, Special):
        return name.form_at(u)
    if name == "exp":
        return _exp(u)
    if name == "log":
        return _log(u)
    if name in ("sin", "cos"):
        return _sine(u if name == "sin" else u + PI.scaled(_HALF))
    if name in ("sinh", "cosh"):
        return (_exp(u) + _exp(-u).scaled(1 if name == "cosh" else -1)).scaled(_HALF)
    if name == "tanh":
        return function_form("sinh", u) * function_form("cosh", u).power(-1)
    if name in ("abs", "sign", "floor", "delta"):
        return atom_form(name, u)
    if not u.terms:
        return u
    if u.terms[0][1] < 0:  # atan and erf are odd
        return -function_form(name, -u)
    if name == "atan" and all(kind == "base" for monomial, _ in u.terms for (kind, _), _ in monomial):
        for twelfths in range(-5, 6):
            angle = Fraction(twelfths, 12)
            if (u * _sine_of_pi_times(_HALF - angle) - _sine_of_pi_times(angle)).is_zero():
                return PI.scaled(angle)
    return atom_form(name, u)


def _distance(end: End, x: Form) -> Form:
    return (x - normal(end.point)).scaled(end.direction)


def _atom_tree(atom: Atom, e: Rational) -> Expr:
    kind, argument = atom
    if kind == "exp":
        return Call("exp", as_tree(argument.scaled(e)))
    if kind in ("pi", "x"):
        return raised(Pi() if kind == "pi" else VARIABLE, number(e))
    return raised(as_tree(argument) if kind == "base" else Call(kind, as_tree(argument)), number(e))


def _exp(u: Form) -> Form:
    result = UNIT
    for monomial, c in u.terms:
        match monomial:
            case ((("log", argument), 1),):
                result *= argument.power(c)
            case _:
                result *= atom_form("exp", Form([(monomial, 1)]), c)
    return result


def _log(u: Form) -> Form:
    if not u.terms:
        return u.power(-1)  # as undefined as a division by zero
    positive, rest = u.positive_factors()
    parts = [] if rest == UNIT else [atom_form("log", rest)]
    for (kind, argument), e in positive:
        logarithm = argument if kind == "exp" else atom_form("log", PI if kind == "pi" else argument)
        parts.append(logarithm.scaled(e))
    return total(parts)


def _sine(u: Form) -> Form:
    """Use the addition theorem to part arctangents and the rational multiple of π from the angle."""
    for monomial, c in u.terms if len(u.terms) <= _MAX_PARTED_TERMS else ():
        match monomial:
            case ((("atan", slope), 1),) if c in (-2, -1, 1, 2):
                return _sine_with_arctangent(u - Form([(monomial, c)]), slope, int(c))
    turn = u.coefficient(PI.terms[0][0])
    rest = u - PI.scaled(turn)
    if not rest.terms:
        return _sine_of_pi_times(turn)
    side = 1 if rest.terms[0][1] > 0 else -1
    sine, cosine = atom_form("sin", rest.scaled(side)).scaled(side), atom_form("cos", rest.scaled(side))
    return _sine_of_pi_times(turn) * cosine + _sine_of_pi_times(turn + _HALF) * sine


def _sine_with_arctangent(rest: Form, slope: Form, n: int) -> Form:
    """Return sin(rest + n atan v) for |n| = 1 or 2, from exp(i n atan v) = (1 + iv)^n / (1 + v²)^(n/2)."""
    square = slope * slope
    cosine = UNIT if abs(n) == 1 else UNIT - square
    scale = (UNIT + square).power(Fraction(-abs(n), 2))
    return (_sine(rest) * cosine + _sine(rest + PI.scaled(_HALF)) * slope.scaled(n)) * scale


def _sine_of_pi_times(turn: Rational) -> Form:
    turn %= 2
    if turn >= 1:
        return -_sine_of_pi_times(turn - 1)
    turn = min(turn, 1 - turn)
    if turn == 0 or turn == _HALF:
        return UNIT if turn else NOTHING
    if turn in _SINES:
        return total(rational_form(n).power(_HALF).scaled(Fraction(c, 4)) for n, c in _SINES[turn].items())
    if turn < Fraction(1, 4):
        return atom_form("sin", PI.scaled(turn))
    return atom_form("cos", PI.scaled(_HALF - turn))


# 4 sin(π · key) is the sum of c √n over the entries n: c.
_SINES: dict[Rational, dict[int, int]] = {
    Fraction(1, 12): {6: 1, 2: -1},
    Fraction(1, 10): {5: 1, 1: -1},
    Fraction(1, 6): {1: 2},
    Fraction(1, 4): {2: 2},
    Fraction(3, 10): {5: 1, 1: 1},
    Fraction(1, 3): {3: 2},
    Fraction(5, 12): {6: 1, 2: 1},
}
