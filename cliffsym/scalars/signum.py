"""The sign z / |z| of a value that need not be real."""

import sympy
from sympy import Expr


class sign(sympy.sign):
    """sympy's own class takes every even power to be 1. This one keeps the name, for the printers."""

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return super()._eval_power(exponent) if self.args[0].is_extended_real else None
