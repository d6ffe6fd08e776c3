"""A simple zero of a formula, as an exact constant without a closed form."""

from contextlib import suppress
from fractions import Fraction
from typing import Any, Self

from flint import acb, arb, ctx

from mpsl.arithmetic.bounds import Undecided, certified_sign, to_arb
from mpsl.arithmetic.disc import Disc
from mpsl.arithmetic.precision import working_precision
from mpsl.formulas.enclosures.evaluate import enclose, taylor, value_at
from mpsl.formulas.exact.identities import as_tree, normal
from mpsl.formulas.exact.normal_form import UNIT, Form
from mpsl.formulas.exact.special import Computed
from mpsl.formulas.expression import Call, Expr, Number

PROOF_BITS = 320

_MOST_TERMS = 12


class Root(Computed):
    """The only zero of f between two rationals, where f is analytic and its slope keeps one sign."""

    label = "a root"

    @staticmethod
    def identity(parameters: tuple[Any, ...]) -> str:
        f, low, high = parameters
        with suppress(Undecided):  # so that f and -f have the same root
            form = normal(f)
            f = as_tree(form.scaled(1 / Fraction(form.terms[0][1])))
        return repr((f, Number(low), Number(high)))

    def __new__(cls, f: Expr, low: Fraction, high: Fraction) -> Self:
        """Raise Undecided unless the hypotheses hold."""
        with working_precision(PROOF_BITS):
            certified_sign(slope_on(f, to_arb(low).union(to_arb(high))))
            if not value_at(f, to_arb(low)) * value_at(f, to_arb(high)) < 0:
                raise Undecided("the formula is not proved to change sign")
        return super().__new__(cls, f, low, high)

    def ball(self) -> arb:
        f, low, high = self.parameters
        with working_precision(ctx.prec + PROOF_BITS):
            x = to_arb(low).union(to_arb(high))
            # Newton's step for intervals: by the mean value theorem the root stays inside.
            while (step := x.mid() - value_at(f, x.mid()) / slope_on(f, x)).rad() < x.rad() / 2:
                x = step
        return x

    def solves(self, g: Expr) -> bool:
        """Prove g zero at this root: m g = n f, for forms that are finite there, with m not zero."""
        if g == self.parameters[0]:
            return True
        with suppress(Undecided), working_precision(PROOF_BITS):
            (f_form, of_f), (g_form, of_g) = normal(self.parameters[0]).cleared(), normal(g).cleared()
            x, first = self.ball(), Form(f_form.terms[:1])
            # A single term vanishes at the root itself, so it must cancel from n.
            m, share = (first, UNIT) if len(f_form.terms) > 1 else (UNIT, first.power(-1))
            for n in (Form([term]) * share for term in g_form.terms[:_MOST_TERMS]):
                if (m * g_form - n * f_form).is_zero():
                    sizes = [value_at(as_tree(form), x) for form in (m, of_g, n, of_f)]  # or NotAnalytic
                    return bool(abs(sizes[0] * sizes[1]) > 0)
        return False


def slope_on(f: Expr, x: arb) -> arb:
    """Prove f analytic around the ball, and enclose its slope there."""
    enclose(f, Disc(acb(x.mid()), x.rad()))
    return taylor(f, x, arb(1), 2)[1]


def root_at(point: Expr) -> Root | None:
    return point.name if isinstance(point, Call) and isinstance(point.name, Root) else None
