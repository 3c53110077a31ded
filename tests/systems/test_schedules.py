"""Doses and pulses that repeat, and periodic solutions."""

import pytest
import sympy
from reference import number, t
from sympy import DiracDelta, Heaviside, Mod, Piecewise, Rational, Sum, cos, exp, oo, pi, sin, sqrt

from cliffsym import CliffsymError, dsolve, format_answer, parse_answer, periodic_solution, solve_ode

k, q, T = sympy.symbols("k q T", positive=True)
n, last = sympy.Symbol("n", integer=True), sympy.Symbol("last", integer=True, positive=True)
f = sympy.Function("f")
ORAL = [[-k, 0], [k, -q]]
FORMS = [{}, {"piecewise": True}, {"uniform": True}]


def in_doubles(value, **point):
    module = {}
    exec(format_answer(value, "python"), module)
    return module["answer"](**point)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("end", [oo, last])
def test_old_doses_count(end, form):
    (x,) = solve_ode([[-k]], [0], t, [Sum(DiracDelta(t - n * T), (n, 0, end))], **form)
    assert x.has(Sum) == (bool(form) or end is last)
    right = float(sum(exp(Rational(12 * j - 500, 10)) for j in range(42)))
    stored, _ = parse_answer(format_answer(x, "json"))
    assert float(stored.subs({k: Rational(1, 10), T: 12, t: 500, last: 60}).evalf()) == pytest.approx(right)
    more = {"last": 60} if end is last else {}
    assert in_doubles(x, k=0.1, T=12.0, t=500.0, **more) == pytest.approx(right)


@pytest.mark.parametrize("end", [2, oo])
def test_a_first_dose_at_a_positive_time(end):
    equation = f(T).diff(T) + f(T) - Sum(DiracDelta(T - 2 * n), (n, 0, end))
    assert abs(number(dsolve(equation, ics={f(0): 0}).rhs, {T: 1}) - number(exp(-1))) < 1e-30


@pytest.mark.parametrize("form", [{}, {"uniform": True}])
def test_pulses_before_the_start(form):
    (x,) = solve_ode([[0]], [0], t, [Piecewise((1, Mod(t, 4) < 1), (0, True))], **form)
    assert [x.subs(t, time).doit() for time in (-7, Rational(-7, 2), 9)] == [-1, Rational(-1, 2), 3]


def test_two_doses_a_day():
    hour = sympy.Symbol("hour")
    (x,) = solve_ode([[-1]], [0], t, [Sum(DiracDelta(t - 24 * n - 8 * hour), (hour, 0, 1), (n, 0, oo))])
    assert not x.has(Sum) and abs(number(x, {t: 25}) - number(exp(-1) + exp(-17) + exp(-25))) < 1e-30


def test_an_integral_over_even_hours():
    (x,) = solve_ode([[0]], [0], t, [Piecewise((1, sympy.Eq(Mod(sympy.floor(t), 2), 0)), (0, True))])
    assert float(x.subs(t, Rational(5, 2)).evalf()) == pytest.approx(1.5)


def test_a_term_of_a_sum_may_resonate():
    (x,) = solve_ode([[-2]], [0], t, [Sum(exp(-n * t), (n, 1, last))])
    right = 2 * exp(-4) + sum((exp(-4) - exp(-2 * j)) / (j - 2) for j in (1, 3))
    assert abs(number(x, {t: 2, last: 3}) - number(right)) < 1e-30


def test_a_narrow_pulse_is_not_missed():
    (x,) = solve_ode([[-1]], [0], t, [1 + exp(-5000 * (t - 5) ** 2)])
    right = 1 - exp(-8) + sqrt(pi / 5000) * exp(Rational(1, 20000) - 3)
    assert abs(number(x, {t: 8}) - number(right)) < 1e-30


def test_long_after_a_pulse():
    for rate, form in ((k, {"uniform": True}), (1.0, {})):
        (x,) = solve_ode([[-rate]], [0], t, [1 - Heaviside(t - 1)], **form)
        point = {"k": 1.0} if form else {}
        assert in_doubles(x, t=60.0, **point) == pytest.approx(float(exp(-59) - exp(-60)), rel=1e-12, abs=0)


@pytest.mark.parametrize("lag", [T, sympy.Symbol("T", real=True)])
def test_the_derivative_by_a_lag_holds_no_impulse(lag):
    slope = solve_ode(ORAL, [0, 0], t, [DiracDelta(t - lag), 0])[1].diff(lag)
    # At the switch it is the mean of 0 before and -k after.
    assert not slope.has(DiracDelta) and slope.subs({k: 2, q: 1, lag: 1, t: 1}) == -1


def test_the_limit_and_the_transform_of_a_late_step():
    (x,) = solve_ode([[-k]], [0], t, [Heaviside(t - T)])
    assert sympy.limit(x, t, oo) == 1 / k and parse_answer(format_answer(x, "json"))[0] == x
    assert sympy.simplify(sympy.laplace_transform(x, t, q, noconds=True) - exp(-T * q) / (q * (q + k))) == 0


def test_repeated_oral_doses_as_in_the_textbook():
    book = k / (k - q) * (exp(-q * t) / (1 - exp(-q * T)) - exp(-k * t) / (1 - exp(-k * T)))
    for doses in (DiracDelta(t), Sum(DiracDelta(t - n * T), (n, 1, oo))):
        found = periodic_solution(ORAL, t, [doses, 0], T)[1]
        assert sympy.simplify(found - book) == 0 and sympy.count_ops(found) < 1.5 * sympy.count_ops(book)


@pytest.mark.parametrize("form", FORMS[1:])
def test_periodic_at_equal_rates(form):
    found = periodic_solution(ORAL, t, [DiracDelta(t), 0], 2, **form)[1]
    right = sum((1 + 2 * j) * exp(-1 - 2 * j) for j in range(50))
    assert abs(number(found, {k: 1, q: 1, t: 1}) - number(right)) < 1e-30


def test_a_periodic_wave_leaves_no_exponential():
    found = periodic_solution([[-k]], t, [cos(q * t)], 2 * pi / q)[0]
    assert sympy.simplify(found - (k * cos(q * t) + q * sin(q * t)) / (k**2 + q**2)) == 0
    assert not found.has(exp)


@pytest.mark.parametrize(
    ("A", "forcing", "period", "message"),
    [
        ([[-k, 0], [k, 0]], [DiracDelta(t), 0], T, "eigenvalue 0"),
        ([[0, 1], [-1, 0]], [0, DiracDelta(t)], 2 * pi, "eigenvalue I"),
        ([[k]], [1], 1, "eigenvalue k grows"),
        ([[cos(t)]], [1], 2 * pi, "eigenvalue 1"),
        ([[-1]], [DiracDelta(t - 2)], 2, "next period"),
        ([[-1]], [1], -1, "not a positive"),
    ],
)
def test_refusals(A, forcing, period, message):
    with pytest.raises(CliffsymError, match=message):
        periodic_solution(A, t, forcing, period)


def test_a_billion_doses_are_not_added_one_by_one():
    (amount,) = solve_ode([[-1]], [0], t, [Sum(DiracDelta(t - n), (n, 1, 10**9))])
    with pytest.raises(CliffsymError, match="end it sooner"):
        amount.subs(t, 3).evalf()


def test_a_forcing_that_jumps_at_the_cut_of_a_root():
    (amount,) = solve_ode([[0]], [0], t, [sqrt(exp(4 * sympy.I * t))])
    right = (2 * sympy.I - 1 - exp(14 * sympy.I / 5)) / (2 * sympy.I)
    assert complex(amount.subs(t, Rational(7, 5)).evalf()) == pytest.approx(complex(right))
