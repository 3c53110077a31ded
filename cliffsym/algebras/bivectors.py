"""A bivector as a sum of simple bivectors that commute.

With F the antisymmetric matrix of its coefficients and G that of the form, the bivector acts on vectors
as M = F G. The plane of a simple part is an eigenspace of M**2, and the part's square is the eigenvalue.
"""

from collections.abc import Iterator
from itertools import combinations

import sympy
from sympy import Expr, S

from cliffsym.algebras.operations import Terms, left_contraction, outer, scalar_product
from cliffsym.algebras.versors import is_blade
from cliffsym.answers.multivectors.squares import parts_by_square
from cliffsym.clifford.blades import to_blade, to_mask
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError, UndecidedError, UndefinedError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.eigenspaces import eigenspaces
from cliffsym.reduction.blocks import Block, matrix_product
from cliffsym.reduction.matrix_resolvent import matrix_resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import all_zero
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.user_values import exact, float_digits


def split(terms: Terms, form: BilinearForm) -> list[Values[int]]:
    if any(blade.bit_count() != 2 for blade in terms):
        raise InputError("only a bivector splits; take grade(2) first")
    if (digits := float_digits(terms.values())) is not None:
        if is_blade(terms, form):
            return [dict(terms)]
        parts = split({blade: exact(value) for blade, value in terms.items()}, form)
        return [in_decimals(part, digits) for part in parts]
    form = form.symmetric_part
    if _is_zero(outer(terms, terms, form)):
        return [] if _is_zero(terms) else [dict(terms)]
    is_symbolic = not all(value.is_number for value in terms.values())
    by_square = parts_by_square(terms, form) if is_symbolic else None
    return sorted(by_square or _by_eigenvalue(terms, form), key=lambda part: sorted(map(to_blade, part)))


def _by_eigenvalue(terms: Terms, form: BilinearForm) -> Iterator[Values[int]]:
    used = sorted({index for blade in terms for index in to_blade(blade)})
    places = [(i, j, 0) for i in range(len(used)) for j in range(len(used))]
    G = {(i, j, k): form(used[i], used[j]) for i, j, k in places}
    F = {(i, j, k): _entry(terms, used[i], used[j]) for i, j, k in places}
    M = _times(F, G)
    is_real = not any(map(is_complex, [*terms.values(), *G.values()]))
    for space in eigenspaces(matrix_resolvent(Block(tuple(range(len(used))), _times(M, M), False))):
        idempotent, nilpotent = space.projections
        if not _is_zero(_times(nilpotent, F)):
            raise UndefinedError(
                "the bivector is no sum of commuting simple ones, since its action on vectors has a long "
                "Jordan block; exp and spectral_decomposition work without a split"
            )
        part = {to_mask((used[i], used[j])): v for (i, j, _), v in _times(idempotent, F).items() if i < j}
        for root in space.roots:
            square = space.eigenvalue(root)
            if is_real and (square.has(sympy.I) or square.is_real is False):
                raise UndefinedError(
                    f"the bivector has no real split, since a part would have the square {square}; "
                    "exp and spectral_decomposition work without a split"
                )
            at_root = {blade: space.at(value, root) for blade, value in part.items()}
            at_root = normalized(at_root) if len(space.roots) <= 2 else at_root
            if at_root:
                yield from [at_root] if space.multiplicity(len(used)) <= 2 else _peeled(at_root, form)


def _peeled(terms: Terms, form: BilinearForm) -> Iterator[Values[int]]:
    """Where the parts have one square, any vector in their span lies in a plane that splits off."""
    while not _is_zero(terms):
        part = _plane(terms, form)
        yield part
        terms = normalized({b: terms.get(b, S.Zero) - part.get(b, S.Zero) for b in {*terms, *part}})


def _plane(terms: Terms, form: BilinearForm) -> Values[int]:
    used = sorted({index for blade in terms for index in to_blade(blade)})
    rows = {i: {1 << j - 1: _entry(terms, i, j) for j in used} for i in used}
    sums = ({key: u[key] + v[key] for key in u} for u, v in combinations(rows.values(), 2))
    for vector in (*rows.values(), *sums):
        square = scalar_product(vector, vector, form)
        if not _is_zero(square):
            return _over(outer(vector, left_contraction(vector, terms, form), form), square[0])
    # All these vectors are null and orthogonal, so any planes in their span commute.
    pivot = next(blade for blade, value in terms.items() if not _is_zero({blade: value}))
    i, j = to_blade(pivot)
    return _over(outer(rows[i], rows[j], form), terms[pivot])


def _entry(terms: Terms, i: int, j: int) -> Expr:
    value = S.Zero if i == j else terms.get(to_mask((i, j)), S.Zero)
    return value if i < j else -value


def _over(terms: Terms, divisor: Expr) -> Values[int]:
    return normalized({blade: value / divisor for blade, value in terms.items()})


def _times(left: ValuesView[Place], right: ValuesView[Place]) -> Values[Place]:
    return normalized(matrix_product(left, right))


def _is_zero(values: ValuesView) -> bool:
    if (decided := all_zero(values.values())) is None:
        raise UndecidedError(
            "can't tell whether two parts of the bivector have equal squares; simplify it, or put in numbers"
        )
    return decided
