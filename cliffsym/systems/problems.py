"""Reads the arguments of x' = A x + forcing, and gives the checked solution in each form."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.arguments import Matrix
from cliffsym.matrix_types.entries import Entries, read_column, read_square
from cliffsym.scalars.user_values import as_scalar, exact, float_digits, names_in
from cliffsym.systems.checks.series import Before, Slope, product, total
from cliffsym.systems.checks.solutions import Definition, check_solution
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.trains import on_one_period
from cliffsym.systems.periodic import PeriodicSystem
from cliffsym.systems.responses import Solution
from cliffsym.systems.varying.solvable import linear_system


class FirstOrderForm(NamedTuple):
    """x' = matrix * x + forcing, from `start` at the `origin` if conditions at one time give that.

    `states` names the entries of x, if they come from equations.
    """

    states: list[Expr] | None
    matrix: ImmutableMatrix
    forcing: ImmutableMatrix
    start: ImmutableMatrix | None
    origin: Expr

    @classmethod
    def of(
        cls,
        states: list[Expr] | None,
        matrix: Entries,
        forcing: Vector,
        start: Vector | None,
        origin: Expr,
        t: Expr,
        time: Expr,
    ) -> "FirstOrderForm":
        """From parts in `t`, which the user calls `time`."""

        def column(values: Vector) -> ImmutableMatrix:
            return ImmutableMatrix(matrix.size, 1, lambda row, _: values.get(row, S.Zero).xreplace({t: time}))

        named = states and [state.xreplace({t: time}) for state in states]
        square = ImmutableMatrix(
            *matrix.shape, lambda i, j: matrix.values.get((i, j, 0), S.Zero).xreplace({t: time})
        )
        return cls(named, square, column(forcing), None if start is None else column(start), origin)


def real_time(time: Expr, values: Iterable[Expr], is_periodic: bool) -> Expr:
    """The symbol to solve in. For a positive t, sympy would drop each impulse and each switch at 0."""
    is_signed = time.is_nonnegative or time.is_nonpositive
    hidden = (sympy.Sum, sympy.SingularityFunction, sympy.DiracDelta, *STAIRCASES)
    is_at_risk = is_signed and (is_periodic or any(value.has(*hidden) for value in values))
    return sympy.Symbol(time.name, real=True) if is_at_risk else time


class _MatrixProblem:
    """The checked arguments of x' = A x + forcing, with the solution in each form and its conditions."""

    def __init__(self, A: object, x0: object, t: object, forcing: object, period: object = None) -> None:
        given = [period, *_scalars_in(x0), *_scalars_in(forcing)]
        system = read_square(A, t, *given, discrete=False)
        beside = [t, *given, *system.values.values()]
        self.time = as_scalar(t, "the time", names_in(beside))
        if not self.time.is_Symbol:
            raise InputError(f"the time {t} is not a symbol; solve with one, and substitute afterwards")
        start, drive = _start_and_forcing(x0, forcing, system, beside)
        self._check_symbols({"the matrix": system, "x0": start, "the forcing": drive})
        parts = system, start, drive
        self._shape = Entries(start.shape, {}, any(part.is_quaternionic for part in parts))
        periods = [] if period is None else [as_scalar(period, "the period", names_in(beside))]
        values = [*periods, *(value for part in parts for value in part.values.values())]
        self._digits, self._period = float_digits(values), exact(periods[0]) if periods else None
        self._t = real_time(self.time, values, bool(periods))

        def prepared(value: Expr) -> Expr:
            return exact(value if self._t == self.time else value.xreplace({self.time: self._t}))

        self._system, start, drive = (
            replace(part.changed(prepared), is_quaternionic=self._shape.is_quaternionic).as_real()
            for part in parts
        )
        self._step = 4 if self._shape.is_quaternionic else 1
        self._columns = [(_column(start, j), _column(drive, j)) for j in range(0, start.shape[1], self._step)]
        self._solutions = [self._solved(*column) for column in self._columns]

    def column(self, form: Form) -> Matrix:
        entries = {}
        for number, solution in enumerate(self._solutions):
            values = solution.values(form)
            check_solution(self._definition(*self._columns[number], values))
            for row, value in values.items():
                value = value if self._t == self.time else value.xreplace({self._t: self.time})
                entries[row // self._step, number, row % self._step] = value
        return self._shape.like(entries)

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        return in_order(value for solution in self._solutions for value in solution.nonzero())

    def first_order(self) -> FirstOrderForm:
        """That of the first column."""
        start, forcing = self._columns[0]
        known = start if self._period is None else None
        return FirstOrderForm.of(None, self._system, forcing, known, S.Zero, self._t, self.time)

    def _solved(self, start: Vector, forcing: Vector) -> Solution:
        if self._period is None:
            return linear_system(self._system, start, forcing, self._t, S.Zero, self._digits)
        return PeriodicSystem(self._system, forcing, self._t, self._period, self._digits)

    def _check_symbols(self, parts: dict[str, Entries]) -> None:
        for name, part in parts.items():
            symbols = {symbol for value in part.values.values() for symbol in value.free_symbols}
            for symbol in (symbol for symbol in symbols if str(symbol) == str(self.time)):
                if name == "x0":
                    raise InputError(f"x0 depends on {symbol}, but it is the value at 0; give constants")
                if symbol != self.time:
                    raise InputError(
                        f"{name} holds another symbol named {symbol}; use the same one throughout"
                    )

    def _definition(self, start: Vector, forcing: Vector, values: Vector) -> Definition:
        """The terms are joined as they stand, so that nothing is worked out but by the check."""
        t, period, rows = self._t, self._period, range(self._system.size)
        if period is not None:
            forcing = {row: on_one_period(value, t, period) for row, value in forcing.items()}
        terms = [[product(S.NegativeOne, Slope(values.get(i, S.Zero))), forcing.get(i, S.Zero)] for i in rows]
        for (i, j, _), entry in self._system.values.items():
            terms[i].append(product(entry, values.get(j, S.Zero)))
        conditions = [
            total(Before(values.get(i, S.Zero), S.Zero), -start.get(i, S.Zero))
            for i in rows
            if period is None
        ]
        given = [*self._system.values.values(), *forcing.values()]
        return Definition(
            t, S.Zero, [total(*row) for row in terms], conditions, given, self._digits, period=period
        )


class InitialValueProblem(_MatrixProblem):
    def __init__(self, A: object, x0: object, t: object, forcing: object) -> None:
        if x0 is None:
            raise InputError("x0 is missing; give the state at the time 0")
        super().__init__(A, x0, t, forcing)


class PeriodicProblem(_MatrixProblem):
    def __init__(self, A: object, t: object, forcing: object, period: object) -> None:
        if period is None:
            raise InputError("the period is missing; give a positive number or symbol")
        super().__init__(A, None, t, forcing, period)


def _scalars_in(values: object) -> list[object]:
    if not isinstance(values, list | tuple | sympy.MatrixBase):
        return []
    return [part for value in values for part in _scalars_in(value) or [value]]


def _start_and_forcing(
    x0: object, forcing: object, system: Entries, beside: Sequence[object]
) -> list[Entries]:
    """Both in one shape. What is left out is zero."""

    def read(values: object, name: str) -> Entries:
        column = partial(read_column, values, system.size, name, *beside, labels=system.labels)
        try:
            return column()
        except InputError as error:
            try:
                return column(several=True)
            except InputError:
                raise error from None

    parts = [None if v is None else read(v, name) for v, name in ((x0, "x0"), (forcing, "the forcing"))]
    shapes = {part.shape for part in parts if part is not None} or {(system.size, 1)}
    if len(shapes) > 1:
        start, drive = (part.shape[1] for part in parts if part is not None)
        raise InputError(f"x0 has {start} columns and the forcing {drive}; give both the same number")
    return [Entries(min(shapes), {}, False) if part is None else part for part in parts]


def _column(entries: Entries, number: int) -> Vector:
    return {row: value for (row, column, _), value in entries.values.items() if column == number}
