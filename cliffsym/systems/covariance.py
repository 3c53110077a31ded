"""The covariance that white noise builds up in a linear system."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import flint
from flint import acb, acb_mat, arb
from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.floats import numerical_matrix, rounded_entries
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.expressions.modes import summed
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.numerical_functions import NumericalMatrix
from cliffsym.functions.definition_checks import check_covariance
from cliffsym.functions.stability import LinearSystem
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.entries import Entries, read_entries
from cliffsym.reduction.blocks import between, independent_blocks
from cliffsym.reduction.inverse import inverse
from cliffsym.reduction.matrix_resolvent import matrix_resolvent
from cliffsym.rings.conjugation import conjugates
from cliffsym.rings.conversion import Converter
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import exact, float_digits


def stationary_covariance(A: MatrixLike, Q: MatrixLike, *, discrete: bool = False) -> ImmutableMatrix:
    """The covariance P to which x' = A x + noise settles: the solution of A P + P A^H + Q = 0.

    For x[k + 1] = A x[k] + noise it solves P = A P A^H + Q. The formula is the covariance wherever
    `stability_conditions(A)` hold, and has no special values there. Parameters count as real, unless
    they are declared otherwise.

    Parameters
    ----------
    A : square matrix, real or complex
    Q : matrix of the same size
        The intensity of the noise, or its covariance in one step. For noise that enters through G,
        give G Q G^H.
    discrete : bool
        Take the system in steps.

    Returns
    -------
    ImmutableMatrix

    Raises
    ------
    CliffsymError
        If the sizes don't fit, or a mode of A never dies away. The message names the eigenvalue.

    Examples
    --------
    >>> from cliffsym import stationary_covariance
    >>> stationary_covariance([[0, 1], ["-k", "-c"]], [[0, 0], [0, "q"]]).tolist()
    [[q/(2*c*k), 0], [0, q/(2*c)]]
    """
    beside = (
        [value for row in Q for value in row]
        if isinstance(Q, list) and all(isinstance(r, list) for r in Q)
        else [Q]
    )
    system = LinearSystem(A, discrete, *beside)
    noise = read_noise(Q, system.given)
    digits = max(system.digits or 0, float_digits(noise.values.values()) or 0)
    given, noise = system.given, noise.changed(exact)
    system.check_limit(None)
    if digits and system.is_numerical and all(value.is_number for value in noise.values.values()):
        compute = partial(_by_doubling, noise=numerical_matrix(noise.block), discrete=discrete)
        if (found := rounded_entries(given.block, compute, digits)) is not None:
            return given.like(found)
    equation = lyapunov_equation(given, noise, discrete)
    solved = _solved(equation)
    values = {(i, j, 0): solved[n] for (i, j), n in equation.rows.items() if n in solved}
    check_covariance(given, noise, values, discrete)
    return given.like(in_decimals(values, digits) if digits else values)


def read_noise(noise: object, system: Entries, *beside: object) -> Entries:
    intensity = read_entries(noise, "the noise", *beside, *system.values.values(), labels=system.labels)
    if intensity.shape != system.shape or system.is_quaternionic or intensity.is_quaternionic:
        raise InputError(
            f"the noise must be a real or complex {system.size} x {system.size} matrix, as must A; "
            "for noise entering through G give G*Q*G.T"
        )
    return intensity


class LyapunovEquation(NamedTuple):
    """The change of P in a unit of time, or in a step, is `matrix` times P's entries plus `noise`.

    `rows` gives each entry its row. Those that are equal by symmetry share one.
    """

    matrix: Entries
    noise: dict[int, Expr]
    rows: dict[tuple[int, int], int]


def lyapunov_equation(system: Entries, noise: Entries, discrete: bool = False) -> LyapunovEquation:
    size, values, conjugate = system.size, system.values, conjugates(system.values)
    is_symmetric = conjugate == values and all(
        noise.values.get((j, i, 0)) == v for (i, j, _), v in noise.values.items()
    )
    pairs = [(i, j) for i in range(size) for j in range(i if is_symmetric else 0, size)]
    index = {(j, i): n for n, (i, j) in enumerate(pairs)} | {pair: n for n, pair in enumerate(pairs)}
    terms: list[tuple[Place, Expr]] = []
    for row, (i, j) in enumerate(pairs):
        left = [(k, values[i, k, 0]) for k in range(size) if (i, k, 0) in values]
        right = [(k, conjugate[j, k, 0]) for k in range(size) if (j, k, 0) in conjugate]
        if discrete:
            terms += [((row, index[k, m], 0), a * b) for k, a in left for m, b in right]
            terms.append(((row, row, 0), S.NegativeOne))
        else:
            terms += [((row, index[k, j], 0), a) for k, a in left] + [
                ((row, index[i, k], 0), b) for k, b in right
            ]
    drive = {row: noise.values[i, j, 0] for row, (i, j) in enumerate(pairs) if (i, j, 0) in noise.values}
    return LyapunovEquation(Entries((len(pairs),) * 2, summed(terms), False), drive, index)


def _solved(equation: LyapunovEquation) -> Values[int]:
    """Minus the inverse of the matrix, times the noise."""
    solved: Values[int] = {}
    for whole in independent_blocks(equation.matrix.block):
        driven = [n for n, row in enumerate(whole.indices) if row in equation.noise]
        block = between(whole, driven, range(len(whole.indices)))
        if len(block.indices) > MAX_MATRIX_SIZE:
            raise InputError(
                f"the covariance has over {MAX_MATRIX_SIZE} coupled unknowns; give floats for the entries"
            )
        if drive := {row: -equation.noise[row] for row in block.indices if row in equation.noise}:
            values = [*block.entries.values(), *drive.values()]
            converter = Converter(values, keep_sums=True)
            converter.fractions(values)
            resolvent = matrix_resolvent(block, converter)
            tops, divisor = converter.over_one_denominator(drive.values())
            column = resolvent.times(
                dict(zip(drive, tops, strict=True)), converter.domain.one, equation.matrix.size
            )
            # The inverse divides by the scale, so that takes the noise's denominator.
            column = replace(column, scale=(column.scale[0] * divisor, column.scale[1]))
            solved |= inverse(column, "a mode does not die away, so the covariance grows; use discretize")
    return {row: value for row, value in solved.items() if value != 0}


def _by_doubling(matrix: NumericalMatrix, noise: NumericalMatrix, discrete: bool) -> acb_mat | None:
    """The sum of M**k Q (M**k)^H, by doubling the count (Smith, SIAM J. Appl. Math. 16, 1968)."""
    step, total, size = matrix.balls(), noise.balls(), matrix.size

    def norm(value: acb_mat) -> arb:
        return sum(map(acb.abs_upper, value.entries()), arb(0))

    if not discrete:
        # Cayley's transform gives a system in steps with the same covariance.
        rate, unit = norm(step).mid() / size, acb_mat(size, size, 1)
        below = (unit * rate - step).solve(unit, nonstop=True)
        step, total = below * (unit * rate + step), below * total * below.conjugate().transpose() * 2 * rate
    for _ in range(bits := flint.ctx.prec):
        if not (left := norm(step)).is_finite():
            break
        if left**2 * 2**bits < 1:
            rest = arb(0, (2 * left**2 * norm(total)).upper())
            return total + acb_mat(size, size, [acb(rest, rest)] * size**2)
        step, total = step * step, total + step * total * step.conjugate().transpose()
    return None
