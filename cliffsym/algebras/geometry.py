"""Linear maps of vectors, and reciprocal frames."""

from collections.abc import Sequence
from functools import reduce

from sympy import Expr, S

from cliffsym.algebras.operations import Terms, outer
from cliffsym.clifford.chevalley import BladeImages
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import tidied
from cliffsym.errors import InputError, UndefinedError
from cliffsym.rings.oracle import all_zero
from cliffsym.scalars.components import Values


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


def _pairing(left: Terms, right: Terms, form: BilinearForm) -> Expr:
    terms = (u * v * form(i.bit_length(), j.bit_length()) for i, u in left.items() for j, v in right.items())
    return sum(terms, S.Zero)


def _wedge(factors: Sequence[Terms], form: BilinearForm) -> Terms:
    one: Terms = {0: S.One}
    return reduce(lambda product, factor: outer(product, factor, form), factors, one)
