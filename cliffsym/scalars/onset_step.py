"""The step that switches on a formula which starts from zero."""

from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.scalars.printed_as import PrintedAsPlain


class OnsetStep(PrintedAsPlain, sympy.Heaviside):
    """`Heaviside` with the derivative 0, as in a `Piecewise`, for a factor of a continuous answer.

    sympy's step would leave 0 * DiracDelta in a derivative, which has no value at the switch and no code.
    A `Piecewise` has no limit at infinity in sympy, and a subclass of it no Laplace transform.
    """

    def __new__(cls, lag: Any, at_switch: Any = S.Half, **options: Any) -> Any:
        return sympy.Function.__new__(cls, lag, at_switch, **options)

    def plain(self) -> Expr:
        return sympy.Heaviside(*self.args, evaluate=False)

    def fdiff(self, argindex: int = 1) -> Expr:
        return S.Zero

    def _eval_evalf(self, prec: int) -> None:
        return None
