"""Tries a Jordan form or a spectral decomposition at sample points, in ball arithmetic.

A gap such as Max(x, 0) or |x| - x vanishes on a whole range, where a formula for generic values fails.
"""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import combinations

from sympy import Expr

from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.answers.self_check import is_in_domain, mismatch
from cliffsym.errors import CliffsymError, UndecidedError
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.conjugation import OF_COMPLEX_VALUES
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, ball, encloses_zero, is_nonzero, precision
from cliffsym.scalars.components import ValuesView

# The parameters are negative at the first point, positive at the second, and mixed at the others.
_POINTS = 4
# Each step of a staircase is a range of its own.
_POINTS_ON_STAIRS = 24
_FIRST_BITS = 128


def check_jordan_form(A: Entries, P: Entries, J: Entries) -> None:
    """Raise if A P and P J differ, or if P is singular. No entry is a float."""

    def fault(point: Point) -> CliffsymError | None:
        a, p, j = (MatrixOperator(part.block).matrix(partial(ball, known=point)) for part in (A, P, J))
        if any(map(is_nonzero, (a * p - p * j).entries())):
            return mismatch("the decomposition", point)
        return _degenerate(point) if encloses_zero(p.det()) else None

    _try(A.values.values(), A.is_quaternionic, fault)


def check_components(
    given: ValuesView,
    metric: Collection[Expr],
    eigenvalues: Sequence[Expr],
    summands: Sequence[ValuesView],
    is_real: bool,
) -> None:
    """Raise if the summands don't add up to what was given, or have no value where eigenvalues meet."""

    def fault(point: Point) -> CliffsymError | None:
        rest = {key: ball(value, point) for key, value in given.items()}
        for key, value in (item for summand in summands for item in summand.items()):
            rest[key] = rest.get(key, 0) - ball(value, point)
        if any(map(is_nonzero, rest.values())):
            return mismatch("the decomposition", point)
        if all(value.is_finite() for value in rest.values()):
            return None
        gaps = (ball(a, point) - ball(b, point) for a, b in combinations(eigenvalues, 2))
        return _degenerate(point) if any(map(encloses_zero, gaps)) else None

    _try([*given.values(), *metric], is_real, fault)


def _try(given: Collection[Expr], is_real: bool, fault: Callable[[Point], CliffsymError | None]) -> None:
    """With `is_real`, a point counts only if all that was given is real there."""
    are_real = is_real or not any(value.has(*OF_COMPLEX_VALUES) for value in given)

    def fault_at(index: int, bits: int) -> CliffsymError | None:
        with precision(bits):
            point = Point(index, real=are_real)
            balls = [ball(value, point) for value in given]
            error = fault(point) if is_in_domain(balls, is_real) else None
        return error if point.is_consistent else None

    points = _POINTS_ON_STAIRS if any(value.has(*STAIRCASES) for value in given) else _POINTS
    for index in range(points if any(value.free_symbols for value in given) else 1):
        if fault_at(index, _FIRST_BITS) and (error := fault_at(index, LAST_BITS)):
            raise error


def _degenerate(point: Point) -> CliffsymError:
    return UndecidedError(
        f"the formula for generic values fails{point.described()}, where a gap or an eigenvector vanishes; "
        "declare the symbols' signs, simplify the entries, or substitute numbers"
    )
