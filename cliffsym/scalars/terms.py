"""Products of sympy expressions that multiply quickly, and become sympy objects only when asked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

from flint import fmpq, fmpz
from sympy import Expr, Mul, Pow, Rational, S

from cliffsym.errors import CliffsymError
from cliffsym.sympy_internals.assembly import (
    Exponent,
    OrderKey,
    Product,
    applied,
    power,
    product_of,
    sum_of,
    to_rational,
    total,
)
from cliffsym.sympy_internals.constructors import product_in_order

__all__ = [
    "Term",
    "added",
    "applied",
    "multiple_and_primitive",
    "multiplied",
    "product",
    "surd",
    "times",
    "to_fmpq",
    "to_rational",
    "total",
    "whole",
]

_ONE = fmpq(1)
_I = S.ImaginaryUnit
# sympy looks for square factors by trial division up to 2**15, so below this it finds them all.
_LARGEST_PLAIN_RADICAND = 2**30


def to_fmpq(number: Rational) -> fmpq:
    return fmpq(number.p, number.q)


def whole(number: fmpq) -> int:
    """A number that must be whole. `int` would cut a fraction short in silence."""
    if number.q != 1:
        raise CliffsymError(
            f"{number} turned up where a whole number belongs. This is cliffsym's fault, so please report "
            "the input. Meanwhile, name the functions and roots in the entries with symbols"
        )
    return int(number.p)


class Term:
    """A rational number times powers of sympy expressions, none of them multiplied out."""

    __slots__ = ("number", "powers")

    def __init__(self, number: fmpq = _ONE, powers: Mapping[Expr, Exponent] | None = None) -> None:
        self.number = number
        self.powers: Mapping[Expr, Exponent] = powers or {}

    @classmethod
    def of(cls, value: Expr) -> Term:
        number, powers = _ONE, {}
        for factor in value.args if value.is_Mul else (value,):
            if factor.is_Rational:
                number = to_fmpq(factor)
            elif factor.is_Pow and factor.exp.is_Rational and factor.base not in powers:
                powers[factor.base] = factor.exp.p if factor.exp.q == 1 else factor.exp
            else:
                powers[factor] = powers.get(factor, 0) + 1
        return cls(number, powers)

    def __mul__(self, other: Term) -> Term:
        left, right, number = self.powers, other.powers, self.number * other.number
        if not (left and right):
            return Term(number, left or right)
        powers = {**left, **right}
        if len(powers) == len(left) + len(right):
            for base in left if len(left) < len(right) else right:
                if base.is_Rational:
                    return _with_reduced_surds(number, powers)
            return Term(number, powers)
        for base in left.keys() & right.keys():
            if merged := _sum(left[base], right[base]):
                powers[base] = merged
            else:
                del powers[base]
        return _with_reduced_surds(number, powers)

    def __pow__(self, exponent: int) -> Term:
        if exponent == 1:
            return self
        if not exponent:
            return Term()
        powers = {
            base: own * exponent if type(own) is int else _exponent(own.p * exponent, own.q)
            for base, own in self.powers.items()
        }
        return _with_reduced_surds(self.number**exponent, powers)

    def scaled(self, number: fmpq | int) -> Term:
        return Term(self.number * number, self.powers)

    def product(self) -> Product:
        return self.number, frozenset(map(power, self.powers, self.powers.values()))

    def expression(self) -> Expr:
        return product_of(self.number, [*map(power, self.powers, self.powers.values())])


def product(number: Rational, powers: Mapping[Expr, Exponent]) -> Expr:
    """What `Mul` makes of the number and the powers."""
    return Term(to_fmpq(number), powers).expression()


def times(left: Expr, right: Expr) -> Expr:
    """What `Mul` makes of the two. A float may stand at the front of the first."""
    number, *others = left.args if left.is_Mul else (left,)
    if not number.is_Float:
        return (Term.of(left) * Term.of(right)).expression()
    rest = multiplied(map(Term.of, [*others, right])).expression() if others else right
    factors = rest.args if rest.is_Mul else (rest,)
    is_plain = number._mpf_[1] and not (rest.is_Add or factors[0].is_Number)
    return product_in_order((number, *factors)) if is_plain else number * rest


def added(terms: Iterable[Term]) -> Expr:
    """What `Add` makes of the terms."""
    return sum_of([term.product() for term in terms])[0]


def multiplied(terms: Iterable[Term]) -> Term:
    """The product, in a time that grows only with the number of factors."""
    terms = list(terms)
    if len(terms) == 1:
        return terms[0]
    number, count = _ONE, 0
    powers: dict[Expr, Exponent] = {}
    for term in terms:
        number, count = number * term.number, count + len(term.powers)
        powers.update(term.powers)
    return _with_reduced_surds(number, powers) if len(powers) == count else math.prod(terms, start=Term())


def multiple_and_primitive(terms: Sequence[Term]) -> tuple[fmpq, Expr]:
    """Their sum as a number times a sum that is the same for all its rational multiples."""

    def rank(term: Term) -> tuple[bool, list[OrderKey]]:
        return not term.powers, sorted(factor.key for factor in term.product()[1])

    size = abs(reduce(fmpq.gcd, (term.number for term in terms)))
    positive = sum(term.number > 0 for term in terms)
    is_positive = min(terms, key=rank).number > 0 if 2 * positive == len(terms) else 2 * positive > len(terms)
    multiple = size if is_positive else -size
    return multiple, added(term.scaled(1 / multiple) for term in terms)


def surd(square: fmpq) -> Term:
    """The square root of a positive number, as sympy writes it."""
    whole_square, outside, inside = square.p * square.q, fmpz(1), fmpz(1)
    if whole_square.is_square():
        return Term(fmpq(whole_square.isqrt(), square.q))
    if whole_square > _LARGEST_PLAIN_RADICAND:
        return Term.of(Pow(to_rational(square), S.Half))
    for prime, count in whole_square.factor():
        outside, inside = outside * prime ** (count // 2), inside * prime ** (count % 2)
    return Term(fmpq(outside, square.q), {to_rational(fmpq(inside)): S.Half})


def _sum(first: Exponent, second: Exponent) -> Exponent:
    if type(first) is int and type(second) is int:
        return first + second
    return _exponent(
        first.numerator * second.denominator + second.numerator * first.denominator,
        first.denominator * second.denominator,
    )


def _exponent(top: int, bottom: int) -> Exponent:
    return to_rational(fmpq(top, bottom)) if top % bottom else top // bottom


def _with_reduced_surds(number: fmpq, powers: dict[Expr, Exponent]) -> Term:
    """Multiply out I and roots of numbers, so that equal terms have equal powers."""
    surds = [base for base in powers if base.is_Rational or base is _I]
    if not surds:
        return Term(number, powers)
    exponents = [powers.pop(base) for base in surds]
    radicand = 1
    for base, exponent in zip(surds, exponents, strict=True):
        if exponent.denominator > (1 if base is _I else 2) or not (base is _I or base.q == 1 < base.p):
            reduced = Term.of(Mul(*map(Pow, surds, exponents)))
            return Term(number * reduced.number, powers | dict(reduced.powers))
    for base, exponent in zip(surds, exponents, strict=True):
        if base is _I:
            number = -number if exponent % 4 > 1 else number
            if exponent % 2:
                powers[_I] = 1
            continue
        number *= fmpq(base.p) ** (exponent.numerator // exponent.denominator)
        if exponent.denominator == 2:
            shared = math.gcd(radicand, base.p)
            number, radicand = number * shared, radicand * base.p // shared**2
    if radicand > 1:
        powers[to_rational(fmpq(radicand))] = S.Half
    return Term(number, powers)
