"""Drawn equations, conditions and forcing, against stepping with SciPy's exponential."""

import os

import numpy
import scipy.linalg
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reference import t
from sympy import DiracDelta, Heaviside, Mod, Piecewise, Rational, Sum, cos, exp, oo, pi, sign, sin

from cliffsym import UndefinedError, dsolve, periodic_solution, solve_ode

# CLIFFSYM_SOAK=100 draws a hundred times as many.
SCALE = int(os.environ.get("CLIFFSYM_SOAK", "1"))
HALF = Rational(1, 2)
n = sympy.Symbol("n", integer=True)
p = sympy.Symbol("p", positive=True)
a = sympy.Symbol("a", real=True)
f = sympy.Function("f")
POINT = {p: 1, a: HALF}
NODES, WEIGHTS = numpy.polynomial.legendre.leggauss(10)

# Forcing is a formula, the same without impulses for lambdify, and the weight of each impulse by its time.
# Every switch is at a multiple of 1/2.
TIMES = st.sampled_from([0, HALF, 1, 3 * HALF, p, a])
PERIODS = st.sampled_from([1, 3 * HALF, p])
SMOOTH = st.sampled_from([1, 2, t, exp(-t), cos(t), sin(pi * t)]).map(sympy.S)


def plain(value):
    return value, value, {}


def impulse(time, weight):
    time = sympy.S(time)
    return weight * DiracDelta(t - time), 0, {time.subs(POINT): weight.subs(t, time).subs(POINT)}


def doses(period, first, weight, last):
    hits = range(first, 6 if last is oo else last + 1)
    jumps = {sympy.S(period * k).subs(POINT): weight.subs(n, k) for k in hits}
    return Sum(weight * DiracDelta(t - n * period), (n, first, last)), 0, jumps


def drip(period, smooth):
    pulse = smooth * (Heaviside(t - n * period) - Heaviside(t - n * period - HALF))
    return Sum(pulse, (n, 0, oo)), sum(pulse.subs(n, k) for k in range(6)), {}


FORCING = st.one_of(
    st.builds(lambda g, u: plain(g * Heaviside(t - u)), SMOOTH, TIMES),
    st.builds(lambda g, u: plain(Piecewise((g, t < u), (1, t < u + 1), (0, True))), SMOOTH, TIMES),
    st.builds(impulse, TIMES, SMOOTH),
    st.builds(doses, PERIODS, st.integers(0, 1), st.sampled_from([n**0, n, 2**-n]), st.sampled_from([2, oo])),
    st.builds(drip, PERIODS, SMOOTH),
    st.builds(lambda g, T: plain(Piecewise((g, Mod(t, T) < HALF), (0, True))), SMOOTH, PERIODS),
    st.sampled_from([Mod(t, 1), sympy.floor(2 * t), sign(sin(pi * t)), abs(cos(pi * t))]).map(plain),
)
COEFFICIENTS = st.sampled_from([0, 1, 2, -1, -4, 0.5, p]).map(sympy.S)
FORMS = st.sampled_from([{}, {}, {"uniform": True}, {"piecewise": True}])


def flow(matrix_at, forcing, stop):
    """The map from (x, 1) just before the time 0 to that just before `stop`. The last row is driven."""
    size, height = len(matrix_at(0.25)), sympy.lambdify(t, sympy.S(forcing[1]).subs(POINT), "math")
    whole = numpy.eye(size + 1)
    for count in range(round(2 * stop)):
        A, step = matrix_at(count / 2 + 0.25), numpy.eye(size + 1)
        whole[size - 1, size] += float(forcing[2].get(count * HALF, 0))
        step[:size, :size] = scipy.linalg.expm(A / 2)
        for node, weight in zip((NODES + 1) / 4, WEIGHTS / 4, strict=True):
            step[:size, size] += (
                weight * scipy.linalg.expm(A * (0.5 - node))[:, -1] * height(count / 2 + node)
            )
        whole = step @ whole
    return whole


def at(value, time):
    """Just before the time."""
    return complex(value.subs(POINT).subs(t, time - Rational(1, 10**12)).evalf(12))


def in_floats(matrix):
    return lambda time: numpy.array(sympy.Matrix(matrix).subs(POINT).subs(t, time), float)


def assert_close(value, time, right, form):
    found = at(value, time)
    assume(form or found == found)  # the default formula may divide by zero at p = 1
    assert abs(found - right) < 1e-7 * max(1, abs(right))


@settings(max_examples=8 * SCALE)
@given(st.lists(COEFFICIENTS, min_size=1, max_size=3), FORCING, st.integers(0, 2), FORMS)
def test_equations_with_conditions(coefficients, forcing, far, form):
    size = len(coefficients)
    companion = [[int(j == i + 1) for j in range(size)] for i in range(size - 1)]
    matrix_at = in_floats([*companion, [-c for c in coefficients]])
    places = [(0, order) for order in range(size - far)] + [(2, order) for order in range(min(far, size))]
    rows = numpy.array([flow(matrix_at, forcing, time)[order] for time, order in places])
    assume(numpy.linalg.cond(rows[:, :size]) < 1e4)
    start = [*numpy.linalg.solve(rows[:, :size], numpy.arange(size) - rows[:, size]), 1]
    equation = f(t).diff(t, size) + sum(c * f(t).diff(t, k) for k, c in enumerate(coefficients)) - forcing[0]
    ics = {f(t).diff(t, order).subs(t, time): k for k, (time, order) in enumerate(places)}
    found = dsolve(equation, f(t), ics=ics, **form).rhs
    for time in (1, 5 * HALF):
        assert_close(found, time, (flow(matrix_at, forcing, time) @ start)[0], form)


SWITCHED = st.builds(lambda u, v, T: Piecewise((u, t < T), (v, True)), COEFFICIENTS, COEFFICIENTS, TIMES)


@settings(max_examples=2 * SCALE)
@given(SWITCHED, SWITCHED | COEFFICIENTS, FORCING, FORMS)
def test_a_matrix_that_is_constant_on_intervals(spring, drag, forcing, form):
    A = [[0, 1], [-spring, -drag]]
    found = solve_ode(A, [1, 0], t, [0, forcing[0]], **form)[0]
    assert_close(found, 5 * HALF, (flow(in_floats(A), forcing, 2.5) @ [1, 0, 1])[0], form)


@settings(max_examples=4 * SCALE)
@given(COEFFICIENTS | SWITCHED, COEFFICIENTS, FORCING.filter(lambda given: not given[0].has(Sum)), FORMS)
def test_periodic_solutions(spring, drag, forcing, form):
    A = [[0, 1], [-spring, -drag]]
    once = flow(in_floats(A), forcing, 2)
    multipliers = numpy.linalg.eigvals(once[:2, :2])
    try:
        found = periodic_solution(A, t, [0, forcing[0]], 2, **form)[0]
    except UndefinedError:
        assert max(abs(multipliers)) > 1 + 1e-6 or min(abs(multipliers - 1)) < 1e-6
        return
    assume(min(abs(multipliers - 1)) > 1e-3)
    start = [*numpy.linalg.solve(numpy.eye(2) - once[:2, :2], once[:2, 2]), 1]
    for time in (HALF, 2):
        assert_close(found, time, (flow(in_floats(A), forcing, time) @ start)[0], form)
