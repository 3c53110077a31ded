"""Linear maps of vectors, reciprocal frames, and the tests for blades and versors."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from sympy import Expr, S

from cliffsym.algebras.operations import Terms, outer, reverse
from cliffsym.clifford.blades import to_blade
from cliffsym.clifford.chevalley import BladeImages
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import wedge_sign
from cliffsym.clifford.symbolic import multiply, tidied
from cliffsym.errors import InputError, UndefinedError
from cliffsym.rings.oracle import all_zero
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import exact, float_digits

_DIGITS_FOR_ROUNDING = 3


def outermorphism(columns: Sequence[Terms], terms: Terms, form: BilinearForm) -> Values[int]:
    """The image under the map that takes generator j to column j and respects the outer product."""
    images = BladeImages({}, {0: S.One}, lambda e, image: outer(columns[e.bit_length() - 1], image, form))
    return tidied(images.of(terms))


def reciprocal_frame(vectors: Sequence[Terms], form: BilinearForm) -> list[Values[int]]:
    """The vectors r[i] in the span of the given ones with r[i] _| vectors[j] = 1 where i = j, and else 0.

    In the exterior algebra this is Cramer's rule for the inverse of their Gram matrix.
    """
    if any(blade.bit_count() != 1 for vector in vectors for blade in vector):
        raise InputError("a frame holds vectors only; take grade(1) of each element")
    gram = [
        tidied({1 << j: _pairing(left, right, form) for j, right in enumerate(vectors)}) for left in vectors
    ]
    count = len(vectors)
    exterior, whole = BilinearForm(count, {}, S.Zero), 2**count - 1
    volume = _wedge(gram, exterior).get(whole, S.Zero)
    if all_zero([volume]) is not False:
        raise UndefinedError(
            "the vectors have no reciprocal frame, since their Gram matrix is singular; "
            "give independent vectors that span a subspace on which the form is not degenerate"
        )
    frame: list[Values[int]] = [{} for _ in vectors]
    for k, vector in enumerate(vectors):
        for blade, minor in _wedge(gram[:k] + gram[k + 1 :], exterior).items():
            i = (whole ^ blade).bit_length() - 1
            for key, value in vector.items():
                frame[i][key] = frame[i].get(key, S.Zero) + (-1) ** (i + k) * minor * value / volume
    return [tidied(vector) for vector in frame]


def is_blade(terms: Terms, form: BilinearForm) -> bool | None:
    """Plücker's test: the blade with a nonzero coefficient shows which vectors the factors would be."""
    terms, vanish = _with_zero_test(terms)
    decided = {blade: vanish([value]) for blade, value in terms.items()}
    terms = {blade: value for blade, value in terms.items() if not decided[blade]}
    pivot = next((blade for blade in terms if decided[blade] is False), None)
    if pivot is None or len(terms) == 1:
        return True if len(terms) < 2 else None
    factors = []
    for index in to_blade(pivot):
        rest = pivot ^ 1 << index - 1
        scale = wedge_sign(pivot ^ rest, rest) / terms[pivot]
        factors.append(
            {
                blade ^ rest: wedge_sign(blade ^ rest, rest) * value * scale
                for blade, value in terms.items()
                if blade & rest == rest and blade.bit_count() == pivot.bit_count()
            }
        )
    product = _wedge(factors, form)
    return vanish(
        terms.get(blade, S.Zero) - terms[pivot] * product.get(blade, S.Zero) for blade in {*terms, *product}
    )


def is_versor(terms: Terms, form: BilinearForm) -> bool | None:
    """Lipschitz's test: even or odd, with a nonzero scalar p ~p, and taking each vector to a vector."""
    terms, vanish = _with_zero_test(terms)
    odd, even = (vanish(v for blade, v in terms.items() if blade.bit_count() % 2 == k) for k in (1, 0))
    if not (odd or even):
        return None if None in (odd, even) else False
    backwards = reverse(terms, form)
    square = multiply(terms, backwards, form)
    is_null = vanish([square.get(0, S.Zero)])
    is_scalar = vanish(value for blade, value in square.items() if blade)
    if is_null or is_scalar is False:
        return False
    images = (multiply(multiply(terms, {1 << bit: S.One}, form), backwards, form) for bit in range(len(form)))
    keeps_vectors = vanish(v for image in images for blade, v in image.items() if blade.bit_count() != 1)
    return None if keeps_vectors and None in (is_null, is_scalar) else keeps_vectors


def _with_zero_test(terms: Terms) -> tuple[Terms, Callable[[Iterable[Expr]], bool | None]]:
    """Floats are scaled to the size 1, with the largest first, and then a rounding error counts as 0."""
    digits, terms = float_digits(terms.values()), {blade: exact(value) for blade, value in terms.items()}
    if digits is None or not all(value.is_number for value in terms.values()):
        return terms, all_zero
    by_size = sorted(terms, key=lambda blade: -abs(terms[blade].evalf()))
    tolerance = S(10) ** (_DIGITS_FOR_ROUNDING - digits)
    return (
        {blade: terms[blade] / terms[by_size[0]] for blade in by_size},
        lambda values: all(abs(value.evalf()) < tolerance for value in values),
    )


def _pairing(left: Terms, right: Terms, form: BilinearForm) -> Expr:
    terms = (u * v * form(i.bit_length(), j.bit_length()) for i, u in left.items() for j, v in right.items())
    return sum(terms, S.Zero)


def _wedge(factors: Sequence[Terms], form: BilinearForm) -> Terms:
    one: Terms = {0: S.One}
    return reduce(lambda product, factor: outer(product, factor, form), factors, one)
