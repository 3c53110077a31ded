"""The resolvent of a block-triangular matrix, from those of its diagonal blocks.

Block row I of (x - A) R = 1 reads R_I = (x - A_II)^-1 (1_I + the sum of A_IK R_K over the earlier K).
So an entry has only the blocks on paths between its row and its column under it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Expr

from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import UNIT_PRODUCTS, diagonal_blocks
from cliffsym.reduction.matrix_resolvent import Element, gamma, minimal_polynomial
from cliffsym.reduction.resolvent import Resolvent, Route, WrittenResolvent
from cliffsym.reduction.root_variable import RootVariableTable
from cliffsym.rings.brackets import Adder
from cliffsym.rings.domain import Poly, PolyKey
from cliffsym.rings.factored import Factor, Factored, FactorTable
from cliffsym.rings.factoring import coprime_factors
from cliffsym.scalars.components import Sparse
from cliffsym.scalars.terms import Term

Rows = dict[int, list[tuple[int, int, Factored]]]


@dataclass
class TriangularResolvent(Resolvent):
    """`modulus` and `numerators` are left empty: `fractions` gives each component its own denominator.

    The components are the entries of the resolvent times the matrix `right`. With `rows`, that is one
    column, and only so many of its entries are kept.
    """

    blocks: Sequence[tuple[Sequence[int], Resolvent]] = ()
    couplings: Sequence[tuple[Place, Poly]] = ()
    right: Sequence[tuple[Place, Poly]] = ()
    rows: int | None = None

    def structure(self) -> list[str]:
        sizes = [len(rows) for rows, _ in self.blocks]
        if max(sizes) == 1:
            return [
                "Up to the order of its rows the matrix is triangular, with its eigenvalues on the diagonal."
            ]
        return [
            "Up to the order of its rows the matrix is block-triangular, so its eigenvalues are "
            f"those of the diagonal blocks, of sizes {', '.join(map(str, sizes))}."
        ]

    def factors(self) -> list[tuple[Poly, int]]:
        """The coprime factors of the blocks' polynomials, with their powers in the product of all."""
        domain = self.domain
        moduli = [domain.lift(block.modulus) for _, block in self.blocks]
        return coprime_factors(domain, moduli, map(domain.lift, self.likely_roots))

    def fractions(self, table: FactorTable, factors: Sequence[Factor]) -> dict[Any, Factored]:
        """Each nonzero component, with negative powers of `factors` alone."""
        domain = self.domain
        adder = Adder(table, domain.reduce, factors)
        known: dict[PolyKey, Factored] = {}

        def factored(poly: Poly) -> Factored:
            if (key := PolyKey(poly := domain.lift(poly))) not in known:
                known[key] = adder.factored(poly)
            return known[key]

        def rows(entries: Iterable[tuple[Place, Poly]], below: Poly = domain.one) -> Rows:
            found, divisor = defaultdict(list), factored(below) ** -1
            for (row, column, part), poly in entries:
                found[row].append((column, part, factored(poly) * divisor))
            return found

        couplings, right = rows(self.couplings), rows(self.right)
        solved: Rows = defaultdict(list)
        for indices, block in self.blocks:
            driven = {row: _row_times(couplings[row], solved, adder, right[row]) for row in indices}
            for row, own in rows(block.numerators.items(), block.modulus).items():
                solved[row] = _row_times(own, driven, adder)
        found = {(row, j, part): value for row in sorted(solved) for j, part, value in solved[row]}
        if self.rows is None:
            return {**found}
        return {row: value for (row, _, _), value in found.items() if row < self.rows}

    def times(self, column: Sparse[int], divisor: Poly, rows: int) -> Resolvent:
        right = [((row, 0, 0), value) for row, value in column.items() if value]
        return replace(self, right=right, divisor=divisor, rows=rows)

    def written_out(self, x: Expr) -> "WrittenFractions":
        table = RootVariableTable(self.domain, x)
        top, bottom, divisor = (table.factored(self.domain.lift(p)) for p in (*self.scale, self.divisor))
        unit = table.take_in(top * bottom**-1)
        factors = [Factor(table, poly) for poly, _ in self.factors()]
        numerators, denominators = {}, {}
        for key, value in self.fractions(table, factors).items():
            term = table.term(value * (divisor * unit) ** -1)
            below = {base: -n for base, n in term.powers.items() if n < 0 and base.has(x)}
            numerators[key], denominators[key] = (term * Term(powers=below)).expression(), below
        scale = table.term(top * (bottom * unit) ** -1).expression()
        modulus = _common_multiple(denominators.values()).expression()
        return WrittenFractions(x, scale, modulus, numerators, self.domain.real_symbols, denominators)


@dataclass
class WrittenFractions(WrittenResolvent):
    """Each numerator stands over its own denominator, a product of powers, and not over `modulus`."""

    denominators: Mapping[Hashable, Mapping[Expr, int]] = field(default_factory=dict)

    def fraction(self, key: Hashable) -> tuple[Expr, Expr]:
        return self.numerators[key], Term(powers=self.denominators[key]).expression()

    def only(self, keys: Sequence[Hashable]) -> WrittenResolvent:
        modulus = _common_multiple(self.denominators[key] for key in keys)
        numerators = {
            key: self.numerators[key] * (modulus * Term(powers=self.denominators[key]) ** -1).expression()
            for key in keys
        }
        return WrittenResolvent(self.x, self.scale, modulus.expression(), numerators, self.real_symbols)

    def changed(self, change: Callable[[Expr], Expr]) -> WrittenResolvent:
        return self.only(list(self.numerators)).changed(change)

    def in_ring(self) -> Resolvent:
        return self.only(list(self.numerators)).in_ring()


def _common_multiple(products: Iterable[Mapping[Expr, int]]) -> Term:
    powers: Counter[Expr] = Counter()
    for product in products:
        powers |= Counter(product)
    return Term(powers=powers)


def triangular_resolvent(p: Element) -> Resolvent | None:
    """The resolvent of p by its diagonal blocks, if that is p's route."""
    if p.route is not Route.TRIANGULAR:
        return None
    domain, indices = p.converter.domain, p.block.indices
    groups = diagonal_blocks(p.entries, len(indices))
    group_of = {row: number for number, rows in enumerate(groups) for row in rows}
    inside: list[Sparse[Place]] = [{} for _ in groups]
    couplings = []
    for (row, column, part), value in p.entries.items():
        if group_of[row] == group_of[column]:
            inside[group_of[row]][row, column, part] = value
        else:
            couplings.append(((indices[row], indices[column], part), value))
    blocks = [
        ([indices[row] for row in rows], _of_block(p, rows, entries))
        for rows, entries in zip(groups, inside, strict=True)
    ]
    return TriangularResolvent(
        *(p.converter, p.scale, domain.one, {}, domain.one),
        likely_roots=[root for _, block in blocks for root in block.likely_roots],
        route=Route.TRIANGULAR,
        blocks=blocks,
        couplings=couplings,
        right=[((index, index, 0), domain.one) for index in indices],
    )


def _of_block(p: Element, rows: list[int], entries: Sparse[Place]) -> Resolvent:
    local = {row: number for number, row in enumerate(rows)}
    part = replace(
        p,
        block=replace(p.block, indices=tuple(p.block.indices[row] for row in rows), entries={}),
        entries={(local[i], local[j], unit): value for (i, j, unit), value in entries.items()},
    )
    return gamma(minimal_polynomial(part), part)


def _row_times(
    row: Iterable[tuple[int, int, Factored]],
    matrix: Mapping[int, list[tuple[int, int, Factored]]],
    adder: Adder,
    plus: Iterable[tuple[int, int, Factored]] = (),
) -> list[tuple[int, int, Factored]]:
    """The nonzero entries of row * matrix + plus, each as (column, quaternionic part, value)."""
    summands = defaultdict(list, {(column, part): [value] for column, part, value in plus})
    for middle, left_part, left in row:
        for column, right_part, right in matrix[middle]:
            part, sign = UNIT_PRODUCTS[left_part][right_part]
            product = left * right
            summands[column, part].append(product if sign > 0 else Factored(-product.number, product.powers))
    totals = ((place, adder.total(terms)) for place, terms in summands.items())
    return [(column, part, value) for (column, part), value in totals if value.number]
