"""The modes of a formula with their weights and rates as balls, and with its sums over roots written out."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import combinations

import flint
import sympy
from flint import acb
from sympy import Expr
from sympy.core.function import AppliedUndef

from cliffsym.expressions.modes import Mode, Modes, modes_in
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.expressions.single_roots import numerical_roots
from cliffsym.scalars.balls import ball

# Modes with numerical weights. The rate of each is its number among the `Rates`.
Weights = dict[Mode, acb]

_CONSTANT = Mode(rate=0)


class NoExponentialSum(Exception):
    """The formula is of another kind, or its rates hold parameters."""


class Rates:
    """Numbers the distinct rates, from 0 for the rate 0. Balls that overlap are one rate."""

    def __init__(self) -> None:
        self.values = [acb(0)]
        self._conjugates: dict[int, int] = {}
        self._are_near: dict[tuple[int, float], bool] = {}

    def index(self, rate: acb) -> int:
        for index, known in enumerate(self.values):
            if known.overlaps(rate):
                return index
        self.values.append(rate)
        return len(self.values) - 1

    def any_within(self, distance: float) -> bool:
        """Whether two rates are this close, in proportion to their size or outright."""
        key = len(self.values), distance
        if key not in self._are_near:
            pairs = combinations(map(complex, self.values), 2)
            self._are_near[key] = not all(abs(u - v) > distance * max(1, abs(u), abs(v)) for u, v in pairs)
        return self._are_near[key]

    def sum(self, first: int, second: int) -> int:
        return self.index(self.values[first] + self.values[second]) if first and second else first + second

    def conjugate(self, index: int) -> int:
        if index not in self._conjugates:
            self._conjugates[index] = self.index(self.values[index].conjugate())
        return self._conjugates[index]


class ExponentialSums:
    """Gives the modes of formulas in one time, at the current precision. They share their rates and roots."""

    def __init__(self, time: Expr) -> None:
        self.time, self.rates = time, Rates()
        self._numbers: dict[Expr, acb] = {}
        self._at_roots: dict[tuple[Expr, Expr], list[dict[Expr, acb]]] = {}

    def weights(self, value: Expr) -> Weights:
        return self._at_points(value, [self._numbers], None)

    def _at_points(self, value: Expr, points: list[dict[Expr, acb]], variable: Expr | None) -> Weights:
        """The sum of the value over the points, each of which gives the variable one root."""
        if (modes := modes_in(value, self.time, _as_carrier)) is None:
            raise NoExponentialSum
        terms = []
        for mode, weight in modes.items():
            if (mode.rate.free_symbols | mode.frequency.free_symbols) - {variable}:
                raise NoExponentialSum
            carriers = list(map(self._of_root_sum, mode.carriers))
            for known in points:
                factors = [self._of_mode(mode, known), self._of_weight(weight, known, variable), *carriers]
                terms.append(reduce(self._product, factors))
        return _sum(terms)

    def _of_mode(self, mode: Mode, known: dict[Expr, acb]) -> Weights:
        rate, turn = ball(mode.rate, known), ball(mode.frequency, known) * acb(0, 1)
        if not (rate + turn).is_finite():
            raise NoExponentialSum
        if mode.frequency == 0:
            return {Mode(mode.power, self.rates.index(rate)): acb(1)}
        return _sum(
            {
                Mode(mode.power, self.rates.index(rate + side * turn)): acb(0, -side) / 2
                if mode.is_sine
                else acb(0.5)
            }
            for side in (1, -1)
        )

    def _of_weight(self, weight: Expr, known: dict[Expr, acb], variable: Expr | None) -> Weights:
        """The numbers in it, apart from the symbols that they multiply."""
        if weight in known or (weight.free_symbols <= {variable} and not weight.has(AppliedUndef)):
            return {_CONSTANT: ball(weight, known)}
        if weight.is_Add or weight.is_Mul:
            parts = (self._of_weight(part, known, variable) for part in weight.args)
            return _sum(parts) if weight.is_Add else reduce(self._product, parts)
        if variable in weight.free_symbols:
            raise NoExponentialSum
        return {_CONSTANT._replace(other=weight): acb(1)}

    def _of_root_sum(self, total: SumOverRoots) -> Weights:
        polynomial, variable = key = total.expr, total.variable
        if key not in self._at_roots:
            if (found := numerical_roots(polynomial, variable, flint.ctx.prec)) is None:
                raise NoExponentialSum
            self._at_roots[key] = [{variable: root} for root in found]
        return self._at_points(total.fun.expr, self._at_roots[key], variable)

    def _product(self, left: Weights, right: Weights) -> Weights:
        return _sum({self._times(a, b): u * v} for a, u in left.items() for b, v in right.items())

    def _times(self, a: Mode, b: Mode) -> Mode:
        if a is _CONSTANT or b is _CONSTANT:
            return b if a is _CONSTANT else a
        return Mode(a.power + b.power, self.rates.sum(a.rate, b.rate), other=a.other * b.other)


def _as_carrier(value: Expr, _: Expr) -> Modes | None:
    has_numerical_roots = isinstance(value, SumOverRoots) and value.expr.free_symbols == {value.variable}
    return {Mode(carriers=(value,)): sympy.S.One} if has_numerical_roots else None


def _sum(terms: Iterable[Weights]) -> Weights:
    result: Weights = {}
    for weights in terms:
        for mode, weight in weights.items():
            result[mode] = result[mode] + weight if mode in result else weight
    return result
