"""Initial value problems: x' = A x + forcing."""

from dataclasses import replace
from typing import overload

import sympy
from sympy import Expr, ImmutableMatrix

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.matrix_types.arguments import ColumnLike, Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_column, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits, names_in
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.varying.solvable import linear_system


@overload
def solve_ode(
    A: QuaternionMatrix,
    x0: ColumnLike | QuaternionMatrix,
    t: Scalar,
    forcing: ColumnLike | QuaternionMatrix | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> QuaternionMatrix: ...


@overload
def solve_ode(
    A: MatrixLike,
    x0: ColumnLike,
    t: Scalar,
    forcing: ColumnLike | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> ImmutableMatrix: ...


def solve_ode(
    A: MatrixLike | QuaternionMatrix,
    x0: ColumnLike | QuaternionMatrix,
    t: Scalar,
    forcing: ColumnLike | QuaternionMatrix | None = None,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> Matrix:
    """The column x(t) with x' = A x + forcing and x(0) = x0.

    Parameters
    ----------
    A : square matrix
        It may depend on `t` if its values at different times commute, or if it is constant in a
        rotating frame: A' = K A - A K for a constant K.
    x0 : column
        The state just before the time 0. An impulse at 0 comes after it, and counts in full.
    t : symbol
        The time.
    forcing : column, optional
        Sums and products of polynomials, exponentials, sines, cosines and cliffsym's own answers give a
        closed form, also when `Heaviside`, `DiracDelta`, `Piecewise`, `sign`, `Abs`, `Min` or `Max`
        switches them. Other forcing leaves an `Integral`.
    piecewise : bool
        Add a branch for each special value of the parameters, such as a resonance.
    uniform : bool
        Give one formula for all values of the parameters, which keeps its digits near the special ones.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        The solution. At the time of an impulse it has the value after the jump.

    Raises
    ------
    CliffsymError
        If the sizes don't fit, or A depends on the time in another way.

    Examples
    --------
    >>> from sympy import DiracDelta, cos, symbols
    >>> from cliffsym import solve_ode
    >>> t, k = symbols("t k", real=True)
    >>> solve_ode([[0, 1], [-1, 0]], [0, 0], t, [0, cos(t)])[0]
    t*sin(t)/2
    >>> solve_ode([[-k]], [1], t, [DiracDelta(t - 12)])[0]
    exp(-k*(t - 12))*Heaviside(t - 12, 1) + exp(-k*t)
    """
    return InitialValueProblem(A, x0, t, forcing).column(Form.chosen(piecewise, uniform))


class InitialValueProblem:
    """The checked arguments of `solve_ode`, with the solution in each form and its conditions."""

    def __init__(self, A: object, x0: object, t: object, forcing: object) -> None:
        given = [
            value
            for values in (x0, forcing)
            if isinstance(values, list | tuple | sympy.MatrixBase)
            for value in values
        ]
        system = read_square(A, t, *given)
        beside = [t, *given, *system.values.values()]
        self.time = as_scalar(t, "the time", names_in(beside))
        if not self.time.is_Symbol:
            raise InputError(f"the time {t} is not a symbol; solve with one, and substitute afterwards")
        start = read_column(x0, system.size, "x0", *beside)
        drive = read_column(
            [0] * system.size if forcing is None else forcing, system.size, "the forcing", *beside
        )
        for name, part in (("the matrix", system), ("x0", start), ("the forcing", drive)):
            symbols = {symbol for value in part.values.values() for symbol in value.free_symbols}
            for symbol in (symbol for symbol in symbols if str(symbol) == str(self.time)):
                if part is start:
                    raise InputError(f"x0 depends on {symbol}, but it is the value at 0; give constants")
                if symbol != self.time:
                    raise InputError(
                        f"{name} holds another symbol named {symbol}; use the same one throughout"
                    )
        parts = system, start, drive
        self._shape = Entries((system.size, 1), {}, any(part.is_quaternionic for part in parts))
        digits = float_digits(value for part in parts for value in part.values.values())
        system, start, drive = (
            replace(part.changed(exact), is_quaternionic=self._shape.is_quaternionic).as_real()
            for part in parts
        )
        self._solution = linear_system(
            system, _first_column(start), _first_column(drive), self.time, sympy.S.Zero, digits
        )

    def column(self, form: Form) -> Matrix:
        step = 4 if self._shape.is_quaternionic else 1
        values = self._solution.values(form)
        return self._shape.like({(row // step, 0, row % step): value for row, value in values.items()})

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        return self._solution.nonzero()


def _first_column(entries: Entries) -> Vector:
    return {row: value for (row, column, _), value in entries.values.items() if column == 0}
