import decimal

import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_close, load, number, numeric, t
from sympy import Matrix, Rational

from cliffsym import Algebra, RootSum, explain, expm
from cliffsym.strategies import matrices

k = sympy.Symbol("k")
DECIMALS = st.integers(-300, 300).map(lambda n: Rational(n, 100))


def typed(matrix):
    return Matrix(matrix).applyfunc(lambda entry: Rational(str(entry)))


def assert_every_entry_is_accurate(rows_of_text, times, digits=13):
    answer = expm([[float(entry) for entry in row] for row in rows_of_text], t)
    assert not answer.has(sympy.I, RootSum) and answer.free_symbols == {t}
    for time in times:
        with mpmath.workdps(80):
            truth = mpmath.expm(numeric(typed(rows_of_text) * time))
            for place in numpy.ndindex(*answer.shape):
                assert abs(number(answer[place], {t: time}) - truth[place]) <= 10**-digits * abs(
                    truth[place]
                ), (place, time)


def test_stiff():
    assert_every_entry_is_accurate(
        load("reported_matrices")["stiff-float-6x6"]["matrix"], [Rational(1, 10), 1], 12
    )


@pytest.mark.parametrize(
    "matrix",
    [
        [["1", "1"], ["0", "1.000000001"]],
        [["1", "1e-9"], ["0", "1.000000001"]],
        [["-1", "1", "0"], ["0", "-1", "1"], ["2e-15", "0", "-1"]],
        [["0", "1"], ["-1", "-2.00000000001"]],
        [["-1e-8", "0"], ["1e-8", "-2e-8"]],
    ],
)
def test_nearly_defective(matrix):
    assert_every_entry_is_accurate(matrix, [Rational(1, 2), 3])


@settings(max_examples=25)
@given(
    matrices("R", parts=DECIMALS)
    | matrices("C", max_size=3, parts=DECIMALS)
    | matrices("H", max_size=2, parts=DECIMALS)
)
def test_random_decimals(A):
    assert_close(expm(A.evalf(), t), A * t, point={t: 1}, digits=13)
    assert_close(expm(A.evalf()), A, digits=14)


def test_a_float_is_the_decimal_that_was_typed():
    # As binary fractions, 0.1 + 0.2 and 0.3 differ, and this matrix would not be defective.
    for make in (float, numpy.float32, decimal.Decimal, sympy.Float, str):
        A = [[make("0.1"), make("0.1")], [make("-0.1"), make("0.3")]]
        assert expm(A, t)[0, 1] == 0.1 * t * sympy.exp(0.2 * t)


@pytest.mark.parametrize("dtype", [int, numpy.uint8, numpy.float32, float, complex])
def test_numpy_arrays(dtype):
    answer = expm(numpy.array([[1, 2], [3, 4]], dtype), t)
    assert answer.has(sympy.Float) != numpy.issubdtype(dtype, numpy.integer)
    assert_close(answer, Matrix([[1, 2], [3, 4]]), point={t: 1}, digits=14)


def test_parameters_stay_symbolic():
    for A in (Matrix([[0, 1], [-k, -0.1]]), Matrix([[0, 1, 0], [0, 0, 1], [-k, -0.5, -0.1]])):
        exact = A.applyfunc(sympy.nsimplify)
        assert expm(A, t).has(sympy.Float) and explain(A, t).verify()
        assert_close(expm(A, t), exact * t, point={k: 2, t: 1}, digits=13)
    critical = expm([[0, 1], [-k, -0.1]], t, piecewise=True)
    assert_close(
        critical.subs(k, 0.0025),
        Matrix([[0, 1], [-Rational(1, 400), -Rational(1, 10)]]),
        point={t: 1},
        digits=13,
    )


def test_longer_floats_give_longer_answers():
    assert abs(expm([[sympy.Float("0.1", 40)]])[0] - sympy.exp(Rational(1, 10))) < 1e-39


def test_multivector():
    rotor = (0.5 * Algebra(2).e(1, 2)).exp(t)
    assert rotor.terms == {(): sympy.cos(0.5 * t), (1, 2): sympy.sin(0.5 * t)}


def test_a_dense_matrix_of_full_precision_floats():
    A = numpy.random.default_rng(0).standard_normal((8, 8))
    assert_close(expm(A, t), typed(A), point={t: 1}, digits=13, entries=8)
