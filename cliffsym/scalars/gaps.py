"""Sums in a denominator or under a root, which become 0 at the values where they vanish.

sympy leaves (1 + I)**2 - 2 I and log(4) - 2 log(2) as they are, and `evalf` makes noise of a quotient by
one. Divided by a plain 0, a formula is nan or zoo instead. Likewise a negative number whose imaginary
parts cancel is written as real, or noise would choose the sign of its root anew at each occurrence.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from flint import acb
from sympy import Expr, Rational, S

from cliffsym.scalars.balls import ball, encloses_zero, precision
from cliffsym.scalars.look_alikes import LookAlike

_FIRST_BITS, _LAST_BITS = 64, 4096
# A small part of a value may show only in a power of it.
_BITS_PER_GIVEN_BIT = 8


class Add(LookAlike, sympy.Add):
    """A sum that looks at its value once `subs` or `xreplace` has made it a number."""

    __slots__ = ()
    plain = sympy.Add

    def _subs(self, old: Any, new: Any, **hints: Any) -> Any:
        return _settled(super()._subs(old, new, **hints))

    def _xreplace(self, rule: Any) -> tuple[Any, bool]:
        value, is_changed = super()._xreplace(rule)
        return _settled(value) if is_changed else value, is_changed


def as_gap(total: Expr) -> Expr:
    """The same sum, as a gap. Anything else, also a subclass with hooks of its own, stays as it is."""
    return Add._from_args(total.args, total.is_commutative) if type(total) is sympy.Add else total


def _settled(value: Any) -> Any:
    if not isinstance(value, sympy.Add | sympy.Mul | sympy.Pow):
        return value
    return _undisguised(value) if value.is_number else as_gap(value)


@lru_cache(maxsize=64)
def seems_zero(value: Expr) -> bool:
    """Whether it is a number that cancels to over 1,000 digits, which is no proof."""
    return bool(value.is_number) and _seems(value, encloses_zero)


@lru_cache(maxsize=64)
def _undisguised(number: Expr) -> Expr:
    if seems_zero(number):
        return S.Zero
    if not _seems(number, _straddles_cut):
        return number
    expanded = number.expand()
    return sympy.re(number, evaluate=False) if _holds(expanded, _straddles_cut, _FIRST_BITS) else expanded


def _straddles_cut(value: acb) -> bool:
    return bool(value.real < 0 and value.imag.contains(0) and not value.imag.is_zero())


def _seems(number: Expr, test: Callable[[acb], bool]) -> bool:
    """Whether its ball still passes at over 1,000 digits more than its own numbers have."""
    if number.has(sympy.Integral, sympy.Sum, sympy.Product) or not _holds(number, test, _FIRST_BITS):
        return False
    given = max((part.p.bit_length() + part.q.bit_length() for part in number.atoms(Rational)), default=0)
    return _holds(number, test, _LAST_BITS + _BITS_PER_GIVEN_BIT * given)


def _holds(number: Expr, test: Callable[[acb], bool], bits: int) -> bool:
    with precision(bits):
        value = ball(number)
    return bool(value.is_finite() and test(value))
