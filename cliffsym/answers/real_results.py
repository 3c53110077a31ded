"""Refuses a function of a real multivector or a quaternionic matrix whose principal value is not real."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from cliffsym.errors import UndefinedError
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.rings.domain import degree
from cliffsym.rings.signs import Sign, is_real, proven_sign
from cliffsym.scalars.balls import WORKING_BITS, precision, roots, to_number


def check_real(function: ScalarFunction, fractions: PartialFractions, algebra: str) -> None:
    """`algebra` names the input, for the error."""
    for eigenvalue in _real_eigenvalues(fractions):
        value = function.value.subs(X, eigenvalue)
        if value.is_real is False and not value.has(sympy.nan, sympy.zoo) or _is_complex_power(value):
            raise UndefinedError(
                f"{function} is not real at the eigenvalue {eigenvalue}, so its principal value is no real "
                f"polynomial in {algebra}, and any real value would be an arbitrary choice; "
                "take the function of its complex matrix instead"
            )


def _is_complex_power(value: Expr) -> bool:
    return any(p.base.is_negative and p.exp.is_integer is False for p in value.atoms(sympy.Pow))


def _real_eigenvalues(fractions: PartialFractions) -> Iterator[Expr]:
    """Those that are known to be real; in decimals where they have no short form."""
    domain, table = fractions.domain, fractions.table
    scale = table.term(fractions.scale).expression()
    for index, factor in enumerate(fractions.factors):
        coefficients = domain.coefficients(factor)
        if degree(factor) <= 2:
            mean, spread = fractions.mean_and_spread(index)
            if is_real(domain, mean) and (
                not spread or proven_sign(domain, spread, 2) in (Sign(1, True), Sign(1, False))
            ):
                yield from (
                    scale * (table.expression(mean) + sign * sympy.sqrt(table.expression(spread)))
                    for sign in (-1, 1)
                )
        elif all(map(domain.is_number, coefficients)):
            with precision(WORKING_BITS):
                found = [
                    to_number(root, 53)
                    for root in roots([*map(domain.expression, coefficients)]) or ()
                    if root.imag.is_zero()
                ]
            yield from (scale * root for root in found)
