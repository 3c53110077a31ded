"""Sums of modes over a whole index m. Each is a geometric series, or a derivative of one."""

import sympy
from sympy import Expr, S

from cliffsym.expressions.modes import Mode, Modes, as_exponentials, modes_in
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.rings.oracle import is_zero_or_refuse

_RATIO = sympy.Dummy("q")


def geometric_sum(term: Expr, m: Expr) -> tuple[Expr, Expr] | None:
    """The sum from m = 0 on, continued to where it diverges; None unless the term is a sum of modes in m.

    A mode with the ratio 1 has no such sum. Those are left out, and make the second value: a polynomial in m.
    """
    if (modes := modes_in(term, m, _as_carrier)) is None:
        return None
    sums, powers = [], []
    for mode, weight in modes.items():
        if mode.carriers:
            total, *others = mode.carriers
            inner = None if others else geometric_sum(mode.at(m) * total.fun.expr, m)
            if inner is None or inner[1] != 0:
                return None
            sums.append(weight * total.with_body(inner[0]))
            continue
        is_in_step = is_zero_or_refuse(_divisor(mode).subs(_RATIO, sympy.exp(mode.rate)))
        for part, share in (as_exponentials({mode: weight}) if is_in_step else {mode: weight}).items():
            share = sympy.powsimp(share, combine="exp")
            if is_in_step and is_zero_or_refuse(sympy.exp(part.rate) - 1):
                powers.append(share * m**part.power)
            else:
                sums.append(share * _series(part))
    return sympy.Add(*sums), sympy.Add(*powers)


def sum_of_powers(polynomial: Expr, m: Expr, last: Expr) -> Expr:
    """The sum from m = 0 to `last`, by Faulhaber's formula."""
    terms = ((mode.power + 1, weight) for mode, weight in (modes_in(polynomial, m) or {}).items())
    return sympy.Add(
        *(w * sympy.factor((sympy.bernoulli(n, last + 1) - sympy.bernoulli(n, S.Zero)) / n) for n, w in terms)
    )


def _divisor(mode: Mode) -> Expr:
    if mode.frequency == 0:
        return 1 - _RATIO
    return 1 - 2 * _RATIO * sympy.cos(mode.frequency) + _RATIO**2


def _series(mode: Mode) -> Expr:
    top = _RATIO * sympy.sin(mode.frequency) if mode.is_sine else 1 - _RATIO * sympy.cos(mode.frequency)
    top, bottom = S.One if mode.frequency == 0 else top, _divisor(mode)
    for done in range(1, mode.power + 1):
        top = sympy.expand(_RATIO * (top.diff(_RATIO) * bottom - done * top * bottom.diff(_RATIO)))
    return (top / bottom ** (mode.power + 1)).subs(_RATIO, sympy.exp(sympy.expand_mul(mode.rate)))


def _as_carrier(value: Expr, m: Expr) -> Modes | None:
    is_carrier = isinstance(value, SumOverRoots) and value.is_time(m)
    return {Mode(carriers=(value,)): S.One} if is_carrier else None
