"""The steps for the sums over one bottom.

One or two roots, and a wave about repeated roots, have closed forms. More roots get weights from the runtime,
on values of the tops that are worked out here if the roots are formulas. Computed roots come with a bound,
and with a second way in double-doubles.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.expressions.laplace.fraction_code import Coefficients, Factors
from cliffsym.expressions.programs.cancellation import (
    accurate,
    direction_of,
    factored,
    is_plainly_real,
    on_circle,
    size_of,
)
from cliffsym.expressions.programs.functions import Function
from cliffsym.expressions.programs.program import Call, Program, RealPart, Refined, Wide, operands
from cliffsym.expressions.programs.symmetries import common_shift, taylor_coefficients
from cliffsym.rings.conjugation import is_complex

# Past about this many operations for one top, its values at the roots are found as the code runs.
_MOST_WRITTEN_OUT = 1200


class _Pair(NamedTuple):
    """The roots mean +- sqrt(square)."""

    mean: Expr
    square: Expr
    product: Expr


class Bottom:
    """The sums over one bottom. Without a function they are sums of exponentials."""

    def __init__(self, program: Program, factors: Factors, time: Expr, function: Function | None) -> None:
        self._program, self._time, self._function = program, time, function
        self._degrees = [len(factor) - 1 for factor, count in factors for _ in range(count)]
        # A common decay harms only the search for roots. With a common frequency, phases round apart too.
        units = [] if function else [sympy.I, S.One] if max(self._degrees) > 2 else [sympy.I]
        self._shift = common_shift(program, factors, units)
        self._factors = [(self._shift.of(factor), count) for factor, count in factors]
        parameters = function.parameters if function else ()
        self._is_real = not any(map(is_complex, [*parameters, *(c for factor, _ in factors for c in factor)]))
        self._pairs = {factor: _pair(factor) for factor, _ in self._factors if len(factor) == 3}

    def has_waves(self) -> bool:
        """Whether the roots are a pair that oscillates, and otherwise only the mean of that pair."""
        if self._function or self._degrees.count(2) != 1 or max(self._degrees) > 2:
            return False
        (pair,) = self._pairs.values()
        lines = [factor for factor, _ in self._factors if len(factor) == 2]
        return direction_of(pair.square) == -1 and lines in ([], [(1, -pair.mean)])

    def sums(self, given: Sequence[Coefficients], most_waves: int) -> list[Expr]:
        tops = list(map(self._shift.of, given))
        if not self._function:
            if len(self._factors) == 1 and self._degrees[0] == 1:
                return list(map(self._of_one_root, tops))
            if self.has_waves():
                return [self._of_waves(top, most_waves) for top in tops]
            if self._degrees == [2]:
                return list(map(self._of_pair, tops))
            if self._degrees == [1, 1] and max(map(len, tops)) == 1:
                return list(map(self._of_two_roots, tops))
        are_real = [self._is_real and not any(map(is_complex, top)) for top in given]
        work = sum(4 ** (len(factor) - 2) for factor, _ in self._factors)
        if max(self._degrees) < 3 and all(
            work * (len(top) - 1) * _length(*top) <= _MOST_WRITTEN_OUT for top in tops
        ):
            terms = self._written_out(tops)
            sums = list(map(self._total, terms, are_real))
            # It takes two zeros to make a top small all over a cluster, and a third mode to show it.
            if self._function or max(map(len, tops)) < 3 or sum(len(f) - 1 for f, _ in self._factors) < 3:
                return sums
            bounds = list(map(self._size, terms))
        elif self._function:
            return self._in_double_doubles(tops, are_real)
        else:
            sums, bounds = self._by_moments(tops)
        careful = self._in_double_doubles(tops, are_real)
        return self._program.items_of(Refined(tuple(sums), tuple(bounds), tuple(careful)), len(tops))

    def from_smaller(self, known: Mapping[frozenset[Any], Expr]) -> Expr | None:
        """The sum for the top 1, if those with one real root fewer are known, as along a chain."""
        lines = [factor for factor, _ in self._factors if len(factor) == 2 and is_plainly_real(factor[1])]
        if self._function or len(lines) < len(self._factors) or len(lines) < 3:
            return None
        powers = Counter(dict(self._factors))
        without = {line: known.get(frozenset((powers - Counter([line])).items())) for line in lines}
        for a, b in combinations((line for line in lines if without[line] is not None), 2):
            nodes = self._repeated([self._plain_roots(line) for line in lines])
            gap, growths = self._accurate(*factored([b[1] - a[1]])), list(map(self._growth, nodes))
            return self._program.call("joined_modes", gap, without[a], without[b], nodes, growths, self._time)
        return None

    def _growth(self, root: Expr) -> Expr:
        if self._shift.amount != 0:
            return self._program.call("shifted_growth", root, self._shift.amount, self._time)
        return self._program.call("mode_growth", root, self._time) if root != 0 else S.One

    def _faded(self, root: Expr, value: Expr) -> Expr:
        growth = self._growth(self._accurate(root))
        return (
            growth * value
            if growth == 1 or value.is_number
            else self._program.call("faded_by", growth, value)
        )

    def _accurate(self, value: Expr) -> Expr:
        return accurate(self._program, value)

    def _about(self, point: Expr, top: Coefficients) -> list[Expr]:
        """The Taylor coefficients of the top."""
        found = list(top[::-1]) if point == 0 or len(top) == 1 else factored(taylor_coefficients(top, point))
        return list(map(self._accurate, found))

    def _of_one_root(self, top: Coefficients) -> Expr:
        (((_, offset), count),) = self._factors
        powers = (self._time**k / math.factorial(k) for k in reversed(range(count)))
        return self._faded(-offset, _dot(self._about(-offset, top), list(powers)))

    def _of_two_roots(self, top: Coefficients) -> Expr:
        roots = [self._accurate(-factor[1]) for factor, _ in self._factors]
        return self._accurate(top[0]) * self._program.call(
            "two_modes", *roots, *map(self._growth, roots), self._time
        )

    def _of_waves(self, top: Coefficients, most_waves: int) -> Expr:
        (pair,) = self._pairs.values()
        waves = self._program.items(
            most_waves, "wave_integrals", self._accurate(-pair.square), self._time, most_waves
        )
        return self._faded(pair.mean, _dot(self._about(pair.mean, top), waves[: sum(self._degrees)][::-1]))

    def _of_pair(self, top: Coefficients) -> Expr:
        (pair,) = self._pairs.values()
        offset, first, second = self._program.items(
            3, "pair_of_modes", *map(self._accurate, pair), self._time
        )
        value, slope = (*self._about_pair(pair, offset, top), S.Zero)[:2]
        total = value * first + slope * second
        if self._shift.amount == 0:
            return total
        return total * self._program.call("mode_growth", self._shift.amount, self._time)

    def _about_pair(self, pair: _Pair, offset: Expr, top: Coefficients) -> list[Expr]:
        """The Taylor coefficients of the top at mean + offset, where the offset's square is the pair's."""
        rest, found = [(c, S.Zero) for c in top], []
        while len(rest) > 1:
            for place in range(1, len(rest)):
                (u, v), (even, odd) = rest[place - 1], rest[place]
                rest[place] = even + u * pair.mean + v * pair.square, odd + u + v * pair.mean
            u, v = rest.pop()
            u, v, norm = factored([u, v, u**2 - v**2 * pair.square])
            found.append(self._plus_root(u, v, norm, offset, pair))
        return [*found, self._accurate(top[0])]

    def _plus_root(self, u: Expr, v: Expr, norm: Expr, offset: Expr, pair: _Pair) -> Expr:
        """u + v offset, of which the norm is the product with u - v offset."""
        is_at_right_angles = direction_of(pair.square) == -1 and is_plainly_real(u) and is_plainly_real(v)
        if u == 0 or v == 0 or is_at_right_angles:
            return self._accurate(u) + self._accurate(v) * offset
        return self._program.call(
            "plus_root", self._accurate(u), self._accurate(v) * offset, self._accurate(norm)
        )

    def _offsets(self, pair: _Pair) -> list[Expr]:
        square = self._accurate(pair.square)
        if self._function and self._function.has_cut and pair.square.has(sympy.cos):
            # Away from the cut it matters more that the square agrees with the rounded mean.
            square = self._program.call("by_side", pair.mean, on_circle(self._program, pair.square), square)
        root = self._program.let(
            Call("real_root" if direction_of(pair.square) == 1 else "square_root", (square,))
        )
        return [root, -root]

    def _plain_roots(self, factor: Coefficients) -> list[Expr]:
        if len(factor) == 2:
            return [self._accurate(-factor[1])]
        pair = self._pairs[factor]
        return [
            self._plus_root(pair.mean, S.One, pair.product, offset, pair) for offset in self._offsets(pair)
        ]

    def _repeated(self, values: Sequence[Sequence[Expr]]) -> list[Expr]:
        """One list, from the values at each factor's roots."""
        pairs = zip(values, self._factors, strict=True)
        return [value for own, (_, count) in pairs for value in own for _ in range(count)]

    def _weights(self, nodes: list[Expr], orders: int) -> list[Expr]:
        count, function = len(nodes) * (orders or 3), self._function
        if function:
            return self._program.items(
                count, "function_weights", function.series, function.parameters, nodes, orders
            )
        return self._program.items(
            count, "mode_weights", nodes, list(map(self._growth, nodes)), self._time, orders
        )

    def _size(self, terms: Sequence[Expr]) -> Expr:
        return sympy.Add(*(self._program.call("abs", term) for term in terms if term != 0))

    def _total(self, terms: Sequence[Expr], is_real: bool) -> Expr:
        total = sympy.Add(*terms)
        if is_real and self._function and self._function.has_cut:
            # A root on the cut makes the sum complex.
            return self._program.call("nearly_real", total, self._size(terms))
        is_mixed = self._function or max(self._degrees) > 1
        return self._program.let(RealPart(total)) if is_real and is_mixed else total

    def _written_out(self, tops: Sequence[Coefficients]) -> list[list[Expr]]:
        """The terms of each sum. Where roots are formulas, a top's value at each is worked out exactly."""
        orders, sums = max(map(len, tops)), []
        weights = self._weights(self._repeated([self._plain_roots(f) for f, _ in self._factors]), orders)
        for top in tops:
            terms, place = [], 0
            for factor, count in self._factors:
                pair = self._pairs.get(factor)
                at_roots = (
                    [self._about_pair(pair, x, top) for x in self._offsets(pair)]
                    if pair
                    else [self._about(-factor[1], top)]
                )
                for values in at_roots:
                    terms += [value * weights[place + j] for j, value in enumerate(values)]
                    place += count * orders
            sums.append(terms)
        return sums

    def _by_moments(self, tops: Sequence[Coefficients]) -> tuple[list[Expr], list[Expr]]:
        """The sums in doubles, and bounds on their errors."""
        program, found = self._program, self._moments(max(map(len, tops)))
        moments, errors = (
            found[: len(found) // 2],
            [program.call("real", x) for x in found[len(found) // 2 :]],
        )
        moments = [program.let(RealPart(moment)) if self._is_real else moment for moment in moments]
        bounds = [_dot([size_of(program, c) for c in top[::-1]], errors) for top in tops]
        return [_dot(top[::-1], moments) for top in tops], bounds

    def _moments(self, orders: int) -> list[Expr]:
        """The sums for the tops 1, x, x**2 and so on, and then a bound on the error of each."""
        program, roots, blurs = self._program, [], dict[Expr, Expr]()
        for factor, _ in self._factors:
            if (degree := len(factor) - 1) < 3:
                roots.append(self._plain_roots(factor))
                continue
            sizes = [size_of(program, c) for c in factor]
            if degree > 3 or not all(map(is_plainly_real, factor)):
                roots.append(program.items(degree, "polynomial_roots", factor))
            elif self._degrees == [3] and not is_complex(self._shift.amount):
                return program.items(6, "cubic_moments", factor, sizes, self._shift.amount, self._time)
            else:
                roots.append(program.items(3, "cubic_roots", *factor[1:]))
            own = program.items(degree, "root_blurs", factor, sizes, roots[-1], self._time)
            blurs |= zip(roots[-1], own, strict=True)
        # Any root may stand for a cluster that has a computed one in it.
        nodes, any_blur = self._repeated(roots), program.let(sympy.Add(*blurs.values()) + 1)
        arguments = nodes, list(map(self._growth, nodes)), [blurs.get(node, any_blur) for node in nodes]
        return program.items(2 * orders, "mode_moments", *arguments, self._time, orders)

    def _in_double_doubles(self, tops: Sequence[Coefficients], are_real: Sequence[bool]) -> list[Expr]:
        program, found = self._program, []

        def wide(polynomial: Sequence[Expr]) -> list[Expr]:
            return [program.let(Wide(c)) for c in polynomial]

        for factor, _ in self._factors:
            if len(factor) > 3:
                found.append(program.items(len(factor) - 1, "wide_roots", wide(factor), self._time))
            elif pair := self._pairs.get(factor):
                found.append(program.items(2, "wide_pair", *wide(pair)))
            else:
                found.append(wide([-factor[1]]))
        roots = self._repeated(found)
        nodes = [program.call("to_double", root) for root in roots]
        has_cut = self._function and self._function.has_cut
        weights = self._weights([program.call("onto_real_axis", z) for z in nodes] if has_cut else nodes, 0)
        sums = [program.items(2, "wide_sum", wide(top), roots, weights) for top in tops]
        if has_cut:
            pairs = zip(sums, are_real, strict=True)
            return [
                program.call("nearly_real", total, size) if is_real else total
                for (total, size), is_real in pairs
            ]
        return [
            program.let(RealPart(total)) if is_real else total
            for (total, _), is_real in zip(sums, are_real, strict=True)
        ]


def _pair(factor: Coefficients) -> _Pair:
    _, middle, product = factor
    mean, square = factored([-middle / 2, middle**2 / 4 - product])
    return _Pair(mean, square, product)


def _dot(first: Sequence[Expr], second: Sequence[Expr]) -> Expr:
    return sympy.Add(*(x * y for x, y in zip(first, second, strict=False)))


def _length(*values: Expr) -> int:
    return sum(1 + _length(*operands(value)) for value in values)
