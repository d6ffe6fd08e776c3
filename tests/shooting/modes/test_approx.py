"""The fast evaluation in floating point, against closed forms."""

import numpy
import pytest

import mpsl
from mpsl import Problem

pytestmark = pytest.mark.slow

RANDOM = numpy.random.default_rng(1).uniform(size=(50, 40))


def function(k, normalise=None, **options):
    return mpsl.eigenfunctions(Problem(**options), k, 3, at=[], normalise=normalise)[k]


@pytest.mark.parametrize(
    ("k", "options", "x", "truth"),
    [
        (7, {"interval": "0,pi"}, RANDOM * numpy.pi, lambda x: numpy.sqrt(2 / numpy.pi) * numpy.sin(7 * x)),
        (
            2,
            {"q": "x^2", "interval": "-inf,inf", "normalise": "y'(0)=1"},
            80 * RANDOM - 40,
            lambda x: x * numpy.exp(-x * x / 2),
        ),
        (1, {"q": "-2/x", "interval": "0,inf"}, 30 * RANDOM**8, lambda x: 2 * x * numpy.exp(-x)),
        (
            1,
            {"p": "sqrt(x)", "w": "1/sqrt(x)", "interval": "0,1"},
            RANDOM**9,
            lambda x: numpy.sin(numpy.pi * x**0.5),
        ),
        (
            2,
            {"p": "exp(-x^2)", "w": "exp(-x^2)", "interval": "-inf,inf", "normalise": "y(1)=1"},
            10 * RANDOM - 5,
            lambda x: x,
        ),
    ],
)
def test_values(k, options, x, truth):
    assert abs(function(k, **options).approx(x) - truth(x)).max() < 1e-12


def test_the_flux_a_single_point_and_points_outside():
    y = function(2, "y'(0)=1", interval="0,pi", p=3)
    assert y.approx_flux([0, 1, 3]) == pytest.approx(3 * numpy.cos([0, 2, 6]), abs=1e-13)
    assert y.approx(1) == pytest.approx(numpy.sin(2) / 2) and y.approx([-1, 4, numpy.inf]).tolist() == [
        0,
        0,
        0,
    ]
    assert numpy.isnan(y.approx(numpy.nan))
    with pytest.raises(mpsl.InputError, match="real numbers"):
        y.approx([1j])


def test_a_function_on_a_ring_may_vanish_at_the_seam():
    y = function(4, q="5*delta(x-1/4)", interval="0,1", bc="periodic")
    assert str(y(0)).startswith("0 +/-") and str(y("1/8")) == "1.41"
