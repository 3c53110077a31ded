"""Carries the conditions at each of two times to the time t, and solves them there.

Solutions from one end grow together, and their sum cancels. The minors of the conditions solve linear
systems of their own, in which nothing does. This is the method of compound matrices, from Ng and Reid,
"A numerical method for linear two-point boundary-value problems using compound matrices" (1979).
"""

import math
from collections.abc import Sequence
from itertools import combinations

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.expressions.modes import summed
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.boundary.exterior import ExteriorForm, as_forms, contracted, joined, numerators, wedge
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import constant_in_decimals
from cliffsym.systems.forcing.signals import Vector

# The systems of the minors grow with the binomial coefficients.
_MAX_MINORS = 6


def is_small_enough(size: int) -> bool:
    return math.comb(size, size // 2) <= _MAX_MINORS


def swept(
    system: Entries,
    forcing: Vector,
    t: Expr,
    ends: Sequence[tuple[Expr, Sequence[tuple[Vector, Expr]]]],
    form: Form,
    digits: int | None,
) -> Vector:
    """The states for a constant matrix. Each of the two `ends` is a time, with equations for the states."""
    digits = None if form is Form.UNIFORM else digits

    def carried(start: ExteriorForm, degree: int, source: ExteriorForm, time: Expr) -> ConstantSystem:
        places = {indices: n for n, indices in enumerate(combinations(range(system.size), degree))}
        start_by_row, source_by_row = ({places[i]: v for i, v in part.items()} for part in (start, source))
        return ConstantSystem(_compound(system, places), start_by_row, source_by_row, t, time, digits)

    def by_indices(values: Vector, degree: int) -> ExteriorForm:
        listed = list(combinations(range(system.size), degree))
        return {listed[row]: value for row, value in values.items()}

    pairs = []
    for time, equations in ends:
        (minors, contraction), degree = as_forms(equations), len(equations)
        moved = carried(minors, degree, {}, time)
        source = contracted(forcing, by_indices(moved.values(Form.UNIFORM), degree)) if forcing else {}
        others = carried(contraction, degree - 1, source, time)
        pairs.append((by_indices(moved.values(form), degree), by_indices(others.values(form), degree - 1)))
    # By Liouville's formula, the determinant at t follows from that at the second time.
    (left, _), (time, equations) = pairs[0], ends[1]
    (determinant,) = wedge({i: v.subs(t, time) for i, v in left.items()}, as_forms(equations)[0]).values()
    trace = sympy.Add(*(system.values.get((i, i, 0), S.Zero) for i in range(system.size)))
    growth = sympy.exp(constant_in_decimals(trace, digits) * (t - time)) / determinant
    return {row: growth * value for row, value in numerators(joined(*pairs)[1], system.size).items()}


def _compound(system: Entries, places: dict[tuple[int, ...], int]) -> Entries:
    """The matrix by which forms move, if each row of conditions moves by l' = -l A."""
    terms = (
        ((places[indices], column, 0), value)
        for own, column in places.items()
        for (i, j, _), entry in system.values.items()
        for indices, value in wedge({(j,): -entry}, contracted({i: S.One}, {own: S.One})).items()
    )
    return Entries((len(places),) * 2, summed(terms), False)
