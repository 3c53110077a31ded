import mpmath
import numpy
import pytest
import scipy.linalg
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex, assert_close, by_eigenvalues
from sympy import I, KroneckerDelta, Matrix, Rational

from cliffsym import CliffsymError, expm, funm, logm, powm, sqrtm, write_roots
from cliffsym.strategies import matrices

DECIMALS = st.integers(-300, 300).map(lambda n: Rational(n, 100))
p = sympy.Symbol("p", positive=True)


def assert_same_digits(found, exact):
    for seen, right in zip(as_complex(found), as_complex(exact).evalf(30), strict=True):
        assert abs(seen - right) <= 3e-16 * abs(right)


@settings(max_examples=15)
@given(
    matrices("R", max_size=3, parts=DECIMALS) | matrices("C", max_size=2, parts=DECIMALS),
    st.sampled_from([sympy.log, sympy.sqrt, sympy.sin, lambda z: z**-2, lambda z: z**7]),
)
def test_floats_have_the_digits_of_the_exact_answer(A, f):
    floats = numpy.array(A.evalf(30), complex)
    try:
        exact = funm(A, f)
    except CliffsymError:
        with pytest.raises(CliffsymError, match="eigenvalue 0"):
            funm(floats, f)
    else:
        assert_same_digits(funm(floats, f), exact)


def test_large_matrices():
    draw = numpy.random.default_rng(1).normal
    A = draw(size=(16, 16)) + 1j * draw(size=(16, 16))
    for found, right in (
        (expm(A), scipy.linalg.expm(A)),
        (logm(A.real), scipy.linalg.logm(A.real)),
        (powm(A, 2 / 3), scipy.linalg.fractional_matrix_power(A, 2 / 3)),
    ):
        numpy.testing.assert_allclose(numpy.array(found, complex), right, atol=1e-12 * abs(right).max())


def test_eigenvalues_that_only_rounding_sets_apart():
    turn = numpy.linalg.qr(numpy.random.default_rng(2).normal(size=(10, 10)))[0]
    root = sqrtm(turn * ([4.0, 9.0] * 5) @ turn.T)
    numpy.testing.assert_allclose(numpy.array(root, float), turn * ([2, 3] * 5) @ turn.T, atol=1e-14)


def test_tiny_entries_keep_their_digits_and_zeros_are_zero():
    assert_same_digits(expm([[-1000.0, 0], [1, -1]]), expm([[-1000, 0], [1, -1]]))
    root = Matrix([[2, 1, 0], [1, 3, 1], [0, 1, 5]])
    assert_same_digits(sqrtm(1.0 * root**2), root)
    assert funm([[0, 1.0, 0], [1, 0, 1], [0, 1, 0]], sympy.sin)[0, 0] == 0
    assert abs(sympy.im(expm([[1 + 1e-100j, 1], [0, 0]])[0, 0]) / (1e-100 * numpy.e) - 1) < 1e-15


def test_singular_points_at_floats():
    generator = [[-1, 1], [1, -1]]
    assert_same_digits(
        *(funm(Matrix(generator) * unit, lambda z: (sympy.exp(z) - 1) / z) for unit in (1.0, 1))
    )
    assert_same_digits(funm([[0.75, 0.25], [0.25, 0.75]], sympy.acos), -sympy.pi / 6 * Matrix(generator))


@pytest.mark.parametrize("name", ["log", "sqrt"])
def test_an_eigenvalue_just_below_the_cut(name):
    A = Matrix([[-2, 1, 0], [1, -3, 1], [0, 1, -5]])
    found = funm(A - sympy.diag(0, 1e-200 * I, 0), getattr(sympy, name))
    assert_close(found, A, by_eigenvalues(lambda z: mpmath.conj(getattr(mpmath, name)(z))), digits=14)


def test_long_exponents():
    assert_same_digits(powm([[0.9, 0.1], [0.25, 0.75]], 50000), Matrix([[5, 2], [5, 2]]) / 7)
    right = scipy.linalg.fractional_matrix_power([[0.756, 0.244], [0, 1]], 2 / 3)
    for found in (powm([[0.756, 0.244], [0, 1]], 2 / 3), powm([[0.756, p], [0, 1]], 2 / 3).subs(p, 0.244)):
        numpy.testing.assert_allclose(numpy.array(found, float), right, rtol=1e-14)
    assert funm([[0, 1], [-1, 0]], lambda z: z**10**9) == sympy.eye(2)


@pytest.mark.parametrize(
    "action",
    [
        lambda: funm([[1, 1], [0, 2]], lambda z: z**10**9 / (z + 1)),
        lambda: funm([[0, 1, 0], [0, 0, 1], [1, 1, 0]], lambda z: z**10**9),
        lambda: expm([[sympy.log(9), 1], [0, 1]], 10**9),
        lambda: funm([[10**9, 1], [0, 0]], lambda z: 3**z),
        lambda: powm([[1, 1], [0, Rational(189, 250)]], Rational(66666666666667, 10**14)),
    ],
)
def test_an_exact_power_that_is_too_long_is_refused(action):
    with pytest.raises(CliffsymError, match="too long to write out"):
        action()


def test_a_matrix_that_is_singular_but_for_rounding_has_no_inverse():
    for action in (logm, lambda A: powm(A, -1)):
        with pytest.raises(CliffsymError, match="within the rounding"):
            action([[-0.1 - 0.2, 0.4, 0.5], [0.1, -0.4, 0], [0.2, 0, -0.5]])
    assert powm([[1e-200, 1], [0, 1]], -1)[0, 0] == 1e200


def test_few_digits_are_rounded_once():
    assert str(write_roots(1 / sympy.sqrt(3), "decimal", digits=4)) == "0.5774"


def test_the_power_of_a_zero_eigenvalue():
    n = sympy.Symbol("n", integer=True)
    power = powm(sympy.ones(2) / 2, n)
    assert power.subs(KroneckerDelta(n, 0), 0) == power.subs(n, 3) == sympy.ones(2) / 2
    assert power.subs(n, 0) == sympy.eye(2) and power.subs(n, -1).has(sympy.nan)
