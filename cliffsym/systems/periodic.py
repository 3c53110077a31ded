"""The state on one period, once transients have died.

For a constant matrix it is the sum of the responses to all earlier periods, a geometric series in each mode.
In general it starts from (I - M)**-1 r, for the monodromy M and the response r over one period.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import sympy
from flint import acb_mat
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.method import function_of_matrix
from cliffsym.caching import cached_property
from cliffsym.errors import InputError, UndecidedError, UndefinedError
from cliffsym.expressions.modes import summed
from cliffsym.expressions.single_roots import Root
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.oracle import is_zero
from cliffsym.scalars.balls import WORKING_BITS, ball, precision, to_number
from cliffsym.systems.boundary.exterior import as_forms, numerators
from cliffsym.systems.boundary.growth import proven_growth
from cliffsym.systems.boundary.modal import amplitudes_in, family_of
from cliffsym.systems.constant_systems import in_plain_terms
from cliffsym.systems.delays import LAG, Delay, by_time, constant_in_decimals, open_denominators
from cliffsym.systems.forcing.signals import Vector, by_constants
from cliffsym.systems.forcing.switches import from_the_left, impulses_in
from cliffsym.systems.forcing.trains import on_one_period, with_positive
from cliffsym.systems.forcing.windows import Window, is_before, precedes, switch_times
from cliffsym.systems.repeating.geometric_sums import geometric_sum
from cliffsym.systems.responses import Response, Solution
from cliffsym.systems.varying.solvable import linear_system

# How many periods ago.
_AGO = sympy.Dummy("m", integer=True, nonnegative=True)
_BITS_SHOWN = 20
# Up to this many switches in a known order, each interval gets a formula of its own.
_MAX_INTERVALS = 8


class _Switch(NamedTuple):
    """The response to a switch, in the time since it, `summed` with those of all earlier periods.

    Modes that repeat with the period are apart from that. They are the forcing's own, and end with it.
    """

    time: Expr
    summed: Vector
    repeating: Vector


class PeriodicSystem:
    """The solution of x' = A x + forcing on 0 <= t < period that ends in the state that it starts from."""

    def __init__(self, system: Entries, forcing: Vector, t: Expr, period: Expr, digits: int | None) -> None:
        if period.has(t) or period.is_positive is False:
            raise InputError(f"the period {period} is not a positive constant; give one")
        positive = with_positive(period)
        self._given = {new: old for old, new in positive.items()}
        period, system = period.xreplace(positive), system.changed(lambda value: value.xreplace(positive))
        forcing = {row: value.xreplace(positive) for row, value in forcing.items()}
        self._t, self._period, self._digits = t, period, digits
        self._system = system.changed(lambda value: on_one_period(value, t, period))
        self._forcing = summed(
            (row, on_one_period(in_plain_terms(v, t), t, period)) for row, v in forcing.items()
        )
        self._is_constant = not any(value.has(t) for value in self._system.values.values())
        self._basis = cache(self._solved_basis)
        for value in self._forcing.values():
            if any(time == period for time, _ in impulses_in(value, t)[0]):
                raise InputError(
                    f"the impulse at {t} = {period} belongs to the next period; give it once, at {t} = 0"
                )
        if self._is_constant:
            self._check_eigenvalues()

    def values(self, form: Form) -> Vector:
        is_short = form is Form.GENERIC and self._by_modes is not None
        values = self._written(self._by_modes or []) if is_short else self._from_start(form)
        steps = {step for value in values.values() for step in value.atoms(sympy.Heaviside)}
        changes = self._given | {step: S.One for step in steps if step.args[0] == self._t}
        return {row: value.xreplace(changes) for row, value in values.items()}

    def nonzero(self) -> list[Expr]:
        if self._by_modes is not None:
            sums = [value for switch in self._by_modes for value in switch.summed.values()]
            found = [*self._one_period.nonzero(), *open_denominators(sums)]
        else:
            found = [value for part in self._basis(None).values() for value in part.nonzero()]
            found += open_denominators([1 / self._start(Form.GENERIC)[0]])
        return in_order(value.xreplace(self._given) for value in found)

    def _from_start(self, form: Form) -> Vector:
        digits = None if form is Form.UNIFORM else self._digits
        determinant, tops = self._start(form)
        weights = {row: constant_in_decimals(top / determinant, digits) for row, top in tops.items()}
        parts = self._basis(digits)
        terms = [(row, w * v) for key, w in weights.items() for row, v in parts[key].values(form).items()]
        return summed([*terms, *parts[None].values(form).items()])

    def _check_eigenvalues(self) -> None:
        propagator = function_of_matrix(self._system.block, Exponential(LAG)).values(Form.GENERIC)
        diagonal = {row: value for (row, column, _), value in propagator.items() if row == column}
        for mode in dict.fromkeys(family_of(mode) for _, mode in amplitudes_in(diagonal, LAG)[0]):
            eigenvalue = mode.rate + S.ImaginaryUnit * mode.frequency
            if is_zero(sympy.exp(eigenvalue * self._period) - 1):
                raise UndefinedError(
                    f"there is no one periodic solution: the mode of the eigenvalue {eigenvalue} comes "
                    "back to itself after each period, so it piles up or stays open; leave that state out, "
                    "or use solve_ode"
                )
            if proven_growth(mode) == 1:
                raise _growing(f"the eigenvalue {_shown(eigenvalue)}")

    @cached_property
    def _one_period(self) -> Response:
        """The response to one period of the forcing alone."""
        t, period, forcing = self._t, self._period, {}
        within = sympy.Piecewise((1, (t >= 0) & (t < period)), (0, True))
        for row, value in self._forcing.items():
            impulses, rest = impulses_in(value, t)
            forcing[row] = rest * within + sympy.Add(
                *(
                    weight
                    * (1 - is_before(time, S.Zero))
                    * is_before(time, period)
                    * sympy.DiracDelta(t - time, order)
                    for (time, order), weight in impulses.items()
                )
            )
        return Response(self._system, {}, forcing, t, S.NegativeInfinity, None)

    @cached_property
    def _by_modes(self) -> list[_Switch] | None:
        has_sums = any(value.has(sympy.Sum) for value in self._forcing.values())
        if has_sums or not (self._is_constant and self._period.is_positive):
            return None
        if (steps := self._one_period.steps()) is None:
            return None
        switches, earlier = [], {LAG: LAG + _AGO * self._period}
        for time, column in steps:
            sums, repeating = {}, {}
            for row, value in column.items():
                try:
                    parts = geometric_sum(value.xreplace(earlier), _AGO)
                except UndecidedError:
                    parts = None
                if parts is None:
                    return None
                sums[row], repeating[row] = parts[0], parts[1].xreplace({_AGO: S.Zero})
            switches.append(_Switch(time, sums, repeating))
        return switches

    def _written(self, switches: list[_Switch]) -> Vector:
        inside = switch_times({Window(s.time): S.One for s in switches if s.time not in (0, self._period)})
        if len(inside) <= _MAX_INTERVALS and all(precedes(a, b) for a, b in pairwise(inside)):
            return self._by_intervals(switches, inside)
        groups = (([s for s in switches if s.time == time], [time]) for time in inside)
        at_ends: tuple[list[_Switch], list[Expr]] = (
            [switch for switch in switches if switch.time not in inside],
            [],
        )
        return summed(item for group in (at_ends, *groups) for item in self._by_intervals(*group).items())

    def _by_intervals(self, switches: list[_Switch], ends: list[Expr]) -> Vector:
        """A switch counts from its time where that has passed, and else from a period before."""
        t, digits, starts, columns = self._t, self._digits, [S.Zero, *ends], []
        for number, start in enumerate(starts):
            terms = []
            for time, sums, repeating in switches:
                has_passed = time in starts[: number + 1]
                lag = LAG + start - time + (0 if has_passed else self._period)
                own = [*sums.items(), *(repeating.items() if has_passed else ())]
                terms += [(row, value.xreplace({LAG: lag})) for row, value in own]
            column = summed((row, by_constants(value, LAG)) for row, value in summed(terms).items())
            column = column if digits is None else in_decimals(column, digits, time=LAG)
            delay = Delay(t - constant_in_decimals(start, digits))
            columns.append({row: delay(value) for row, value in column.items()})
        times = [constant_in_decimals(end, digits) for end in ends]
        rows = sorted(set().union(*columns))
        return {row: by_time(t, [column.get(row, S.Zero) for column in columns], times) for row in rows}

    def _solved_basis(self, digits: int | None) -> dict[int | None, Solution]:
        """The solution from each unit start, and under None the forced one from rest."""
        starts = [(None, {}, self._forcing), *((row, {row: S.One}, {}) for row in range(self._system.size))]
        return {
            key: linear_system(self._system, start, forcing, self._t, S.Zero, digits)
            for key, start, forcing in starts
        }

    def _start(self, form: Form) -> tuple[Expr, Vector]:
        """The determinant and the numerators of (I - M)**-1 r, for the monodromy M and the response r."""
        t, size = self._t, self._system.size
        ends = {
            key: {
                row: from_the_left(value, t).subs(t, self._period) for row, value in part.values(form).items()
            }
            for key, part in self._basis(None).items()
        }
        monodromy = [[ends[column].get(row, S.Zero) for column in range(size)] for row in range(size)]
        rows = [
            summed((j, int(i == j) - value) for j, value in enumerate(row)) for i, row in enumerate(monodromy)
        ]
        top, contraction = as_forms([(row, ends[None].get(i, S.Zero)) for i, row in enumerate(rows)])
        determinant = sympy.Add(*top.values())
        if not self._is_constant:
            _check_monodromy(monodromy, determinant)
        return determinant, numerators(contraction, size)


def _check_monodromy(monodromy: list[list[Expr]], determinant: Expr) -> None:
    if is_zero(determinant):
        raise UndefinedError(
            "there is no one periodic solution: the map over one period has the eigenvalue 1, so a mode "
            "piles up or stays open; leave that state out, or use solve_ode"
        )
    if all(value.is_number for row in monodromy for value in row):
        with precision(WORKING_BITS):
            matrix = acb_mat([list(map(ball, row)) for row in monodromy])
            for value in (
                matrix.eig(multiple=True, nonstop=True)
                if all(v.is_finite() for v in matrix.entries())
                else ()
            ):
                if abs(value) > 1:
                    raise _growing(
                        f"the eigenvalue {to_number(value, _BITS_SHOWN)} of the map over one period"
                    )


def _shown(eigenvalue: Expr) -> Expr:
    return eigenvalue.evalf(6) if eigenvalue.is_number and eigenvalue.has(Root) else eigenvalue


def _growing(culprit: str) -> UndefinedError:
    return UndefinedError(
        f"transients don't die: the mode of {culprit} grows. For the periodic solution that they "
        "leave, give dsolve conditions such as {x(0): x(period)}"
    )
