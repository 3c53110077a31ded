"""How large an input may be, and sympy arithmetic that stays within those bounds.

sympy evaluates as it builds, so each check comes before the operation that would be slow.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy

from cliffsym.errors import InputError

MAX_MATRIX_SIZE = 256
MAX_FILE_BYTES = 4_000_000
MAX_EXPRESSION_LENGTH = 100_000
MAX_NESTING = 40
MAX_FUNCTION_NESTING = 6
MAX_DIGITS = 1000
MAX_RADICAND_DIGITS = 100
MAX_EXPONENT = 1000
MAX_SPECIAL_ARGUMENT = 400
MAX_TERMS = 100_000
MAX_ARGUMENT_TERMS = 200

TOO_MANY_DIGITS = f"a number has more than {MAX_DIGITS} digits; rescale it or use a parameter"
_NOT_FINITE = "the value is infinite or undefined (as in a division by zero); give a finite one"
_LARGE_EXPONENT = f"an exponent is past the limit of {MAX_EXPONENT}; use a parameter"
_BATCH = 6


def combine(operation: Callable[..., sympy.Expr], operands: Sequence[sympy.Expr]) -> sympy.Expr:
    """A sum or an ordered product, a few operands at a time so that no number grows unchecked."""
    while len(operands) > 1:
        batches = (operands[start : start + _BATCH] for start in range(0, len(operands), _BATCH))
        operands = [checked(operation(*batch)) for batch in batches]
    return operands[0]


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """base**exponent, if it is within the limits."""
    if base is sympy.E:
        return call(sympy.exp, [exponent])
    if isinstance(base, sympy.exp):
        _check_logarithms(base.exp * exponent)
    if not exponent.is_Integer:
        _check_arguments([base, exponent])
    _check_power(base, exponent)
    return checked(base**exponent)


def call(function: Callable[..., sympy.Expr], arguments: Sequence[sympy.Expr]) -> sympy.Expr:
    """function(*arguments), if it is within the limits."""
    _check_arguments(arguments)
    if function is sympy.exp:
        _check_logarithms(arguments[0])
    value = function(*arguments)
    if value.is_number and not value.is_Rational and value.evalf(3).is_finite:
        for part in value.evalf(3).atoms(sympy.Float):
            checked(part)
    return checked(value)


def check_special_arguments(arguments: Sequence[sympy.Expr]) -> None:
    """Factorials and Bessel functions cost time in proportion to their argument."""
    if any(argument.is_number and _size(argument) > MAX_SPECIAL_ARGUMENT for argument in arguments):
        raise InputError(f"an argument is past the limit of {MAX_SPECIAL_ARGUMENT}; use a parameter")


@lru_cache(maxsize=4096)
def checked(value: sympy.Expr) -> sympy.Expr:
    """The value itself, if all its parts are finite and within the limits."""
    if value in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or isinstance(value, sympy.AccumBounds):
        raise InputError(_NOT_FINITE)
    if value.is_Number and _digits(value) > MAX_DIGITS:
        raise InputError(TOO_MANY_DIGITS)
    for part in value.args:
        checked(part)
    if value.is_Pow:
        _check_power(*value.args)
    if _terms(value) > MAX_TERMS:
        raise InputError(f"it expands to more than {MAX_TERMS} terms; name a part with a parameter")
    return value


def _check_power(base: sympy.Expr, exponent: sympy.Expr) -> None:
    if exponent is sympy.S.NegativeOne:
        return
    size = _size(exponent)
    digits = max(map(_digits, base.atoms(sympy.Number)), default=0.0)
    if digits and digits * size > MAX_DIGITS:
        raise InputError(TOO_MANY_DIGITS)
    if size > MAX_EXPONENT and not base.is_Number:
        raise InputError(_LARGE_EXPONENT)
    if digits and not exponent.is_Integer:
        if digits > MAX_RADICAND_DIGITS and base.atoms(sympy.Rational) and not base.is_Float:
            raise InputError(f"a root of more than {MAX_RADICAND_DIGITS} digits; write it as a decimal")
        if exponent.is_Rational and exponent.q > MAX_EXPONENT:
            raise InputError(f"a root of order past {MAX_EXPONENT}; write the exponent as a decimal")


def _check_logarithms(exponent: sympy.Expr) -> None:
    """sympy turns exp(n*log(b)) into b**n."""
    for term in sympy.Add.make_args(exponent):
        for logarithm in term.atoms(sympy.log):
            _check_power(logarithm.args[0], term.xreplace({logarithm: sympy.S.One}))


def _check_arguments(arguments: Sequence[sympy.Expr]) -> None:
    """sympy expands an argument, level by level, to find its sign and its real part."""
    if any(_function_depth(argument) >= MAX_FUNCTION_NESTING for argument in arguments):
        raise InputError(f"functions and roots nest more than {MAX_FUNCTION_NESTING} deep; use a parameter")
    if any(_terms(argument) > MAX_ARGUMENT_TERMS for argument in arguments):
        raise InputError(f"an argument expands to more than {MAX_ARGUMENT_TERMS} terms; use a parameter")


def _digits(number: sympy.Expr) -> float:
    """The decimal digits in a fraction's longer part, or between a float's point and first digit."""
    if number.is_Rational:
        return math.log10(max(abs(number.p), number.q))
    _, _, exponent, bits = number._mpf_
    return min(abs(exponent + bits), 10**9) * math.log10(2)


def _size(value: sympy.Expr) -> float:
    """The absolute value of a constant, or else the largest number in the expression."""
    if value.is_number and (estimate := abs(value.evalf(5))).is_Number:
        return float(estimate)
    return max((abs(float(number)) for number in value.atoms(sympy.Number)), default=1.0)


@lru_cache(maxsize=4096)
def _terms(value: sympy.Expr) -> int:
    """An upper bound on the number of terms after expansion."""
    counts = [_terms(part) for part in value.args]
    if value.is_Add:
        return sum(counts)
    if value.is_Mul:
        return math.prod(counts)
    if value.is_Pow and value.exp.is_Rational and counts[0] > 1:
        degree = abs(value.exp.p) // value.exp.q
        return math.comb(counts[0] + degree - 1, degree)
    return 1


@lru_cache(maxsize=4096)
def _function_depth(value: sympy.Expr) -> int:
    is_function = value.is_Function or (value.is_Pow and not value.exp.is_Integer)
    return bool(is_function) + max(map(_function_depth, value.args), default=0)
