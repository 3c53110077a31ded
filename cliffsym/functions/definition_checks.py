"""The self-check of answers as a whole: each against its definition, at sample points, in balls.

A gap such as Max(x, 0) or |x| - x vanishes on a whole range, where a formula for generic values fails.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import sympy
from flint import acb_mat, acb_poly
from sympy import Expr, S

from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.answers.self_check import is_in_domain, mismatch
from cliffsym.clifford.spinors import Place
from cliffsym.errors import CliffsymError, UndecidedError
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.formulas.numerical_functions import polynomial_of
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.conjugation import OF_COMPLEX_VALUES, conjugates
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, QUICK_BITS, ball, encloses_zero, is_nonzero, precision
from cliffsym.scalars.components import ValuesView

# The parameters are negative at the first point, positive at the second, and mixed at the others.
_POINTS = 4
# Each step of a staircase is a range of its own.
_POINTS_ON_STAIRS = 24


def check_resolvent(A: Entries, s: Expr, values: ValuesView[Place]) -> None:
    """Raise unless (s - A) times the answer is the identity, in one column."""
    column = A.size // 2
    kept = replace(A, values={place: value for place, value in values.items() if place[1] == column})

    def fault(point: Point) -> CliffsymError | None:
        a, r, unit = (
            _in_balls(part, point) for part in (A, kept, replace(A, values={(column, column, 0): S.One}))
        )
        return mismatch("the resolvent", point) if _shows(r * ball(s, point) - a * r - unit) else None

    _try([*A.values.values(), s], A.is_quaternionic, fault, is_generic=True)


def check_minimal_polynomial(A: Entries, polynomial: sympy.Poly) -> None:
    """Raise unless the polynomial of A is zero."""

    def fault(point: Point) -> CliffsymError | None:
        value = polynomial_of(
            acb_poly([ball(c, point) for c in polynomial.all_coeffs()[::-1]]), _in_balls(A, point)
        )
        return mismatch("the minimal polynomial", point) if _shows(value) else None

    _try(A.values.values(), A.is_quaternionic, fault, is_generic=True)


def check_covariance(A: Entries, Q: Entries, values: ValuesView[Place], discrete: bool) -> None:
    """Raise unless the answer solves Lyapunov's equation."""

    def fault(point: Point) -> CliffsymError | None:
        a, q, p = (_in_balls(part, point) for part in (A, Q, replace(A, values=values)))
        adjoint = _in_balls(replace(A, values=conjugates(A.values)), point).transpose()
        change = a * p * adjoint - p if discrete else a * p + p * adjoint
        return mismatch("the covariance", point) if _shows(change + q) else None

    _try([*A.values.values(), *Q.values.values()], False, fault, is_generic=True)


def check_rewritten(value: Expr, rewritten: Expr) -> None:
    """Raise if the two differ."""

    def fault(point: Point) -> CliffsymError | None:
        differ = is_nonzero(ball(value, point) - ball(rewritten, point))
        return mismatch("the formula with its roots written out", point) if differ else None

    _try(value.free_symbols, False, fault, is_generic=True)


def check_jordan_form(A: Entries, P: Entries, J: Entries, is_generic: bool) -> None:
    """Raise if A P and P J differ, or if P is singular. No entry is a float."""

    def fault(point: Point) -> CliffsymError | None:
        a, p, j = (_in_balls(part, point) for part in (A, P, J))
        if _shows(a * p - p * j):
            return mismatch("the decomposition", point)
        return _degenerate(point) if encloses_zero(p.det()) else None

    _try(A.values.values(), A.is_quaternionic, fault, is_generic)


def check_components(
    given: ValuesView,
    metric: Collection[Expr],
    eigenvalues: Sequence[Expr],
    summands: Sequence[ValuesView],
    is_real: bool,
    is_generic: bool,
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

    _try([*given.values(), *metric], is_real, fault, is_generic)


def _in_balls(entries: Entries, point: Point) -> acb_mat:
    return MatrixOperator(entries.block).matrix(partial(ball, known=point))


def _shows(difference: acb_mat) -> bool:
    return any(map(is_nonzero, difference.entries()))


def _try(
    given: Collection[Expr], is_real: bool, fault: Callable[[Point], CliffsymError | None], is_generic: bool
) -> None:
    """With `is_real`, a point counts only if all that was given is real there.

    With `is_generic`, the formula has no ranges to tell apart, so one point stands for all.
    """
    are_real = is_real or not any(value.has(*OF_COMPLEX_VALUES) for value in given)

    def fault_at(index: int, bits: int) -> CliffsymError | None:
        with precision(bits):
            point = Point(index, real=are_real)
            balls = [ball(value, point) for value in given]
            error = fault(point) if is_in_domain(balls, is_real) else None
        return error if point.is_consistent else None

    points = _POINTS_ON_STAIRS if any(value.has(*STAIRCASES) for value in given) else _POINTS
    for index in range(1 if is_generic or all(value.is_number for value in given) else points):
        if fault_at(index, QUICK_BITS) and (error := fault_at(index, LAST_BITS)):
            raise error


def _degenerate(point: Point) -> CliffsymError:
    return UndecidedError(
        f"the formula for generic values fails{point.described()}, where a gap or an eigenvector vanishes; "
        "declare the symbols' signs, simplify the entries, or substitute numbers"
    )
