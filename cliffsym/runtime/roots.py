"""What generated code calls to evaluate roots. Each makes its own imports, so its source can be copied."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from cliffsym.runtime.precision import at_callers_precision, own_mpmath


def numpy_roots(coefficients: Sequence[Any]) -> Any:
    """The roots along the first axis, by real and then imaginary part. The leading coefficient is first.

    They are nan at a point whose coefficients are not finite.
    """
    import numpy

    stacked = numpy.stack(numpy.broadcast_arrays(*(c * 1.0 for c in coefficients)), axis=-1)
    size = len(coefficients) - 1
    companion = numpy.zeros(stacked.shape[:-1] + (size, size), stacked.dtype) + numpy.eye(size, k=-1)
    companion[..., 0, :] = -stacked[..., 1:] / stacked[..., :1]
    is_finite = numpy.isfinite(companion[..., 0, :]).all(axis=-1)
    is_real = ~companion[..., 0, :].imag.any(axis=-1)
    roots = numpy.full(companion.shape[:-1], complex(numpy.nan, numpy.nan))
    # Only the real solver gives exact conjugates.
    for chosen, matrices in ((is_finite & is_real, companion.real), (is_finite & ~is_real, companion)):
        if chosen.any():
            roots[chosen] = numpy.linalg.eigvals(matrices[chosen])
    return numpy.sort(numpy_on_axes(numpy.moveaxis(roots, -1, 0), coefficients), axis=0)


def numpy_on_axes(roots: Any, coefficients: Sequence[Any]) -> Any:
    """Branch cuts lie along the axes, so a root that only rounding keeps off an axis is put on it."""
    import numpy

    def value(weights: Sequence[Any], x: Any) -> Any:
        return abs(sum(weight * x**power for power, weight in enumerate(weights[::-1])))

    for moved in (roots.real + 0j, roots - roots.real):
        is_near = (moved != roots) & (abs(moved - roots) <= 1e-10 * abs(roots))
        if is_near.any():
            rounding = 1e-15 * value([abs(c) for c in coefficients], abs(roots))
            is_as_good = value(coefficients, moved) <= value(coefficients, roots) + rounding
            roots = numpy.where(is_near & is_as_good, moved, roots)
    return roots + 0j


def numpy_root(coefficients: Sequence[Any], index: int) -> Any:
    return numpy_roots(coefficients)[index]


def numpy_root_sum(coefficients: Sequence[Any], summand: Callable[[Any], Any]) -> Any:
    """The sum over the roots; real if its imaginary part is only rounding."""
    import numpy

    terms = [summand(root) for root in numpy_roots(coefficients)]
    total = sum(terms)
    is_complex = abs(numpy.imag(total)) > 1e-14 * sum(map(abs, terms))
    return total if numpy.any(is_complex) else numpy.real(total)


def mpmath_on_axis(z: Any, tolerance: Any) -> Any:
    """z without a real or imaginary part that is below the relative tolerance."""
    mpmath = own_mpmath()
    if abs(z.imag) <= tolerance * abs(z):
        return z.real
    return mpmath.mpc(0, z.imag) if abs(z.real) <= tolerance * abs(z) else z


def mpmath_solved(coefficients: Sequence[Any]) -> list[Any]:
    """Each root to the working precision of its own size. mpmath's solver holds them to that of 1."""
    from mpmath import __version__

    mpmath = own_mpmath()
    rest = list(map(mpmath.mpmathify, coefficients))
    while not rest[-1]:
        rest.pop()
    zeros, degree = [mpmath.zero] * (len(coefficients) - len(rest)), len(rest) - 1
    if not degree:
        return zeros
    # The largest and the smallest root have about these powers of 2.
    sizes = [(k, mpmath.mag(c)) for k, c in enumerate(rest) if c]
    largest = max((size - sizes[0][1]) // k for k, size in sizes[1:])
    smallest = min((sizes[-1][1] - size) // (degree - k) for k, size in sizes[:-1])
    with mpmath.extraprec(max(largest - smallest, 0) + 10):
        scaled = [c * mpmath.ldexp(1, -largest * k) for k, c in enumerate(rest)]
        options = {"maxsteps": 10000, "cleanup": False, "extraprec": 2 * mpmath.prec + 10 * degree}
        if __version__.startswith("1.3."):
            found = mpmath.polyroots(scaled, **options)
        else:
            found = mpmath.polyroots(scaled[::-1], asc=True, **options)
    return zeros + [root * mpmath.ldexp(1, largest) for root in found]


def mpmath_roots(coefficients: Sequence[Any], guard_bits: int = 0) -> list[Any]:
    """The roots in order. The working precision has `guard_bits` more than the coefficients."""
    mpmath = own_mpmath()
    if not all(map(mpmath.isfinite, coefficients)):
        return [mpmath.nan] * (len(coefficients) - 1)
    found = [mpmath_on_axis(root, mpmath.eps * 2 ** (guard_bits + 3)) for root in mpmath_solved(coefficients)]

    def order(x: Any, y: Any) -> Any:
        is_tie = abs(x.real - y.real) <= (abs(x) + abs(y)) * mpmath.eps * 2**10
        return x.imag - y.imag if is_tie else x.real - y.real

    return sorted(found, key=functools.cmp_to_key(order))


def mpmath_root(coefficients: Sequence[Any], index: int) -> Any:
    return at_callers_precision(lambda: mpmath_roots(coefficients)[index])


def mpmath_root_sum(coefficients: Sequence[Any], summand: Callable[..., Any], *values: Any) -> Any:
    """The sum of summand(mpmath, root, coefficients, *values), which works with 60 more bits."""
    mpmath = own_mpmath()

    def total() -> Any:
        own, given = (list(map(mpmath.mpmathify, numbers)) for numbers in (coefficients, values))
        with mpmath.extraprec(60):
            terms = [summand(mpmath, root, own, *given) for root in mpmath_roots(own, 60)]
            found = mpmath.fsum(terms)
        is_rounding = abs(found.imag) <= mpmath.eps * 2**-30 * mpmath.fsum(terms, absolute=True)
        return found.real if is_rounding else found

    return at_callers_precision(total)


def mpmath_multiple_roots(coefficients: Sequence[Any], digits: int) -> list[tuple[Any, int]]:
    """Each distinct root, right to `digits`, with its multiplicity.

    The working precision must hold that many digits for each coefficient.
    """
    mpmath = own_mpmath()
    rest = list(coefficients)
    while not rest[-1]:
        rest.pop()
    zeros = [(mpmath.mpf(0), len(coefficients) - len(rest))] if len(rest) < len(coefficients) else []
    # The solver needs simple roots. A tiny change parts them, and hardly moves the mean of each cluster.
    rest[-1] *= 1 + mpmath.mpf(10) ** (-digits * (len(rest) - 1)) / 3
    clusters: list[list[Any]] = []
    for root in mpmath_solved(rest):
        reach = abs(root) * mpmath.mpf(10) ** (-digits // 2)
        home = next((cluster for cluster in clusters if abs(cluster[0] - root) <= reach), None)
        if home is None:
            clusters.append([root])
        else:
            home.append(root)
    return zeros + [(mpmath.fsum(cluster) / len(cluster), len(cluster)) for cluster in clusters]


def mpmath_residue_sum(describe: Callable[..., Any], *values: Any) -> Any:
    return at_callers_precision(parted_residues, describe, *values)


def parted_residues(describe: Callable[..., Any], *values: Any) -> Any:
    """The sum of the residues of f(scale x) top(x) / bottom(x), where roots may coincide.

    A multiple root is parted along its ray from 0, so one on a branch cut stays on the cut, and extra
    digits absorb the cancellation. The result is nan if it depends on how far the roots are parted.
    """
    mpmath = own_mpmath()
    values = tuple(map(mpmath.mpmathify, values))
    if not all(map(mpmath.isfinite, values)):
        return mpmath.nan
    digits, eps = mpmath.dps + 10, +mpmath.eps
    tiny = mpmath.mpf(10) ** -digits

    def parted(step: Any, first: int) -> Any:
        nodes = [root + (root or 1) * step * (first + k) for root, count in roots for k in range(count)]
        return mpmath.fsum(
            function(mpmath_on_axis(scale * x, tiny))
            * mpmath.fsum(c * x**power for power, c in enumerate(top[::-1]))
            / mpmath.fprod([bottom[0], *(x - other for other in nodes if other is not x)])
            for x in nodes
        )

    # The second try keeps off the roots themselves, where f may have only a limit.
    for first in (0, 1):
        try:
            with mpmath.workdps(2 * digits * len(describe(mpmath, *values)[1])):
                top, bottom, scale, function = describe(mpmath, *values)
                roots = mpmath_multiple_roots(list(map(mpmath.mpmathify, bottom)), digits)
                total, again = parted(tiny**2, first), parted(2 * tiny**2, first)
        except ZeroDivisionError:
            continue
        if mpmath.isfinite(total) and abs(total - again) <= eps * max(abs(total), 1):
            return +(total.real if abs(total.imag) <= eps * max(abs(total), eps) else total)
    return mpmath.nan


def numpy_residue_sum(describe: Callable[..., Any], *values: Any) -> Any:
    import numpy

    at_point = numpy.vectorize(lambda *point: complex(parted_residues(describe, *point)), [complex])
    total = at_point(*values)
    return total if total.imag.any() else total.real
