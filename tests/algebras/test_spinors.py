import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex

from cliffsym import Algebra, CliffsymError, QuaternionMatrix, gamma, phi, radon_hurwitz
from cliffsym.clifford import paulis
from cliffsym.matrix_types.entries import Entries
from cliffsym.reduction.blocks import matrix_product
from cliffsym.strategies import algebras, matrices, multivectors, scalars

a, b = sympy.symbols("a b", real=True)
SIGNATURES = [(p, n - p) for n in range(9) for p in range(n + 1)]
DIMENSIONS = {"R": 1, "C": 2, "H": 4}


def halves(image):
    return image if isinstance(image, tuple) else (image,)


def in_ring(entry, spinors):
    parts = entry.args if spinors.ring == "H" else entry.as_real_imag()
    return sum(part * unit for part, unit in zip(parts, spinors.ring_basis, strict=False))


def assert_acts_on_the_basis(spinors, element):
    basis, matrix = spinors.spinor_basis, halves(spinors.gamma(element))[0]
    for j, spinor in enumerate(basis):
        column = [(basis[i], matrix[i, j]) for i in range(spinors.size)]
        assert element * spinor == sum(
            s * in_ring(entry, spinors) for s, entry in column if any(entry.args or [entry])
        )


@pytest.mark.parametrize(("p", "q"), SIGNATURES)
def test_construction(p, q):
    algebra = Algebra(p, q)
    spinors = algebra.spinors
    f, complete = spinors.idempotent, spinors.idempotents
    assert spinors.size**2 * DIMENSIONS[spinors.ring] * (1 + spinors.semisimple) == 2 ** (p + q)
    assert len(complete) == 2 ** (q - radon_hurwitz(q - p)) and sum(complete) == 1
    assert f * f == f == complete[0] and all(f * other == 0 for other in complete[1:])
    assert len(spinors.ideal_basis) == spinors.size * DIMENSIONS[spinors.ring]
    one, *units = spinors.ring_basis
    assert one == f and len(units) + 1 == DIMENSIONS[spinors.ring]
    assert all(unit * unit == -f and f * unit == unit for unit in units)
    assert len(units) < 3 or units[0] * units[1] == units[2]
    vector = sum((index * v for index, v in enumerate(algebra.vectors, 1)), algebra.multivector(0))
    assert_acts_on_the_basis(spinors, vector)
    element = 1 + vector + 3 * algebra.pseudoscalar
    assert spinors.phi(spinors.gamma(element)) == element


@pytest.mark.parametrize("ring", "RCH")
@settings(max_examples=20)
@given(data=st.data())
def test_phi_is_a_homomorphism(ring, data):
    size = data.draw(st.integers(1, 4))
    A, B = (data.draw(matrices(ring, size, parts=scalars([a, b]))) for _ in range(2))
    k = (size - 1).bit_length()
    algebra = {"R": Algebra(k, k), "C": Algebra(k, k + 1), "H": Algebra(k, k + 2)}[ring]
    u, v = phi(A, algebra), phi(B, algebra)
    assert phi(A * B, algebra).equals(u * v)
    assert phi(A + B, algebra).equals(u + v)
    padded, original = as_complex(gamma(phi(A))), as_complex(A)
    assert (padded - sympy.diag(original, sympy.zeros(padded.rows - original.rows))).expand().is_zero_matrix


@pytest.mark.parametrize("ring", "RCH")
@settings(max_examples=10)
@given(size=st.integers(1, 16) | st.just(16), data=st.data())
def test_both_maps_are_homomorphisms_up_to_size_16(ring, size, data):
    """The public phi, on the paper's spinor basis, and the one inside, on Pauli strings."""
    index, units = st.integers(0, size - 1), {"R": [1], "C": [1, sympy.I], "H": [1]}[ring]
    values = st.builds(sympy.Mul, st.sampled_from([1, -2, 3]), st.sampled_from(units))
    places = st.tuples(index, index, st.integers(0, 3 * (ring == "H")))
    A, B = (data.draw(st.dictionaries(places, values, max_size=6)) for _ in range(2))
    # Some entries of B are moved to where they meet those of A.
    B |= {(j, *place[1:]): value for (_, j, _), (place, value) in zip(A, B.items(), strict=False)}
    k, AB = (size - 1).bit_length(), matrix_product(A, B)
    algebra = {"R": Algebra(k, k), "C": Algebra(k, k + 1), "H": Algebra(k, k + 2)}[ring]
    strings = Algebra(metric=paulis.squares(k, ring == "H"))

    def public(entries):
        return phi(Entries((size, size), entries, ring == "H").matrix(), algebra)

    def inside(entries):
        return strings.e()._like(paulis.from_matrix_of_parts(entries, k)) / 2**k

    for image in (public, inside):
        assert image(AB).equals(image(A) * image(B))
    assert paulis.to_matrix_of_parts(inside(A)._masked(), k) == A


@given(
    algebras(degenerate=False, symbols=[4, -2]).flatmap(
        lambda alg: st.tuples(multivectors(alg), multivectors(alg))
    )
)
def test_gamma_is_a_homomorphism_for_any_order_of_squares(xy):
    x, y = xy
    for left, right, product in zip(*(halves(gamma(z)) for z in (x, y, x * y)), strict=True):
        assert (as_complex(left * right) - as_complex(product)).expand().is_zero_matrix
    assert phi(gamma(x), x.algebra).equals(x)


@pytest.mark.parametrize(
    ("signature", "matrix"),
    [
        ((2, 2), sympy.Matrix(4, 4, range(16))),
        ((1, 2), sympy.Matrix([[1, sympy.I], [2 - sympy.I, 3]])),
        ((4, 0), QuaternionMatrix([["i", "1+j"], ["k", 2]])),
        ((0, 4), QuaternionMatrix([["i", "1+j"], ["k", 2]])),
    ],
)
def test_another_algebra(signature, matrix):
    assert gamma(phi(matrix, Algebra(*signature))) == matrix


@pytest.mark.parametrize(
    ("signature", "text"),
    [((3, 0), "(1 - e3)/2"), ((3, 0), "(1 + 3*e1/5 + 4*e2/5)/2"), ((3, 1), "(1 + e2)*(1 - e14)/4"),
     ((1, 3), "(1 + e1)/2"), ((2, 1), "(1 + e1 + e2 + e3)*(1 - e123)/4"), ((2, 0), "(1 - e1 + e2 + e12)/2")],
)  # fmt: skip
def test_own_idempotent(signature, text):
    algebra = Algebra(*signature)
    spinors = algebra.spinors_of(text)
    assert spinors.idempotent == algebra.parse(text)
    for vector in algebra.vectors:
        assert_acts_on_the_basis(spinors, vector)
        assert phi(spinors.gamma(vector), spinors) == vector


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Algebra(3).spinors_of("1 + e1"), "not idempotent"),
        (lambda: Algebra(3, 1).spinors_of("(1 + e1)/2"), "not primitive"),
        (lambda: phi([[sympy.I, 0], [0, 1]], Algebra(2)), r"does not hold C\(2\)"),
        (lambda: phi(sympy.eye(3), Algebra(2)), r"use Cl\(3,1\)"),
        (lambda: phi(sympy.eye(2), Algebra(2, 1)), "pair"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(CliffsymError, match=message):
        action()
