import itertools

import mpmath
import numpy
import pytest
import scipy.integrate
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_zero, number, numeric, t
from sympy import Abs, DiracDelta, Heaviside, Matrix, Max, Min, Piecewise, Rational, cos, exp, sign, sin

from cliffsym import CliffsymError, expm, format_answer, parse_answer, solve_ode
from cliffsym.strategies import matrices
from cliffsym.systems.problems import InitialValueProblem

p, q = sympy.symbols("p q", positive=True)
a, b = sympy.symbols("a b", real=True)
CUBIC = Matrix([[0, 1, 0], [0, 0, 1], [-1, -p, -2]])
TIMES = st.sampled_from([-1, 0, 1, 2, a, b, p])
SMOOTH = st.sampled_from([1, t, exp(t), exp(-t), cos(t), t * sin(2 * t)])
SWITCHES = st.one_of(
    st.builds(lambda u: Heaviside(t - u), TIMES),
    st.builds(lambda u: sign(u - t), TIMES),
    st.builds(lambda u: Abs(t - u), TIMES),
    st.builds(lambda u: Min(2 * t, u), TIMES),
    st.builds(lambda u: exp(Max(t, u)), TIMES),
    st.builds(
        lambda u, v: Piecewise((t, (t > u) & (t < v)), (2, (t < v) | (t > 2)), (0, True)), TIMES, TIMES
    ),
)


def integrated(A, x0, forcing, stop):
    """x(stop) by SciPy, for forcing that switches at multiples of 1/2."""
    slope, state = sympy.lambdify(t, list(forcing), "math"), numpy.array(x0, float)
    cuts = [*numpy.arange(0, stop, numpy.sign(stop) / 2), stop]
    for span in itertools.pairwise(cuts):
        inside = span + numpy.sign(stop) * numpy.array([1e-13, -1e-13])
        state = scipy.integrate.solve_ivp(
            lambda s, x: numpy.array(A, float) @ x + slope(s), inside, state, "DOP853", rtol=1e-11, atol=1e-13
        ).y[:, -1]
    return state


def values(x, point):
    return numpy.array([complex(entry.subs(point).evalf(20)) for entry in x])


@settings(max_examples=10)
@given(
    SMOOTH,
    SWITCHES,
    SWITCHES | st.just(1),
    st.sampled_from([-1, 0, 1]),
    st.sampled_from([-2, 1, 2]),
    st.data(),
)
def test_any_order_of_the_switches(smooth, first, second, at_a, at_b, data):
    A = data.draw(st.sampled_from([[[0, 1], [-1, 0]], [[-1, 0], [1, -1]], [[-0.5, 1], [0, -2]]]))
    forcing, point = Matrix([0, smooth * first * second]), {a: at_a, b: at_b, p: 1}
    x = solve_ode(A, [1, 0], t, forcing)
    assert not x.has(sympy.Integral)
    x = x.xreplace(sympy.sympify(point))
    for stop in (Rational(-3, 2), 1, Rational(5, 2)):
        truth = integrated(A, [1, 0], forcing.subs(point), float(stop))
        assert numpy.allclose(values(x, {t: stop}), truth, rtol=1e-8, atol=1e-8)


@settings(max_examples=8)
@given(matrices("R", size=2), TIMES, st.sampled_from([-1, 0, 1]), SMOOTH)
def test_an_impulse_is_a_jump(A, time, at_a, smooth):
    point, x0 = {a: at_a, b: 2, p: 1}, Matrix([1, 2])
    x = solve_ode(A, x0, t, [smooth * DiracDelta(t - time), 0]).subs(point)
    time, tiny = sympy.S(time).subs(point), Rational(1, 10**30)
    assert_zero(x.subs(t, time) - x.subs(t, time - tiny) - Matrix([smooth, 0]).subs(t, time))
    assert_zero(x.subs(t, -tiny) - x0)
    for side in (-1, 1):
        assert_zero(x.diff(t) - A * x, {t: time + Rational(side, 3)})


@pytest.mark.parametrize("form", [{}, {"piecewise": True}, {"uniform": True}])
@pytest.mark.parametrize(
    ("A", "forcing"),
    [
        ([[0, 1], [-1, -1]], [0, Piecewise((1, t < 5), (0, True))]),
        ([[0, 1], [-p, 0]], [0, cos(t) * Heaviside(t - q)]),
        ([[-p, 0], [1, 0]], [sign(t**2 - 4), exp(q * t) * (Heaviside(t - 1) - Heaviside(t - 2))]),
    ],
)
def test_each_form(A, forcing, form):
    point = {p: 1 if form else 4, q: 1}
    x = solve_ode(A, [0, 0], t, forcing, **form)
    truth = integrated(Matrix(A).subs(point), [0, 0], Matrix(forcing).subs(point), 7)
    assert not x.has(sympy.Integral) and numpy.allclose(values(x, point | {t: 7}), truth)


@pytest.mark.parametrize(
    ("forcing", "right"),
    [
        (DiracDelta(t - 1), exp(-2)),
        (DiracDelta(t), exp(-3)),
        (DiracDelta(2 * t - 2) + DiracDelta(t**2 - 4), exp(-2) / 2 + exp(-1) / 4),
        (t * DiracDelta(t - 1, 1), -2 * exp(-2)),
        (sympy.SingularityFunction(t, 1, -1), exp(-2)),
        (sympy.Sum(DiracDelta(t - 2 * a), (a, 0, 4)), exp(-3) + exp(-1)),
        (Max(exp(-t), sympy.S.Half), sympy.S.Half + (sympy.log(2) - 1) * exp(-3)),
        (Piecewise((1, sympy.Contains(t, sympy.Interval(1, 2))), (0, True)), exp(-1) - exp(-2)),
    ],
)
def test_values(forcing, right):
    (x,) = solve_ode([[-1]], [0], t, [forcing])
    assert not x.has(sympy.Integral) and abs(number(x, {t: 3}) - number(right)) < 1e-30


def test_a_switch_that_may_be_at_the_start():
    (x,) = solve_ode([[-0.5]], [0], t, [Heaviside(t - Min(0, b))])
    assert float(x.subs({b: 2, t: 2})) == pytest.approx(2 - 2 / numpy.e)


def test_a_train_of_any_length():
    k, n = sympy.symbols("k n", integer=True)
    (x,) = solve_ode([[-1]], [0], t, [sympy.Sum(DiracDelta(t - k * p), (k, 0, n))])
    assert x.subs({n: 3, p: 2, t: 3}).doit() == exp(-3) + exp(-1)


def test_a_short_pulse_in_generated_code():
    x, module = (
        solve_ode([[-Rational(1, 100)]], [0], t, [Heaviside(t - 1) - Heaviside(t - Rational(3, 2))]),
        {},
    )
    exec(format_answer(x[0], "python", time=t), module)
    assert module["answer"](240.0) == pytest.approx(100 * (numpy.exp(-2.385) - numpy.exp(-2.39)))


@pytest.mark.parametrize("rate", [1.5, Rational(3, 2)])
def test_late_doses_do_not_overflow(rate):
    (x,) = solve_ode([[-rate]], [0], t, [sum(DiracDelta(t - 100 * n) for n in range(12))])
    assert sympy.lambdify(t, x)(numpy.array([1.0, 1101.0])) == pytest.approx(numpy.exp(-1.5))


def test_a_growing_pulse_leaves_no_rounding_behind():
    (x,) = solve_ode([[-0.5]], [0], t, [Piecewise((exp(5 * t), t < 1), (0, True))])
    assert float(x.subs(t, 40)) == pytest.approx((numpy.exp(5.5) - 1) / 5.5 * numpy.exp(-20), rel=1e-12)


def test_an_integral_runs_over_its_window_alone():
    (x,) = solve_ode([[0]], [0], t, [(Heaviside(t - 1) - Heaviside(t - 2)) / (3 - t)])
    assert [float(x.subs(t, s).evalf()) for s in (0, 5)] == pytest.approx([0, numpy.log(2)])


def test_an_integral_keeps_its_variable():
    (x,) = solve_ode([[-1]], [0], t, [exp(-(t**2))])
    (s,) = x.variables
    for moved in (x.subs(t, s), x.xreplace({t: s})):
        assert float(moved.subs(s, 1).evalf()) == pytest.approx(float(x.subs(t, 1).evalf()))


def test_a_square_wave_survives_storing():
    (x,) = solve_ode([[0]], [0], t, [sign(sin(t))])
    stored, _ = parse_answer(format_answer(x, "json"))
    assert float(stored.subs(t, 10).evalf()) == pytest.approx(4 * numpy.pi - 10)


@pytest.mark.parametrize("form", [{}, {"piecewise": True}, {"uniform": True}])
def test_a_sum_over_roots_as_forcing(form):
    (x,) = solve_ode([[-1]], [0], t, [expm(CUBIC, t, **form)[0, 2]], **form)
    rate = 2 if form else 4  # at 2 the two systems share the eigenvalue -1
    joined = Matrix([[0, 1, 0, 0], [0, 0, 1, 0], [-1, -rate, -2, 0], [1, 0, 0, -1]])
    assert not x.has(sympy.Integral)
    assert abs(number(x, {p: rate, t: 1}) - mpmath.expm(numeric(joined))[3, 2]) < 1e-14


def test_products_of_sums_over_roots():
    entry = expm(CUBIC.subs(p, 4), t)[0, 2]
    forcing = entry**2 + exp(t) * entry * Heaviside(t - 1)
    (x,) = solve_ode([[-1]], [0], t, [forcing])
    assert not x.has(sympy.Integral)
    assert_zero(Matrix([x.diff(t) + x - forcing]), {t: 2})
    assert_zero(Matrix([x.subs(t, 0), x.subs(t, 1 + Rational(1, 10**30)) - x.subs(t, 1)]))


def test_cases_of_a_parameter():
    (x,) = solve_ode([[0]], [0], t, [Piecewise((sin(a * t) / a, sympy.Ne(a, 0)), (t, True))])
    assert (x.subs(a, 0), x.subs(a, 1)) == (t**2 / 2, 1 - cos(t))


def test_conditions():
    assert set(InitialValueProblem([[-p]], [0], t, [exp(-q * t) * Heaviside(a * t - 1)]).nonzero()) == {
        a,
        p - q,
    }


@pytest.mark.parametrize(
    ("forcing", "message"),
    [(DiracDelta(t) ** 2, "no meaning"), (DiracDelta(sin(t)), "can't list"), (DiracDelta(t) / t, "no value")],
)
def test_refusals(forcing, message):
    with pytest.raises(CliffsymError, match=message):
        solve_ode([[-1]], [0], t, [forcing])
