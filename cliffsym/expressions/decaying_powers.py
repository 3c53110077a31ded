"""Powers of an eigenvalue that decay while they change sign, in a form that sympy can sum and take limits of.

sympy's `limit` fails on (-1/2)**k and its `summation` on cos(k)/2**k, but each handles the other's form.
"""

from typing import Any

import mpmath
import sympy
from sympy import Expr, S

from cliffsym.expressions.stand_ins import StandIn
from cliffsym.sympy_internals.attributes import bits_of


class DecayingPower(StandIn, sympy.Function):
    """The real (part 0) or imaginary (part 1) part of (a + I b)**k, for numbers with a**2 + b**2 < 1.

    It prints as the plain power, or as rho**k cos(k theta).
    """

    @classmethod
    def eval(cls, a: Expr, b: Expr, k: Expr, part: Expr) -> Expr | None:
        if k.is_Integer and abs(k) < 200:
            return sympy.expand(_by_complex_powers(a, b, k, part))
        return plain_power(a, b, k, part) if k.is_number else None

    def plain(self) -> Expr:
        return plain_power(*self.args)

    def _eval_expand_basic(self, **_: Any) -> Expr:
        return _by_complex_powers(*self.args)

    def _eval_rewrite_as_tractable(self, a: Expr, b: Expr, k: Expr, part: Expr, **_: Any) -> Expr:
        if b.is_zero:
            return (-a) ** k * (sympy.cos(S.Pi * k) + sympy.I * sympy.sin(S.Pi * k))
        return plain_power(a, b, k, part)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return self.plain().diff(symbol)

    def _eval_as_leading_term(self, *_: Any, **__: Any) -> Expr:
        raise sympy.PoleError("an oscillation has no leading term")

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_is_real(self) -> bool | None:
        return self.plain().is_real


def power_part(a: Expr, b: Expr, k: Expr, part: int) -> Expr:
    """The real or imaginary part of (a + I b)**k; with b = 0, the whole power."""
    is_oscillating = a.is_number and b.is_number and a.is_real and (a.is_negative or not b.is_zero)
    return (
        DecayingPower(a, b, k, part)
        if is_oscillating and (1 - a**2 - b**2).is_positive
        else plain_power(a, b, k, part)
    )


def plain_power(a: Expr, b: Expr, k: Expr, part: Any) -> Expr:
    if b.is_zero:
        return a**k
    angle = sympy.atan2(b, a)
    angle = angle.evalf(mpmath.libmp.prec_to_dps(bits_of(b))) if b.is_Float else angle
    return sympy.sqrt(sympy.expand(a**2 + b**2)) ** k * (sympy.sin if part else sympy.cos)(k * angle)


def _by_complex_powers(a: Expr, b: Expr, k: Expr, part: Any) -> Expr:
    above, below = (a + sympy.I * b) ** k, (a - sympy.I * b) ** k
    return (above - below) / (2 * sympy.I) if part else (above + below) / 2


def with_decaying_powers(value: Expr) -> Expr:
    powers = (power for power in value.atoms(sympy.Pow) if power.base.is_number and not power.exp.is_number)
    return value.xreplace({power: power_part(power.base, S.Zero, power.exp, 0) for power in powers})
