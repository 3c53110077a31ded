"""Splits a matrix into parts that commute, so that its exponential is the product of theirs.

Entries are taken apart into terms as they are written, so a split rests on no relation among them.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpq_mat, nmod_mat
from sympy import Add, Expr

from cliffsym.clifford.paulis import from_matrix_of_parts, to_matrix_of_parts
from cliffsym.clifford.products import commute
from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import Block, matrix_product, real_entries
from cliffsym.scalars.components import Sparse
from cliffsym.scalars.terms import Term, total

Item = TypeVar("Item", bound=Hashable)
Monomial = frozenset[tuple[Expr, Any]]
# A matrix as a sum of monomials, each times a rational matrix.
Pencil = Mapping[Monomial, Sparse[Place]]

_MAX_WORK_FOR_BLADES = 200_000
# Where the whole polynomial would have more terms, a product may have this many times its modes.
_MAX_TERMS_OF_WHOLE = 100_000
_MAX_EXCESS = 64
_FEWEST_MODES_OF_PRODUCT = 4
_PRIME = 2**61 - 1


class Split(NamedTuple):
    """`description` says what was found, for `explain`. `has_sums`: an entry of the product adds terms."""

    parts: list[Block]
    description: str
    has_sums: bool


def kronecker_sum(block: Block) -> Split | None:
    """A (x) 1 + 1 (x) B + ..., with the rows in the order that the Kronecker product gives them."""
    size = len(block.indices)
    if block.is_quaternionic or not any(_has_kronecker_pattern(block, n) for n in _divisors(size)):
        return None
    factors = list(_kronecker_factors(block))
    parts, outer = [], 1
    for factor in factors:
        inner = size // outer // len(factor.indices)
        starts = [o * inner * len(factor.indices) + n for o in range(outer) for n in range(inner)]
        entries = {
            (start + i * inner, start + j * inner, 0): value
            for (i, j, _), value in factor.entries.items()
            for start in starts
        }
        parts.append(replace(block, entries=entries))
        outer *= len(factor.indices)
    sizes = ", ".join(str(len(factor.indices)) for factor in factors)
    return Split(parts, f"a Kronecker sum of matrices of sizes {sizes}", False) if len(parts) > 1 else None


def commuting_sum(block: Block) -> Split | None:
    """Groups of the blades of phi(block), or else of the entries' monomials, that commute with each other."""
    pencil = _pencil(block.entries)
    # The eigenvalues are counted at one point, which decides the form of the answer and nothing else.
    point = {monomial: pow(3, 7 + number, 10_007) for number, monomial in enumerate(pencil)}
    # A product has a mode for each choice of eigenvalues of the parts, and the whole may have far fewer.
    most = _modes(pencil, point, block)
    if math.comb(most + len(pencil), most) > _MAX_TERMS_OF_WHOLE:
        most *= _MAX_EXCESS
    if most < _FEWEST_MODES_OF_PRODUCT:
        return None
    for kind, find_groups in ("blades", _by_blades), ("parameters", _by_monomials):
        groups = find_groups(pencil, block)
        counts = [count for group in groups if (count := _modes(group, point, block)) > 1]
        if len(counts) > 1 and math.prod(counts) <= most:
            parts = [replace(block, entries=_entries(group)) for group in groups]
            return Split(parts, f"a sum of {len(parts)} parts that commute, as its {kind} show", True)
    return None


def joined_groups(items: Sequence[Item], commutes: Callable[[Item, Item], bool]) -> list[list[Item]]:
    """The finest groups such that items of different groups commute."""
    groups, left = [], list(items)
    while left:
        group = [left.pop(0)]
        for item in group:
            sides = [(other, commutes(item, other)) for other in left]
            group += [other for other, is_apart in sides if not is_apart]
            left = [other for other, is_apart in sides if is_apart]
        groups.append(group)
    return groups


def _modes(pencil: Pencil, point: Mapping[Monomial, int], block: Block) -> int:
    """The degree of the minimal polynomial at the point."""
    size = len(block.indices) * (4 if block.is_quaternionic else 1)
    matrix = fmpq_mat(size, size)
    for monomial, entries in pencil.items():
        for row, column, number in real_entries(entries, block.is_quaternionic):
            matrix[row, column] += number * point[monomial]
    return nmod_mat(matrix.numer_denom()[0], _PRIME).minpoly().degree()


def _by_blades(pencil: Pencil, block: Block) -> list[Pencil]:
    """The blades are the Pauli strings of the matrix. Padding to a power of two would hide them."""
    size = len(block.indices)
    if size.bit_count() > 1 or size * sum(map(len, pencil.values())) > _MAX_WORK_FOR_BLADES:
        return []
    qubits = size.bit_length() - 1
    elements = {monomial: from_matrix_of_parts(matrix, qubits) for monomial, matrix in pencil.items()}
    groups = joined_groups(sorted({blade for element in elements.values() for blade in element}), commute)
    return [
        {
            monomial: to_matrix_of_parts({b: element[b] / size for b in group if b in element}, qubits)
            for monomial, element in elements.items()
        }
        for group in (groups if len(groups) > 1 else ())
    ]


def _by_monomials(pencil: Pencil, _: Block) -> list[Pencil]:
    def commutes(first: Monomial, second: Monomial) -> bool:
        one, other = (matrix_product(pencil[a], pencil[b]) for a, b in ((first, second), (second, first)))
        return all(one.get(place, 0) == other.get(place, 0) for place in one.keys() | other.keys())

    groups = joined_groups(list(pencil), commutes)
    return [{monomial: pencil[monomial] for monomial in group} for group in groups] if len(groups) > 1 else []


def _divisors(size: int) -> list[int]:
    return [n for n in range(2, size // 2 + 1) if size % n == 0]


def _has_kronecker_pattern(block: Block, outer: int) -> bool:
    """Whether the entries off the diagonal are those of A (x) 1 + 1 (x) B, where A has `outer` rows."""
    inner = len(block.indices) // outer
    missing = 0
    for (row, column, _), value in block.entries.items():
        if row == column:
            continue
        (i, k), (j, m) = divmod(row, inner), divmod(column, inner)
        first, copies = ((k, m, 0), outer) if i == j else ((i * inner, j * inner, 0), inner)
        if (i != j and k != m) or block.entries.get(first) != value:
            return False
        missing += (copies if first == (row, column, 0) else 0) - 1
    return not missing


def _kronecker_factors(block: Block) -> Iterator[Block]:
    size = len(block.indices)
    for outer in _divisors(size):
        inner = size // outer
        if _has_kronecker_pattern(block, outer) and (diagonals := _split_diagonal(block, outer, inner)):
            for count, step, diagonal in zip((outer, inner), (inner, 1), diagonals, strict=True):
                places = ((i, j) for i in range(count) for j in range(count) if i != j)
                entries = {(i, j, 0): block.entries.get((i * step, j * step, 0)) for i, j in places}
                kept = {place: value for place, value in entries.items() if value is not None}
                yield from _kronecker_factors(Block(tuple(range(count)), kept | _entries(diagonal), False))
            return
    yield block


def _split_diagonal(block: Block, outer: int, inner: int) -> tuple[Pencil, Pencil] | None:
    """The diagonals of A and B, if entry (i, k) of the whole one is the sum of their entries i and k."""
    left, right = {}, {}
    for monomial, numbers in _pencil({p: v for p, v in block.entries.items() if p[0] == p[1]}).items():
        rows = [
            [numbers.get((n, n, 0), fmpq(0)) for n in range(i * inner, (i + 1) * inner)] for i in range(outer)
        ]
        if any(
            value - row[0] != top - rows[0][0]
            for row in rows
            for value, top in zip(row, rows[0], strict=True)
        ):
            return None
        column = [row[0] for row in rows]
        # A constant may go to either side. It leaves a traceless sum traceless, and keeps zeros where it can.
        constant = sum(column) / outer
        if len(set(rows[0])) == 1:
            constant = fmpq(0)
        elif sum(numbers.values()):
            constant = next((row[0] for row in rows if 0 in row), column[0])
        left[monomial] = {(i, i, 0): value - constant for i, value in enumerate(column)}
        right[monomial] = {(k, k, 0): value - column[0] + constant for k, value in enumerate(rows[0])}
    return left, right


def _pencil(entries: Mapping[Place, Expr]) -> Pencil:
    pencil: dict[Monomial, Sparse[Place]] = defaultdict(lambda: defaultdict(fmpq))
    places = defaultdict(list)
    for place, value in entries.items():
        places[value].append(place)
    for value, own in places.items():
        for term in _terms(value):
            matrix = pencil[frozenset(term.powers.items())]
            for place in own:
                matrix[place] += term.number
    return pencil


def _terms(value: Expr) -> Iterator[Term]:
    """A product with one bracket is multiplied out. Any other is one term, since it could be long."""
    for term in map(Term.of, Add.make_args(value)):
        brackets = [base for base, power in term.powers.items() if base.is_Add and power == 1]
        if len(brackets) == 1:
            rest = Term(term.number, {base: n for base, n in term.powers.items() if base is not brackets[0]})
            yield from (rest * inner for inner in _terms(brackets[0]))
        else:
            yield term


def _entries(pencil: Pencil) -> dict[Place, Expr]:
    terms = defaultdict(list)
    for monomial, matrix in pencil.items():
        for place, number in matrix.items():
            if number:
                terms[place].append(Term(number, dict(monomial)).expression())
    return {place: total(summands) for place, summands in terms.items()}
