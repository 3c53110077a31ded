import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_zero, t
from sympy import Heaviside, I, Matrix, Rational, cos, exp, sin

from cliffsym import CliffsymError, expm, solve_ode
from cliffsym.strategies import matrices

p, q, w = sympy.symbols("p q w", positive=True)
FUNCTIONS = st.sampled_from([t, cos(t), exp(-t), 1 / (1 + t), t * exp(-(t**2)), Heaviside(t - 1)])


def assert_solves(A, forcing=(0, 0), point=None, **form):
    x, point = solve_ode(A, [1, 2], t, list(forcing), **form), point or {}
    assert not x.has(sympy.Integral)
    assert_zero(x - Matrix([1, 2]), point | {t: 0})
    assert_zero(x.diff(t) - A * x - Matrix(forcing), point | {t: Rational(7, 5)})


@settings(max_examples=3)
@given(
    st.sampled_from([[[0, 1], [-1, 0]], [[1, 1], [0, 1]], [[1, 2], [1, 0]]]).map(Matrix), FUNCTIONS, FUNCTIONS
)
def test_commuting(M, f, g):
    assert_solves(f * M + g * M**2)


@settings(max_examples=5)
@given(matrices("R", size=2), st.sampled_from([[[0, 1], [-1, 0]], [[0, 1], [0, 0]], [[1, 0], [0, -2]]]))
def test_rotating(M, K):
    assert_solves((expm(K, t) * M * expm(K, -t)).expand())


@pytest.mark.parametrize("form", [{}, {"piecewise": True}, {"uniform": True}])
def test_the_driven_qubit(form):
    A = -I * Matrix([[p, q * exp(-I * w * t)], [q * exp(I * w * t), -p]])
    assert_solves(A, point={p: 1, q: 2, w: 3}, **form)


def test_forcing():
    assert_solves(Matrix([[-p, 0], [exp(-w * t), -q]]), (1, Heaviside(t - 1)), {p: 1, q: 2, w: 3})
    assert_solves(Matrix([[-cos(t), 0], [0, -1 / (1 + t)]]), (cos(t), t))


def test_formulas():
    turning = solve_ode([[-t, cos(t)], [-cos(t), -t]], [1, 0], t)
    assert turning == exp(-(t**2) / 2) * Matrix([cos(sin(t)), -sin(sin(t))])
    related = solve_ode([[0, t * (sin(t) ** 2 + cos(t) ** 2)], [t, 0]], [1, 0], t)
    assert related[0] == sympy.cosh(t**2 / 2)


@pytest.mark.parametrize("form", [{}, {"uniform": True}])
@pytest.mark.parametrize(
    ("A", "forcing"),
    [
        ([[-p, 0], [p, -1 / (1 + t)]], (0, q)),
        ([[0, 1], [p / (1 + t) ** 2, -1 / (1 + t)]], (0, sympy.log(1 + t))),
        ([[0, 1], [-q, -p * Heaviside(t - w)]], (0, 1)),
    ],
)
def test_triangular_euler_and_intervals(A, forcing, form):
    assert_solves(Matrix(A), forcing, {p: 3, q: 5, w: 1}, **form)


def test_switches_in_either_order():
    A, one = Matrix([[0, Heaviside(t - p)], [Heaviside(t - q), 0]]), Rational(1)
    x = solve_ode(A, [1, 1], t)
    last = expm([[0, 1], [1, 0]], one)
    assert (x.subs({p: 1, q: 2, t: 3}) - last * Matrix([2, 1])).expand().is_zero_matrix
    assert (x.subs({p: 2, q: 1, t: 3}) - last * Matrix([1, 2])).expand().is_zero_matrix


def test_a_frequency_of_zero():
    a = sympy.Symbol("a", real=True)
    assert solve_ode([[cos(a * t)]], [1], t, piecewise=True)[0].subs(a, 0) == exp(t)


@pytest.mark.parametrize(
    ("A", "message"),
    [
        ([[0, 1], [cos(t), 0]], "don't commute"),
        ([[1 / t]], "no integral"),
        ([[sympy.DiracDelta(t)]], "impulse"),
    ],
)
def test_refusals(A, message):
    with pytest.raises(CliffsymError, match=message):
        solve_ode(A, [1] * len(A), t)
