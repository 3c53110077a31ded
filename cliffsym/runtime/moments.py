"""Sums over computed roots: in doubles with a bound, and in double-doubles where that bound is too wide.

`c/moments.c` is the same.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy

from cliffsym.runtime.clusters import mode_weights
from cliffsym.runtime.double_doubles import DoubleDouble
from cliffsym.runtime.points import at_points, chosen_by, square_root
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


def wide_sum(top: Sequence[Any], nodes: Sequence[Any], weights: Sequence[Any]) -> list[Any]:
    """The sum in Newton's form, with the top's differences in double-doubles, and the size of its terms."""
    count, total, terms = len(nodes), 0.0, 0.0
    rest = whole = [(c, abs(c.high)) for c in top]
    for weight, place, is_first in zip(
        *(weights[k * count : (k + 1) * count] for k in range(3)), strict=True
    ):
        z, restarts = nodes[0], is_first != 0
        for k in range(1, count):
            z = wide_choice(place == k, nodes[k], z)
        pairs = zip(whole, rest, strict=True)
        rest = [(wide_choice(restarts, c, d), chosen_by(restarts, x, y)) for (c, x), (d, y) in pairs]
        values, sizes = map(list, zip(*rest, strict=True))
        (*values, value), (*sizes, size) = divided_by_root(values, z), divided_by_root(sizes, abs(z.high))
        rest = [(DoubleDouble(0.0), 0.0), *zip(values, sizes, strict=True)]
        # What is still all rounding belongs to a mode that these values of the parameters take out.
        term = chosen_by(abs(value.high) <= 2.0**-94 * size, 0.0, value.high * weight)
        total, terms = total + term, terms + abs(term)
    return [total, terms]


def wide_choice(condition: Any, if_true: DoubleDouble, if_false: DoubleDouble) -> DoubleDouble:
    return DoubleDouble(
        chosen_by(condition, if_true.high, if_false.high), chosen_by(condition, if_true.low, if_false.low)
    )


def wide_pair(mean: DoubleDouble, square: DoubleDouble, product: DoubleDouble) -> list[DoubleDouble]:
    """mean +- sqrt(square) in double-doubles. The smaller is the product over the larger."""
    root = square_root(square.high)
    root = DoubleDouble(chosen_by((mean.high * root.conjugate()).real < 0, -root, root))
    large = mean + root + (square - root * root).high / chosen_by(root.high == 0, 1.0, 2 * root.high)
    return [large, product / (large + chosen_by(large.high == 0, 1.0, 0.0))]
