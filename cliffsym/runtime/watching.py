"""Finds the points where a formula has lost digits in doubles, and computes those again with more.

A formula gives its values, and for each a size: a bound on its error, in units of one rounding.
"""

import functools
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy

from cliffsym.runtime.precision import own_mpmath
from cliffsym.runtime.roots import mpmath_roots

# A size of this many times the value leaves an error of about 1e-12.
TOLERATED_LOSS = 8192.0
# A size below this is that of an underflow.
NEGLIGIBLE_SIZE = 1e-285


def without_lost_digits(
    in_doubles: Callable[..., Any], in_mpmath: Callable[..., Any], arguments: Sequence[Any], has_time: bool
) -> list[Any]:
    """The formula's values. With `has_time`, the first argument is one that waves may be long in."""
    with numpy.errstate(all="ignore"):
        found, sizes = in_doubles(*arguments)
        shape = numpy.broadcast_shapes(*map(numpy.shape, arguments))
        values, sizes = as_rows(found, shape), as_rows(sizes, shape).real
        is_lost = ~(sizes <= TOLERATED_LOSS * abs(values) + NEGLIGIBLE_SIZE) | ~numpy.isfinite(values)
        if not is_lost.any():
            return found
        points = [numpy.broadcast_to(argument, shape).ravel() for argument in arguments]
        for coordinate in points:
            is_lost &= numpy.isfinite(coordinate)
        if has_time and (places := numpy.flatnonzero(is_lost.any(axis=0))).size:
            # More digits are no use where rounding the time moves the value as far.
            time, *others = (coordinate[places] for coordinate in points)
            later = as_rows(in_doubles(time * (1 + 2.0**-30), *others)[0], places.shape)
            change = abs(later - values[:, places]) - 2.0**-50 * sizes[:, places]
            is_lost[:, places] &= ~((sizes[:, places] <= 2.0**35 * change) & numpy.isfinite(change))
    values = values.astype(complex)
    for place in numpy.flatnonzero(is_lost.any(axis=0)):
        rows = numpy.flatnonzero(is_lost[:, place]).tolist()
        try:
            better = precise_values(in_mpmath, [coordinate[place].item() for coordinate in points], rows)
        except ImportError:
            warnings.warn("digits were lost; install mpmath to recover them", RuntimeWarning, stacklevel=3)
            break
        for row, value in zip(rows, better, strict=True):
            is_pole = numpy.isnan(value) and numpy.isinf(values[row, place])
            values[row, place] = values[row, place] if is_pole else value
    return list((values if values.imag.any() else values.real).reshape(len(values), *shape))


def as_rows(values: Sequence[Any], shape: tuple[int, ...]) -> Any:
    rows = [numpy.broadcast_to(value, shape) for value in values] if shape else values
    return numpy.array(rows).reshape(len(values), -1) * 1.0


def precise_values(formula: Callable[..., Any], point: Sequence[Any], rows: Sequence[int]) -> list[complex]:
    """The values in these rows. Where the formula is 0 / 0 they are its limits, and nan if there is none."""
    mpmath = own_mpmath()
    point = [x if x.imag else x.real for x in point]

    def beside(bits: int, side: int) -> list[Any] | None:
        with mpmath.workprec(bits + 120):
            steps = (side * mpmath.ldexp(mpmath.log(n + bits), -bits) / (n + 1) for n in range(len(point)))
            moved = [x + (x or 1) * step for x, step in zip(point, steps, strict=True)]
        return settled_values(formula, moved, rows, 4 * bits)

    found = settled_values(formula, list(map(mpmath.mpmathify, point)), rows, 160)
    if found is not None:
        return list(map(complex, found))
    far = beside(80, 1)
    for bits, side in ((160, -1), (320, 1)):
        near = beside(bits, side)
        if far is None or near is None:
            break
        agree = [abs(x - y) <= 2.0**-50 * abs(y) for x, y in zip(far, near, strict=True)]
        if all(agree) or bits == 320:
            return [
                complex(y) if is_limit else 0j if abs(y) < 2.0**-20 * abs(x) else complex("nan")
                for x, y, is_limit in zip(far, near, agree, strict=True)
            ]
        far = near
    return [complex("nan")] * len(rows)


def settled_values(
    formula: Callable[..., Any], point: Sequence[Any], rows: Sequence[int], bits: int
) -> list[Any] | None:
    """The values at a precision that their sizes show to be enough; None at a division by zero."""
    mpmath = own_mpmath()
    while bits < 20_000:
        with mpmath.workprec(bits):
            try:
                values, sizes = formula(mpmath, *point)
            except (ZeroDivisionError, ValueError, TypeError, mpmath.NoConvergence):
                return None
            pairs = [(mpmath.mpmathify(values[row]), abs(sizes[row]) * mpmath.eps) for row in rows]
            if not all(mpmath.isfinite(value) and mpmath.isfinite(error) for value, error in pairs):
                return None
            if all(error <= 2.0**-60 * abs(value) or float(error) == 0 for value, error in pairs):
                return [value.real if abs(value.imag) <= error else value for value, error in pairs]
        bits *= 3
    return None


def root_size(coefficients: Sequence[Any], sizes: Sequence[Any], root: Any, rounding: Any) -> Any:
    """The size of a computed root, from those of the coefficients and from its residual."""
    value = slope = size = 0
    for coefficient, own in zip(coefficients, sizes, strict=True):
        value, slope, size = value * root + coefficient, slope * root + value, size * abs(root) + own
    return abs(root) + (size + abs(value) / rounding) / abs(slope)


def mpmath_simple_roots(coefficients: Sequence[Any]) -> list[Any]:
    mpmath = own_mpmath()
    return remembered_roots(mpmath, tuple(coefficients), mpmath.prec)


@functools.lru_cache(maxsize=64)
def remembered_roots(mpmath: Any, coefficients: Sequence[Any], bits: int) -> list[Any]:
    """The points of a grid of times share their roots."""
    roots = mpmath_roots(coefficients)
    if any(abs(x - y) ** 2 <= mpmath.eps * abs(x) ** 2 for n, x in enumerate(roots) for y in roots[:n]):
        raise ZeroDivisionError("two roots coincide")
    return roots


def mpmath_finite_sum(term: Callable[[Any], Any], first: Any, last: Any) -> Any:
    mpmath = own_mpmath()
    count = int(mpmath.nint(mpmath.re(last - first))) + 1
    return mpmath.sign(count) * mpmath.fsum(term(first + min(count, 0) + step) for step in range(abs(count)))


def mpmath_angle(y: Any, x: Any) -> Any:
    """atan2, also of complex numbers."""
    mpmath = own_mpmath()
    if x.imag or y.imag:
        return -1j * mpmath.log((x + 1j * y) / mpmath.sqrt(x * x + y * y))
    return mpmath.atan2(y.real, x.real)
