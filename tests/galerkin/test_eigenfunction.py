"""The Galerkin eigenfunction z_N."""

import pickle

import numpy as np
import pytest
from flint import arb

from mpsl import InputError, Problem, eigenfunctions, galerkin_eigenfunction
from mpsl.arithmetic.precision import working_precision
from tests.reference import assert_encloses


@pytest.mark.slow
@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_string_whose_polynomials_match_its_sines(k):
    z = galerkin_eigenfunction(Problem(interval="0,pi"), 90, k, digits=25)
    with working_precision(400):
        height = (2 / arb.pi()).sqrt()
        for text, x in (("0", arb(0)), (0.1, arb("0.1")), ("pi/2", arb.pi() / 2), ("pi", arb.pi())):
            assert abs(z(text).ball - height * (k * x).sin()) < 1e-25
            assert abs(z.flux(text).ball - height * k * (k * x).cos()) < 1e-24
    assert_encloses(z("pi"), 0, 25)


def test_the_only_function_at_size_one():
    z = pickle.loads(
        pickle.dumps(galerkin_eigenfunction(Problem(q="exp(x)", interval="0,1"), 1, 0, 50, index_base=0))
    )
    with working_precision(400):
        assert_encloses(z("1/4"), arb(30).sqrt() * 3 / 16, 50)
        assert_encloses(z.flux("1/4"), arb(30).sqrt() / 2, 50)


@pytest.mark.slow
def test_the_functions_are_orthonormal_and_start_positive():
    nodes, weights = np.polynomial.legendre.leggauss(14)
    functions = [galerkin_eigenfunction("paper-q2-rr", 12, k, 16) for k in (1, 2, 3, 4)]
    values = np.array([z(nodes) for z in functions], dtype=float)
    assert values * weights @ values.T == pytest.approx(np.eye(4), abs=1e-12)
    assert all(z(-1).lower > 0 for z in functions)


def test_z_N_is_normalised_like_the_true_eigenfunction():
    problem, points = Problem(q="1/sqrt(x)", interval="0,3", right="1,2"), [0.5, 1.25, 3]
    y, z = eigenfunctions(problem, 4, 10, at=[1])[4], galerkin_eigenfunction(problem, 60, 4, 10)
    assert list(map(float, z(points))) == pytest.approx(list(map(float, y(points))), abs=1e-8)


def test_points_and_indices_out_of_range():
    with pytest.raises(InputError, match="outside the interval"):
        galerkin_eigenfunction("paper-intro", 4, 1)(1.5)
    with pytest.raises(InputError, match="needs N of at least 5"):
        galerkin_eigenfunction("paper-intro", 4, 5)


def test_a_double_zero_at_the_left_end():
    # Under y'(±1) = y(±1), S_1 is spanned by (1 + x)², whose square has the integral 32/5.
    z = galerkin_eigenfunction("paper-q2-rr", 1, 1)
    with working_precision(400):
        assert_encloses(z(0), (arb(5) / 32).sqrt(), 30)
