"""sympy arithmetic that stays within the limits on input.

sympy evaluates as it builds, so each check comes before the operation that would be slow.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import sympy
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.limits import (
    MAX_ARGUMENT_DEGREE,
    MAX_ARGUMENT_TERMS,
    MAX_COMPUTED_DIGITS,
    MAX_DIGITS,
    MAX_EXPONENT,
    MAX_EXPRESSION_LENGTH,
    MAX_FUNCTION_NESTING,
    MAX_INNER_DEGREE,
    MAX_NESTING,
    MAX_RADICAND_DIGITS,
    MAX_SPECIAL_ARGUMENT,
    MAX_TERMS,
)

TOO_MANY_DIGITS = f"a number has more than {MAX_DIGITS} digits; rescale it or use a parameter"
_NOT_FINITE = "the value is infinite or undefined (as in a division by zero); give a finite one"
_LARGE_EXPONENT = f"an exponent is past the limit of {MAX_EXPONENT}; use a parameter"
_BATCH = 6
_COSTLY = (sympy.gamma, sympy.factorial, sympy.binomial, sympy.functions.special.bessel.BesselBase)
_SPLITTING = (sympy.re, sympy.im, sympy.arg)

# What ^ means between factors that don't commute. sympy would merge (a**b)**2 into a**(2*b).
Wedge = sympy.Function("wedge", commutative=False)


def combine(operation: Callable[..., sympy.Expr], operands: Sequence[sympy.Expr]) -> sympy.Expr:
    """A sum or an ordered product, a few operands at a time so that no number grows unchecked."""
    while len(operands) > 1:
        batches = (operands[start : start + _BATCH] for start in range(0, len(operands), _BATCH))
        operands = [checked(operation(*batch)) for batch in batches]
    return operands[0]


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """base**exponent, if it is within the limits."""
    if not (base.is_commutative or exponent.is_commutative):
        return Wedge(base, exponent)
    if base is sympy.E:
        return call(sympy.exp, [exponent])
    if isinstance(base, sympy.exp):
        check_logarithms(base.exp * exponent)
    if not exponent.is_Integer:
        _check_arguments([base, exponent])
    _check_power(base, exponent)
    return checked(base**exponent)


def wedge(left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
    if left.is_commutative or right.is_commutative:
        raise InputError("∧ stands between two multivectors; write * for a multiple")
    return Wedge(left, right)


def call(function: Callable[..., sympy.Expr], arguments: Sequence[sympy.Expr]) -> sympy.Expr:
    """function(*arguments), if it is within the limits."""
    _check_arguments(arguments)
    if any(argument.is_Rational and _digits(argument) > MAX_RADICAND_DIGITS for argument in arguments):
        raise InputError(
            f"a root or function of more than {MAX_RADICAND_DIGITS} digits; write it as a decimal"
        )
    if function in _SPLITTING and _terms(arguments[0], parts=2) > MAX_ARGUMENT_TERMS:
        raise InputError(f"the real part has more than {MAX_ARGUMENT_TERMS} terms; use a parameter")
    if function is sympy.exp:
        check_logarithms(arguments[0])
    value = function(*arguments)
    if value.is_number and not value.is_Rational and value.evalf(3).is_finite:
        for part in value.evalf(3).atoms(sympy.Float):
            checked(part)
    return checked(value)


def check_growth(base: sympy.Expr, exponent: sympy.Expr) -> None:
    """Refuse a power of numbers that would be too long to write out."""
    if exponent is not sympy.S.NegativeOne and max(_largest_digits(base), 0.1) * _size(exponent) > MAX_DIGITS:
        raise InputError(TOO_MANY_DIGITS)


def check_written_size(value: sympy.Expr) -> sympy.Expr:
    """The value itself, if it could have been typed. Definitions that use each other can outgrow that."""
    parts, depth = _written_size(value)
    if parts > MAX_EXPRESSION_LENGTH or depth > 2 * MAX_NESTING:
        raise InputError("written out, the definitions are too long or nest too deep; leave some of them out")
    return value


def check_values(value: sympy.Expr, values: Mapping[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """The value with the values put in, part by part, unless a number would grow past the limits."""
    if not value.args or not value.has_free(*values):
        return values.get(value, value)
    parts = [check_values(part, values) for part in value.args]
    if value.is_Pow and parts[1].is_number and parts[0] not in (0, 1, -1):
        if not parts[0].is_number:
            _check_power(*parts)
        elif max(_largest_digits(parts[0]), 0.1) * _size(parts[1]) > MAX_COMPUTED_DIGITS:
            raise InputError(f"a power has more than {MAX_COMPUTED_DIGITS} digits; choose smaller values")
    elif isinstance(value, sympy.exp):
        check_logarithms(parts[0])
    elif isinstance(value, _COSTLY):
        check_special_arguments(parts)
    return value.func(*parts) if value.is_Add or value.is_Mul or value.is_Pow or value.is_Function else value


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
    # The end of a sum, and the time of a condition, may be infinite.
    for part in () if isinstance(value, sympy.Sum | sympy.Subs | AppliedUndef) else value.args:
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
    digits = _largest_digits(base)
    if size > MAX_EXPONENT and not base.is_Number:
        raise InputError(_LARGE_EXPONENT)
    if digits and digits * size > MAX_DIGITS:
        raise InputError(TOO_MANY_DIGITS)
    if digits and not exponent.is_Integer:
        if digits > MAX_RADICAND_DIGITS and base.atoms(sympy.Rational) and not base.is_Float:
            raise InputError(f"a root of more than {MAX_RADICAND_DIGITS} digits; write it as a decimal")
        if exponent.is_Rational and exponent.q > MAX_EXPONENT:
            raise InputError(f"a root of order past {MAX_EXPONENT}; write the exponent as a decimal")


def check_logarithms(exponent: sympy.Expr) -> None:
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
    if any(_degree(argument) > MAX_ARGUMENT_DEGREE for argument in arguments):
        raise InputError(
            f"an argument of degree past {MAX_ARGUMENT_DEGREE} has too many terms in its real part; "
            "use a parameter"
        )
    for inner in (inner for argument in arguments for inner in argument.atoms(sympy.Function)):
        if _degree(inner) > MAX_INNER_DEGREE or _terms(inner.args[0], parts=2) > MAX_ARGUMENT_TERMS:
            raise InputError(
                f"a function inside a function has an argument of degree past {MAX_INNER_DEGREE}, "
                "or of too many terms; use a parameter"
            )


def _digits(number: sympy.Expr) -> float:
    """The decimal digits in a fraction's longer part, or between a float's point and first digit."""
    if number.is_Rational:
        return math.log10(max(abs(number.p), number.q))
    _, _, exponent, bits = number._mpf_
    return min(abs(exponent + bits), 10**9) * math.log10(2)


def _largest_digits(value: sympy.Expr) -> float:
    """The digits of the longest number that a power of the value would raise."""
    if value.is_Number:
        return _digits(value)
    return max(map(_largest_digits, [value.base] if value.is_Pow else value.args), default=0.0)


def _size(value: sympy.Expr) -> float:
    """The absolute value of a constant, or else the largest number in the expression."""
    if value.is_number and (estimate := abs(value.evalf(5))).is_Number:
        return float(estimate)
    return max((abs(float(number)) for number in value.atoms(sympy.Number)), default=1.0)


@lru_cache(maxsize=4096)
def _terms(value: sympy.Expr, parts: int = 1) -> int:
    """An upper bound on the number of terms after expansion, with each complex symbol as `parts` terms."""
    if value.is_Symbol and not value.is_real:
        return parts
    counts = [_terms(part, parts) for part in value.args]
    if value.is_Add:
        return sum(counts)
    if value.is_Mul:
        return math.prod(counts)
    if value.is_Pow and value.exp.is_Rational and counts[0] > 1:
        degree = abs(value.exp.p) // value.exp.q
        return math.comb(counts[0] + degree - 1, degree)
    return 1


@lru_cache(maxsize=4096)
def _written_size(value: sympy.Expr) -> tuple[int, int]:
    """The number of its parts, each as often as it occurs, and their depth."""
    sizes = [_written_size(part) for part in value.args]
    return 1 + sum(parts for parts, _ in sizes), 1 + max((depth for _, depth in sizes), default=0)


@lru_cache(maxsize=4096)
def _degree(value: sympy.Expr) -> int:
    """The highest power of any one symbol."""
    if value.is_Pow and value.exp.is_Rational:
        return _degree(value.base) * math.ceil(abs(value.exp))
    return max(map(_degree, value.args), default=int(value.is_Symbol))


@lru_cache(maxsize=4096)
def _function_depth(value: sympy.Expr) -> int:
    is_function = value.is_Function or (value.is_Pow and not value.exp.is_Integer)
    return bool(is_function) + max(map(_function_depth, value.args), default=0)
