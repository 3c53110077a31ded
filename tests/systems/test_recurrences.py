import numpy
import pytest
import scipy.linalg
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex, assert_zero
from sympy import Eq, Heaviside, KroneckerDelta, Matrix, Piecewise, Rational, cos, pi

from cliffsym import (
    CliffsymError,
    QuaternionMatrix,
    format_answer,
    parse_answer,
    rsolve,
    solve_recurrence,
    stability_conditions,
    stationary_covariance,
)
from cliffsym.strategies import matrices
from cliffsym.systems import covariance
from cliffsym.systems.recurrences.orbits import Orbit

n, m = sympy.Symbol("n", integer=True), sympy.Symbol("m", integer=True, positive=True)
p, q = sympy.symbols("p q", positive=True)
f, g = sympy.symbols("f g", cls=sympy.Function)
SMALL = st.integers(-2, 2)
FORCING = st.sampled_from(
    [
        *(0, 1, n**2, 2**n, n * (-1) ** n, cos(pi * n / 3), 1 / (n + 1)),
        *(KroneckerDelta(n, 0), KroneckerDelta(n, m), n * Heaviside(n - 2), Piecewise((1, n < m), (n, True))),
    ]
).map(sympy.S)


@settings(max_examples=10)
@given(st.data(), matrices("R", max_size=3, parts=SMALL))
def test_the_solution_is_that_of_stepping(data, A):
    state, forcing = (Matrix([data.draw(part) for _ in range(A.rows)]) for part in (SMALL, FORCING))
    solution = solve_recurrence(A, state, n, forcing).subs(m, 3)
    for step in range(6):
        assert_zero(solution.subs(n, step).doit() - state)
        state = A * state + forcing.subs({m: 3, n: step})


@settings(max_examples=12)
@given(st.lists(SMALL, min_size=1, max_size=3), FORCING, st.integers(0, 2), SMALL)
def test_a_scalar_recurrence_is_that_of_stepping(weights, forcing, origin, shift):
    order, forcing = len(weights), forcing.subs(m, 3)
    weights[0] = weights[0] or 3
    values = dict(enumerate(range(1, order + 1), origin))
    equation = Eq(f(n + order), sum(w * f(n + j) for j, w in enumerate(weights)) + forcing)
    solution = rsolve(equation.subs(n, n + shift), ics={f(j): v for j, v in values.items()})
    for j in range(origin, origin + 5):
        values[j + order] = sum(w * values[j + i] for i, w in enumerate(weights)) + forcing.subs(n, j)
        assert_zero(Matrix([solution.rhs.subs(n, j + 1).doit() - values[j + 1]]))


def test_conditions_at_two_ends():
    ruin, ics = Eq(f(n), p * f(n + 1) + (1 - p) * f(n - 1)), {f(0): 0, f(m): 1}
    ratio = Rational(3, 2)
    assert rsolve(ruin, ics=ics).rhs.subs({p: Rational(2, 5), m: 10, n: 4}) == (1 - ratio**4) / (
        1 - ratio**10
    )
    fair = rsolve(ruin, ics=ics, piecewise=True).rhs.subs({m: 10, n: 4}).subs(p, Rational(1, 2))
    assert fair == Rational(2, 5)
    assert rsolve(Eq(f(n), 1 + f(n + 1) / 2 + f(n - 1) / 2), ics={f(0): 0, f(m): 0}).rhs == n * (m - n)


def test_a_system_with_open_constants_and_an_unknown_input():
    u, equations = sympy.Function("u"), [Eq(f(n + 1), f(n) + g(n)), Eq(g(n), 2 * g(n - 1) + n)]
    first, second = (solution.rhs for solution in rsolve(equations))
    assert sympy.expand(first.subs(n, n + 1) - first - second) == 0 and len(first.free_symbols) == 3
    assert rsolve(f(n + 1) - 2 * f(n) - u(n), ics={f(0): 0}).rhs.subs(n, 2).doit() == 2 * u(0) + u(1)


def test_matrices_of_starts_floats_and_quaternions():
    A = [[0.5, 0.1], [0.2, 0.3]]
    powers = solve_recurrence(A, sympy.eye(2), n).subs(n, 5)
    assert numpy.allclose(numpy.array(powers, float), numpy.linalg.matrix_power(A, 5))
    turn = QuaternionMatrix([["1 + i + j"]])
    assert_zero(as_complex(solve_recurrence(turn, [1], n).subs(n, 3)) - as_complex(turn) ** 3)


def test_json_and_code():
    solution = solve_recurrence([[p, 0], [1, 0]], [1, 0], n, [q * Heaviside(n - 2, 1), 0])
    steady = stationary_covariance([[0, 1], [-p, -q]], sympy.diag(0, 1))
    for answer, values in ((solution, {n: 5, p: 3, q: 2}), (steady, {p: 3, q: 2})):
        right, module = answer.subs(values), {}
        assert parse_answer(format_answer(answer, "json"))[0].subs(values) == right
        exec(format_answer(answer, "python", name="answer"), module)
        assert numpy.allclose(module["answer"](*values.values()), numpy.array(right, float))


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: solve_recurrence([[n]], [1], n), "depends on the step"),
        (lambda: solve_recurrence([[1]], [1], 3), "no symbol"),
        (lambda: solve_recurrence([[1]], [1], n, [n**10**6]), "over 256 states"),
        (lambda: rsolve(f(n + 1) - n * f(n)), "depends on n"),
        (lambda: rsolve(f(n + 1) - f(n) ** 2), "not linear"),
        (lambda: rsolve(f(2 * n) - f(n)), "plus a whole number"),
        (lambda: rsolve(f(n + 10**9) - f(n)), "past the limit"),
        (lambda: rsolve(f(n + 1) - f(n), ics={f(0): 1, f(5): 2}), "no solution"),
        (lambda: stationary_covariance([[0, 1], [p, -1]], sympy.eye(2)), "eigenvalue"),
        (lambda: stationary_covariance([[-1]], sympy.eye(2)), "1 x 1"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(CliffsymError, match=message):
        action()


@settings(max_examples=12)
@given(matrices("R", max_size=3, parts=SMALL) | matrices("C", max_size=2, parts=SMALL), st.booleans())
def test_the_covariance_is_scipys(A, discrete):
    A, Q = (A / 9 if discrete else A - 9 * sympy.eye(A.rows)), A * A.H
    a, noise = (numpy.array(part, complex) for part in (A, Q))
    right = (
        scipy.linalg.solve_discrete_lyapunov(a, noise) if discrete else scipy.linalg.solve_lyapunov(a, -noise)
    )
    assert stability_conditions(A, discrete=discrete) == []
    for found in (A, A.evalf(), A * p):
        answer = stationary_covariance(found, Q, discrete=discrete).subs(p, 1)
        assert numpy.allclose(numpy.array(answer, complex), right, atol=1e-12)


def test_the_self_check_stops_a_spoilt_answer(monkeypatch):
    values, solved = Orbit.values, covariance._solved
    monkeypatch.setattr(Orbit, "values", lambda *parts: {0: values(*parts)[0] + 1})
    monkeypatch.setattr(covariance, "_solved", lambda equation: {0: solved(equation)[0] + 1})
    for action in (
        lambda: solve_recurrence([[p]], [1], n),
        lambda: rsolve(f(n + 1) - p * f(n)),
        lambda: stationary_covariance([[-p]], [[1]]),
    ):
        with pytest.raises(CliffsymError, match="fails its numerical check"):
            action()
