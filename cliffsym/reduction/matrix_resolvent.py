"""The resolvent of a matrix: in its Clifford algebra, or through gamma where that takes fewer products."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq_mat
from sympy import Expr

from cliffsym.clifford.blades import Span
from cliffsym.clifford.spinors import Place, SpinorTable, table_for_matrices
from cliffsym.reduction.resolvent import Resolvent, as_integers, common_scale, faddeev_leverrier
from cliffsym.rings.conversion import Converter, Fraction
from cliffsym.rings.domain import Domain, Poly
from cliffsym.scalars.components import Sparse

# Below these sizes the spinor table alone costs more than all the products through gamma.
_SIZES_IN_ALGEBRA = (8, 16)

# UNIT_PRODUCTS[a][b] is the product of two of 1, i, j, k, as (which, sign).
UNIT_PRODUCTS = (
    ((0, 1), (1, 1), (2, 1), (3, 1)),
    ((1, 1), (0, -1), (3, 1), (2, -1)),
    ((2, 1), (3, -1), (0, -1), (1, 1)),
    ((3, 1), (2, 1), (1, -1), (0, -1)),
)


@dataclass(frozen=True)
class Block:
    """The nonzero entries among some rows and the same columns, numbered from 0 within the block."""

    indices: tuple[int, ...]
    entries: Mapping[Place, Expr]
    is_quaternionic: bool

    def changed(self, change: Callable[[Expr], Expr]) -> "Block":
        return replace(self, entries={place: change(value) for place, value in self.entries.items()})

    def among(self, rows: Sequence[int]) -> "Block":
        """The block of these rows and columns, which are counted within this one."""
        local = {row: number for number, row in enumerate(rows)}
        inside = {
            (local[i], local[j], part): value
            for (i, j, part), value in self.entries.items()
            if i in local and j in local
        }
        return Block(tuple(self.indices[row] for row in rows), inside, self.is_quaternionic)


def independent_blocks(matrix: Block) -> list[Block]:
    """The diagonal blocks that a permutation leaves, with nothing between them."""
    entries, groups = matrix.entries, [{index} for index in range(len(matrix.indices))]
    for row, column, _ in entries:
        if groups[row] is not groups[column]:
            merged = groups[row] | groups[column]
            for index in merged:
                groups[index] = merged
    found = sorted({tuple(sorted(group)) for group in groups})
    return [matrix] if len(found) == 1 else [matrix.among(rows) for rows in found]


def between(matrix: Block, columns: Iterable[int], rows: Iterable[int]) -> Block:
    """The part of the matrix on the paths from these columns to these rows."""
    drives, driven_by = defaultdict(set), defaultdict(set)
    for row, column, _ in matrix.entries:
        drives[column].add(row)
        driven_by[row].add(column)
    return matrix.among(sorted(_reached(columns, drives) & _reached(rows, driven_by)))


def _reached(start: Iterable[int], edges: Mapping[int, set[int]]) -> set[int]:
    found = newest = set(start)
    while newest := {end for index in newest for end in edges[index]} - found:
        found = found | newest
    return found


@dataclass
class Element:
    """phi(block), as `scale` times an element with polynomial coefficients.

    `entries` is that element's matrix. With a `table` it is multiplied in the algebra, and else as a matrix.
    """

    block: Block
    converter: Converter
    scale: Fraction
    entries: Sparse[Place]
    table: SpinorTable | None


def phi(block: Block, method: str = "auto", converter: Converter | None = None) -> Element:
    """The element of the Clifford algebra that has this matrix."""
    converter = converter or Converter(
        block.entries.values(), real_symbols=block.is_quaternionic, keep_sums=True
    )
    scale, entries = common_scale(converter, block.entries)
    size = len(block.indices)
    table = None
    if method == "clifford" or (method == "auto" and size in _SIZES_IN_ALGEBRA):
        table = table_for_matrices("H" if block.is_quaternionic else "R", size)
        table = table if method == "clifford" or _is_sparser_in_algebra(table, entries, size) else None
    return Element(block, converter, scale, entries, table)


def minimal_polynomial(p: Element) -> Resolvent:
    """A polynomial m with m(p) = 0, under the quotient (m(x) - m(p)) / (x - p).

    A factor that m has beyond the minimal polynomial cancels from the fraction when that is expanded.
    """
    domain, size, is_quaternionic = p.converter.domain, len(p.block.indices), p.block.is_quaternionic
    numbers = as_integers(p.entries)
    if p.table is not None:
        modulus, quotient = _in_algebra(domain, p.table, numbers or p.entries, size, is_quaternionic)
    elif numbers and not is_quaternionic:
        modulus, quotient = _with_rational_matrices(domain, numbers, size)
    else:
        modulus, quotient = _with_matrices(domain, numbers or p.entries, size, is_quaternionic)
    diagonal = [] if is_quaternionic else [p.entries.get((i, i, 0), domain.zero) for i in range(size)]
    return Resolvent(p.converter, p.scale, modulus, quotient, domain.one, diagonal)


def gamma(resolvent: Resolvent, p: Element) -> Resolvent:
    """The resolvent of p with matrix entries for its components, at their places in the whole matrix."""
    entries, indices = resolvent.numerators, p.block.indices
    if p.table is not None:
        entries = {place: value / len(p.table.group) for place, value in p.table.gamma(entries).items()}
    placed = {(indices[i], indices[j], part): value for (i, j, part), value in entries.items() if value}
    return replace(resolvent, numerators=placed)


def matrix_resolvent(block: Block, converter: Converter | None = None) -> Resolvent:
    p = phi(block, converter=converter)
    return gamma(minimal_polynomial(p), p)


def matrix_product(left: Mapping[Place, Any], right: Mapping[Place, Any]) -> Sparse:
    result: Sparse = {}
    for place, sign, value, other in pairs_to_multiply(left, right):
        term = value * other if sign > 0 else -value * other
        result[place] = result[place] + term if place in result else term
    return result


def pairs_to_multiply(
    left: Mapping[Place, Any], right: Mapping[Place, Any]
) -> Iterator[tuple[Place, int, Any, Any]]:
    """Each pair of entries that meets in the matrix product, after its place and its sign there."""
    rows = defaultdict(list)
    for (row, column, part), value in right.items():
        rows[row].append((column, part, value))
    for (row, middle, left_part), value in left.items():
        units = UNIT_PRODUCTS[left_part]
        for column, right_part, other in rows[middle]:
            part, sign = units[right_part]
            yield (row, column, part), sign, value, other


def real_entries(entries: Mapping[Place, Any], is_quaternionic: bool) -> Iterator[tuple[int, int, Any]]:
    """(row, column, value), with each quaternion as the 4 x 4 block by which it multiplies from the left."""
    step = 4 if is_quaternionic else 1
    for (i, j, left), value in entries.items():
        for right, (part, sign) in enumerate(UNIT_PRODUCTS[left][:step]):
            yield step * i + part, step * j + right, value if sign > 0 else -value


def _is_sparser_in_algebra(table: SpinorTable, entries: Sparse[Place], size: int) -> bool:
    """Whether a product with the element takes fewer multiplications by blades than by entries."""
    blades = [blade for blade, value in table.phi(entries).items() if value]
    return len(blades) * 2 ** len(Span(blades).basis) < len(entries) * size


def _in_algebra(
    domain: Domain, table: SpinorTable, entries: Sparse, size: int, is_quaternionic: bool
) -> tuple[Poly, Sparse]:
    """A complex matrix is taken in the real algebra with I in the coefficients.

    That is its own algebra with the central pseudoscalar written as I, and halves the degree.
    """
    # Elements are held times `weight`, so that integers stay integers and every division is exact.
    weight, copies = len(table.group), 2 if is_quaternionic else 1
    p, unit = (
        {b: v for b, v in table.phi(m).items() if v} for m in (entries, {(i, i, 0): 1 for i in range(size)})
    )
    found = faddeev_leverrier(
        domain,
        lambda element: {blade: value // weight for blade, value in table.product(p, element).items()},
        unit,
        lambda element, step: -copies * element.get(0, 0) // step,
        copies * size,
    )
    return _by_cayley_hamilton(found)


def _with_matrices(domain: Domain, entries: Sparse, size: int, is_quaternionic: bool) -> tuple[Poly, Sparse]:
    copies = 2 if is_quaternionic else 1
    unit = {(i, i, 0): 1 for i in range(size)}
    found = faddeev_leverrier(
        domain,
        lambda matrix: matrix_product(entries, matrix),
        unit,
        lambda matrix, step: -copies * sum(matrix.get(place, 0) for place in unit) // step,
        copies * size,
    )
    return _by_cayley_hamilton(found)


def _with_rational_matrices(domain: Domain, entries: Sparse, size: int) -> tuple[Poly, Sparse]:
    places = [(i, j, 0) for i in range(size) for j in range(size)]
    matrix = fmpq_mat(size, size, [entries.get(place, 0) for place in places])
    identity = fmpq_mat(size, size, [int(i == j) for i, j, _ in places])
    coefficients = matrix.minpoly().coeffs()
    terms = [identity]
    for coefficient in coefficients[-2:0:-1]:
        terms.append(matrix * terms[-1] + identity * coefficient)
    columns = zip(*(term.entries() for term in reversed(terms)), strict=True)
    return domain.in_x(coefficients), dict(zip(places, map(domain.in_x, columns), strict=True))


def _by_cayley_hamilton(found: tuple[Poly, Sparse] | None) -> tuple[Poly, Sparse]:
    if found is None:
        raise AssertionError("a matrix does not satisfy its characteristic polynomial")
    return found
