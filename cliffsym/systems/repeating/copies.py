"""The response to a sum of terms with an index, as the sum of the responses."""

from collections.abc import Sequence
from functools import cache, partial

import sympy
from sympy import Expr, S
from sympy.logic.boolalg import Boolean

from cliffsym.answers.answer import Form
from cliffsym.answers.branches import Cases
from cliffsym.expressions.definite_integrals import TermwiseSum
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.responses import Response


class SumOfResponses:
    """The response, where the guard holds, summed over the limits. There may be none."""

    def __init__(
        self,
        system: Entries,
        start: Vector,
        forcing: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
        limits: Sequence[sympy.Tuple] = (),
        guard: Boolean = S.true,
    ) -> None:
        self._limits, self._guard = limits, guard
        self._response = cache(partial(Response, system, start, forcing, t, origin, digits))
        self._is_rounded = digits is not None
        self._response(self._is_rounded)

    def values(self, form: Form) -> Vector:
        if form is Form.GENERIC and self._may_resonate():
            form = Form.PIECEWISE
        values = self._response(self._is_rounded or form is Form.UNIFORM).values(form)
        values = {row: guarded(value, self._guard) for row, value in values.items()}
        return {row: TermwiseSum(v, *self._limits) for row, v in values.items()} if self._limits else values

    def nonzero(self) -> list[Expr]:
        return [] if self._may_resonate() else self._response(self._is_rounded).nonzero()

    def _may_resonate(self) -> bool:
        """The index takes every whole value, so none of them can be set aside as special."""
        indices = [limit[0] for limit in self._limits]
        return bool(indices) and any(v.has(*indices) for v in self._response(self._is_rounded).nonzero())


def guarded(value: Expr, guard: Boolean) -> Expr:
    return value if guard is S.true else Cases((value, guard), (S.Zero, True))
