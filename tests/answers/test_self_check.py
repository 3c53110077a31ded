"""Related entries, the self-check that guards them, and conjugation."""

import random

import mpmath
import pytest
import sympy
from flint import fmpq
from sympy import E, I, Matrix, Rational, S, cos, exp, log, pi, root, sin, sqrt

import cliffsym
from cliffsym import Algebra, CliffsymError, QuaternionMatrix, expm
from cliffsym.answers import answer as solution
from cliffsym.answers.matrices import matrix_parts
from cliffsym.errors import InputError, UndefinedError
from cliffsym.formulas import closed_form, rational_exponentials
from cliffsym.formulas import scalar_functions as functions
from cliffsym.rings import angles, radicals
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import ball
from cliffsym.scalars.terms import whole

a, b, k, s = sympy.symbols("a b k s")
x, y, t = sympy.symbols("x y t", real=True)
p = sympy.Symbol("p", positive=True)

HALVED = [[cos(x), sin(x)], [0, sin(x / 2)]]
RELATED = [
    [sin(a), cos(a), sin(a / 2), cos(a / 3), sin(2 * a), sympy.tan(a), exp(I * a), cos(a + b)],
    [exp(a), exp(-a), exp(a / 2), sympy.cosh(a), sympy.sinh(a / 3), 2**a, 4**a, sqrt(exp(a))],
    [sqrt(a), sqrt(-a), sqrt(a * b), sqrt(b), 1 / sqrt(a), sqrt(1 / a), root(a, 3), sqrt(a**2)],
    [log(a), log(-a), log(a**2), log(a * b), log(b), log(2), log(6), I * pi],
    [sqrt(2), sqrt(6), sqrt(5 + 2 * sqrt(6)), root(-1, 3), sqrt(I), S.GoldenRatio, sqrt(5)],
]


def assert_close(found, right):
    assert (Matrix([found]).evalf(20) - Matrix([right]).evalf(20)).norm() < 1e-12 * (
        1 + Matrix([right]).norm()
    )


@pytest.fixture
def truncated_angles(monkeypatch):
    """A conversion that takes sin(x/2) for 0."""
    monkeypatch.setattr(angles, "whole", lambda number: int(number.p) // int(number.q))
    monkeypatch.setattr(angles, "to_rational", lambda number: S.One)


@pytest.fixture
def verdicts(monkeypatch):
    found, check = [], solution.check_answer
    monkeypatch.setattr(solution, "check_answer", lambda *arguments: found.append(check(*arguments)))
    return found


def test_a_half_angle_beside_whole_ones():
    assert_close(expm(HALVED, t)[1, 1].subs({x: 1, t: 1}), exp(sin(S.Half)))
    vector = Algebra(3).parse("cos(x)*e1 + sin(x)*e2 + sin(x/2)*e3", [x])
    assert_close(vector.exp().scalar_part.subs(x, 1), sympy.cosh(sqrt(1 + sin(S.Half) ** 2)))


def test_an_exponential_of_a_logarithm_is_related_to_its_argument():
    square = exp(2 * log(a + p), evaluate=False)
    found = expm([[square, 1], [0, a**2 + 2 * a * p + p**2]])[0, 1]
    assert_close(found.subs({a: 1, p: 1}), exp(4))


@pytest.mark.parametrize("seed", range(20))
def test_related_entries_agree_with_mpmath(seed):
    rng = random.Random(seed)
    first, second, third = rng.sample(RELATED[seed % len(RELATED)], 3)
    A = Matrix(rng.choice([[[first, second], [0, third]], [[first, 1], [second, third]]]))
    point = {
        symbol: Rational(rng.randint(-20, 20), 13) + I * Rational(rng.randint(1, 20), 11) for symbol in (a, b)
    }
    with mpmath.workdps(30):
        right = mpmath.expm(mpmath.matrix(A.subs(point).evalf(30).tolist()))
    numbers = {symbol: ball(value) for symbol, value in point.items()}
    assert_close(expm(A).applyfunc(lambda value: complex(ball(value, numbers))), Matrix(right.tolist()))


@pytest.mark.parametrize(
    "call",
    [
        lambda: expm(HALVED, t),
        lambda: expm(HALVED, t, piecewise=True),
        lambda: expm(HALVED, 0.5),
        lambda: cliffsym.funm(HALVED, sin),
        lambda: cliffsym.discretize(HALVED, [0, 1], t),
        lambda: cliffsym.solve_ode(HALVED, [0, 1], t),
        lambda: expm(QuaternionMatrix([[[0, cos(x), sin(x), sin(x / 2)]]]), t),
        lambda: Algebra(3).parse("cos(x)*e1 + sin(x)*e2 + sin(x/2)*e3", [x]).exp(),
        lambda: Algebra(6).parse("cos(x)*e1 + sin(x)*e2 + sin(x/2)*e3 + e4 + e5 + e6", [x]).exp(),
    ],
)
def test_a_corrupt_conversion_is_caught(truncated_angles, call):
    with pytest.raises(CliffsymError, match="fails its numerical check.*cliffsym's fault"):
        call()


def test_a_rule_that_holds_only_for_positive_values_is_caught(monkeypatch):
    monkeypatch.setattr(radicals, "proven_sign", lambda *_: radicals.Sign(1, True))
    with pytest.raises(CliffsymError, match="cliffsym's fault"):
        expm([[sqrt(x * y), 1], [0, sqrt(x)]], t)


@pytest.mark.parametrize("A", [[[4, 1], [0, 4]], [[-4, 1], [0, 1]], QuaternionMatrix([[4, "j"], [0, 9]])])
def test_the_other_branch_of_a_root_is_caught(monkeypatch, A):
    at = functions.ScalarFunction.at
    monkeypatch.setattr(
        functions.ScalarFunction, "at", lambda *given: [term.scaled(-1) for term in at(*given)]
    )
    with pytest.raises(CliffsymError, match="cliffsym's fault"):
        cliffsym.sqrtm(A)


def test_verify_does_not_trust_the_relations(truncated_angles, monkeypatch):
    monkeypatch.setattr(solution, "check_answer", lambda *_: True)
    assert not cliffsym.explain(HALVED, t).verify()


@pytest.mark.parametrize(
    "call",
    [
        lambda: expm([[sqrt(a), 1, 0], [0, b, 1], [1, sympy.Function("f")(x), 2]], t),
        lambda: expm([[sqrt(sympy.Symbol("n", even=True)), 1], [0, (-1) ** sympy.Symbol("m", odd=True)]], t),
        lambda: expm(QuaternionMatrix([[[0, sqrt(a), 1, 0]]]), t),
        lambda: cliffsym.solve_ode([[0, 1], [-sqrt(a), 0]], [b, 1], t, [0, cos(t)]),
        lambda: cliffsym.logm([[-1, 1], [0, -1]]),
        lambda: cliffsym.logm([[-1 - I / 10**60, 1], [0, 2]]),
        lambda: cliffsym.sqrtm([[1, 1], [1, 1]]),
        lambda: cliffsym.powm([[3, 1], [0, 0]], Rational(1, 3)),
        lambda: cliffsym.powm([[2, 1, 0], [0, 2, 1], [0, 0, 2]], k),
        lambda: Algebra(4).parse("5 + e1 + e2 + e3 + e4").sqrt(),
    ],
)
def test_right_answers_are_confirmed(verdicts, call):
    call()
    assert verdicts == [True]


def test_unknown_functions_raise_no_false_alarm():
    f = sympy.Function("f")
    assert cliffsym.funm([[sqrt(2)]], f)[0] == f(sqrt(2))
    entry = exp(f(x * (y + 1)))
    assert expm([[entry, 1], [0, entry**2]])[0, 0].expand() == exp(entry).expand()


@pytest.mark.parametrize("gap", [exp(-5000), S(10) ** -2000])
def test_an_eigenvalue_just_below_the_cut_raises_no_false_alarm(gap):
    assert_close(complex(ball(cliffsym.logm([[-1 - I * gap]])[0])), -I * pi)


def test_a_series_in_an_entry_is_not_summed():
    series = sympy.Sum(x**k / k**2, (k, 1, sympy.oo))
    assert expm([[series, 1], [0, 1]])[0, 0] == exp(series)


def test_answers_that_rest_on_polynomials_alone_are_checked_too(verdicts):
    expm([[a, I * pi], [1 / b, sympy.Function("f")(x)]], t)
    Algebra(2).parse("x*e1 + e12", [x]).exp()
    cliffsym.funm([[a, 1], [0, b]], sin)
    assert verdicts == [True] * 3


@pytest.mark.parametrize(
    ("module", "matrix"),
    [
        (closed_form, [[-a, b], [1, -1]]),
        (closed_form, a * sympy.ones(20) + sympy.diag(b, *[0] * 19)),
        (rational_exponentials, [[1, 2], [3, 4]]),
        (rational_exponentials, sympy.ones(20)),
        (matrix_parts, [[0, a, b, 0], [1, 0, 0, b], [1, 0, 0, a], [0, 1, 1, 0]]),
    ],
)
def test_a_spoilt_exponential_is_stopped_on_each_route(module, matrix, monkeypatch):
    right = module.gathered
    monkeypatch.setattr(module, "gathered", lambda *given: 2 * right(*given))
    with pytest.raises(CliffsymError, match="fails its numerical check"):
        expm(matrix, t)


def test_sample_values_are_as_awkward_as_the_symbols_allow():
    point = Point(0)
    assert not ball(a, point).imag.contains(0)
    assert ball(x, point).real < 0 and ball(x, point).imag.is_zero()
    assert ball(p, point).real > 0
    assert ball(a, Point(0, real=True)).imag.is_zero()


def test_a_fraction_is_never_cut_short():
    with pytest.raises(CliffsymError, match="whole number"):
        whole(fmpq(1, 2))


@pytest.mark.parametrize("entry", [root(-1, 3), log(-2), sympy.asin(2), sqrt(1 - sqrt(2)), sqrt(-I), sqrt(x)])
def test_conjugation_needs_no_i(entry):
    value = entry.subs(x, -2).evalf(30)
    rate = 2 * sympy.re(value)
    covariance = cliffsym.discretize([[entry]], [1], 1, noise=[[1]], piecewise=True)[2][0]
    assert_close(covariance.subs(x, -2), (exp(rate) - 1) / rate if rate else 1)
    polynomial = cliffsym.minpoly([[entry]], s, real=True).as_expr()
    assert_close(polynomial.subs({x: -2, s: 3}), abs(3 - value) ** 2)


def test_a_cube_root_of_minus_one_is_complex():
    A = [[root(-1, 3)]]
    assert_close(cliffsym.discretize(A, [1], 1, noise=[[1]])[2][0], E - 1)
    assert cliffsym.minpoly(A, s, real=True).as_expr().expand(complex=False).equals(s**2 - s + 1)
    assert set(cliffsym.phi(A).terms.values()) == {S.Half, sqrt(3) / 2}
    with pytest.raises(InputError, match="only a real matrix"):
        cliffsym.jordan_form(A, real=True)


def test_a_parameter_under_conjugate_is_complex():
    polynomial = cliffsym.minpoly([[I * a + sympy.conjugate(a)]], s, real=True).as_expr()
    assert_close(polynomial.subs({a: 2 + I, s: 0}), 2)


def test_a_piecewise_answer_must_be_real_too():
    with pytest.raises(UndefinedError, match="not real"):
        cliffsym.logm(QuaternionMatrix([[-1]]), piecewise=True)
    with pytest.raises(UndefinedError, match="not real"):
        Algebra(1).parse("2*e1").sqrt(piecewise=True)


def test_a_huge_eigenvalue_is_sorted():
    assert cliffsym.jordan_form([[10**5000, 1], [0, 1]])[1][1, 1] - 10**5000 == 0


def test_the_square_of_a_complex_sign_is_not_one():
    z = sympy.Symbol("z")
    A = sympy.Matrix([[0, sympy.sign(z), 0], [0, 0, sympy.sign(z)], [0, 0, 0]])
    assert complex(expm(A)[0, 2].subs(z, 3 + 4 * sympy.I)) == pytest.approx((0.6 + 0.8j) ** 2 / 2)
