"""The continuum of λ, stated in the user's eigenvalue."""

from dataclasses import replace
from fractions import Fraction

from mpsl.arithmetic.ball import Ball
from mpsl.equation.eigenvalue import Eigenvalue
from mpsl.equation.equation import Equation
from mpsl.errors import CertificationError
from mpsl.formulas.decisions import compare, decided, sign
from mpsl.formulas.exact.algebra import add, multiply, number
from mpsl.formulas.expression import Expr
from mpsl.request import MAX_DIGITS
from mpsl.shooting.continuum import Continuum
from mpsl.shooting.search.finder import EigenvalueFinder
from mpsl.shooting.search.threshold import ball_around, count_below

_SHARE = Fraction(1, 1000)


def scale_of(equation: Equation) -> Eigenvalue:
    """Return the eigenvalue if the values before the continuum have roots, in order, or else its power."""
    eigenvalue = equation.eigenvalue
    if not eigenvalue.is_root or (eigenvalue.may_be_negative and eigenvalue.power > 0):
        return eigenvalue
    assert equation.threshold is not None
    side = eigenvalue.sign * decided(sign(equation.threshold), "the continuum starts at 0")
    has_root = side > 0 or (not side and eigenvalue.sign < 0 < eigenvalue.power)
    return eigenvalue if has_root and not eigenvalue.may_be_negative else linear_scale(eigenvalue)


def linear_scale(eigenvalue: Eigenvalue) -> Eigenvalue:
    return Eigenvalue(eigenvalue.raised, sign=eigenvalue.sign)


def stated_continuum(finder: EigenvalueFinder, found: Continuum | None, digits: int) -> Continuum | None:
    equation = finder.equation
    if found is None or (not equation.eigenvalue.is_root and equation.eigenvalue.sign > 0):
        return found
    assert equation.threshold is not None
    scale = scale_of(equation)
    if found.complete_below is not None:
        point = number(Fraction(found.complete_below))
        if scale.exact_root(point) is None:
            scale = linear_scale(equation.eigenvalue)
        edge = _decimal_root(scale, point, equation.threshold)
        count = found.count_below
        if scale.is_root:  # the decimal is not quite the root of the point, so the count is taken again
            count = count_below(finder, scale.exact_lambda(number(Fraction(edge))), count or 0)
        if count is None or count != found.count_below:
            raise CertificationError("the eigenvalues near the continuum cannot be counted; ask for fewer")
        found = replace(found, complete_below=edge)
    start = scale.exact_root(equation.threshold)
    assert start is not None
    of = None if scale == equation.eigenvalue else scale.name
    return replace(found, start=ball_around(start, digits), falls=scale.falls, of=of)


def _decimal_root(scale: Eigenvalue, point: Expr, threshold: Expr) -> str:
    """Return a decimal whose λ is the point, or for a root one far closer to it than the threshold is."""
    root = scale.exact_root(point)
    assert root is not None
    near = [add(multiply(number(1 - s), point), multiply(number(s), threshold)) for s in (-_SHARE, _SHARE)]
    for digits in range(1, MAX_DIGITS):
        text = str(Ball(ball_around(root, digits).mid, "0", digits))
        lam = scale.exact_lambda(number(Fraction(text)))
        if compare(lam, point) == 0 or (
            scale.is_root and compare(near[0], lam) == compare(lam, near[1]) == -1
        ):
            return text
    raise CertificationError("the continuum lies too close to the last count")
