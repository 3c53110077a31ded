"""The Pauli map, against Kronecker products and against the product that the rules define."""

from functools import reduce

import numpy
from hypothesis import given
from hypothesis import strategies as st

from cliffsym.clifford import paulis
from cliffsym.clifford.products import Product

X, Z = numpy.array([[0, 1], [1, 0]]), numpy.diag([1, -1])


def nonzero_entries(matrix):
    return {(int(i), int(j)): int(matrix[i, j]) for i, j in zip(*matrix.nonzero(), strict=True)}


@given(st.integers(0, 5), st.data())
def test_each_pauli_string_is_one_blade(qubits, data):
    x, z = (data.draw(st.integers(0, 2**qubits - 1)) for _ in "xz")
    power = numpy.linalg.matrix_power
    factors = (power(X, x >> k & 1) @ power(Z, z >> k & 1) for k in range(qubits))
    entries = nonzero_entries(reduce(numpy.kron, factors, numpy.eye(1, dtype=int)))
    blade = paulis.blade_of_string(x, z)
    assert paulis.from_matrix(entries, qubits) == {blade: 2**qubits}
    assert paulis.to_matrix({blade: 1}, qubits) == entries


@given(*[st.integers(0, 2**70)] * 4)
def test_blades_multiply_as_strings_do_on_many_qubits(x, z, other_x, other_z):
    left, right = paulis.blade_of_string(x, z), paulis.blade_of_string(other_x, other_z)
    assert paulis.string_of_blade(left) == (x, z)
    assert Product(paulis.squares(71))({left: 1}, {right: 1}) == {
        paulis.blade_of_string(x ^ other_x, z ^ other_z): (-1) ** (z & other_x).bit_count()
    }
