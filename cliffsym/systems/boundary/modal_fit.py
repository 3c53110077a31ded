"""Fits the constants of the modes to conditions, at infinity too."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError, UndecidedError
from cliffsym.expressions.modes import Mode, summed
from cliffsym.formulas.decimals import in_decimals
from cliffsym.systems.boundary.growth import proven_growth, typical_size
from cliffsym.systems.boundary.modal import (
    Amplitudes,
    amplitudes_in,
    eigensolutions,
    share_of,
    written,
)
from cliffsym.systems.delays import LAG, Delay, by_time, constant_in_decimals
from cliffsym.systems.elimination import Elimination, Row, shortest
from cliffsym.systems.forcing.switches import from_the_left, impulses_in, pieces_of
from cliffsym.systems.forcing.windows import as_steps
from cliffsym.systems.statements import Condition
from cliffsym.systems.varying.euler import LOG_TIME, EulerScaling

# A mode that changes by less than e to this power between the conditions loses no digit that matters.
MILD_EXPONENT = 3.0

Values = dict[int, Expr]


class _Switch(NamedTuple):
    """The modes before and after a switch, in the time since it."""

    time: Expr
    before: Amplitudes
    after: Amplitudes


class ModalFit:
    """`free` solves the equations without forcing, and `forced` with it: each by the number of the function.

    A mode counts its time from the condition at which it is largest, so that none is huge between them.
    For Euler's equations, which come with their `scaling`, the modes are those of the logarithm.
    """

    def __init__(
        self,
        functions: Sequence[Expr],
        free: Sequence[Values],
        forced: Values,
        conditions: Sequence[Condition],
        origin: Expr,
        scaling: EulerScaling | None,
    ) -> None:
        (self._t,), self._functions, self._scaling = functions[0].args, functions, scaling
        self._parts = eigensolutions([self._inward(solution, S.Zero) for solution in free], LAG)
        times = {time for condition in conditions for _, time in condition.terms}
        self._infinite = [time for time in times if time.is_infinite]
        finite = sorted(times - set(self._infinite), key=typical_size) or [origin]
        self._origin = origin if conditions and scaling is None else S.Zero
        self._anchors = [self._anchor(part.mode, finite[0], finite[-1]) for part in self._parts]
        self._split(forced, bool(self._infinite) or len(finite) > 1)
        self.solved = Elimination([row for c in conditions for row in self._rows(c)], range(len(free))[::-1])
        for row in self.solved.left_over:
            raise InputError(
                f"no solution meets all the conditions, since they need {row[None]} = 0; "
                "leave one out, or correct its value"
            )

    def values(self, constants: Iterator[Expr], digits: int | None) -> Values:
        known: dict[int | None, Expr] = {None: S.One}
        known |= {j: next(constants) for j in range(len(self._parts)) if j not in self.solved.rows}
        weights = {
            j: -sympy.Add(*(_tidy(w) * known[k] for k, w in row.items() if k != j))
            for j, row in self.solved.rows.items()
        }
        groups = defaultdict(list, {self._origin: list(self._lasting.items())})
        for j, (part, anchor) in enumerate(zip(self._parts, self._anchors, strict=True)):
            weight = weights[j] if j in weights else known[j]
            groups[anchor] += [(key, weight * value) for key, value in part.amplitudes.items()]
        terms = [
            item for anchor, own in groups.items() for item in self._outward(own, anchor, digits).items()
        ]
        return summed([*terms, *self._switched(digits).items()])

    def _anchor(self, mode: Mode, first: Expr, last: Expr) -> Expr:
        exponent = mode.rate * (last - first)
        size = typical_size(exponent)
        if self._scaling or not size or (exponent.is_number and abs(size) < MILD_EXPONENT):
            return self._origin
        return last if size > 0 else first

    def _inward(self, values: Mapping[int, Expr], time: Expr) -> Values:
        """The values in LAG, the time since `time`."""
        if self._scaling:
            return {row: self._scaling.in_log_time(v).xreplace({LOG_TIME: LAG}) for row, v in values.items()}
        return {row: value.xreplace({self._t: LAG + time}) for row, value in values.items()}

    def _outward(
        self, amplitudes: Sequence[tuple[tuple[int, Mode], Expr]], time: Expr, digits: int | None
    ) -> Values:
        values = written(summed(amplitudes).items(), LAG)
        values = values if digits is None else in_decimals(values, digits, time=LAG)
        if self._scaling:
            return {
                row: self._scaling.in_time(v.xreplace({LAG: LOG_TIME}), digits) for row, v in values.items()
            }
        delay = Delay(self._t - constant_in_decimals(time, digits))
        return {row: delay(value) for row, value in values.items()}

    def _split(self, forced: Values, turns_growth: bool) -> None:
        """Takes the free modes out of the forced solution. A growing one runs back from its switch."""
        steps: dict[Expr, Values] = defaultdict(dict)
        others = []
        for row, value in forced.items():
            impulses, value = impulses_in(value, self._t)
            others += [(row, w * sympy.DiracDelta(self._t - time, n)) for (time, n), w in impulses.items()]
            for time, step in as_steps(pieces_of(value, self._t)).items():
                steps[time][row] = step
        growing = [part for part in self._parts if turns_growth and typical_size(part.mode.rate) > 0]
        self._lasting: Amplitudes = {}
        self._switches: list[_Switch] = []
        for time, step in steps.items():
            start = self._origin if time.is_infinite else time
            amplitudes, rest = amplitudes_in(self._inward(step, start), LAG)
            kept, taken = share_of(amplitudes, self._parts if time.is_infinite else growing)
            gate = S.One if time.is_infinite else sympy.Heaviside(self._t - time, 1)
            if self._scaling:
                rest = {row: self._scaling.in_time(v.xreplace({LAG: LOG_TIME})) for row, v in rest.items()}
            others += [(row, gate * v.xreplace({LAG: self._t - start})) for row, v in rest.items()]
            if time.is_infinite:
                self._lasting = kept
            else:
                self._switches.append(_Switch(time, {key: -weight for key, weight in taken.items()}, kept))
        self._others = summed(others)

    def _switched(self, digits: int | None) -> Values:
        terms = [(row, constant_in_decimals(value, digits)) for row, value in self._others.items()]
        for time, *sides in self._switches:
            columns = [self._outward(list(side.items()), time, digits) for side in sides]
            for row in sorted(set().union(*columns)):
                values = [column.get(row, S.Zero) for column in columns]
                terms.append((row, by_time(self._t, values, [constant_in_decimals(time, digits)])))
        return summed(terms)

    def _rows(self, condition: Condition) -> list[Row]:
        """Equations for the constants. For a limit at infinity, each mode that stays must be absent."""
        t = self._t
        terms: list[tuple[int | None, Expr]] = [(None, condition.constant)]
        absent: dict[tuple[Expr, Mode], list[tuple[int | None, Expr]]] = defaultdict(list)
        solutions: dict[int | None, Values] = {
            j: self._outward(list(part.amplitudes.items()), anchor, None)
            for j, (part, anchor) in enumerate(zip(self._parts, self._anchors, strict=True))
        }
        lasting = self._outward(list(self._lasting.items()), self._origin, None)
        solutions[None] = summed([*lasting.items(), *self._switched(None).items()])
        for ((function, order), time), factor in condition.terms.items():
            row = self._functions.index(function)
            for key, solution in solutions.items():
                value = solution.get(row, S.Zero)
                if not time.is_infinite:
                    terms.append((key, factor * _slope(from_the_left(value, t), t, order).subs(t, time)))
                    continue
                for mode, weight in self._lasting_modes(value, order, time):
                    (terms if mode == Mode() else absent[time, mode]).append((key, factor * weight))
        return [summed(row) for row in (*absent.values(), terms)]

    def _lasting_modes(self, value: Expr, order: int, time: Expr) -> Iterator[tuple[Mode, Expr]]:
        """Those of a derivative of the value that don't vanish towards this infinity."""
        t, side = self._t, 1 if time is S.Infinity else -1
        pieces = pieces_of(impulses_in(value, t)[1], t)
        outermost = sympy.Add(*(piece for window, piece in pieces.items() if window[side > 0] == time))
        amplitudes, rest = amplitudes_in(self._inward({0: outermost.diff(t, order)}, S.Zero), LAG)
        for term in rest.values():
            raise UndecidedError(
                f"can't find the limit of {str(term.xreplace({LAG: t}))[:80]} at {time}, which is no sum of "
                "modes; give the condition at a finite time"
            )
        if self._scaling:
            if not (side * (self._scaling.origin - self._scaling.centre)).is_positive:
                raise InputError(
                    f"the equations are singular on the way to {time}; give the conditions on one side"
                )
            side = 1
        for (_, mode), weight in amplitudes.items():
            if (growth := proven_growth(mode)) is None:
                raise UndecidedError(
                    f"can't tell whether {mode.at(sympy.log(t) if self._scaling else t)} decays "
                    f"towards {time}; declare the signs of the parameters, or put in numbers"
                )
            if growth != -side:
                yield mode, weight


def _tidy(weight: Expr) -> Expr:
    """The ring's relations shorten waves, but would turn decaying exponentials into ones that overflow."""
    return shortest(weight) if weight.has(sympy.sin, sympy.cos) else weight


def _slope(value: Expr, t: Expr, order: int) -> Expr:
    """A derivative between the switches. sympy has none for a staircase, and adds impulses at steps."""
    integration_variables = [s for integral in value.atoms(sympy.Integral) for s in integral.variables]
    flat = {
        part: sympy.Dummy(real=True)
        for part in value.atoms(sympy.Heaviside, sympy.floor, sympy.ceiling)
        if part.has(t) and not part.has(*integration_variables)
    }
    return value.xreplace(flat).diff(t, order).xreplace({name: part for part, name in flat.items()})
