"""Looks for values of the parameters at which a list of inequalities holds."""

import random
from collections.abc import Collection, Sequence
from itertools import pairwise

import sympy
from flint import acb, fmpq, fmpq_poly
from sympy import Expr, Rational, S
from sympy.core.logic import fuzzy_and
from sympy.logic.boolalg import Boolean

from cliffsym.rings.conjugation import OF_COMPLEX_VALUES
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import (
    QUICK_BITS,
    WORKING_BITS,
    ball,
    is_nonzero,
    precision,
    rational_roots,
    to_number,
)
from cliffsym.scalars.terms import to_fmpq, to_rational

# Rates of any size give a stable flow, but a chain in steps needs small ones.
_SIZES = (Rational(1, 30), Rational(1, 3), Rational(1, 1000), S(3))
_SWEEPS = 4
# For a symbol that stands in a function, where no root shows the way.
_GRID = [sign * Rational(7, 5) ** power for power in range(-9, 16, 2) for sign in (1, -1)]


def trial_points(given: Collection[Expr]) -> list[Point]:
    """Points of several sizes and signs, real unless the input shows that its parameters are not."""
    if all(value.is_number for value in given):
        return [Point(0)]
    real = not any(
        v.has(*OF_COMPLEX_VALUES) or any(s.is_real is False for s in v.free_symbols) for v in given
    )
    others = (Point(index, real=real, size=size) for size in _SIZES for index in (1, 0, 2))
    return [Point(1, real=real), *others]


def holds_at(conditions: Sequence[Boolean], point: Point) -> bool | None:
    """None if the balls can't tell."""
    return fuzzy_and(_holds(condition, point) for condition in conditions)


def point_that_meets(conditions: Sequence[Boolean], given: Collection[Expr]) -> Point | None:
    """A point at which the balls refute no condition; None if the search finds none.

    It moves one symbol at a time. The real roots of the conditions cut that line into intervals, and it
    goes to one in which most of them hold. So it finds a narrow or distant range too.
    """
    if S.false in conditions:
        return None
    symbols = list(sympy.ordered({symbol for condition in conditions for symbol in condition.free_symbols}))
    gaps = [condition.rhs - condition.lhs for condition in conditions]
    lines = {s: [sympy.Poly(gap, s).all_coeffs() for gap in gaps if gap.is_polynomial(s)] for s in symbols}
    choose = random.Random(0).choice

    def met(point: Point) -> int:
        return sum(_holds(condition, point) is not False for condition in conditions)

    with precision(WORKING_BITS):
        for point in trial_points(given):
            if met(point) == len(conditions):
                return point
            for symbol in symbols * _SWEEPS:
                numbers = [
                    *_between_roots(lines[symbol], point),
                    *(_GRID if len(lines[symbol]) < len(gaps) else ()),
                ]
                numbers = (
                    [*map(sympy.floor, numbers), *map(sympy.ceiling, numbers)]
                    if symbol.is_integer
                    else numbers
                )
                kept = {s: ball(s, point) for s in symbols}
                allowed = (n for n in numbers if sympy.check_assumptions(n, symbol) is not False)
                moves = [point, *(point.beside(kept | {symbol: ball(number)}) for number in allowed)]
                most = max(scores := [met(move) for move in moves])
                point = choose([move for move, score in zip(moves, scores, strict=True) if score == most])
                if most == len(conditions):
                    return point
    return None


def _holds(condition: Boolean, point: Point) -> bool | None:
    if not condition.is_Relational:
        return bool(condition)
    gap = ball(condition.rhs, point) - ball(condition.lhs, point)
    if isinstance(condition, sympy.Ne):
        return True if is_nonzero(gap) else False if gap.is_zero() else None
    if not gap.imag.contains(0):
        return None
    return True if gap.real > 0 else False if gap.real <= 0 else None


def _between_roots(polynomials: list[list[Expr]], point: Point) -> list[Rational]:
    """Three numbers in each interval between 0 and the real roots. Leading coefficients come first."""
    ends = {fmpq(0)}
    for coefficients in polynomials:
        values = [ball(c, point) for c in reversed(coefficients)]
        if all(value.is_finite() for value in values):
            found = rational_roots(fmpq_poly([_near(value) for value in values]))
            ends |= {_near(root) for root in found if root.imag.is_zero()}
    reach = 1 + 2 * max(map(abs, ends))
    intervals = pairwise([-2 * reach, *sorted(ends), 2 * reach])
    return [
        to_rational(a + (b - a) * share)
        for a, b in intervals
        for share in (fmpq(1, 31), fmpq(7, 13), fmpq(30, 31))
    ]


def _near(value: acb) -> fmpq:
    return to_fmpq(Rational(to_number(acb(value.real), 2 * QUICK_BITS)))
