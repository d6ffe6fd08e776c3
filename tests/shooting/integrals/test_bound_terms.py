"""Each term of each bound, on a case in which the ball is wrong without it."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, arb, arb_mat, arb_poly

import mpsl
from mpsl import Problem
from mpsl.arithmetic.bounds import Undecided
from mpsl.arithmetic.disc import Disc
from mpsl.asymptotics.scale import CONSTANT, U
from mpsl.formulas.exact.special import Special
from mpsl.formulas.functions.variation import Slope
from mpsl.problem.problem import equation_of
from mpsl.shooting.ends.boundary import Boundary
from mpsl.shooting.integrals import envelopes, mesh, solutions
from mpsl.shooting.integrals.caps import Cap, Tip
from mpsl.shooting.integrals.envelopes import FunnelEnvelope, RiccatiEnvelope
from mpsl.shooting.integrals.fading import across_sliver, faded
from mpsl.shooting.integrals.kernel import FLUX, Factor, Integrand, Kernel, Y
from mpsl.shooting.integrals.layers import Family, State, ends_of
from mpsl.shooting.integrals.panels import Order, Panel, PanelPlan, Run
from mpsl.shooting.integrals.quadrature import _Sum, integrate
from mpsl.shooting.integrals.solutions import Polynomials, Solutions
from mpsl.shooting.integrals.steer_accuracy import Effort
from mpsl.shooting.integrals.steer_trials import Trial
from mpsl.shooting.integrals.subintervals import subintervals_of
from mpsl.shooting.step import StepSize
from mpsl.shooting.window import Window

pytestmark = pytest.mark.bits(128)

ONE, ZERO = arb(1), arb(0)


class Setting:
    """One state with a given eigenvalue, and its square times a kernel."""

    def __init__(self, lam, kernel="1", component=Y, **options):
        self.equation = equation = equation_of(Problem(**options))
        self.state = State(equation, 0, arb(lam))
        self.family = Family(equation, [self.state])
        self.factor = Factor(self.family, (self.state,), component)
        formula = equation_of(Problem(q=kernel, interval="1,2")).formulas["q"]
        self.kernel = Kernel(formula, ends_of(equation), equation)
        self.integrand = Integrand(self.kernel, self.factor, self.factor)

    @property
    def subinterval(self):
        return subintervals_of([self.family, self.kernel], (None, None))[0]

    @property
    def panel(self):
        return Panel(Run(self.subinterval, 0, Fraction(1), 1), Fraction(0), Fraction(1))


def is_sharp_bound(bound, truth, excess=1.01):
    return bound.is_finite() and truth <= bound.abs_upper() * (1 + arb(2) ** -100) <= truth * excess


def constant(value, error=0):
    return Polynomials(arb_mat([[value]]), [arb(error)], [arb(value + error)])


@pytest.mark.parametrize(
    ("kernel", "terms", "rows", "columns", "truth"),
    [
        ("1", 40, constant(0, 1), constant(1), 2),
        ("1", 40, constant(1), constant(0, 1), 2),
        ("1", None, constant(1), constant(1), 2),
        ("x^2", 2, constant(1), constant(1), arb(2) / 3),
    ],
)
def test_a_panel_counts_the_error_of_each_factor(kernel, terms, rows, columns, truth):
    setting = Setting(0, kernel)
    total, orders = _Sum(setting.integrand), {setting.kernel: Order(50, terms, 0, (0, 0))} if terms else {}
    total.add_panel(PanelPlan(setting.panel, {}, orders), setting.kernel, rows, columns)
    assert is_sharp_bound(total.result().values[0][0], truth, 3.1 if terms == 2 else 1.01)


def test_solutions_count_the_error_of_their_series(monkeypatch):
    # y'' = 0 on (-1, 1), and both components of both solutions are made too small by 1/8.
    def spoilt(cell, expand=solutions.expand_cell):
        series = expand(cell)
        for column in series.powers[0]:
            column.y[0] -= 1 << (series.bits - 3)
            column.f[1] -= 1 << (series.bits - 3)
        return replace(series, error=series.error + 0.125)

    monkeypatch.setattr(solutions, "expand_cell", spoilt)
    setting = Setting(0)
    family, state = setting.family, setting.state
    own = Solutions(PanelPlan(setting.panel, {family: (state,)}, {family: Order(1e6, 8, 60, (0, 2))}), family)
    for matrix in own.steps()[state]:
        assert all(entry.contains(value) for entry, value in zip(matrix, (1, 1, 0, 1), strict=True))
    for component, truth in ((Y, 5), (FLUX, 3)):  # y = 2 + 3z
        terms, (error,), (size,) = own.polynomials(component, [state], [(arb(2), arb(3))])
        assert is_sharp_bound(error, truth - arb_poly(terms.tolist()[0])(ONE)) and size >= truth
    other = replace(state)
    _, errors, sizes = own.polynomials(FLUX, [other], [(arb(0, 1), arb(0, 4))])
    assert errors[0] >= 4 and sizes[0] >= 4


def test_a_state_fades_no_faster_than_a_cosh():
    setting = Setting(-4, left="neumann")  # y = cosh(2 (x + 1))
    start = arb(4).cosh(), 2 * arb(4).sinh()
    ((y, f),) = faded(setting.family, setting.state, 0, [setting.panel], start)
    assert is_sharp_bound(y, ONE) and f.contains(0)


@pytest.mark.parametrize(
    ("lam", "options", "cause"),
    [
        (1, {}, "no barrier"),
        (-4, {"left": "y'=-y"}, "may not fade"),
        (-4, {"bc": "periodic"}, "may not fade"),
    ],
)
def test_a_state_fades_only_in_a_barrier_that_reaches_a_harmless_end(lam, options, cause):
    setting = Setting(lam, **options)
    with pytest.raises(AssertionError, match=cause):
        faded(setting.family, setting.state, 0, [setting.panel], (ONE, ONE))


def test_a_state_does_not_fade_across_a_delta_that_attracts():
    setting = Setting(-4, q="-delta(x)")
    with pytest.raises(AssertionError, match="no barrier"):
        faded(setting.family, setting.state, 0, [setting.equation.jumps[1], setting.panel], (ONE, ONE))


def test_a_sliver_may_be_a_free_stretch_and_a_delta():
    matrix = across_sliver(StepSize(arb(0.125), arb(0.25)))
    assert all(entry.contains(x) for entry, x in zip(matrix, (1, 0.125, 0.25, 1 + 1 / 32), strict=True))


def regular_cap(setting):
    return Cap(Tip.finite(setting.subinterval, 0, [setting.integrand]), arb(4), 0)


def test_a_regular_cap_bounds_a_function_that_vanishes():
    setting = Setting(0, "1/x^2", interval="0,1")  # y = x, up to x = 1/4
    cap = regular_cap(setting)
    share = cap.integrals[setting.integrand] * cap.amplitude(setting.factor, (arb(0.25), ONE)) ** 2
    assert is_sharp_bound(share, arb(0.25))


@pytest.mark.parametrize("component", [Y, FLUX])
@pytest.mark.parametrize("at_cut", [(ONE, ZERO), (ZERO, ONE)])
def test_a_regular_cap_lets_both_components_grow(component, at_cut):
    setting = Setting(-1, component=component, interval="0,1", left="neumann")
    truth = arb(0.25).cosh() if at_cut[component] == 1 else arb(0.25).sinh()
    assert is_sharp_bound(regular_cap(setting).amplitude(setting.factor, at_cut), truth, 1.06)


def tail(side, **options):
    return equation_of(Problem(**options)).open_ends[side].tail


def test_a_funnel_lets_y_drift_and_bounds_the_flux():
    # y = J₀(x) rises to 1 as x = 1/u falls.
    envelope, x = FunnelEnvelope(tail(0, p="x", w="x", interval="0,1"), Window(ONE, ONE)), arb(0.25)
    of_y, _, of_f, _ = (factor * x.bessel_j(0) for factor in envelope.at(1 / x).factors)
    assert 1 < of_y < 1.2
    assert x * x.bessel_j(1) < of_f * envelope.scales[FLUX].at(1 / x) < 0.2


@pytest.mark.parametrize("gaps", [(0.25, -0.125), (0.125, -0.25)])
def test_the_drift_in_a_funnel_has_every_term(gaps, monkeypatch):
    # Here a = 1 + 1/u, μ = -2, δ = 1/2 and H = 1/u, so at u = 4 the theorem has A = 1/4.
    slopes = Boundary(tuple((ONE, 4 * arb(2 + gap)) for gap in gaps))
    monkeypatch.setattr(envelopes, "funnel_cut", lambda *_: slopes)
    end = tail(0, p="1/(1+x)", q="2/x^2", interval="0,1")
    of_y, _, of_f, _ = FunnelEnvelope(end, Window(ZERO, ZERO)).at(arb(4)).factors
    drift = arb((2 / 4 + (1 + 1 / 4) / 4) * 2).exp()
    assert is_sharp_bound(of_y / 16, drift) and is_sharp_bound(of_f / 4, drift * 2.25 * 4)


def strip(upper, lower, power, lams=(-1, -1)):
    """For y'' = (2/x² - λ) y on the half-line, at λ = 0 the decaying y is 1/x, and r = x y'/y is -1."""
    end = tail(1, q="2/x^2", w="1/x^2", interval="1,inf")
    trial = Trial((Fraction(upper), CONSTANT), (Fraction(lower), CONSTANT), U ** Fraction(power))
    return RiccatiEnvelope(end, Window(*map(arb, lams)), trial)


def test_a_strip_bounds_y_the_flux_and_the_slope():
    factors, boundary = strip(-0.99, -1.01, -0.98, (0, 0)).at(arb(4))
    assert is_sharp_bound(factors[0] * arb(4) ** -0.98, ONE)
    assert is_sharp_bound(factors[2] * arb(4) ** -1.98, arb(0.25), 1.02)
    assert boundary.vectors[1][1] < 0.25 < boundary.vectors[0][1]


@pytest.mark.parametrize(
    ("upper", "lower", "power", "lams"),
    [
        (-1.01, -1.02, -0.5, (0, 0)),
        (-0.9, -0.99, -0.5, (0, 0)),
        (-0.9, -1.1, -0.95, (0, 0)),
        (1, 3, 2, (0, 0)),
        (-0.9, -1.1, -0.5, (0, 1)),
        (-0.9, -1.1, -0.5, (-1, 0)),
    ],
)
def test_a_wrong_strip_is_refused(upper, lower, power, lams):
    envelope = strip(upper, lower, power, lams)
    assert not envelope.holds_eventually()
    with pytest.raises(Undecided):
        envelope.at(arb(2**20))


def test_a_strip_that_falls_counts_its_own_slope():
    # For the oscillator at λ = 1, r is -u² exactly. Without κ̇ the excess at u = 4 would be too low by 2u².
    end, square = tail(1, q="x^2", interval="0,inf"), U**2
    size = replace(U, exponent=((square, U.exponent[0][1].scaled(Fraction(-1, 4))),))
    trial = Trial((Fraction(-3, 4), square), (Fraction(-127, 128), square), size)
    with pytest.raises(Undecided):  # r lies below that strip
        RiccatiEnvelope(end, Window(ONE, ONE), trial).at(arb(4))
    trial = trial._replace(lower=(Fraction(-5, 4), square))
    assert RiccatiEnvelope(end, Window(ONE, ONE), trial).at(arb(4)).action.vectors[0][1] > 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lam", "kernel", "options", "truth"),
    [
        (-1, "1/x^2", {"q": "-2/x", "interval": "0,inf"}, 2),
        (-1, "x^6", {"q": "-2/x", "interval": "0,inf"}, 315),
        (3, "x^4", {"q": "x^2", "interval": "0,inf"}, 3.75),
    ],
)
def test_shallow_cuts_leave_a_wide_ball_that_is_right(lam, kernel, options, truth):
    setting = Setting(lam, kernel, **options)
    norm = setting.integrand._replace(kernel=Setting(lam, **options).kernel)
    (mean, square), _ = integrate([setting.family], [setting.integrand, norm], Effort(70, 6))
    ratio = mean.values[0][0] / square.values[0][0]
    assert ratio.contains(truth) and 1e-12 < ratio.rad() < truth


@pytest.mark.parametrize(
    "spoil",
    [lambda plans: plans[1:], lambda plans: plans[:-1], lambda plans: plans[::-1], lambda plans: plans * 2],
)
def test_the_panels_must_cover_their_run_once(spoil, monkeypatch):
    plan = mesh.plan_panels
    monkeypatch.setattr(
        mesh, "plan_panels", lambda *given: {r: spoil(own) for r, own in plan(*given).items()}
    )
    setting = Setting(400)
    with pytest.raises(AssertionError, match="exactly once"):
        mesh.Mesh([setting.family], [setting.integrand], Effort(20, 20), False)


def test_the_pieces_of_a_kernel_may_leave_no_gap():
    setting = Setting(0, "floor(2*x)")
    del setting.kernel._own[1]
    with pytest.raises(AssertionError, match="do not adjoin"):
        subintervals_of([setting.family, setting.kernel], (None, None))


def test_a_cap_must_begin_where_its_run_ends():
    setting = Setting(0, interval="0,1")
    with pytest.raises(AssertionError, match="does not begin"):
        Run(setting.subinterval, 0, Fraction(1, 2), 2, regular_cap(setting))


class Power(Special):
    def on_disc(self, z):
        return z.integer_power(2)

    def coefficients(self, centre, terms):
        return [centre * centre, 2 * centre, ONE, *[ZERO] * terms][:terms]


@pytest.mark.parametrize("radius", [1e-6, 0.25, 3])
def test_the_slope_of_a_special_function_holds_its_values(radius):
    disc = Slope(Power()).on_disc(Disc(acb(0), arb(radius)))
    assert 2 * radius <= disc.radius <= 7 * radius


@pytest.mark.slow
@pytest.mark.parametrize("of", ["exp(x)", "exp(x)*(x>1/3)", "exp(x)/sqrt(1+x)"])
def test_a_panel_shares_its_series_only_with_its_mirror_image(of, monkeypatch):
    def element():
        return mpsl.elements(Problem(q="300*x^2"), 2, 12, of=of, j=3)[3, 2].ball

    shared = element()
    monkeypatch.setattr(mesh.Mesh, "mirror_images", lambda *_: {})
    assert shared.overlaps(element())
