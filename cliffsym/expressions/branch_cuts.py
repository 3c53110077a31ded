"""The cut of the logarithm and of powers: the negative real axis, with 0.

The real forms at a pair u + I v and u - I v take the two values to be conjugate. Where the pair meets on
the cut they are equal and not real, so there those forms must have no value.
"""

from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.rings.oracle import is_nonzero_constant, is_on_cut, is_zero


def avoids_cut(u: Expr, v: Expr) -> bool:
    """Whether u + I v, for real u and v, is known to be off the cut."""
    return bool(u.is_positive or v.is_nonzero or is_nonzero_constant(v))


def zero_on_cut(u: Expr, v: Expr, squared_modulus: Expr) -> Expr:
    """The simplest value that vanishes exactly where u + I v is on the cut."""
    if u.is_nonpositive:
        return v
    return squared_modulus if u.is_nonnegative else u + sympy.sqrt(squared_modulus)


def with_real_arguments(value: Expr) -> Expr:
    """The value with each number on the cut written as a real one, under a logarithm or a power.

    Written with I, such a number evaluates to either side of the cut, by rounding.
    """
    rewritten = {}
    for part in value.atoms(sympy.log, sympy.Pow):
        argument, *exponent = part.args
        if (
            argument.is_number
            and not (part.is_Pow and part.exp.is_Integer)
            and argument.has(sympy.I)
            and is_on_cut(argument)
        ):
            rewritten[part] = part.func(sympy.re(argument), *exponent)
    return value.xreplace(rewritten)


class atan2(sympy.atan2):
    """The angle of u + I v: sympy's `atan2(v, u)`, but nan on the cut. Printers know it by that name."""

    @classmethod
    def eval(cls, v: Expr, u: Expr) -> Expr | None:
        if v.has(S.NaN) or u.has(S.NaN):
            return S.NaN
        if avoids_cut(u, v):
            return sympy.atan2(v, u)
        return S.NaN if u.is_nonpositive and (v.is_zero or is_zero(v)) else None

    def _numpycode(self, printer: Any) -> str:
        v, u = map(printer._print, self.args)
        where, angle, nan = (printer._module_format(f"numpy.{name}") for name in ("where", "arctan2", "nan"))
        return f"{where}((({v}) == 0) & (({u}) <= 0), {nan}, {angle}({v}, {u}))"
