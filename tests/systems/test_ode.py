import numpy
import pytest
import scipy.integrate
import scipy.linalg
import scipy.signal
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex, assert_zero, load, read, rows, some_point, t
from sympy import Matrix, cos, exp, sin

from cliffsym import CliffsymError, QuaternionMatrix, discretize, format_answer, solve_ode
from cliffsym.strategies import matrices

a, w = sympy.symbols("a w", positive=True)
CASES = load("reported_matrices")
SIGNALS = st.sampled_from(
    [0, 1, a, t, t**2 - 1, exp(t), exp(-a * t), sin(t), cos(2 * t + 1), sympy.cosh(t), 2**t, sin(t) ** 2]
)


def assert_solves(x, A, x0, forcing):
    point = some_point(as_complex(x).free_symbols | as_complex(A).free_symbols | {t, a})
    assert not x.has(sympy.Integral)
    assert_zero(x.subs(point | {t: 0}) - x0.subs(point))
    assert_zero(x.diff(t) - A * x - forcing, point)


@settings(max_examples=8)
@given(matrices("R", max_size=3) | matrices("C", max_size=2), st.data())
def test_the_residual_is_zero(A, data):
    forcing = Matrix([data.draw(SIGNALS) * data.draw(SIGNALS) if row < 2 else 0 for row in range(A.rows)])
    x0 = Matrix(sympy.symbols(f"x:{A.rows}"))
    x = solve_ode(A, x0, t, forcing)
    assert_solves(x, A, x0, forcing)
    assert x.has(sympy.I) <= A.has(sympy.I)


def test_quaternionic():
    A, x0 = QuaternionMatrix([["i", 1], [0, "j"]]), QuaternionMatrix([["k"], [a]])
    forcing = QuaternionMatrix([[[0, 0, cos(t), 0]], [1]])
    assert_solves(solve_ode(A, x0, t, forcing), A, x0, forcing)


@pytest.mark.parametrize("name", ["lorentz-force", "rlc-circuit"])
def test_reported(name):
    case = CASES[name]
    A = Matrix(rows(case))
    x0 = Matrix([read(text, case) for text in case["x0"]] if "x0" in case else sympy.symbols("v1:4"))
    forcing = Matrix([read(text, case) for text in case.get("forcing", ["0"] * A.rows)])
    assert_solves(solve_ode(A, x0, t, forcing), A, x0, forcing)


def test_resonance():
    A = [[0, 1], [-(w**2), 0]]
    assert solve_ode(A, [0, 0], t, [0, cos(w * t)])[0] == t * sin(w * t) / (2 * w)
    assert solve_ode(A, [0, 0], t, [0, cos(a * t)], piecewise=True)[0].subs(a, w) == t * sin(w * t) / (2 * w)


def test_other_forcing_leaves_an_integral():
    f = sympy.Function("f")
    (x,) = solve_ode([[-1]], [2], t, [f(t) + 1])
    assert x.has(sympy.Integral)
    assert sympy.simplify(x.replace(f, sin).doit() - solve_ode([[-1]], [2], t, [sin(t) + 1])[0]) == 0


@pytest.mark.parametrize(
    ("A", "forcing"),
    [
        ([[0]], 1 / (1 + t)),
        ([[-1]], 1 / (1 + exp(-t))),
        ([[0, 1], [-1, 0]], sympy.tan(t)),
        ([[1]], exp(t) * sympy.sqrt(t + 1)),
    ],
)
def test_an_elementary_integral_is_written_out(A, forcing):
    x0, column = sympy.ones(len(A), 1), Matrix([0] * (len(A) - 1) + [forcing])
    assert_solves(solve_ode(A, x0, t, column), Matrix(A), x0, column)


@pytest.mark.parametrize("forcing", [t**a, sympy.sqrt(t), 1 / (t**4 + a * t + w), exp(-1 / (1 + t))])
def test_the_search_for_an_integral_ends(forcing):
    assert solve_ode([[-3]], [0], t, [forcing]).has(sympy.Integral)


def test_matrices_as_start_and_forcing():
    A, x0, forcing = (
        Matrix([[-1, 0], [1, -2]]),
        Matrix([[1, 0, 2], [0, 3, a]]),
        Matrix([[0, t, 0], [1, 0, 0]]),
    )
    assert_solves(solve_ode(A, x0, t, forcing), A, x0, forcing)
    with pytest.raises(CliffsymError, match="3 columns and the forcing 1"):
        solve_ode(A, x0, t, [1, 0])


def test_state_space_objects():
    system = scipy.signal.StateSpace([[-2]], [[4]], [[1]], [[0]])
    assert discretize(system, t) == discretize(system, dt=t) == discretize(system.A, system.B, t)
    with pytest.raises(CliffsymError, match="is discrete"):
        solve_ode(system.to_discrete(1), [1], t)


def test_decimals():
    A, forcing = numpy.array([[0, 1, 0], [0, 0, 1], [-0.5, -1.2, -0.9]]), Matrix([0, 0, sin(1.5 * t)])
    x = solve_ode(A, numpy.array([1.0, 0, 0]), t, forcing)
    truth = scipy.integrate.solve_ivp(
        lambda s, y: A @ y + [0, 0, numpy.sin(1.5 * s)], (0, 2), [1, 0, 0], rtol=1e-11, atol=1e-12
    )
    assert numpy.allclose(numpy.array(x.subs(t, 2), float).ravel(), truth.y[:, -1], atol=1e-9)


@settings(max_examples=15)
@given(matrices("R", max_size=3))
def test_discretize_agrees_with_scipy(A):
    size, array = A.rows, numpy.array(A, float)
    B, Q = numpy.arange(2 * size).reshape(size, 2), numpy.eye(size, dtype=int) + 1
    Ad, Bd, Qd = (numpy.array(m.subs(t, sympy.S(1) / 2).evalf(), float) for m in discretize(A, B, t, noise=Q))
    expected = scipy.signal.cont2discrete((array, B, numpy.eye(size), 0 * B), 0.5)
    van_loan = scipy.linalg.expm(numpy.block([[-array, Q], [0 * Q, array.T]]) / 2)
    assert numpy.allclose(Ad, expected[0]) and numpy.allclose(Bd, expected[1])
    assert numpy.allclose(Qd, expected[0] @ van_loan[:size, size:])


def test_the_constant_velocity_model():
    assert discretize([[0, 1], [0, 0]], [0, 1], t, noise=[[0, 0], [0, a]]) == (
        Matrix([[1, t], [0, 1]]),
        Matrix([t**2 / 2, t]),
        a * Matrix([[t**3 / 3, t**2 / 2], [t**2 / 2, t]]),
    )
    assert discretize([[sympy.I * w]], [1], t, noise=[[a]])[2] == Matrix([[a * t]])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: solve_ode([[0, 1], [t, 0]], [1, 0], t), "does not solve"),
        (lambda: solve_ode([[0, 1], ["t", 0]], [1, 0], t), "does not solve"),
        (lambda: solve_ode([[1]], [t], t), "x0 depends on t"),
        (lambda: solve_ode([[1]], [1], 2), "not a symbol"),
        (lambda: solve_ode([[1]], [1, 2], t), "give 1 entries"),
        (lambda: solve_ode([[1]], [1], t, [sympy.Symbol("t")]), "another symbol named t"),
        (lambda: discretize([[1]], [[1], [2]], t), "give 1 rows"),
        (lambda: discretize([[1]], [1], t, noise=sympy.eye(2)), "noise"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(CliffsymError, match=message):
        action()


HALF = sympy.S.Half


@pytest.mark.parametrize(
    ("forcing", "stop", "area"),
    [
        (exp(sympy.Piecewise((0, t < 1), (1, True))), 2, 1 + sympy.E),
        (2 ** sympy.Heaviside(t - HALF), 2, 7 * HALF),
        (cos(sympy.Piecewise((t, t < 1), (t - 1, True))), 2, 2 * sin(1)),
        (exp(sympy.floor(2 * t)), 1, (1 + sympy.E) / 2),
        (exp(sympy.sign(t + 1)), -3, -sympy.E - 2 / sympy.E),
    ],
)
def test_a_step_is_not_a_straight_line(forcing, stop, area):
    (x,) = solve_ode([[0]], [0], t, [forcing])
    assert abs(x.subs(t, stop).evalf(20) - area.evalf(20)) < 1e-15


def test_a_solution_with_an_integral_as_forcing():
    (x,) = solve_ode([[-2]], [0], t, solve_ode([[-1]], [0], t, [exp(-(t**2))]))
    assert abs(x.subs(t, 1).evalf() - 0.161046193055818) < 1e-12


@pytest.mark.parametrize(("piecewise", "rate"), [(False, 3), (True, 1)])
def test_a_cascade_is_the_joined_system(piecewise, rate):
    f = sympy.Function("f")
    (x,) = solve_ode([[-a]], [0], t, solve_ode([[-1]], [1], t, [f(t)]), piecewise=piecewise)
    joined = solve_ode([[-1, 0], [1, -rate]], [1, 0], t, [t, 0])[1]
    assert float(x.replace(f, lambda s: s).subs({a: rate, t: 1}).evalf()) == pytest.approx(
        float(joined.subs(t, 1))
    )


def test_nested_integrals_have_variables_of_their_own():
    (inner,) = solve_ode([[-1]], [0], t, [exp(-(t**2))])
    (x,) = solve_ode([[-2]], [0], t, [inner**2])
    module = {}
    exec(format_answer(x, "python"), module)
    truth = scipy.integrate.solve_ivp(
        lambda s, y: [numpy.exp(-s * s) - y[0], y[0] ** 2 - 2 * y[1]], (0, 1), [0, 0], rtol=1e-11, atol=1e-13
    )
    assert abs(module["answer"](1) - truth.y[1, -1]) < 1e-9


def test_a_solution_in_hyperbolic_functions_as_forcing():
    A, point = Matrix([[-a, 1], [2, -w]]), {a: 1, w: 4, t: 1}
    x = solve_ode(A, [0, 0], t, solve_ode(A, [1, 0], t))
    joined = numpy.kron(numpy.eye(2), numpy.array(A.subs(point), float)) + numpy.eye(4, k=-2)
    assert numpy.allclose(numpy.array(x.subs(point), float).ravel(), scipy.linalg.expm(joined)[2:, 0])
