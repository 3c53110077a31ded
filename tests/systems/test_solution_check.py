"""The self-check confirms right solutions, and refuses each kind of wrong one."""

import pytest
import sympy
from reference import t
from sympy import Derivative, DiracDelta, Heaviside, Integral, Piecewise, Sum, exp, floor, oo, sin

from cliffsym import CliffsymError, discretize, expm, solve_ode
from cliffsym.matrix_types.entries import read_entries
from cliffsym.systems.checks.sampling import check_noise
from cliffsym.systems.checks.solutions import Definition, check_solution

f, u = sympy.symbols("f u", cls=sympy.Function)
k, s = sympy.symbols("k s", positive=True)
n = sympy.Symbol("n", integer=True)
x, decay = f(t), f(t).diff(t) + k * f(t)
CAPACITY = Piecewise((1, t < 1), (2, True))
CUBIC = [[0, 1, 0], [0, 0, 1], [-1, -k, -2]]
THIRD_ORDER = x.diff(t, 3) + 2 * x.diff(t, 2) + k * x.diff(t) + x


def confirms(equation, conditions, solution, digits=None, period=None):
    given = [equation, *conditions]
    return check_solution(
        Definition(t, sympy.S.Zero, [equation], conditions, given, digits, 3, {f: solution}, period)
    )


def dose(time):
    return exp(-k * (t - time)) * Heaviside(t - time, 1)


@pytest.mark.parametrize(
    ("equation", "conditions", "right", "wrong"),
    [
        (decay, [f(0) - 1], exp(-k * t), exp(-k * t) * (1 + t / 10**20)),
        (decay, [f(0) - 1], exp(-k * t), 2 * exp(-k * t)),
        (decay - DiracDelta(t), [f(0)], dose(0), 0 * t),
        (decay - DiracDelta(t - 5), [f(0)], dose(5), dose(5) / 2),
        (decay - DiracDelta(t - 5), [f(0)], dose(5), dose(5) + dose(900)),
        (x.diff(t) - Heaviside(t + 2), [f(0)], Piecewise((-2, t < -2), (t, True)), t),
        (
            x.diff(t) - Sum(DiracDelta(t - 3 * n), (n, 0, oo)),
            [f(0)],
            sympy.Max(0, floor(t / 3) + 1),
            Heaviside(t, 1),
        ),
        (Derivative(CAPACITY * x, t), [f(0) - 1], 1 / CAPACITY, t**0),
        (x.diff(t, 2) - x, [f(0) - 1, f(oo)], exp(-t), sympy.cosh(t)),
        (x.diff(t, 2), [f(0), Derivative(k * x, t).subs(t, s) - 1], t / k, t),
        (
            decay - u(t),
            [f(0)],
            Integral(exp(k * (s - t)) * u(s), (s, 0, t)),
            Integral(exp(k * (t - s)) * u(s), (s, 0, t)),
        ),
    ],
)
def test_right_and_wrong(equation, conditions, right, wrong):
    assert confirms(equation, conditions, right)
    with pytest.raises(CliffsymError, match="fails its numerical check"):
        confirms(equation, conditions, wrong)


@pytest.mark.parametrize("form", [{}, {"piecewise": True}, {"uniform": True}])
def test_sums_over_roots(form):
    entries = expm(CUBIC, t, **form)
    assert confirms(THIRD_ORDER, [f(0) - 1], entries[0, 0])
    with pytest.raises(CliffsymError):
        confirms(THIRD_ORDER + x / 1000, [], entries[0, 0])


def test_floats_may_be_rounded_but_not_wrong():
    equation = x.diff(t) + x / 3
    assert confirms(equation, [f(0) - 1], exp(-t / 3.0), digits=15)
    with pytest.raises(CliffsymError):
        confirms(equation, [f(0) - 1], exp(-0.3333 * t), digits=15)


def test_a_periodic_solution_must_close():
    equation, period = decay - DiracDelta(t), sympy.S(2)
    assert confirms(equation, [], exp(-k * t) / (1 - exp(-2 * k)), period=period)
    with pytest.raises(CliffsymError):
        confirms(equation, [], exp(-k * t), period=period)


def test_noise():
    A, Q = [[0, 1], [-k, -1]], [[0, 0], [0, 1]]
    right = {(i, j, 0): value for (i, j), value in discretize(A, [0, 1], t, noise=Q)[2].todok().items()}
    assert check_noise(read_entries(A), read_entries(Q), t, right)
    with pytest.raises(CliffsymError):
        check_noise(read_entries(A), read_entries(Q), t, right | {(0, 1, 0): -right[0, 1, 0]})


def test_a_faulty_solver_gives_no_answer(monkeypatch):
    monkeypatch.setattr("cliffsym.systems.responses.gate", lambda lag, *_: Heaviside(lag - 1))
    with pytest.raises(CliffsymError, match="fails its numerical check"):
        solve_ode([[-1]], [0], t, [sin(t) * Heaviside(t - 2)])
