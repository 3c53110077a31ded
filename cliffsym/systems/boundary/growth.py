"""Whether a mode grows or decays."""

import sympy
from sympy import Expr, S

from cliffsym.expressions.modes import Mode
from cliffsym.rings.oracle import is_positive, is_real, is_zero
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, precision


def proven_growth(mode: Mode) -> int | None:
    """The sign of the real part of its exponent, for all values of the parameters; None if it is open."""
    rate = sympy.expand(mode.rate)
    is_wave = mode.frequency == 0 or is_real(mode.frequency)
    if is_wave and (sign := _sign(rate if is_real(rate) else sympy.re(rate))) is not None:
        return sign
    # The exponent is one of the roots mean + radical and mean - radical, whose product is free of it.
    roots, others = sympy.sift(sympy.Add.make_args(rate), _has_square_root, binary=True)
    mean, radical = sympy.Add(*others), sympy.Add(*roots, S.ImaginaryUnit * mode.frequency)
    if not (is_real(mean) and is_real(square := sympy.expand(radical**2))):
        return None
    if (product := _sign(sympy.expand(mean**2 - square))) == 1:
        return _sign(mean)
    if product == -1 and mode.frequency == 0:
        factors = sympy.Mul.make_args(sympy.factor_terms(radical))
        return _sign(sympy.Mul(*(factor for factor in factors if not _has_square_root(factor))))
    return None


def typical_size(value: Expr) -> float:
    """The real part where the parameters are positive. It only chooses between equal formulas."""
    with precision(WORKING_BITS):
        real = ball(value, Point(0, typical=True)).real
    return float(real.mid()) if real.is_finite() and not real.contains(0) else 0.0


def _sign(value: Expr) -> int | None:
    return 0 if is_zero(value) else 1 if is_positive(value) else -1 if is_positive(-value) else None


def _has_square_root(term: Expr) -> bool:
    return any(f.is_Pow and f.exp.is_Rational and f.exp.q == 2 for f in sympy.Mul.make_args(term))
