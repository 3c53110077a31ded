"""Numerical values of sympy expressions as flint's balls: a midpoint with an error bound."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import flint
import sympy
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from sympy import Expr, S

from cliffsym.scalars.terms import to_fmpq

NO_VALUE = acb(arb("nan"))

_PRECISION_LOCK = threading.RLock()
_MAX_EXTRA_BITS = 4000
_FUNCTIONS = {getattr(sympy, name): getattr(acb, name) for name in ("exp", "sin", "cos", "sinh", "cosh")}


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """flint keeps one precision for the whole process, so threads take turns."""
    with _PRECISION_LOCK, flint.ctx.workprec(bits):
        yield


def ball(value: Expr, known: dict[Expr, acb] | None = None) -> acb:
    """The value at the current precision; `known` gives symbols their values and collects results."""
    known = {} if known is None else known
    if value not in known:
        known[value] = _evaluate(value, known)
    return known[value]


def approximate(compute: Callable[[], acb], bits: int) -> Expr:
    """A sympy number right to `bits`, found by raising the precision of `compute` until it is."""
    extra = 40
    while True:
        with precision(bits + extra):
            value = compute()
            if value.is_finite() and value.rel_accuracy_bits() >= bits + 10:
                return to_number(value, bits)
            if extra > _MAX_EXTRA_BITS + 2 * bits:
                return to_number(value, bits) if value.is_finite() else S.NaN
        extra *= 3


def to_number(value: acb, bits: int) -> Expr:
    """The midpoint, without a part that can't be told from zero."""
    real, imaginary = (_to_float(part, bits) for part in (value.real, value.imag))
    return real + imaginary * S.ImaginaryUnit if imaginary else real


def roots(coefficients: Sequence[Expr], known: Mapping[Expr, acb] | None = None) -> list[acb] | None:
    """All roots, real ones exactly real; None where this precision can't separate them.

    The coefficients start with the constant one.
    """
    if all(c.is_Rational or c.is_Float for c in coefficients):
        exact: Any = fmpq_poly([to_fmpq(sympy.Rational(c)) for c in coefficients])
        return [root for root, count in exact.complex_roots() for _ in range(count)]
    shared = dict(known or {})
    values = [ball(c, shared) for c in coefficients]
    if not all(value.is_finite() for value in values):
        return None
    # The coefficients' own error bounds how closely the roots can be enclosed.
    bits = min(flint.ctx.prec, *(value.rel_accuracy_bits() for value in values if not value.contains(0)))
    try:
        found = acb_poly(values).roots(tol=arb(2) ** -(bits * 3 // 4), maxprec=flint.ctx.prec * 4)
    except ValueError:
        return None
    is_real = all(value.imag.is_zero() for value in values)
    return [acb(root.real) if is_real and root.imag.contains(0) else root for root in found]


def _to_float(part: arb, bits: int) -> Expr:
    if part.contains(0):
        return S.Zero
    mantissa, exponent = part.mid().man_exp()
    exact = sympy.core.evalf.from_man_exp(int(mantissa), int(exponent), bits, "n")
    return sympy.Float._new(exact, bits)


def _evaluate(value: Any, known: dict[Expr, acb]) -> acb:
    if value.is_Rational:
        return acb(arb(fmpq(value.p, value.q)))
    if value.is_Float:
        sign, mantissa, exponent, _ = value._mpf_
        return acb(arb((int(-mantissa if sign else mantissa), exponent)))
    if value is S.Pi:
        return acb.pi()
    if value is S.ImaginaryUnit:
        return acb(0, 1)
    if value.is_Add or value.is_Mul:
        result, *others = (ball(part, known) for part in value.args)
        for other in others:
            result = result + other if value.is_Add else result * other
        return result
    if value.is_Pow:
        base = ball(value.base, known)
        return base ** int(value.exp) if value.exp.is_Integer else _on_cut(base) ** ball(value.exp, known)
    if value.func in _FUNCTIONS:
        return _FUNCTIONS[value.func](ball(value.args[0], known))
    if value.func is sympy.log:
        return _on_cut(ball(value.args[0], known)).log()
    if isinstance(value, sympy.re | sympy.im):
        inner = ball(value.args[0], known)
        return acb(inner.real if isinstance(value, sympy.re) else inner.imag)
    if isinstance(value, sympy.CRootOf):
        return _indexed_root(value, flint.ctx.prec)
    if hasattr(value, "_ball") and value.is_number:
        return value._ball()
    return _through_sympy(value, known)


@lru_cache(maxsize=256)
def _indexed_root(value: sympy.CRootOf, bits: int) -> acb:
    """sympy's own refinement takes seconds, so its isolating box only picks among flint's roots."""
    found = roots(value.poly.all_coeffs()[::-1]) or []
    if value.is_real:
        return sorted((root for root in found if root.imag.is_zero()), key=lambda root: root.real.mid())[
            value.index
        ]
    box = value._get_interval()
    while True:
        sides = [arb(fmpq(int(n.numerator), int(n.denominator))) for n in (box.ax, box.bx, box.ay, box.by)]
        region = acb(sides[0].union(sides[1]), sides[2].union(sides[3]))
        found = [root for root in found if not root.imag.is_zero() and root.overlaps(region)]
        if len(found) < 2:
            return found[0] if found else NO_VALUE
        box = box.refine()


def _on_cut(value: acb) -> acb:
    """A ball that straddles the negative axis stands for a point on it."""
    return acb(value.real) if value.imag.contains(0) and value.real < 0 else value


def _through_sympy(value: Expr, known: Mapping[Expr, acb]) -> acb:
    bits = flint.ctx.prec
    if not all(symbol in known and known[symbol].is_finite() for symbol in value.free_symbols):
        return NO_VALUE
    point = {symbol: to_number(known[symbol], bits) for symbol in value.free_symbols}
    try:
        parts = value.subs(point).evalf(bits * 3 // 10 + 1).as_real_imag()
    except (TypeError, ValueError, ArithmeticError):
        return NO_VALUE
    if not all(part.is_Number and part.is_finite for part in parts):
        return NO_VALUE
    # sympy gives no error bound, so only half of its digits are trusted.
    error = arb(1, arb(2) ** -(bits // 2))
    return acb(*(_evaluate(part, {}).real * error for part in parts))
