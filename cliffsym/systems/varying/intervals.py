"""Matrices that switch: each interval is solved from the state that the one before it ends in."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice, pairwise
from typing import TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.branches import Cases
from cliffsym.clifford.spinors import Place
from cliffsym.errors import UndecidedError
from cliffsym.expressions.modes import summed
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.delays import by_time, constant_in_decimals
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import from_the_left, pieces_of
from cliffsym.systems.forcing.windows import Pieces, precedes
from cliffsym.systems.responses import Solution, Solver, Superposed

Matrix: TypeAlias = frozenset[tuple[Place, Expr]]

# Each possible order of the switches is a case of the answer.
_MAX_ORDERS = 24
# Each interval repeats the state before it in every entry, so that exact formulas grow exponentially.
_MAX_OPERATIONS_IN_STATE = 20_000


def interval_system(
    system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None, solve: Solver
) -> Solution | None:
    """None unless the matrix has switches whose times can be listed."""
    pieces = {place: pieces_of(value, t) for place, value in system.values.items()}
    switches = {
        part for own in pieces.values() for window in own for end in window for part in _times_in(end)
    }
    if not switches:
        return None
    orders = list(islice(_orders(list(sympy.ordered(switches | {origin}))), _MAX_ORDERS + 1))
    if len(orders) > _MAX_ORDERS:
        raise UndecidedError(
            f"the matrix switches at {', '.join(map(str, sympy.ordered(switches)))}, which can come in "
            f"more than {_MAX_ORDERS} orders; write each time as the one before it plus a positive symbol"
        )

    @cache
    def solved(matrix: Matrix, time: Expr, row: int | None, is_first: bool = False) -> Solution:
        """From a unit state at the time, or with the forcing: from rest, or first of all from the start."""
        entries = Entries(system.shape, dict(sorted(matrix, key=lambda item: item[0])), False)
        if row is not None:
            return solve(entries, {row: S.One}, {}, t, time, digits)
        return solve(entries, start if is_first else {}, forcing, t, time, digits)

    chains = [
        _Chain(
            order, [_matrix_on(pieces, order, n) for n in range(len(order) + 1)], solved, t, origin, digits
        )
        for order in orders
    ]
    return chains[0] if len(chains) == 1 else _ByOrder(chains)


class _Chain:
    """The solution for one order of the times. Interval number n ends at time number n."""

    def __init__(
        self,
        times: Sequence[Expr],
        matrices: Sequence[Matrix],
        solved: Callable[..., Solution],
        t: Expr,
        origin: Expr,
        digits: int | None,
    ) -> None:
        self.times, self._matrices, self._solved = times, matrices, solved
        self._t, self._origin, self._digits = t, origin, digits

    def values(self, form: Form) -> Vector:
        columns, _ = self._columns(form)
        digits, values = None if form is Form.UNIFORM else self._digits, {}
        for row in sorted(set().union(*columns)):
            own = [column.get(row, S.Zero) for column in columns]
            turns = [n for n, (before, after) in enumerate(pairwise(own)) if before != after]
            switches = [constant_in_decimals(self.times[n], digits) for n in turns]
            values[row] = by_time(self._t, [own[0], *(own[n + 1] for n in turns)], switches)
        return values

    def nonzero(self) -> list[Expr]:
        return Superposed(self._columns(Form.GENERIC)[1]).nonzero()

    def _columns(self, form: Form) -> tuple[list[Vector], list[Solution]]:
        """The formulas on each interval, worked out from the origin outwards, and the solutions in them."""
        home, matrices = self.times.index(self._origin), self._matrices
        used = [self._solved(matrices[number], self._origin, None, True) for number in (home, home + 1)]
        columns = {home + side: part.values(form) for side, part in enumerate(used)}
        for number in [*range(home + 2, len(matrices)), *reversed(range(home))]:
            source, time = (
                (number - 1, self.times[number - 1]) if number > home else (number + 1, self.times[number])
            )
            if matrices[number] == matrices[source]:
                columns[number] = columns[source]
                continue
            weights = dict([(None, S.One), *self._state(columns[source], time, form).items()])
            parts = {key: self._solved(matrices[number], time, key) for key in weights}
            used += parts.values()
            columns[number] = summed(
                (row, weights[key] * v) for key, part in parts.items() for row, v in part.values(form).items()
            )
        return [columns[number] for number in range(len(matrices))], used

    def _state(self, column: Vector, time: Expr, form: Form) -> Vector:
        digits = None if form is Form.UNIFORM else self._digits
        moment = constant_in_decimals(time, digits)
        state = summed((row, from_the_left(v, self._t).subs(self._t, moment)) for row, v in column.items())
        if sum(map(_operations, state.values())) > _MAX_OPERATIONS_IN_STATE:
            raise UndecidedError(
                f"the exact state at {self._t} = {time} is too long to write; use fewer intervals, or floats"
            )
        return {
            row: value.evalf(digits) if digits and value.is_number else value for row, value in state.items()
        }


class _ByOrder:
    def __init__(self, chains: Sequence[_Chain]) -> None:
        self._chains = chains

    def values(self, form: Form) -> Vector:
        columns = [chain.values(form) for chain in self._chains]
        guards = [
            sympy.And(*(sympy.Le(a, b) for a, b in pairwise(chain.times) if not precedes(a, b)))
            for chain in self._chains[:-1]
        ]
        return {
            row: Cases(
                *zip((column.get(row, S.Zero) for column in columns), [*guards, S.true], strict=True),
                evaluate=False,
            )
            for row in sorted(set().union(*columns))
        }

    def nonzero(self) -> list[Expr]:
        return Superposed(self._chains).nonzero()


def _times_in(end: Expr) -> list[Expr]:
    if isinstance(end, sympy.Max | sympy.Min):
        return [time for part in end.args for time in _times_in(part)]
    return [] if end.is_infinite else [end]


def _orders(times: list[Expr]) -> Iterator[list[Expr]]:
    """Each order that the parameters may give the times."""
    if not times:
        yield []
    for first in times:
        others = [time for time in times if time != first]
        if not any(precedes(time, first) and not precedes(first, time) for time in others):
            yield from ([first, *rest] for rest in _orders(others))


def _matrix_on(pieces: dict[Place, Pieces], order: list[Expr], number: int) -> Matrix:
    def rank(end: Expr) -> int:
        if end in order:
            return order.index(end)
        if isinstance(end, sympy.Max | sympy.Min):
            return (max if isinstance(end, sympy.Max) else min)(map(rank, end.args))
        return -1 if end is S.NegativeInfinity else len(order)

    terms = (
        (place, value)
        for place, own in pieces.items()
        for (start, stop), value in own.items()
        if rank(start) < number <= rank(stop)
    )
    return frozenset(summed(terms).items())


def _operations(value: Expr) -> int:
    """The size of the formula when it is written out, though it shares its parts in memory."""
    size = cache(lambda part: 1 + sum(map(size, part.args)))
    return size(value)
