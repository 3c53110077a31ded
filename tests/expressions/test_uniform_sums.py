"""Uniform sums under sympy's operations, and the integrals of all sums of exponentials."""

import pickle

import mpmath
import pytest
import sympy as sp

import cliffsym as cs
from cliffsym.errors import InputError

t = sp.Symbol("t", real=True)
a, b = sp.symbols("a b", positive=True)
s = sp.Symbol("s")
A = sp.Matrix([[0, 1], [-a, -b]])
E = cs.expm(A, t, uniform=True)
CUBIC = sp.Matrix([[0, 1, 0], [0, 0, 1], [-1, -a, -2]])


def test_it_solves_its_equation():
    assert sp.simplify(E.diff(t) - A * E).is_zero_matrix and E.subs(t, 0) == sp.eye(2)


def test_special_values_exact_and_in_floats():
    assert E[0, 0].subs({a: 1, b: 2}).doit() == (t + 1) * sp.exp(-t)
    assert E.subs({a: 0, b: 0}).doit() == sp.Matrix([[1, t], [0, 1]])
    assert E[0, 1].diff(a, 2).subs({a: 0, b: 0}) == t**5 / 60
    found = E[0, 1].diff(a).subs(a, 1.0).subs(b, 2).subs(t, sp.Rational(1, 10**9))
    assert found.is_Float and float(found) == pytest.approx(-1e-27 / 6 * (1 - 1e-9), rel=1e-14, abs=0)


def test_series_and_limits():
    assert E[0, 1].series(t, 0, 3).removeO() == t - b * t**2 / 2
    assert sp.limit(cs.expm([[0, 0], [1, -a]], t, uniform=True)[1, 0], t, sp.oo) == 1 / a


@pytest.mark.parametrize("module", ["numpy", "mpmath"])
@pytest.mark.parametrize("cse", [False, True])
def test_lambdified_derivatives_at_a_double_root(module, cse):
    found = sp.lambdify((t, a, b), 3 * E[0, 1].diff(a), module, cse=cse)(1e-6, 1, 2)
    assert float(found) == pytest.approx(-1e-18 / 2 * float(mpmath.exp(-1e-6)), rel=1e-13, abs=0)


def test_it_is_pickled_and_stored():
    for value in E, t * E + sp.ones(2):
        assert pickle.loads(pickle.dumps(value)) == value
        assert cs.parse_answer(cs.format_answer(value, "json"))[0] == value


@pytest.mark.parametrize("uniform", [False, True])
def test_transforms_and_moments(uniform):
    entry = cs.expm(CUBIC, t, uniform=uniform)[0, 2]
    assert sp.laplace_transform(entry, t, s, noconds=True) == 1 / (s**3 + 2 * s**2 + a * s + 1)
    # By mpmath's quadrature of its own matrix exponential.
    moment = sp.integrate(t * entry, (t, 0, b)).subs({a: 4, b: 1})
    assert float(moment) == pytest.approx(0.0645985302899872, rel=1e-13)
    assert sp.integrate(t * entry.subs(a, 4), (t, 0, sp.oo)) == 4


def test_a_growing_sum_has_no_finite_area():
    area = sp.integrate(cs.expm([[0, 1], [a, 0]], t, uniform=True)[0, 1], (t, 0, sp.oo))
    assert area.subs(a, 2).is_finite is not True


def test_it_has_no_branches_to_ask_for():
    with pytest.raises(InputError, match="leave out"):
        cs.expm(A, t, uniform=True, piecewise=True)


def test_a_finite_time_may_hold_an_infinite_limit():
    time = sp.Integral(sp.exp(-a * s), (s, 0, sp.oo))
    assert cs.expm(A, time, uniform=True).xreplace({time: t}) == E
    assert cs.expm([[0, 1], [a, 0]], t, uniform=True)[0, 1].subs(t, sp.oo) is sp.nan
