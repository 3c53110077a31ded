"""The scalar function f of f(A): its Taylor coefficients at an eigenvalue, or at a pair of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.errors import InputError, UndefinedError
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.branch_cuts import with_real_arguments
from cliffsym.expressions.conjugate_pairs import CircularParts, circular_split
from cliffsym.expressions.decaying_powers import power_part
from cliffsym.formulas.exponential_pairs import are_decaying, two_rates
from cliffsym.formulas.long_exponents import check_exponent, check_powers, long_exponents
from cliffsym.rings.oracle import is_zero, is_zero_or_refuse
from cliffsym.scalars.singularities import singular_where_zero
from cliffsym.scalars.terms import Term, applied
from cliffsym.scalars.user_values import NOT_FINITE, as_scalar

_NOT_ANALYTIC = (
    sympy.Abs, sympy.re, sympy.im, sympy.arg, sympy.sign, sympy.conjugate, sympy.floor, sympy.ceiling,
    sympy.frac, sympy.Max, sympy.Min, sympy.Piecewise, sympy.Heaviside, sympy.DiracDelta, sympy.Mod,
)  # fmt: skip
_SINGLE_VALUED = (sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sinh, sympy.cosh, sympy.tanh)

Terms = list[Term]


class PairValues(NamedTuple):
    """A value is even + J odd at mean + J radius and even - J odd at mean - J radius.

    It takes for granted that none of `nonzero` vanishes.
    """

    even: Terms
    odd: Terms
    nonzero: tuple[Expr, ...] = ()


class ScalarFunction:
    """An analytic function, as an expression in X. `given` holds all that the user put in it."""

    def __init__(self, value: Expr) -> None:
        self.value = self.given = value

    def __str__(self) -> str:
        return str(self.value.xreplace({X: sympy.Symbol("x")}))

    def changed(self, change: Callable[[Expr], Expr]) -> ScalarFunction:
        return function_from(change(self.value))

    def taylor(self, order: int) -> Expr:
        """The derivative of this order, over its factorial."""
        return _taylor(self.value, order)

    def singular_where_zero(self, order: int) -> list[Expr]:
        """The formula for this Taylor coefficient fails where one of these vanishes."""
        return [part for part in singular_where_zero(self.taylor(order)) if part.has(X)]

    def at(self, order: int, point: Term) -> Terms:
        return _terms(self._value_at(order, point.expression()))

    def around(
        self, order: int, mean: Term, radius: Term, circular: bool, are_real: bool
    ) -> PairValues | None:
        """The Taylor coefficient at mean + J radius and at mean - J radius.

        J is I if `circular`, and else 1. The result is None if it can't be written without I.
        """
        centre, half_gap = mean.expression(), radius.expression()
        if not circular:
            above, below = (
                [t.scaled(fmpq(1, 2)) for t in _terms(self._value_at(order, centre + s * half_gap))]
                for s in (1, -1)
            )
            return PairValues(above + below, above + [term.scaled(-1) for term in below])
        point = centre + sympy.I * half_gap
        if any(self._is_singular(order, z) for z in (point, centre - sympy.I * half_gap)):
            return None
        parts = circular_split(self.taylor(order), X, centre, half_gap, are_real)
        if parts is None and are_real and point.is_number:
            value = self._value_at(order, point)
            if sympy.conjugate(value) == self._value_at(order, sympy.conjugate(point)):
                parts = CircularParts(sympy.re(value), sympy.im(value))
        if parts is None or parts.even.has(*NOT_FINITE) or parts.odd.has(*NOT_FINITE):
            return None
        return PairValues(_terms(parts.even), _terms(parts.odd), parts.nonzero)

    def _is_singular(self, order: int, point: Expr) -> bool:
        return any(_is_always_zero(part.subs(X, point)) for part in self.singular_where_zero(order))

    def _value_at(self, order: int, point: Expr) -> Expr:
        if may_branch(self.value) and (shorter := _as_exponential(point)) != point:
            return sympy.expand_log(self._value_at(order, shorter))
        if not self._is_singular(order, point):
            check_powers(self.taylor(order), {X: point})
            value = self.taylor(order).subs(X, point)
            if not value.has(*NOT_FINITE):
                return with_real_arguments(value)
        return self._limit(order, point)

    def _limit(self, order: int, point: Expr) -> Expr:
        """The Taylor coefficient as a limit: at a removable singularity, or of x log(x) at 0."""
        if self._has_pole_inside(point):
            raise self._undefined(0, point)
        value = self._series_coefficient(order, point, 1)
        # sympy's series looks from one side, and so misses the branch point of sqrt(x**2) / x.
        if may_branch(self.value) and not is_zero(value - self._series_coefficient(order, point, -1)):
            raise self._undefined(order, point)
        return value

    def _has_pole_inside(self, point: Expr) -> bool:
        """An essential singularity, as exp(-1 / x**2) has, can look removable along the real axis."""
        inner = [part for call in self.value.atoms(sympy.Function) for part in call.args]
        inner += [p.exp * sympy.log(p.base) for p in self.value.atoms(sympy.Pow) if p.exp.has(X)]
        try:
            for part in inner:
                if isinstance(part, Expr) and part.has(X):
                    ScalarFunction(part)._value_at(0, point)
        except UndefinedError:
            return True
        return False

    def _series_coefficient(self, order: int, point: Expr, side: int) -> Expr:
        step = sympy.Dummy("h", positive=True)
        shifted = sympy.expand_mul(sympy.expand_multinomial(self.value.subs(X, point + side * step)))
        try:
            series = shifted.series(step, 0, order + 1).removeO()
        except (sympy.PoleError, NotImplementedError, ValueError):
            series = S.NaN
        # Any positive power of the step outweighs a power of its logarithm, so x log(x) has the limit 0.
        logarithm = sympy.Dummy("L")
        terms = sympy.Add.make_args(sympy.expand(series).subs(sympy.log(step), logarithm))
        powers = [term.as_coeff_exponent(step) for term in terms]
        needed = [
            (value, power)
            for value, power in powers
            if not ((power - order).is_positive and value.is_rational_function(logarithm))
        ]
        if any(
            value.has(step, logarithm, *NOT_FINITE) or not power.is_Integer or power < 0
            for value, power in needed
        ):
            raise self._undefined(order, point)
        return side**order * sympy.Add(*(value for value, power in needed if power == order))

    def _undefined(self, order: int, point: Expr) -> UndefinedError:
        if not order:
            return UndefinedError(
                f"{self} is not defined at the eigenvalue {point}; "
                "shift or restrict the input so that it is not one"
            )
        return UndefinedError(
            f"{self} has no primary value here: the eigenvalue {point} has a Jordan block of size "
            f"{order + 1} or more, "
            f"and derivative {order} of {self} does not exist there; "
            "shift or restrict the input to remove that block"
        )


class Exponential(ScalarFunction):
    """exp(time * X)."""

    def __init__(self, time: Expr) -> None:
        self.time = self.given = time
        self._time = Term.of(time)

    def changed(self, change: Callable[[Expr], Expr]) -> ScalarFunction:
        return Exponential(change(self.time))

    @property
    def value(self) -> Expr:
        return sympy.exp(self.time * X)

    def taylor(self, order: int) -> Expr:
        return self.value * self.time**order / math.factorial(order)

    def singular_where_zero(self, order: int) -> list[Expr]:
        return []

    def at(self, order: int, point: Term) -> Terms:
        mode = self._mode(sympy.exp, point) if point.number else Term()
        return [(self._time**order).scaled(fmpq(1, math.factorial(order))) * mode if order else mode]

    def around(self, order: int, mean: Term, radius: Term, circular: bool, are_real: bool) -> PairValues:
        if not circular and are_decaying(mean * self._time, radius * self._time):
            # In exp times cosh, the first underflows and the second overflows long before the product does.
            slow, fast = (self.at(order, rate)[0].scaled(fmpq(1, 2)) for rate in two_rates(mean, radius))
            return PairValues([slow, fast], [slow, fast.scaled(-1)])
        (growth,) = self.at(order, mean)
        even, odd = (sympy.cos, sympy.sin) if circular else (sympy.cosh, sympy.sinh)
        return PairValues([growth * self._mode(even, radius)], [growth * self._mode(odd, radius)])

    def _mode(self, function: Any, rate: Term) -> Term:
        argument = (rate * self._time).expression()
        if function is sympy.exp:
            check_exponent(argument)
        return Term.of(applied(function, argument))


class SymbolicPower(ScalarFunction):
    """X ** exponent, which at 0 has a derivative only for some exponents."""

    def __init__(self, exponent: Expr) -> None:
        super().__init__(X**exponent)
        self.exponent = exponent

    def taylor(self, order: int) -> Expr:
        return self._binomial(order) * X ** (self.exponent - order)

    def _binomial(self, order: int) -> Expr:
        return sympy.Mul(*(self.exponent - k for k in range(order))) / math.factorial(order)

    def singular_where_zero(self, order: int) -> list[Expr]:
        return [X] if order else []

    def _value_at(self, order: int, point: Expr) -> Expr:
        if not _is_always_zero(point):
            return with_real_arguments(
                self._binomial(order) * power_part(_as_exponential(point), S.Zero, self.exponent - order, 0)
            )
        if self.exponent.is_negative:
            raise self._undefined(0, point)
        is_counting = self.exponent.is_integer and self.exponent.is_nonnegative
        return (sympy.KroneckerDelta if is_counting else PowerAtZero)(self.exponent, order)


class PowerAtZero(sympy.KroneckerDelta):
    """Taylor coefficient `order` of x**k at 0: sympy's delta, but nan where there is no such coefficient."""

    @classmethod
    def eval(cls, exponent: Expr, order: Expr, delta_range: Any = None) -> Expr | None:
        excess = exponent - order
        if excess.is_zero:
            return S.One
        if excess.is_extended_positive or (exponent.is_number and sympy.re(excess).is_positive):
            return S.Zero
        if exponent.is_number:
            return S.Zero if any((exponent - whole).is_zero for whole in range(int(order))) else S.NaN
        return (
            sympy.KroneckerDelta(exponent, order) if exponent.is_integer and exponent.is_nonnegative else None
        )

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        """It prints as sympy's delta, so a substitution for that is meant for it."""
        return new if type(old) is sympy.KroneckerDelta and set(old.args) == set(self.args) else None

    def _sympystr(self, printer: Any) -> str:
        return printer._print(sympy.KroneckerDelta(*self.args, evaluate=False))

    def _latex(self, printer: Any, **options: Any) -> Any:
        return printer._print_KroneckerDelta(self, **options)

    _sympyrepr = _lambdacode = _sympystr
    _pretty = _pythoncode = _numpycode = _mpmathcode = _octave = _latex


# Its name in the pickles of version 0.2.
KroneckerDelta = PowerAtZero


def function_from(value: Expr) -> ScalarFunction:
    if isinstance(value, sympy.exp) and not (time := value.exp / X).has(X):
        return Exponential(time)
    if value.is_Pow and value.base == X and not value.exp.has(X) and not value.exp.is_number:
        return SymbolicPower(value.exp)
    return ScalarFunction(value)


def as_function(function: Any) -> ScalarFunction:
    """From a sympy function, a Lambda or any callable on one sympy expression."""
    if not callable(function) or (isinstance(function, Expr) and not isinstance(function, sympy.Lambda)):
        raise InputError(
            f"{function!r} is not a function; pass one such as sympy.sin or lambda x: x*sympy.exp(x)"
        )
    try:
        value = as_scalar(function(X), "the function's value")
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"the function can't take one sympy symbol ({error}); build it from sympy's functions"
        ) from None
    for part in value.atoms(*_NOT_ANALYTIC):
        if part.has(X):
            raise InputError(
                f"{type(part).__name__} is not analytic; use spectral_decomposition to apply it by eigenvalue"
            )
    is_fraction = value.is_rational_function(X) and not value.is_polynomial(X)
    return function_from(sympy.cancel(value) if is_fraction and not long_exponents(value) else value)


def _as_exponential(point: Expr) -> Expr:
    """cosh(a) + sinh(a) as exp(a), whose logarithm and powers are short."""
    if not (point.has(sympy.cosh) and point.has(sympy.sinh)):
        return point
    calls = point.atoms(sympy.cosh, sympy.sinh)
    written = sympy.expand_mul(point.xreplace({call: call.rewrite(sympy.exp) for call in calls}))
    return point if written.is_Add else written


def _is_always_zero(value: Expr) -> bool:
    """With symbols, an undecided value becomes a condition of the answer. A constant can't."""
    return is_zero_or_refuse(value) if value.is_number else bool(is_zero(value))


@lru_cache(maxsize=128)
def _taylor(value: Expr, order: int) -> Expr:
    return _taylor(value, order - 1).diff(X) / order if order else value


def may_branch(value: Expr) -> bool:
    """Whether the function of X may have a branch cut."""
    return not all(
        part.exp.is_Integer if part.is_Pow else isinstance(part, _SINGLE_VALUED)
        for part in value.atoms(sympy.Pow, sympy.Function)
        if part.has(X)
    )


def _terms(value: Expr) -> Terms:
    return [Term.of(term) for term in sympy.Add.make_args(value) if term != 0]


def power_function(exponent: Expr) -> ScalarFunction:
    return function_from(X**exponent)


LOG = ScalarFunction(sympy.log(X))
SQRT = ScalarFunction(sympy.sqrt(X))
