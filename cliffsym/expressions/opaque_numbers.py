"""Exact numbers that sympy's algorithms carry along as atoms.

Looking into a number with several roots in it takes those algorithms minutes.
"""

from functools import lru_cache
from typing import Any

import sympy
from flint import acb
from sympy import Expr
from sympy.printing.precedence import PRECEDENCE

from cliffsym.expressions.stand_ins import StandIn
from cliffsym.scalars.balls import approximate, ball


class OpaqueNumber(StandIn, sympy.AtomicExpr):
    """A number, or its real or imaginary part if `part` is "re" or "im"."""

    __slots__ = ("value", "part")
    is_commutative = is_number = is_finite = True
    precedence = PRECEDENCE["Atom"]

    def __new__(cls, value: Expr, part: str = "") -> Any:
        number = super().__new__(cls)
        number.value, number.part = value, part
        return number

    def __getnewargs__(self) -> tuple[Expr, str]:
        return self.value, self.part

    _hashable_content = __getnewargs__

    def plain(self) -> Expr:
        return getattr(sympy, self.part)(self.value, evaluate=False) if self.part else self.value

    def _eval_evalf(self, prec: int) -> Expr:
        return _approximation(self, prec)

    def _eval_is_extended_real(self) -> bool:
        return bool(self.part or _approximation(self, 100).is_real)

    def own_ball(self, known: dict[Expr, acb]) -> acb:
        return ball(self.plain())

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.plain()) if self.part else f"({printer._print(self.value)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left({printer._print(self.plain())}\right)"

    def _numpycode(self, printer: Any) -> str:
        return f"({printer._print(self.value)})" + {"": "", "re": ".real", "im": ".imag"}[self.part]

    _mpmathcode = _numpycode


def with_opaque_numbers(value: Expr) -> Expr:
    """The value with each irrational number in it made opaque."""
    if value.is_number:
        return value if value.is_Atom else OpaqueNumber(value)
    if value.is_Mul:
        number, rest = value.as_independent(*value.free_symbols, as_Add=False)
        return with_opaque_numbers(number) * sympy.Mul(*map(with_opaque_numbers, sympy.Mul.make_args(rest)))
    return value.func(*map(with_opaque_numbers, value.args)) if value.args else value


@lru_cache(maxsize=1024)
def _approximation(value: Expr, bits: int) -> Expr:
    return approximate(lambda: ball(value), bits)
