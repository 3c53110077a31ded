"""The solution of x' = A x + forcing for a constant A, as a sum of responses that each begin at one time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import itemgetter
from typing import NamedTuple, Protocol, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.method import function_times_vector
from cliffsym.caching import cached_property
from cliffsym.expressions.modes import Mode, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.terms import total
from cliffsym.sympy_internals.binders import Binder
from cliffsym.systems.convolutions import Convolution
from cliffsym.systems.delays import (
    LAG,
    Delay,
    by_time,
    constant_in_decimals,
    gate,
    held_at_zero,
    open_denominators,
    step,
    times,
)
from cliffsym.systems.forcing.signals import Vector, signals_in, split_signals, with_signal_states
from cliffsym.systems.forcing.switches import impulses_in, pieces_of
from cliffsym.systems.forcing.windows import (
    ALWAYS,
    Pieces,
    Window,
    as_steps,
    is_before,
    is_ordered,
    later,
    partition,
    precedes,
    switch_times,
)

# What sets a system going, by row: the weights of signals, and under None a jump of the state.
Cause: TypeAlias = dict[tuple[int, Mode | None], Expr]
Shape: TypeAlias = frozenset[tuple[tuple[int, Mode | None], Expr]]

Terms: TypeAlias = list[tuple[tuple[int, Mode | None], Expr]]

# Past this many different causes, responses to single signals are fewer to compute.
_MAX_SHAPES = 12
# An answer with this many switches is for evaluating, not for reading.
_MANY_SWITCHES = 10
# The spans between switches in an unknown order are listed for at most this many.
_MAX_UNORDERED = 3


class Solution(Protocol):
    """A column that is worked out when it is asked for."""

    def values(self, form: Form) -> Vector:
        """The formula for each nonzero row."""

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""


class Superposed:
    """The sum of solutions."""

    def __init__(self, parts: Sequence[Solution]) -> None:
        self._parts = parts

    def values(self, form: Form) -> Vector:
        return summed(item for part in self._parts for item in part.values(form).items())

    def nonzero(self) -> list[Expr]:
        return in_order(value for part in self._parts for value in part.nonzero())


# Gives the solution for a matrix, a start, forcing, the time, the origin, and the digits of floats.
Solver: TypeAlias = Callable[[Entries, Vector, Vector, Expr, Expr, int | None], Solution]


class _Onset(NamedTuple):
    """The responses to the `shapes`, each times a constant, to forcing that is on within the window."""

    window: Window
    shapes: list[tuple[Shape, Expr]]
    jumping_rows: frozenset[int]


class Response:
    """The solution that has the value `start` just before the time `origin`. All inputs are exact.

    Forcing that solves a linear system joins A as further states, which settles resonance too. A switch
    starts another such response, and equal ones are computed once. A pulse is a step less a later one,
    which is short, but the two cancel long after it. With `ends_freely` it ends as free motion instead.
    """

    def __init__(
        self,
        system: Entries,
        start: Vector,
        forcing: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
        ends_freely: bool = False,
    ) -> None:
        self._system, self._t, self._origin, self._digits = system, t, origin, digits
        self._ends_freely = ends_freely
        self._causes: dict[Window, Terms] = defaultdict(list)
        self._causes[ALWAYS] += [((row, None), value) for row, value in start.items()]
        self._passed_on: list[tuple[int, Expr]] = []
        rest: dict[int, Pieces] = {}
        for row, value in forcing.items():
            impulses, value = impulses_in(value, t)
            for (time, order), weight in impulses.items():
                self._add_impulse({row: weight}, time, order)
            parts = {window: split_signals(piece, t) for window, piece in pieces_of(value, t).items()}
            self._add_pieces(row, summed((window, closed) for window, (closed, _) in parts.items()))
            if others := summed((window, other) for window, (_, other) in parts.items()):
                rest[row] = others
        self._convolution = Convolution(system, rest, t, origin, digits) if rest else None

    def values(self, form: Form) -> Vector:
        responses = {shape: answer.values(form) for shape, answer in self._answers.items()}
        digits = None if form is Form.UNIFORM else self._digits
        terms = [(row, constant_in_decimals(value, digits)) for row, value in self._passed_on]
        for onset in self._onsets:
            terms += self._written(onset, responses, digits)
        terms += self._convolution.values(form).items() if self._convolution else ()
        return {row: total(v for _, v in found) for row, found in sympy.sift(terms, itemgetter(0)).items()}

    def steps(self) -> list[tuple[Expr, Vector]] | None:
        """Each time with the generic response that begins then, in LAG; None unless those are all."""
        if self._convolution or self._passed_on or self._onsets[0].shapes:
            return None
        responses = {shape: answer.values(Form.GENERIC) for shape, answer in self._answers.items()}
        return [
            (window.start, summed((row, w * v) for shape, w in shapes for row, v in responses[shape].items()))
            for window, shapes, _ in self._onsets[1:]
        ]

    def nonzero(self) -> list[Expr]:
        parts: list[Solution] = [*self._answers.values(), *([self._convolution] if self._convolution else [])]
        constants = (c for window, shapes, _ in self._onsets for c in (*window, *(w for _, w in shapes)))
        return in_order([*(v for part in parts for v in part.nonzero()), *open_denominators(constants)])

    def _written(
        self, onset: _Onset, responses: dict[Shape, Vector], digits: int | None
    ) -> Iterator[tuple[int, Expr]]:
        (start, stop), t, origin = onset.window, self._t, self._origin
        is_held = self._digits is not None or len(self._onsets) > _MANY_SWITCHES
        weights = [(responses[shape], constant_in_decimals(weight, digits)) for shape, weight in onset.shapes]

        def column(lag: Expr, parts: list[tuple[Vector, Expr]] = weights) -> Vector:
            delay = Delay(lag)
            return summed((row, times(w, delay(v))) for response, w in parts for row, v in response.items())

        time = origin if start is S.NegativeInfinity else start
        lag = t - constant_in_decimals(time, digits)
        held = held_at_zero(lag, time, origin) if is_held and start is not S.NegativeInfinity else lag
        if onset.window == ALWAYS:
            yield from column(lag).items()
        elif stop is S.Infinity:
            gates = {jumps: gate(lag, time, origin, jumps) for jumps in {False, bool(onset.jumping_rows)}}
            yield from ((row, times(gates[row in onset.jumping_rows], v)) for row, v in column(held).items())
        else:
            length, end = constant_in_decimals(stop - time, digits), constant_in_decimals(stop, digits)
            state = [(responses[_unit(row)], value) for row, value in column(length).items()]
            if start.free_symbols or stop.free_symbols:
                # sympy integrates cases, but not products of steps at symbols.
                spans = [{}, column(lag), column(t - end, state)][start is S.NegativeInfinity :]
                switches = [constant_in_decimals(time, digits), end][1 - len(spans) :]
                for row in sorted(set().union(*spans)):
                    yield row, by_time(t, [span.get(row, S.Zero) for span in spans], switches)
                return
            on = step(end - t, stop) * (S.One if start is S.NegativeInfinity else step(lag, time))
            during = column(sympy.Min(held, length) if is_held else lag)
            after = column(held_at_zero(t - end, stop, origin) if is_held else t - end, state)
            yield from ((row, times(on, value)) for row, value in during.items())
            yield from ((row, times(step(t - end, stop), value)) for row, value in after.items())

    def _add_pieces(self, row: int, pieces: Pieces) -> None:
        """Steps that grow would cancel at once, so such a pulse always ends as free motion."""

        def ends_freely(value: Expr) -> bool:
            return self._origin.is_finite is not False and (self._ends_freely or self._grows(value))

        if pieces.keys() - {ALWAYS} and any(map(ends_freely, pieces.values())):
            is_listed = is_ordered(pieces) or (
                self._ends_freely and len(switch_times(pieces)) <= _MAX_UNORDERED
            )
            pieces = summed(partition(pieces)) if is_listed else dict(pieces)
            for start, stop in list(pieces):
                time = self._origin if start is S.NegativeInfinity else start
                is_ahead = precedes(self._origin, stop if start is S.NegativeInfinity else start)
                if stop is not S.Infinity and is_ahead and ends_freely(pieces[Window(start, stop)]):
                    signals = self._signals(row, pieces.pop(Window(start, stop)), time)
                    self._causes[Window(start, later(time, stop))] += signals
        for time, value in as_steps(pieces).items():
            self._add_step(row, value, time)

    def _grows(self, value: Expr) -> bool:
        """Whether the value may grow exponentially."""
        return not all(sympy.re(mode.rate).is_nonpositive for mode in signals_in(value, self._t) or ())

    def _add_step(self, row: int, value: Expr, time: Expr) -> None:
        if time is S.NegativeInfinity:
            self._causes[ALWAYS] += self._signals(row, value, self._origin)
            return
        self._causes[Window(time)] += self._signals(row, value, time)
        if (share := is_before(time, self._origin)) != 0:
            self._causes[ALWAYS] += [(key, share * w) for key, w in self._signals(row, value, self._origin)]

    def _add_impulse(self, weights: Vector, time: Expr, order: int) -> None:
        """A derivative of an impulse passes a lower one on to the solution, which A turns into forcing."""
        for lower in reversed(range(order)):
            delta = sympy.DiracDelta(self._t - time, lower) if lower else sympy.DiracDelta(self._t - time)
            self._passed_on += [(row, weight * delta) for row, weight in weights.items()]
            weights = summed(
                (i, a * weights[j]) for (i, j, _), a in self._system.values.items() if j in weights
            )
        self._causes[Window(time)] += [((row, None), weight) for row, weight in weights.items()]

    def _signals(self, row: int, value: Expr, time: Expr) -> Terms:
        """The signals of the value, as a function of the time since `time`."""
        signals = signals_in(value, self._t)
        if time != 0 and value.has(self._t):
            signals = signals_in(value.xreplace({self._t: LAG + time}), LAG)
        assert signals is not None, "a shift in time keeps a sum of signals one"
        return [((row, signal), weight) for signal, weight in signals.items()]

    @cached_property
    def _onsets(self) -> list[_Onset]:
        causes = {window: summed(terms) for window, terms in self._causes.items()}
        inside, outside = sympy.sift(
            causes.pop(ALWAYS).items(),
            lambda item: not item[1].has(Binder, sympy.Heaviside, sympy.Piecewise),
            binary=True,
        )
        first = [(frozenset(inside), S.One)] if inside else []
        shapes = {window: list(_shapes(cause)) for window, cause in causes.items()}
        if len({shape for found in shapes.values() for shape, _ in found}) > _MAX_SHAPES:
            shapes = {window: _units(cause) for window, cause in causes.items()}
        later = (
            _Onset(window, shapes[window], frozenset(row for row, signal in cause if signal is None))
            for window, cause in causes.items()
            if cause
        )
        return [_Onset(ALWAYS, first + _units(dict(outside)), frozenset()), *later]

    @cached_property
    def _answers(self) -> dict[Shape, Answer]:
        shapes = [shape for onset in self._onsets for shape, _ in onset.shapes]
        if any(onset.window.stop is not S.Infinity for onset in self._onsets):
            shapes += map(_unit, range(self._system.size))
        return {shape: self._answer(shape) for shape in dict.fromkeys(shapes)}

    def _answer(self, shape: Shape) -> Answer:
        cause = sorted(shape, key=lambda item: (item[0][0], sympy.default_sort_key(item[0][1] or ())))
        start = {row: weight for (row, signal), weight in cause if signal is None}
        drive = {(row, signal): weight for (row, signal), weight in cause if signal is not None}
        matrix, state = with_signal_states(self._system, start, drive)
        is_undelayed = self._origin == 0 and len(self._causes) == 1
        function = Exponential(self._t if is_undelayed else LAG)
        return function_times_vector(matrix.block, state, self._system.size, function, self._digits)


def _unit(row: int) -> Shape:
    return frozenset([((row, None), S.One)])


def _units(cause: Cause) -> list[tuple[Shape, Expr]]:
    return [(frozenset([(key, S.One)]), weight) for key, weight in cause.items()]


def _shapes(cause: Cause) -> Iterator[tuple[Shape, Expr]]:
    """The cause as a sum of multiples of shapes, which are free of the functions that a delay brings in."""
    groups: dict[Expr, Cause] = defaultdict(dict)
    for key, weight in cause.items():
        plain, others = sympy.sift(sympy.Mul.make_args(weight), _is_plain, binary=True)
        groups[sympy.Mul(*others)][key] = sympy.Mul(*plain)
    for outside, group in groups.items():
        shared = reduce(
            set.intersection, (set(sympy.Mul.make_args(w.as_coeff_Mul()[1])) for w in group.values())
        )
        scale = sympy.Mul(next(iter(group.values())).as_coeff_Mul()[0], *shared)
        yield frozenset((key, weight / scale) for key, weight in group.items()), outside * scale


def _is_plain(value: Expr) -> bool:
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Rational):
        return all(map(_is_plain, value.args))
    return bool(value.is_Symbol or value.is_Rational or value is S.ImaginaryUnit)
