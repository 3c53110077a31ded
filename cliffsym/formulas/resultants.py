"""Discriminants and resultants that stay unexpanded, since written out they fill pages."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy
from flint import acb, acb_mat
from sympy import Expr, S

from cliffsym.expressions.stand_ins import StandIn
from cliffsym.rings.conversion import Converter
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, is_nonzero, precision
from cliffsym.scalars.user_values import exact

# Up to this degree the formula in the coefficients has at most 246 terms.
_MAX_DEGREE_OF_GENERAL_FORMULA = 6
# Sylvester's matrix for the discriminant of a cubic, which has five terms.
_MAX_ROWS_OF_SHORT = 5


class Resultant(StandIn):
    """`Resultant(p, q)` is zero exactly where two monic polynomials share a root.

    Each is given by its coefficients, the constant one first. It becomes an ordinary formula under
    `doit` and `expand`, and as soon as a substitution leaves one parameter at most, or makes it zero.
    """

    __slots__ = ()
    is_commutative = True

    def __new__(cls, *polynomials: Sequence[Expr], evaluate: bool = True) -> Any:
        self = Expr.__new__(cls, *(sympy.Tuple(*coefficients) for coefficients in polynomials))
        if self.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            return S.NaN
        if evaluate and (len(self.free_symbols) < 2 or not self.is_nonzero_somewhere()):
            return self.doit()
        return self

    @property
    def is_short(self) -> bool:
        return sum(len(coefficients) - 1 for coefficients in self._pair()) <= _MAX_ROWS_OF_SHORT

    def is_nonzero_somewhere(self) -> bool:
        """Whether Sylvester's determinant at a sample point proves it."""
        point = Point(1)
        with precision(WORKING_BITS):
            p, q = ([ball(value, point) for value in coefficients] for coefficients in self._pair())
            size = len(p) + len(q) - 2
            rows = [
                [acb(0)] * shift + row + [acb(0)] * (size - len(row) - shift)
                for row in (p, q)
                for shift in range(size - len(row) + 1)
            ]
            return is_nonzero(acb_mat(rows).det())

    def doit(self, **_: Any) -> Expr:
        value = _expanded(*(tuple(map(exact, coefficients)) for coefficients in self._pair()))
        return value.evalf() if self.has(sympy.Float) else value

    def plain(self) -> Expr:
        return self.doit()

    def _pair(self) -> Sequence[Sequence[Expr]]:
        return self.args

    def _eval_expand_basic(self, **_: Any) -> Expr:
        return self.doit()

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return self.plain().diff(symbol)

    def _eval_is_polynomial(self, symbols: Any) -> bool:
        return all(value._eval_is_polynomial(symbols) for part in self.args for value in part)


class Discriminant(Resultant):
    """`Discriminant(q)` is the resultant of q and q', so it is zero exactly where roots of q coincide."""

    __slots__ = ()

    def plain(self) -> Expr:
        (coefficients,) = self.args
        if len(coefficients) - 1 > _MAX_DEGREE_OF_GENERAL_FORMULA:
            return self.doit()
        names, formula = _general_discriminant(len(coefficients) - 1)
        return formula.xreplace(dict(zip(names, coefficients, strict=False)))

    def _pair(self) -> Sequence[Sequence[Expr]]:
        (coefficients,) = self.args
        return coefficients, [power * value for power, value in enumerate(coefficients) if power]


@lru_cache(maxsize=32)
def _expanded(p: tuple[Expr, ...], q: tuple[Expr, ...]) -> Expr:
    converter = Converter([*p, *q], relate_functions=False)
    tops, bottom = converter.over_one_denominator([*p, *q])
    domain = converter.domain
    first, second = (
        sum((top * domain.x**power for power, top in enumerate(part)), domain.zero)
        for part in (tops[: len(p)], tops[len(p) :])
    )
    top = domain.expression(domain.reduce(first.resultant(second, 0)))
    return top / domain.expression(bottom) ** (len(tops) - 2)


@lru_cache(maxsize=8)
def _general_discriminant(degree: int) -> tuple[list[Expr], Expr]:
    names = [sympy.Dummy() for _ in range(degree)]
    return names, Discriminant([*names, S.One], evaluate=False).doit()
