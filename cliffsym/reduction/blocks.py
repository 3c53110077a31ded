"""A matrix as its nonzero entries: its blocks, and its product."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr
from sympy.utilities.iterables import strongly_connected_components

from cliffsym.clifford.spinors import Place
from cliffsym.scalars.components import Sparse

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


def diagonal_blocks(places: Iterable[Place], size: int) -> list[list[int]]:
    """The rows of each block that no permutation splits. A block depends on earlier ones alone."""
    edges = {(row, column): None for row, column, _ in places if row != column}
    if len(edges) == size * (size - 1):
        return [list(range(size))]
    return [sorted(rows) for rows in strongly_connected_components((range(size), list(edges)))]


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
