"""The self-check of a recurrence: its formulas are put into the equations at some steps, in balls."""

from collections.abc import Iterable, Mapping, Sequence

import sympy
from flint import acb
from sympy import Expr
from sympy.core.function import AppliedUndef

from cliffsym.answers.self_check import mismatch
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, QUICK_BITS, ball, is_nonzero, precision


def check_recurrence(
    formulas: Mapping[Expr, Expr],
    equations: Sequence[Expr],
    conditions: Sequence[Expr],
    steps: Iterable[Expr],
) -> None:
    """Raise unless each equation is 0 at these steps, and each condition is 0. `formulas` are by f(k)."""
    (k,) = next(iter(formulas)).args
    by_name = {call.func: formula for call, formula in formulas.items()}
    calls = {call for value in [*equations, *formulas.values()] for call in value.atoms(AppliedUndef)}
    if any(call.func not in by_name and call.has(k) for call in calls):
        return  # An unknown input has no values.
    tests = [(value, step) for step in set(steps) for value in equations] + [(c, k) for c in conditions]

    def fails(bits: int) -> Point | None:
        point, at_step = Point(1, real=True), dict[Expr, Point]()
        # Only the value of a symbol that the point has met reaches the inside of a sum over roots.
        point.unknown(k)

        def at(step: Expr) -> Point:
            if step not in at_step:
                at_step[step] = point.beside({k: ball(step, point)})
            return at_step[step]

        def residual(value: Expr, step: Expr) -> acb:
            own = (call for call in value.atoms(*by_name))
            known = {call: ball(by_name[call.func], at(call.args[0].xreplace({k: step}))) for call in own}
            return ball(value, point.beside({k: ball(step, point), **known}))

        with precision(bits):
            return (
                point if any(is_nonzero(residual(*test)) for test in tests) and point.is_consistent else None
            )

    if fails(QUICK_BITS) is not None and (point := fails(LAST_BITS)) is not None:
        raise mismatch("the solution of the recurrence", point)


def steps_to_check(size: int, breaks: Sequence[Expr], origin: Expr = sympy.S.Zero) -> list[Expr]:
    """The first step, one after all that a singular matrix sets apart, and those across each break."""
    across = (first + side for first in breaks if first.is_positive for side in (-1, 0))
    return [origin + step for step in (0, size + 1, *across)]
