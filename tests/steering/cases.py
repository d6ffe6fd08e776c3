"""Requests with known answers, which between them reach every steering function.

Each returns whether what mpsl claims is true. They stand in order of cost.
"""

from contextlib import suppress
from fractions import Fraction

from flint import arb, ctx

import mpsl
from mpsl import Problem

DIGITS = 8
# Two harmonic wells. The walls and the other well move a level by less than 1e-30 of it.
TWO_WELLS = {"q": "1e4*(abs(x)-1)^2+50*sign(x)", "interval": "-2,2"}


def holds(ball, truth):
    with ctx.workprec(600):
        value = truth() * (1 + arb(0, 1e-25))
        return (
            ball.ball.is_finite() and ball.ball.overlaps(value) and ball.ball.rad() < 1e-5 * (1 + abs(value))
        )


def levels(options, truth, k=(1, 2), digits=DIGITS, total=None):
    """`truth` gives λ_k, and `total` is the number of eigenvalues below a continuum."""
    spectrum = mpsl.solve(Problem(**options), k, digits)
    continuum = spectrum.continuum
    if continuum and continuum.count not in (None, total or "infinite"):
        return False
    if continuum and continuum.complete_below:
        below = sum(truth(i) < arb(continuum.complete_below) for i in range(1, total + 1))
        if continuum.count_below != below:
            return False
    expected = [i for i in k if i <= (total or i) and (not continuum or continuum.lists(i))]
    return list(spectrum) == expected and all(holds(spectrum[i], lambda i=i: truth(i)) for i in spectrum)


def values(options, k, x, truth):
    functions = mpsl.eigenfunctions(Problem(**options), k, DIGITS, at=x and [x])
    points = functions.points[k]
    return bool(points) and all(holds(y, lambda x=x: truth(arb(str(x)))) for x, y, _ in points)


def two_wells():
    return levels(TWO_WELLS, lambda k: arb([50, 150, 250, 350][k - 1]), (1, 2, 3))


def string():
    return levels({"interval": "0,pi", "right": "neumann"}, lambda k: (k - arb(0.5)) ** 2)


def steps_that_cancel():
    steps = "floor(3*x)-heaviside(x-1/3)-heaviside(x-2/3)+sign(x^2+x-3/4)-sign(sin(pi*x/3)-1/2)"
    return levels({"q": steps, "interval": "0,1"}, lambda k: (k * arb.pi()) ** 2)


def a_root_without_closed_form():
    steps = "sign(x-cos(x))+sign(cos(x)-x)+sign(exp(x)-2)^2"
    return levels({"q": steps, "interval": "0,1"}, lambda k: 1 + (k * arb.pi()) ** 2)


def integrating_factors():
    # With x = tan(t), this is a string of length π/4.
    equation = "y''+2*x/(1+x^2)*y'+lambda*y/(1+x^2)^2=0"
    return levels({"equation": equation, "interval": "0,1"}, lambda k: arb(16 * k * k))


def a_factor_in_parts():
    # y = u/μ, where log μ = (atan x + exp x)/2, makes this a string.
    b = "(1/(1+x^2)+exp(x))"
    equation = f"y''+{b}*y'+({b}^2/4+(exp(x)-2*x/(1+x^2)^2)/2+lambda)*y=0"
    return levels({"equation": equation, "interval": "0,1"}, lambda k: (k * arb.pi()) ** 2, (1,))


def a_factor_with_a_quadratic():
    # y = u/μ, where log μ = ∫b/2, makes this a string.
    b = "((x+3)/(x^2+x+1))"
    equation = f"y''+{b}*y'+({b}^2/4+{b}'/2+lambda)*y=0"
    return levels({"equation": equation, "interval": "0,1"}, lambda k: (k * arb.pi()) ** 2, (1,))


def a_narrow_well_in_a_tail():
    options = {"q": "8100*(exp(-2*x)-2*exp(-x))", "interval": "-inf,inf"}
    return levels(options, lambda k: -((90.5 - arb(k)) ** 2), (1,), total=90)


def a_tail_without_a_series():
    # y = exp(exp(-x) sin x - x) has no zero.
    q = "(exp(-x)*(cos(x)-sin(x))-1)^2-1-2*exp(-x)*cos(x)"
    spectrum = mpsl.solve(Problem(q=q, interval="0,inf", left="neumann"), 1, DIGITS)
    return all(holds(ball, lambda: arb(-1)) for ball in spectrum.values())


def a_rough_end():
    options = {"p": "x^(1-1/pi)", "w": "x^(1/pi-1)", "interval": "0,1"}
    return levels(options, lambda k: arb(k * k), (2,))


def a_regular_end_at_infinity():
    return levels({"p": "exp(x)", "w": "exp(-x)", "interval": "0,inf"}, lambda k: (k * arb.pi()) ** 2, (1,))


def an_oscillator_off_centre():
    return levels({"q": "(x-3)^2", "interval": "-inf,inf"}, lambda k: arb(2 * k - 1))


def a_level_far_below_the_rest():
    return levels({"interval": "0,1", "left": "y'=-100*y"}, lambda k: arb(-10000), (1,))


def a_weight_that_vanishes():
    options = {"w": "delta(x-1/2)", "interval": "0,1"}
    return levels(options, lambda k: arb(4), total=1)


def a_ring():
    return levels({"interval": "0,2*pi", "bc": "periodic"}, lambda k: arb((k // 2) ** 2), (2, 3))


def a_window():
    spectrum = mpsl.solve(Problem(interval="0,pi"), between="3,17", digits=DIGITS)
    inside = [k for k in spectrum if k not in spectrum.at_edge]
    return (
        {2, 3, 4} <= set(spectrum)
        and set(inside) <= {2, 3, 4}
        and all(holds(spectrum[k], lambda k=k: arb(k * k)) for k in spectrum)
    )


def a_far_index():
    return levels({"p": "x^2", "interval": "1,e"}, lambda k: 0.25 + (k * arb.pi()) ** 2, (10**5,))


def a_long_list():
    return levels({"interval": "0,pi"}, lambda k: arb(k * k), range(1, 55))


def many_digits():
    return levels({"q": "x^2", "interval": "-inf,inf"}, lambda k: arb(1), (1,), 130)


def hydrogen():
    return levels({"q": "-2/x", "interval": "0,inf"}, lambda k: -1 / arb(k * k), (1, 3))


def a_resonance_at_the_threshold():
    options = {"q": "-2*sech(x)^2", "interval": "-inf,inf"}
    return levels(options, lambda k: arb(-1), total=1)


def a_weakly_bound_level():
    options = {"q": "-2e-6*delta(x)", "interval": "-inf,inf"}
    return levels(options, lambda k: -(arb(10) ** -12), total=1)


def a_function_in_the_higher_well():
    return values(
        TWO_WELLS, 2, Fraction(21, 20), lambda x: (100 / arb.pi()).root(4) * -(-50 * (x - 1) ** 2).exp()
    )


def a_function_beside_a_distant_well():
    options = {"q": "1e5*(abs(x)-1)^2+50*sign(x)", "interval": "-2,2"}
    return values(options, 2, 1, lambda x: -(arb(10**5).sqrt() / arb.pi()).root(4))


def a_function_on_its_own_grid():
    options = {"q": "x^2", "interval": "0,inf"}
    return values(options, 1, None, lambda x: 2 * x * (-x * x / 2).exp() / arb.pi().root(4))


def mean(options, of, truth, k=1):
    return holds(mpsl.elements(Problem(**options), k, 6, of=of)[k, k], truth)


def a_mean_in_a_barrier():
    return mean({"q": "400*(x-1)^2", "interval": "-1,4"}, "exp(x)", lambda: (1 + arb(1) / 80).exp())


def a_mean_with_a_pole():
    return mean({"interval": "0,1"}, "1/x^2", lambda: 2 * arb.pi() * (2 * arb.pi()).si())


def a_mean_at_a_point():
    return mean({"interval": "0,1"}, "delta(x-1/4)", lambda: arb(1))


def a_mean_with_a_root():
    return mean({"interval": "0,1", "bc": "neumann"}, "1/sqrt(x)", lambda: arb(2))


def a_mean_beside_a_regular_cap():
    return mean({"interval": "0,1", "bc": "neumann"}, "log(x)", lambda: arb(-1))


def a_mean_on_a_half_line():
    return mean({"q": "x^2", "interval": "0,inf"}, "x^2", lambda: arb(1.5))


def a_mean_that_cancels():
    return mean({"interval": "0,1"}, "x-1/2+1e-20", lambda: arb("1e-20"))


def a_mean_that_diverges():
    with suppress(mpsl.MpslError):
        mpsl.elements(Problem(interval="0,1"), 1, DIGITS, of="1/x^3")
        return False
    return True


def a_singular_point_that_moves():
    # The whole problem only shifts, but for the constant.
    problem = Problem(q="a+1/sqrt(abs(x-a))", interval="a-1,a+2", set="a=1")
    return holds(mpsl.solve(problem, 1, 6, derivative="a").derivatives["a"][1], lambda: arb(1))


def galerkin(q, N, truth, k=2, **options):
    """The method's value is the true one to far more than these digits, and the enclosure holds that."""
    row = mpsl.solve_galerkin(Problem(q=q, interval="0,pi"), N, k, DIGITS, **options)[k]
    return all(holds(ball, truth) for ball in (row.lambda_N, row.enclosure) if ball)


def the_papers_method():
    return galerkin("sin(x)^2+cos(x)^2+exp(-100)*cos(x)", 30, lambda: arb(5), enclose=True)


def a_pencil_beyond_float64():
    # With N = 3 the only odd function is x (1 - x²), whose Rayleigh quotient is 21/2 + c/3.
    row = mpsl.solve_galerkin(Problem(q="1e60*x^2"), 3, 2, DIGITS)[2]
    return holds(row.lambda_N, lambda: 10.5 + arb(10) ** 60 / 3)


def the_method_in_float64():
    """Nothing is claimed of its digits."""
    return bool(mpsl.approx_galerkin(Problem(q="1"), 8, 1))


def an_enclosure_that_is_refused():
    with suppress(mpsl.MpslError):
        mpsl.solve_galerkin(Problem(q="1e6*x^2"), 10, 1, DIGITS, enclose=True)
        return False
    return True


CASES = [
    string,
    two_wells,
    steps_that_cancel,
    a_root_without_closed_form,
    integrating_factors,
    a_factor_in_parts,
    a_factor_with_a_quadratic,
    a_rough_end,
    an_oscillator_off_centre,
    a_regular_end_at_infinity,
    a_level_far_below_the_rest,
    a_weight_that_vanishes,
    a_ring,
    a_window,
    a_far_index,
    a_long_list,
    a_function_in_the_higher_well,
    a_function_beside_a_distant_well,
    a_function_on_its_own_grid,
    a_mean_in_a_barrier,
    a_mean_with_a_pole,
    a_mean_at_a_point,
    a_mean_with_a_root,
    a_mean_beside_a_regular_cap,
    a_mean_that_cancels,
    a_mean_that_diverges,
    a_mean_on_a_half_line,
    a_singular_point_that_moves,
    a_narrow_well_in_a_tail,
    a_tail_without_a_series,
    the_papers_method,
    a_pencil_beyond_float64,
    the_method_in_float64,
    an_enclosure_that_is_refused,
    many_digits,
    hydrogen,
    a_weakly_bound_level,
    a_resonance_at_the_threshold,
]
