"""Bounds on a whole tail, at starts so early that each remainder and hypothesis matters."""

import pytest
from flint import arb

from mpsl.arithmetic.bounds import Undecided
from mpsl.asymptotics.expander import Approach, Expander
from mpsl.asymptotics.expansion import Beyond
from mpsl.asymptotics.scale import value_of
from mpsl.formulas.expression import ZERO, End
from mpsl.notation.constants import Parameters
from mpsl.notation.parser import Parser
from tests.formulas.helpers import MP, by_mpmath, to_mp

pytestmark = pytest.mark.bits(300)


def expansion_from(text, start):
    expander = Expander(Approach(End(ZERO, 1)), 3)
    f, beyond = expander(Parser(text, Parameters(None), with_x=True).formula()), Beyond(arb(start))
    expander.check(beyond)
    return f, beyond(f.rest.bound).ball if f.rest else arb(0)


@pytest.mark.parametrize(
    "text",
    [
        *("sqrt(x-1)", "1/(x+1)", "(x+sin(x))^(-3/2)", "(2+sin(x))^-1", "log(x-1)", "log(x*(2+cos(x)))"),
        *(
            "exp(1/x)",
            "exp(x-1/x)",
            "exp(sin(x))",
            "cos(1+1/x)",
            "cosh(x)",
            "1/cosh(x)^2",
            "tanh(x)",
            "atan(-x)",
        ),
        *(
            "erf(x)",
            "atan(x*sin(x))",
            "floor(x)",
            "floor(1-1/x)",
            "abs(1-x)",
            "abs(sin(x))/x",
            "sign(cos(x))",
        ),
        *("(1+sin(x)/x)*(1+cos(x)/x)", "log(x)^2/x+sin(x)", "(x+1)^17", "sin(x)^3", "cosh(sin(x))"),
    ],
)
def test_an_expansion_holds_on_the_whole_tail(text):
    f, bound = expansion_from(text, 8)
    for u in map(arb, (8, 8.5, 9.75, 11, 13.25, 1000.5)):
        ball = sum((value_of(c) * scale.at(u) for scale, c in f.terms), arb(0))
        ball += bound * f.rest.scale.at(u) if f.rest else 0
        truth = by_mpmath(text, to_mp(u))
        assert abs(to_mp(ball) - truth) <= to_mp(ball.rad()) + abs(truth) * MP.mpf(10) ** -100
        assert to_mp(ball.rad()) < 3 * max(abs(truth), 1)


@pytest.mark.parametrize(
    ("text", "early", "late"),
    [
        ("1/(x-9)", 8, 16),
        ("abs(x-9)", 8, 16),
        ("log(x-9)", 8, 16),
        ("floor(9/x)", 8, 16),
        ("1/log(x)", 0.5, 2),
        ("sqrt(log(x))", 0.5, 2),
        ("sin(x)+x^20*exp(-x)", 8, 32),
        ("1/(1-1e3*exp(-(x-30)^2))", 8, 64),
    ],
)
def test_an_expansion_is_refused_before_its_hypotheses_hold(text, early, late):
    with pytest.raises(Undecided):
        expansion_from(text, early)
    assert expansion_from(text, late)[1].is_finite()
