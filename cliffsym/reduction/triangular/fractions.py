"""The partial fractions of a block-triangular matrix's resolvent."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import partial

from sympy import Expr

from cliffsym.caching import cached_property
from cliffsym.reduction.partial_fractions import PartialFractions, Residue
from cliffsym.reduction.triangular.resolvent import TriangularResolvent
from cliffsym.reduction.triangular.series import PairSplitter, SeriesAtRoot
from cliffsym.rings.domain import degree
from cliffsym.rings.factored import Factor, Factored


class TriangularFractions(PartialFractions):
    """Each component is a product of factors, and is expanded about a root factor by factor."""

    resolvent: TriangularResolvent

    def __init__(self, resolvent: TriangularResolvent, refine: str | None, *others: Expr) -> None:
        super().__init__(resolvent, refine, *others)
        self._indices = {Factor(self.table, poly): index for index, poly in enumerate(self.factors)}
        self._series = [
            SeriesAtRoot(self.table, f, partial(self.at_root, n)) for f, n in self._indices.items()
        ]
        self._splitters = {
            index: PairSplitter(self.table, *self.mean_and_spread(index))
            for index, poly in enumerate(self.factors)
            if degree(poly) == 2
        }

    def components(self) -> Iterator[tuple[list[Hashable], Iterator[Residue]]]:
        alike = defaultdict(list)
        for key, value in self._fractions.items():
            alike[value.number, frozenset(value.powers.items())].append(key)
        return ((keys, self._residues_of(self._fractions[keys[0]])) for keys in alike.values())

    def minimal_counts(self) -> tuple[int, ...]:
        values = self._fractions.values()
        return tuple(max([0, *(-value.powers.get(f, 0) for value in values)]) for f in self._indices)

    @cached_property
    def _fractions(self) -> dict[Hashable, Factored]:
        return self.resolvent.fractions(self.table, list(self._indices))

    def _residues_of(self, value: Factored) -> Iterator[Residue]:
        one = self.domain.one
        for index, count in sorted((self._indices[f], -n) for f, n in value.powers.items() if n < 0):
            for n, coefficient in enumerate(self._series[index].of(value, count)):
                if not coefficient.number:
                    continue
                order = count - 1 - n
                parts = [(one, coefficient)]
                if index in self._splitters:
                    distance = self.domain.x - self.mean_and_spread(index)[0]
                    parts = list(zip((one, distance), self._splitters[index].split(coefficient), strict=True))
                weight = self._weight * self.scale**order
                yield from (Residue(index, order, top, part * weight) for top, part in parts if part.number)
