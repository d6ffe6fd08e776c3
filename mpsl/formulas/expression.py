"""Formulas as trees. A tree without X, Polynomial, Distance or Quotient is an exact constant."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Number:
    value: Fraction

    def __repr__(self) -> str:
        # Python refuses to write a very long integer in decimal.
        return f"Number({self.value.numerator:#x}/{self.value.denominator:#x})"


@dataclass(frozen=True)
class Pi:
    pass


@dataclass(frozen=True)
class X:
    pass


@dataclass(frozen=True)
class Sum:
    terms: tuple["Expr", ...]


@dataclass(frozen=True)
class Product:
    factors: tuple["Expr", ...]


@dataclass(frozen=True)
class Power:
    """base^exponent for a constant exponent. The base is positive unless that is a whole Number."""

    base: "Expr"
    exponent: "Expr"


@dataclass(frozen=True)
class Call:
    """A function of one argument. Only those in ANALYTIC_FUNCTIONS can be evaluated."""

    name: str
    argument: "Expr"


@dataclass(frozen=True)
class Polynomial:
    """c_0 + c_1 x + ..., with constant coefficients."""

    coefficients: tuple["Expr", ...]


@dataclass(frozen=True)
class End:
    """An end of an interval: a constant, and +1 or -1 for the way into the interval.

    The distance from it is t = direction · (x - point).
    """

    point: "Expr"
    direction: int


@dataclass(frozen=True)
class Distance:
    """t^exponent, for the distance t from an end and a constant exponent."""

    end: End
    exponent: "Expr"


@dataclass(frozen=True)
class Quotient:
    """numerator / σ^order, where σ = t^(1/root) for the distance t from an end.

    Whoever builds it has proved that the numerator is analytic in σ at the end and has a zero of at
    least that order there, so the quotient is analytic in σ too.
    """

    numerator: "Expr"
    end: End
    order: int
    root: int = 1


Expr = Number | Pi | X | Sum | Product | Power | Call | Polynomial | Distance | Quotient

ANALYTIC_FUNCTIONS = ("exp", "log", "sin", "cos", "sinh", "cosh", "tanh", "atan", "erf")

ZERO = Number(Fraction(0))
ONE = Number(Fraction(1))


def whole(expr: Expr) -> int | None:
    """Return the value of a Number that is an integer, and None for anything else."""
    return expr.value.numerator if isinstance(expr, Number) and expr.value.denominator == 1 else None


def children(expr: Expr) -> tuple[Expr, ...]:
    """Return the subtrees that can depend on x."""
    match expr:
        case Sum(parts) | Product(parts):
            return parts
        case Power(inner, _) | Call(_, inner) | Quotient(inner, _, _):
            return (inner,)
    return ()
