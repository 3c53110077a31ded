"""The oracle answers by a proof or by a point, and a ball encloses its value."""

import mpmath
import pytest
import sympy
from flint import acb
from sympy import Abs, I, Max, Rational, atan, cos, erf, erfc, exp, log, pi, sin, sqrt

from cliffsym import UndecidedError, expm, jordan_form, minpoly
from cliffsym.rings import oracle
from cliffsym.scalars.balls import ball, precision

a, s, t = sympy.symbols("a s t")
x = sympy.Symbol("x", real=True)
p = sympy.Symbol("p", positive=True)
DEGREE = pi / 180
MACHIN = atan(Rational(1, 2)) + atan(Rational(1, 3)) - pi / 4


@pytest.mark.parametrize(
    "value",
    [
        log(4) - 2 * log(2),
        (1 + I) ** 2 - 2 * I,
        sin(a) ** 2 + cos(a) ** 2 - 1,
        erf(p) + erfc(p) - 1,
        cos(37 * DEGREE) - sin(53 * DEGREE),
        a * (cos(DEGREE) * cos(40 * DEGREE) - sin(DEGREE) * sin(40 * DEGREE) - cos(41 * DEGREE)),
    ],
)
def test_zero_by_proof(value):
    assert oracle.is_zero(value) is True


@pytest.mark.parametrize(
    "value",
    [
        exp(Rational(1, 2**400)) - 1,
        cos(Rational(1, 10**1500)) - 1,
        Max(x - 5, 0),
        Abs(x) - x,
        sqrt(a**2) - a,
        a - sympy.conjugate(a),
        cos(37 * DEGREE) - sin(54 * DEGREE),
        sympy.zeta(3) - 1,
    ],
)
def test_not_zero_by_a_point(value):
    assert oracle.is_zero(value) is False


@pytest.mark.parametrize(
    "value", [MACHIN, Max(x - 10**9, 0), sympy.LambertW(MACHIN), sympy.Ci(1 + MACHIN) - sympy.Ci(1)]
)
def test_agreeing_samples_decide_nothing(value):
    assert oracle.is_zero(value) is None
    with pytest.raises(UndecidedError, match="can't tell"):
        oracle.is_zero_or_refuse(value)


@pytest.mark.parametrize(
    ("value", "verdicts"),
    [
        (exp(I) + exp(-I) - 3, (True, False, True)),
        (exp(I) + exp(-I), (True, True, False)),
        (-3 - I / 10**400, (False, False, False)),
        (log(4) - 2 * log(2), (True, False, True)),
        (p**2 - 2 * p + 2, (True, True, False)),
        (-(x**2), (True, False, True)),
        (a, (False, False, False)),
        (-1 + I * MACHIN, (None, False, None)),
    ],
)
def test_real_positive_and_on_the_cut(value, verdicts):
    assert (oracle.is_real(value), oracle.is_positive(value), oracle.is_on_cut(value)) == verdicts


@pytest.mark.parametrize("function", [log, sqrt])
def test_a_ball_beside_the_cut_holds_the_value_below_it(function):
    argument = -2 + I * (cos(Rational(1, 10**30)) - 1)
    with precision(64):
        assert ball(function(argument)).imag.lower() < -1


@pytest.mark.parametrize(
    "name",
    ["erfc", "erfi", "factorial", "loggamma", "airyai", "airybi", "Si", "Shi", "Ei", "Ci", "acot", "acos"],
)
@pytest.mark.parametrize("z", [Rational(-7, 3), Rational(7, 3), Rational(1, 3) - I])
def test_balls_take_sympys_branches(name, z):
    value = getattr(sympy, name)(z, evaluate=False)
    with precision(64):
        found = ball(value)
        assert abs(found - acb(complex(value.evalf(20)))) < 1e-8


@pytest.mark.parametrize("u", [37 * DEGREE, pi / 97, 1000 * pi / 1001])
def test_cos_and_sin_of_any_constant_angle_are_related(u):
    reflection = [[cos(u), sin(u), 0], [sin(u), -cos(u), 0], [0, 0, 1]]
    assert minpoly(reflection, s).as_expr() == s**2 - 1
    assert jordan_form([[cos(u), 1 + sin(u)], [sin(u) - 1, -cos(u)]])[1] == sympy.Matrix([[0, 1], [0, 0]])


def test_angles_far_apart_each_keep_their_relation():
    u, v = 37 * DEGREE, 23 * DEGREE
    first, second = (sympy.Matrix([[cos(w), sin(w)], [sin(w), -cos(w)]]) for w in (u, v))
    assert minpoly(sympy.kronecker_product(first, second), s).as_expr() == s**2 - 1


@pytest.mark.parametrize("entry", [sympy.sinh(pi), 1 / sympy.cosh(pi), sympy.tanh(pi / 3) + exp(pi)])
def test_hyperbolic_functions_of_pi(entry):
    right = mpmath.expm(mpmath.matrix([[0, float(entry)], [1, 0]]))[0, 1]
    assert float(expm([[0, entry], [1, 0]], t)[0, 1].subs(t, 1)) == pytest.approx(float(right))


@pytest.mark.parametrize("entry", [exp(Rational(1, 2**400)) - 1, Max(x - 5, 0)])
def test_a_series_keeps_a_term_that_only_seems_zero(entry):
    value = expm([[0, entry, 0], [0, 0, 1], [1, 1, 0]], t)[0, 1]
    assert sympy.expand(sympy.series(value, t, 0, 2).removeO() - entry * t) == 0
