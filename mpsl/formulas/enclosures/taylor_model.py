"""Enclosures that see cancellation: a Taylor polynomial, and Cauchy's bound on the rest."""

import math
from contextlib import suppress

from flint import acb, arb, ctx

from mpsl.arithmetic.bounds import estimated_log2
from mpsl.arithmetic.disc import Disc, NotAnalytic
from mpsl.formulas.enclosures.chart import Chart
from mpsl.formulas.enclosures.evaluate import enclose, taylor
from mpsl.formulas.expression import Expr

_WIDENINGS = (4, 2)


def enclose_by_series(expr: Expr, s: Disc, chart: Chart, estimated_slack: arb) -> Disc:
    """Enclose the formula on a disc with a real centre, aiming to overshoot by no more than the slack."""
    if not s.centre.imag.is_zero():
        raise AssertionError("the centre of a series must be real")
    for widening in _WIDENINGS:
        with suppress(NotAnalytic):
            largest = enclose(expr, Disc(s.centre, s.radius * widening), chart).bound()
            terms = 2 + math.ceil(
                min(max(estimated_log2(largest / estimated_slack), 0), ctx.prec) / math.log2(widening)
            )
            first, *others = taylor(expr, s.centre.real, s.radius, terms, chart)
            # The n-th coefficient is at most largest / widening^n.
            rest = largest * arb(widening) ** (1 - terms) / (widening - 1)
            return Disc(acb(first), sum((c.abs_upper() for c in others), rest))
    raise NotAnalytic("no wider disc has a bound")
