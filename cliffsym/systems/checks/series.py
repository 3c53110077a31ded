"""Truncated Taylor series of balls, and the few nodes that a definition needs beside sympy's."""

import math
from functools import lru_cache
from typing import Any

import sympy
from flint import acb, acb_series
from sympy import Expr

from cliffsym.expressions.bound_variables import X


class NoValue(Exception):
    """The balls say nothing here."""


class Slope(Expr):
    """The derivative of its argument by the time. It is much quicker to build than sympy's."""

    is_commutative = True


class Before(Expr):
    """`Before(value, time)` is the value just before that time."""

    is_commutative = True


def total(*terms: Expr) -> Expr:
    """The sum as it stands."""
    return sympy.Add(*terms, evaluate=False)


def product(*factors: Expr) -> Expr:
    """The product as it stands."""
    return sympy.Mul(*factors, evaluate=False)


def hull(a: acb_series, b: acb_series) -> acb_series:
    length = min(a.prec, b.prec)
    return acb_series([a[k].union(b[k]) for k in range(length)], length)


def whole_power(base: acb_series, exponent: int) -> acb_series:
    half = None if exponent == 1 else whole_power(base, exponent // 2)
    return base if half is None else half * half * base if exponent % 2 else half * half


def composed(slopes: list[acb], inner: acb_series) -> acb_series:
    """A function of the series, from its derivatives at the first coefficient."""
    move, result = acb_series([0, *inner.coeffs()[1:]], inner.prec), acb_series([], inner.prec)
    for order in reversed(range(len(slopes))):
        result = result * move + slopes[order] / math.factorial(order)
    return result


@lru_cache(maxsize=128)
def slopes_of(function: Any, arguments: tuple[Expr, ...], length: int) -> list[Expr]:
    found = [function(*arguments)]
    while len(found) < length:
        found.append(found[-1].diff(X))
    return found
