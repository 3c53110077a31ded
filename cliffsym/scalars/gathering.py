"""Writes a sum of terms the way a textbook would: shared factors once."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import sympy
from flint import fmpq, fmpz
from sympy import Expr, S

from cliffsym.scalars.terms import Term
from cliffsym.sympy_internals.assembly import Power, power, product_of, sum_of

IsMode = Callable[[Expr], bool]
_Factors: TypeAlias = frozenset[Power]
_Product: TypeAlias = tuple[fmpq, _Factors]

_ONE, _ZERO = fmpq(1), fmpz(0)
_SHORT_DENOMINATOR = 12


def gathered(terms: Sequence[Term], is_mode: IsMode) -> Expr:
    """The sum. `is_mode` tells the function's values, such as exp(t) and cos(t), from coefficients."""
    if len(terms) < 2:
        return terms[0].expression() if terms else S.Zero
    like: dict[_Factors, fmpq] = {}
    for term in terms:
        factors = frozenset(map(power, term.powers, term.powers.values()))
        like[factors] = like[factors] + term.number if factors in like else term.number
    products = [(number, factors) for factors, number in like.items() if number]
    if len(products) < 2:
        return product_of(*products[0]) if products else S.Zero
    bases = [factor.base_key if factor.base.is_Symbol else factor for _, own in products for factor in own]
    if len(set(bases)) == len(bases):
        return sum_of(products)[0]
    shared, bracket = _taken_apart(products, is_mode)
    return product_of(*_bracketed(shared, bracket)) if shared[1] else sum_of(bracket)[0]


def is_exponential(base: Expr) -> bool:
    return isinstance(base, sympy.exp) or base is S.Exp1


def _taken_apart(products: list[_Product], is_mode: IsMode) -> tuple[_Product, list[_Product]]:
    """The shared factor, and the terms of the bracket beside it."""
    shared, products = _without_shared_factor(products)
    bracket = []
    for factor in _worth_sharing(products, is_mode) if len(products) > 2 else ():
        group = [product for product in products if factor in product[1]]
        if len(group) > 1:
            products = [product for product in products if factor not in product[1]]
            bracket.append(_bracketed(*_taken_apart(group, is_mode)))
    return shared, bracket + products


def _bracketed(shared: _Product, bracket: list[_Product]) -> _Product:
    (number, factors), (value, key) = shared, sum_of(bracket)
    if key is not None and all(factor.base_key != key for factor in factors):
        return number, factors | {Power(value, 1, key)}
    number, joined = (Term(number, {f.base: f.exponent for f in factors}) * Term.of(value)).product()
    return number, frozenset(joined)


def _worth_sharing(products: list[_Product], is_mode: IsMode) -> list[Power]:
    """The factors that several terms hold, exponentials first, and then by what sharing them saves."""
    counts: dict[Power, int] = {}
    for _, factors in products:
        for factor in factors:
            counts[factor] = counts.get(factor, 0) + 1
    repeated = [
        factor for factor, count in counts.items() if count > 1 and (count > 2 or not _is_gap(factor))
    ]

    def rank(factor: Power) -> tuple[object, ...]:
        is_growth = is_exponential(factor.base) and is_mode(factor.base)
        return is_growth, (counts[factor] - 1) * factor.length(), factor.key

    return sorted(repeated, key=rank, reverse=True) if len(repeated) > 1 else repeated


def _is_gap(factor: Power) -> bool:
    """A short denominator such as a - b. Two terms share each gap, and read best as they are."""
    return (
        factor.exponent == -1 and factor.base.is_Add and len(factor.base.args) == 2 and factor.length() <= 4
    )


def _without_shared_factor(products: list[_Product]) -> tuple[_Product, list[_Product]]:
    first, *others = (factors for _, factors in products)
    shared = first.intersection(*others)
    rests = [first - shared, *(factors - shared for factors in others)] if shared else [first, *others]
    for factor in rests[0]:
        if factor.base.is_Symbol and (found := _powers_of(factor, rests)):
            lowest = min(found, key=lambda own: abs(own.exponent))
            shared |= {lowest}
            rests = [
                rest - {own}
                if own.exponent == lowest.exponent
                else rest - {own} | {power(own.base, own.exponent - lowest.exponent)}
                for rest, own in zip(rests, found, strict=True)
            ]
    if not shared:
        return (_ONE, shared), products
    numbers = [number for number, _ in products]
    number = _shared_number(numbers)
    return (number, shared), [(own / number, rest) for own, rest in zip(numbers, rests, strict=True)]


def _shared_number(numbers: list[fmpq]) -> fmpq:
    """The sign if all are negative, times the size or the denominator if that leaves short numbers."""
    size = abs(numbers[0])
    if any(abs(number) != size for number in numbers):
        denominators = [int(number.q) for number in numbers]
        common = math.lcm(*denominators)
        is_short = common <= _SHORT_DENOMINATOR or common == min(denominators)
        size = reduce(fmpq.gcd, numbers) if is_short and min(denominators) > 1 else _ONE
    return size if any(number.p > _ZERO for number in numbers) else -size


def _powers_of(factor: Power, products: list[_Factors]) -> list[Power]:
    """The power of the same base in each product, if all have one on the same side of the fraction bar."""
    found, is_above = [], factor.exponent.numerator > 0
    for factors in products:
        for other in factors:
            if other.base_key == factor.base_key and (other.exponent.numerator > 0) == is_above:
                found.append(other)
                break
        else:
            return []
    return found
