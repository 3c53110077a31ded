"""Conjugation where parameters count as real. A number such as (-1)**(1/3) is complex without an I."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import sympy
from sympy import Basic, Expr

from cliffsym.rings.samples import UNKNOWNS
from cliffsym.scalars.balls import QUICK_BITS, WORKING_BITS, ball, precision

Key = TypeVar("Key")

OF_COMPLEX_VALUES = (sympy.conjugate, sympy.re, sympy.im, sympy.arg)


def is_complex(value: Expr) -> bool:
    """Whether the value holds I, or another number that is not real."""
    return value.has(sympy.I) or any(True for _ in _complex_without_i(value))


def with_explicit_i(value: Expr) -> Expr:
    """The value with each complex number that shows no I written as a + I b."""
    parts = {number: number.as_real_imag() for number in _complex_without_i(value)}
    return value.xreplace({number: a + sympy.I * b for number, (a, b) in parts.items()})


def conjugates(values: Mapping[Key, Expr]) -> dict[Key, Expr]:
    """A parameter is real unless it is declared not to be, or stands in conjugate, re, im or arg."""
    calls = (call for value in values.values() for call in value.atoms(*OF_COMPLEX_VALUES))
    marked = {call.args[0] for call in calls}
    unknowns = {part for value in values.values() for part in value.free_symbols | value.atoms(*UNKNOWNS)}
    real = {part: sympy.Dummy(real=True) for part in unknowns - marked if part.is_real is None}
    back = {dummy: part for part, dummy in real.items()}
    return {key: _conjugate(value.xreplace(real)).xreplace(back) for key, value in values.items()}


def _conjugate(value: Expr) -> Expr:
    """What sympy leaves open is settled where that is plain: for real numbers, and for roots."""

    def settled(inner: Expr) -> Expr:
        if inner.is_number:
            with precision(QUICK_BITS):
                if ball(inner).imag.is_zero():
                    return inner
        if inner in roots:
            return _conjugate_root(roots[inner])
        if inner.is_Pow and inner.base.is_negative:
            return (-inner.base) ** inner.exp.conjugate() * sympy.S.NegativeOne ** -inner.exp.conjugate()
        return sympy.conjugate(inner)

    # sympy would write these through atan2, which is nan where the base is 0.
    roots = {sympy.Dummy(): power for power in value.atoms(sympy.Pow) if _is_root_of_non_positive(power)}
    hidden = value.xreplace({power: name for name, power in roots.items()})
    return sympy.conjugate(hidden).replace(sympy.conjugate, settled).xreplace(roots)


def _is_root_of_non_positive(power: sympy.Pow) -> bool:
    base, exponent = power.args
    return bool(exponent.is_Rational and exponent.q > 1 and base.free_symbols and base.is_positive is False)


def _conjugate_root(power: sympy.Pow) -> Expr:
    """1 / conjugate(z) has the argument of z, also on the negative axis."""
    base, exponent = power.args
    if base.is_nonpositive:
        return (-base) ** exponent * sympy.S.NegativeOne**-exponent
    value = sympy.Pow(1 / _conjugate(base), -exponent)
    return value if exponent < 0 else sympy.Piecewise((0, sympy.Eq(base, 0)), (value, True))


def _complex_without_i(value: Basic) -> Iterator[Expr]:
    if value.is_Symbol or value.is_Number:
        return
    if value.is_Add or value.is_Mul or not getattr(value, "is_number", False) or value.has(sympy.I):
        for part in value.args:
            yield from _complex_without_i(part)
        return
    with precision(WORKING_BITS):
        imaginary = ball(value).imag
    if not imaginary.contains(0):
        yield value
