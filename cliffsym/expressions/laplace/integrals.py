"""Integrals over time of a sum of exponentials, alone or times powers and exponentials of the time.

sympy's `integrate` asks only the whole integrand whether it knows its integral, and `laplace_transform`
integrates a product. So a product that holds such a sum and its time is of a class that does know.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S
from sympy.concrete.expr_with_limits import AddWithLimits

from cliffsym.expressions.bound_variables import as_integral
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.single_roots import Root
from cliffsym.scalars.look_alikes import LookAlike, after_construction


class Weight(NamedTuple):
    """coefficient * time**power * exp(rate * time)."""

    coefficient: Expr
    power: int
    rate: Expr

    def antiderivative(self, time: Expr) -> Expr:
        coefficient, power, rate = self
        if rate == 0:
            return coefficient * time ** (power + 1) / (power + 1)
        terms = (math.perm(power, k) * time ** (power - k) / (-rate) ** k for k in range(power + 1))
        return coefficient * sympy.Add(*terms) * sympy.exp(rate * time) / rate


def as_weights(value: Expr, time: Expr) -> list[Weight] | None:
    """The terms of the value, if it is a sum of products of powers and exponentials of the time."""
    if not value.has(time):
        return [Weight(value, 0, S.Zero)]
    if value == time:
        return [Weight(S.One, 1, S.Zero)]
    if isinstance(value, sympy.exp):
        rate = value.exp.diff(time)
        return None if rate.has(time) else [Weight(sympy.exp(value.exp.subs(time, 0)), 0, rate)]
    is_power = value.is_Pow and value.exp.is_Integer and value.exp > 0
    if not (value.is_Add or value.is_Mul or is_power):
        return None
    found = [] if value.is_Add else [Weight(S.One, 0, S.Zero)]
    for part in [value.base] * int(value.exp) if is_power else value.args:
        if (own := as_weights(part, time)) is None:
            return None
        if value.is_Add:
            found += own
        else:
            found = [Weight(c * d, m + n, a + b) for c, m, a in found for d, n, b in own]
    return found


def are_left_of(polynomial: Expr, variable: Expr, edge: Expr) -> Any:
    """The condition that every root has a real part below that of the edge."""
    *lower, leading = unexpanded_coefficients(polynomial, variable)
    if len(lower) == 1:
        return sympy.re(edge) > sympy.re(-lower[0] / leading)
    if len(lower) == 2 and edge.is_nonnegative and all((c / leading).is_positive for c in lower):
        return S.true
    last = Root(polynomial, variable, len(lower) - 1)
    return sympy.re(edge) > sympy.re(last, evaluate=False)


class Integrable(Expr):
    """A sum of exponentials that sympy can integrate over time."""

    __slots__ = ()

    def is_time(self, symbol: Expr) -> bool:
        """Whether the symbol is in an exponent at most, so that no value of it is special."""
        raise NotImplementedError

    def antiderivative(self, time: Expr, factor: Expr = S.One) -> Expr | None:
        """One of the factor times the sum; None if it has no closed form."""
        raise NotImplementedError

    def integral_for_ever(self, time: Expr, factor: Expr) -> tuple[Expr, Any] | None:
        """The integral of the factor times the sum from 0 to infinity, and where it converges."""
        raise NotImplementedError

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        return _integral(self, self, S.One, limits, options)


class Mul(LookAlike, sympy.Mul):
    """A product of one sum and a function of its time."""

    __slots__ = ()
    plain = sympy.Mul

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        sums, others = sympy.sift(self.args, lambda part: isinstance(part, Integrable), binary=True)
        return _integral(self, sums[0] if len(sums) == 1 else None, sympy.Mul(*others), limits, options)


def _integral(
    whole: Expr, total: Integrable | None, factor: Expr, limits: Sequence[Any], options: Any
) -> Expr:
    unevaluated = AddWithLimits.__new__(sympy.Integral, whole, *limits, **options)
    (time, *ends), *others = unevaluated.limits
    if total is None or not total.is_time(time) or (len(ends) == 1 and ends[0].is_infinite):
        return unevaluated
    if any(end.is_infinite for end in ends):
        found = total.integral_for_ever(time, factor) if ends[1] is S.Infinity and not others else None
        if found is None or ends[0].is_infinite or found[1] is S.false:
            return unevaluated
        before = sympy.Integral(whole, (time, 0, ends[0])) if ends[0] != 0 else S.Zero
        return as_integral(sympy.Piecewise((found[0] - before, found[1]), (unevaluated, True)))
    if (result := total.antiderivative(time, factor)) is None:
        return unevaluated
    *start, end = [result.subs(time, end) for end in ends] or [result]
    result = end - sympy.Add(*start)
    return sympy.Integral(result, *others) if others else as_integral(result)


def _as_integrable(product: Expr) -> Expr:
    sums = [part for part in product.args if isinstance(part, Integrable)]
    if not product.is_Mul or len(sums) != 1:
        return product
    symbols = {s for part in product.args if part is not sums[0] for s in part.free_symbols}
    return (
        Mul._from_args(product.args)
        if any(sums[0].has(s) and sums[0].is_time(s) for s in symbols)
        else product
    )


after_construction(Integrable, sympy.Mul, _as_integrable)
