"""Writes a sum of exponentials in decimals, in a form that survives a float time.

Distinct real rates get separate exponentials, which can't overflow as exp * cosh does. Terms with
close rates would cancel: two of them become cosh and sinh, and more become a series at short times.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import sympy
from flint import acb, arb
from sympy import Expr, S
from sympy.core.evalf import dps_to_prec

from cliffsym.expressions.modes import Mode
from cliffsym.formulas.exponential_sums import ExponentialSums, NoExponentialSum, Rates, Weights
from cliffsym.scalars.balls import precision, to_number
from cliffsym.scalars.terms import applied, product, times, total

# Rates this near, relative to their size, are looked at together.
_NEAR = 0.05
# They are rewritten if their terms are this many times their sum.
_TOLERATED_CANCELLATION = 10_000
# A series gives way to the separate exponentials once those lose only this many digits.
_DIGITS_LOST_AT_SWITCH = 2
_PRECISION_STEPS = (2, 8, 32)
_TOLERATED_LOSS = 1.5
_I = acb(0, 1)


def widened(digits: int, lost: float) -> int:
    """The digits that terms need for their sum to keep `digits`, if `lost` of them cancel."""
    return digits + (math.ceil(lost) if lost > _TOLERATED_LOSS else 0)


def digits_lost_between(eigenvalues: Sequence[tuple[acb, int]]) -> float:
    """How many digits cancel between the terms of close eigenvalues, each given with its multiplicity."""
    worst = one = arb(1)
    for place, (value, own) in enumerate(eigenvalues):
        size, loss = abs(value).mid().max(one), one
        for other, count in (*eigenvalues[:place], *eigenvalues[place + 1 :]):
            ratio = size / abs(value - other).mid()
            if ratio.is_finite() and ratio > one:
                loss *= ratio ** (count + own - 1)
        worst = worst.max(loss.mid())
    return float(worst.log()) / math.log(10)


class DecimalModes:
    """Terms that may cancel get `wide` digits. `in_floats` writes a factor that holds no time."""

    def __init__(self, time: Expr, digits: int, wide: int, in_floats: Callable[[Expr], Expr]) -> None:
        self._time, self._digits, self._wide, self._in_floats = time, digits, wide, in_floats
        self._sums: dict[int, ExponentialSums] = defaultdict(lambda: ExponentialSums(time))
        self._rate_factors: dict[tuple[Rates, int, int, bool], tuple[Expr, ...]] = {}

    def written(self, value: Expr) -> Expr | None:
        """None unless the value is a sum of exponentials whose rates are numbers, up to one factor."""
        time = self._time
        if not value.has(time):
            return None
        if (found := self._with_numerical_rates(value)) is not None:
            return found
        scales = {
            sympy.Mul(
                *(f for f in call.args[0].args if f != time and not (f.is_number or f.has(sympy.Dummy)))
            )
            for call in value.atoms(sympy.exp, sympy.cosh, sympy.sinh)
            if call.args[0].is_Mul and time in call.args[0].args
        }
        if len(scales) != 1 or (scale := scales.pop()) is S.One or scale.has(sympy.Add, time):
            return None
        found = self._with_numerical_rates(value.xreplace({time: time / scale}))
        return None if found is None else found.xreplace({time: time * scale})

    def _with_numerical_rates(self, value: Expr) -> Expr | None:
        bits = dps_to_prec(self._wide)
        for step in _PRECISION_STEPS:
            sums = self._sums[step]
            with precision(step * (bits + 64)):
                try:
                    weights = sums.weights(value)
                except NoExponentialSum:
                    return None
                is_last = step == _PRECISION_STEPS[-1]
                weights = {mode: w for mode, w in weights.items() if not (is_last and w.contains(0))}
                if all(weight.rel_accuracy_bits() > 2 * bits for weight in weights.values()):
                    return self.sum_of(weights, sums.rates)
        return None

    def sum_of(self, weights: Weights, rates: Rates) -> Expr:
        if not rates.any_within(_NEAR):
            return self._separately(weights, rates, self._wide)
        terms, separate = [], dict(weights)
        for cluster, scale in _clusters(weights, rates):
            if (
                _cancellation(cluster, rates, 1 / scale) > _TOLERATED_CANCELLATION
                and cluster.keys() <= separate.keys()
            ):
                mirrored = {mode._replace(rate=rates.conjugate(mode.rate)) for mode in cluster} - set(cluster)
                mirror = {mode: weights[mode] for mode in mirrored if mode in separate}
                if (joined := self._without_cancellation(cluster, mirror, rates)) is not None:
                    terms.append(joined)
                    separate = {m: w for m, w in separate.items() if m not in cluster and m not in mirror}
        return total([*terms, self._separately(separate, rates, self._wide)])

    def _without_cancellation(self, cluster: Weights, mirror: Weights, rates: Rates) -> Expr | None:
        """The cluster together with the one at the conjugate rates; None if cos and sin already serve."""
        mean, spread = _mean_and_spread(cluster, rates)
        first, second, *others = cluster
        if not (others or mirror) and first.power == second.power:
            if rates.conjugate(first.rate) == second.rate:
                return None
            # Beside a far larger decay, cosh overflows only long after the product has underflowed.
            if mean.imag.contains(0) and not spread * 1000 > -mean.real > 0:
                return self._hyperbolic(cluster, mean, rates)
        count = len({mode.rate for mode in cluster}) + max(mode.power for mode in cluster)
        reach = 10 ** (-_DIGITS_LOST_AT_SWITCH / (count - 1))
        length = count + next(n for n in range(1, 10**4) if _is_negligible(reach, n, self._digits))
        series = _series(cluster, rates, length) | _series(mirror, rates, length)
        limit = to_number(acb(reach / spread), dps_to_prec(3))
        return sympy.Piecewise(
            (self._separately(series, rates, self._digits), sympy.Abs(self._time) < limit),
            (self._separately(cluster | mirror, rates, self._wide), True),
        )

    def _hyperbolic(self, pair: Weights, mean: acb, rates: Rates) -> Expr:
        (upper, u), (_, v) = sorted(pair.items(), key=lambda item: -rates.values[item[0].rate].real.mid())
        bits = dps_to_prec(self._digits)
        half_gap = to_number(rates.values[upper.rate] - mean, bits)
        waves = (
            self._term(weight, upper, self._function(wave, half_gap), bits)
            for wave, weight in ((sympy.cosh, u + v), (sympy.sinh, u - v))
        )
        return _times(total(waves), self._function(sympy.exp, to_number(mean, bits)))

    def _separately(self, weights: Weights, rates: Rates, digits: int) -> Expr:
        """Each exponential once; conjugate rates give cos and sin."""
        bits = dps_to_prec(digits)
        by_growth: dict[Expr, list[Expr]] = defaultdict(list)
        for mode, weight in weights.items():
            mirror = rates.conjugate(mode.rate)
            partner = None if mirror == mode.rate else weights.get(mode._replace(rate=mirror))
            if partner is None:
                (growth,) = self._factors(rates, mode.rate, bits, False)
                by_growth[growth].append(self._term(weight, mode, S.One, bits))
            elif rates.values[mode.rate].imag > 0:
                growth, cosine, sine = self._factors(rates, mode.rate, bits, True)
                by_growth[growth] += [
                    self._term(weight + partner, mode, cosine, bits),
                    self._term((weight - partner) * _I, mode, sine, bits),
                ]
        return total([_times(total(terms), growth) for growth, terms in by_growth.items()])

    def _factors(self, rates: Rates, index: int, bits: int, as_waves: bool) -> tuple[Expr, ...]:
        """The exponential at a rate, or its modulus with the cosine and the sine."""
        key = rates, index, bits, as_waves
        if key not in self._rate_factors:
            rate = rates.values[index]
            found = [self._function(sympy.exp, to_number(acb(rate.real) if as_waves else rate, bits))]
            if as_waves:
                frequency = to_number(acb(rate.imag), bits)
                found += [self._function(wave, frequency) for wave in (sympy.cos, sympy.sin)]
            self._rate_factors[key] = tuple(found)
        return self._rate_factors[key]

    def _function(self, function: type, rate: Expr) -> Expr:
        return applied(function, _times(rate, self._time))

    def _term(self, weight: acb, mode: Mode, wave: Expr, bits: int) -> Expr:
        rest = _times(wave, product(S.One, {self._time: mode.power})) if mode.power else wave
        rest = rest if mode.other is S.One else _times(rest, self._in_floats(mode.other))
        return _times(to_number(weight, bits), rest)


def _without_unit(number: Expr) -> Expr:
    """1.0 and -1.0 as whole numbers, so that they don't print as factors."""
    is_unit = number.is_Float and number._mpf_[1:3] == (1, 0)
    return (S.NegativeOne if number._mpf_[0] else S.One) if is_unit else number


def _times(left: Expr, right: Expr) -> Expr:
    return left if right is S.One else times(_without_unit(left), right)


def _clusters(weights: Weights, rates: Rates) -> Iterator[tuple[Weights, float]]:
    """Groups of terms with near rates, each with the rate at which its sum changes.

    That is the size of the rates or, near 0, the coupling that a large weight reveals.
    """
    by_factor: dict[Expr, Weights] = defaultdict(dict)
    for mode, weight in weights.items():
        by_factor[mode.other][mode] = weight
    for own in by_factor.values():
        points = {mode.rate: complex(rates.values[mode.rate]) for mode in own}
        sizes = dict.fromkeys(points, 0.0)
        for mode, weight in own.items():
            sizes[mode.rate] = max(sizes[mode.rate], float(abs(weight)))
        groups: list[set[int]] = []
        for index, point in points.items():
            near = {
                other
                for other, z in points.items()
                if abs(point - z) <= _NEAR * max(abs(point), abs(z))
                or (abs(point - z) < _NEAR and min(sizes[index], sizes[other]) > _TOLERATED_CANCELLATION)
            }
            joined = [group for group in groups if group & near]
            groups = [group for group in groups if not group & near] + [near.union(*joined)]
        for group in (group for group in groups if len(group) > 1):
            cluster = {mode: weight for mode, weight in own.items() if mode.rate in group}
            coupling = float(_mean_and_spread(cluster, rates)[1]) * max(sizes[index] for index in group)
            if scale := max(min(1.0, coupling), *(abs(points[index]) for index in group)):
                yield cluster, scale


def _cancellation(cluster: Weights, rates: Rates, time: float) -> float:
    """How many times larger the terms are than their sum, at a time and a little later."""
    ratios = []
    for moment in (acb(time), acb(time * 1.3)):
        terms = [w * moment**m.power * (rates.values[m.rate] * moment).exp() for m, w in cluster.items()]
        ratios.append(float(sum(map(abs, terms), arb(0)).mid() / abs(sum(terms, acb(0))).upper()))
    return min(ratios)


def _mean_and_spread(cluster: Weights, rates: Rates) -> tuple[acb, arb]:
    points = [rates.values[index] for index in {mode.rate for mode in cluster}]
    mean = sum(points, acb(0)) / len(points)
    return mean, max(abs(point - mean).mid() for point in points)


def _is_negligible(reach: float, order: int, digits: int) -> bool:
    return order * math.log10(reach) - math.lgamma(order + 1) / math.log(10) < -digits - 1


def _series(cluster: Weights, rates: Rates, length: int) -> Weights:
    """The terms as a polynomial times the exponential at their mean rate."""
    if not cluster:
        return {}
    mean = _mean_and_spread(cluster, rates)[0]
    centre = rates.index(mean)
    series: Weights = defaultdict(acb)
    for mode, weight in cluster.items():
        for order in range(length):
            series[mode._replace(power=mode.power + order, rate=centre)] += weight
            weight = weight * (rates.values[mode.rate] - mean) / (order + 1)
    return {mode: weight for mode, weight in series.items() if mode.power < length and not weight.contains(0)}
