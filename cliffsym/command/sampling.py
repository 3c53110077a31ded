"""Chooses the times of a plot, so that straight lines between them follow the curves."""

from collections.abc import Callable
from typing import Any

from cliffsym.errors import InputError

_FIRST_POINTS = 1001
_MAX_POINTS = 300_000
_MAX_VALUES = 10_000_000
# As a part of a curve's height, and of the range of times.
_TOLERANCE, _FINEST = 0.02, 1e-9
# A midpoint would lie on the line at every turn of an S-shaped stretch.
_GOLDEN_CUT = (3 - 5**0.5) / 2


def resolved(
    rows_at: Callable[[Any], Any], start: float, stop: float, switches: list[float]
) -> tuple[Any, Any]:
    """The times, and a row of values for each. An interval is cut until a line across it is near enough."""
    import numpy

    span = stop - start
    # A fast transient follows the start or a switch. A point just before a switch makes its jump upright.
    near = numpy.add.outer([start, 0, *switches], span * numpy.array([-_FINEST, *numpy.logspace(-9, -3, 19)]))
    # Unequal steps, since an oscillation whose period divides an even step would look constant.
    steps = numpy.random.default_rng(0).uniform(0.5, 1.5, _FIRST_POINTS).cumsum()
    grid = [start, *(start + span * steps[:-1] / steps[-1]), stop]
    times = numpy.union1d(grid, near[(start < near) & (near < stop)])
    values = _finite(rows_at(times))
    doubtful = numpy.arange(len(times) - 1)
    while len(doubtful):
        if len(times) + len(doubtful) > min(
            _MAX_POINTS, max(_MAX_VALUES // values.shape[1], 3 * _FIRST_POINTS)
        ):
            raise InputError(
                f"the curves change too fast to draw from {start:g} to {stop:g}; "
                f"choose a shorter --range, such as {start:g} {start + span / 1000:.9g}"
            )
        cuts = times[doubtful] + _GOLDEN_CUT * (times[doubtful + 1] - times[doubtful])
        found = _finite(rows_at(cuts))
        line = values[doubtful] + _GOLDEN_CUT * (values[doubtful + 1] - values[doubtful])
        times = numpy.insert(times, doubtful + 1, cuts)
        values = numpy.insert(values.astype(numpy.result_type(values, found)), doubtful + 1, found, axis=0)
        heights = abs(values - values[0]).max(axis=0)
        is_off = (abs(found - line) > _TOLERANCE * heights + 1e-12 * abs(values).max()).any(axis=1)
        # One point may lie on the line by chance, so a neighbour's miss counts too.
        is_off = numpy.convolve(is_off, [1, 1, 1])[1:-1] > 0
        firsts = (doubtful + numpy.arange(len(doubtful)))[is_off]
        doubtful = numpy.union1d(firsts, firsts + 1)
        doubtful = doubtful[times[doubtful + 1] - times[doubtful] > 4 * _FINEST * span]
    return times, values


def _finite(values: Any) -> Any:
    import numpy

    if not numpy.isfinite(values).all():
        raise InputError(
            "the values overflow or are undefined at some of these times; choose another --range"
        )
    return values
