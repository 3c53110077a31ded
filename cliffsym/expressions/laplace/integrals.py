"""Integrals over time of a sum of exponentials, alone or times powers and exponentials of the time.

sympy's `integrate` asks only the whole integrand whether it knows its integral, and `laplace_transform`
integrates a product. So a product that holds such a sum and its time is of a class that does know.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy
from sympy import Expr, S
from sympy.concrete.expr_with_limits import AddWithLimits

from cliffsym.errors import UndecidedError
from cliffsym.expressions.bound_variables import as_integral
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.conversion import normalized
from cliffsym.rings.hurwitz import decay_conditions
from cliffsym.scalars.user_values import exact
from cliffsym.sympy_internals.binders import Binder, Put
from cliffsym.sympy_internals.constructor_hook import HookedOperation


def are_left_of(polynomial: Expr, variable: Expr, edge: Expr) -> Any:
    """The condition that every root has a real part below that of the edge."""
    *lower, leading = unexpanded_coefficients(polynomial, variable)
    if len(lower) == 1:
        return sympy.re(edge) > sympy.re(-lower[0] / leading)
    shifted = [
        c / leading for c in unexpanded_coefficients(polynomial.subs(variable, variable + edge), variable)
    ]
    if edge.is_real and all(c.is_real for c in shifted):
        with suppress(UndecidedError):
            return sympy.And(*decay_conditions([[*map(exact, shifted)]], discrete=False))
    last = Root(polynomial, variable, len(lower) - 1)
    return sympy.re(edge) > sympy.re(last, evaluate=False)


class Integrable(Binder):
    """A sum of exponentials that sympy can integrate over time, and follow to its final value."""

    def is_time(self, symbol: Expr) -> bool:
        """Whether the symbol is in an exponent at most, so that no value of it is special."""
        raise NotImplementedError

    def antiderivative(self, time: Expr, factor: Expr = S.One) -> Expr | None:
        """One of the factor times the sum; None if it has no closed form."""
        raise NotImplementedError

    def integral_for_ever(self, time: Expr, factor: Expr) -> tuple[Expr, Any] | None:
        """The integral of the factor times the sum from 0 to infinity, and where it converges."""
        raise NotImplementedError

    def has_open_roots(self) -> bool:
        """Whether parameters decide which roots are real, so that sympy can't follow the modes one by one."""
        raise NotImplementedError

    def final_value(self, time: Expr) -> Expr:
        """The limit at infinity, where the slope provably decays; else nan."""
        slope = self.diff(time) if self.has_open_roots() and self.is_time(time) else None
        found = slope.integral_for_ever(time, S.One) if isinstance(slope, Integrable) else None
        if found is None or found[1] is not S.true:
            return S.NaN
        return normalized({0: self.subs(time, 0) + found[0]}).get(0, S.Zero)

    def at_special_values(self, values: Mapping[Expr, Expr], put: Put) -> Expr | None:
        """`limit` ends by putting in the limit of each free part, which is infinite for the time."""
        (old, new), *others = values.items()
        if others or new is not S.Infinity or not self.has_open_roots():
            return None
        time = sympy.Dummy(real=True)
        total = self.xreplace({old: time})
        return total.final_value(time) if isinstance(total, Integrable) else None

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        return _integral(self, self, S.One, limits, options)


class IntegrableProduct(HookedOperation, sympy.Mul, operand=Integrable):
    """A product of one sum and a function of its time."""

    __slots__ = ()

    @classmethod
    def applies_to(cls, parts: Sequence[Expr]) -> bool:
        sums, others = sympy.sift(parts, lambda part: isinstance(part, Integrable), binary=True)
        symbols = {symbol for part in others for symbol in part.free_symbols} if len(sums) == 1 else ()
        return any(sums[0].has(symbol) and sums[0].is_time(symbol) for symbol in symbols)

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        sums, others = sympy.sift(self.args, lambda part: isinstance(part, Integrable), binary=True)
        return _integral(self, sums[0], sympy.Mul(*others), limits, options)


def _integral(whole: Expr, total: Integrable, factor: Expr, limits: Sequence[Any], options: Any) -> Expr:
    unevaluated = AddWithLimits.__new__(sympy.Integral, whole, *limits, **options)
    (time, *ends), *others = unevaluated.limits
    if not total.is_time(time) or (len(ends) == 1 and ends[0].is_infinite):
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
