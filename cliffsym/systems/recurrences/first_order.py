"""`solve_recurrence`: x(k + 1) = A x(k) + forcing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import overload

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.matrix_types.arguments import ColumnLike, Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_column, read_square
from cliffsym.matrix_types.labels import Labels
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits, names_in
from cliffsym.systems.recurrences.checks import check_recurrence, steps_to_check
from cliffsym.systems.recurrences.orbits import STEP, Orbit, Vector


@overload
def solve_recurrence(
    A: QuaternionMatrix,
    x0: ColumnLike | QuaternionMatrix,
    k: Scalar,
    forcing: ColumnLike | QuaternionMatrix | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> QuaternionMatrix: ...
@overload
def solve_recurrence(
    A: MatrixLike,
    x0: ColumnLike,
    k: Scalar,
    forcing: ColumnLike | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> ImmutableMatrix: ...
def solve_recurrence(
    A: MatrixLike | QuaternionMatrix,
    x0: ColumnLike | QuaternionMatrix,
    k: Scalar,
    forcing: ColumnLike | QuaternionMatrix | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> Matrix:
    """The column x(k) with x(k + 1) = A x(k) + forcing and x(0) = x0, for k = 0, 1, 2, ...

    Parameters
    ----------
    A : square matrix
        It must not depend on `k`. It may be singular.
    x0 : column, or matrix with a column for each solution
    k : symbol
        The step.
    forcing : column or matrix, optional
        Sums and products of polynomials, powers such as 2**k, sines and cosines give a closed form, also at
        resonance, and when `KroneckerDelta`, `Heaviside` or `Piecewise` switches them. Other forcing
        leaves a `Sum`.
    piecewise, uniform : bool
        As for `solve_ode`.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    CliffsymError
        If the sizes don't fit, or A or x0 depends on the step.

    Examples
    --------
    A loan of 1 at the interest r, with the payment c in each step:

    >>> from cliffsym import solve_recurrence
    >>> solve_recurrence([["1 + r"]], [1], "k", ["-c"])[0]
    (c - (c - r)*(r + 1)**k)/r
    """
    return Recurrence(A, x0, k, forcing).column(Form.chosen(piecewise, uniform))


class Recurrence:
    """The checked arguments of `solve_recurrence`, with the solution in each form and its conditions."""

    def __init__(self, A: object, x0: object, k: object, forcing: object) -> None:
        given = [*_scalars(x0), *_scalars(forcing)]
        system = read_square(A, k, *given, discrete=True)
        beside = [k, *given, *system.values.values()]
        self.step = as_scalar(k, "the step", names_in(beside))
        if not self.step.is_Symbol or self.step.is_integer is False:
            raise InputError(
                f"the step {k} is no symbol for a whole number; solve with one, and substitute afterwards"
            )
        size, labels = system.size, system.labels
        start, drive = (
            _read_columns([0] * size if part is None else part, size, name, beside, labels)
            for part, name in ((x0, "x0"), (forcing, "the forcing"))
        )
        widths = start.shape[1], drive.shape[1]
        if min(widths) > 1 and widths[0] != widths[1]:
            raise InputError(f"x0 has {widths[0]} columns and the forcing {widths[1]}; give both the same")
        for name, part in (("the matrix", system), ("x0", start), ("the forcing", drive)):
            self._check_step_in(name, part, may_hold=part is drive)
        parts = system, start, drive
        self._shape = Entries((size, max(widths)), {}, any(part.is_quaternionic for part in parts))
        self._digits = float_digits(value for part in parts for value in part.values.values())
        self._system, start, drive = (
            replace(part.changed(exact), is_quaternionic=self._shape.is_quaternionic).as_real()
            for part in parts
        )
        self._parts = 4 if self._shape.is_quaternionic else 1
        self._columns = [
            tuple(
                _column(part, self._parts * min(n, width - 1))
                for part, width in zip((start, drive), widths, strict=True)
            )
            for n in range(max(widths))
        ]
        self._orbits = [
            Orbit(self._system, first, {row: value.subs(self.step, STEP) for row, value in own.items()})
            for first, own in self._columns
        ]

    def column(self, form: Form) -> Matrix:
        values = {}
        for column, (orbit, (start, forcing)) in enumerate(zip(self._orbits, self._columns, strict=True)):
            states = orbit.values(form)
            self._check(states, start, forcing, orbit.breaks)
            for row, value in states.items():
                values[row // self._parts, column, row % self._parts] = value.subs(STEP, self.step)
        if self._digits is not None and form is not Form.UNIFORM:
            values = in_decimals(values, self._digits)
        return self._shape.like(values)

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        return in_order(value for orbit in self._orbits for value in orbit.nonzero())

    def _check_step_in(self, name: str, part: Entries, may_hold: bool) -> None:
        symbols = {symbol for value in part.values.values() for symbol in value.free_symbols}
        for symbol in (symbol for symbol in symbols if str(symbol) == str(self.step)):
            if not may_hold:
                raise InputError(f"{name} depends on the step {symbol}; only the forcing may")
            if symbol != self.step:
                raise InputError(f"{name} holds another symbol named {symbol}; use the same one throughout")

    def _check(self, states: Vector, start: Vector, forcing: Vector, breaks: list[Expr]) -> None:
        rows, zero = range(self._system.size), S.Zero
        x = [sympy.Function(f"state {row}") for row in rows]
        sides = [[forcing.get(row, zero).subs(self.step, STEP), -x[row](STEP + 1)] for row in rows]
        for (row, column, _), value in self._system.values.items():
            sides[row].append(value * x[column](STEP))
        check_recurrence(
            {x[row](STEP): states.get(row, zero) for row in rows},
            [sympy.Add(*terms) for terms in sides],
            [x[row](0) - start.get(row, zero) for row in rows],
            steps_to_check(len(rows), breaks),
        )


def _scalars(given: object) -> Iterator[object]:
    if isinstance(given, list | tuple | sympy.MatrixBase):
        yield from (value for part in given for value in _scalars(part))
    else:
        yield given


def _read_columns(
    given: object, size: int, name: str, beside: list[object], labels: Labels | None
) -> Entries:
    """A matrix of `size` rows, or else one column, which may be written as a row."""
    try:
        return read_column(given, size, name, *beside, several=True, labels=labels)
    except InputError:
        return read_column(given, size, name, *beside, labels=labels)


def _column(entries: Entries, wanted: int) -> Vector:
    return {row: value for (row, column, _), value in entries.values.items() if column == wanted}
