"""sympy's functions as flint's, which take balls and enclose every value on them, across cuts and jumps."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy
from flint import acb, arb

NO_VALUE = acb(arb("nan"))

_SAME_NAME = """
    exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh atanh sinc
    erf erfc erfi gamma conjugate
"""


def are_real(*values: acb) -> bool:
    return all(value.imag.is_zero() for value in values)


def _of_reals(function: Callable[..., arb]) -> Callable[..., acb]:
    return lambda *z: acb(function(*(value.real for value in z))) if are_real(*z) else NO_VALUE


def _angle(y: acb, x: acb) -> acb:
    """sympy's atan2, which has no value at the origin, and takes complex numbers too."""
    if not are_real(y, x):
        return acb(0, -1) * ((x + acb(0, 1) * y) / (x * x + y * y).sqrt()).log()
    return NO_VALUE if x.contains(0) and y.contains(0) else acb(arb.atan2(y.real, x.real))


FUNCTIONS: dict[Any, Callable[..., acb]] = {
    **{getattr(sympy, name): getattr(acb, name) for name in _SAME_NAME.split()},
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.Abs: lambda z: acb(abs(z)),
    sympy.arg: lambda z: _angle(acb(z.imag), acb(z.real)),
    sympy.sign: acb.sgn,
    sympy.floor: lambda z: acb(z.real.floor(), z.imag.floor()),
    sympy.ceiling: lambda z: acb(z.real.ceil(), z.imag.ceil()),
    sympy.atan2: _angle,
    sympy.Max: _of_reals(lambda *x: reduce(arb.max, x)),
    sympy.Min: _of_reals(lambda *x: reduce(arb.min, x)),
    sympy.Heaviside: lambda z, at_zero: at_zero if z.is_zero() else z.real_heaviside(False),
    sympy.factorial: lambda z: (z + 1).gamma(),
    sympy.loggamma: acb.lgamma,
    sympy.airyai: acb.airy_ai,
    sympy.airybi: acb.airy_bi,
    sympy.Si: acb.si,
    sympy.Shi: acb.shi,
    sympy.Ei: acb.ei,
    sympy.besselj: lambda order, z: z.bessel_j(order),
    sympy.bessely: lambda order, z: z.bessel_y(order),
    sympy.besseli: lambda order, z: z.bessel_i(order),
    sympy.besselk: lambda order, z: z.bessel_k(order),
    sympy.uppergamma: lambda order, z: z.gamma_upper(order),
    sympy.lowergamma: lambda order, z: z.gamma_lower(order),
}
