import math
import pickle
from fractions import Fraction

import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import (
    as_complex,
    assert_close,
    assert_zero,
    identity_like,
    load,
    rows,
    size_of,
    some_point,
    symbols_of,
    t,
)
from sympy import I, Matrix, cos, cosh, exp, sin, sinh, sqrt

from cliffsym import Algebra, CliffsymError, QuaternionMatrix, explain, expm, funm, minpoly, powm
from cliffsym.strategies import matrices, scalars

a, b, x = sympy.symbols("a b x")
CASES = load("exponentials")
REPORTED = {
    name: c
    for name, c in load("reported_matrices").items()
    if c["function"] == "exp" and c["group"] != "decimal"
}
ANY_MATRIX = matrices("R", max_size=5) | matrices("C", max_size=3) | matrices("H", max_size=2)


@pytest.mark.parametrize("name", CASES | REPORTED)
def test_case(name):
    case = (CASES | REPORTED)[name]
    answer, A = expm(rows(case), t), as_complex(rows(case))
    assert not answer.has(sympy.Float, sympy.Abs, sympy.re, sympy.im, sympy.sign)
    assert answer.has(I) <= A.has(I)
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert_close(answer, A * t, point=some_point([t, *symbols_of(case).values()]), entries=6)


def test_answers_are_shorter_than_the_peers():
    sized = [case for case in CASES.values() if case.get("best_peer_ops")]
    ratios = [sum(map(size_of, expm(rows(case), t))) / case["best_peer_ops"] for case in sized]
    assert max(ratios) <= 1.25 and math.prod(ratios) <= 0.6 ** len(ratios)


@pytest.mark.parametrize(
    ("name", "place", "text"),
    [
        ("oscillator", (0, 1), "sin(w*t)/w"),
        ("damped-oscillator", (0, 1), "exp(-z*w*t)*sin(w*sqrt(1 - z**2)*t)/(w*sqrt(1 - z**2))"),
        ("rabi", (0, 1), "-I*Omega*sin(sqrt(Delta**2 + Omega**2)*t/2)/sqrt(Delta**2 + Omega**2)"),
        ("decay-chain-4", (1, 0), "l1*(exp(-l2*t) - exp(-l1*t))/(l1 - l2)"),
        ("clohessy-wiltshire", (0, 0), "4 - 3*cos(n*t)"),
        ("axis-in-polar-angles", (2, 2), "cos(theta)**2 + sin(theta)**2*cos(t)"),
        ("phase-drive", (0, 1), "-I*exp(-I*phi)*sin(Omega*t/2)"),
        (
            "general-2",
            (0, 1),
            "2*b*exp((a + d)*t/2)*sinh(sqrt((a - d)**2 + 4*b*c)*t/2)/sqrt((a - d)**2 + 4*b*c)",
        ),
    ],
)
def test_textbook_forms(name, place, text):
    expected = sympy.parse_expr(text, symbols_of(CASES[name]) | {"t": t})
    assert str(expm(rows(CASES[name]), t)[place]) == str(expected)


def test_quadratics_in_x_squared_are_written_out():
    assert expm(Matrix.companion(sympy.Poly(x**4 + 4, x)), t)[0, 0] == cos(t) * cosh(t)
    shifted = Matrix.companion(sympy.Poly((x - 1) ** 4 - a * (x - 1) ** 2 + b, x))
    assert not expm(shifted, t).has(sympy.RootSum, I)
    assert_close(expm(shifted, t), shifted * t, point=some_point([a, b, t]), entries=4)


@settings(max_examples=24)
@given(ANY_MATRIX)
def test_agrees_with_mpmath_and_its_definition(A):
    assert_close(expm(A, t), A * t, point={t: sympy.S(2) / 3}, entries=6)
    assert as_complex(expm(A, t).subs(t, 0)).expand() == identity_like(A)
    assert explain(A, t).verify()


@settings(max_examples=20)
@given(matrices("R", max_size=3, parts=st.just(0) | scalars([a])) | matrices("H", max_size=2))
def test_one_parameter_group(A):
    answer, point = expm(A, t), some_point([a])
    first, second, both = (
        as_complex(answer.subs(point).subs(t, time).evalf(40)) for time in (-1, sympy.S(3) / 2, sympy.S.Half)
    )
    assert_zero(first * second - both)


@given(ANY_MATRIX | matrices("R", max_size=3, parts=scalars([a, b])))
def test_both_routes_give_the_same_formula(A):
    assert expm(A, t, method="clifford") == expm(A, t, method="matrix")


@settings(max_examples=12)
@given(matrices("R", max_size=2) | matrices("C", 1) | matrices("H", 1))
def test_companion_method_agrees(A):
    assert_zero(expm(A, t, method="companion") - expm(A, t), {t: sympy.S(1) / 3})


@given(ANY_MATRIX)
def test_minpoly_is_minimal(A):
    complex_matrix = as_complex(A)
    powers = [(complex_matrix**k).expand() for k in range(minpoly(A, x).degree() + 1)]
    value = sum(
        (c * power for c, power in zip(minpoly(A, x).all_coeffs()[::-1], powers, strict=True)), 0 * powers[0]
    )
    assert value.expand().is_zero_matrix and minpoly(A, x).LC() == 1
    assert Matrix([list(power) for power in powers[:-1]]).to_DM().rank() == len(powers) - 1


def test_minpoly_tells_conjugate_eigenvalues_apart():
    change = Matrix([[1, 1, 0, 1], [0, 1, 1, 2], [1, 0, 1, 0], [1, 2, 3, 1]])
    A = change * sympy.diag(Matrix([[I, 1], [0, I]]), -I, -I) * change.inv()
    assert minpoly(A, x) == sympy.Poly((x - I) ** 2 * (x + I), x)


def test_every_kind_of_argument():
    expected = Matrix([[cosh(t), 2 * sinh(t)], [sinh(t) / 2, cosh(t)]])
    A = Matrix([[0, 2], [sympy.S.Half, 0]])
    for given_matrix in (A, sympy.SparseMatrix(A), [[0, 2], [Fraction(1, 2), 0]], (("0", "2"), ("1/2", 0))):
        assert expm(given_matrix, t) == expected == expm(A * t)
    assert isinstance(expm(A), sympy.ImmutableMatrix)
    assert expm(numpy.array([[0, 1], [0, 0]]), "t") == Matrix([[1, sympy.Symbol("t")], [0, 1]])
    assert expm([[0, 0], [0, 0]], t) == expm(A, 0) == sympy.eye(2)
    assert expm([[0, 1], [-1, 0]], sympy.pi) == -sympy.eye(2)
    assert expm([[sympy.Quaternion(0, 0, 1, 0)]], t) == QuaternionMatrix([[[cos(t), 0, sin(t), 0]]])


def test_text_entries_share_the_symbols_beside_them():
    w = sympy.Symbol("w", positive=True)
    assert expm([[0, w], ["-w", 0]], t).free_symbols == {w, t}


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2, 3], [4, 5, 6]], "2 rows and 3 columns"),
        ([[1, 2], [3]], "row 2 of the matrix has 1 entries"),
        ([], "empty"),
        (sympy.zeros(0), "empty"),
        ([1, 2], "row 1"),
        (None, "NoneType"),
        ("[[0, 1], [-1, 0]]", "parse_matrix"),
        ([[1, float("nan")], [0, 1]], "row 1, column 2"),
        ([[1, 0], [a + sympy.oo, 1]], "row 2, column 1"),
        (numpy.array([[numpy.inf]]), "not finite"),
        ([[sympy.Symbol("n", commutative=False)]], "row 1, column 1 .* does not commute"),
        ([[None]], "row 1, column 1"),
        ([["__import__('os')"]], "row 1, column 1"),
        ([[sympy.Quaternion(I, 0, 0, 0, real_field=False)]], "not real"),
        (numpy.zeros((300, 300)), "limit"),
    ],
)
def test_refusals(matrix, message):
    with pytest.raises(CliffsymError, match=message):
        expm(matrix)


k, m = sympy.symbols("k m", positive=True)
f = sympy.Function("f")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
        (sqrt(6) / (sqrt(2) + sqrt(3)), 3 * sqrt(2) - 2 * sqrt(3)),
        (sqrt(k**2 + 2 * k * m + m**2), k + m),
        (sqrt(k * m + m), sqrt(m) * sqrt(k + 1)),
        (
            (a ** sympy.Rational(1, 3) + 1) * (a ** sympy.Rational(2, 3) - a ** sympy.Rational(1, 3) + 1),
            a + 1,
        ),
        (sin(2 * a), 2 * sin(a) * cos(a)),
        (cos(a + b), cos(a) * cos(b) - sin(a) * sin(b)),
        (cos(a) + cos(a + 2 * sympy.pi / 3), -cos(a - 2 * sympy.pi / 3)),
        (1 + sympy.tan(a) ** 2, 1 / cos(a) ** 2),
        (cosh(a) ** 2, 1 + sinh(a) ** 2),
        (cosh(a) + sinh(a), exp(a)),
        (cos(a) + I * sin(a), exp(I * a)),
        (exp(a + b) * (1 + exp(-a)), exp(b) * (1 + exp(a))),
        (exp(2 * sympy.pi * I / 3), (-1 + sqrt(3) * I) / 2),
        (cos(sympy.pi / 7) - cos(2 * sympy.pi / 7) + cos(3 * sympy.pi / 7), sympy.S.Half),
        (sympy.log(6 * k), sympy.log(2) + sympy.log(3) + sympy.log(k)),
        (sympy.GoldenRatio**2, sympy.GoldenRatio + 1),
        (2 ** (a + 1), 2 * 2**a),
        (sympy.gamma(k + 1), k * sympy.gamma(k)),
        ((f(a) + 1) ** 2, f(a) ** 2 + 2 * f(a) + 1),
        (sympy.conjugate(a * (b + I)), sympy.conjugate(a) * sympy.conjugate(b) - I * sympy.conjugate(a)),
    ],
    ids=str,
)
def test_a_hidden_repeated_eigenvalue_is_found(first, second):
    change = Matrix([[1, 1], [1, 2]])
    A = change * Matrix([[first, 1], [0, second]]) * change.inv()
    assert minpoly(A, x).degree() == 2
    answer = expm(A, t).replace(f, sympy.erf)
    assert_close(answer, A.replace(f, sympy.erf) * t, point=some_point([a, b, k, m, t]))


@pytest.mark.parametrize("other", [1, a ** (b + 2), a ** (2 * b + 2), a ** (2 * b + 3)], ids=str)
def test_a_power_keeps_its_value_where_its_base_is_zero(other):
    A = Matrix([[a ** (b + 1), 1], [1, other]])
    answer = expm(A, t)
    assert answer.has(a ** (b + 1)) and not answer.has(a**b)
    for point in ({a: 0, b: -1, t: 1}, {a: -2, b: sympy.S(1) / 3, t: 1}):
        assert_close(answer.subs(point), A.subs(point))


def test_a_zero_that_cannot_be_decided_is_no_condition():
    gap = sympy.atan(sympy.S(1) / 2) + sympy.atan(sympy.S(1) / 3) - sympy.pi / 4
    derivation = explain([[gap, 1 / a], [0, 0]], t)
    assert derivation.conditions == [sympy.Ne(a, 0)]
    assert_close(derivation.matrix, Matrix([[0, t / a], [0, 0]]), point={a: 3, t: 2})


UNPROVEN_TWINS = [
    (sympy.atan(2) + sympy.atan(3), 3 * sympy.pi / 4),
    (sympy.acos(3), -sympy.conjugate(sympy.acos(3))),
]


@pytest.mark.parametrize("piecewise", [False, True])
@pytest.mark.parametrize(("first", "second"), UNPROVEN_TWINS, ids=str)
def test_no_exponential_divides_by_a_zero_that_cannot_be_decided(first, second, piecewise):
    for A in (Matrix([[first, 1], [0, second]]), Matrix([[0, 1], [-first * second, first + second]])):
        assert_close(expm(A, 1, piecewise=piecewise), A)


def test_a_gap_that_is_proven_zero_gives_a_jordan_block():
    value = sympy.acos(3)
    assert funm([[value, 1], [0, -sympy.conjugate(value)]], sympy.sin)[0, 1] == 3


def test_the_other_routes_refuse_a_zero_that_cannot_be_decided():
    first, second = UNPROVEN_TWINS[0]
    A = Matrix([[first, 1], [0, second]])
    for attempt in (
        lambda: funm(A, sympy.erf),
        lambda: expm(A, method="companion"),
        lambda: powm([[first, second], [1, 1]], -1),
        lambda: Algebra(1).multivector({(): first, (1,): second}).inverse(),
    ):
        with pytest.raises(CliffsymError, match="can't tell whether"):
            attempt()


@pytest.mark.parametrize(("first", "second"), UNPROVEN_TWINS, ids=str)
def test_substitution_may_give_a_zero_that_cannot_be_decided(first, second):
    A, point = Matrix([[a, 1, 0], [0, b, 1], [0, 0, 1]]), {a: first, b: second, t: 2}
    assert_close(expm(A, t, piecewise=True).subs(point), (A * t).subs(point))
    assert_close(explain(A, t).at(point), (A * t).subs(point))


def test_a_formula_that_could_hold_nowhere_is_refused():
    u = sympy.Symbol("u", real=True)
    A = Matrix([[abs(u), 1, 0], [0, u, 1], [0, 0, -u]])
    with pytest.raises(CliffsymError, match="declare"):
        expm(A, t)
    assert_close(expm(A, t, piecewise=True), A * t, point={u: -2, t: 1})
