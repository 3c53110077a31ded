"""Three of the method's steps for a matrix: phi, the minimal polynomial, and gamma.

Here phi is the map of `clifford/paulis.py`, which keeps a sum of few Pauli strings sparse. A complex
matrix is taken with I in its coefficients. That is its own algebra with the central pseudoscalar written
as I, and halves the degree of the polynomial.

>>> from sympy import S, Symbol
>>> p = phi(Block((0, 1), {(0, 1, 0): S.One, (1, 0, 0): -Symbol("k")}, False))
>>> p.blades  # of e1 and e2, with f0 for k
{1: -1/2*f0 + 1/2, 2: -1/2*f0 - 1/2}
>>> resolvent = gamma(minimal_polynomial(p), p)
>>> resolvent.modulus, resolvent.numerators[1, 0, 0]
(x^2 + f0, -f0)
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from flint import fmpq, fmpq_mat, nmod, nmod_mat

from cliffsym.caching import cached_property
from cliffsym.clifford import paulis
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import Block, matrix_product, real_entries
from cliffsym.reduction.planner import route_of_powers
from cliffsym.reduction.recurrence import Image, InAlgebra, as_numbers, minimal_polynomial_of
from cliffsym.reduction.resolvent import Resolvent, Route, common_scale
from cliffsym.rings.conversion import Converter, Fraction
from cliffsym.rings.domain import Poly
from cliffsym.rings.modular import Residues
from cliffsym.scalars.components import Coefficient, Sparse

_ONE = fmpq(1)


@dataclass
class Element:
    """phi(block), as `scale` times an element with polynomial coefficients.

    That element has the matrix `entries`. `route` says whether it is multiplied as that, or by its `blades`.
    """

    block: Block
    converter: Converter
    scale: Fraction
    entries: Sparse[Place]
    route: Route = Route.MATRICES

    @property
    def qubits(self) -> int:
        """Zeros pad the matrix to the size 2**qubits."""
        return (len(self.block.indices) - 1).bit_length()

    @cached_property
    def coefficients(self) -> Sparse[Place]:
        """The entries, as rational numbers if they all are such."""
        return as_numbers(self.entries) or self.entries

    @cached_property
    def blades(self) -> Sparse[int]:
        return _blades(self.coefficients, self.qubits)


def phi(block: Block, route: Route | None = None, converter: Converter | None = None) -> Element:
    """The element of the Clifford algebra that has this matrix. By default the planner chooses its route."""
    converter = converter or Converter(
        block.entries.values(), real_symbols=block.is_quaternionic, keep_sums=True
    )
    p = Element(block, converter, *common_scale(converter, block.entries))
    p.route = route or route_of_powers(block, converter.domain, p.entries, lambda: p.blades)
    return p


def minimal_polynomial(p: Element) -> Resolvent:
    """The polynomial m with m(p) = 0, under the quotient (m(x) - m(p)) / (x - p)."""
    domain, rows, is_quaternionic = p.converter.domain, len(p.block.indices), p.block.is_quaternionic
    matrix = _AsMatrix(p.coefficients, rows, is_quaternionic)
    is_in_algebra = p.route is Route.ALGEBRA
    modulus, quotient = minimal_polynomial_of(_AsBlades(p, matrix) if is_in_algebra else matrix, domain)
    diagonal = [] if is_quaternionic else [p.entries.get((i, i, 0), domain.zero) for i in range(rows)]
    route = Route.ALGEBRA if is_in_algebra else Route.MATRICES
    return Resolvent(p.converter, p.scale, modulus, quotient, domain.one, diagonal, route)


def gamma(resolvent: Resolvent, p: Element) -> Resolvent:
    """The resolvent of p with matrix entries for its components, at their places in the whole matrix."""
    entries, indices = resolvent.numerators, p.block.indices
    if p.route is Route.ALGEBRA:
        entries = paulis.to_matrix_of_parts(entries, p.qubits)
    placed = {(indices[i], indices[j], part): entries[i, j, part] for i, j, part in sorted(entries)}
    return replace(resolvent, numerators=placed)


def matrix_resolvent(block: Block, converter: Converter | None = None) -> Resolvent:
    p = phi(block, converter=converter)
    return gamma(minimal_polynomial(p), p)


class _AsMatrix:
    """p through gamma. A quaternion has two complex eigenvalues."""

    def __init__(self, entries: Sparse[Place], rows: int, is_quaternionic: bool) -> None:
        self.p, self._rows, self._is_quaternionic = entries, rows, is_quaternionic
        self.size = 2 * rows if is_quaternionic else rows
        self.unit: Sparse[Place] = {(i, i, 0): _ONE for i in range(rows)}

    def times_p(self, term: Sparse[Place]) -> Sparse[Place]:
        if self._in_flint is None:
            return matrix_product(self.p, term)
        return dict(zip(self._places, (self._in_flint * self._dense(term)).entries(), strict=True))

    def mean(self, term: Sparse[Place]) -> Coefficient:
        return sum(term.get(place, 0) for place in self.unit) * fmpq(1, self._rows)

    def mean_of_product(self, term: Sparse[Place]) -> Coefficient:
        pairs = ((part, value, term.get((j, i, part), 0)) for (i, j, part), value in self.p.items())
        return sum(-u * v if part else u * v for part, u, v in pairs) * fmpq(1, self._rows)

    def image(self, residues: Residues) -> Image:
        size = 4 * self._rows if self._is_quaternionic else self._rows
        matrix = nmod_mat(size, size, residues.prime)
        entries = {place: residues(value) for place, value in self.p.items()}
        for row, column, value in real_entries(entries, self._is_quaternionic):
            matrix[row, column] = value

        def means() -> Iterator[nmod]:
            yield residues(1)
            power = matrix
            while True:
                yield sum((power[i, i] for i in range(size)), residues(0)) / size
                power *= matrix

        return matrix.minpoly(), means()

    @cached_property
    def _in_flint(self) -> fmpq_mat | None:
        is_rational = not (self._is_quaternionic or any(isinstance(v, Poly) for v in self.p.values()))
        return self._dense(self.p) if is_rational else None

    @cached_property
    def _places(self) -> list[Place]:
        return [(i, j, 0) for i in range(self._rows) for j in range(self._rows)]

    def _dense(self, entries: Sparse[Place]) -> fmpq_mat:
        return fmpq_mat(self._rows, self._rows, [entries.get(place, 0) for place in self._places])


class _AsBlades(InAlgebra):
    """p in the algebra. The degree of its polynomial is foreseen from the matrix that it came from."""

    def __init__(self, p: Element, matrix: _AsMatrix) -> None:
        form, unit = _algebra(len(p.block.indices), p.block.is_quaternionic)
        super().__init__(p.blades, form, matrix.size, unit)
        self._matrix = matrix

    def image(self, residues: Residues) -> Image:
        return self._matrix.image(residues)


@lru_cache(maxsize=64)
def _algebra(rows: int, is_quaternionic: bool) -> tuple[BilinearForm, Sparse[int]]:
    """Its form, and phi of the identity matrix. With that as the unit, the padding adds no eigenvalue."""
    qubits = (rows - 1).bit_length()
    squares = paulis.squares(qubits, is_quaternionic)
    form = BilinearForm(len(squares), {(i, i): square for i, square in enumerate(squares, 1)})
    return form, _blades({(i, i, 0): _ONE for i in range(rows)}, qubits)


def _blades(entries: Sparse[Place], qubits: int) -> Sparse[int]:
    weight = fmpq(1, 2**qubits)
    return {blade: value * weight for blade, value in paulis.from_matrix_of_parts(entries, qubits).items()}
