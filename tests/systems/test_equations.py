import mpmath
import pytest
import sympy
from hypothesis import assume, given, settings
from reference import assert_zero, number, t
from sympy import DiracDelta, Eq, Heaviside, Matrix, Rational, cos, exp, pi, sin

from cliffsym import CliffsymError, dsolve
from cliffsym.strategies import matrices
from cliffsym.systems.equations import DifferentialEquations

f, g = sympy.symbols("f g", cls=sympy.Function)
x, y = f(t), g(t)
p = sympy.Symbol("p", positive=True)
a, b, C1, C2 = sympy.symbols("a b C1 C2")


def slope(time, order=1):
    return x.diff(t, order).subs(t, time)


@settings(max_examples=8)
@given(matrices("R", size=2), matrices("R", size=2), matrices("R", size=2))
def test_the_residual_is_zero_under_any_mass_matrix(M, C, K):
    s, u = sympy.Symbol("s"), Matrix([x, y])
    determinant = (M * s**2 + C * s + K).det(method="berkowitz").expand()
    assume(determinant != 0)
    left = M * u.diff(t, 2) + C * u.diff(t) + K * u - Matrix([cos(t), t])
    solution = Matrix([equation.rhs for equation in dsolve(left, [x, y])])
    constants = sorted(solution.free_symbols - {t}, key=str)
    assert len(constants) == sympy.degree(determinant, s)
    found = solution.subs({c: n + 2 for n, c in enumerate(constants)})
    assert_zero(
        M * found.diff(t, 2) + C * found.diff(t) + K * found - Matrix([cos(t), t]), {t: Rational(1, 3)}, 20
    )


def test_a_cubic():
    found = dsolve(
        x.diff(t, 3) + 2 * x.diff(t, 2) + p * x.diff(t) + x, x, ics={f(0): 1, slope(0): 0, slope(0, 2): 0}
    )
    truth = mpmath.expm(mpmath.matrix([[0, 1, 0], [0, 0, 1], [-1, -4, -2]]))[0, 0]
    assert found.lhs == x and abs(number(found.rhs, {t: 1, p: 4}) - truth) < 1e-14


def test_derivatives_on_both_sides():
    found = dsolve([Eq(x.diff(t), y), Eq(y.diff(t) + x.diff(t), -x)], ics={f(0): 1, g(0): 0})
    truth = mpmath.expm(mpmath.matrix([[0, 1], [-1, -1]]))
    assert all(abs(number(e.rhs, {t: 1}) - truth[row, 0]) < 1e-14 for row, e in enumerate(found))


@pytest.mark.parametrize(
    ("equation", "ics", "right"),
    [
        (x.diff(t, 2) + x, None, C1 * cos(t) + C2 * sin(t)),
        (x.diff(t) - C1, None, C1 * t + C2),
        (x.diff(t) - x, {f(0): f(0)}, f(0) * exp(t)),
        (x.diff(t, 2) + x, {f(a): 0, slope(a): b}, b * sin(t - a)),
        (x.diff(t, 2) + p**2 * x, {f(0): 0, f(1): 1}, sin(p * t) / sin(p)),
        (x.diff(t, 2) + x, {f(0): 0, f(pi): 0}, C1 * sin(t)),
        (x.diff(t) - x, {slope(0, 2): 3}, 3 * exp(t)),
        (x.diff(t) + x - t, {f(0): f(1)}, t - 1 + exp(-t) / (1 - exp(-1))),
        (x.diff(t) - DiracDelta(t - 1), {f(1): 2}, 2 + Heaviside(t - 1, 1)),
        (x.diff(t, 2) - DiracDelta(t - 1, 1), {f(0): 0, f(1): 0}, Heaviside(t - 1, 1)),
        (t * x.diff(t) - a * x, None, C1 * t**a),
        (sympy.Derivative(exp(t) * x, t) - 1, {f(0): 0}, t * exp(-t)),
        (x.diff(t) + 0.5 * x, {f(2000): 1}, exp(1000 - t / 2)),
    ],
)
def test_formulas(equation, ics, right):
    assert sympy.simplify(dsolve(equation, ics=ics).rhs - right) == 0


def test_shapes():
    u = Matrix([x, y])
    assert dsolve([x.diff(t)]) == [Eq(x, C1)] and dsolve(x.diff(t), func=x) == Eq(x, C1)
    assert [e.lhs for e in dsolve(Eq(u.diff(t), Matrix([y, x])), [y, x])] == [y, x]


def test_elimination_keeps_the_impulse_of_a_jump():
    assert dsolve([x.diff(t) - y, x - sympy.Piecewise((0, t < 1), (3, True))])[1].rhs == 3 * DiracDelta(t - 1)


@pytest.mark.parametrize("form", ["piecewise", "uniform"])
def test_boundary_values_at_a_special_parameter(form):
    found = dsolve(x.diff(t, 2) + a * x, ics={f(0): 0, f(2): 1}, **{form: True})
    assert found.rhs.subs({a: 0, t: 1}).doit() == Rational(1, 2)


def test_a_boundary_layer_in_decimals():
    found = dsolve(x.diff(t, 2) - 1e4 * x, ics={f(0): 1, f(1): 0})
    assert float(found.rhs.subs(t, 0.5) * exp(50)) == pytest.approx(1)


def test_conditions():
    assert DifferentialEquations(a * x.diff(t) + x).nonzero() == [a]
    assert DifferentialEquations(x.diff(t, 2) + p**2 * x, ics={f(0): 0, f(1): 1}).nonzero() == [sin(p)]


@pytest.mark.parametrize(
    ("equations", "ics", "message"),
    [
        (x.diff(t) + sin(x), None, r"term sin\(f\(t\)\) is not linear"),
        (x.diff(t) - f(t - 1), None, r"term f\(t - 1\)"),
        ([(x + y).diff(t) - x, 2 * (x + y).diff(t) - 2 * x], None, r"don't determine Derivative\(g"),
        ([x.diff(t) - t, x.diff(t) + t], None, "contradict"),
        (x.diff(t, 2) + x, {f(0): 0, f(pi): 1}, "no solution meets"),
        (x.diff(t), {g(0): 1}, "on none of"),
        (x.diff(t), {f(0): t}, "depends on t"),
        (x.diff(t), {f(sympy.I): 0}, "give a real time"),
        (x.diff(t) + y.diff(t), None, "more differentiated functions"),
        (x.diff(t) + sympy.Symbol("t"), None, "another symbol"),
        (False, None, "in place of =="),
    ],
)
def test_refusals(equations, ics, message):
    with pytest.raises(CliffsymError, match=message):
        dsolve(equations, ics=ics)
