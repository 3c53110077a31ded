import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_close, by_eigenvalues, numeric, t
from sympy import I, Matrix, Rational, cos, cosh, exp, rot_axis1, rot_axis2, rot_axis3, sin, sinh

from cliffsym import CliffsymError, expm, funm, logm, powm, solve_ode, sqrtm

x, y = sympy.symbols("x y", real=True)
p, q, r = sympy.symbols("p q r", positive=True)
n = sympy.Symbol("n", integer=True)
ANGLES = st.integers(-70, 70).map(lambda tenths: Rational(2 * tenths + 1, 20))


def boost(a):
    return Matrix([[cosh(a), sinh(a)], [sinh(a), cosh(a)]])


TURNS = [
    boost(x) * boost(y) * p,
    rot_axis3(x) * rot_axis3(y),
    rot_axis3(x) * rot_axis2(y) * rot_axis1(t),
    Matrix([[cos(x), exp(I * y) * sin(x)], [-exp(-I * y) * sin(x), cos(x)]]),
    Matrix([[exp(I * x) * cos(y), exp(I * t) * sin(y)], [-exp(-I * t) * sin(y), exp(-I * x) * cos(y)]]),
    Matrix([[2 * cos(x), -1], [1, 0]]),
    Matrix([[2 * x, -1], [1, 0]]),
]


@pytest.mark.parametrize("A", TURNS)
def test_logarithms_and_powers_hold_on_every_turn(A):
    answers = {mpmath.log: logm(A), mpmath.sqrt: sqrtm(A), lambda z: z**-3: powm(A, n).subs(n, -3)}

    @settings(max_examples=3)
    @given(ANGLES, ANGLES, ANGLES)
    def holds(u, v, w):
        point = {x: u, y: v + Rational(1, 7), t: w, p: 2}
        for function, answer in answers.items():
            assert_close(answer, A, by_eigenvalues(function), point, digits=20, entries=2)

    holds()


def test_the_forms_are_a_textbooks():
    assert logm(boost(x) * boost(y)) == Matrix([[0, x + y], [x + y, 0]]) and powm(boost(x), y) == boost(x * y)
    assert powm(rot_axis3(x) * rot_axis3(y), n) == rot_axis3(n * (x + y))
    assert powm([[cos(x) + y * sin(x), sin(x)], [-(1 + y**2) * sin(x), cos(x) - y * sin(x)]], n)[1] == sin(
        n * x
    )
    assert logm(TURNS[2]).diagonal().is_zero_matrix and not logm(TURNS[2]).has(sympy.log)
    assert powm([[2 * x, -1], [1, 0]], n)[1, 0] == sin(n * sympy.acos(x)) / sympy.sqrt(1 - x**2)


def test_decaying_modes_do_not_overflow():
    A = Matrix([[-p - q, r], [q, -r]])
    values = {p: Rational(1, 20), q: 4, r: 1}
    with mpmath.workdps(40):
        right = numpy.array(mpmath.expm(mpmath.matrix(A.subs(values).tolist()) * 336).tolist(), float)
    assert numpy.allclose(sympy.lambdify((t, p, q, r), expm(A, t))(336.0, 0.05, 4.0, 1.0), right, 1e-12, 0)
    assert numpy.allclose(sympy.lambdify(t, expm(A.subs(values), t))(336.0), right, 1e-12, 0)
    assert sympy.limit(solve_ode(A, [0, 0], t, [1, 0])[1], t, sympy.oo).subs(values) == 80


@pytest.mark.parametrize(
    ("call", "function"),
    [
        (logm, mpmath.log),
        (sqrtm, mpmath.sqrt),
        (lambda A, **form: powm(A, Rational(-2, 3), **form), lambda z: z ** (-mpmath.mpf(2) / 3)),
        (lambda A, **form: funm(A, sin, **form), mpmath.sin),
    ],
)
def test_the_uniform_form_holds_where_eigenvalues_meet(call, function):
    A = Matrix([[p, 1], [x, q]])
    answer = call(A, uniform=True)
    assert_close(answer, A, by_eigenvalues(function), {p: 2, q: 3, x: -5})
    assert_close(answer, A, lambda _: numeric(call(A.subs({p: 2, q: 2, x: 0}))), {p: 2, q: 2, x: 0})
    with pytest.raises(CliffsymError, match="no branches"):
        call(A, uniform=True, piecewise=True)
