"""Series and leading terms of the sums that are analytic in their parameters."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.errors import CliffsymError
from cliffsym.rings.oracle import is_zero

_MAX_LEADING_ORDER = 24


class Analytic(Expr):
    """An expression whose derivatives are right at every point, so that they give its series."""

    __slots__ = ()

    def _eval_nseries(self, x: Expr, n: int, logx: Any = None, cdir: int = 0) -> Expr:
        size = max(int(sympy.ceiling(n)), 0)
        return sympy.Add(*islice(_taylor_terms(self, x), size)) + sympy.Order(x**size, x)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        for term in islice(_taylor_terms(self, x), _MAX_LEADING_ORDER):
            if (verdict := is_zero(term)) is None:
                break
            if not verdict:
                return term
        raise sympy.PoleError("the leading term of the sum over roots is not known")


def _taylor_terms(value: Expr, x: Expr) -> Iterator[Expr]:
    for order in count():
        try:
            # `limit` applies `doit` to the terms beside this one, and they can cancel only in the same form.
            coefficient = value.subs(x, 0).doit()
        except CliffsymError as error:
            raise sympy.PoleError(str(error)) from error
        if coefficient.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise sympy.PoleError(f"the sum over roots has no Taylor series at {x} = 0")
        yield S.Zero if is_zero(coefficient) else coefficient * x**order / sympy.factorial(order)
        value = value.diff(x)
