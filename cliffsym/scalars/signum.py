"""The sign z / |z| of a value that need not be real."""

import sympy
from sympy import Expr

from cliffsym.scalars.printed_as import PrintedAsPlain


class ComplexSign(PrintedAsPlain, sympy.sign):
    """sympy's `sign` takes every even power to be 1, which is true only on the real axis."""

    @classmethod
    def eval(cls, z: Expr) -> Expr | None:
        return sympy.sign(z) if z.is_extended_real else super().eval(z)

    def plain(self) -> Expr:
        return sympy.sign(*self.args, evaluate=False)

    def _eval_power(self, exponent: Expr) -> None:
        return None

    def _eval_conjugate(self) -> Expr:
        return ComplexSign(sympy.conjugate(self.args[0]))

    def _eval_evalf(self, prec: int) -> Expr | None:
        return self.plain()._eval_evalf(prec)

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        """The user wrote sympy's `sign`, and may ask for that to be replaced."""
        return new if old == self.plain() else None
