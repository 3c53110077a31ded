"""Hermitian and unitary matrices with phases, whose real quantities are written with I."""

import numpy
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import I, Matrix, Rational, cos, exp, sin

from cliffsym import explain, expm, logm, sqrtm

x, y = sympy.symbols("x y", real=True)
SMALL = st.integers(-3, 3)
PHASES = st.sampled_from([x, -x, 2 * x, y, x + y])
COUPLINGS = st.builds(
    lambda c, d, phase: c + d * exp(I * phase), SMALL, st.sampled_from([1, -1, 2, I]), PHASES
)
POINTS = st.fixed_dictionaries({v: st.integers(-40, 40).map(lambda n: Rational(n, 7)) for v in (x, y)})
FUNCTIONS = st.sampled_from([(sqrtm, numpy.sqrt), (logm, numpy.log), (expm, numpy.exp)])


@st.composite
def hermitian(draw):
    size = draw(st.sampled_from([2, 2, 2, 3]))
    upper = Matrix(size, size, lambda i, j: draw(COUPLINGS if (i, j) == (0, 1) else SMALL) if i < j else 0)
    return upper + upper.H + sympy.diag(*(draw(SMALL) for _ in range(size)))


@st.composite
def unitary(draw):
    first, second = exp(I * draw(PHASES)), exp(I * draw(PHASES))
    c, s = draw(st.sampled_from([(Rational(3, 5), Rational(4, 5)), (cos(y), sin(y)), (0, 1)]))
    return Matrix([[c * first, -s / second], [s * second, c / first]]) * draw(st.sampled_from([1, I]))


def numbers(matrix, point):
    return numpy.array(matrix.subs(point).evalf(20).tolist(), complex)


def assert_agrees(A, function, scalar, point, decompose):
    values, vectors = decompose(numbers(A, point))
    gaps = abs(values[:, None] - values) + numpy.eye(len(values))
    assume(min(abs(values).min(), gaps.min()) > 1e-3)
    right = vectors * scalar(values + 0j) @ numpy.linalg.inv(vectors)
    found = numbers(function(A), point)
    if not numpy.isfinite(found).all():
        conditions = explain(A, function=getattr(sympy, scalar.__name__)).conditions
        assert not all(abs(complex(c.lhs.subs(point))) > 1e-12 for c in conditions)
    else:
        assert found == pytest.approx(right, abs=1e-7)


@settings(max_examples=settings().max_examples // 4)
@given(hermitian(), FUNCTIONS, POINTS)
def test_a_hermitian_matrix(A, functions, point):
    assert_agrees(A, *functions, point, numpy.linalg.eigh)


@settings(max_examples=settings().max_examples // 4)
@given(unitary(), FUNCTIONS, POINTS)
def test_a_unitary_matrix(A, functions, point):
    assume(abs(numpy.linalg.eigvals(numbers(A, point)) + 1).min() > 1e-3)
    assert_agrees(A, *functions, point, numpy.linalg.eig)


@pytest.mark.parametrize("coupling", [2 + exp(I * x), 1 + exp(I * x)])
@pytest.mark.parametrize("value", [-1, 2])
def test_a_negative_eigenvalue_lies_on_the_upper_side_of_the_cut(coupling, value):
    H = Matrix([[0, coupling], [sympy.conjugate(coupling), 0]])
    root = numbers(sqrtm(H), {x: value})
    assert root @ root == pytest.approx(numbers(H, {x: value}))
    assert numbers(logm(H), {x: value}).trace().imag == pytest.approx(numpy.pi)


def test_an_eigenvalue_that_holds_the_root_of_a_phase():
    H = Matrix([[1, 1 + exp(I * x)], [1 + exp(-I * x), 1]])
    gap = 2 * numpy.cos(3 / 14)
    right = (numpy.sqrt(1 + gap) + 1j * numpy.sqrt(gap - 1)) / 2
    entry = sqrtm(H)[0, 0].subs(x, Rational(-3, 7))
    assert [complex(entry.evalf(digits)) for digits in range(15, 30)] == pytest.approx([right] * 15)
