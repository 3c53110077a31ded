"""The integrals and sums that are left in a solution. They are sympy's, with an `evalf` of their own."""

from itertools import combinations
from typing import Any

import sympy
from sympy import Expr, S
from sympy.concrete.expr_with_limits import AddWithLimits
from sympy.core.evalf import PrecisionExhausted, prec_to_dps
from sympy.core.relational import Relational

from cliffsym.errors import InputError
from cliffsym.expressions.programs.lambdified import integral_code
from cliffsym.expressions.quadrature import NoEnclosure, quadrature
from cliffsym.limits import MAX_TERMS
from cliffsym.scalars.balls import to_number
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.sympy_internals.binders import AvoidsCapture

STAIRCASES = (sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)

# The share of the range beside a singular end, which is left to sympy's tanh-sinh rule.
_SLIVER = sympy.Rational(1, 2**20)
# How many terms of an endless sum are added, at most, before it is left to sympy's extrapolation.
_MAX_TERMS = 512


class DefiniteIntegral(AvoidsCapture, sympy.Integral):
    """An integral whose `evalf` misses no narrow pulse and no switch, as sympy's quadrature can.

    A substitution that brings in a symbol named like the variable renames the variable first.
    """

    def __new__(cls, function: Any, *limits: Any, **options: Any) -> Any:
        if any(
            isinstance(limit, tuple | sympy.Tuple) and len(limit) == 3 and limit[1] == limit[2]
            for limit in limits
        ):
            return S.Zero
        # A sum over roots builds its own integral, which is sympy's where it knows no formula.
        found = super().__new__(cls, function, *limits, **options)
        return AddWithLimits.__new__(cls, *found.args) if type(found) is sympy.Integral else found

    def would_capture(self, old: Any, new: Any) -> bool:
        if not (isinstance(old, sympy.Basic) and isinstance(new, sympy.Basic)):
            return False
        bound = self.bound_symbols
        return new.has_free(*bound) and not old.has_free(*bound) and self.function.has(old)

    def renamed(self) -> Expr:
        function, limits = self.function, list[sympy.Tuple]()
        for variable, *ends in self.limits:
            own = sympy.Dummy(variable.name, **variable.assumptions0) if ends else variable
            function = function.xreplace({variable: own})
            limits = [*(limit.xreplace({variable: own}) for limit in limits), sympy.Tuple(own, *ends)]
        return DefiniteIntegral(function, *limits)

    def _numpycode(self, printer: Any) -> str:
        # By name, since that module needs NumPy and this one does not.
        return self._code(printer, "cliffsym.runtime.quadrature.graded_quadrature")

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, "cliffsym.runtime.precision.mpmath_quadrature")

    def _code(self, printer: Any, helper: str) -> str:
        if len(self.limits[-1]) < 3 or self.limits[-1].has(*NOT_FINITE):
            return printer._print(sympy.Integral(*self.args))
        return integral_code(self, printer, helper, switch_triggers)

    def _eval_evalf(self, prec: int) -> Expr | None:
        variable, *ends = self.limits[0]
        if self.free_symbols:
            return None
        if len(self.limits) == 1 and len(ends) == 2 and all(end.is_real for end in ends):
            try:
                if (value := self._enclosed(variable, ends[0], ends[1], prec)) is not None:
                    return value
            except NoEnclosure:
                pass
        if switch_triggers(self.function, variable) or _stairs(self.function, variable):
            return None
        return _by_sympy(sympy.Integral(*self.args), prec, strict=True)

    def _enclosed(self, variable: Expr, start: Expr, stop: Expr, prec: int) -> Expr | None:
        ends, slivers = [], []
        for end, other, side in ((start, stop, 1), (stop, start, -1)):
            near = end + (other - end) * _SLIVER
            is_singular = self.function.subs(variable, end).has(*NOT_FINITE) or any(
                power.base.subs(variable, end).is_zero and not power.exp.is_integer
                for power in self.function.atoms(sympy.Pow)
            )
            ends.append(near if is_singular else end)
            slivers += [side * sympy.Integral(self.function, (variable, end, near))] if is_singular else []
        for bits in (prec, 3 * prec):
            area = quadrature(self.function, variable, ends[0], ends[1], bits)
            if not area.is_finite():
                return None
            if area.rel_accuracy_bits() >= prec:
                break
        else:
            # What cancels this far is 0, unless the quadrature gave up.
            if not area.rad() < 2.0**-prec:
                return None
        beside = [_by_sympy(sliver, prec) for sliver in slivers]
        return None if None in beside else sympy.Add(to_number(area, prec), *beside)


class TermwiseSum(sympy.Sum):
    """A sum whose `evalf` adds up its terms. sympy's stops at the first small one, such as an old dose."""

    def _eval_evalf(self, prec: int) -> Expr | None:
        if self.free_symbols:
            return None
        *inner, (index, low, high) = self.limits
        body = TermwiseSum(self.function, *inner) if inner else self.function

        def block(first: int, stop: int) -> Expr:
            terms = (body.subs(index, low + step) for step in range(first, stop))
            return sympy.Add(*terms).evalf(prec_to_dps(prec) + 1)

        if (count := high - low + 1).is_finite and count == int(count):
            if abs(count) > MAX_TERMS:
                raise InputError(f"the sum has over {MAX_TERMS} terms to add; end it sooner, or at infinity")
            return block(0, int(count)) if count >= 0 else -block(int(count), 0)
        total, done = block(0, 8) if high is S.Infinity and low.is_finite else S.NaN, 8
        while total.is_finite and done < _MAX_TERMS:
            total, done = total + (last := block(done, 2 * done)), 2 * done
            if abs(last) < abs(total) / 2**prec:
                return total
        return _by_sympy(sympy.Sum(*self.args), prec)


def _by_sympy(value: Expr, prec: int, strict: bool = False) -> Expr | None:
    try:
        number = value.evalf(prec_to_dps(prec) + 1, strict=strict)
    except PrecisionExhausted:
        return None
    return None if number.has(sympy.Integral, sympy.Sum) else number


def switches_irregularly(value: Expr, variable: Expr) -> bool:
    """Whether the value switches anywhere but at the zeros of straight lines."""
    slopes = (trigger.diff(variable) for trigger in switch_triggers(value, variable))
    return bool(_stairs(value, variable)) or any(slope.has(variable) for slope in slopes)


def switch_triggers(value: Expr, variable: Expr) -> list[Expr]:
    """The value switches where one of these changes its sign."""
    found = [call.args[0] for call in value.atoms(sympy.Heaviside, sympy.sign, sympy.Abs)]
    found += [relation.lhs - relation.rhs for relation in value.atoms(Relational)]
    found += [a - b for call in value.atoms(sympy.Max, sympy.Min) for a, b in combinations(call.args, 2)]
    return [trigger for trigger in found if trigger.has(variable)]


def _stairs(value: Expr, variable: Expr) -> list[Expr]:
    """The value switches where one of these is a whole number."""
    found = [call.args[0] for call in value.atoms(sympy.floor, sympy.ceiling, sympy.frac)]
    found += [call.args[0] / call.args[1] for call in value.atoms(sympy.Mod)]
    return [height for height in found if height.has(variable)]
