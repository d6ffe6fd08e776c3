"""A formula on one span as a sum of terms g(x) (x - a)^l (b - x)^r.

Each step is an identity for a < x < b: before a negative or fractional power or a logarithm is taken,
the zeros of its argument at the ends are divided out and the rest is proved not to vanish there. So
g is bounded at an end, unless it is wild there: it holds the logarithm or a negative power of the
distance. That g is real and analytic in between is left to `cover`.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import reduce
from typing import NamedTuple, NoReturn

from mpsl.arithmetic.bounds import Undecided
from mpsl.equation.equation import Term
from mpsl.equation.pieces.span import Span
from mpsl.errors import InputError, UnsupportedError
from mpsl.formulas.decisions import compare, decided, show, sign, simplify
from mpsl.formulas.exact.algebra import MINUS_ONE, add, multiply, negate, number, subtract
from mpsl.formulas.exact.identities import normal
from mpsl.formulas.exact.normal_form import rational_form
from mpsl.formulas.exact.polynomials import with_squares_completed
from mpsl.formulas.expression import (
    ONE,
    ZERO,
    Call,
    Distance,
    Expr,
    Number,
    Power,
    Product,
    Sum,
    children,
    whole,
)
from mpsl.formulas.functions.elementary import call, power
from mpsl.formulas.size_limits import Ruler
from mpsl.formulas.vanishing import divide_out_zero, is_rough, is_wild

# Past these sizes a product is not multiplied out, and becomes one rough term.
_MAX_PRODUCTS = 400
_MAX_EXPANDED_NODES = 20_000
_MAX_EXPANDED_POWER = 12

_SIDES = (0, 1)  # left and right


class Summand(NamedTuple):
    """g times the distances from the left and the right end, raised to `orders`."""

    g: Expr
    orders: tuple[Expr, ...] = (ZERO, ZERO)


class Splitter:
    """Splits formulas without abs or sign on one span."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.ends = span.ends
        self._ruler = Ruler()
        self._known: dict[int, tuple[Expr, list[Summand]]] = {}  # holding the node keeps its id unique

    def terms(self, expr: Expr) -> tuple[Term, ...]:
        """Return the formula as terms, which are integrable at a break point unless wild, or refuse it."""
        parts = [self._sharpened(part) for part in self._parts(expr)]
        for side in _SIDES:
            parts = self._cancel_poles(parts, side)
        return tuple(self._term(part) for part in parts if part.g is not ZERO)

    def leading(self, expr: Expr) -> tuple[Summand, list[int]]:
        """Return the formula as one part whose g is nonzero at both ends, and the signs of g there.

        For a wild g it is the sign just inside. A formula that is zero everywhere gives ZERO and 0.
        """
        parts = self._parts(expr)
        if len(parts) > 1:
            parts = [self._stripped(self._stripped(part, 0)[0], 1)[0] for part in parts]
        part, signs = self._gathered(parts), []
        for side in _SIDES:
            part, found = self._stripped(part, side)
            if found is None and is_wild(part.g, self.ends[side]):
                found = self.span.expanded(part.g, self.ends[side], with_sign=True)[1].eventual_sign()
                part = part if found else Summand(ZERO)
            if found is None:
                self._refuse_unknown_order(side)
            signs.append(found)
        return Summand(with_squares_completed(part.g), part.orders), signs

    def _parts(self, expr: Expr) -> list[Summand]:
        known = self._known.get(id(expr))
        if known is None:
            known = self._known[id(expr)] = expr, self._compute(expr)
        return known[1]

    def _compute(self, expr: Expr) -> list[Summand]:
        inner = list(map(self._parts, children(expr)))
        untouched = all(map(_is_untouched, inner, children(expr)))
        match expr:
            case Call(name, argument) if name == "log" or not untouched:
                return [Summand(self._call(name, argument))]
            case Power(base, exponent) if (whole(exponent) or 0) <= 0:
                return self._singular_power(base, exponent)
            case Power(_, exponent) if not untouched:
                return self._whole_power(inner[0], exponent)
            case Sum() if not untouched:
                return self._merged(part for parts in inner for part in parts)
            case Product() if not untouched:
                return self._product(inner)
        return [] if expr is ZERO else [Summand(expr)]

    def _product(self, factors: list[list[Summand]]) -> list[Summand]:
        expanded = [_times(*(parts[0] for parts in factors if len(parts) == 1))]
        for parts in factors:
            if len(parts) == 1:
                continue
            if len(expanded) * len(parts) > max(_MAX_PRODUCTS, len(parts)):
                return [_times(*map(self._gathered, factors))]
            expanded = self._merged(_times(mine, theirs) for mine in expanded for theirs in parts)
            if sum(self._ruler.measure(part.g)[0] for part in expanded) > _MAX_EXPANDED_NODES:
                return [_times(*map(self._gathered, factors))]
        return expanded

    def _whole_power(self, parts: list[Summand], exponent: Expr) -> list[Summand]:
        n = whole(exponent) or 0
        if len(parts) > 1 and n <= _MAX_EXPANDED_POWER:
            return self._product([parts] * n)
        return [_raised(self._gathered(parts), exponent)]

    def _singular_power(self, base: Expr, exponent: Expr) -> list[Summand]:
        part, signs = self.leading(base)
        if 0 in signs:
            if sign(exponent) != 1:
                raise InputError(f"division by zero {self.span}")
            return []
        if whole(exponent) is None:
            self._require_positive(signs, "the base of a fractional power")
        return [_raised(part, exponent)]

    def _call(self, name: str, argument: Expr) -> Expr:
        if name == "log":
            part, signs = self.leading(argument)
            if 0 in signs:
                raise InputError(f"the argument of log is zero {self.span}")
            self._require_positive(signs, "the argument of log")
            logs = [Call("log", Distance(end, ONE)) for end in self.ends]
            return add(call(name, part.g), *map(multiply, part.orders, logs))
        parts = [self._sharpened(part) for part in self._parts(argument)]
        return call(name, add(*(self._relative(part, (ZERO, ZERO)) for part in parts)))

    def _require_positive(self, signs: list[int], what: str) -> None:
        if -1 in signs:
            negative = [end for end, found in zip(self.ends, signs, strict=True) if found < 0]
            end = min(negative, key=self.span.is_outer)
            branch = "" if self.span.is_outer(end) else ", a branch point inside the interval"
            raise InputError(
                f"the value is complex {self.span.beside(end)}{branch}: {what} is negative there; "
                "use abs(...) if its size is meant, or cbrt(...) for a real cube root"
            )

    def _merged(self, parts: Iterable[Summand]) -> list[Summand]:
        """Add up the parts whose orders differ by whole numbers."""
        classes: dict[object, list[Summand]] = {}
        for part in parts:
            classes.setdefault(tuple(map(_modulo_one, part.orders)), []).append(part)
        return [part for part in map(self._gathered, classes.values()) if part.g is not ZERO]

    def _gathered(self, parts: list[Summand]) -> Summand:
        """Return the sum as one part, with the lowest order at each end."""
        parts = [part for part in parts if part.g is not ZERO]
        if len(parts) < 2:
            return parts[0] if parts else Summand(ZERO)
        lowest = tuple(reduce(_lower, (part.orders[side] for part in parts)) for side in _SIDES)
        return Summand(add(*(self._relative(part, lowest) for part in parts)), lowest)

    def _relative(self, part: Summand, orders: tuple[Expr, ...]) -> Expr:
        """Return the g that gives the same value under these orders. A higher one makes it wild."""
        distances = [
            Distance(end, simplify(subtract(mine, lower)))
            for end, mine, lower in zip(self.ends, part.orders, orders, strict=True)
            if compare(mine, lower) != 0
        ]
        return multiply(part.g, *distances) if distances else part.g

    def _stripped(self, part: Summand, side: int) -> tuple[Summand, int | None]:
        """Move the zero of g at one end into the order, and return the sign that g has there then."""
        g, order, found = divide_out_zero(self._ruler.checked(part.g), self.ends[side])
        if not order:
            return Summand(g, part.orders), found
        return Summand(g, _replaced(part.orders, side, add(part.orders[side], number(order)))), found

    def _sharpened(self, part: Summand) -> Summand:
        """Strip g at each end where its order is fractional or negative."""
        for side in _SIDES:
            if not _is_natural(part.orders[side]):
                part = self._stripped(part, side)[0]
        return part

    def _cancel_poles(self, parts: list[Summand], side: int) -> list[Summand]:
        """Add up the parts that are not integrable at this end. At a break point their sum must be."""
        end = self.ends[side]
        if any(is_wild(part.g, end) for part in parts):
            return parts
        kept: list[Summand] = []
        poles: list[Summand] = []
        for part in parts:
            integrable = part.g is ZERO or _below(MINUS_ONE, part.orders[side])
            (kept if integrable else poles).append(part)
        if not poles:
            return parts
        part, found = self._stripped(self._gathered(poles), side)
        if found == 0 or self.span.is_outer(end) or _below(MINUS_ONE, part.orders[side]):
            return [*kept, part]
        if found is None:
            self._refuse_unknown_order(side)
        order = part.orders[side]
        growth = (
            f"it grows like 1/t^({show(negate(order))}) at a distance t, and the exponent must be below 1"
        )
        kind = "singularity" if whole(order) is None else "pole"
        raise UnsupportedError(
            f"{kind} {self.span.where(end)}, which is not integrable: {growth}. "
            "It parts the interval in two; solve each side, with that point as its end"
        )

    def _term(self, part: Summand) -> Term:
        orders = tuple(ZERO if _is_natural(order) else order for order in part.orders)
        g = self._ruler.checked(self._relative(part, orders))
        rough = any(is_rough(g, end) or is_wild(g, end) for end in self.ends)
        return Term(g, beta=negate(orders[1]), gamma=negate(orders[0]), rough=rough)

    def _refuse_unknown_order(self, side: int) -> NoReturn:
        where = self.span.where(self.ends[side])
        raise UnsupportedError(
            f"cannot decide exactly whether, or how fast, a factor vanishes {where}; "
            "write its zero there as a power of the distance, as in (x-a)^(1/2)*g(x)"
        )


def _is_untouched(parts: list[Summand], expr: Expr) -> bool:
    return len(parts) == 1 and parts[0].g is expr and all(order is ZERO for order in parts[0].orders)


def _is_natural(order: Expr) -> bool:
    n = whole(order)
    return n is not None and n >= 0


def _times(*parts: Summand) -> Summand:
    orders = tuple(simplify(add(*(part.orders[side] for part in parts))) for side in _SIDES)
    return Summand(multiply(*(part.g for part in parts)), orders)


def _raised(part: Summand, exponent: Expr) -> Summand:
    return Summand(power(part.g, exponent), tuple(simplify(multiply(o, exponent)) for o in part.orders))


def _replaced(orders: tuple[Expr, ...], side: int, order: Expr) -> tuple[Expr, ...]:
    return (orders[0], order) if side else (order, orders[1])


def _below(x: Expr, y: Expr) -> bool:
    return decided(compare(x, y), "two exponents are equal") < 0


def _lower(x: Expr, y: Expr) -> Expr:
    return y if _below(y, x) else x


def _modulo_one(order: Expr) -> object:
    """Return a key that two orders share only if they differ by a whole number."""
    if isinstance(order, Number):
        return order.value.numerator % order.value.denominator, order.value.denominator
    with suppress(Undecided):
        form = normal(order)
        return form - rational_form(form.coefficient(()) // 1)
    return order
