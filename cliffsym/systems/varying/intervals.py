"""Matrices that switch: each interval is solved from the state that the one before it ends in."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice, pairwise

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.branches import Cases
from cliffsym.clifford.spinors import Place
from cliffsym.errors import UndecidedError
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.delays import by_time, constant_in_decimals
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import from_the_left, pieces_of
from cliffsym.systems.forcing.windows import Pieces, precedes
from cliffsym.systems.responses import Solution, Solver

# Each possible order of the switches is a case of the answer.
_MAX_ORDERS = 24
# Each interval repeats the state before it in every entry, so that exact formulas grow exponentially.
_MAX_OPERATIONS_IN_STATE = 200_000


def interval_system(
    system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None, solve: Solver
) -> Solution | None:
    """None unless the matrix has switches whose times can be listed."""
    pieces = {place: pieces_of(value, t) for place, value in system.values.items()}
    times = {part for own in pieces.values() for window in own for end in window for part in _times_in(end)}
    if not times:
        return None
    orders = list(islice(_orders(list(sympy.ordered(times | {origin}))), _MAX_ORDERS + 1))
    if len(orders) > _MAX_ORDERS:
        raise UndecidedError(
            f"the matrix switches at {', '.join(map(str, sympy.ordered(times)))}, which can come in "
            f"more than {_MAX_ORDERS} orders; write each time as the one before it plus a positive symbol"
        )
    symbols = {row: sympy.Dummy() for row in range(system.size)}

    @cache
    def from_time(matrix: frozenset[tuple[Place, Expr]], time: Expr | None) -> Solution:
        entries = Entries(system.shape, dict(sorted(matrix, key=lambda item: item[0])), False)
        return solve(
            entries, start if time is None else symbols, forcing, t, origin if time is None else time, digits
        )

    chains = []
    for order in orders:
        matrices = [_matrix_on(pieces, order, number) for number in range(len(order) + 1)]
        chains.append(_Chain(order, matrices, from_time, symbols, t, origin, digits))
    return chains[0] if len(chains) == 1 else _ByOrder(chains)


class _Chain:
    """The solution for one order of the times. Interval number n ends at time number n."""

    def __init__(
        self,
        times: Sequence[Expr],
        matrices: Sequence[frozenset[tuple[Place, Expr]]],
        from_time: Callable[[frozenset[tuple[Place, Expr]], Expr | None], Solution],
        symbols: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
    ) -> None:
        self.times, self._symbols, self._t, self._digits = times, symbols, t, digits
        home = times.index(origin)
        # Each entry has the interval's solution, and the interval and the time that its start comes from.
        self._links: dict[int, tuple[Solution, int | None, Expr]] = {
            number: (from_time(matrices[number], None), None, origin) for number in (home, home + 1)
        }
        for number in [*range(home + 2, len(matrices)), *reversed(range(home))]:
            source, time = (number - 1, times[number - 1]) if number > home else (number + 1, times[number])
            is_same = matrices[number] == matrices[source]
            self._links[number] = (
                self._links[source] if is_same else (from_time(matrices[number], time), source, time)
            )

    def values(self, form: Form) -> Vector:
        columns: dict[int, Vector] = {}
        for number, (solution, source, time) in self._links.items():
            columns[number] = solution.values(form)
            if source is not None:
                state = self._state(columns[source], time, form)
                columns[number] = {row: value.xreplace(state) for row, value in columns[number].items()}
        digits = None if form is Form.UNIFORM else self._digits
        values = {}
        for row in self._symbols:
            own = [columns[number].get(row, S.Zero) for number in range(len(columns))]
            turns = [n for n, (before, after) in enumerate(pairwise(own)) if before != after]
            switches = [constant_in_decimals(self.times[n], digits) for n in turns]
            values[row] = by_time(self._t, [own[0], *(own[n + 1] for n in turns)], switches)
        return summed(values.items())

    def nonzero(self) -> list[Expr]:
        return in_order(value for solution, _, _ in self._links.values() for value in solution.nonzero())

    def _state(self, column: Vector, time: Expr, form: Form) -> dict[Expr, Expr]:
        digits = None if form is Form.UNIFORM else self._digits
        moment = constant_in_decimals(time, digits)
        state = {row: from_the_left(value, self._t).subs(self._t, moment) for row, value in column.items()}
        if sum(map(_operations, state.values())) > _MAX_OPERATIONS_IN_STATE:
            raise UndecidedError(
                f"the exact state at {self._t} = {time} is too long to write; use fewer intervals, or floats"
            )
        return {
            symbol: value.evalf(digits) if digits and value.is_number else value
            for row, symbol in self._symbols.items()
            for value in [state.get(row, S.Zero)]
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
        return in_order(value for chain in self._chains for value in chain.nonzero())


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


def _matrix_on(pieces: dict[Place, Pieces], order: list[Expr], number: int) -> frozenset[tuple[Place, Expr]]:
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
