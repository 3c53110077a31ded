import pickle

import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex, assert_close, load, number, read, rows, symbols_of, t
from sympy import Matrix, Ne, exp

from cliffsym import Algebra, CliffsymError, ResidueSum, explain, expm, gamma
from cliffsym.strategies import matrices, multivectors

a, b = sympy.symbols("a b", real=True)
CASES = load("exponentials") | load("reported_matrices")
PARTS = st.sampled_from([0, 0, 0, 1, -1, a, b, -a, a + b, a * b, 2 * b - 1])
POINTS = st.fixed_dictionaries({a: st.integers(-1, 2), b: st.integers(-1, 2)})


def assert_right_at(derivation, A, point, as_matrix=lambda answer: answer):
    whole = point | {t: sympy.S(3) / 4}
    answers = [derivation.piecewise, derivation.at(point)]
    assert pickle.loads(pickle.dumps(answers)) == answers
    if all(abs(number(condition.lhs, point)) > 1e-20 for condition in derivation.conditions):
        answers.append(derivation.matrix)
    for answer in answers:
        assert_close(as_matrix(answer.subs(whole)), A * t, point=whole, entries=9)


@settings(max_examples=80)
@given(
    matrices("R", max_size=4, parts=PARTS)
    | matrices("C", max_size=2, parts=PARTS)
    | matrices("H", max_size=2, parts=PARTS),
    POINTS,
)
def test_right_where_eigenvalues_collide(A, point):
    assert_right_at(explain(A, t), A, point)


@given(multivectors(Algebra(2, 2), coefficients=PARTS), POINTS)
def test_multivectors_where_eigenvalues_collide(p, point):
    assert_right_at(explain(p, t), gamma(p), point, gamma)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "special" in case])
def test_reported_special_values(name):
    case = CASES[name]
    point = {symbols_of(case)[key]: read(value, case) for key, value in case["special"].items()}
    derivation = explain(rows(case), t)
    assert_right_at(derivation, Matrix(rows(case)), point)
    assert all(c.subs(point) for c in derivation.conditions) == (name != "equal-time-constants")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("oscillator", []),
        ("rabi", []),
        ("spurious-denominator", []),
        ("damped-oscillator", ["z - 1"]),
        ("so3", ["w1**2 + w2**2 + w3**2"]),
        ("general-2", ["(a - d)**2 + 4*b*c"]),
        ("equal-time-constants", ["C", "tau_m", "tau_r", "tau_m - tau_r"]),
        ("two-compartment-oral", ["k10*k21 - k10*ka - k12*ka - k21*ka + ka**2"]),
    ],
)
def test_conditions(name, expected):
    assert set(explain(rows(CASES[name]), t).conditions) == {
        Ne(read(text, CASES[name]), 0) for text in expected
    }


def test_a_cubic_assumes_its_discriminant():
    assert explain([[0, 1, 0], [0, 0, 1], [b, a, 0]], t).conditions == [Ne(4 * a**3 - 27 * b**2, 0)]


def test_at_takes_partial_symbolic_and_named_values():
    chain = explain([[-a, 0], [a, -b]], t)
    assert chain.at({b: a})[1, 0] == chain.at({"b": "a"})[1, 0] == a * t * exp(-a * t)
    assert chain.at({b: a, a: 2, t: 1})[1, 0] == 2 * exp(-2)
    assert chain.at({a: b, b: a})[0, 0] == exp(-b * t)
    assert chain.at({a: 0.5, b: 0.5})[1, 0] == 0.5 * t * exp(-0.5 * t)
    with pytest.raises(CliffsymError, match="no parameter c"):
        chain.at({"c": 1})
    with pytest.raises(CliffsymError, match="not defined"):
        explain([[1 / a]], t).at({a: 0})


def test_few_cases_are_written_out():
    for name in ("damped-oscillator", "so3", "rlc", "equal-time-constants"):
        assert not expm(rows(CASES[name]), t, piecewise=True).has(ResidueSum)


def test_the_deferred_form():
    case = CASES["decay-chain-8"]
    rates, A = list(symbols_of(case).values()), Matrix(rows(case))
    entry = pickle.loads(pickle.dumps(expm(A, t, piecewise=True)[7, 0]))
    assert entry.has(ResidueSum)
    assert entry.subs(dict.fromkeys(rates, 1)) == t**7 * exp(-t) / 5040
    values = [1, 1, 2, 2, 2, 3, 4, 4]
    truth = mpmath.expm(mpmath.matrix(A.subs(zip(rates, values, strict=True)).tolist()))[7, 0]
    with numpy.errstate(all="ignore"):
        computed = sympy.lambdify([t, *rates], entry)(numpy.array([0.0, 1.0]), *numpy.array(values, float))
    assert numpy.allclose(computed, [0, float(truth)], rtol=1e-12, atol=1e-20)
    assert mpmath.almosteq(sympy.lambdify([t, *rates], entry, "mpmath")(1, *values), truth, 1e-13)


def test_the_deferred_form_has_derivatives():
    A = Matrix([[0, 1, 0], [0, 0, 1], [b, a, 0]])
    entry, point = expm(A, t, piecewise=True)[0, 2], {a: 3, b: 2, t: 1}
    frechet = as_complex(expm(sympy.BlockMatrix([[A, A.diff(a)], [0 * A, A]]).as_explicit().subs(point)))
    assert abs(number(entry.diff(a), point) - number(frechet[0, 5])) < 1e-25
    assert abs(number(entry.diff(t), point) - number((A * frechet[:3, :3])[0, 2], point)) < 1e-25


@pytest.mark.parametrize(
    "name", ["damped-oscillator", "three-compartment", "repeated-cubic-6", "quaternion-2", "phase-drive"]
)
def test_verify_rejects_a_corrupted_answer(name):
    derivation = explain(rows(CASES[name]), t)
    good = derivation.matrix
    assert derivation.verify() and explain(rows(CASES[name])).verify()
    assert not derivation.verify(2 * good)
    assert not derivation.verify(good.subs(t, 2 * t))
    assert not derivation.verify(good + t**9 * good)


def test_the_reduced_exponential_rebuilds_the_answer():
    A = Matrix(rows(CASES["damped-oscillator"]))
    derivation = explain(A, t)
    rebuilt = derivation.coefficients[0] * sympy.eye(2) + derivation.coefficients[1] * A
    assert derivation.verify(rebuilt)
    assert gamma(derivation.element).expand() == A and derivation.algebra == Algebra(2)
    assert pickle.loads(pickle.dumps(derivation)).matrix == derivation.matrix


@pytest.mark.parametrize("real", [-1, 2, sympy.Rational(1, 2)])
@pytest.mark.parametrize("imaginary", [1, -4])
def test_a_complex_zero_of_a_quadratic_condition_shows(real, imaginary):
    z = sympy.Symbol("z")
    formula = expm([[2 * z, imaginary], [imaginary, 2 * real]], t)[0, 1]
    assert formula.subs(z, real + imaginary * sympy.I).expand() is sympy.nan
