"""Sums of exponentials over one or two roots, without a division by a small gap. `c/modes.c` is the same."""

import math
from typing import Any

import numpy

from cliffsym.runtime.points import chosen_by, has_complex_type, holds_anywhere, library_for, square_root


def mode_growth(rate: Any, t: Any) -> Any:
    """exp(rate t), and its limit at an infinite time."""
    exponent = rate * t
    if type(exponent) is float:
        return math.exp(exponent)
    if type(exponent) is complex or numpy.isfinite(t).all():
        return library_for(exponent).exp(exponent)
    has_died = numpy.isinf(t) & (rate.real * t.real < 0)
    return numpy.where(rate == 0, 1, numpy.where(has_died, 0, numpy.exp(exponent)))


def shifted_growth(rate: Any, shift: Any, t: Any) -> Any:
    """exp((rate + shift) t), where the rounding of the shift's phase is the same for every rate."""
    growth = mode_growth(rate + shift.real, t)
    if has_complex_type(shift):
        growth = faded_by(growth, mode_growth(1j * shift.imag, t))
    return chosen_by(rate + shift == 0, 1.0, growth)


def faded_by(growth: Any, value: Any) -> Any:
    """The product, in which a mode that has died away outweighs an infinite time."""
    return growth * chosen_by(growth == 0, 0.0, value)


def unit_of_time(t: Any, rate: Any, most: float) -> Any:
    """A unit in which the time is 1, unless that makes the rate greater than `most`."""
    unit = chosen_by(t == 0, 1.0, most) / (abs(rate) + 1e-280)
    unit = chosen_by((abs(t) < unit) & (t != 0), abs(t), unit)
    return chosen_by((unit > 0) & (unit < 1e280), unit, 1.0)


def least_of(first: Any, second: Any) -> Any:
    return chosen_by(abs(first) < abs(second), first, second)


def two_modes(a: Any, b: Any, growth_a: Any, growth_b: Any, t: Any) -> Any:
    """(exp(a t) - exp(b t)) / (a - b)."""
    gap = a - b
    is_apart = abs(gap) * abs(t) > 0.5
    if is_apart is True:
        return (growth_a - growth_b) / gap
    half, divisor = gap * t / 2, chosen_by(gap == 0, 1.0, gap)
    near = faded_by(growth_a + growth_b, chosen_by(gap == 0, t / 2, library_for(half).tanh(half) / divisor))
    return chosen_by(is_apart, (growth_a - growth_b) / divisor, near)


def plus_root(value: Any, root: Any, product: Any) -> Any:
    """value + root. Where that cancels, it is their `product` value**2 - root**2 over value - root."""
    cancels = (value * root.conjugate()).real < 0
    return chosen_by(cancels, product / chosen_by(cancels, value - root, 1.0), value + root)


def pair_of_modes(mean: Any, square: Any, product: Any, t: Any) -> list[Any]:
    """For the roots mean +- sqrt(square) with this product: an offset, and two weights.

    The sum for a top a x + b is its value at mean + offset times the first weight, plus a times the second.
    """
    is_wave = not has_complex_type(square) and square < 0
    root = square_root(chosen_by(is_wave, -square, square))
    offset = chosen_by(is_wave, 0.0, chosen_by((root * t).real < 0, -root, root))
    slow, fast = plus_root(mean, offset, product), plus_root(mean, -offset, product)
    growth = mode_growth(fast, t)
    weight = two_modes(slow, fast, mode_growth(slow, t), growth, t)
    if not holds_anywhere(is_wave):
        return [offset, weight, growth]
    angle = chosen_by(is_wave & (growth != 0), root * t, 0.0)
    sine, cosine = library_for(angle).sin(angle), library_for(angle).cos(angle)
    return [
        offset,
        chosen_by(is_wave, growth * sine / chosen_by(is_wave, root, 1.0), weight),
        growth * cosine,
    ]


def wave_integrals(square: Any, t: Any, count: int) -> list[Any]:
    """cos(sqrt(square) t) and its repeated integrals from 0, which are Stumpff's functions times t**k."""
    root = square_root(square)
    half = root * t / 2
    sine, cosine = library_for(half).sin(half), library_for(half).cos(half)
    ratio = chosen_by(root == 0, t / 2, sine / chosen_by(root == 0, 1.0, root))
    waves = [1 - 2 * sine * sine, 2 * ratio * cosine, 2 * ratio * ratio]
    for k in range(3, count):
        x, series, power = square * t * t, 1.0, t ** (k - 2) / math.factorial(k - 2)
        for j in range(3 * k + 10, k, -2):
            series = 1 - x / (j * (j - 1)) * series
        is_small = abs(x) < (k - 1) ** 2 / 4
        closed = (power - waves[k - 2]) / chosen_by(is_small, 1.0, square)
        waves.append(chosen_by(is_small, power * t * t / (k * (k - 1)) * series, closed))
    return waves if has_complex_type(square * t) else [wave.real for wave in waves]
