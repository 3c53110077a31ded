"""`solve_ode` and `periodic_solution`: x' = A x + forcing."""

from typing import overload

from sympy import ImmutableMatrix

from cliffsym.answers.answer import Form
from cliffsym.matrix_types.arguments import ColumnLike, Matrix, MatrixLike
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import Scalar
from cliffsym.systems.problems import InitialValueProblem, PeriodicProblem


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
        Or a continuous state-space object. It may depend on `t` if it is constant on intervals,
        triangular, of Euler's kind or constant in a rotating frame, or if its values commute.
    x0 : column or matrix
        The state just before the time 0. An impulse at 0 comes after it, and counts in full. Each column
        of a matrix gives a column of the solution.
    t : symbol
        The time.
    forcing : column or matrix, optional
        Sums and products of polynomials, exponentials, sines, cosines and cliffsym's own answers give a
        closed form, also when `Heaviside`, `DiracDelta`, `Piecewise`, `sign`, `Abs`, `Min` or `Max`
        switches them, or an endless `Sum` or `Mod` repeats them. Other forcing leaves an `Integral`, unless
        that is elementary.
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


@overload
def periodic_solution(
    A: QuaternionMatrix,
    t: Scalar,
    forcing: ColumnLike | QuaternionMatrix,
    period: Scalar,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> QuaternionMatrix: ...


@overload
def periodic_solution(
    A: MatrixLike,
    t: Scalar,
    forcing: ColumnLike,
    period: Scalar,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> ImmutableMatrix: ...


def periodic_solution(
    A: MatrixLike | QuaternionMatrix,
    t: Scalar,
    forcing: ColumnLike | QuaternionMatrix,
    period: Scalar,
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> Matrix:
    """The column x(t) for 0 <= t < period, with x' = A x + forcing, once transients have died.

    Parameters
    ----------
    A, t, forcing
        As for `solve_ode`. A and the forcing are given for 0 <= t < period, and repeat after that. A dose
        at the start of each period is `DiracDelta(t)`.
    period : symbol, number or expression
    piecewise, uniform : bool
        As for `solve_ode`.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        At t = period it has the value just before the next period begins. Where parameters decide whether
        transients die, it is the periodic solution all the same.

    Raises
    ------
    CliffsymError
        If a mode provably grows, or comes back to itself after a period, as that of the eigenvalue 0
        does. The message names the eigenvalue.

    Examples
    --------
    >>> from sympy import DiracDelta, Symbol, symbols
    >>> from cliffsym import periodic_solution
    >>> t, (k, T) = Symbol("t", real=True), symbols("k T", positive=True)
    >>> periodic_solution([[-k]], t, [DiracDelta(t)], T)[0]
    exp(-k*t)/(1 - exp(-T*k))
    """
    return PeriodicProblem(A, t, forcing, period).column(Form.chosen(piecewise, uniform))
