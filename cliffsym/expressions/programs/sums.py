"""Sorts sums of residues by the function that they share, and gives the program for each such family."""

from functools import lru_cache
from typing import Any, NamedTuple

from sympy import Expr

from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.laplace.fraction_code import Fraction, as_fraction
from cliffsym.expressions.programs.functions import Function, as_series
from cliffsym.expressions.programs.planner import exponential_program, function_program
from cliffsym.expressions.programs.program import Program
from cliffsym.scalars.user_values import exact


class Family(NamedTuple):
    """The sums of exp(time x) times a fraction, or without a time those of the function."""

    time: Expr | None
    function: Function | None = None


def as_member(total: Any) -> tuple[Family, Fraction] | None:
    """None if the function of this sum of residues is not elementary."""
    function, scale, *fraction = total.parts
    if total.exponent is not None:
        return Family(exact(total.exponent)), as_fraction(*fraction)
    series = as_series(exact(function(X)))
    return series and (Family(None, series), as_fraction(*fraction).stretched(exact(scale)))


@lru_cache(maxsize=256)
def program_for(family: Family, fractions: tuple[Fraction, ...]) -> Program:
    """No fraction may be 0."""
    if family.function is None:
        return exponential_program(fractions, family.time)
    return function_program(fractions, family.function)
