import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex, assert_zero, identity_like, load, numeric, rows, some_point
from sympy import I, Matrix

from cliffsym import Algebra, CliffsymError, QuaternionMatrix, gamma, jordan_form, spectral_decomposition
from cliffsym.formulas.eigenspaces import Eigenspaces
from cliffsym.strategies import matrices, multivectors

CASES = load("exponentials") | load("reported_matrices")


@st.composite
def defective(draw, ring):
    """Repeated eigenvalues behind a change of basis."""
    size = draw(st.integers(2, 4 if ring != "H" else 3))
    values = {"R": [0, 1], "C": [I, -I, 1], "H": ["i", "j", 1]}[ring]
    kind = QuaternionMatrix if ring == "H" else Matrix
    A = kind(
        [
            [
                draw(st.sampled_from(values)) if i == j else draw(st.integers(0, 1)) * (j > i)
                for j in range(size)
            ]
            for i in range(size)
        ]
    )
    shear = kind(
        [[draw(st.sampled_from(values)) if i > 0 == j else 0 for j in range(size)] for i in range(size)]
    )
    return ((sympy.eye(size) + shear) * A * (sympy.eye(size) - shear)).expand()


ANY_MATRIX = (
    matrices("R")
    | matrices("C", max_size=3)
    | matrices("H", max_size=2)
    | st.sampled_from("RCH").flatmap(defective)
)


def assert_is_jordan_form(A, P, J, point=None, digits=25):
    with mpmath.workdps(50):
        A, P, J = (numeric(matrix, point) for matrix in (A, P, J))
        assert mpmath.mnorm(P**-1 * A * P - J, 1) < 10**-digits * max(1, mpmath.mnorm(J, 1))


@given(ANY_MATRIX)
def test_jordan_form(A):
    P, J = jordan_form(A)
    assert_is_jordan_form(A, P, J)
    for i in range(J.rows):
        for j in range(J.rows):
            entry = as_complex([[J[i, j]]])[0]
            assert i == j or entry == 0 or (j == i + 1 and entry == 1 and J[i, i] == J[j, j])
        if isinstance(A, QuaternionMatrix):
            assert J[i, i].c == J[i, i].d == 0 and J[i, i].b.evalf() >= 0


@given(matrices("R", max_size=5))
def test_real_jordan_form(A):
    P, J = jordan_form(A, real=True)
    assert_is_jordan_form(A, P, J)
    assert not P.has(I) and all(entry.is_real for entry in [*P.evalf(), *J.evalf()])


@pytest.mark.parametrize(
    "name",
    ["three-real-roots", "transcendental-entries", "jordan-12", "repeated-cubic-6", "resonance-4",
     "clohessy-wiltshire", "se3", "dirac", "general-3", "neuron-7x7", "root-of-parameter",
     "quaternion-scalar", "quaternion-triangular", "spin-three-halves"],
)  # fmt: skip
def test_cases(name):
    A = rows(CASES[name])
    assert_is_jordan_form(A, *jordan_form(A), some_point(as_complex(A).free_symbols))


def test_an_absolute_value_loses_no_eigenvalue():
    u = sympy.Symbol("u", real=True)
    A = Matrix([[-1, 2, 0], [1, -1, 3], [-1, abs(u), abs(u)]])
    assert_is_jordan_form(A, *jordan_form(A), {u: -2})


def test_real_form_of_a_repeated_pair():
    A = rows(CASES["resonance-4"])
    P, J = jordan_form(A, real=True)
    assert_is_jordan_form(A, P, J)
    assert J[:2, 2:] == sympy.eye(2) and J[:2, :2] == J[2:, 2:] and J[0, 1] == -J[1, 0]


def test_real_form_in_decimals():
    A = rows(CASES["float-companion-6x6"])
    P, J = jordan_form(A, real=True)
    assert all(entry.is_Float or entry == 0 for entry in [*P, *J])
    assert_is_jordan_form(A, P, J, digits=11)


@settings(max_examples=20)
@given(ANY_MATRIX)
def test_spectral_decomposition(A):
    components = spectral_decomposition(A)
    idempotents, nilpotents, semisimple = (
        [as_complex(getattr(c, name)).evalf(45) for c in components]
        for name in ("idempotent", "nilpotent", "semisimple")
    )
    assert_zero(sum(idempotents, -identity_like(A)))
    assert_zero(sum(semisimple + nilpotents, -as_complex(A)))
    for i, (component, nilpotent) in enumerate(zip(components, nilpotents, strict=True)):
        assert_zero(nilpotent ** max(component.block_sizes))
        for j, other in enumerate(idempotents):
            assert_zero(idempotents[i] * other - other * int(i == j))
    ones = sum(as_complex([[jordan_form(A)[1][i, i + 1]]])[0] for i in range(A.rows - 1))
    assert (
        sum(sum(c.block_sizes) for c in components)
        == A.rows
        == ones + sum(len(c.block_sizes) for c in components)
    )


@given(multivectors())
def test_spectral_decomposition_of_a_multivector(p):
    def assert_vanishes(element):
        assert_zero([[0, *element.terms.values()]])

    components = spectral_decomposition(p)
    assert_vanishes(sum(c.idempotent for c in components) - 1)
    assert_vanishes(sum(c.eigenvalue * c.idempotent + c.nilpotent for c in components) - p)
    first = components[0].idempotent.evalf(45)
    for index, other in enumerate(components):
        assert_vanishes(first * other.idempotent.evalf(45) - first * int(index == 0))


@given(multivectors(Algebra(2, 2), coefficients=st.integers(-1, 1)))
def test_a_multivector_has_the_blocks_of_its_matrix(p):
    assert [c.block_sizes for c in spectral_decomposition(p)] == [
        c.block_sizes for c in spectral_decomposition(gamma(p))
    ]


def test_refusals():
    a = sympy.Symbol("a", real=True)
    with pytest.raises(CliffsymError, match="only a real matrix"):
        jordan_form([[I]], real=True)
    with pytest.raises(CliffsymError, match="depends on the parameters"):
        jordan_form([[0, 1, 0], [0, 0, 1], [1, a, 0]], real=True)


x = sympy.Symbol("x", real=True)


@pytest.mark.parametrize("decompose", [jordan_form, spectral_decomposition])
@pytest.mark.parametrize(
    "gap",
    [sympy.Max(x, 0), sympy.Min(x, 0), abs(x) - x, sympy.Heaviside(x), sympy.floor(x), sympy.ceiling(x),
     sympy.atan(sympy.S(1) / 2) + sympy.atan(sympy.S(1) / 3) - sympy.pi / 4],
)  # fmt: skip
def test_a_gap_that_vanishes_on_a_whole_range_is_refused(decompose, gap):
    with pytest.raises(CliffsymError, match="sign"):
        decompose([[1, 1], [0, 1 + gap]])


def test_an_eigenvector_that_vanishes_on_a_whole_range_is_refused():
    A = Matrix([[2, sympy.Max(x, 0)], [sympy.Max(x, 0), sympy.erf(x)]])
    with pytest.raises(CliffsymError, match="fails at x = -"):
        jordan_form(A)
    total = sum((part.semisimple for part in spectral_decomposition(A)), sympy.zeros(2))
    assert (total - A).subs(x, -2).evalf(30).norm() < 1e-25


def test_eigenvalues_may_meet_where_the_formula_still_holds():
    A = sympy.diag(0, sympy.Max(x, 0))
    assert_is_jordan_form(A, *jordan_form(A), {x: -2})
    assert sum((part.semisimple for part in spectral_decomposition(A)), sympy.zeros(2)) == A


def test_a_parameter_inside_im_counts_as_complex():
    a = sympy.Symbol("a")
    A = Matrix([[0, 1], [sympy.im(a), sympy.im(a)]])
    assert_is_jordan_form(A, *jordan_form(A), {a: 1 + 2 * I})


@pytest.mark.parametrize("decompose", [jordan_form, spectral_decomposition])
def test_a_corrupted_eigenvalue_is_caught(decompose, monkeypatch):
    monkeypatch.setattr(Eigenspaces, "eigenvalue", lambda self, root: 2 * self.scale * root)
    with pytest.raises(CliffsymError, match="cliffsym's fault"):
        decompose([[sympy.cos(x), 1], [0, sympy.sin(x)]])
