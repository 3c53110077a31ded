"""The conditions of an answer that takes no more for granted than that its formulas are defined."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.formulas.conditions import as_inequalities, in_order, open_factors
from cliffsym.writing.report import scalars_of
from cliffsym.writing.sharing import integration_variables


def nonzero_denominators(answers: Iterable[Any], time: Expr | None = None) -> list[sympy.Ne]:
    """Without those that move with the time, or that stand in a branch of a `Piecewise`."""
    waiting = [scalar for answer in answers for scalar in scalars_of(answer)]
    parts = set()
    while waiting:
        if (part := waiting.pop()) not in parts and not isinstance(part, sympy.Piecewise):
            parts.add(part)
            waiting += part.args
    moving = {time, *integration_variables(list(parts))}
    bases = {part.base for part in parts if part.is_Pow and part.exp.is_negative}
    return as_inequalities(
        in_order(
            base
            for base in bases
            if base.free_symbols and base.free_symbols.isdisjoint(moving) and not _is_safe(base)
        )
    )


def with_defined_input(conditions: Sequence[Any], given: Iterable[Any], time: Expr | None) -> list[Any]:
    """The conditions, and after them those that the input itself needs, as a time of 1/w does."""
    stated = {
        factor
        for condition in conditions
        if isinstance(condition, sympy.Ne)
        for factor in (condition.lhs, -condition.lhs)
    }
    bases = (relation.lhs for relation in nonzero_denominators(given, time) if relation.lhs not in stated)
    factors = {factor for base in bases for factor in open_factors(base, False)}
    return [*conditions, *as_inequalities(in_order(factors - stated))]


def _is_safe(base: Expr) -> bool:
    """A divisor that holds the variable of a sum over roots is that sum's own affair."""
    return base.is_zero is False or any(symbol.is_Dummy for symbol in base.free_symbols)
