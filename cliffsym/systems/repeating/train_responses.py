"""The response to an endless train of copies: a geometric closed form, or a sum of those that began."""

from functools import reduce

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.branches import Cases
from cliffsym.caching import cached_property
from cliffsym.errors import UndecidedError
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.delays import LAG, open_denominators
from cliffsym.systems.forcing.signals import Vector, by_constants
from cliffsym.systems.forcing.switches import from_the_left
from cliffsym.systems.forcing.trains import COPY, Beat, switches_of, with_positive
from cliffsym.systems.forcing.windows import earlier, later, precedes
from cliffsym.systems.repeating.copies import SumOfResponses
from cliffsym.systems.repeating.geometric_sums import geometric_sum, sum_of_powers
from cliffsym.systems.responses import Response, Solution, Superposed

# How many copies back from the latest.
_BACK = sympy.Dummy("m", integer=True, nonnegative=True)


def train_response(
    system: Entries, shapes: Vector, beat: Beat, t: Expr, origin: Expr, digits: int | None
) -> Solution:
    """From rest just before the origin. Symbols in the period whose signs are open must be positive."""
    positive = with_positive(beat.period)
    part = _Train(
        system.changed(lambda value: value.xreplace(positive)),
        {row: value.xreplace(positive) for row, value in shapes.items()},
        beat._replace(period=beat.period.xreplace(positive)),
        t,
        origin.xreplace(positive),
        digits,
    )
    return _WherePositive(part, {new: old for old, new in positive.items()}) if positive else part


class _WherePositive:
    def __init__(self, part: Solution, symbols: dict[Expr, Expr]) -> None:
        self._part, self._symbols = part, symbols

    def values(self, form: Form) -> Vector:
        holds = sympy.And(*(symbol > 0 for symbol in self._symbols.values()))
        return {row: Cases((v.xreplace(self._symbols), holds)) for row, v in self._part.values(form).items()}

    def nonzero(self) -> list[Expr]:
        return [value.xreplace(self._symbols) for value in self._part.nonzero()]


class _Train:
    def __init__(
        self, system: Entries, shapes: Vector, beat: Beat, t: Expr, origin: Expr, digits: int | None
    ) -> None:
        self._system, self._shapes, self._beat = system, shapes, beat
        self._t, self._origin, self._digits = t, origin, digits
        self._switches = [time for shape in shapes.values() for time in switches_of(shape, t) or ()]

    def values(self, form: Form) -> Vector:
        """The geometric form divides by what may vanish, so the other forms are sums."""
        if form is not Form.GENERIC or self._since_latest is None:
            return self._as_sum.values(form)
        t, origin = self._t, self._origin
        values = self._particular(self._digits)
        is_at_rest = all(
            precedes(origin, time)
            and (self._beat.has_beginning or precedes(time, origin + self._beat.period))
            for time in self._switches
        )
        if is_at_rest:
            return values
        start = summed(
            (row, -from_the_left(v, t).subs(t, origin)) for row, v in self._particular(None).items()
        )
        free = Response(self._system, start, {}, t, origin, self._digits).values(form)
        return summed([*values.items(), *free.items()])

    def nonzero(self) -> list[Expr]:
        if self._since_latest is None:
            return self._as_sum.nonzero()
        sums = (value for _, column in self._since_latest for value in column.values())
        return in_order([*self._one_copy.nonzero(), *open_denominators(sums)])

    @cached_property
    def _one_copy(self) -> Response:
        return Response(self._system, {}, self._shapes, self._t, S.NegativeInfinity, None)

    @cached_property
    def _since_latest(self) -> list[tuple[Expr, Vector]] | None:
        """For each switch of a copy, a column F(LAG, COPY) that grows by the response with each copy.

        It is the sum over all copies up to number COPY, which switched LAG ago.
        """
        if (steps := self._one_copy.steps()) is None or any(v.has(COPY) for v in self._one_copy.nonzero()):
            return None
        back, found = {LAG: LAG + _BACK * self._beat.period, COPY: COPY - _BACK}, []
        for time, column in steps:
            sums = {}
            for row, value in column.items():
                try:
                    parts = geometric_sum(value.xreplace(back), _BACK)
                except UndecidedError:
                    parts = None
                if parts is None:
                    return None
                sums[row] = parts[0] + sum_of_powers(parts[1], _BACK, COPY)
            found.append((time, sums))
        return found

    def _particular(self, digits: int | None) -> Vector:
        """The times stay exact, since rounding would move a copy across its own switch."""
        period, terms = self._beat.period, []
        for time, column in self._since_latest or ():
            lag = self._t - time
            latest = sympy.floor(sympy.expand(lag / period))
            latest = sympy.Max(-1, latest) if self._beat.has_beginning else latest
            since = lag - sympy.Add(*(period * part for part in sympy.Add.make_args(latest)))
            before = {row: value.xreplace({COPY: S.NegativeOne}) for row, value in column.items()}
            if digits is not None:
                column, before = (in_decimals(part, digits, time=LAG) for part in (column, before))
            terms += [(row, v.xreplace({LAG: since, COPY: latest})) for row, v in column.items()]
            terms += [(row, -value.xreplace({LAG: lag + period})) for row, value in before.items()]
        return summed((row, by_constants(value, self._t)) for row, value in summed(terms).items())

    @cached_property
    def _as_sum(self) -> Solution:
        """Over the copies that begin by the time t. Those before number 0 count backwards in a second sum."""
        t, origin, (period, has_beginning) = self._t, self._origin, self._beat
        first, last = reduce(earlier, self._switches), reduce(later, self._switches)
        index = sympy.Dummy("n", integer=True, nonnegative=True)
        ends = {index: sympy.floor(((t if precedes(origin, first) else later(t, origin)) - first) / period)}
        if not has_beginning:
            ends[-1 - index] = -1 - sympy.floor((earlier(t, origin) - last) / period)
        parts = []
        for number, end in ends.items():
            forcing = {
                row: v.xreplace({t: t - sympy.expand(number * period), COPY: number})
                for row, v in self._shapes.items()
            }
            limits = [sympy.Tuple(index, 0, sympy.Max(-1, end))]
            parts.append(SumOfResponses(self._system, {}, forcing, t, origin, self._digits, limits))
        return Superposed(parts)
