"""Formulas that are polynomials in x, with exact constants as coefficients."""

import operator
from fractions import Fraction

from mpsl.arithmetic.bounds import Undecided
from mpsl.formulas.exact.algebra import VARIABLE, add, is_constant, multiply, number, raised, rational_line
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.normal_form import UNKNOWN, Form, Monomial, Rational, rational_form
from mpsl.formulas.expression import (
    Distance,
    End,
    Expr,
    Polynomial,
    Power,
    Product,
    Sum,
    X,
    children,
    whole,
)

_MAX_DEGREE = 100
_X_ATOM = UNKNOWN.terms[0][0][0][0]


def coefficients_of(expr: Expr) -> list[Form] | None:
    """Return c_0, c_1, ... if the formula is a polynomial of moderate degree."""
    if line := rational_line(expr):
        return [rational_form(line[1]), rational_form(line[0])]
    if _degree_bound(expr) > _MAX_DEGREE:
        return None
    by_degree: dict[int, list[tuple[Monomial, Rational]]] = {0: []}
    try:
        for monomial, c in normal(expr).terms:
            degree = int(dict(monomial).get(_X_ATOM, 0))
            rest = tuple(factor for factor in monomial if factor[0] != _X_ATOM)
            by_degree.setdefault(degree, []).append((rest, c))
    except Undecided:
        return None
    return [Form(by_degree.get(degree, ())) for degree in range(max(by_degree) + 1)]


def divide_by_distance(coefficients: list[Form], end: End) -> tuple[list[Form], Form]:
    """Return the quotient and remainder on division by the distance from the end."""
    point, running = normal(end.point), [coefficients[-1]]
    for c in coefficients[-2::-1]:
        running.append(running[-1] * point + c)
    return [c.scaled(end.direction) for c in running[-2::-1]], running[-1]


def polynomial_tree(coefficients: list[Form]) -> Expr:
    trees = [as_tree(c) for c in coefficients]
    if len(trees) > 2:
        return Polynomial(tuple(trees))
    return add(*trees[:1], *(multiply(slope, VARIABLE) for slope in trees[1:]))


def with_squares_completed(g: Expr) -> Expr:
    """Write the rational quadratic factors of g that have no real root as a (x - m)² + c.

    Discs overestimate a x² + b x + c near its minimum, which matters when its roots are close by.
    """
    match g:
        case Product(factors):
            completed = list(map(with_squares_completed, factors))
            return g if all(map(operator.is_, completed, factors)) else multiply(*completed)
        case Power(base, exponent):
            inner = with_squares_completed(base)
            return g if inner is base else raised(inner, exponent)
        case Sum() | Polynomial() if _degree_bound(g) == 2:
            match [c.rational() for c in coefficients_of(g) or ()]:
                case [c, b, a] if a and b and c and b * b < 4 * a * c:
                    shift = Fraction(b) / (2 * a)
                    square = raised(add(VARIABLE, number(shift)), number(2))
                    return add(multiply(number(a), square), number(c - a * shift**2))
        case Sum(terms) if len(terms) > 2 and not any(map(_holds_a_sum, terms)):
            # A polynomial is moved to the centre of each disc, which sees its terms cancel.
            return polynomial_tree(coefficients) if (coefficients := coefficients_of(g)) else g
    return g


def _holds_a_sum(expr: Expr) -> bool:
    return not is_constant(expr) and (isinstance(expr, Sum) or any(map(_holds_a_sum, children(expr))))


def _degree_bound(expr: Expr) -> int:
    """Bound the degree; a formula that is no polynomial gets a bound above the limit."""
    match expr:
        case X():
            return 1
        case Polynomial(coefficients):
            return len(coefficients) - 1
        case Sum(terms):
            return max(map(_degree_bound, terms))
        case Product(factors):
            return sum(map(_degree_bound, factors))
        case Power(base, exponent) if (n := whole(exponent) or 0) > 0:
            return n * _degree_bound(base)
        case Distance(_, exponent) if (n := whole(exponent) or 0) > 0:
            return n
    return 0 if is_constant(expr) else _MAX_DEGREE + 1
