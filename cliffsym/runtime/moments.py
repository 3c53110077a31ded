"""Sums over computed roots: in doubles with a bound, and in double-doubles where that bound is too wide.

`c/moments.c` is the same.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy

from cliffsym.runtime.clusters import mode_weights
from cliffsym.runtime.double_doubles import to_double
from cliffsym.runtime.points import at_points, chosen_by, holds_anywhere
from cliffsym.runtime.polynomials import divided_by_root

# A bound of this many roundings leaves an error of about 2e-12.
TOLERATED_ROUNDINGS = 20000.0


def mode_moments(
    nodes: Sequence[Any], growths: Sequence[Any], blurs: Sequence[Any], t: Any, orders: int
) -> list[Any]:
    """The sums for the tops 1, x, x**2 and so on, and then a bound on the error of each, in roundings."""
    weights, sums, bounds = mode_weights(nodes, growths, t, orders), [0.0] * orders, [0.0] * orders
    for k, z in enumerate(nodes):
        own = weights[k * orders : (k + 1) * orders]
        for j in range(orders):
            sums[j] = sums[j] + own[0]
            bounds[j] = bounds[j] + abs(own[0]) * blurs[k]
            own = [z * own[i] + own[i + 1] for i in range(len(own) - 1)]
    return sums + bounds


def refined_by(
    careful: Callable[..., Any], inputs: Sequence[Any], sums: Sequence[Any], bounds: Sequence[Any]
) -> list[Any]:
    """The sums, with the careful program's at the points where a bound is too wide."""
    is_sure: Any = True
    for total, bound in zip(sums, bounds, strict=True):
        is_sure = is_sure & (bound <= TOLERATED_ROUNDINGS * abs(total))
    if numpy.size(is_sure) == 1:
        return list(sums) if is_sure else careful(*inputs)
    if is_sure.all():
        return list(sums)
    better = careful(*at_points(inputs, ~is_sure))
    sums = [
        numpy.broadcast_to(x, len(is_sure)).astype(numpy.result_type(x, y))
        for x, y in zip(sums, better, strict=True)
    ]
    for total, value in zip(sums, better, strict=True):
        total[~is_sure] = value
    return list(sums)


def wide_sum(top: Sequence[Any], nodes: Sequence[Any], weights: Sequence[Any], orders: int) -> list[Any]:
    """The weighted sum of the top's Taylor coefficients, found in double-doubles, and its terms' size."""
    total, terms = 0.0, 0.0
    for k, z in enumerate(nodes):
        own, rest, sizes = weights[k * orders : k * orders + len(top)], top, [abs(to_double(c)) for c in top]
        while own and not holds_anywhere(own[-1] != 0):
            own = own[:-1]
        for weight in own:
            (*rest, value), (*sizes, size) = (
                divided_by_root(rest, z),
                divided_by_root(sizes, abs(to_double(z))),
            )
            # What is still all rounding belongs to a mode that these values of the parameters take out.
            term = chosen_by(abs(to_double(value)) <= 2.0**-94 * size, 0.0, to_double(value) * weight)
            total, terms = total + term, terms + abs(term)
    return [total, terms]
