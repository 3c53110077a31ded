"""An orthogonal basis for the symmetric part of a form. In it, the algebra is that of a diagonal form."""

from functools import lru_cache
from itertools import combinations

from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.clifford.chevalley import BladeImages
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import multiply, tidied
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import is_zero
from cliffsym.scalars.components import Values, ValuesView


class OrthogonalBasis:
    """`vectors` are orthogonal and have the `squares`. A diagonal form keeps its own generators.

    `assumed` holds what was divided by, though it may be 0.
    """

    def __init__(self, form: BilinearForm) -> None:
        self._form = form
        self.assumed: list[Expr] = []
        self.vectors: list[Values[int]] = [{1 << bit: S.One} for bit in range(len(form))]
        self.squares = form.squares if form.is_diagonal else tuple(map(self._split_off, range(len(form))))

    @property
    def is_degenerate(self) -> bool:
        return S.Zero in self.squares

    def inward(self, element: ValuesView[int]) -> ValuesView[int]:
        """The element's coefficients in the orthogonal basis. The form must not be degenerate."""
        if self._form.is_diagonal:
            return element
        return _mapped(element, self._form, self._generators, self._diagonal)

    def outward(self, element: ValuesView[int]) -> ValuesView[int]:
        """The inverse of `inward`."""
        if self._form.is_diagonal:
            return element
        return _mapped(element, self._diagonal, self.vectors, self._form)

    @cached_property
    def _diagonal(self) -> BilinearForm:
        entries = {(i, i): square for i, square in enumerate(self.squares, 1)}
        return BilinearForm(len(entries), entries, S.Zero)

    @cached_property
    def _generators(self) -> list[Values[int]]:
        """The original generators in the orthogonal basis."""
        basis = list(enumerate(zip(self.vectors, self.squares, strict=True)))
        return [
            {1 << k: self._inner({1 << bit: S.One}, vector) / square for k, (vector, square) in basis}
            for bit in range(len(basis))
        ]

    def _inner(self, left: ValuesView[int], right: ValuesView[int]) -> Expr:
        terms = (
            u * v * (self._form(i.bit_length(), j.bit_length()) + self._form(j.bit_length(), i.bit_length()))
            for i, u in left.items()
            for j, v in right.items()
        )
        value = normalized({0: sum(terms, S.Zero) / 2}).get(0, S.Zero)
        return S.Zero if is_zero(value) else value

    def _split_off(self, done: int) -> Expr:
        """One step of Gram and Schmidt: vector number `done` becomes orthogonal to the later ones."""
        vectors = self.vectors
        if (pivot := self._pivot(done)) is None:
            return S.Zero
        place, vector = pivot
        del vectors[place]
        vectors.insert(done, vector)
        square = self._inner(vector, vector)
        for later in range(done + 1, len(vectors)):
            if share := self._inner(vectors[later], vector):
                vectors[later] = _sum(vectors[later], vector, -share / square)
        return square

    def _pivot(self, done: int) -> tuple[int, Values[int]] | None:
        """A vector to replace one of those left, with a square that is not zero: of known sign, if one is."""
        left = list(enumerate(self.vectors))[done:]
        found = []
        for place, vector in left:
            square = self._inner(vector, vector)
            if square.is_positive or square.is_negative:
                return place, vector
            if square != 0:
                found.append((place, vector, square))
        for u, v in combinations(self.vectors[done:], 2):
            for null, other in ((u, v), (v, u)):
                if self._inner(null, null) == 0 and (inner := self._inner(u, v)) != 0:
                    # A multiple of the null vector brings the square to 1.
                    unit = _sum(other, null, (1 - self._inner(other, other)) / (2 * inner))
                    replaced = self.vectors.index(other)
                    if inner.is_positive or inner.is_negative:
                        return replaced, unit
                    found.append((replaced, unit, inner))
        if not found:
            return None
        self.assumed.append(found[0][2])
        return found[0][:2]


@lru_cache(maxsize=32)
def orthogonal_basis(form: BilinearForm) -> OrthogonalBasis:
    return OrthogonalBasis(form)


def _sum(left: ValuesView[int], right: ValuesView[int], factor: Expr) -> Values[int]:
    return normalized(
        {key: left.get(key, S.Zero) + factor * right.get(key, S.Zero) for key in {*left, *right}}
    )


def _mapped(
    element: ValuesView[int], source: BilinearForm, vectors: list[Values[int]], target: BilinearForm
) -> Values[int]:
    """The image under the homomorphism that takes the generators to these vectors."""
    images = BladeImages(
        source.rows, {0: S.One}, lambda e, image: multiply(vectors[e.bit_length() - 1], image, target)
    )
    return tidied(images.of(element))
