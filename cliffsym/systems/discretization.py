"""The exact sampled form of a linear system."""

from typing import overload

from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.method import function_of_matrix, function_times_vector
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.functions.matrix_functions import exponential
from cliffsym.matrix_types.arguments import ColumnLike, Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_column, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.matrix_types.state_spaces import input_matrix, is_state_space
from cliffsym.scalars.user_values import Scalar, exact, float_digits
from cliffsym.systems.checks.sampling import check_held, check_noise
from cliffsym.systems.covariance import lyapunov_equation, read_noise


@overload
def discretize(
    A: QuaternionMatrix,
    B: ColumnLike | QuaternionMatrix | None = None,
    dt: Scalar | None = None,
    *,
    noise: None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> tuple[QuaternionMatrix, ...]: ...


@overload
def discretize(
    A: MatrixLike,
    B: ColumnLike | Scalar | None = None,
    dt: Scalar | None = None,
    *,
    noise: MatrixLike | None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> tuple[ImmutableMatrix, ...]: ...


def discretize(
    A: MatrixLike | QuaternionMatrix,
    B: ColumnLike | QuaternionMatrix | Scalar | None = None,
    dt: Scalar | None = None,
    *,
    noise: MatrixLike | None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> tuple[Matrix, ...]:
    """The matrices of x[k + 1] = Ad x[k] + Bd u[k], for x' = A x + B u with u held over each step.

    Parameters
    ----------
    A : square matrix
        It may be singular. A continuous state-space object stands for A and B: `discretize(system, dt)`.
    B : column, or matrix with a column for each input
    dt : symbol, number or expression
        The step.
    noise : matrix, optional
        The intensity Q of white noise that is added to x'. For noise that enters through G, give G Q G^T.
    piecewise : bool
        Add a branch for each special value of the parameters.
    uniform : bool
        Give one formula for all values of the parameters, which keeps its digits at short steps.

    Returns
    -------
    (Ad, Bd), or (Ad, Bd, Qd) with `noise`
        Ad is e^{A dt}. Bd and Qd are the integrals of e^{As} B and e^{As} Q e^{As}^H over one step.

    Raises
    ------
    CliffsymError
        If the sizes don't fit, A depends on `dt`, or a quaternionic system has noise.

    Examples
    --------
    >>> from cliffsym import discretize
    >>> Ad, Bd, Qd = discretize([[0, 1], [0, 0]], [0, 1], "T", noise=[[0, 0], [0, 1]])
    >>> Bd.T
    Matrix([[T**2/2, T]])
    >>> Qd.tolist()
    [[T**3/3, T**2/2], [T**2/2, T]]
    """
    if dt is None and is_state_space(A):
        B, dt = None, B
    if dt is None:
        raise InputError("the step dt is missing; give a number or a symbol")
    return SampledSystem(A, B, dt, noise).matrices(Form.chosen(piecewise, uniform))


class SampledSystem:
    """The checked arguments of `discretize`, with the matrices in each form and their conditions."""

    def __init__(self, A: object, B: object, dt: object, noise: object = None) -> None:
        self._system = system = read_square(A, dt, discrete=False)
        self._inputs = inputs = read_column(
            input_matrix(A, B),
            system.size,
            "B",
            dt,
            *system.values.values(),
            several=True,
            labels=system.labels,
        )
        function, size = exponential(system, dt), system.size
        if function.time.is_Symbol and any(value.has(function.time) for value in system.values.values()):
            raise InputError(f"the matrix depends on {function.time}; discretize takes a constant one")
        self._is_quaternionic = system.is_quaternionic or inputs.is_quaternionic
        beside = {(i, size + j, part): value for (i, j, part), value in inputs.values.items()}
        widened = Entries((size + inputs.shape[1],) * 2, {**system.values, **beside}, self._is_quaternionic)
        self._held = function_of_matrix(widened.block, function)
        self._widened, self._time = widened, function.time
        self._intensity = intensity = None if noise is None else read_noise(noise, system, function.time)
        self._noise = None if intensity is None else _covariance(system, intensity, function)

    def matrices(self, form: Form) -> tuple[Matrix, ...]:
        whole = self._held.values(form)
        check_held(self._widened, self._time, whole)
        size, values = self._system.size, whole.items()
        own = {(i, j, part): value for (i, j, part), value in values if i < size and j < size}
        held = {(i, j - size, part): value for (i, j, part), value in values if i < size <= j}
        pair = (
            Entries(self._system.shape, own, self._is_quaternionic).matrix(),
            Entries(self._inputs.shape, held, self._is_quaternionic).matrix(),
        )
        if self._noise is None or self._intensity is None:
            return pair
        answer, index = self._noise
        solved = answer.values(form)
        covariance = {(i, j, 0): solved[n] for (i, j), n in index.items() if n in solved}
        check_noise(self._system, self._intensity, self._time, covariance)
        return *pair, self._system.like(covariance)

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        return in_order([*self._held.nonzero(), *(self._noise[0].nonzero() if self._noise else [])])


def _covariance(
    system: Entries, intensity: Entries, function: Exponential
) -> tuple[Answer, dict[tuple[int, int], int]]:
    """It solves P' = A P + P A^H + Q from P = 0, a linear system in the entries of P."""
    digits = float_digits([*system.values.values(), *intensity.values.values(), function.time])
    matrix, noise, index = lyapunov_equation(system.changed(exact), intensity.changed(exact))
    size = matrix.size
    joined = Entries(
        (size + 1,) * 2, {**matrix.values, **{(row, size, 0): v for row, v in noise.items()}}, False
    )
    return function_times_vector(
        joined.block, {size: S.One}, size, Exponential(exact(function.time)), digits
    ), index
