"""The eigenspaces of a large block-triangular matrix, without its expanded polynomial."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.formulas.eigenspaces import Eigenspaces, Partner, eigenspaces
from cliffsym.reduction.blocks import Block
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.jordan_chains import Vector
from cliffsym.reduction.matrix_resolvent import Element, gamma, minimal_polynomial, phi
from cliffsym.reduction.partial_fractions import PartialFractions, Residue
from cliffsym.reduction.triangular.resolvent import triangular_resolvent
from cliffsym.rings.domain import degree
from cliffsym.scalars.components import Values

# Up to this size the general route is quick, and its eigenvectors have no denominators.
_SMALL = 5


class _TriangularEigenspaces(Eigenspaces):
    def __init__(
        self,
        fractions: PartialFractions,
        index: int,
        longest_block: int,
        p: Element,
        residues: Sequence[tuple[Place, Residue]],
    ) -> None:
        super().__init__(fractions, index, longest_block)
        self._p, self._residues = p, residues

    @cached_property
    def projections(self) -> tuple[Values, Values]:
        found: tuple[Values, Values] = {}, {}
        for place, residue in self._residues:
            if residue.order < 2:
                value = self.fractions.table.expression(residue.numerator, residue.multiplier)
                found[residue.order][place] = found[residue.order].get(place, S.Zero) + value
        return found

    def multiplicity(self, size: int) -> int:
        return self.fractions.counts[self.index]

    def chains(self, size: int, partner: Partner | None = None) -> list[list[list[Expr]]]:
        if self.multiplicity(size) > 1:
            return super().chains(size, partner)
        idempotent = self.projections[0]
        column = min(row for row, column, _ in idempotent if row == column)
        return [[[idempotent.get((row, column, 0), S.Zero) for row in range(size)]]]

    def scaled_matrix(self, size: int) -> list[Vector]:
        domain, entries = self.fractions.domain, self._p.entries
        return [[domain.lift(entries.get((i, j, 0), domain.zero)) for j in range(size)] for i in range(size)]


def matrix_eigenspaces(matrix: Block) -> Iterator[Eigenspaces]:
    """Those of a real or complex matrix, through its diagonal blocks where that pays."""
    p, size = phi(matrix), len(matrix.indices)
    if size > _SMALL and (resolvent := triangular_resolvent(p)):
        fractions = partial_fractions(resolvent, "fully")
        # A block of numbers gives its minimal polynomial, and then the counts are no multiplicities.
        is_characteristic = (
            sum(n * degree(f) for f, n in zip(fractions.factors, fractions.counts, strict=True)) == size
        )
        if is_characteristic and fractions.resolvent is resolvent:
            residues: dict[int, list[tuple[Place, Residue]]] = defaultdict(list)
            for places, own in fractions.components():
                for residue in own:
                    residues[residue.factor] += [(place, residue) for place in places]
            counts = enumerate(fractions.minimal_counts())
            return (_TriangularEigenspaces(fractions, n, count, p, residues[n]) for n, count in counts)
        p = phi(matrix)
    return eigenspaces(gamma(minimal_polynomial(p), p))
