"""The impulses that a formula has at one time, those of its differentiated jumps among them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import mul
from typing import Any

import sympy
from flint import acb
from sympy import Expr

from cliffsym.scalars.balls import is_nonzero
from cliffsym.systems.checks.expansions import Expansion, Setting
from cliffsym.systems.checks.series import NoValue, Slope, hull

# The weight of each derivative of the unit impulse.
Impulses = dict[int, acb]


class Switch:
    """Finds the impulses of formulas at one time."""

    def __init__(self, setting: Setting, before: Expansion, after: Expansion) -> None:
        self._setting, self._before, self._after = setting, before, after
        self._known: dict[Expr, Impulses] = {}

    def impulses(self, value: Expr) -> Impulses:
        if value.is_Atom or value in self._setting.point:
            return {}
        if value not in self._known:
            self._known[value] = self._found(value)
        return self._known[value]

    def _found(self, value: Any) -> Impulses:
        setting = self._setting
        if value.is_Add:
            return _sum(map(self.impulses, value.args), setting.blur)
        if value.is_Mul:
            parts = [(part, found) for part in value.args if (found := self.impulses(part))]
            return _sum(self._times(found, [f for f in value.args if f is not part]) for part, found in parts)
        if isinstance(value, sympy.DiracDelta):
            return self._of_delta(value)
        if isinstance(value, Slope):
            return self._of_derivative(value.args[0], 1)
        if isinstance(value, sympy.Derivative) and value.variables[0] == setting.t:
            return self._of_derivative(value.expr, int(value.derivative_count))
        if isinstance(value, sympy.SingularityFunction):
            return self.impulses(value.rewrite(sympy.Heaviside))
        if isinstance(value, sympy.Sum):
            left, right = self._before.terms(value), self._after.terms(value)
            return _sum(map(self.impulses, left if len(left) > len(right) else right))
        if value.func in setting.solutions:
            return self.impulses(setting.solutions[value.func])
        if isinstance(value, sympy.Piecewise):
            branches = {self._before.chosen(value), self._after.chosen(value)}
            if len(branches) == 1:
                return self.impulses(branches.pop())
        if value.has(sympy.DiracDelta) or (
            isinstance(value, sympy.Piecewise) and value.has(sympy.Derivative)
        ):
            raise NoValue
        return {}

    def _of_delta(self, delta: Any) -> Impulses:
        trigger, order = self._after.series(delta.args[0]), int(delta.args[1]) if len(delta.args) > 1 else 0
        if not trigger[0].contains(0):
            return {}
        if order and not trigger[2].is_zero():
            raise NoValue
        return {order: 1 / (abs(trigger[1]) * trigger[1] ** order)}

    def _of_derivative(self, value: Expr, order: int) -> Impulses:
        left, right, found = self._before.series(value), self._after.series(value), self.impulses(value)
        blur = self._setting.blur or 1
        for done in range(order):
            jump = (right[done] * blur - left[done]) * math.factorial(done)
            found = {0: jump} | {higher + 1: weight for higher, weight in found.items()}
        return found

    def _times(self, impulses: Impulses, factors: list[Expr]) -> Impulses:
        """By Leibniz's rule. An impulse times a jump has no one meaning."""
        left, right = (reduce(mul, map(side.series, factors)) for side in (self._before, self._after))
        smooth, terms = hull(left, right), []
        for order, weight in impulses.items():
            for lower in range(order + 1):
                if lower >= smooth.prec or (is_nonzero(weight) and not left[lower].overlaps(right[lower])):
                    raise NoValue
                terms.append(
                    {order - lower: weight * smooth[lower] * (-1) ** lower * math.perm(order, lower)}
                )
        return _sum(terms)


def _sum(parts: Iterable[Impulses], blur: acb | None = None) -> Impulses:
    total: Impulses = defaultdict(acb)
    for part in parts:
        for order, weight in part.items():
            total[order] += weight if blur is None else weight * blur
    return total
