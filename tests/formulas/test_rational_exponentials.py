"""The quick route for matrices of numbers must give what the general method gives."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_close, t
from sympy import Matrix, Rational

from cliffsym import expm
from cliffsym.formulas.rational_exponentials import exact_exponential, exponential_in_decimals
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import read_square
from cliffsym.reduction.whole_numbers.rational_matrices import over_integers
from cliffsym.reduction.whole_numbers.units import in_units

SMALL = st.integers(-3, 3)


def quickly(A, time, digits=None):
    integer = over_integers(read_square(A).values, A.rows)
    if digits is None:
        return Matrix(*A.shape, exact_exponential(integer, Exponential(sympy.S(time))))
    return Matrix(*A.shape, exponential_in_decimals(integer, sympy.S(time), digits))


@st.composite
def with_short_eigenvalues(draw):
    """Blocks of size 1 and 2, often repeated, coupled above the diagonal and then mixed."""
    kinds = draw(st.lists(st.lists(SMALL, min_size=4, max_size=4), min_size=1, max_size=2))
    blocks = st.sampled_from([Matrix(2, 2, kind) for kind in kinds]) | SMALL.map(lambda n: Matrix([[n]]))
    A = sympy.diag(*draw(st.lists(blocks, min_size=1, max_size=3)))
    A += Matrix(A.rows, A.rows, lambda i, j: draw(SMALL) if j > i + 1 else 0)
    mixer = Matrix(A.rows, A.rows, lambda i, j: draw(SMALL) if i == j + 1 else int(i == j))
    return mixer * A * mixer.inv() / draw(st.sampled_from([1, 2, 6]))


@settings(max_examples=40)
@given(with_short_eigenvalues(), st.sampled_from([t, 1, 0, -2 * t, sympy.I * t, t + 1, sympy.pi]))
def test_the_formulas_are_those_of_the_general_method(A, time):
    assert quickly(A, time) == expm(A, time, method="matrix")


@settings(max_examples=15)
@given(with_short_eigenvalues(), st.integers(0, 2))
def test_decimals(A, disturbance):
    A[-1, 0] += Rational(disturbance, 10)
    assert_close(quickly(A, t, 15), A * t, point={t: Rational(1, 2)}, digits=13, entries=6)
    assert_close(expm(A.evalf(40), -2), -2 * A, digits=28, entries=6)


@pytest.mark.parametrize("time", [t, 1, 0])
def test_zeros_stay_exact_among_decimals(time):
    answer = expm([[0.5, 1.0, 2.0], [0.25, -1.5, 0], [0, 0, 0.1]], time)
    assert answer[2, 0] is answer[2, 1] is sympy.S.Zero
    assert answer[2, 2] == sympy.exp(0.1 * time) or abs(answer[2, 2] - sympy.exp(0.1 * time)) < 1e-15


def test_a_zero_that_no_ball_proves():
    assert expm([[0.0, 1.0], [-1.0, 2.0]])[0, 0] == 0


a, b = sympy.symbols("a b")
MONOMIALS = st.sampled_from(
    [1, a, 1 / b, a * b**2, sympy.I, sympy.I * a, sympy.sqrt(2), sympy.sqrt(6) * b, sympy.pi]
)


@settings(max_examples=40)
@given(with_short_eigenvalues(), MONOMIALS, st.sampled_from([0, 0, a, -2 * b]), st.data())
def test_units_give_the_values_and_conditions_of_the_general_method(M, rate, shift, data):
    D = sympy.diag(*(data.draw(MONOMIALS) for _ in range(M.rows)))
    if shift:
        M -= sympy.diag(*M.diagonal())
    A = rate * D * M * D.inv() + shift * sympy.eye(M.rows)
    assert_close(
        expm(A, t),
        A * t,
        point={t: Rational(1, 3), a: Rational(-2, 3) + sympy.I, b: Rational(5, 7)},
        entries=6,
    )
    below = [
        {p.base for p in expm(A, t, method=m).atoms(sympy.Pow) if p.exp.is_negative}
        for m in ("auto", "matrix")
    ]
    assert below[0] & {a, b} == below[1] & {a, b}


@pytest.mark.parametrize(
    ("A", "has_units"),
    [
        ([[0, 1], [-(a**2), 0]], True),
        ([[a, b, b], [b, a, b], [b, b, a]], True),
        ([[sympy.sqrt(2), 1], [-2, -sympy.sqrt(2)]], True),
        ([[0, 1], [a, 0]], False),
        ([[a, 1], [0, b]], False),
        ([[0, a + b], [1, 0]], False),
    ],
)
def test_which_matrices_have_units(A, has_units):
    assert (in_units(read_square(A).block) is not None) == has_units
