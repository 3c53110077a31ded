"""Writes roots out, and turns exact answers into decimals without losing digits to cancellation.

A sum of exponentials in one time goes to `decimal_modes`, since its best form depends on all its terms.
"""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import mpmath
import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.errors import UndecidedError
from cliffsym.expressions.conjugate_pairs import circular_parts
from cliffsym.expressions.decaying_powers import DecayingPower, with_decaying_powers
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.expressions.single_roots import exact_roots, numerical_roots
from cliffsym.formulas.closed_form import ClosedForm
from cliffsym.formulas.decimal_modes import DecimalModes, digits_lost_between, widened
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.balls import WORKING_BITS, approximate, ball, precision, roots, to_number
from cliffsym.scalars.components import Key, Values
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term
from cliffsym.scalars.user_values import float_digits

_BITS_PER_DIGIT = math.log2(10)
_GUARD_DIGITS = 10
_GUARD_BITS = 34
_MAX_RAISES = 5
_FEWEST_WORKING_DIGITS = 15


def in_decimals(
    values: Mapping[Key, Expr], digits: int, lost: float = 0.0, time: Expr | None = None
) -> dict[Key, Expr]:
    """The values in floats, with enough further digits that sums of their terms are right to `digits`.

    `lost` is how many digits are known to cancel. `time` is the time of an exponential.
    """
    if digits < _FEWEST_WORKING_DIGITS:
        # Rounded to a few bits first, 0.57735027 would print as 0.5773.
        extra = _FEWEST_WORKING_DIGITS - digits
        longer = in_decimals(values, digits + extra, lost, time)
        return {key: _with_fewer_digits(value, extra) for key, value in longer.items()}
    time = time if time is not None and time.is_Symbol else _only_time(values.values())

    def written(loss: float) -> dict[Key, Expr]:
        wide = widened(digits, loss)
        modes = None if time is None else DecimalModes(time, digits, wide, lambda part: _decimal(part, wide))
        return {
            key: _decimal(value, digits) if value.is_number else _by_modes(value, modes, wide)
            for key, value in values.items()
        }

    results = written(lost)
    seen = max((_cancellation(value) for value in results.values() if not value.is_number), default=0.0)
    return written(seen) if widened(digits, seen) > widened(digits, lost) else results


def rounded_form(form: ClosedForm, digits: int | None, values: Values | None = None) -> Values:
    """The form's values, or other `values` for the same components, in decimals if `digits` are given."""
    values = form.values if values is None else values
    if digits is None:
        return values
    time = form.function.time if isinstance(form.function, Exponential) else None
    return in_decimals(values, digits, digits_lost_to_gaps(form.fractions), time)


def digits_lost_to_gaps(fractions: PartialFractions) -> float:
    """Close eigenvalues give terms that cancel, also in an entry whose coefficients look harmless."""
    domain = fractions.domain
    scale = Term(fractions.scale.number).expression()
    with precision(WORKING_BITS):
        found = [
            (root * ball(scale), count)
            for factor, count in zip(fractions.factors, fractions.minimal_counts(), strict=True)
            if all(map(domain.is_number, coefficients := domain.coefficients(factor)))
            for root in roots([domain.expression(c) for c in coefficients]) or ()
        ]
        return digits_lost_between(found)


def with_exact_roots(value: Expr, radicals: bool) -> Expr:
    def written(total: SumOverRoots) -> Expr:
        return sympy.Add(*(total.fun(root) for root in exact_roots(total.expr, total.variable, radicals)))

    return value.replace(lambda part: isinstance(part, SumOverRoots), written)


def _with_fewer_digits(value: Expr, fewer: int) -> Expr:
    def shortened(number: sympy.Float) -> Expr:
        digits = (float_digits([number]) or 0) - fewer
        return sympy.Float(mpmath.libmp.to_str(number._mpf_, digits), digits)

    return value.xreplace({number: shortened(number) for number in value.atoms(sympy.Float)})


def _only_time(values: Iterable[Expr]) -> Expr | None:
    """The one symbol that the exponentials hold, if there is just one."""
    exponentials = {part for value in values if not value.is_Atom for part in value.atoms(sympy.exp)}
    symbols = {symbol for part in exponentials for symbol in part.free_symbols if not symbol.is_Dummy}
    return symbols.pop() if len(symbols) == 1 else None


def _by_modes(value: Expr, modes: DecimalModes | None, digits: int) -> Expr:
    if isinstance(value, sympy.Piecewise):
        return value.func(*((_by_modes(branch, modes, digits), when) for branch, when in value.args))
    written = None if modes is None else modes.written(value)
    return _decimal(value, digits) if written is None else written


def _decimal(value: Any, digits: int) -> Expr:
    if value.is_number:
        return _number(value, digits)
    if isinstance(value, SumOverRoots):
        return (
            _real_terms(value, digits)
            if value.expr.free_symbols == {value.variable}
            else _with_body(value, digits)
        )
    if value.is_Add or value.is_Mul:
        number = value.func(*(part for part in value.args if part.is_number))
        kept = number is value.identity or (value.is_Mul and number is S.NegativeOne)
        others = (_decimal(part, digits) for part in value.args if not part.is_number)
        return value.func(number if kept else _number(number, digits), *others)
    if value.is_Pow:
        return _decimal(value.base, digits) ** (
            value.exp if value.exp.is_Rational or value.exp.is_Add else _decimal(value.exp, digits)
        )
    if isinstance(value, DecayingPower):
        return DecayingPower(*(_decimal(part, digits) for part in value.args[:2]), *value.args[2:])
    if isinstance(value, sympy.Piecewise):
        return value.func(*((_decimal(branch, digits), condition) for branch, condition in value.args))
    if not value.is_Function or len(value.args) > 1:
        return value
    return value.func(_decimal(value.args[0], digits))


def _with_body(total: SumOverRoots, digits: int) -> Expr:
    """The polynomial stays exact: rounding it would move close roots by far more than the last digit."""
    return total.with_body(_decimal(total.fun.expr, digits + _GUARD_DIGITS))


def _number(value: Expr, digits: int) -> Expr:
    if value.is_Rational:
        return value.evalf(digits)
    result = approximate(lambda: ball(value), sympy.core.evalf.dps_to_prec(digits))
    return value.evalf(digits) if result is S.NaN else result


def _real_terms(total: SumOverRoots, digits: int) -> Expr:
    """The sum written out, where its terms are no exponentials in one time: powers r**k, say.

    Each pair of conjugate roots gives real terms.
    """
    bits, variable = int(digits * _BITS_PER_DIGIT) + _GUARD_BITS, total.variable
    terms = []
    for mode, weight in _weights_by_mode(total.fun.expr, variable).items():
        can_pair = not (is_complex(weight) or is_complex(total.expr))
        for root, value in _at_roots(total.expr, weight, variable, bits):
            parts = _split_mode(mode, variable, root, digits) if can_pair and not root.is_real else None
            if parts is None:
                terms += [value * part for part in _mode_at(mode, variable, root, digits)]
            elif sympy.im(root) > 0:
                real, imaginary = value.as_real_imag()
                terms += [2 * real * part for part in parts[0]] + [-2 * imaginary * part for part in parts[1]]
    rounded = (_rounded(term, digits) for term in sympy.Add.make_args(sympy.Add(*terms)))
    return gathered([Term.of(term) for term in rounded], lambda base: not base.is_number)


def _weights_by_mode(value: Expr, variable: Expr) -> dict[Expr, Expr]:
    """The value as a sum of modes, which hold the symbols, times weights, which hold only the root."""
    if value.free_symbols <= {variable} and not value.atoms(AppliedUndef):
        return {S.One: value}
    if not (value.is_Add or value.is_Mul):
        return {value: S.One}
    result, *others = (_weights_by_mode(part, variable) for part in value.args)
    for other in others:
        if value.is_Add:
            pairs = [*result.items(), *other.items()]
        else:
            pairs = [(m * n, v * w) for m, v in result.items() for n, w in other.items()]
        result = {}
        for mode, weight in pairs:
            result[mode] = result[mode] + weight if mode in result else weight
    return result


def _at_roots(polynomial: Expr, weight: Expr, variable: Expr, bits: int) -> list[tuple[Expr, Expr]]:
    """Each root with the weight there, both right to `bits`."""
    for working_bits in (bits * 4**step for step in range(1, _MAX_RAISES)):
        with precision(working_bits):
            found = numerical_roots(polynomial, variable, working_bits) or []
            values = [ball(weight, {variable: root}) for root in found]
            if found and all(value.rel_accuracy_bits() > bits for value in [*found, *values]):
                break
    if found and all(value.is_finite() for value in values):
        return [
            (to_number(root, bits), to_number(value, bits)) for root, value in zip(found, values, strict=True)
        ]
    raise UndecidedError(f"the roots of {polynomial} coincide; use piecewise=True or .at() for these values")


@lru_cache(maxsize=1024)
def _split_mode(mode: Expr, variable: Expr, root: Expr, digits: int) -> list[tuple[Expr, ...]] | None:
    mean, radius = root.as_real_imag()
    parts = circular_parts(mode, variable, mean, abs(radius), True)
    return (
        None
        if parts is None
        else [sympy.Add.make_args(_decimal(part, digits + _GUARD_DIGITS)) for part in parts]
    )


@lru_cache(maxsize=1024)
def _mode_at(mode: Expr, variable: Expr, root: Expr, digits: int) -> tuple[Expr, ...]:
    value = _decimal(mode.xreplace({variable: root}), digits + _GUARD_DIGITS)
    return sympy.Add.make_args(with_decaying_powers(value))


def _rounded(term: Expr, digits: int) -> Expr:
    number, rest = term.as_coeff_Mul()
    return _rounded_mode(rest, digits) * (sympy.Float(number, digits) if number.is_Float else number)


@lru_cache(maxsize=1024)
def _rounded_mode(value: Expr, digits: int) -> Expr:
    return value.xreplace({number: sympy.Float(number, digits) for number in value.atoms(sympy.Float)})


def _cancellation(value: Any) -> float:
    """The digits in the largest coefficient of a sum that holds a symbol."""
    if value.is_Float:
        _, mantissa, exponent, _ = value._mpf_
        return max(0.0, math.log10(mantissa) + exponent * math.log10(2)) if mantissa else 0.0
    if value.is_Add or value.is_Mul:
        sizes = [_cancellation(part) for part in value.args]
        return max(sizes) if value.is_Add else sum(sizes)
    return (
        max(map(_cancellation, (branch for branch, _ in value.args)))
        if isinstance(value, sympy.Piecewise)
        else 0.0
    )
