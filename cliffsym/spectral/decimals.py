"""Writes roots out, and turns exact answers into decimals without losing digits to cancellation."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.errors import UndecidedError
from cliffsym.scalars.balls import approximate, ball, precision, roots, to_number
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term
from cliffsym.spectral.decaying_powers import DecayingPower, with_decaying_powers
from cliffsym.spectral.pairs import circular_parts
from cliffsym.spectral.partial_fractions import PartialFractions
from cliffsym.spectral.root_sums import RootSum, exact_roots
from cliffsym.spectral.symmetric import coefficients_of

_BITS_PER_DIGIT = math.log2(10)
_GUARD_DIGITS = 30
_TOLERATED_LOSS = 1.5
_MAX_RAISES = 6


def in_decimals(values: Mapping[Any, Expr], digits: int, lost: float = 0.0) -> dict[Any, Expr]:
    """The values in floats, with enough further digits that sums of their terms are right to `digits`."""
    results = {key: _decimal(value, digits) for key, value in values.items()}
    lost = max([lost, *(_cancellation(value) for value in results.values())])
    if lost <= _TOLERATED_LOSS:
        return results
    return {
        key: value if value.is_number else _decimal(values[key], digits + math.ceil(lost))
        for key, value in results.items()
    }


def digits_lost_to_gaps(fractions: PartialFractions) -> float:
    """Close eigenvalues give terms that cancel, also in an entry whose coefficients look harmless."""
    domain = fractions.domain
    scale = Term(fractions.scale.number).expression()
    lost = 0.0
    with precision(400):
        found = [
            (root * ball(scale), count)
            for factor, count in zip(fractions.factors, fractions.minimal_counts(), strict=True)
            if all(map(domain.is_number, coefficients := domain.coefficients(factor)))
            for root in roots([domain.expression(c) for c in coefficients]) or ()
        ]
        for place, (root, own) in enumerate(found):
            others = found[:place] + found[place + 1 :]
            ratios = [(max(abs(root).mid(), 1) / abs(root - z).mid(), count + own - 1) for z, count in others]
            lost = max(
                lost,
                sum(
                    n * max(0.0, float(ratio.log()) / math.log(10))
                    for ratio, n in ratios
                    if ratio.is_finite()
                ),
            )
    return lost


def with_exact_roots(value: Expr, radicals: bool) -> Expr:
    def written(total: RootSum) -> Expr:
        return sympy.Add(*(total.fun(root) for root in exact_roots(total.expr, total.variable, radicals)))

    return value.replace(lambda part: isinstance(part, RootSum), written)


def _decimal(value: Any, digits: int) -> Expr:
    if value.is_number:
        return _number(value, digits)
    if isinstance(value, RootSum):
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
        return sympy.Piecewise(
            *((_decimal(branch, digits), condition) for branch, condition in value.args), evaluate=False
        )
    if not value.is_Function or len(value.args) > 1:
        return value
    return value.func(_decimal(value.args[0], digits))


def _with_body(total: RootSum, digits: int) -> Expr:
    """The polynomial stays exact: rounding it would move close roots by far more than the last digit."""
    return total.with_body(_decimal(total.fun.expr, digits + _GUARD_DIGITS // 3))


def _number(value: Expr, digits: int) -> Expr:
    if value.is_Rational:
        return sympy.Float(value, digits) if value else value
    result = approximate(lambda: ball(value), sympy.core.evalf.dps_to_prec(digits))
    return value.evalf(digits) if result is S.NaN else result


def _real_terms(total: RootSum, digits: int) -> Expr:
    """The sum written out, at a precision that is raised until more of it changes nothing."""
    extra = _GUARD_DIGITS
    previous = None
    for _ in range(_MAX_RAISES):
        terms = _terms_at_roots(total, digits + extra)
        current = terms and [_rounded(term, digits) for term in terms]
        if current is not None and previous is not None and set(current) == set(previous):
            return gathered([Term.of(term) for term in current], lambda base: not base.is_number)
        previous, extra = current, 2 * extra
    raise UndecidedError(f"the roots of {total.expr} coincide; use piecewise=True or .at() for these values")


def _terms_at_roots(total: RootSum, digits: int) -> list[Expr] | None:
    """Each pair of conjugate roots gives real exp cos and exp sin terms."""
    coefficients, bits = coefficients_of(total.expr, total.variable), int(digits * _BITS_PER_DIGIT)
    with precision(2 * bits):
        found = roots(coefficients)
        is_real = all(ball(c).imag.is_zero() for c in coefficients)
    if found is None:
        return None
    weights: dict[Expr, Expr] = {}
    for mean, radius in (to_number(root, bits).as_real_imag() for root in found):
        parts = None
        if is_real and radius:
            parts = circular_parts(total.fun.expr, total.variable, mean, abs(radius), True)
        if parts is not None and radius < 0:
            continue
        if parts is None:
            value = with_decaying_powers(
                _decimal(_at_root(total.fun.expr, total.variable, mean + sympy.I * radius, digits), digits)
            )
        else:
            value = _decimal(2 * parts[0], digits)
        for term in sympy.Add.make_args(_distributed(value)):
            number, rest = _number_and_rest(term)
            weights[rest] = weights.get(rest, S.Zero) + _number(number, digits)
    return [weight * rest for rest, weight in _without_dust(weights, digits).items()]


def _at_root(value: Expr, variable: Expr, root: Expr, digits: int) -> Expr:
    """sympy leaves powers and quotients of complex floats unevaluated, so they are worked out here."""
    if value.free_symbols == {variable}:
        return _number(value.xreplace({variable: root}), digits)
    return (
        value.func(*(_at_root(part, variable, root, digits) for part in value.args))
        if value.has(variable)
        else value
    )


def _distributed(value: Expr) -> Expr:
    """Products of sums multiplied out, with numbers and the arguments of functions left whole."""
    if value.is_number or not (value.is_Add or value.is_Mul):
        return value
    parts = [_distributed(part) for part in value.args]
    if value.is_Add:
        return sympy.Add(*parts)
    sums = (part.args if part.is_Add and not part.is_number else (part,) for part in parts)
    return sympy.Add(*(sympy.Mul(*factors) for factors in itertools.product(*sums)))


def _number_and_rest(term: Expr) -> tuple[Expr, Expr]:
    numbers, others = sympy.sift(
        sympy.Mul.make_args(term), lambda factor: bool(factor.is_number), binary=True
    )
    return sympy.Mul(*numbers), sympy.Mul(*others)


def _without_dust(weights: dict[Expr, Expr], digits: int) -> dict[Expr, Expr]:
    """What is left of a part that is exactly zero shrinks with the precision, so it would never settle."""
    parts = {rest: weight.as_real_imag() for rest, weight in weights.items()}
    floor = max(abs(part) for pair in parts.values() for part in pair) / 10 ** (digits - 10)
    kept = {
        rest: a * int(bool(abs(a) > floor)) + sympy.I * b * int(bool(abs(b) > floor))
        for rest, (a, b) in parts.items()
    }
    return {rest: weight for rest, weight in kept.items() if not weight.is_zero}


def _rounded(value: Any, digits: int) -> Expr:
    return value.xreplace({number: sympy.Float(number, digits) for number in value.atoms(sympy.Float)})


def _cancellation(value: Any) -> float:
    """The digits in the largest coefficient of a sum that holds a symbol."""
    if value.is_Float:
        return max(0.0, float(sympy.log(abs(value))) / math.log(10)) if value else 0.0
    if value.is_Add or value.is_Mul:
        sizes = [_cancellation(part) for part in value.args]
        return max(sizes) if value.is_Add else sum(sizes)
    return (
        max(map(_cancellation, (branch for branch, _ in value.args)))
        if isinstance(value, sympy.Piecewise)
        else 0.0
    )
