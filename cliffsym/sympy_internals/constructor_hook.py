"""Gives a sum or a product that holds one of our operands a class of its own, as sympy does for matrices.

`integrate` and `simplify` ask only the whole expression whether it knows better, so the class must.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy import Basic, Expr


class HookedOperation:
    """The first base of a subclass of `Add` or `Mul`. What no longer holds the operand is plain again."""

    __slots__ = ()
    plain: Any
    args: tuple[Expr, ...]
    is_number: bool

    def __init_subclass__(cls, operand: type, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.plain = sympy.Add if issubclass(cls, sympy.Add) else sympy.Mul
        Basic._constructor_postprocessor_mapping[operand] = {cls.plain.__name__: [cls._chosen]}

    @classmethod
    def applies_to(cls, parts: Sequence[Expr]) -> bool:
        raise NotImplementedError

    @classmethod
    def _chosen(cls, value: Expr) -> Expr:
        if type(value) is not cls.plain or not cls.applies_to(value.args):
            return value
        hooked = Basic.__new__(cls, *value.args)
        hooked.is_commutative = value.is_commutative
        return hooked

    @classmethod
    def _from_args(cls, args: Sequence[Expr], is_commutative: bool | None = None) -> Expr:
        return cls._chosen(cls.plain._from_args(args, is_commutative))

    @property
    def func(self) -> Any:
        return self.plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.plain, self.args

    def _eval_evalf(self, prec: int) -> Expr | None:
        """sympy watches for cancellation only in its own classes."""
        plain = self.plain._from_args(self.args)
        return plain.evalf(prec_to_dps(prec) + 1) if self.is_number else plain._eval_evalf(prec)

    def _sympyrepr(self, printer: Any) -> str:
        return printer._print(self.plain._from_args(self.args))
