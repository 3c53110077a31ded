"""A bilinear form on the generators, and the maps that need nothing else."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping

from flint import fmpq, fmpq_mpoly
from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.clifford.chevalley import BladeImages, ChevalleyProduct, Rows
from cliffsym.clifford.products import Element, ElementView, Product
from cliffsym.scalars.components import Coefficient, Sparse


class BilinearForm:
    """B(i, j) for generators counted from 1, over any commutative ring. It is immutable.

    `squares` is the diagonal, and `couplings` holds the other nonzero entries.
    """

    def __init__(
        self, size: int, entries: Mapping[tuple[int, int], Coefficient], zero: Coefficient = 0
    ) -> None:
        self.squares = tuple(entries.get((i, i), zero) for i in range(1, size + 1))
        self.couplings = {(i, j): value for (i, j), value in entries.items() if i != j and value != 0}
        self._zero = zero

    def __len__(self) -> int:
        return len(self.squares)

    def __call__(self, i: int, j: int) -> Coefficient:
        return self.squares[i - 1] if i == j else self.couplings.get((i, j), self._zero)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, BilinearForm)
            and self.squares == other.squares
            and self.couplings == other.couplings
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.squares)

    @property
    def is_diagonal(self) -> bool:
        return not self.couplings

    @property
    def representation_size(self) -> int:
        """The size of the algebra's smallest faithful complex representation."""
        return 2 ** ((len(self) + 1) // 2)

    @cached_property
    def has_polynomials(self) -> bool:
        return any(isinstance(value, fmpq_mpoly) for value in self.entries.values())

    @cached_property
    def is_symmetric(self) -> bool:
        return all(value == self(j, i) for (i, j), value in self.couplings.items())

    @cached_property
    def entries(self) -> Sparse[tuple[int, int]]:
        """The squares and the couplings."""
        return {(i, i): square for i, square in enumerate(self.squares, 1)} | self.couplings

    def among(self, generators: int) -> Sparse[tuple[int, int]]:
        """The entries between the generators of a mask."""
        return {
            (i, j): v for (i, j), v in self.entries.items() if generators >> i - 1 & generators >> j - 1 & 1
        }

    def changed(self, change: Callable[[Coefficient], Coefficient]) -> BilinearForm:
        entries = {place: change(value) for place, value in self.entries.items()}
        return BilinearForm(len(self), entries, self._zero)

    @cached_property
    def symmetric_part(self) -> BilinearForm:
        return self if self.is_symmetric else BilinearForm(len(self), self._half(1), self._zero)

    @cached_property
    def product(self) -> Product | ChevalleyProduct:
        return Product(self.squares) if self.is_diagonal else ChevalleyProduct(self.rows)

    @cached_property
    def rows(self) -> Rows:
        return _rows(self.entries)

    def commuting_product(self, left: ElementView, right: ElementView) -> Element:
        """The product of two elements that commute, such as two powers of one."""
        product = self.product
        return product(left, right, commuting=True) if isinstance(product, Product) else product(left, right)

    def reverse(self, element: ElementView) -> Element:
        """Each product of vectors in the opposite order. An antisymmetric part makes that mix grades."""
        return BladeImages(self.rows, {0: 1}, lambda e, image: self.product(image, {e: 1})).of(element)

    def trace(self, element: ElementView) -> Coefficient:
        """The mean eigenvalue of multiplication by the element: if B is symmetric, the scalar part."""
        if not self.is_symmetric:
            # e_i u has the trace of u contracted by the symmetric part, which leaves the antisymmetric one.
            element = BladeImages(_rows(self._half(-1)), {0: 1}, lambda e, image: {}).of(element)
        return element.get(0, 0)

    def _half(self, sign: int) -> Sparse[tuple[int, int]]:
        """The entries of (B + sign * B transposed) / 2."""
        half = S.Half if isinstance(self._zero, Expr) else fmpq(1, 2)
        places = {*self.entries, *((j, i) for i, j in self.couplings)}
        return {(i, j): (self(i, j) + sign * self(j, i)) * half for i, j in places}


def _rows(entries: Mapping[tuple[int, int], Coefficient]) -> Rows:
    rows = defaultdict(list)
    for (i, j), value in entries.items():
        if value != 0:
            rows[1 << i - 1].append((1 << j - 1, value))
    return dict(rows)
