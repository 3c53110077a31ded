"""A sum of exponentials that is kept as its Laplace transform, so that it divides by no gap between roots."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
import sympy
from flint import acb
from sympy import Expr, Lambda, S

from cliffsym.errors import InputError
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.laplace.fraction_code import enclosed_sum
from cliffsym.expressions.laplace.transforms import (
    degree_of,
    factors_of,
    proper_fraction,
    unexpanded_coefficients,
)
from cliffsym.expressions.modes import exponential_terms
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.balls import approximate, ball
from cliffsym.scalars.user_values import NOT_FINITE, exact, float_digits
from cliffsym.sympy_internals.binders import Put, also_from_args
from cliffsym.sympy_internals.constructor_hook import HookedOperation

_EXP = Lambda(X, sympy.exp(X))
_MOST_JOINED_ROOTS = 16


class SumOfModes(SumOfResidues):
    """The base of `UniformSum`: its calculus, its numerical value and its printed forms."""

    @also_from_args
    def __new__(cls, top: Any, bottom: Any, variable: Expr, time: Any) -> Any:
        top, bottom, time = (sympy.sympify(part, strict=True) for part in (top, bottom, time))
        if not getattr(variable, "is_Symbol", False) or variable in time.free_symbols:
            raise InputError(f"the variable {variable} must be a symbol that the time does not hold")
        if bottom == 0 or isinstance(time, NOT_FINITE) or top.has(*NOT_FINITE) or bottom.has(*NOT_FINITE):
            return S.NaN
        if top == 0 or not bottom.has(variable):
            return S.Zero
        if (plain := _single_term(top, bottom, variable, time)) is not None:
            return plain
        total = Expr.__new__(cls, top, bottom, variable, time)
        if total.is_number and (digits := float_digits([top, bottom, time])):
            return total._eval_evalf(mpmath.libmp.dps_to_prec(digits))
        return total

    @classmethod
    def reduced(cls, top: Expr, bottom: Expr, variable: Expr, time: Expr) -> Expr:
        """The sum with its fraction in lowest terms."""
        return cls(*proper_fraction(top, bottom, variable), variable, time)

    @property
    def top(self) -> Expr:
        return self.given[0]

    @property
    def bottom(self) -> Expr:
        return self.given[1]

    @property
    def variable(self) -> Expr:
        return self.given[2]

    @property
    def time(self) -> Expr:
        return self.given[3]

    @property
    def parts(self) -> tuple[Any, ...]:
        return _EXP, self.time, self.top, self.bottom, self.variable

    @property
    def bound(self) -> tuple[Expr, ...]:
        return (self.variable,)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(sympy.core.function.AppliedUndef)

    def _of_exponential(self, top: Expr, bottom: Expr, time: Expr) -> Expr:
        return self.reduced(top, bottom, self.variable, time)

    def at_special_values(self, given: Mapping[Expr, Expr], put: Put) -> Expr | None:
        """Rounded coefficients would move close roots far, so floats enter as the decimals that they show.

        The time gets a factor 1.0, by which the sum still turns into a float with the last value.
        """
        if not any(new.has(sympy.Float) for new in given.values()):
            return super().at_special_values(given, put)
        values = {old: exact(new) for old, new in given.items()}
        top, bottom, time = (put(part, values) for part in (self.top, self.bottom, self.time))
        if (top, bottom, time) == (self.top, self.bottom, self.time):
            return self
        digits = float_digits([*given.values(), self.time])
        total = type(self)(top, bottom, self.variable, exact(time))
        if total.is_number or not isinstance(total, SumOfModes):
            return sympy.nfloat(total, digits, exponent=False) if total.free_symbols else total.evalf(digits)
        return type(self)(top, bottom, self.variable, time * sympy.Float(1, digits))

    def _eval_derivative(self, symbol: Expr) -> Expr:
        top, bottom = self._derivative_of_fraction(symbol, exact(self.time))
        return self.reduced(top, bottom, self.variable, self.time)

    def _eval_evalf(self, prec: int) -> Any:
        return approximate(lambda: ball(self), prec) if self.is_number else None

    def own_ball(self, known: dict[Expr, acb]) -> acb:
        def enclosed(polynomial: Expr) -> list[acb]:
            return [ball(c, known) for c in reversed(unexpanded_coefficients(polynomial, self.variable))]

        constant, powers = factors_of(self.bottom, self.variable)
        factors = [(enclosed(base), count) for base, count in powers.items()]
        return enclosed_sum(factors, enclosed(self.top), ball(self.time, known)) / ball(constant, known)

    def _eval_conjugate(self) -> Expr | None:
        stand_in = sympy.Dummy(real=True)
        top, bottom = (
            sympy.conjugate(part.xreplace({self.variable: stand_in})).xreplace({stand_in: self.variable})
            for part in (self.top, self.bottom)
        )
        if any(part.has(self.variable) for part in sympy.Tuple(top, bottom).atoms(sympy.conjugate)):
            return None
        return type(self)(top, bottom, self.variable, sympy.conjugate(self.time))

    def _eval_is_extended_real(self) -> bool | None:
        constant, powers = factors_of(self.bottom, self.variable)
        numbers = (c for part in (self.top, *powers) for c in unexpanded_coefficients(part, self.variable))
        if any(map(is_complex, self.given)):
            return None
        return all(value.is_real for value in (constant, self.time, *numbers)) or None

    def as_real_imag(self, deep: bool = True, **hints: Any) -> tuple[Expr, Expr] | None:
        return (self, S.Zero) if self.is_extended_real else super().as_real_imag(deep, **hints)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        top, bottom, r, time = map(printer._print, self.given)
        text = rf"\mathcal{{L}}^{{-1}}_{{{r}}}\left[\frac{{{top}}}{{{bottom}}}\right]\left({time}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class JoinableSum(HookedOperation, sympy.Add, operand=SumOfModes):
    """A sum with a uniform sum among its terms, which `simplify` joins."""

    __slots__ = ()

    @classmethod
    def applies_to(cls, parts: Sequence[Expr]) -> bool:
        return any(isinstance(part, SumOfModes) for part in parts)

    def _eval_simplify(self, **options: Any) -> Expr:
        return sympy.Add(*(sympy.simplify(term, **options) for term in sympy.Add.make_args(joined(self))))


def joined(value: Expr) -> Expr:
    """The sum with one uniform sum for all its terms that are uniform sums or exponentials in the same time.

    What cancels between them then cancels exactly, in the fraction.
    """
    first = next(
        (f for term in value.args for f in sympy.Mul.make_args(term) if isinstance(f, SumOfModes)), None
    )
    for time in sympy.ordered(() if first is None else first.time.free_symbols):
        if (whole := _joined_in(value, first, time)) is not value:
            return whole
    return value


def _joined_in(value: Expr, first: Any, time: Expr) -> Expr:
    terms = [
        sympy.sift(sympy.Mul.make_args(term), lambda f: isinstance(f, SumOfModes)) for term in value.args
    ]
    r, fractions, rest = first.variable, [], []
    for term, factors in zip(value.args, terms, strict=True):
        own = (
            None
            if r in term.free_symbols
            else _transforms(factors[True], sympy.Mul(*factors[False]), time, r)
        )
        fractions += [proper_fraction(top, bottom, r) for top, bottom in own or ()]
        rest += [term] if own is None else []
    powers = [factors_of(bottom, r)[1] for _, bottom in fractions]
    common = sympy.Mul(*(f ** max(own.get(f, 0) for own in powers) for f in set().union(*powers)))
    if len(rest) >= len(terms) - 1 or degree_of(common, r) > _MOST_JOINED_ROOTS:
        return value
    top = sympy.Add(*(top * (common / bottom) for top, bottom in fractions))
    unit = sympy.Float(1, digits) if (digits := float_digits([value])) else S.One
    return sympy.Add(first.reduced(top, common, r, unit * time), *rest)


def _transforms(sums: list[Any], factor: Expr, time: Expr, r: Expr) -> list[tuple[Expr, Expr]] | None:
    """The Laplace transform of the product, as a list of fractions."""
    if factor.has(SumOfModes):
        return None
    if not sums:
        weights = exponential_terms(factor, time) or []
        return [(c * math.factorial(n), (r - rate) ** (n + 1)) for c, n, rate in weights] or None
    total, *others = sums
    if others or total.variable != r or not total.is_time(time):
        return None
    origin, fractions = total.weighted_fractions(time, factor) or (None, None)
    return fractions if origin == 0 else None


def _single_term(top: Expr, bottom: Expr, variable: Expr, time: Expr) -> Expr | None:
    """The plain formula at the time 0, and where it is c t**k exp(a t), in which nothing cancels."""
    if time.is_Number and time.is_zero:
        top, bottom = proper_fraction(top, bottom, variable) if top.has(variable) else (top, bottom)
        constant, powers = factors_of(bottom, variable)
        leading = constant * sympy.Mul(
            *(unexpanded_coefficients(f, variable)[-1] ** n for f, n in powers.items())
        )
        numerators = unexpanded_coefficients(top, variable)
        return numerators[-1] / leading if len(numerators) == degree_of(bottom, variable) else S.Zero
    constant, powers = factors_of(bottom, variable)
    if len(powers) > 1 or top.has(sympy.Add):
        return None
    ((base, count),) = powers.items()
    offset, slope, *higher = unexpanded_coefficients(base, variable)
    if higher or (offset != 0 and top.has(variable)):
        return None
    *cancelled, coefficient = unexpanded_coefficients(top, variable)
    if (order := count - len(cancelled) - 1) < 0:
        return S.Zero
    weight = coefficient / (constant * slope**count * math.factorial(order))
    return weight * time**order * sympy.exp(-offset / slope * time)
