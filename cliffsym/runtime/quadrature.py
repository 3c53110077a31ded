"""Integrals that have no closed form, at every point of an array at once."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy


def graded_quadrature(
    integrand: Callable[[Any], Any],
    stop: Any,
    centres: Sequence[Any] = (),
    heights: Sequence[Callable[[Any], Any]] = (),
    size: Callable[[Any], Any] | None = None,
) -> Any:
    """The integral from 0. The nodes crowd towards 0, the centres and the peaks of the heights.

    All the weight may lie there. `size` bounds the integrand's rounding error, in units of one rounding.
    """
    with numpy.errstate(all="ignore"):
        shares = [numpy.clip(numpy.nan_to_num(numpy.real(numpy.divide(c, stop))), 0, 1) for c in centres]
        shares += [share for height in heights for share in narrow_peaks(height, stop)]
        inner: Any = numpy.sort(numpy.broadcast_arrays(*shares), axis=0) if shares else []
        ends = [0, *(share * stop for share in inner)]
        pieces = [(ends[-1], stop - ends[-1])]
        for start, end in zip(ends, ends[1:], strict=False):
            pieces += [(start, (end - start) / 2), (end, (start - end) / 2)]
        total, error = 0 * stop, 0.0
        for place, (start, length) in enumerate(pieces):
            if not place or numpy.any(length != 0):
                found, own = integral_beside(integrand, start, length)
                total, error = total + (-found if place and not place % 2 else found), max(error, own)
        is_noise = False
        if size is not None:
            probes = [share * stop for share in (0.13, 0.37, 0.61, 0.97)]
            allowed = 1e7 * sum(abs(integrand(s)) for s in probes) + 1e-280
            is_noise = bool(numpy.any((sum(map(size, probes)) > allowed) & (stop != 0)))
    if is_noise:
        warnings.warn("an integrand cancels, and has lost digits; use uniform=True", RuntimeWarning, 2)
    elif error > 1e-6:
        warnings.warn("an integral did not converge, and has lost digits", RuntimeWarning, 2)
    return total


def narrow_peaks(height: Callable[[Any], Any], stop: Any) -> list[Any]:
    """The shares of the range where the height peaks and falls off quickly; 0 at a point that has fewer."""
    grid = numpy.concatenate([numpy.geomspace(1e-12, 1e-3, 31), numpy.arange(1, 513) / 512])

    def at(share: Any) -> Any:
        return numpy.nan_to_num(numpy.real(height(share * stop)), nan=-1e300)

    values = numpy.array(numpy.broadcast_arrays(*map(at, grid)))
    near = [
        values[numpy.clip(numpy.arange(len(grid)) + step, 0, len(grid) - 1)] for step in (-1, 1, -2, 2, -8, 8)
    ]
    is_peak = (values > near[0]) & (values >= near[1]) & (values > numpy.min(near, axis=0) + 1)
    found: list[Any] = []
    for place in numpy.argsort(~is_peak, axis=0, kind="stable")[: is_peak.sum(axis=0).max(initial=0)]:
        low, high = grid[numpy.maximum(place - 1, 0)], grid[numpy.minimum(place + 1, len(grid) - 1)]
        for _ in range(70):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            rises = at(left) < at(right)
            low, high = numpy.where(rises, left, low), numpy.where(rises, high, right)
        found.append(low * (len(found) < is_peak.sum(axis=0)))
    return found


def across_switches(value: Any) -> Any:
    """Quadrature can step over a switch that it was not told of, and still report a small error."""
    warnings.warn("an integrand switches, and may have lost digits; use sympy's evalf", RuntimeWarning, 2)
    return value


def integral_beside(integrand: Callable[[Any], Any], start: Any, length: Any) -> tuple[Any, float]:
    """The integral from start to start + length, and its relative error."""
    crowded = graded_integral(lambda s: integrand(start + s), length, 8)
    if crowded[1] <= 1e-3:
        return crowded
    # Close to a removable singularity, an integrand such as (1 - cos(s)) / s**2 is all rounding.
    return min(
        crowded, graded_integral(lambda s: integrand(start + s), length, 1), key=lambda found: found[1]
    )


def graded_integral(integrand: Callable[[Any], Any], stop: Any, power: int) -> tuple[Any, float]:
    """The integral from 0, in the variable x with s = stop * x**power, and its relative error.

    Each point of an array is held to its own size, and one that is not finite leaves the others alone.
    """
    import scipy.integrate  # type: ignore[import-untyped, import-not-found, unused-ignore]

    is_broken: list[Any] = [numpy.False_]

    def graded(x: float) -> Any:
        value = integrand(x**power * stop) * (power * x ** (power - 1) * stop)
        is_finite = numpy.isfinite(value)
        if numpy.all(is_finite):
            return value
        # So close to 0, a removable singularity may round to 0 / 0.
        is_broken[0] = is_broken[0] | (~is_finite & (x**power > 1e-12))
        return numpy.where(is_finite, value, 0)

    probes = [*numpy.geomspace(1e-3, 0.4, 24), *numpy.linspace(0.45, 0.99, 10)]
    size = numpy.max([abs(graded(x)) * x for x in probes], axis=0)
    size = numpy.where(size > 1e-290, size, numpy.max(size) if numpy.max(size) > 1e-290 else 1)
    total, error = scipy.integrate.quad_vec(
        lambda x: graded(x) / size * ~is_broken[0], 0, 1, 1e-11, 1e-11, "max", limit=3000
    )
    found = numpy.where(is_broken[0] & (stop != 0), numpy.nan, total * size)
    return found, error / max(1, numpy.max(abs(total)))
