"""Jordan chains by elimination in a domain that holds the eigenvalue as a generator."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from flint import fmpq

from cliffsym.errors import UndecidedError
from cliffsym.reduction.partial_fractions import BRANCH_DEPENDENT
from cliffsym.rings.domain import Domain, Poly
from cliffsym.rings.oracle import is_zero_in, undecided_zero

Vector = list[Poly]
Chain = list[Vector]


class Echelon:
    """Independent vectors in reduced echelon form, without fractions. Pivots hold no algebraic generator."""

    def __init__(self, domain: Domain, vectors: Iterable[Vector] = ()) -> None:
        self._domain = domain
        self.rows: dict[int, Vector] = {}
        for vector in vectors:
            self.add(vector)

    def add(self, vector: Vector) -> bool:
        """Whether the vector was independent of the others."""
        for place, row in self.rows.items():
            vector = self._eliminated(vector, place, row)
        candidates = [place for place, value in enumerate(vector) if value]
        if not candidates:
            return False
        place = min(candidates, key=lambda at: (vector[at].total_degree(), len(vector[at])))
        cofactor, norm = self._domain.rationalizer(vector[place])
        if (is_singular := is_zero_in(self._domain, norm)) is not False:
            raise (
                UndecidedError(BRANCH_DEPENDENT)
                if is_singular
                else undecided_zero(self._domain.expression(norm))
            )
        vector = primitive([[self._domain.reduce(value * cofactor) for value in vector]])[0]
        self.rows = {at: self._eliminated(row, place, vector) for at, row in self.rows.items()} | {
            place: vector
        }
        return True

    def null_space(self, size: int) -> list[Vector]:
        pivots = (row[place] for place, row in self.rows.items())
        common = reduce(lambda a, b: a * b / a.gcd(b), pivots, self._domain.one)
        basis = []
        for free in (place for place in range(size) if place not in self.rows):
            entries = {place: -row[free] * (common / row[place]) for place, row in self.rows.items()} | {
                free: common
            }
            basis += primitive([[entries.get(place, self._domain.zero) for place in range(size)]])
        return basis

    def _eliminated(self, vector: Vector, place: int, row: Vector) -> Vector:
        if not vector[place]:
            return vector
        return primitive(
            [
                [
                    self._domain.reduce(v * row[place] - r * vector[place])
                    for v, r in zip(vector, row, strict=True)
                ]
            ]
        )[0]


def jordan_chains(
    domain: Domain, shifted: Sequence[Vector], index: int, partner: Callable[[Vector], Vector] | None = None
) -> list[Chain]:
    """The chains of the matrix B - eigenvalue, the longest first and each from its eigenvector.

    `index` is the longest length. With `partner`, chains come in pairs and one of each is returned.
    """
    size = len(shifted)
    columns = [list(column) for column in zip(*shifted, strict=True)]
    kernels: list[list[Vector]] = [[]]
    rows = list(shifted)
    for _ in range(index):
        echelon = Echelon(domain, rows)
        kernels.append(echelon.null_space(size))
        rows = [_times(domain, columns, row) for row in echelon.rows.values()]
    chains: list[Chain] = []
    for length in range(index, 0, -1):
        reached = [chain[length - 1] for chain in chains]
        known = Echelon(domain, [*kernels[length - 1], *reached, *(map(partner, reached) if partner else ())])
        for vector in kernels[length]:
            if known.add(vector):
                if partner:
                    known.add(partner(vector))
                chain = [vector]
                while len(chain) < length:
                    chain.insert(0, _times(domain, shifted, chain[0]))
                chains.append(primitive(chain))
    return chains


def primitive(vectors: Chain) -> Chain:
    """The vectors without the factor that all their entries share."""
    values = [value for vector in vectors for value in vector if value]
    if not values:
        return vectors
    shared = reduce(
        lambda a, b: a if a.is_one() else a.gcd(b), values, values[0] / values[0].leading_coefficient()
    )
    content = reduce(fmpq.gcd, (number for value in values for number in (value / shared).coeffs()), fmpq(0))
    content *= 1 if values[0].leading_coefficient() > 0 else -1
    return [[value / (shared * content) for value in vector] for vector in vectors]


def _times(domain: Domain, rows: Sequence[Vector], vector: Vector) -> Vector:
    return [
        domain.reduce(sum((a * b for a, b in zip(row, vector, strict=True) if a), domain.zero))
        for row in rows
    ]
