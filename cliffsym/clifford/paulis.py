"""The isomorphism between matrices of size 2**n and Cl(n, n) under which each Pauli string is one blade.

The generators are those of Jordan and Wigner (Z. Phys. 47, 1928). For qubit k, counted from 0, generator
2 k + 1 is Z...Z X with the square 1, and generator 2 k + 2 is Z...Z (X Z) with the square -1; the Z's stand
on the qubits before k. Every blade then equals a *string* X**x Z**z, with the sign +1. Bit k of the masks
x and z belongs to qubit k. Since Y = I X Z, a string with Y's is I**(x & z).bit_count() times the blade.

In a matrix, qubit 0 is the leftmost Kronecker factor.

>>> x, z = 0b10, 0b01  # Z on qubit 0 and X on qubit 1
>>> bin(blade_of_string(x, z))  # generator 3
'0b100'
>>> to_matrix({0b100: 7}, 2)
{(1, 0): 7, (0, 1): 7, (3, 2): -7, (2, 3): -7}
>>> from_matrix(_, 2)  # times the size
{4: 28}
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

from cliffsym.clifford.products import Element, ElementView
from cliffsym.clifford.spinors import Place
from cliffsym.scalars.components import Coefficient, Sparse


def squares(qubits: int, is_quaternionic: bool = False) -> tuple[int, ...]:
    """The squares of the generators. Quaternionic matrices have two more, Z...Z i and Z...Z j."""
    return (1, -1) * qubits + (-1, -1) * is_quaternionic


@lru_cache(maxsize=8192)
def blade_of_string(x: int, z: int) -> int:
    """The blade that equals X**x Z**z. The map is linear over GF(2)."""
    blade = trailing = 0
    for qubit in reversed(range((x | z).bit_length())):
        # Each later qubit with an X has left a Z here.
        flips, second = x >> qubit & 1, (z >> qubit & 1) ^ trailing
        blade = blade << 2 | second << 1 | flips ^ second
        trailing ^= flips
    return blade


@lru_cache(maxsize=8192)
def string_of_blade(blade: int) -> tuple[int, int]:
    """The masks (x, z) for which the blade equals X**x Z**z."""
    x = z = trailing = 0
    for qubit in reversed(range((blade.bit_length() + 1) // 2)):
        second = blade >> 2 * qubit + 1 & 1
        flips = (blade >> 2 * qubit & 1) ^ second
        x, z = x << 1 | flips, z << 1 | second ^ trailing
        trailing ^= flips
    return x, z


def from_matrix(entries: Mapping[tuple[int, int], Coefficient], qubits: int) -> Element:
    """The element with these entries at (row, column), times 2**qubits, so that nothing is divided.

    An entry belongs only to the strings with x = row ^ column, so empty diagonals cost nothing.
    """
    diagonals: dict[int, Sparse[int]] = defaultdict(dict)
    for (row, column), value in entries.items():
        diagonals[_mirrored(row ^ column, qubits)][_mirrored(column, qubits)] = value
    return {
        blade_of_string(x, z): value
        for x, diagonal in diagonals.items()
        for z, value in walsh_hadamard(diagonal, qubits).items()
    }


def to_matrix(element: ElementView, qubits: int) -> Sparse[tuple[int, int]]:
    """The nonzero entries of the element's matrix, at (row, column)."""
    strings: dict[int, Sparse[int]] = defaultdict(dict)
    for blade, value in element.items():
        x, z = string_of_blade(blade)
        strings[x][z] = value
    return {
        (_mirrored(column ^ x, qubits), _mirrored(column, qubits)): value
        for x, weights in strings.items()
        for column, value in walsh_hadamard(weights, qubits).items()
    }


def from_matrix_of_parts(entries: Mapping[Place, Coefficient], qubits: int) -> Element:
    """As `from_matrix`, for entries at (row, column, which of 1, i, j, k)."""
    parts: dict[int, Sparse[tuple[int, int]]] = defaultdict(dict)
    for (row, column, part), value in entries.items():
        parts[part][row, column] = value
    return {
        blade ^ _blade_of_unit(part, qubits): value
        for part, matrix in parts.items()
        for blade, value in from_matrix(matrix, qubits).items()
    }


def to_matrix_of_parts(element: ElementView, qubits: int) -> Sparse[Place]:
    """As `to_matrix`, with entries at (row, column, which of 1, i, j, k)."""
    parts: dict[int, Element] = defaultdict(dict)
    for blade, value in element.items():
        part = blade >> 2 * qubits
        parts[part][blade ^ _blade_of_unit(part, qubits)] = value
    return {
        (row, column, part): value
        for part, real in parts.items()
        for (row, column), value in to_matrix(real, qubits).items()
    }


def walsh_hadamard(values: Mapping[int, Coefficient], bits: int) -> Sparse[int]:
    """For each k, the sum of (-1)**(j & k).bit_count() * values[j], if it is not zero.

    Done twice, it multiplies by 2**bits. Each round of butterflies visits only the nonzero values.
    """
    result = {place: value for place, value in values.items() if value}
    for bit in (1 << count for count in range(bits)):
        given, result = result, {}
        for place, value in given.items():
            partner = place ^ bit
            if partner not in given:
                result[place & ~bit], result[place | bit] = value, -value if place & bit else value
            elif place < partner:
                if total := value + given[partner]:
                    result[place] = total
                if difference := value - given[partner]:
                    result[partner] = difference
    return result


def _blade_of_unit(part: int, qubits: int) -> int:
    """1, i, j or k. The generators of i and j each bring a Z on every qubit, which this takes off again."""
    return part << 2 * qubits | (4**qubits - 1) * (part.bit_count() % 2)


@lru_cache(maxsize=2048)
def _mirrored(mask: int, bits: int) -> int:
    """Between a row's number, whose highest bit is qubit 0, and a mask."""
    return int(f"{mask:0{bits}b}"[::-1], 2)
