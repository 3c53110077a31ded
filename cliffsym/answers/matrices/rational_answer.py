"""The quick exponential of a matrix that is rational in some units, with the general one behind it."""

from collections.abc import Callable
from dataclasses import dataclass

from sympy import Expr, S

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.numerical_inputs import operator_of
from cliffsym.answers.self_check import check_answer
from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.formulas.rational_exponentials import exact_exponential, exponential_in_decimals
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.reduction.blocks import Block
from cliffsym.reduction.resolvent import Route
from cliffsym.reduction.whole_numbers.rational_matrices import IntegerMatrix
from cliffsym.reduction.whole_numbers.units import Units
from cliffsym.scalars.components import Values


@dataclass
class RationalAnswer:
    """Without units there are no conditions, and the piecewise form is the generic one."""

    block: Block
    integer: IntegerMatrix
    units: Units | None
    f: Exponential
    digits: int | None
    general: Callable[[Block], Answer]

    def values(self, form: Form) -> Values[Place]:
        is_plain = form is Form.GENERIC or (form is Form.PIECEWISE and self.units is None)
        found = self._entries if is_plain else None
        if found is None:
            return self._in_general.values(form)
        places = [(row, column, 0) for row in self.block.indices for column in self.block.indices]
        values = {place: value for place, value in zip(places, found, strict=True) if value is not S.Zero}
        if self.digits is None:
            is_thorough = self.units is not None and self.units.have_surds
            degree = sum(factor.degree() * count for factor, count in self.integer.factors)
            check_answer(operator_of(self.block, degree), self.f, values, self.nonzero, is_thorough)
        return values

    def nonzero(self) -> list[Expr]:
        return [] if self.units is None else self._in_general.nonzero()

    def structure(self) -> list[str]:
        return [] if self.units is None else self._in_general.structure()

    def routes(self) -> list[str]:
        return self._in_general.routes() if self._entries is None else [Route.WHOLE_NUMBERS.value]

    @cached_property
    def _entries(self) -> list[Expr] | None:
        if self.digits is None:
            return exact_exponential(self.integer, self.f, self.units)
        return exponential_in_decimals(self.integer, self.f.time, self.digits)

    @cached_property
    def _in_general(self) -> Answer:
        return self.general(self.block)
