"""The cut of the logarithm and of powers: the negative real axis, with 0.

The real forms at a pair u + I v and u - I v take the two values to be conjugate. Where the pair meets on
the cut they are equal and not real, so there those forms must have no value.
"""

from typing import Any

import sympy
from sympy import Expr, S
from sympy.functions.elementary.hyperbolic import InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction

from cliffsym.rings.oracle import is_nonzero_constant, is_real, is_zero
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.sympy_internals.binders import Binder

MANY_VALUED = (sympy.log, sympy.LambertW, InverseTrigonometricFunction, InverseHyperbolicFunction)


def avoids_cut(u: Expr, v: Expr) -> bool:
    """Whether u + I v, for real u and v, is known to be off the cut."""
    return bool(u.is_positive or v.is_nonzero or is_nonzero_constant(v))


def zero_on_cut(u: Expr, v: Expr, squared_modulus: Expr) -> Expr:
    """The simplest value that vanishes exactly where u + I v is on the cut."""
    if u.is_nonpositive:
        return v
    return squared_modulus if u.is_nonnegative else u + sympy.sqrt(squared_modulus)


def angle_off_cut(v: Expr, u: Expr) -> Expr:
    """The angle of u + I v. It has no value on the cut: if need be, by a case with no default."""
    if avoids_cut(u, v) or u.is_nonnegative:
        return sympy.atan2(v, u)
    if v.is_number and u.is_number and is_zero(v):
        return S.NaN
    for cosine in u.atoms(sympy.cos):
        radius, (turn,) = u / cosine, cosine.args
        if radius.is_positive and (sign := v / (radius * sympy.sin(turn))) in (1, -1):
            # The turn, brought between -pi and pi. The tangent has its pole on the cut.
            return 2 * sign * sympy.atan(sympy.tan(turn / 2))
    is_right = sympy.re(u, evaluate=bool(u.is_extended_real)) > 0
    return sympy.Piecewise((sympy.atan2(v, u), sympy.Ne(v, 0) | is_right))


def without_needless_guards(value: Expr) -> Expr:
    """The value with a bare angle wherever it divides by v, and so has no value on the cut anyway."""
    guards = [part for part in value.atoms(sympy.Piecewise) if is_guarded_angle(part)]
    if not guards:
        return value
    divisors = {power.base for power in value.atoms(sympy.Pow) if power.exp.is_negative}

    def is_needless(guard: Any) -> bool:
        factors = sympy.Mul.make_args(guard.args[0].expr.args[0])
        return all(f.is_nonzero or f in divisors or (f.is_Pow and f.base in divisors) for f in factors)

    return value.xreplace({guard: guard.args[0].expr for guard in guards if is_needless(guard)})


def is_guarded_angle(value: Any) -> bool:
    if type(value) is not sympy.Piecewise or len(value.args) > 1:
        return False
    angle = value.args[0].expr
    return isinstance(angle, sympy.atan2) and angle_off_cut(*angle.args) == value


def with_real_arguments(value: Expr) -> Expr:
    """The value with each real argument of a root or a logarithm written without complex parts.

    (2 + exp(I x)) (2 + exp(-I x)) becomes 5 + 4 cos(x). In the first form rounding leaves an imaginary part,
    whose sign would choose the side of a cut anew at each occurrence.
    """
    return _RealArguments()(value)


class _RealArguments:
    def __init__(self) -> None:
        self._known: dict[Expr, Expr] = {}

    def __call__(self, value: Any) -> Expr:
        if value.is_Atom or not value.has(S.ImaginaryUnit, sympy.conjugate):
            return value
        if value not in self._known:
            parts = tuple(map(self, value.args))
            if isinstance(value, MANY_VALUED) or (value.is_Pow and not value.exp.is_integer):
                parts = _written_as_real(parts[0]), *parts[1:]
            written = value if parts == value.args else value.func(*parts)
            is_sum = isinstance(written, Binder) and isinstance(written, sympy.RootSum)
            self._known[value] = _over_real_polynomial(written) if is_sum else written
        return self._known[value]


def _over_real_polynomial(total: Any) -> Expr:
    r, given = total.variable, coefficients_of(total.expr, total.variable)
    if (real := [*map(_written_as_real, given)]) == [*given]:
        return total
    return total.func(sympy.Add(*(c * r**power for power, c in enumerate(real))), total.fun, r)


def _written_as_real(value: Expr) -> Expr:
    if value.is_extended_real or not value.has(S.ImaginaryUnit, sympy.conjugate) or not is_real(value):
        return value
    top, bottom = value.as_numer_denom()
    if bottom.has(sympy.Add):
        written = _real_part(top * sympy.conjugate(bottom)) / _real_part(bottom * sympy.conjugate(bottom))
    else:
        written = _real_part(value)
    if not written.has(sympy.re):
        return written
    # sympy drops `re` from a number that it finds real, so the parts are written out where symbols are real.
    are_real = bool(value.free_symbols) and all(symbol.is_real for symbol in value.free_symbols)
    in_parts = value.as_real_imag()[0] if are_real else value
    circles = (sine**2 + sympy.cos(*sine.args) ** 2 for sine in in_parts.atoms(sympy.sin))
    in_parts = in_parts.xreplace(dict.fromkeys(circles, S.One))
    is_plain = are_real and not in_parts.has(S.ImaginaryUnit, sympy.re, sympy.im)
    return in_parts if is_plain else sympy.re(value, evaluate=False)


def _real_part(value: Expr) -> Expr:
    """Term by term, with |z|**2 for z conjugate(z). sympy's own would write out the parts of each symbol."""
    value = sympy.expand(value, power_base=False, log=False)
    for mirrored in sympy.ordered(value.atoms(sympy.conjugate)):
        value = value.subs(mirrored * mirrored.args[0], sympy.Abs(mirrored.args[0]) ** 2)
    parts = []
    for term in sympy.Add.make_args(value):
        real, others = sympy.sift(sympy.Mul.make_args(term), lambda f: bool(f.is_extended_real), binary=True)
        rest = sympy.powsimp(sympy.Mul(*others))
        is_short = all(isinstance(f, sympy.exp) or f.is_number for f in sympy.Mul.make_args(rest))
        parts.append(sympy.Mul(*real) * sympy.re(rest, evaluate=is_short))
    return sympy.Add(*parts)
