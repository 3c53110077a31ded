"""Sums, products and floats that are put together as given, where sympy would work on them first."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import Expr
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix

_WITHOUT_HOOKS = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Lambda)


def sum_in_order(terms: Sequence[Expr]) -> Expr:
    return sympy.Add._from_args(tuple(terms), True)


def product_in_order(factors: Sequence[Expr], is_commutative: bool = True) -> Expr:
    return sympy.Mul._from_args(tuple(factors), is_commutative)


def float_of(mpf: Any, bits: int) -> Expr:
    """The float for one of mpmath's tuples (sign, mantissa, exponent, bit count). A zero stays a float."""
    return sympy.Float._new(mpf, bits, zero=False)


def with_value(value: Expr, symbol: sympy.Symbol, new: Expr) -> Expr:
    """`subs` for one symbol. sympy's compares each part with its old self, leaf by leaf, at every level."""
    if not value.args:
        return new if value == symbol else value
    if type(value) not in _WITHOUT_HOOKS:
        return value._subs(symbol, new)
    parts = tuple(with_value(part, symbol, new) for part in value.args)
    return value if parts == value.args else value.func(*parts)


def as_it_is(kind: type, arguments: Iterable[Any]) -> Expr:
    """An object of the class, without what its constructor would decide."""
    return sympy.Basic.__new__(kind, *arguments)


def from_mpmath(number: Any, bits: int) -> Expr:
    return Expr._from_mpmath(number, bits)


def matrix_of(rows: dict[int, dict[int, Expr]], shape: tuple[int, int]) -> sympy.ImmutableMatrix:
    """From the entries that are not zero, which sympy's constructor would each inspect."""
    return sympy.ImmutableMatrix._fromrep(DomainMatrix(rows, shape, EXRAW))
