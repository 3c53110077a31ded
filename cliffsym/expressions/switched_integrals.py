"""The integral that is left in a solution. It keeps its variable, and evaluates across jumps and bends."""

from itertools import combinations
from typing import Any

import mpmath
import sympy
from sympy import Expr
from sympy.core.relational import Relational

STAIRCASES = (sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)

_MAX_STAIRS = 1000
_GUARD_BITS = 10


class Integral(sympy.Integral):
    """sympy's integral, but `evalf` works from switch to switch, since quadrature needs smoothness.

    It stays unevaluated where that quadrature does not converge. A substitution that brings in a symbol
    named like the variable renames the variable first.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.Integral) and self.args == other.args

    __hash__ = sympy.Integral.__hash__

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        if self._would_capture(old, new):
            return self._renamed()._subs(old, new)
        return super()._eval_subs(old, new)

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        if isinstance(rule, dict) and self not in rule and any(map(self._would_capture, rule, rule.values())):
            return self._renamed()._xreplace(rule)
        return super()._xreplace(rule)

    def _would_capture(self, old: Any, new: Any) -> bool:
        if not (isinstance(old, sympy.Basic) and isinstance(new, sympy.Basic)):
            return False
        bound = self.bound_symbols
        return new.has_free(*bound) and not old.has_free(*bound) and self.function.has(old)

    def _renamed(self) -> Expr:
        function, limits = self.function, list[sympy.Tuple]()
        for variable, *ends in self.limits:
            own = sympy.Dummy(variable.name, **variable.assumptions0) if ends else variable
            function = function.xreplace({variable: own})
            limits = [*(limit.xreplace({variable: own}) for limit in limits), sympy.Tuple(own, *ends)]
        return Integral(function, *limits)

    def _eval_evalf(self, prec: int) -> Expr | None:
        variable, *ends = self.limits[0]
        if not (switch_triggers(self.function, variable) or _stairs(self.function, variable)):
            value = sympy.Integral(*self.args).evalf(mpmath.libmp.prec_to_dps(prec) + 1)
            return None if value.has(sympy.Integral) else value
        if self.free_symbols or len(self.limits) > 1 or len(ends) < 2:
            return None
        start, stop = ends
        inside = set()
        if start.is_comparable and stop.is_comparable:
            low, high = sorted(ends)
            inside = {time for time in _switches(self.function, variable, low, high) if low < time < high}
        times = [start, *sorted(inside, reverse=bool(inside and stop < start)), stop]

        def height(time: mpmath.mpf) -> mpmath.mpf | mpmath.mpc:
            point = Expr._from_mpmath(time, prec + _GUARD_BITS)
            return self.function.subs(variable, point)._to_mpmath(prec + _GUARD_BITS)

        with mpmath.workprec(prec + _GUARD_BITS):
            try:
                area, error = mpmath.quad(
                    height, [time._to_mpmath(prec + _GUARD_BITS) for time in times], error=True
                )
            except ValueError:  # the integrand has no numerical value
                return None
            is_accurate = error <= mpmath.ldexp(max(abs(area), 1), -prec // 2)
        return Expr._from_mpmath(area, prec) if is_accurate else None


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


def _switches(value: Expr, variable: Expr, low: Expr, high: Expr) -> list[Expr]:
    """The times of those switches that sympy can list."""
    triggers = switch_triggers(value, variable)
    for height in _stairs(value, variable):
        ends = [height.subs(variable, end) for end in (low, high)]
        if all(end.is_comparable for end in ends) and max(ends) - min(ends) < _MAX_STAIRS:
            triggers += [height - level for level in range(int(min(ends)), int(max(ends)) + 1)]
    times = []
    for trigger in triggers:
        zeros = sympy.solveset(trigger, variable, sympy.Interval(low, high))
        times += list(zeros) if isinstance(zeros, sympy.FiniteSet) else []
    return [time for time in times if time.is_comparable]
