"""Roots that together are exact for a polynomial within rounding of the given one.

A polynomial is the list of its coefficients, the leading one first. `c/polynomials.c` is the same.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from cliffsym.runtime.double_doubles import DoubleDouble, to_double
from cliffsym.runtime.points import chosen_by, has_complex_type, holds_anywhere, square_root

MAX_LAGUERRE_STEPS = 80


def divided_by_root(polynomial: Sequence[Any], root: Any) -> list[Any]:
    """The quotient by x - root, and last the remainder, which is the value at the root."""
    partial = [polynomial[0]]
    for coefficient in polynomial[1:]:
        partial.append(partial[-1] * root + coefficient)
    return partial


def away_from_zero(value: Any, square: Any) -> Any:
    """value plus the square root that does not cancel against it."""
    root = square_root(square)
    return value + chosen_by((value * root.conjugate()).real < 0, -root, root)


def polynomial_roots(monic: Sequence[Any]) -> list[Any]:
    """Small roots come first, since dividing those out leaves the others in place."""
    roots, mirror, is_real = [], 0.0, not any(map(has_complex_type, monic))
    while len(monic) > 3:
        roots.append(root := laguerre_root(monic, mirror, 2.0**-53))
        # The roots of a real polynomial come in pairs.
        mirror = chosen_by(
            is_real & (mirror == 0) & (abs(root.imag) > 1e-8 * abs(root)), root.conjugate(), 0.0
        )
        monic = divided_by_root(monic, roots[-1])[:-1]
    mean = monic[1] * -0.5
    large = away_from_zero(mean, mean * mean - monic[2])
    return [*roots, monic[2] / chosen_by(large == 0, 1.0, large), large]


def laguerre_root(monic: Sequence[Any], root: Any, rounding: float) -> Any:
    """A root near the given one, by Laguerre's method, with a residual that rounding explains."""
    degree, sizes = len(monic) - 1, [abs(to_double(c)) for c in monic]
    for count in range(1, MAX_LAGUERRE_STEPS):
        *quotient, value = divided_by_root(monic, root)
        value = to_double(value)
        is_open = abs(value) > 2 * degree * rounding * divided_by_root(sizes, abs(to_double(root)))[-1]
        if not holds_anywhere(is_open):
            break
        *quotient, slope = divided_by_root(quotient, root)
        slope, bend = to_double(slope), to_double(divided_by_root(quotient, root)[-1])
        divisor = away_from_zero(
            slope, (degree - 1) * ((degree - 1) * slope * slope - 2 * degree * value * bend)
        )
        # Some root is within this reach. Longer steps, and whole ones for ever, can go round in circles.
        reach = abs(value) ** (1 / degree)
        is_far = degree * abs(value) >= 2 * reach * abs(divisor)
        step = degree * value / chosen_by(is_far, 1.0, divisor)
        if holds_anywhere(is_far & is_open):
            step = chosen_by(is_far, reach * cmath.exp(1j * count), step)
        root = root - chosen_by(is_open, step if count % 10 else step * 0.6, 0.0)
    return root


def slope_at(roots: Sequence[Any], place: int, t: Any) -> Any:
    """The polynomial's slope at a root, by which a change in its value moves that root over the time t.

    Roots within 1 / t of each other may each move far, but that cancels in a symmetric function.
    """
    least_gap = 1 / (abs(t) + 1e-300)
    return math.prod(abs(roots[place] - other) + least_gap for k, other in enumerate(roots) if k != place)


def mode_blur(radius: Any, sizes: Sequence[Any], slope: Any, t: Any) -> Any:
    """By how many roundings the mode of a root may be off. The sizes bound those of the coefficients."""
    error = divided_by_root(sizes, radius)[-1] / slope
    # A few roundings of the root weigh no more than those of the time.
    return 2 + error / (radius + 1e-300) + chosen_by(error > 32 * radius, error * abs(t), 0.0)


def root_blurs(monic: Sequence[Any], sizes: Sequence[Any], roots: Sequence[Any], t: Any) -> list[Any]:
    """A root's residual counts as an error of the constant coefficient."""
    lasts = (sizes[-1] + 2.0**52 * abs(divided_by_root(monic, root)[-1]) for root in roots)
    return [
        mode_blur(abs(roots[k]), [*sizes[:-1], last], slope_at(roots, k, t), t)
        for k, last in enumerate(lasts)
    ]


def wide_roots(monic: Sequence[DoubleDouble], t: Any) -> list[DoubleDouble]:
    """The roots in double-doubles. They are nan if even those can't place them, as seen over the time t."""
    plain, roots = list(map(to_double, monic)), []
    for start in polynomial_roots(plain)[:-1]:
        roots.append(laguerre_root(monic, DoubleDouble(start), 2.0**-104))
        monic = divided_by_root(monic, roots[-1])[:-1]
    roots.append(-monic[1])
    found, sizes = list(map(to_double, roots)), list(map(abs, plain))
    for place, z in enumerate(found):
        error = 2.0**-104 * divided_by_root(sizes, abs(z))[-1] / slope_at(found, place, t)
        roots[place] += chosen_by((error - 1e-14 * abs(z)) * abs(t) > 1e-11, math.nan, 0.0)
    return roots
