"""Carries the conditions at each of two times to the time t, and solves them there.

Solutions from one end grow together, and their sum cancels. The minors of the conditions solve linear
systems of their own, in which nothing does. This is the method of compound matrices, from Ng and Reid,
"A numerical method for linear two-point boundary-value problems using compound matrices" (1979).
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.boundary.exterior import ExteriorForm, as_forms, contracted, joined, numerators, wedge
from cliffsym.systems.delays import LAG, Delay, constant_in_decimals
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import from_the_left
from cliffsym.systems.responses import Solution
from cliffsym.systems.varying.solvable import linear_system

# The systems of the minors grow with the binomial coefficients.
_MAX_MINORS = 6


def is_small_enough(size: int) -> bool:
    return math.comb(size, size // 2) <= _MAX_MINORS


# A time, with the equations for the states then: their coefficients and their right sides.
End: TypeAlias = tuple[Expr, Sequence[tuple[Vector, Expr]]]


class Sweep:
    """The states that meet the equations at the two ends."""

    def __init__(
        self, system: Entries, forcing: Vector, t: Expr, ends: Sequence[End], digits: int | None
    ) -> None:
        self._system, self._forcing, self._t, self._ends, self._digits = system, forcing, t, ends, digits
        self._carried = cache(self._carry)

    def values(self, form: Form) -> Vector:
        system, t, digits = self._system, self._t, None if form is Form.UNIFORM else self._digits
        left, right = (
            tuple(
                _by_indices(part.values(form), system.size, len(end[1]) - less)
                for less, part in enumerate(parts)
            )
            for end, parts in zip(self._ends, self._carried(form is Form.GENERIC), strict=True)
        )
        top, contraction = joined(left, right)
        trace = sympy.Add(*(system.values.get((i, i, 0), S.Zero) for i in range(system.size)))
        if trace.has(t):
            factor = 1 / sympy.Add(*top.values())
        else:
            # By Liouville's formula, the determinant at t follows from that at the second end.
            time, equations = self._ends[1]
            at_end = {key: from_the_left(value, t).subs(t, time) for key, value in left[0].items()}
            determinant = sympy.Add(*wedge(at_end, as_forms(equations)[0]).values())
            determinant = determinant.evalf(digits) if digits and determinant.is_number else determinant
            factor = Delay(t - time)(sympy.exp(constant_in_decimals(trace, digits) * LAG)) / determinant
        tops = numerators(contraction, system.size).items()
        return summed((row, factor * term) for row, top in tops for term in sympy.Add.make_args(top))

    def nonzero(self) -> list[Expr]:
        return in_order(value for parts in self._carried(True) for part in parts for value in part.nonzero())

    def _carry(self, is_generic: bool) -> list[tuple[Solution, Solution]]:
        """From each end, the minors of its equations, and those with the right sides."""
        found, passed = [], Form.GENERIC if is_generic else Form.UNIFORM
        for time, equations in self._ends:
            (minors, contraction), degree, source = as_forms(equations), len(equations), {}
            if self._forcing:
                exact = self._solved(degree, minors, {}, time, None).values(passed)
                source = contracted(self._forcing, _by_indices(exact, self._system.size, degree))
            own = self._solved(degree, minors, {}, time, self._digits)
            found.append((own, self._solved(degree - 1, contraction, source, time, self._digits)))
        return found

    def _solved(
        self, degree: int, start: ExteriorForm, source: ExteriorForm, time: Expr, digits: int | None
    ) -> Solution:
        places = {indices: n for n, indices in enumerate(combinations(range(self._system.size), degree))}
        first, forcing = ({places[indices]: v for indices, v in part.items()} for part in (start, source))
        return linear_system(_compound(self._system, places), first, forcing, self._t, time, digits)


def _by_indices(values: Vector, size: int, degree: int) -> ExteriorForm:
    listed = list(combinations(range(size), degree))
    return {listed[row]: value for row, value in values.items()}


def _compound(system: Entries, places: dict[tuple[int, ...], int]) -> Entries:
    """The matrix by which forms move, if each row of conditions moves by l' = -l A."""
    terms = (
        ((places[indices], column, 0), value)
        for own, column in places.items()
        for (i, j, _), entry in system.values.items()
        for indices, value in wedge({(j,): -entry}, contracted({i: S.One}, {own: S.One})).items()
    )
    return Entries((len(places),) * 2, summed(terms), False)
