"""The sum of the residues of f top / bottom as weights on the top. `c/clusters.c` is the same.

Close nodes form a cluster, over which f's divided differences come from a series. Between clusters the
fraction is split, so nothing is divided by a small gap. With `orders` weights for each node, the sum is that
of weights[k * orders + j] times Taylor coefficient j of the top at node k. Only the first node of a cluster
has any. Of equal nodes, that is the one which is listed first.

With 0 orders they are the weights of Newton's form, in which no terms cancel also where the top is small all
over a cluster. For the nodes cluster by cluster come the weights on the top's divided differences, then the
nodes' places, and then whether each starts a cluster.
"""

from collections.abc import Sequence
from typing import Any

import numpy

from cliffsym.runtime.points import has_complex_type, holds_anywhere


def mode_weights(nodes: Sequence[Any], growths: Sequence[Any], t: Any, orders: int) -> list[Any]:
    """The weights for f = exp(t x), whose values at the nodes are the growths."""
    # Splitting at wider gaps than this loses about two digits at most.
    reach = len(nodes) / 2 - 0.9
    if numpy.ndarray in map(type, growths):
        return weights_on_arrays(nodes, growths, t, orders, reach)
    if orders and len(set(nodes)) == len(nodes):
        # At most points no terms cancel, and each node can stand alone.
        alone, weights = list(growths), [0.0] * (len(nodes) * orders)
        for k, z in enumerate(nodes):
            for other in nodes:
                if other != z:
                    alone[k] /= z - other
        if sum(map(abs, alone)) < 300 * abs(sum(alone)):
            weights[::orders] = alone
            return weights
    # With the slowest mode first, no term is much larger than the modes that it is made of.
    left, clusters = sorted(range(len(nodes)), key=lambda k: -(nodes[k] * t).real), []
    while left:
        members, left = first_cluster(nodes, left, reach / (abs(t) + 1e-300))
        clusters.append((members, exp_differences([nodes[k] for k in members], growths[members[-1]], t)))
    return weights_of(clusters, nodes, orders)


def joined_modes(
    gap: Any, without_a: Any, without_b: Any, nodes: Sequence[Any], growths: Sequence[Any], t: Any
) -> Any:
    """The sum for the top 1. It follows from those without the nodes a and b, and the gap a - b.

    Their errors grow with each node that joins, so the more there are, the less they may cancel.
    """
    count, change = len(nodes), without_b - without_a
    is_sure = abs(change) * (count + 2) > (abs(without_a) + abs(without_b)) * (count - 2) + 1e-280
    if not holds_anywhere(is_sure ^ True):
        return change / gap
    return sum(mode_weights(nodes, growths, t, 1))


def weights_of(clusters: Sequence[tuple[Any, Any]], nodes: Sequence[Any], orders: int) -> list[Any]:
    """From the places of each cluster's nodes, and the divided differences of f over those from each on."""
    weights, rows = [0.0] * (len(nodes) * orders), []
    for members, differences in clusters:
        others = [z for k, z in enumerate(nodes) if k not in members]
        found = spread_over(differences, [nodes[k] for k in members], others, orders)
        if orders:
            weights[members[0] * orders : (members[0] + 1) * orders] = found
        else:
            rows += [(weight, k, k == members[0]) for weight, k in zip(found, members, strict=True)]
    return weights or [value for column in zip(*rows, strict=True) for value in column]


def first_cluster(nodes: Sequence[Any], left: Sequence[int], reach: float) -> tuple[list[int], list[int]]:
    """The places that steps within the reach lead to from the first one, and the others."""
    members, others = [left[0]], list(left[1:])
    for member in members:
        for k in others.copy():
            if abs(nodes[k] - nodes[member]) <= reach:
                members.append(k)
                others.remove(k)
    return members, others


def weights_on_arrays(nodes: Sequence[Any], growths: Sequence[Any], t: Any, orders: int, reach: float) -> Any:
    """Each point has clusters of its own, so those of one size are worked on together."""
    count, (t, *values) = len(nodes), numpy.broadcast_arrays(t, *nodes, *growths)
    z, grown, points = numpy.array(values[:count]), numpy.array(values[count:]), numpy.arange(len(t))
    order = numpy.argsort(-(z * numpy.where(numpy.isinf(t), numpy.sign(t.real), t)).real, 0, kind="stable")
    ranked, labels = z[order, points], numpy.arange(count, dtype="i2")[:, None] + numpy.zeros(len(t), "i2")
    for later in range(1, count):
        for earlier in range(later):
            is_near = abs(ranked[later] - ranked[earlier]) <= reach / abs(t)
            if (joins := is_near & (labels[later] != labels[earlier])).any():
                low, high = (f(labels[later], labels[earlier]) for f in (numpy.minimum, numpy.maximum))
                labels -= (joins & (labels == high)) * (high - low)
    weights = numpy.zeros((count * (orders or 3), len(t)), numpy.result_type(z, grown))
    sizes = numpy.array([(labels == k).sum(0) for k in range(count)]) * (grown[order, points] != 0)
    for size in range(1, count + 1):
        first, at = numpy.nonzero(sizes == size)
        if len(at):
            places = order[numpy.argsort(labels[:, at] != first, 0, kind="stable"), at]
            own, others = list(z[places[:size], at]), z[places[size:], at]
            differences = exp_differences(own, grown[places[size - 1], at], t[at])
            start = places[0] * orders if orders else (sizes.cumsum(0) - sizes)[first, at]
            for j, weight in enumerate(spread_over(differences, own, others, orders)):
                weights[start + j, at] = weight
                if not orders:
                    weights[count + start + j, at], weights[2 * count + start + j, at] = places[j], j == 0
    return list(weights)


def exp_differences(nodes: Sequence[Any], last_growth: Any, t: Any) -> list[Any]:
    """The divided differences of exp(t x) over the nodes from each one on, by a series about the last.

    They are a column of the exponential of a bidiagonal matrix (Opitz, ZAMM 44, 1964).
    """
    count, sums = len(nodes), [0.0] * (len(nodes) - 1) + [last_growth]
    if count == 1:
        return sums
    offsets = [z - nodes[-1] for z in nodes]
    spans = [abs(offset * t) for offset in offsets]
    radius = numpy.fmax.reduce(spans, None, initial=0) if isinstance(t, numpy.ndarray) else max(spans)
    # Real terms are all positive. Complex ones would cancel, so they take short steps.
    steps = int(radius / 2) + 1 if has_complex_type(offsets[0] * t) else 1
    for _ in range(steps):
        terms, left_out, power = [*sums], 1.0, 0
        while left_out > 1e-17:
            power += 1
            factor = t / (steps * power)
            for k in range(count - 1):
                terms[k] = (offsets[k] * terms[k] + terms[k + 1]) * factor
                sums[k] = sums[k] + terms[k]
            terms[-1] = 0.0
            left_out *= radius / (steps * (power - count + 2)) if power >= count - 1 else 1
    return sums


def spread_over(differences: Sequence[Any], nodes: Sequence[Any], others: Any, orders: int) -> list[Any]:
    """A cluster's weights: f is divided by x - z for the other nodes, and multiplied by x - nodes[0]."""
    column, weights = [*differences, 0.0], []
    for other in others:
        for k in reversed(range(len(nodes))):
            column[k] = (column[k] - column[k + 1]) / (nodes[k] - other)
    if not orders:
        return column[:-1]
    weights.append(column[0])
    for _ in range(1, orders if len(nodes) > 1 else 0):
        column[:-1] = [(z - nodes[0]) * column[k] + column[k + 1] for k, z in enumerate(nodes)]
        weights.append(column[0])
    return weights + [0.0] * (orders - len(weights))
