"""The weights of `clusters.py` for functions other than the exponential. `c/other_functions.c` is the same.

A series is a function of parameters and nodes. It gives the divided differences of f over the nodes from
each one on, or None if they lie too far apart for it.
"""

import cmath
import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy

from cliffsym.runtime.clusters import first_cluster, weights_of
from cliffsym.runtime.points import chosen_by

CONTOUR_POINTS = 64


def function_weights(
    series: Callable[..., Any], parameters: Sequence[Any], nodes: Sequence[Any], orders: int
) -> list[Any]:
    """Nodes are split at ever narrower gaps, until the series takes each cluster."""
    values = [*parameters, *nodes]
    if any(isinstance(value, numpy.ndarray) for value in values):
        points = numpy.array(numpy.broadcast_arrays(*values)).T.tolist()
        found = [function_weights(series, x[: len(parameters)], x[len(parameters) :], orders) for x in points]
        return list(numpy.array(found, complex).T)
    # Adding 0 puts -1 - 0j above the cut.
    nodes, clusters = [z + 0j for z in nodes], []
    members = left = list(range(len(nodes)))
    while left:
        own, differences = [nodes[k] for k in members], None
        if is_finite := cmath.isfinite(sum(values)):
            with contextlib.suppress(ArithmeticError):
                differences = series(parameters, own)
        if differences is None and is_finite and (radius := max(abs(z - own[0]) for z in own)):
            while len(members) == len(own):
                radius /= 2
                members = first_cluster(nodes, left, radius)[0]
        else:
            clusters.append((members, differences or [complex(math.nan, math.nan)] * len(own)))
            members = left = [k for k in left if k not in members]
    return weights_of(clusters, nodes, orders)


def logarithm_series(_: Sequence[Any], nodes: Sequence[complex]) -> list[complex] | None:
    return binomial_series(0.0, nodes, True) if all(nodes) else None


def power_series(parameters: Sequence[Any], nodes: Sequence[complex]) -> list[complex] | None:
    (power,) = parameters
    if any(nodes):
        return binomial_series(power, nodes, False)
    exists = power.real > len(nodes) - 1 or power in range(len(nodes))
    return [complex(power == order) for order in reversed(range(len(nodes)))] if exists else None


def binomial_series(power: Any, nodes: Sequence[complex], is_logarithm: bool) -> list[complex] | None:
    """About the mean. The logarithm's series is the derivative of the power's at the power 0."""
    count, centre = len(nodes), nodes[0] + sum(z - nodes[0] for z in nodes) / len(nodes)
    offsets = [z - centre for z in nodes]
    radius = max(map(abs, offsets))
    is_cut = (
        centre.real < 0
        and len({z.imag < 0 for z in nodes}) > 1
        and (is_logarithm or power != round(power.real))
    )
    if is_cut or radius * max(2, abs(power) / 2) > abs(centre):
        return None
    terms = [0j] * (count - 1) + [centre**power, 0j]
    sums = [*terms[:-2], cmath.log(centre) if is_logarithm else terms[-2]]
    left_out, k = 1.0, 0
    while left_out > 1e-17:
        k += 1
        factor = (1 if is_logarithm and k == 1 else power - k + 1) / (k * centre)
        for j in range(count):
            terms[j] = (offsets[j] * terms[j] + terms[j + 1]) * factor
            sums[j] += terms[j]
        left_out *= radius / abs(centre) * (abs(power) + k) / (k - count + 1) if k >= count else 1
    return sums


def contour_series(
    f: Callable[..., Any], parameters: Sequence[Any], nodes: Sequence[complex]
) -> list[complex] | None:
    """By Cauchy's integral, which keeps away from a removable singularity where f itself would cancel.

    f(z, centre, parameters) is the branch that is principal at the centre. The circle is the one on which
    rounding weighs least (Bornemann, Found. Comput. Math. 11, 2011), of those that give f at a point inside.
    """
    z, centre = numpy.array(nodes), numpy.complex128(nodes[0] + sum(x - nodes[0] for x in nodes) / len(nodes))
    circle = numpy.exp(2j * numpy.pi * (numpy.arange(CONTOUR_POINTS) + 0.5) / CONTOUR_POINTS)
    spread, inside = abs(z - centre).max(), 0.3 + 0.4j
    with numpy.errstate(all="ignore"):
        direct = f(z, z, parameters)
        if (abs(f(z, centre, parameters) - direct) > 1e-9 * abs(direct)).any():
            return None
        least, best, start = math.inf, None, 2 * max(float(abs(centre) + spread), 1.0)
        for radius, factor, tries in (start, 0.5, 200), (16 * start, 16.0, 12):
            for _ in range(tries):
                values = f(centre + radius * circle, centre, parameters)
                miss = (values * circle / (circle - inside)).mean() - f(
                    centre + radius * inside, centre, parameters
                )
                size = abs(values).max()
                cost = numpy.log(size + 1e-300) - (len(nodes) - 1) * math.log(radius)
                if abs(miss) <= 2e-15 * (4 + abs(centre) / radius) * size and cost < least - 0.5:
                    least, best = cost, (radius * circle, values, size)
                elif best or radius <= 1e-9 * abs(centre):
                    break
                if (radius := radius * factor) < 1.8 * spread:
                    break
        if best is None:
            return [complex(direct[0])] if len(nodes) == 1 else None
        offsets, values, size = best
        quotients = values * offsets / numpy.cumprod(offsets - (z[::-1, None] - centre), axis=0)
        sums = quotients.mean(axis=1)[::-1].tolist()
    # Where f does not cancel, its own value is right also if it is far smaller than on the circle.
    return [*sums[:-1], complex(direct[-1]) if abs(direct[-1] - sums[-1]) <= 2e-15 * size else sums[-1]]


def logarithm_near(z: Any, centre: Any) -> Any:
    """The branch of the logarithm that is principal at the centre."""
    value = numpy.log(z + 0j)
    turns = numpy.where(centre == 0, 0, numpy.round((numpy.angle(centre + 0j) - value.imag) / (2 * numpy.pi)))
    return value + 2j * numpy.pi * turns


def power_near(z: Any, centre: Any, power: Any) -> Any:
    return numpy.where(z == 0, numpy.power(0j, power), numpy.exp(power * logarithm_near(z, centre)))


def by_side(z: Any, on_the_left: Any, on_the_right: Any) -> Any:
    return chosen_by(z.real < 0, on_the_left, on_the_right)


def onto_real_axis(z: Any) -> Any:
    """A computed root, without an imaginary part that is only rounding and might put it below a cut."""
    return chosen_by(abs(z.imag) <= 1e-15 * abs(z.real), z.real + 0j, z)


def nearly_real(value: Any, size: Any) -> Any:
    """The real part, if the imaginary one is no more than the rounding of terms of this size."""
    return value if numpy.any(abs(value.imag) > 1e-11 * size) else value.real
