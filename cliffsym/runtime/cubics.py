"""A real cubic x**3 + b x**2 + c x + d, as one real root and a pair. `c/cubics.c` is the same."""

import math
from collections.abc import Sequence
from typing import Any

from cliffsym.runtime.modes import mode_growth, pair_of_modes, plus_root
from cliffsym.runtime.points import chosen_by, has_complex_type, holds_anywhere, square_root
from cliffsym.runtime.polynomials import mode_blur, polynomial_roots


def split_cubic(b: Any, c: Any, d: Any) -> tuple[Any, Any, Any]:
    """The real root farthest from the mean, and the mean and the product of the other two.

    It comes from Cardano's formula and Newton's step, and is divided out from whichever end is stable
    (Kahan, To Solve a Real Cubic Equation, 1986).
    """
    mean = b / -3
    p, q = mean * mean - c / 3, -0.5 * (((mean + b) * mean + c) * mean + d)
    u = (abs(q) + square_root(q * q - p * p * p)) ** (1 / 3)
    offset = (u + p / chosen_by(u == 0, 1.0, u)).real
    x = mean + chosen_by(q < 0, -offset, offset)
    value, slope = ((x + b) * x + c) * x + d, (3 * x + 2 * b) * x + c
    x = x - value / chosen_by(abs(value) < 1e-4 * abs(slope * offset), slope, math.inf)
    x = chosen_by((d == 0) & (abs(x) < 1e-8 * abs(b)), 0.0, x)
    is_large = abs(x * x * x) > abs(d)
    divisor = chosen_by(is_large, x, 1.0)
    product = chosen_by(is_large, -d / divisor, (x + b) * x + c)
    return x, -0.5 * chosen_by(is_large, (product - c) / divisor, x + b), product


def cubic_roots(b: Any, c: Any, d: Any) -> list[Any]:
    if any(map(has_complex_type, (b, c, d))):
        return polynomial_roots([1.0, b, c, d])
    x, mean, product = split_cubic(b, c, d)
    return [x, *polynomial_roots([1.0, -2 * mean, product])]


def cubic_moments(cubic: Sequence[Any], sizes: Sequence[Any], shift: Any, t: Any) -> list[Any]:
    """`mode_moments` for the roots of the cubic plus the shift, in real numbers. Complex ones get nan."""
    if has_complex_type(sum(cubic) + shift + t):
        return [math.nan] * 6
    (_, b, c, d), span = cubic, abs(t)
    mean = b / -3
    p, q = (3 * mean * mean - c) * t * t, -(((mean + b) * mean + c) * mean + d) * t * t * t
    is_close, close = abs(p) + abs(q) < 0.25, [0.0] * 6
    if holds_anywhere(is_close):
        # About the mean, the Taylor coefficients in t follow a recurrence that needs no roots.
        u, v, w, terms, weight = 0.0, 0.0, 0.0, (0.0, 0.0, 1.0), mode_growth(mean + shift, t)
        for k in range(1, 18):
            w, weight = w + terms[2] * weight, weight / k
            u, v = u + terms[2] * weight * (t * t / (k + 1)), v + terms[2] * weight * t
            terms = terms[1], terms[2], p * terms[1] + q * terms[0]
        rate = sizes[1] * span
        blur = 2 + ((rate * rate + sizes[2] * t * t) * (1 + rate) + sizes[3] * span * t * t) / 8
        slope = abs(v) + abs(mean * u)
        close = [u, v + mean * u, w + mean * (2 * v + mean * u), blur * abs(u), blur * slope]
        close.append(blur * (abs(w) + 2 * abs(mean) * slope))
        if not holds_anywhere(is_close ^ True):
            return close
    x, middle, product = split_cubic(b, c, d)
    square = middle * middle - product
    wave, root = chosen_by(square < 0, square, 0.0), abs(square) ** 0.5
    offset = chosen_by(square < 0, 0.0, chosen_by(t < 0, -root, root))
    slow, fast = plus_root(middle, offset, product), plus_root(middle, -offset, product)
    _, first, second = pair_of_modes(middle + shift, square, (slow + shift) * (fast + shift) - wave, t)
    # The pair's sums for 1 / (r - x) and (r - slow) / (r - x), and bounds on them.
    slope = (slow - x) * (fast - x) - wave
    pair = ((fast - x) * first - second) / slope, ((slow - x) * second - wave * first) / slope
    radius, distance = (slow * slow - wave) ** 0.5, ((slow - x) ** 2 - wave) ** 0.5
    blur = mode_blur(radius, sizes, distance * (2 * root + 1 / span), t) / abs(slope)
    bound = (
        blur * (abs((fast - x) * first) + abs(second)),
        blur * (abs((slow - x) * second) + abs(wave * first)),
    )
    single, single_blur = mode_growth(x + shift, t) / slope, mode_blur(abs(x), sizes, abs(slope), t)
    sums, bounds = [], []
    for _ in range(3):
        sums.append(single + pair[0])
        bounds.append(abs(single) * single_blur + bound[0])
        single, pair = single * x, (slow * pair[0] + pair[1], fast * pair[1] + wave * pair[0])
        bound = abs(slow) * bound[0] + bound[1], abs(fast) * bound[1] - wave * bound[0]
    return [chosen_by(is_close, near, far) for near, far in zip(close, sums + bounds, strict=True)]
