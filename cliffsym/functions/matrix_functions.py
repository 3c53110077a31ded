"""Functions of a matrix, each by one reduction modulo its minimal polynomial."""

from collections.abc import Callable
from typing import overload

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.method import function_of_matrix, power_of_matrix
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError, UndecidedError, UndefinedError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.scalar_functions import (
    LOG,
    SQRT,
    Exponential,
    ScalarFunction,
    as_function,
)
from cliffsym.functions.definition_checks import check_minimal_polynomial
from cliffsym.functions.rounding import is_singular_within_rounding
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.blocks import matrix_product
from cliffsym.reduction.matrix_resolvent import matrix_resolvent
from cliffsym.reduction.polynomials import check_variable, rounded_polynomial, written_minimal_polynomial
from cliffsym.rings.conjugation import conjugates, is_complex
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import may_be_zero_constant, undecided_zero
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits

METHODS = ("auto", "clifford", "matrix", "companion")


@overload
def expm(
    A: QuaternionMatrix,
    t: Scalar = 1,
    *,
    piecewise: bool = False,
    uniform: bool = False,
    method: str = "auto",
) -> QuaternionMatrix: ...
@overload
def expm(
    A: MatrixLike, t: Scalar = 1, *, piecewise: bool = False, uniform: bool = False, method: str = "auto"
) -> sympy.ImmutableMatrix: ...
def expm(
    A: MatrixLike | QuaternionMatrix,
    t: Scalar = 1,
    *,
    piecewise: bool = False,
    uniform: bool = False,
    method: str = "auto",
) -> Matrix:
    """The matrix exponential e^{At} = I + At + (At)^2/2! + ... in closed form.

    The plain formula is the shortest. It holds under `explain(A, t).conditions`.

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    t : scalar, optional
        The time: a number, a symbol or an expression.
    piecewise : bool, optional
        Add a branch for each value of the parameters at which the plain formula divides by zero.
    uniform : bool, optional
        Give each entry in a form that holds at all values of the parameters, as do its derivatives,
        and that does not cancel in numbers. Choose it for code, and see `UniformSum`.
    method : {"auto", "clifford", "matrix", "companion"}, optional
        Where the powers of phi(A) are taken: in the Clifford algebra, or through gamma. "auto" chooses,
        and `explain` tells its choice. "companion" is a slow cross-check by sympy.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        Exact, or in decimals if the input has floats. It is quaternionic if A is.

    Raises
    ------
    InputError
        If A is not square, an argument can't be read, or two options don't go together.
    UndecidedError
        If the form of the answer depends on a sign or a branch that the input does not settle.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import expm
    >>> w, t = sympy.symbols("w t")
    >>> expm([[0, 1], [-w**2, 0]], t)
    Matrix([
    [   cos(t*w), sin(t*w)/w],
    [-w*sin(t*w),   cos(t*w)]])
    >>> expm([[0, 1], [-w**2, 0]], t, uniform=True).subs(w, 0)
    Matrix([
    [1, t],
    [0, 1]])
    """
    if method not in METHODS:
        raise InputError(f"method can't be {method!r}; choose from {', '.join(METHODS)}")
    entries = read_square(A, t, discrete=False)
    function, form = exponential(entries, t), Form.chosen(piecewise, uniform)
    if method == "companion":
        return _by_companion_matrix(entries, function, form)
    return entries.like(function_of_matrix(entries.block, function, method=method).values(form))


@overload
def logm(A: QuaternionMatrix, *, piecewise: bool = False, uniform: bool = False) -> QuaternionMatrix: ...
@overload
def logm(A: MatrixLike, *, piecewise: bool = False, uniform: bool = False) -> sympy.ImmutableMatrix: ...
def logm(A: MatrixLike | QuaternionMatrix, *, piecewise: bool = False, uniform: bool = False) -> Matrix:
    """The principal matrix logarithm: the L with expm(L) = A whose eigenvalues have angles in (-pi, pi].

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    piecewise : bool, optional
        Add a branch for each value of the parameters at which the plain formula divides by zero.
    uniform : bool, optional
        Give one formula that also holds where eigenvalues meet, and keeps its digits near there.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        Exact, or in decimals if the input has floats. It is quaternionic if A is.

    Raises
    ------
    InputError
        If A is not square, or an argument can't be read.
    UndefinedError
        If A is singular, or is quaternionic and has a negative eigenvalue.
    UndecidedError
        If the form of the answer depends on a sign or a branch that the input does not settle.

    Examples
    --------
    >>> from cliffsym import logm
    >>> logm([[0, 1], [-1, 0]])
    Matrix([
    [    0, pi/2],
    [-pi/2,    0]])
    """
    return _apply(_checked_invertible(read_square(A)), LOG, Form.chosen(piecewise, uniform))


@overload
def sqrtm(A: QuaternionMatrix, *, piecewise: bool = False, uniform: bool = False) -> QuaternionMatrix: ...
@overload
def sqrtm(A: MatrixLike, *, piecewise: bool = False, uniform: bool = False) -> sympy.ImmutableMatrix: ...
def sqrtm(A: MatrixLike | QuaternionMatrix, *, piecewise: bool = False, uniform: bool = False) -> Matrix:
    """The principal square root: the S with S*S = A whose eigenvalues are the principal roots of A's.

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    piecewise : bool, optional
        Add a branch for each value of the parameters at which the plain formula divides by zero.
    uniform : bool, optional
        Give one formula that also holds where eigenvalues meet, and keeps its digits near there.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        Exact, or in decimals if the input has floats. It is quaternionic if A is.

    Raises
    ------
    InputError
        If A is not square, or an argument can't be read.
    UndefinedError
        If the eigenvalue 0 has a Jordan block, or A is quaternionic and has a negative eigenvalue.
    UndecidedError
        If the form of the answer depends on a sign or a branch that the input does not settle.

    Examples
    --------
    >>> from cliffsym import sqrtm
    >>> sqrtm([[4, 1], [0, 4]])
    Matrix([
    [2, 1/4],
    [0,   2]])
    """
    return _apply(read_square(A), SQRT, Form.chosen(piecewise, uniform))


@overload
def powm(
    A: QuaternionMatrix, k: Scalar, *, piecewise: bool = False, uniform: bool = False
) -> QuaternionMatrix: ...
@overload
def powm(
    A: MatrixLike, k: Scalar, *, piecewise: bool = False, uniform: bool = False
) -> sympy.ImmutableMatrix: ...
def powm(
    A: MatrixLike | QuaternionMatrix, k: Scalar, *, piecewise: bool = False, uniform: bool = False
) -> Matrix:
    """The principal power A**k, which for an invertible A is expm(k * logm(A)).

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    k : scalar
        The exponent: whole, rational or symbolic.
    piecewise : bool, optional
        Add a branch for each value of the parameters at which the plain formula divides by zero.
    uniform : bool, optional
        Give one formula that also holds where eigenvalues meet, and keeps its digits near there.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        Exact, or in decimals if the input has floats. It is quaternionic if A is.

    Raises
    ------
    InputError
        If A is not square, or an argument can't be read.
    UndefinedError
        If the power does not exist, as a negative one of a singular matrix does not.
    UndecidedError
        If the form of the answer depends on a sign or a branch that the input does not settle.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import powm
    >>> powm([[2, 1], [0, 2]], sympy.Symbol("k"))
    Matrix([
    [2**k, 2**(k - 1)*k],
    [   0,         2**k]])
    """
    entries = read_square(A, k)
    exponent = as_scalar(k, "the exponent", entries.names)
    if exponent.is_negative:
        _checked_invertible(entries)
    return entries.like(power_of_matrix(entries.block, exponent, Form.chosen(piecewise, uniform)))


@overload
def funm(
    A: QuaternionMatrix, f: Callable[[Expr], Expr], *, piecewise: bool = False, uniform: bool = False
) -> QuaternionMatrix: ...
@overload
def funm(
    A: MatrixLike, f: Callable[[Expr], Expr], *, piecewise: bool = False, uniform: bool = False
) -> sympy.ImmutableMatrix: ...
def funm(
    A: MatrixLike | QuaternionMatrix,
    f: Callable[[Expr], Expr],
    *,
    piecewise: bool = False,
    uniform: bool = False,
) -> Matrix:
    """Any function of a matrix: p(A) for a polynomial p that agrees with f at the eigenvalues.

    At an eigenvalue with a Jordan block, p agrees with as many derivatives as the block needs.

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    f : callable
        A sympy function such as `sympy.sin`, or a callable that takes and gives one sympy expression.
        It must be analytic at the eigenvalues, or have a removable singularity there.
    piecewise : bool, optional
        Add a branch for each value of the parameters at which the plain formula divides by zero.
    uniform : bool, optional
        Give one formula that also holds where eigenvalues meet, and keeps its digits near there.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        Exact, or in decimals if the input has floats. It is quaternionic if A is.

    Raises
    ------
    InputError
        If A is not square, an entry can't be read, or f can't be applied to a symbol.
    UndefinedError
        If f, or a derivative that is needed, has no value at an eigenvalue.
    UndecidedError
        If the form of the answer depends on a sign or a branch that the input does not settle.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import funm
    >>> funm([[0, 1], [0, 0]], lambda x: (sympy.exp(x) - 1) / x)
    Matrix([
    [1, 1/2],
    [0,   1]])
    """
    return _apply(read_square(A), as_function(f), Form.chosen(piecewise, uniform))


def minpoly(
    A: MatrixLike | QuaternionMatrix, x: sympy.Symbol | str | None = None, *, real: bool = False
) -> sympy.Poly:
    """The minimal polynomial: the monic m of least degree with m(A) = 0, for generic parameters.

    Parameters
    ----------
    A : matrix
        A square matrix, real, complex or quaternionic. Entries may be numbers, sympy expressions or text.
    x : Symbol or str, optional
        The polynomial's variable. By default it is x.
    real : bool, optional
        Ask for real coefficients although A is complex. For a quaternionic A they always are.

    Returns
    -------
    Poly
        Exact, or in decimals if A has floats.

    Raises
    ------
    InputError
        If A is not square, an entry can't be read, or A holds the variable.

    Examples
    --------
    >>> from cliffsym import minpoly
    >>> minpoly([[1, 0], [0, 1]], "x").as_expr()
    x - 1
    """
    entries = read_square(A)
    variable = check_variable(x, list(entries.values.values()))
    digits = float_digits(entries.values.values())
    entries = entries.changed(exact)
    if real and not entries.is_quaternionic:
        entries = _beside_its_conjugate(entries)
    polynomial = written_minimal_polynomial(matrix_resolvent(entries.block), variable)
    check_minimal_polynomial(entries, polynomial)
    return rounded_polynomial(polynomial, digits)


def exponential(entries: Entries, t: Scalar) -> Exponential:
    time = as_scalar(t, "the time", entries.names)
    if entries.is_quaternionic and is_complex(time):
        raise InputError(f"the time {time} is not real; a quaternionic matrix takes a real time")
    return Exponential(time)


def _apply(entries: Entries, function: ScalarFunction, form: Form) -> Matrix:
    return entries.like(function_of_matrix(entries.block, function).values(form))


def _checked_invertible(entries: Entries) -> Entries:
    """An inverse or a logarithm would else be made of the rounding errors of the floats."""
    digits = float_digits(entries.values.values())
    if digits is not None and is_singular_within_rounding(entries, S.Zero, digits):
        raise UndefinedError(
            "the matrix has the eigenvalue 0, at least within the rounding of its floats, so it has no "
            "inverse and no logarithm; if the floats are meant exactly, give them as fractions"
        )
    return entries


def _beside_its_conjugate(entries: Entries) -> Entries:
    """Parameters count as real here, as they do in the coefficients of phi(A)."""
    size, conjugate = entries.size, conjugates(entries.values)
    if conjugate == entries.values:
        return entries
    mirrored = {(i + size, j + size, 0): value for (i, j, _), value in conjugate.items()}
    return Entries((2 * size, 2 * size), {**entries.values, **mirrored}, False)


def _by_companion_matrix(entries: Entries, function: Exponential, form: Form) -> Matrix:
    """The weights of the powers of A are the first column of sympy's exp of the companion matrix."""
    if form is not Form.GENERIC:
        raise InputError(f'method="companion" has no {form.name.lower()} form; leave out one of the two')
    digits = float_digits([*entries.values.values(), function.time])
    entries, time = entries.changed(exact), sympy.Dummy("t", real=True)
    companion = sympy.Matrix.companion(
        written_minimal_polynomial(matrix_resolvent(entries.block), sympy.Dummy("x"))
    )
    try:
        weights = (companion * time).exp()[:, 0].subs(time, exact(function.time))
    except (NotImplementedError, sympy.matrices.exceptions.MatrixError) as error:
        raise UndecidedError(
            f'sympy can\'t exponentiate the companion matrix ({error}); use method="auto"'
        ) from None
    for quotient in sympy.ordered(weights.atoms(sympy.Pow)):
        if quotient.exp.is_negative and may_be_zero_constant(quotient.base):
            raise undecided_zero(quotient.base)
    power, values = entries.identity, dict[Place, Expr]()
    for weight in weights:
        values |= {place: values.get(place, 0) + weight * value for place, value in power.items()}
        power = normalized(matrix_product(power, entries.values))
    return entries.like(values if digits is None else in_decimals(values, digits))
