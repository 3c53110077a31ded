"""A function at two roots mean + J radius and mean - J radius, where J is I or 1."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.expressions.branch_cuts import angle_off_cut, avoids_cut, zero_on_cut
from cliffsym.expressions.decaying_powers import power_part
from cliffsym.rings.conversion import Converter
from cliffsym.rings.factored import factored_expression
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.whole_sums import has_high_power
from cliffsym.scalars.terms import Term, product, surd, to_rational

Parts = tuple[Expr, Expr]


class SquareRoot(NamedTuple):
    """outside * sqrt(radicand), where `inside` is the radicand in factors."""

    outside: Term
    radicand: Expr
    inside: Term

    def times(self, term: Term) -> Term:
        """The product, with whole powers of the radicand in `term` joined to the root."""
        term *= self.outside
        if self.radicand is S.One:
            return term
        if self.radicand.is_Integer and self.radicand.p > 0:
            return term * surd(fmpq(self.radicand.p))
        counts = [term.powers.get(base, 0) * exponent for base, exponent in self.inside.powers.items()]
        is_whole = all(isinstance(count, int) and count * counts[0] > 0 for count in counts)
        count = (
            min(counts, key=abs) if counts and is_whole and counts[0] and not self.radicand.is_number else 0
        )
        return (term * self.inside**-count if count else term) * _root_to_the(self.radicand, 2 * count + 1)

    def dividing(self, term: Term) -> Term:
        return term * self.outside**-1 * _root_to_the(self.radicand, -1)


@lru_cache(maxsize=16)
def _root_to_the(radicand: Expr, count: int) -> Term:
    exponent = to_rational(fmpq(count, 2))
    is_plain = radicand.is_Add or radicand.is_Symbol
    return Term.of(product(S.One, {radicand: exponent}) if is_plain else radicand**exponent)


def square_root(square: Term) -> SquareRoot:
    """One of the two roots. Both serve, so a square comes out whatever its sign."""
    outside, inside = {}, {}
    for base, exponent in square.powers.items():
        half = fmpq(exponent.numerator, 2 * exponent.denominator)
        if base.is_Atom and base.is_positive:
            outside[base] = int(half.p) if half.q == 1 else to_rational(half)
            continue
        if whole := int(half):
            outside[base] = whole
        if exponent != 2 * whole:
            inside[base] = exponent - 2 * whole
    remainder = Term(fmpq(1 if square.number > 0 else -1), inside)
    size = surd(abs(square.number))
    return SquareRoot(size * Term(powers=outside), _radicand(remainder), remainder)


def _radicand(inside: Term) -> Expr:
    """(1 - z) (1 + z) reads better as 1 - z**2."""
    radicand = inside.expression()
    if len(inside.powers) > 1 and all(exponent == 1 for exponent in inside.powers.values()):
        converter = Converter([radicand], relate_functions=False, keep_sums=has_high_power(radicand))
        top, bottom = converter.fraction(radicand)
        if bottom.is_one() and len(top) <= sum(len(sympy.Add.make_args(base)) for base in inside.powers):
            return converter.domain.expression(top)
    return radicand


class CircularParts(NamedTuple):
    """A value is even + I odd at mean + I radius, and even - I odd at mean - I radius.

    That fails on a branch cut, where one of `nonzero` vanishes.
    """

    even: Expr
    odd: Expr
    nonzero: tuple[Expr, ...] = ()


def circular_parts(value: Expr, x: Expr, mean: Expr, radius: Expr, are_real: bool) -> Parts | None:
    """The even and odd parts of `circular_split`."""
    parts = circular_split(value, x, mean, radius, are_real)
    return None if parts is None else (parts.even, parts.odd)


def circular_split(value: Expr, x: Expr, mean: Expr, radius: Expr, are_real: bool) -> CircularParts | None:
    """Addition theorems hold for any mean and radius. Logarithms and roots need them real."""
    splitter = _Splitter(x, (mean, radius), are_real)
    try:
        even, odd = splitter.split(value)
        return CircularParts(even, odd, tuple(splitter.nonzero))
    except NotImplementedError:
        return None


class _Splitter:
    def __init__(self, x: Expr, point: Parts, are_real: bool) -> None:
        self._x, self._point, self._are_real = x, point, are_real
        self.nonzero: list[Expr] = []

    def split(self, value: Any) -> Parts:
        if not value.has(self._x):
            return value, S.Zero
        if value == self._x:
            return self._point
        if value.is_Add:
            evens, odds = zip(*map(self.split, value.args), strict=True)
            return sympy.Add(*evens), sympy.Add(*odds)
        if value.is_Mul:
            result, *others = map(self.split, value.args)
            for other in others:
                result = _times(result, other)
            return result
        if value.is_Pow:
            return self._power(value.base, value.exp)
        if value.func in _ADDITION_THEOREMS:
            return _ADDITION_THEOREMS[value.func](*self.split(value.args[0]))
        if value.func is sympy.log:
            u, v = self._real_split(value.args[0])
            return sympy.log(_squared_modulus(u, v)) / 2, angle_off_cut(v, u)
        raise NotImplementedError

    def _real_split(self, value: Expr) -> Parts:
        stand_in = sympy.Dummy(positive=True)
        if not (self._are_real and value.is_polynomial(self._x) and value.subs(self._x, stand_in).is_real):
            raise NotImplementedError
        u, v = self.split(value)
        if not avoids_cut(u, v):
            if v.is_number or is_zero(v):
                raise NotImplementedError
            self.nonzero.append(zero_on_cut(u, v, _squared_modulus(u, v)))
        elif v.is_zero:
            raise NotImplementedError
        return u, v

    def _power(self, base: Expr, exponent: Any) -> Parts:
        if not base.has(self._x):
            return self.split(sympy.exp(exponent * sympy.log(base), evaluate=False))
        if exponent.is_Integer:
            u, v = self.split(base)
            if exponent < 0:
                size = _squared_modulus(u, v)
                u, v = u / size, -v / size
            result = u, v
            for _ in range(abs(exponent.p) - 1):
                result = _times(result, (u, v))
            return result
        if exponent.has(self._x):
            raise NotImplementedError
        if exponent.is_integer and (polar := _as_written_in_polar_form(*self.split(base))):
            modulus, angle = polar
            return modulus**exponent * sympy.cos(exponent * angle), modulus**exponent * sympy.sin(
                exponent * angle
            )
        u, v = self._real_split(base)
        if u.is_number and v.is_number and not exponent.is_number:
            return power_part(u, v, exponent, 0), power_part(u, v, exponent, 1)
        modulus = sympy.sqrt(_squared_modulus(u, v))
        if exponent.is_Rational and exponent.q == 2:
            real, imaginary = _principal_root(u, v, modulus)
            whole = exponent - S.Half
            return _times((real, imaginary), self._power(base, whole)) if whole else (real, imaginary)
        angle = exponent * (sympy.atan2 if exponent.is_integer else angle_off_cut)(v, u)
        return modulus**exponent * sympy.cos(angle), modulus**exponent * sympy.sin(angle)


def _as_written_in_polar_form(u: Expr, v: Expr) -> Parts | None:
    """(r, a) if they read r cos(a) and r sin(a). For a whole power it does not matter which turn a is on."""
    for cosine in (factor for factor in sympy.Mul.make_args(u) if isinstance(factor, sympy.cos)):
        modulus, (angle,) = u / cosine, cosine.args
        for side in (1, -1) if not u.is_number or modulus == 1 else ():
            if v == side * modulus * sympy.sin(angle):
                return modulus, side * angle
    return None


def _principal_root(u: Expr, v: Expr, modulus: Expr) -> Parts:
    if avoids_cut(u, v) or u.is_nonnegative:
        real = sympy.sqrt((modulus + u) / 2)
        return real, sympy.sqrt((modulus - u) / 2) if v.is_positive else v / (2 * real)
    # Both parts are 0/0 on the cut. The shorter real part would be 0 there, which is wrong.
    twice_real = sympy.sqrt(2 * modulus + 2 * u)
    return (modulus + u) / twice_real, v / twice_real


def _times(left: Parts, right: Parts) -> Parts:
    return left[0] * right[0] - left[1] * right[1], left[0] * right[1] + left[1] * right[0]


def _squared_modulus(u: Expr, v: Expr) -> Expr:
    value = u**2 + v**2
    if value.has(sympy.Float):
        return value
    converter = Converter([value])
    return factored_expression(converter.domain, *converter.fraction(value))


_ADDITION_THEOREMS: dict[Any, Callable[[Expr, Expr], Parts]] = {
    sympy.exp: lambda u, v: (sympy.exp(u) * sympy.cos(v), sympy.exp(u) * sympy.sin(v)),
    sympy.cos: lambda u, v: (sympy.cos(u) * sympy.cosh(v), -sympy.sin(u) * sympy.sinh(v)),
    sympy.sin: lambda u, v: (sympy.sin(u) * sympy.cosh(v), sympy.cos(u) * sympy.sinh(v)),
    sympy.cosh: lambda u, v: (sympy.cosh(u) * sympy.cos(v), sympy.sinh(u) * sympy.sin(v)),
    sympy.sinh: lambda u, v: (sympy.sinh(u) * sympy.cos(v), sympy.cosh(u) * sympy.sin(v)),
}
