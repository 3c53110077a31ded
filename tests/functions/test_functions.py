import mpmath
import numpy
import pytest
import scipy.linalg
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reference import (
    as_complex,
    assert_close,
    assert_zero,
    by_eigenvalues,
    identity_like,
    load,
    numeric,
    rows,
    some_point,
    symbols_of,
)
from sympy import I, Matrix, Rational, pi

from cliffsym import CliffsymError, QuaternionMatrix, explain, expm, funm, logm, powm, sqrtm
from cliffsym.strategies import matrices

a, b, k = sympy.symbols("a b k")
n = sympy.Symbol("n", integer=True, nonnegative=True)
CASES = load("reported_matrices")
ANY_MATRIX = matrices("R") | matrices("C", max_size=3) | matrices("H", max_size=2)


def eigenvalues(A):
    return numpy.linalg.eigvals(numpy.array(as_complex(A).evalf(), complex))


def has_principal_branch(A):
    values = eigenvalues(A)
    is_on_cut = any(value.real < 0 and abs(value.imag) < 1e-3 for value in values)
    return min(abs(values)) > 1e-2 and not (is_on_cut and isinstance(A, QuaternionMatrix))


@settings(max_examples=30)
@given(ANY_MATRIX)
def test_log_and_root(A):
    assume(has_principal_branch(A))
    assert_close(A, logm(A), mpmath.expm)
    assert_close(A, sqrtm(A), lambda root: root**2)
    assert_close(A, powm(A, Rational(1, 3)), lambda root: root**3)
    assert all(-numpy.pi + 1e-3 < value.imag < numpy.pi + 1e-3 for value in eigenvalues(logm(A)))
    if not any(value.real < 0 and abs(value.imag) < 1e-3 for value in eigenvalues(A)):
        array = numpy.array(as_complex(A), complex)
        for ours, theirs in ((logm, scipy.linalg.logm), (sqrtm, scipy.linalg.sqrtm)):
            assert numpy.allclose(numpy.array(numeric(ours(A)).tolist(), complex), theirs(array), atol=1e-6)
            assert ours(A).has(I) <= A.has(I)


@settings(max_examples=20)
@given(ANY_MATRIX)
def test_sine_and_cosine(A):
    sine, cosine = (as_complex(funm(A, f).evalf(45)) for f in (sympy.sin, sympy.cos))
    assert_zero(sine**2 + cosine**2 - identity_like(A))
    assert_close(sine, A, mpmath.sinm)
    assert funm(A, sympy.sin).has(I) <= A.has(I)


@pytest.mark.parametrize("symbol", [k, n])
@settings(max_examples=20)
@given(A=ANY_MATRIX)
def test_a_symbolic_power_equals_repeated_products(symbol, A):
    power, product = powm(A, symbol), identity_like(A)
    for count in range(6):
        assert_close(power.subs(symbol, count), product, function=lambda right: right)
        assert as_complex(powm(A, count)) == product
        product = (product * as_complex(A)).expand()


@pytest.mark.parametrize("name", ["nilpotent-power", "defective-power", "absorbing-chain-power"])
def test_reported_powers(name):
    A = Matrix(rows(CASES[name]))
    assert all(powm(A, k).subs(k, count).expand() == A**count for count in range(4))


def test_a_power_of_a_singular_matrix_has_no_value_where_none_exists():
    assert powm([[0, 1], [0, 0]], k).subs(k, Rational(1, 2)).has(sympy.nan)
    assert powm([[1, 1], [1, 1]], k).subs(k, -1).has(sympy.nan)
    assert (
        powm([[1, 1], [1, 1]], k).subs(k, Rational(1, 2))
        == sqrtm([[1, 1], [1, 1]])
        == sympy.ones(2) / sympy.sqrt(2)
    )


def test_an_absorbing_chain_is_summed():
    power = powm(rows(CASES["absorbing-chain-power"]), n)
    assert sympy.limit(power[0, 3], n, sympy.oo) == 1
    assert abs(sympy.summation(sum(power[0, :3]), (n, 0, sympy.oo)).evalf(20) - 14) < 1e-18


@pytest.mark.parametrize("symbol", [k, n])
@pytest.mark.parametrize(
    "chain",
    [
        rows(CASES["markov-limit"]),
        [[0, 1], ["1/2", "1/2"]],
        [[0, 1, 0], [0, 0, 1], ["1/2", "1/2", 0]],
        [["1/2", "1/2"]] * 2,
    ],
)
def test_a_chain_reaches_its_limit(chain, symbol):
    limit = numpy.linalg.matrix_power(numpy.array(Matrix(chain), float), 500)[0, 0]
    assert abs(sympy.limit(powm(chain, symbol)[0, 0], symbol, sympy.oo) - limit) < 1e-12


def test_an_oscillating_chain_is_summed():
    Q = Matrix([[0, 1], [Rational(-1, 2), 1]])
    assert (
        sympy.simplify(sympy.summation(powm(Q, n)[0, 1], (n, 0, sympy.oo))) == (sympy.eye(2) - Q).inv()[0, 1]
    )


def test_whole_powers_and_rational_functions_have_no_radicals():
    A = Matrix([[a, b], [1, 2]])
    assert (powm(A, -2) * A**2).applyfunc(sympy.cancel) == sympy.eye(2)
    assert (funm(A, lambda x: x**2 + 1 / x) - A**2 - A.inv()).applyfunc(sympy.cancel) == sympy.zeros(2)


def test_the_stretch_tensor():
    case = CASES["stretch-tensor"]
    point = some_point(symbols_of(case).values())
    assert_close(sqrtm(rows(case)), rows(case), mpmath.sqrtm, point)


def test_real_forms():
    angle = sympy.Symbol("theta", real=True)
    assert logm(rows(CASES["quarter-turn-log"])) == Matrix([[0, pi / 2], [-pi / 2, 0]])
    rotation = logm([[sympy.cos(angle), -sympy.sin(angle)], [sympy.sin(angle), sympy.cos(angle)]])
    assert rotation.subs(angle, -3 * pi / 4) == Matrix([[0, 3 * pi / 4], [-3 * pi / 4, 0]])
    assert logm(QuaternionMatrix([["j"]])) == QuaternionMatrix([["pi*j/2"]])


def test_the_negative_axis():
    assert logm(-sympy.eye(2)) == I * pi * sympy.eye(2)
    for A in (Matrix([[1, 2], [3, 4]]), Matrix([[0, 1, 0], [0, 0, 1], [-1, 1, 0]])):
        assert_close(logm(A), A, by_eigenvalues(mpmath.log))
        assert_close(sqrtm(A), A, by_eigenvalues(mpmath.sqrt))


@pytest.mark.parametrize("function", [logm, sqrtm])
def test_parameters_may_take_any_value(function):
    A = Matrix([[a, b], [-b, a + 1]])
    for seed in range(4):
        assert_close(
            function(A), A, by_eigenvalues(getattr(mpmath, function.__name__[:-1])), some_point([a, b], seed)
        )
    assert function([[a, 1], [0, b]], piecewise=True).subs({a: 4, b: 4}) == function([[4, 1], [0, 4]])


def test_conditions_of_other_functions():
    assert set(explain([[a, 1], [0, b]], function=sympy.log).conditions) == {
        sympy.Ne(value, 0) for value in (a, b, a - b)
    }


def test_decimals():
    A = [[4.1, 1.2, 0.3], [-2.0, 3.5, 1.0], [0.5, -1.0, 2.2]]
    for ours, theirs in (
        (logm, scipy.linalg.logm),
        (sqrtm, scipy.linalg.sqrtm),
        (lambda M: powm(M, 0.3), lambda M: scipy.linalg.fractional_matrix_power(M, 0.3)),
    ):
        assert all(entry.is_Float for entry in ours(A))
        assert numpy.allclose(numpy.array(ours(A), float), theirs(A), rtol=1e-12)


def test_any_analytic_function():
    f = sympy.Function("f")
    assert funm([[a, 1], [0, a]], f) == Matrix([[f(a), f(a).diff(a)], [0, f(a)]])
    for A in (Matrix([[1, 1], [-1, 1]]), Matrix([[0, 1, 0], [0, 0, 1], [1, 1, 0]])):
        bessel = funm(A, lambda x: sympy.besselj(1, x))
        assert_close(bessel, A, by_eigenvalues(lambda x: mpmath.besselj(1, x)))
        assert all(entry.is_Float for entry in bessel.evalf())
        assert_close(funm(A, f).replace(f, sympy.exp), A)


@settings(max_examples=20)
@given(matrices("R", max_size=3, parts=st.integers(-1, 1)))
def test_a_removable_singularity(A):
    assert_zero(A * funm(A, lambda x: (sympy.exp(x) - 1) / x) - expm(A) + identity_like(A))


@pytest.mark.parametrize(
    ("f", "value", "slope"),
    [
        (lambda x: (1 + x) ** (1 / x), sympy.E, -sympy.E / 2),
        (lambda x: sympy.sin(sympy.sqrt(x)) / sympy.sqrt(x), 1, Rational(-1, 6)),
        (lambda x: x / (sympy.exp(x) - 1), 1, Rational(-1, 2)),
    ],
)
def test_taylor_coefficients_at_a_removable_singularity(f, value, slope):
    assert funm([[0, 1], [0, 0]], f) == Matrix([[value, slope], [0, value]])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: sqrtm(rows(CASES["nilpotent-sqrt"])), "eigenvalue 0 has a Jordan block"),
        (lambda: logm([[1, 1], [1, 1]]), "not defined at the eigenvalue 0"),
        (lambda: funm([[0, 0], [0, 2]], lambda x: sympy.exp(-1 / x)), "not defined at the eigenvalue 0"),
        (lambda: funm([[0, 0], [0, 2]], lambda x: sympy.exp(-1 / x**2)), "not defined at the eigenvalue 0"),
        (lambda: funm([[0, 0], [0, 2]], lambda x: sympy.sqrt(x**2) / x), "not defined at the eigenvalue 0"),
        (lambda: funm([[0, 1], [0, 0]], lambda x: sympy.sqrt(x**2)), "eigenvalue 0 has a Jordan block"),
        (lambda: powm([[1, 1], [1, 0]], 10**9), "too long"),
        (lambda: powm([[a, 1], [1, b]], 10**9), "too long"),
        (lambda: powm([[1, 1], [1, 1]], -1), "eigenvalue 0"),
        (lambda: powm([[1, 1], [1, 1]], Rational(-1, 2)), "eigenvalue 0"),
        (lambda: logm(QuaternionMatrix([[-1]])), "not real at the eigenvalue -1"),
        (lambda: sqrtm(QuaternionMatrix([[1, "2i"], ["-2i", 0]])), "not real"),
        (lambda: funm([[0, 1], [-1, 0]], lambda x: 1 / (x**2 + 1)), "pole"),
        (lambda: funm([[0, 1], [1, 2]], lambda x: sympy.exp(x) / (x**2 - 2 * x - 1)), "not defined"),
        (lambda: funm([[pi / 2]], sympy.tan), "not defined at the eigenvalue pi/2"),
        (lambda: funm([[1]], sympy.Abs), "not analytic"),
        (lambda: funm([[1]], numpy.sin), "sympy"),
        (lambda: funm([[1]], sympy.sin(a)), "not a function"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(CliffsymError, match=message):
        action()
