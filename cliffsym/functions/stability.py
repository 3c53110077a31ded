"""Whether the modes of x' = A x, or of x[k + 1] = A x[k], die away."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy
from flint import acb, acb_mat
from sympy import Expr, S
from sympy.logic.boolalg import Boolean

from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.answers.self_check import is_in_domain, mismatch
from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.errors import UndecidedError, UndefinedError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.functions.resolvent_fractions import ResolventFractions
from cliffsym.functions.rounding import (
    is_marginal_within_rounding,
    is_singular_within_rounding,
    shifted,
    with_exact_sums,
)
from cliffsym.functions.stable_points import holds_at, point_that_meets, trial_points
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.entries import read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.blocks import Block, independent_blocks
from cliffsym.rings.hurwitz import decay_conditions
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, is_nonzero, precision, roots, to_number
from cliffsym.scalars.components import ValuesView
from cliffsym.scalars.user_values import exact, float_digits

# They reach 2**64 times the fastest time scale. Slower modes are left to the exact conditions.
_SQUARINGS = 64
_BITS_SHOWN = 24


def stability_conditions(A: MatrixLike | QuaternionMatrix, *, discrete: bool = False) -> list[Boolean]:
    """Relations that all hold just where every mode decays, so that e^{At} or A**k tends to 0.

    Parameters count as real, unless they are declared otherwise. What their assumptions already
    imply is left out, so declare rates positive for a short list.

    Parameters
    ----------
    A : square matrix
    discrete : bool
        Ask about the powers of A, whose eigenvalues must lie inside the unit circle.

    Returns
    -------
    list of sympy relations
        `[]` if A is always stable, and `[False]` if it is seen never to be.

    Raises
    ------
    CliffsymError
        If A is not square, if the conditions are too long to write out, or if the rounding of floats decides.

    Examples
    --------
    >>> from cliffsym import stability_conditions
    >>> stability_conditions([[0, 1, 0], [0, 0, 1], ["-k", -2, -3]])
    [0 < k, k < 6]
    """
    system = LinearSystem(A, discrete)
    conditions = system.conditions(may_rest=False)
    system.check_conditions(conditions)
    return system.rounded(conditions)


def settling_conditions(A: MatrixLike | QuaternionMatrix, discrete: bool) -> list[Boolean]:
    """Where the steady state is reached: every mode decays, but for those that are always at rest."""
    system = LinearSystem(A, discrete)
    return system.rounded(system.conditions(may_rest=True))


class LinearSystem:
    """A user's matrix with exact entries. `moved` is that matrix, minus the identity if `discrete`."""

    def __init__(self, A: Any, discrete: bool, *beside: Any) -> None:
        entries, self.discrete = read_square(A, *beside, discrete=discrete), discrete
        self.digits, self.given = float_digits(entries.values.values()), entries.changed(exact)
        self.moved, self._is_conserving = shifted(self.given, S(int(discrete))), False
        if self.digits is not None and not entries.is_quaternionic:
            self.moved, self._is_conserving = with_exact_sums(self.moved, self.given, self.digits)

    @cached_property
    def fractions(self) -> list[ResolventFractions]:
        """The resolvent of each independent block of `moved`."""
        return [ResolventFractions(block, sympy.Dummy()) for block in independent_blocks(self.moved.block)]

    @property
    def is_numerical(self) -> bool:
        return all(value.is_number for value in self.given.values.values())

    def conditions(self, may_rest: bool) -> list[Boolean]:
        if self.is_numerical:
            with precision(WORKING_BITS):
                if (decays := self._settles({}, Point(0))) is not None:
                    return [] if decays else [S.false]
        return decay_conditions(list(self._factors(may_rest)), self.discrete)

    def rounded(self, conditions: list[Boolean]) -> list[Boolean]:
        if self.digits is None:
            return conditions
        sides = [in_decimals(dict(enumerate(c.args)), self.digits).values() for c in conditions]
        return [c.func(*own, evaluate=False) if own else c for c, own in zip(conditions, sides, strict=True)]

    def check_conditions(self, conditions: list[Boolean]) -> None:
        """The self-check: they hold at a point just if the numerical solution decays there."""
        points = trial_points(self.given.values.values())
        with precision(WORKING_BITS):
            # A matrix of numbers has its verdict from that solution already.
            for point in points[:1] if not self.is_numerical else ():
                verdicts = {holds_at(conditions, point), self._settles({}, point)}
                if verdicts == {True, False} and point.is_consistent:
                    raise mismatch("the list of conditions", point)
        if self.digits and (stable := point_that_meets(conditions, self.given.values.values())) is not None:
            with precision(WORKING_BITS):
                self._check_rounding({}, stable)

    def check_limit(self, limit: ValuesView[Place] | None) -> None:
        """Raise unless e^{At} or A**k tends to `limit` at some point. With None, every mode must decay."""
        may_rest, limit = limit is not None, limit or {}
        with precision(WORKING_BITS):
            point = next(
                (p for p in trial_points(self.given.values.values()) if self._settles(limit, p)), None
            )
        if point is None:
            rest, digits = S(int(self.discrete)), self.digits
            if may_rest and not limit and digits and is_singular_within_rounding(self.given, rest, digits):
                raise self._left_to_rounding()
            point = self._point_of_decay(may_rest)
        with precision(WORKING_BITS):
            is_exact = float_digits(limit.values()) is None
            if is_exact and not self._is_projection(limit, point) and point.is_consistent:
                raise mismatch("the steady state", point)
            self._check_rounding(limit, point)

    def _factors(self, may_rest: bool) -> Iterator[list[Expr]]:
        return (factor for block in self.fractions for factor in block.factors(without_zero=may_rest))

    def _point_of_decay(self, may_rest: bool) -> Point:
        """One that meets the exact conditions."""
        conditions, discrete = self.conditions(may_rest), self.discrete
        if (point := point_that_meets(conditions, self.given.values.values())) is not None:
            return point
        remedy = f"use {'powm' if discrete else 'expm'} to see how it behaves"
        for factor in self._factors(may_rest):
            if decay_conditions([factor], discrete) == [S.false]:
                where = "on or outside the unit circle" if discrete else "on or right of the imaginary axis"
                raise UndefinedError(
                    f"there is no limit: {_culprit(factor, discrete)} is {where}, so its mode does not die "
                    f"away; {remedy}"
                )
        if conditions == [S.false]:
            raise UndefinedError(f"there is no limit: the modes never all decay at once; {remedy}")
        raise UndecidedError(
            f"there seems to be no limit: the modes die away only where "
            f"{' and '.join(map(str, self.rounded(conditions)))}, and no values were found that meet that; "
            f"put in values that do, or {remedy}"
        )

    def _in_balls(self, values: ValuesView[Place], point: Point) -> acb_mat:
        block = Block(self.moved.block.indices, values, self.moved.is_quaternionic)
        return MatrixOperator(block).matrix(partial(ball, known=point))

    def _settles(self, limit: ValuesView[Place], point: Point) -> bool | None:
        """By squaring the numerical solution: True once it is near the limit, and False once it has grown."""
        matrix, target = self._in_balls(self.moved.values, point), self._in_balls(limit, point)
        if not is_in_domain(matrix.entries(), self.moved.is_quaternionic):
            return None
        size = matrix.nrows()
        unit, norm = acb_mat(size, size, 1), sum(map(acb.abs_upper, matrix.entries()))
        if self.discrete:
            solution = matrix + unit
        else:
            # A step of the trapezoidal rule, under which a mode decays just if it does in the flow.
            half_step = matrix / (2 * norm if norm else 1)
            solution = (unit - half_step).solve(unit + half_step, nonstop=True)
        for _ in range(_SQUARINGS):
            # Beside a projection on modes at rest, a norm below 1 bounds every other eigenvalue.
            if sum(map(acb.abs_upper, (solution - target).entries())) < 1:
                return True
            if abs(trace := solution.trace()) > size:
                return False
            if not trace.rad() < 1:
                break
            solution *= solution
        return None

    def _is_projection(self, limit: ValuesView[Place], point: Point) -> bool:
        """False if the balls show that the limit is no projection on modes at rest."""
        matrix, target = self._in_balls(self.moved.values, point), self._in_balls(limit, point)
        zeros = (matrix * target, target * matrix, target * target - target)
        return not any(is_nonzero(value) for zero in zeros for value in zero.entries())

    def _check_rounding(self, limit: ValuesView[Place], point: Point) -> None:
        if self.digits is not None and is_marginal_within_rounding(
            *(self._in_balls(values, point) for values in (self.moved.values, limit)),
            given=self.given,
            point=point,
            digits=self.digits,
            discrete=self.discrete,
            is_conserving=self._is_conserving,
        ):
            raise self._left_to_rounding()

    def _left_to_rounding(self) -> UndecidedError:
        return UndecidedError(
            f"an eigenvalue is on the {'unit circle' if self.discrete else 'imaginary axis'} within the "
            "rounding of the floats, which decides whether its mode dies away; give the entries as fractions"
        )


def _culprit(coefficients: list[Expr], discrete: bool) -> str:
    """The eigenvalue that is furthest out, or the equation that it solves."""
    shift, x = int(discrete), sympy.Symbol("x")
    polynomial = sympy.expand(sympy.Add(*(c * (x - shift) ** k for k, c in enumerate(coefficients))))
    if len(coefficients) == 2:
        return f"the eigenvalue {shift - coefficients[0]}"
    written = []
    if len(coefficients) == 3:
        mean, root = (
            shift - coefficients[1] / 2,
            sympy.sqrt(sympy.factor(coefficients[1] ** 2 / 4 - coefficients[0])),
        )
        written = [mean + root, mean - root]
    if not all(c.is_number for c in coefficients):
        return (
            f"one of the eigenvalues {written[0]} and {written[1]}"
            if written
            else f"an eigenvalue x with {polynomial} = 0"
        )
    if written:
        return (
            f"the eigenvalue {max(written, key=lambda z: abs(complex(z)) if discrete else complex(z).real)}"
        )
    with precision(WORKING_BITS):
        found = [root + acb(shift) for root in roots(coefficients) or ()]
        if not found:
            return f"an eigenvalue x with {polynomial} = 0"
        worst = max(found, key=lambda z: (float(abs(z) if discrete else z.real), float(z.imag)))
        return f"the eigenvalue {to_number(worst, _BITS_SHOWN)}"
