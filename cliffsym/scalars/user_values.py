"""Turns what a user passes for a scalar into a sympy expression, and floats into exact numbers."""

import decimal
import fractions
import numbers
from collections.abc import Iterable
from typing import Any, TypeAlias

import mpmath
import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.sympy_internals.attributes import bits_of
from cliffsym.sympy_internals.constructors import from_mpmath, product_in_order, sum_in_order
from cliffsym.syntax.parser import Names, parse_expression

# A number, a sympy expression, or a formula as text.
Scalar: TypeAlias = Expr | complex | fractions.Fraction | decimal.Decimal | str

# The classes of nan, the infinities, and the range that sympy gives for sin(oo).
NOT_FINITE = (*map(type, (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)), sympy.AccumBounds)

_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow)
_FINITE_ATOMS = (sympy.Rational, sympy.Symbol, sympy.Float)
_DOUBLE_DIGITS = 15
_DOUBLE_BITS = 53


def as_scalar(value: Any, place: str = "the value", names: Names | None = None) -> Expr:
    """A finite, commuting expression. `place` says where the value stands, for the error."""
    scalar = as_expression(value, place, names)
    if not (scalar.is_Number or scalar.is_commutative):
        raise InputError(f"{place} ({scalar}) does not commute; use ordinary symbols, or a QuaternionMatrix")
    return scalar


def as_expression(value: Any, place: str, names: Names | None = None) -> Expr:
    """A finite expression, which need not commute."""
    if type(value) is int:
        return sympy.Integer(value)
    if isinstance(value, _FINITE_ATOMS):
        return value
    try:
        scalar = parse_expression(value, names) if isinstance(value, str) else _from_number(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if (
        not isinstance(scalar, Expr)
        or scalar.is_Matrix
        or isinstance(scalar, sympy.Quaternion | sympy.Lambda)
    ):
        raise InputError(f"{place} is a {type(value).__name__}; give a number, a sympy expression or text")
    if _is_infinite(scalar):
        raise InputError(f"{place} ({scalar}) is not finite; give a finite value")
    return scalar


def is_scalar(value: Any) -> bool:
    """Whether an operator should treat its other operand as a scalar."""
    if isinstance(value, Expr):
        return not (value.is_Matrix or isinstance(value, sympy.Quaternion))
    return isinstance(value, numbers.Number)


def is_literal_zero(value: Expr) -> bool:
    """0 or 0.0, without asking sympy's assumptions about a whole expression."""
    return bool(value.p == 0 if value.is_Rational else value.is_Float and not value._mpf_[1])


def names_in(values: Iterable[Any]) -> Names:
    """Lets text beside these values name their symbols, whatever assumptions those carry."""
    values = list(values)
    symbols: dict[str, Any] = {}

    def named(name: str) -> Any:
        while values:
            value = values.pop()
            for symbol in value.free_symbols if isinstance(value, sympy.Basic) else ():
                symbols.setdefault(str(symbol), symbol)
        return symbols.get(name)

    return named


def float_digits(values: Iterable[Expr]) -> int | None:
    """The digits that the most precise float carries; None if all is exact."""
    bits = [bits_of(number) for number in _floats(values)]
    return max(_DOUBLE_DIGITS, mpmath.libmp.prec_to_dps(max(bits))) if bits else None


def exact(value: Any) -> Any:
    """The value with each float read as the decimal that was typed."""
    if isinstance(value, sympy.Float):
        return _typed_decimal(value)
    return value.xreplace({f: _typed_decimal(f) for f in _floats([value])})


def _floats(values: Iterable[Any]) -> list[sympy.Float]:
    found, pending = [], list(values)
    for value in pending:
        if isinstance(value, _ARITHMETIC):
            pending += value.args
        elif isinstance(value, sympy.Float):
            found.append(value)
        elif not isinstance(value, sympy.Atom):
            found += value.atoms(sympy.Float)
    return found


def _is_infinite(value: Any) -> bool:
    if isinstance(value, _ARITHMETIC):
        return any(map(_is_infinite, value.args))
    if isinstance(value, _FINITE_ATOMS):
        return False
    if isinstance(value, sympy.Integral | sympy.Sum | sympy.Product | sympy.Limit):
        return False
    return isinstance(value, (*NOT_FINITE, sympy.Order)) or any(map(_is_infinite, value.args))


def _typed_decimal(number: sympy.Float) -> sympy.Rational:
    """The shortest decimal that rounds to the float."""
    is_double = bits_of(number) == _DOUBLE_BITS and abs(number._mpf_[2] + number._mpf_[3]) < 990
    text = repr(mpmath.libmp.to_float(number._mpf_)) if is_double else float_text(number)
    return sympy.Rational.from_coprime_ints(*decimal.Decimal(text).as_integer_ratio())


def float_text(number: sympy.Float) -> str:
    """The shortest decimal that gives the float back at its own precision."""
    digits = mpmath.libmp.prec_to_dps(bits_of(number))
    for count in range(max(1, digits), digits + 4):
        text = mpmath.libmp.to_str(number._mpf_, count)
        if mpmath.libmp.from_str(text, bits_of(number), "n") == number._mpf_:
            break
    return text


def _from_number(value: Any) -> Any:
    if isinstance(value, sympy.Poly):
        return value.as_expr()
    if isinstance(value, sympy.Basic | bool):
        return value
    if isinstance(value, numbers.Integral):
        return sympy.Integer(int(value))
    if isinstance(value, fractions.Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, mpmath.mpf | mpmath.mpc):
        return from_mpmath(value, mpmath.mp.prec)
    if isinstance(value, float):
        return sympy.Float(value) if value else S.Zero
    if isinstance(value, numbers.Real | decimal.Decimal):
        # str gives the digits as typed, also for NumPy's float32.
        typed = decimal.Decimal(str(value))
        digits = max(_DOUBLE_DIGITS, len(typed.as_tuple().digits))
        return sympy.Float(str(typed), digits) if typed.is_finite() else S.NaN
    if isinstance(value, numbers.Complex):
        real, imaginary = _from_number(value.real), _from_number(value.imag)
        if real.is_Float and imaginary.is_Float and real and imaginary:
            return sum_in_order((real, product_in_order((imaginary, S.ImaginaryUnit))))
        return real + S.ImaginaryUnit * imaginary
    return value
