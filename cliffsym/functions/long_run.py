"""The resolvent of a matrix, and the limit of its exponential or its powers."""

from typing import overload

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.branches import Cases
from cliffsym.answers.floats import rounded_entries, values_in_floats
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError, UndecidedError
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.numerical_functions import NumericalMatrix
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.functions.definition_checks import check_resolvent
from cliffsym.functions.resolvent_fractions import ResolventFractions
from cliffsym.functions.rounding import is_singular_within_rounding, shifted
from cliffsym.functions.stability import LinearSystem
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.entries import read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.blocks import independent_blocks
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits


@overload
def resolvent(A: QuaternionMatrix, s: Scalar) -> QuaternionMatrix: ...


@overload
def resolvent(A: MatrixLike, s: Scalar) -> ImmutableMatrix: ...


def resolvent(A: MatrixLike | QuaternionMatrix, s: Scalar) -> Matrix:
    """The matrix (s I - A)**-1, with each entry in lowest terms.

    It is the Laplace transform of e^{At}, so C * resolvent(A, s) * B is a transfer function. Where
    e^{At} decays, resolvent(A, 0) is the area under it.

    Parameters
    ----------
    A : square matrix
    s : symbol, number or expression
        It must be real for a quaternionic matrix.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    CliffsymError
        If A is not square, or s is an eigenvalue.

    Examples
    --------
    >>> from cliffsym import resolvent
    >>> resolvent([[-1, 0], [1, -2]], "s")
    Matrix([
    [          1/(s + 1),         0],
    [1/((s + 1)*(s + 2)), 1/(s + 2)]])
    """
    entries = read_square(A, s)
    point = as_scalar(s, "s", entries.names)
    if entries.is_quaternionic and is_complex(point):
        raise InputError(f"{point} is not real; a quaternionic matrix takes a real s")
    own_digits, digits = (float_digits([*entries.values.values(), *more]) for more in ([], [point]))
    entries, point = entries.changed(exact), exact(point)
    is_variable = point.is_Symbol and not any(value.has(point) for value in entries.values.values())
    if own_digits and not is_variable and is_singular_within_rounding(entries, point, own_digits):
        raise UndecidedError(
            f"{s} is an eigenvalue, at least within the rounding of the floats, and there the resolvent has "
            "a pole; use a symbol or another value, or give the entries as fractions"
        )
    if digits and (found := values_in_floats(entries.block, ScalarFunction(1 / (point - X)), digits)):
        return entries.like(found)
    values: Values[Place] = {}
    if is_variable:
        for block in independent_blocks(entries.block):
            values |= ResolventFractions(block, point).written()
    else:
        refusal = f"{point} is an eigenvalue, where the resolvent has a pole; use a symbol, or another value"
        for block in independent_blocks(shifted(entries, point).block):
            values |= ResolventFractions(block, sympy.Dummy()).at_zero(refusal)
    check_resolvent(entries, point, values)
    if digits is not None and is_variable:
        values = {place: _with_monic_factors(value, point) for place, value in values.items()}
    return entries.like(values if digits is None else in_decimals(values, digits))


@overload
def steady_state(
    A: QuaternionMatrix, *, discrete: bool = False, piecewise: bool = False
) -> QuaternionMatrix: ...


@overload
def steady_state(A: MatrixLike, *, discrete: bool = False, piecewise: bool = False) -> ImmutableMatrix: ...


def steady_state(
    A: MatrixLike | QuaternionMatrix, *, discrete: bool = False, piecewise: bool = False
) -> Matrix:
    """The limit of e^{At} as t grows, or of A**k as k grows.

    It is the projection on the eigenvalue 0, or 1 for powers. Where parameters decide whether the limit
    exists, the answer holds wherever it does. As with every default formula, that is short of special
    values: those which put one more eigenvalue on 0, or on 1.

    Parameters
    ----------
    A : square matrix
        Rows or columns of floats that sum to 0, or to 1 for powers, within their rounding are taken to
        do so exactly.
    discrete : bool
        Take the limit of the powers.
    piecewise : bool
        Add branches for the special values, such as a rate that is 0.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    CliffsymError
        If the limit does not exist, except perhaps at special values. The message names the eigenvalue,
        or the conditions that no values were found to meet. Also if the rounding of floats decides.

    Examples
    --------
    >>> from sympy import symbols
    >>> from cliffsym import steady_state
    >>> p, q = symbols("p q", positive=True)
    >>> steady_state([[1 - p, p], [q, 1 - q]], discrete=True)
    Matrix([
    [q/(p + q), p/(p + q)],
    [q/(p + q), p/(p + q)]])
    """
    system = LinearSystem(A, discrete)
    if system.digits is not None and system.is_numerical:
        # The further digits let the check of rounding tell a slow mode from one at rest.
        found = rounded_entries(system.moved.block, NumericalMatrix.projection_on_zero, 2 * system.digits)
        if found is not None:
            system.check_limit(found)
            return system.given.like(in_decimals(found, system.digits))
    cases = {place: own for block in system.fractions for place, own in block.limits(discrete).items()}
    first = {place: next(own) for place, own in cases.items()}
    system.check_limit({place: value for place, (value, _) in first.items()})
    limits = {place: Cases(case, *cases[place]) if piecewise else case[0] for place, case in first.items()}
    values = {place: value for place, value in limits.items() if value != 0}
    return system.given.like(values if system.digits is None else in_decimals(values, system.digits))


def _with_monic_factors(value: Expr, s: Expr) -> Expr:
    """Cleared of their denominators, decimals would be huge whole numbers."""
    factors = []
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(value)):
        leading = coefficients_of(base, s)[-1].as_content_primitive()[0] if base.is_Add else S.One
        factors += [leading**power, (base / leading) ** power]
    return sympy.Mul(*factors)
