"""Idempotents, spinor bases and the matrix representation of Cl(p,q), on blade masks."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from cliffsym.caching import cached_property
from cliffsym.clifford.blades import Span, by_grade
from cliffsym.clifford.products import Element, Product, commute
from cliffsym.scalars.components import Coefficient, Key, Sparse

# Row, column and which of 1, i, j, k.
Place = tuple[int, int, int]
SignedBlade = tuple[int, int]

RING_DIMENSIONS = {"R": 1, "C": 2, "H": 4}
_CACHED_SIZE = 16


class Classification(NamedTuple):
    """The algebra is the size x size matrices over `ring`, or two copies of them if `semisimple`."""

    ring: str
    size: int
    semisimple: bool

    def __str__(self) -> str:
        return " + ".join([f"{self.ring}({self.size})"] * (2 if self.semisimple else 1))


def radon_hurwitz(index: int) -> int:
    """The Radon-Hurwitz number r(index), for any integer.

    A primitive idempotent of Cl(p, q) has q - r(q - p) commuting factors, and r(i + 8) = r(i) + 4.

    >>> from cliffsym import radon_hurwitz
    >>> [radon_hurwitz(i) for i in range(-2, 10)]
    [-1, -1, 0, 1, 2, 2, 3, 3, 3, 3, 4, 5]
    """
    periods, rest = divmod(index, 8)
    return 4 * periods + (0, 1, 2, 2, 3, 3, 3, 3)[rest]


def classify(p: int, q: int) -> Classification:
    semisimple = (p - q) % 4 == 1
    return Classification("RRRCHHHC"[(p - q) % 8], 2 ** (q - radon_hurwitz(q - p) - semisimple), semisimple)


def default_signature(ring: str, size: int) -> tuple[int, int]:
    """The algebra for matrices of this size, padded to a power of two."""
    k = (size - 1).bit_length()
    if ring == "H":
        return k, k + 2
    if ring == "C":
        return (k + 2, k - 1) if k else (0, 1)
    return (k + 1, k - 1) if k else (0, 0)


def commuting_blades(squares: Sequence[int]) -> list[int]:
    """As many independent, commuting blades of square 1 as the algebra has."""
    positive, negative = ([i for i, square in enumerate(squares, 1) if square == sign] for sign in (1, -1))
    count = len(negative) - radon_hurwitz(len(negative) - len(positive))
    pairs = []
    while positive and negative:
        pairs.append(1 << (positive.pop() - 1) | 1 << (negative.pop() - 1))
    product, span = Product(squares), Span()
    others: list[int] = []
    for blade in by_grade(positive or negative):
        if len(pairs) + len(others) == count:
            break
        if (
            product.sign(blade, blade) == 1
            and all(commute(blade, other) for other in others)
            and span.add(blade)
        ):
            others.append(blade)
    return others + pairs[::-1]


class SpinorTable:
    """The representation on the ideal of f, the product of (1 + sign * blade) / 2 over `factors`."""

    def __init__(self, squares: Sequence[int], factors: Sequence[SignedBlade]) -> None:
        self.squares, self.factors = tuple(squares), tuple(factors)
        self.product = Product(squares)
        self.classification = classify(self.squares.count(1), self.squares.count(-1))
        # blade * f = sign * f for each of these; f is their signed mean.
        self.group = {0: 1}
        for blade, sign in factors:
            self.group |= {g ^ blade: s * sign * self.product.sign(g, blade) for g, s in self.group.items()}
        self._units: dict[Place, list[SignedBlade]] = {}
        self._images: dict[int, list[tuple[Place, int]]] = {}

    @cached_property
    def ideal_generators(self) -> list[int]:
        """The blades whose products with f are a real basis of the ideal."""
        return self._representatives(list(self.group), 2 ** len(self.squares) // len(self.group))

    @cached_property
    def ring_generators(self) -> list[SignedBlade]:
        """The signed blades that stand for 1, i, j and k."""
        found = [(blade, 1) for blade in self.ideal_generators if not self._row_key(blade)]
        if len(found) == 4:
            (i, _), (j, _) = found[1:3]
            found[3] = i ^ j, self.product.sign(i, j)
        return found

    @cached_property
    def spinor_generators(self) -> list[int]:
        """The blades whose products with f are a basis of the ideal over the division ring."""
        return self._representatives(
            [*self.group, *(blade for blade, _ in self.ring_generators)], self.classification.size
        )

    def phi(self, entries: Mapping[Place, Any]) -> Element:
        """The element with this matrix, times len(group), so that no coefficient is divided."""
        element: Element = {}
        for place, value in entries.items():
            _accumulate(element, self._matrix_unit(place), value)
        return element

    def gamma(self, element: Mapping[int, Any]) -> dict[Place, Any]:
        """The matrix by which the element acts on the spinor basis."""
        entries: dict[Place, Any] = {}
        for blade, value in element.items():
            _accumulate(entries, self._image(blade), value)
        return entries

    def _representatives(self, subgroup: list[int], count: int) -> list[int]:
        span = Span(subgroup)
        found: dict[int, int] = {}
        blades = by_grade(range(1, len(self.squares) + 1))
        while len(found) < count:
            blade = next(blades)
            found.setdefault(span.remainder(blade), blade)
        return list(found.values())

    def _row_key(self, blade: int) -> int:
        return sum(1 << bit for bit, (factor, _) in enumerate(self.factors) if not commute(blade, factor))

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {self._row_key(blade): row for row, blade in enumerate(self.spinor_generators)}

    @cached_property
    def _ring_values(self) -> dict[int, tuple[int, int]]:
        """For each blade that commutes with f: blade * f = sign * (1, i, j or k) * f."""
        return {
            unit ^ blade: (part, unit_sign * sign * self.product.sign(unit, blade))
            for part, (unit, unit_sign) in enumerate(self.ring_generators)
            for blade, sign in self.group.items()
        }

    def _matrix_unit(self, place: Place) -> list[SignedBlade]:
        """basis[row] * unit * f / basis[column]."""
        if place in self._units:
            return self._units[place]
        left, right = (self.spinor_generators[index] for index in place[:2])
        unit, unit_sign = self.ring_generators[place[2]]
        head = self.product({left: 1}, {unit: unit_sign})
        terms = list(
            self.product(self.product(head, self.group), {right: self.product.sign(right, right)}).items()
        )
        if self.classification.size <= _CACHED_SIZE:
            self._units[place] = terms
        return terms

    def _image(self, blade: int) -> list[tuple[Place, int]]:
        if blade in self._images:
            return self._images[blade]
        terms = list(self._signed_permutation(blade))
        if self.classification.size <= _CACHED_SIZE:
            self._images[blade] = terms
        return terms

    def _signed_permutation(self, blade: int) -> Iterator[tuple[Place, int]]:
        sign, basis, key = self.product.sign, self.spinor_generators, self._row_key(blade)
        for column_key, column in self._rows.items():
            row = self._rows[key ^ column_key]
            rest = blade ^ basis[column] ^ basis[row]
            part, rest_sign = self._ring_values[rest]
            yield (row, column, part), sign(blade, basis[column]) * sign(basis[row], rest) * rest_sign


@lru_cache(maxsize=32)
def default_table(squares: tuple[int, ...]) -> SpinorTable:
    return SpinorTable(squares, [(blade, 1) for blade in commuting_blades(squares)])


def _accumulate(sums: Sparse[Key], targets: Sequence[tuple[Key, int]], value: Coefficient) -> None:
    negated = -value
    for target, sign in targets:
        term = value if sign > 0 else negated
        sums[target] = sums[target] + term if target in sums else term
