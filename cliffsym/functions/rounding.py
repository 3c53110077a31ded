"""What the rounding of floats leaves open: a sum that was meant to be 0, or an eigenvalue on a boundary.

Everywhere else a float is the decimal that it shows. Here its last digit would decide the answer.
"""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import sympy
from flint import acb, acb_mat, arb
from sympy import Expr, S

from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.clifford.spinors import Place
from cliffsym.matrix_types.entries import Entries
from cliffsym.reduction.blocks import independent_blocks
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, precision

# How many units in its last digit an entry may be off.
_ROUNDING_UNITS = 2
_NEAREST_EIGENVALUES = 8

# The coefficient of each product of symbols in an entry.
_Terms = dict[Expr, Expr]


def shifted(entries: Entries, amount: Expr) -> Entries:
    """The matrix minus a multiple of the identity."""
    diagonal = {place: entries.values.get(place, S.Zero) - amount for place in entries.identity}
    return replace(entries, values={p: v for p, v in {**entries.values, **diagonal}.items() if v != 0})


def with_exact_sums(moved: Entries, given: Entries, digits: int) -> tuple[Entries, bool]:
    """`moved`, with the rows or columns that sum to 0 within rounding made to do so, and whether all do.

    Rounding would move a chain's eigenvalue off its point of rest, and so make the limit 0.
    """
    unit = sympy.Rational(_ROUNDING_UNITS, 10**digits)
    terms, sizes = ({p: _terms(value) for p, value in part.values.items()} for part in (moved, given))
    values, are_all = dict(moved.values), True
    for block in independent_blocks(moved.block):
        options = []
        for axis in (0, 1):
            lines: dict[int, list[Place]] = {index: [] for index in block.indices}
            for place in sorted(place for place in terms.keys() | sizes.keys() if place[axis] in lines):
                lines[place[axis]].append(place)
            found = (_corrections(line, terms, sizes, unit) for line in lines.values())
            options.append([corrections for corrections in found if corrections is not None])
        chosen = max(options, key=lambda lines: (len(lines), -sum(map(len, lines))))
        are_all &= len(chosen) == len(block.indices)
        for place, correction in (pair for line in chosen for pair in line):
            values[place] = values.get(place, S.Zero) + correction
    return replace(moved, values={place: value for place, value in values.items() if value != 0}), are_all


def _terms(value: Expr) -> _Terms:
    return {S.One: value} if value.is_Rational else dict(sympy.expand(value).as_coefficients_dict())


def _corrections(
    line: list[Place], terms: dict[Place, _Terms], sizes: dict[Place, _Terms], unit: Expr
) -> list[tuple[Place, Expr]] | None:
    """What makes the line sum to 0; None if that is more than rounding. It goes to the largest entry."""
    sums: _Terms = defaultdict(lambda: S.Zero)
    for product, number in (term for place in line for term in terms.get(place, {}).items()):
        sums[product] += number
    corrections = []
    for product, total in ((product, total) for product, total in sums.items() if total):
        own = {place: abs(sizes.get(place, {}).get(product, S.Zero)) for place in line}
        if abs(total) > unit * sum(own.values()):
            return None
        corrections.append((max(own, key=own.__getitem__), -total * product))
    return corrections


def is_singular_within_rounding(given: Entries, s: Expr, digits: int) -> bool:
    """Whether s may be an eigenvalue at a generic point, if each entry is off by its rounding."""
    point = Point(1, real=given.is_quaternionic)
    with precision(WORKING_BITS + 4 * digits):
        matrix = MatrixOperator(given.block).matrix(partial(ball, known=point))
        return _may_be_eigenvalue(matrix, ball(s, point), _errors(given, point, digits))


def is_marginal_within_rounding(
    moved: acb_mat,
    limit: acb_mat,
    *,
    given: Entries,
    point: Point,
    digits: int,
    discrete: bool,
    is_conserving: bool,
) -> bool:
    """Whether rounding may put a mode on the edge of decay. `limit` projects on the modes that are at rest.

    If the matrix `is_conserving`, rounding does not change which those are, however slow the others.
    """
    if not all(value.is_finite() for part in (moved, limit) for value in part.entries()):
        return False
    norm = sum(map(acb.abs_upper, moved.entries()), arb(0))
    matrix, errors = moved - limit * (1 if discrete or not norm else norm), _errors(given, point, digits)
    edges = [
        (abs(edge - value).mid(), edge)
        for value in matrix.eig(algorithm="approx")
        for edge in _edge(value, discrete)
    ]
    edges = [(gap, edge) for gap, edge in edges if abs(edge) > norm / 2 ** (WORKING_BITS // 2)]
    nearest = [edge for _, edge in sorted(edges, key=lambda pair: pair[0])[:_NEAREST_EIGENVALUES]]
    return any(_may_be_eigenvalue(matrix, edge, errors) for edge in nearest + [acb(0)] * (not is_conserving))


def _edge(value: acb, discrete: bool) -> list[acb]:
    """The nearest point of the imaginary axis, or of the unit circle about -1; none for its centre."""
    edge = (value + 1) / abs(value + 1) - 1 if discrete else acb(0, value.imag)
    return [edge.mid()] if edge.is_finite() else []


def _errors(given: Entries, point: Point, digits: int) -> acb_mat:
    def error(value: Expr) -> acb:
        return acb(sum(abs(ball(term, point)) for term in sympy.Add.make_args(value)))

    return MatrixOperator(given.block).matrix(error) * _ROUNDING_UNITS / 10**digits


def _may_be_eigenvalue(matrix: acb_mat, value: acb, errors: acb_mat) -> bool:
    """Whether the errors can change det(matrix - value) by its own size, to first order."""
    size = matrix.nrows()
    if not (value.is_finite() and all(map(acb.is_finite, matrix.entries()))):
        return False
    inverse = (matrix - acb_mat(size, size, value)).solve(acb_mat(size, size, 1), nonstop=True)
    pairs = zip(inverse.transpose().entries(), errors.entries(), strict=True)
    return not sum(abs(entry * error) for entry, error in pairs) < 1
