"""Assembles sympy sums and products without sympy's constructors.

`Add(...)` and `Mul(...)` ask every argument about its assumptions, and sort by a comparison that is
written in Python. That costs more than the whole algebraic computation. Where nothing could combine,
the same object is put together here, in the order that `order_key` gives.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from functools import cmp_to_key, lru_cache
from operator import attrgetter, eq, itemgetter
from typing import Any, TypeAlias

import sympy
import sympy.tensor.tensor  # sympy's first sum loads this, which takes as long as thirty small calls
from flint import fmpq
from sympy import Add, Basic, Expr, Mul, Pow, Rational, S
from sympy.core.basic import ordering_of_classes
from sympy.core.cache import CACHE
from sympy.core.evalf import pure_complex

# An int, or a sympy Rational where it is not whole.
Exponent: TypeAlias = Any
OrderKey: TypeAlias = tuple[Any, ...]

_RANKS = {name: rank for rank, name in enumerate(ordering_of_classes)}
# Classes whose contents Python can compare. sympy tells classes apart by their names alone.
_NUMBERS = {"Zero", "One", "Half", "NegativeOne", "Integer", "Rational", "Float"}
_TRANSPARENT = {*_NUMBERS, "Symbol", "Dummy", "Add", "Mul", "Pow", "exp", "cos", "sin", "cosh", "sinh"}
_BY_SYMPY = cmp_to_key(Basic.compare)
_SUM, _PRODUCT, _POWER = ((_RANKS[name], name) for name in ("Add", "Mul", "Pow"))
_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)

# What a factor may combine with in a product. An exponential has a mark of its own.
_NOTHING, _SURDS, _ANYTHING = range(3)

_KEY, _VALUE, _COMBINES = attrgetter("key"), attrgetter("value"), attrgetter("combines")
_FIRST = itemgetter(0)
_new = Basic.__new__
_ONE = fmpq(1)
_ONE_ARGUMENT = sympy.FiniteSet(1)


def _order_key(value: Basic) -> OrderKey:
    """A tuple that sorts as sympy sorts the arguments of a sum or a product."""
    name = type(value).__name__
    rank = _RANKS.get(name, len(_RANKS))
    if name not in _TRANSPARENT:
        return rank, name, _BY_SYMPY(value)
    parts = value._hashable_content()
    return (rank, name, len(parts), *(parts if value.is_Atom else map(order_key, parts)))


order_key = lru_cache(maxsize=4096)(_order_key)


class Power:
    """One factor of a product. `value` is base ** exponent, unless sympy would rewrite that."""

    __slots__ = ("base", "exponent", "value", "key", "base_key", "combines")

    def __init__(self, base: Expr, exponent: Exponent, base_key: OrderKey | None = None) -> None:
        if type(exponent) is not int and exponent.q == 1:
            exponent = exponent.p
        self.base, self.exponent, self.base_key = base, exponent, base_key or order_key(base)
        self.value, self.key = base, self.base_key
        if type(exponent) is not int or exponent != 1:
            key, number = _rational(exponent.numerator, exponent.denominator)
            self.value, self.key = _new(Pow, base, number), (*_POWER, 2, self.base_key, key)
            self.value.is_commutative = True
        if base.is_Symbol:
            self.combines: Hashable = _NOTHING
        elif isinstance(base, sympy.exp) or base is S.Exp1:
            self._merge_into_exponent()
        else:
            self.combines = _combines(self)

    def _merge_into_exponent(self) -> None:
        """exp(u)**2 is exp(2 u), and it combines with the exponentials of other multiples of u."""
        if self.value is not self.base:
            if type(self.exponent) is not int or self.base is S.Exp1:
                self.combines = _ANYTHING
                return
            self.value = applied(
                sympy.exp, _times_number(to_rational(fmpq(self.exponent)), self.base.args[0])
            )
            self.key = order_key(self.value)
        if isinstance(self.value, sympy.exp):
            factors = Mul.make_args(self.value.args[0])
            self.combines = "exp", *(factors[1:] if factors[0].is_Number else factors)
        else:
            self.combines = ("exp",) if self.value is S.Exp1 else _ANYTHING

    def length(self) -> int:
        """About the count of symbols, numbers and functions that it takes to write the factor."""
        return _length(self.base) + (0 if self.exponent in (1, -1) else 1)


# Equal factors are one object while they are in use, so sets of them are quick.
power = lru_cache(maxsize=4096)(Power)

Product: TypeAlias = tuple[fmpq, Collection[Power]]


def to_rational(number: fmpq) -> Rational:
    return _rational(int(number.p), int(number.q))[1]


def product_of(number: fmpq, factors: Collection[Power]) -> Expr:
    """What `Mul` makes of the number and the factors."""
    if not (factors and number):
        return to_rational(number)
    if _may_combine(factors):
        value = Mul(to_rational(number), *(Pow(factor.base, factor.exponent) for factor in factors))
        # sympy's 1 / (1 + I) is a product that its own constructor would multiply out.
        return Mul(*value.args) if value.is_Mul and len(value.args) == 2 else value
    values = [*map(_VALUE, sorted(factors, key=_KEY) if len(factors) > 1 else factors)]
    coefficient = S.One if number == _ONE else to_rational(number)
    if coefficient is S.One:
        return _joined(Mul, values) if len(values) > 1 else values[0]
    return _joined(Mul, [coefficient, *values]) if len(values) > 1 else _times_number(coefficient, values[0])


def sum_of(products: Collection[Product]) -> tuple[Expr, OrderKey | None]:
    """What `Add` makes of the products, with its order key if it was assembled here."""
    rows, shapes, constants = [], [], []
    for number, factors in products:
        key, coefficient = _rational(int(number.p), int(number.q))
        if not factors:
            constants.append((key, coefficient))
            continue
        if len(factors) == 1:
            (only,) = factors
            if only.combines == _ANYTHING or only.value.is_Add:
                break
            keys, values = [only.key], [only.value]
        elif _may_combine(factors):
            break
        else:
            ordered = sorted(factors, key=_KEY)
            keys, values = [*map(_KEY, ordered)], [*map(_VALUE, ordered)]
        shapes.append(keys)
        if coefficient is not S.One:
            rows.append(((*_PRODUCT, len(keys) + 1, key, *keys), _joined(Mul, [coefficient, *values])))
        elif len(keys) > 1:
            rows.append(((*_PRODUCT, len(keys), *keys), _joined(Mul, values)))
        else:
            rows.append((keys[0], values[0]))
    else:
        if len(constants) < 2 <= len(products) and all(map(_FIRST, products)) and _are_distinct(shapes):
            rows.sort(key=_FIRST)
            all_keys, terms = zip(*constants, *rows, strict=True)
            return _joined(Add, terms), (*_SUM, len(terms), *all_keys)
    return total([product_of(*product) for product in products]), None


def total(terms: Iterable[Expr]) -> Expr:
    """What `Add` makes of the terms."""
    flat = [part for term in terms for part in (term.args if term.is_Add else (term,)) if part is not S.Zero]
    if len(flat) < 2:
        return flat[0] if flat else S.Zero
    rows, shapes, constants = [], [], []
    for term in flat:
        if term.is_Number:
            constants.append(term)
        elif term.is_Mul:
            first, *others = term.args
            # A float is slow to hash, and seldom comes twice.
            keys = [(_order_key if first.is_Float else order_key)(first), *map(order_key, others)]
            rows.append(((*_PRODUCT, len(keys), *keys), term))
            shapes.append(keys[1:] if first.is_Number else keys)
        else:
            rows.append((order_key(term), term))
            shapes.append([rows[-1][0]])
    if len(constants) > 1 or (constants and not _is_ordinary(constants[0])) or not _are_distinct(shapes):
        return Add(*flat)
    rows.sort(key=_FIRST)
    return _joined(Add, constants + [term for _, term in rows])


@lru_cache(maxsize=256)
def applied(function: Any, argument: Expr) -> Expr:
    """What sympy's exp, cos, sin, cosh or sinh makes of the argument."""
    factors = argument.args if argument.is_Mul else (argument,)
    if function is not sympy.exp:
        first = factors[0]
        if first.is_Add or (first.is_Number and _is_negative(first)) or any(f is sympy.I for f in factors):
            return function(argument)
    if argument is S.Zero:
        return S.One if function is sympy.exp else function(argument)
    # Beside a symbol, only a multiple of pi gives a special value.
    is_scaled = any(factor.is_Symbol for factor in factors)
    if argument is S.One or (_shows_pi(argument) if is_scaled else not _is_plain(argument)):
        return function(argument)
    value = _new(function, argument)
    value.nargs = _ONE_ARGUMENT
    return value


@lru_cache(maxsize=1024)
def _rational(top: int, bottom: int) -> tuple[OrderKey, Rational]:
    if bottom == 1 and not -1 <= top <= 1:
        value = _new(sympy.Integer)
        value.p = top
    else:
        value = Rational.from_coprime_ints(top, bottom)
    name = type(value).__name__
    return (_RANKS[name], name, 2, top, bottom), value


@lru_cache(maxsize=1024)
def _length(value: Basic) -> int:
    return (not (value.is_Add or value.is_Mul or value.is_Pow)) + sum(map(_length, value.args))


def _joined(operation: type[Add] | type[Mul], arguments: Iterable[Expr]) -> Expr:
    value = _new(operation, *arguments)
    value.is_commutative = True
    return value


def _are_distinct(shapes: list[list[OrderKey]]) -> bool:
    shapes.sort()
    return not any(map(eq, shapes, shapes[1:]))


def _may_combine(factors: Collection[Power]) -> bool:
    kinds = [*filter(None, map(_COMBINES, factors))]
    return _ANYTHING in kinds or (len(kinds) > 1 and len(set(kinds)) < len(kinds))


def _combines(factor: Power) -> int:
    base, exponent, is_first = factor.base, factor.exponent, factor.value is factor.base
    if base.is_Add:
        return _NOTHING if is_first or not _is_rewritten(base, exponent) else _ANYTHING
    if base.is_Integer:
        return _SURDS if exponent is S.Half and base.p > 1 else _ANYTHING
    if base.is_Pow or base.is_Number or (base.is_Mul and type(exponent) is int):
        return _ANYTHING
    if is_first or base is S.Pi or isinstance(base, _WAVES):
        return _NOTHING
    return _NOTHING if base is not S.ImaginaryUnit and Pow(base, exponent) == factor.value else _ANYTHING


def _is_rewritten(value: Add, exponent: Exponent) -> bool:
    """sympy rewrites the reciprocal of a + b I, and its root if the modulus is rational, but no other sum."""
    parts = pure_complex(value)
    if parts is None or (type(exponent) is int and exponent != -1):
        return False
    if type(exponent) is int or not all(part.is_Rational for part in parts):
        return True
    square = sum((fmpq(part.p, part.q) ** 2 for part in parts), fmpq(0))
    return bool((square.p * square.q).is_square())


def _is_ordinary(number: Expr) -> bool:
    return bool(number.is_Rational or (number.is_Float and number._mpf_[1]))


def _is_negative(number: Expr) -> bool:
    return bool(number.p < 0 if number.is_Rational else number._mpf_[0] if number.is_Float else True)


def _shows_pi(value: Basic) -> bool:
    """Whether pi stands outside all functions and roots."""
    if value.is_Add or value.is_Mul:
        return any(map(_shows_pi, value.args))
    return (value.base if value.is_Pow else value) is S.Pi


def _is_plain(value: Expr) -> bool:
    """Whether the value is free of what gives exp and cos special values: pi, log, acos, floats."""
    if value.is_Atom:
        return bool(value.is_Symbol or value.is_Rational or value is S.ImaginaryUnit)
    return bool(value.is_Add or value.is_Mul or value.is_Pow) and all(map(_is_plain, value.args))


def _times_number(number: Rational, term: Expr) -> Expr:
    if term.is_Number:
        return number * term
    if term.is_Add:
        return total([_times_number(number, part) for part in term.args])
    factors = Mul.make_args(term)
    if factors[0].is_Rational:
        number, factors = to_rational(fmpq(number.p * factors[0].p, number.q * factors[0].q)), factors[1:]
    elif factors[0].is_Number:
        number, factors = number * factors[0], factors[1:]
    if number is S.One:
        return _joined(Mul, factors) if len(factors) > 1 else factors[0]
    return _joined(Mul, (number, *factors))


# These hold on to expressions as sympy's own caches do, so its `clear_cache` empties them too.
CACHE.extend([order_key, power, applied, _rational, _length])
