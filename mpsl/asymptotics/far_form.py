"""A formula rewritten for the far tail, with its largest scale outside each sum.

1/cosh(x)² becomes 4 exp(-2x)/(1 + exp(-2x))², which discs of any size can bound. Every step is an
identity on each tail that the expander accepts, whichever scale is taken out.
"""

from mpsl.asymptotics.expander import Expander
from mpsl.asymptotics.scale import CONSTANT, LOG, Scale, Terms, by_growth
from mpsl.formulas.exact.algebra import HALF, add, multiply, negate, number, raised
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.expression import ONE, ZERO, Call, Distance, Expr, Power, Product, Sum
from mpsl.formulas.functions.interpolants import Interpolant

# A scale, and the formula that multiplies it.
Factored = tuple[Scale, Expr]


def far_form(expr: Expr, expander: Expander) -> Expr:
    """Return the formula without abs, sign or floor, at an infinite end with no break points left."""
    return _Writer(expander).plain(expr)


class _Writer:
    def __init__(self, expander: Expander) -> None:
        if expander.is_endless or expander.approach.length is not None:
            raise AssertionError("the formula has no single branch at infinity")
        self._expand, self._origin = expander, expander.approach.end

    def plain(self, expr: Expr) -> Expr:
        """Leave the outermost sum as it is: a polynomial has a far shorter series than its factors."""
        expansion = self._expand(expr)
        if expansion.rest is None:
            return self._sum(expansion.terms)
        if isinstance(expr, Call) and isinstance(expr.name, Interpolant):
            return self.plain(self._expand.branch_of(expr.name, expr.argument))
        if isinstance(expr, Sum):
            return add(*map(self.plain, expr.terms))
        scale, factor = self._factored(expr)
        return multiply(self._scale(scale), factor)

    def _factored(self, expr: Expr) -> Factored:
        expansion = self._expand(expr)
        if expansion.rest is None:
            return expansion.lead, self._sum(expansion.times(1, CONSTANT / expansion.lead).terms)
        match expr:
            case Sum(terms):
                return self._added([self._factored(term) for term in terms])
            case Product(factors):
                scale, rest = CONSTANT, []
                for own, factor in map(self._factored, factors):
                    scale *= own
                    rest.append(factor)
                return scale, multiply(*rest)
            case Power(base, exponent):
                scale, factor = self._factored(base)
                return scale ** normal(exponent), raised(factor, exponent)
            case Call(Interpolant() as table, argument):
                return self._factored(self._expand.branch_of(table, argument))
        assert isinstance(expr, Call)
        return self._call(expr.name, expr.argument)

    def _call(self, name: str, argument: Expr) -> Factored:
        inner = self._expand(argument)
        if name == "abs":
            scale, factor = self._factored(argument)
            return scale, multiply(number(inner.eventual_sign()), factor)
        if name == "log":
            scale, factor = self._factored(argument)
            if not scale.logs.terms:
                return CONSTANT, add(self._sum(scale.exponent), Call("log", factor))
        if name == "exp" and inner.rest is None:
            large = tuple(term for term in inner.terms if term[0].growth > 0)
            return Scale(large), Call("exp", self._sum(inner.terms[len(large) :]))
        if name in ("sinh", "cosh") and inner.growth > 0:
            (up, rising), (down, falling) = (self._call("exp", u) for u in (argument, negate(argument)))
            scale, factor = self._added(
                [(up, rising), (down, falling if name == "cosh" else negate(falling))]
            )
            return scale, multiply(HALF, factor)
        return CONSTANT, Call(name, self.plain(argument))

    def _added(self, parts: list[Factored]) -> Factored:
        top = max((scale for scale, factor in parts if factor is not ZERO), key=by_growth, default=CONSTANT)
        return top, add(*(multiply(self._scale(scale / top), factor) for scale, factor in parts))

    def _sum(self, terms: Terms) -> Expr:
        return add(*(multiply(as_tree(c), self._scale(scale)) for scale, c in terms))

    def _scale(self, scale: Scale) -> Expr:
        factors: list[Expr] = [Distance(self._origin, as_tree(c)) for s, c in scale.exponent if s == LOG]
        if others := tuple(term for term in scale.exponent if term[0] != LOG):
            factors.append(Call("exp", self._sum(others)))
        return multiply(*factors, raised(Call("log", Distance(self._origin, ONE)), as_tree(scale.logs)))
