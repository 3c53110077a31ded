"""Series and leading terms of the sums that are analytic in their parameters."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import sympy
from sympy import Expr, S
from sympy.matrices.expressions.matexpr import MatrixElement

from cliffsym.errors import CliffsymError
from cliffsym.scalars.balls import ball, encloses_zero, precision

_BITS = 300
_MAX_LEADING_ORDER = 24


class Analytic(Expr):
    """An expression whose derivatives are right at every point, so that they give its series."""

    __slots__ = ()

    def _eval_nseries(self, x: Expr, n: int, logx: Any = None, cdir: int = 0) -> Expr:
        size = max(int(sympy.ceiling(n)), 0)
        return sympy.Add(*islice(_taylor_terms(self, x), size)) + sympy.Order(x**size, x)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        for term in islice(_taylor_terms(self, x), _MAX_LEADING_ORDER):
            if term != 0:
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
        yield S.Zero if is_zero_at_samples(coefficient) else coefficient * x**order / sympy.factorial(order)
        value = value.diff(x)


def sample_point(*values: Expr, shift: int = 0) -> dict[Expr, Expr]:
    """Arbitrary exact values for the symbols, of the kinds and signs that they are declared to have."""
    found = set().union(*(value.free_symbols | value.atoms(MatrixElement) for value in values))
    symbols = sorted((symbol for symbol in found if not symbol.is_Matrix), key=sympy.default_sort_key)
    point = {}
    for place, symbol in enumerate(symbols):
        size = sympy.Rational(sympy.prime(30 + 7 * place + 3 * shift), 1 if symbol.is_integer else 101)
        point[symbol] = size * (-1 if symbol.is_nonpositive else sympy.I if symbol.is_imaginary else 1)
    return point


def is_zero_at_samples(value: Expr) -> bool:
    """Whether the value is 0 to about 90 digits at points on both sides of 0."""
    if value.is_Number:
        return bool(value.is_zero)
    mirrored = {
        symbol: -size if symbol.is_positive is symbol.is_negative is None else size
        for symbol, size in sample_point(value, shift=1).items()
    }
    for point in (sample_point(value), mirrored):
        try:
            number = value.xreplace(point)
        except (CliffsymError, ValueError):
            return False
        with precision(_BITS):
            if not encloses_zero(ball(number)):
                return False
    return True
