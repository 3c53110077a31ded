"""The recurrence finds the minimal polynomial itself, on every route; and the planner's choices."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Matrix, cos, kronecker_product, sin, sqrt

from cliffsym import Algebra, CliffsymError, QuaternionMatrix
from cliffsym.answers.method import function_of_matrix
from cliffsym.formulas.scalar_functions import LOG, Exponential
from cliffsym.matrix_types.entries import read_square
from cliffsym.reduction import recurrence
from cliffsym.reduction.matrix_resolvent import gamma, minimal_polynomial, phi
from cliffsym.reduction.multivector_resolvent import element_resolvent
from cliffsym.reduction.resolvent import Route
from cliffsym.rings.domain import degree

a, b, t, x = sympy.symbols("a b t x")
X, Z, ONE = Matrix([[0, 1], [1, 0]]), sympy.diag(1, -1), sympy.eye(2)


def mixed(J):
    """A dense matrix that is similar to J."""
    S = Matrix(J.rows, J.rows, lambda i, j: min(i, j) + 1)
    return (S * J * S.inv()).expand()


@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.sampled_from([a, b, I, a * sqrt(2)]), st.integers(1, 2)), min_size=1, max_size=3),
    st.sampled_from([Route.ALGEBRA, Route.MATRICES]),
)
def test_the_polynomial_is_minimal_and_the_quotient_is_the_resolvent(blocks, route):
    A = mixed(sympy.diag(*(Matrix.jordan_block(size, value) for value, size in blocks)))
    longest = {value: max(size for other, size in blocks if other == value) for value, _ in blocks}
    p = phi(read_square(A).block, route)
    found = gamma(minimal_polynomial(p), p)
    domain, point = found.domain, {a: 3, b: 5, x: 7}
    # Only a relation, such as that of I, can hide a factor too many.
    least = sum(longest.values())
    assert degree(found.modulus) == least or (domain.relations and degree(found.modulus) > least)

    def at(poly):
        return domain.expression(poly, x).xreplace(point)

    quotient = Matrix(*A.shape, lambda i, j: at(found.numerators.get((i, j, 0), domain.zero)))
    shifted = 7 * sympy.eye(A.rows) - A.xreplace(point) * at(found.scale[1]) / at(found.scale[0])
    assert (shifted * quotient - at(found.modulus) * sympy.eye(A.rows)).expand().is_zero_matrix


AXIS = Matrix([cos(a), sin(a) * cos(b), sin(a) * sin(b), 0, 0])


@pytest.mark.parametrize(
    ("matrix", "least"),
    [
        (a * sympy.ones(30) + b * sympy.eye(30), 2),
        (mixed(sympy.diag(*[a] * 7, b, b, 1)), 3),
        (mixed(sympy.diag(*[2] * 9, *range(3, 9))), 7),
        (mixed(AXIS * AXIS.T + I * sympy.eye(5)), 2),
        (a * kronecker_product(X, ONE, X, X) + b * kronecker_product(Z, Z, X, ONE), 2),
        (QuaternionMatrix([["a*i", "b*i"], ["b*i", "-a*i"]]), 2),
    ],
)
def test_no_power_is_taken_past_the_minimal_degree(matrix, least, monkeypatch):
    steps, horner = [], recurrence._horner
    monkeypatch.setattr(recurrence, "_horner", lambda *given: steps.append(given[2]) or horner(*given))
    assert degree(minimal_polynomial(phi(read_square(matrix).block)).modulus) == least
    assert steps == [least]


def test_a_multivector_with_unequal_multiplicities():
    algebra = Algebra(20, 20)
    projector = sympy.prod((1 + algebra.e(i, i + 20)) / 2 for i in range(1, 6))
    p = a * projector + b
    assert degree(element_resolvent(p._masked(), algebra._form).modulus) == 2
    assert (p.inverse() * p).equals(1)


def test_a_polynomial_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(recurrence, "MAX_MATRIX_SIZE", 8)
    algebra = Algebra(8)
    with pytest.raises(CliffsymError, match="fewer terms"):
        sum(3**i * algebra.e(2 * i + 1, 2 * i + 2) for i in range(4)).inverse()


@pytest.mark.parametrize(
    ("matrix", "function", "route"),
    [
        ([[0, 1], [-(a**2), 0]], Exponential(t), Route.ALGEBRA),
        ([[a, I, 0], [0, 1, 1], [b, 0, 0]], LOG, Route.ALGEBRA),
        (QuaternionMatrix([["a*i + j"]]), Exponential(t), Route.ALGEBRA),
        (
            sum(
                (kronecker_product(*[Z] * k, X, *[ONE] * (3 - k)) * (a + k) for k in range(4)),
                sympy.zeros(16),
            ),
            LOG,
            Route.ALGEBRA,
        ),
        (Matrix(9, 9, lambda i, j: a if i == j else b), Exponential(t), Route.WHOLE_NUMBERS),
        (Matrix(9, 9, lambda i, j: a if i == j else b), LOG, Route.MATRICES),
        ([[a, 1, 0], [0, b, 1], [0, 0, 1]], Exponential(t), Route.TRIANGULAR),
        ([[1, 2], [3, 4]], Exponential(t), Route.WHOLE_NUMBERS),
    ],
)
def test_the_route_that_is_reported(matrix, function, route):
    assert function_of_matrix(read_square(matrix).block, function).routes() == [route.value]
