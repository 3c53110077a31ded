"""Euler's equations, which have constant coefficients in the logarithm of the time.

An entry of A is a constant times (t - centre)**(d[i] - d[j] - 1), for whole numbers d. Then
y[i] = x[i] / (t - centre)**d[i] solves (t - centre) y' = M y for a constant M, so that y is t**M y0.
"""

from typing import NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.expressions.modes import straight_line, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import is_rational_in
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import constant_in_decimals
from cliffsym.systems.elimination import tidied
from cliffsym.systems.forcing.signals import Vector, split_signals
from cliffsym.systems.responses import Solution
from cliffsym.systems.varying.commuting import CommutingSystem

# The logarithm of (t - centre) / (origin - centre).
LOG_TIME = sympy.Dummy("u", real=True)


class EulerScaling(NamedTuple):
    """M, and the whole numbers d."""

    matrix: Entries
    degrees: list[int]
    t: Expr
    centre: Expr
    origin: Expr

    def in_log_time(self, value: Expr) -> Expr:
        value = value.xreplace({self.t: self.centre + (self.origin - self.centre) * sympy.exp(LOG_TIME)})
        value = value.replace(
            lambda part: (part.is_Pow or isinstance(part, sympy.log)) and part.args[0].has(LOG_TIME),
            lambda part: part.func(sympy.factor_terms(sympy.expand_mul(part.args[0])), *part.args[1:]),
        )
        return sympy.expand_log(sympy.expand_power_base(value))

    def in_time(self, value: Expr, digits: int | None = None) -> Expr:
        centre, origin = (constant_in_decimals(time, digits) for time in (self.centre, self.origin))
        ratio, powers = (self.t - centre) / (origin - centre), {}
        value = value.xreplace(
            {
                wave: wave.rewrite(sympy.exp)
                for wave in value.atoms(sympy.cosh, sympy.sinh)
                if wave.has(LOG_TIME)
            }
        )
        for growth in value.atoms(sympy.exp):
            if growth.has(LOG_TIME) and (line := straight_line(growth.exp, LOG_TIME)):
                powers[growth] = ratio ** line[0] * sympy.exp(line[1])
        return value.xreplace(powers | {LOG_TIME: sympy.log(ratio)})


def euler_scaling(system: Entries, t: Expr, origin: Expr) -> EulerScaling | None:
    if not all(is_rational_in(value, t) for value in system.values.values()):
        return None
    centres, exponents = set(), {}
    for (i, j, _), value in system.values.items():
        exponents[i, j] = 0
        if (slope := sympy.cancel(value.diff(t) / value)) != 0:
            line = straight_line(sympy.cancel(1 / slope), t)
            if line is None or not (1 / line[0]).is_Integer:
                return None
            exponents[i, j] = int(1 / line[0])
            centres.add(sympy.cancel(-line[1] / line[0]))
    if len(centres) != 1 or (degrees := _degrees(exponents, system.size)) is None:
        return None
    (centre,) = centres
    if is_zero(origin - centre) is not False:
        return None
    terms = [(place, sympy.cancel(value.subs(t, centre + 1))) for place, value in system.values.items()]
    terms += [((i, i, 0), -S(degree)) for i, degree in enumerate(degrees)]
    return EulerScaling(Entries(system.shape, tidied(summed(terms)), False), degrees, t, centre, origin)


class EulerSystem:
    """Powers and logarithms in the forcing are modes in the logarithm. The rest is integrated in t."""

    def __init__(
        self, scaling: EulerScaling, start: Vector, forcing: Vector, t: Expr, digits: int | None
    ) -> None:
        self._scaling, self._digits = scaling, digits
        matrix, degrees, _, centre, origin = scaling
        start = {row: value / (origin - centre) ** degrees[row] for row, value in start.items()}
        closed: list[tuple[int, Expr]] = []
        others: list[tuple[int, Expr]] = []
        for row, value in forcing.items():
            for term in sympy.Add.make_args(value):
                scaled = term / (t - centre) ** degrees[row]
                modes, rest = split_signals(scaling.in_log_time(scaled * (t - centre)), LOG_TIME)
                (closed if rest == 0 else others).append((row, modes if rest == 0 else scaled))
        self._in_log_time = ConstantSystem(matrix, start, summed(closed), LOG_TIME, S.Zero, digits)
        self._others: list[Solution] = []
        if others:
            parts = [(1 / (t - centre), dict(matrix.values))]
            self._others.append(CommutingSystem(matrix.size, parts, {}, summed(others), t, origin, digits))

    def values(self, form: Form) -> Vector:
        _, degrees, t, centre, origin = scaling = self._scaling
        digits = None if form is Form.UNIFORM else self._digits
        terms = []
        for row, value in self._in_log_time.values(form).items():
            size = constant_in_decimals((origin - centre) ** degrees[row], digits)
            terms.append((row, size * scaling.in_time(_times_growth(value, degrees[row]), digits)))
        for part in self._others:
            terms += [(row, (t - centre) ** degrees[row] * v) for row, v in part.values(form).items()]
        return summed(terms)

    def nonzero(self) -> list[Expr]:
        return in_order(value for part in [self._in_log_time, *self._others] for value in part.nonzero())


def _times_growth(value: Expr, degree: int) -> Expr:
    terms = (term * sympy.exp(degree * LOG_TIME) for term in sympy.Add.make_args(value))
    return sympy.Add(*(sympy.powsimp(term, combine="exp") for term in terms)) if degree else value


def _degrees(exponents: dict[tuple[int, int], int], size: int) -> list[int] | None:
    """The d with d[i] - d[j] - 1 for each exponent, and 0 in the first row of each connected part."""
    found: dict[int, int] = {}
    for first in range(size):
        waiting = [] if first in found else [first]
        found.setdefault(first, 0)
        for row in waiting:
            for (i, j), exponent in exponents.items():
                for known, other, gap in ((i, j, -exponent - 1), (j, i, exponent + 1)):
                    if known == row and other not in found:
                        found[other] = found[row] + gap
                        waiting.append(other)
    is_euler = all(found[i] - found[j] - 1 == exponent for (i, j), exponent in exponents.items())
    return [found[row] for row in range(size)] if is_euler else None
