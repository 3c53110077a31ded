"""What generated code calls to evaluate roots. Each function stands alone, so its source can be copied."""

from collections.abc import Callable, Sequence
from typing import Any


def numpy_roots(coefficients: Sequence[Any]) -> Any:
    """The roots along the first axis, by real and then imaginary part. The leading coefficient is first."""
    import numpy

    stacked = numpy.stack(numpy.broadcast_arrays(*(c * 1.0 for c in coefficients)), axis=-1)
    size = len(coefficients) - 1
    companion = numpy.zeros(stacked.shape[:-1] + (size, size), stacked.dtype) + numpy.eye(size, k=-1)
    companion[..., 0, :] = -stacked[..., 1:] / stacked[..., :1]
    return numpy.moveaxis(numpy.sort(numpy.linalg.eigvals(companion).astype(complex)), -1, 0)


def numpy_root(coefficients: Sequence[Any], index: int) -> Any:
    return numpy_roots(coefficients)[index]


def numpy_root_sum(coefficients: Sequence[Any], summand: Callable[[Any], Any]) -> Any:
    """The sum over the roots; real if its imaginary part is only rounding."""
    import numpy

    terms = [summand(root) for root in numpy_roots(coefficients)]
    total = sum(terms)
    is_rounding = abs(numpy.imag(total)) <= 1e-14 * sum(map(abs, terms))
    return numpy.real(total) if numpy.all(is_rounding) else total


def mpmath_roots(coefficients: Sequence[Any]) -> list[Any]:
    import mpmath

    found = mpmath.polyroots(
        coefficients, maxsteps=1000, extraprec=2 * mpmath.mp.prec + 10 * len(coefficients)
    )
    tolerance = max(map(abs, found)) * mpmath.eps * 2**10
    return sorted(found, key=lambda root: (mpmath.nint(root.real / tolerance), root.imag))


def mpmath_root(coefficients: Sequence[Any], index: int) -> Any:
    return mpmath_roots(coefficients)[index]


def mpmath_root_sum(coefficients: Sequence[Any], summand: Callable[[Any], Any]) -> Any:
    import mpmath

    with mpmath.extraprec(60):
        terms = [summand(root) for root in mpmath_roots(coefficients)]
        total = mpmath.fsum(terms)
    is_rounding = abs(total.imag) <= mpmath.eps * 2**-30 * mpmath.fsum(terms, absolute=True)
    return +(total.real if is_rounding else total)


def mpmath_residue_sum(describe: Callable[..., Any], *values: Any) -> Any:
    """The sum of the residues of f(scale x) top(x) / bottom(x), where roots may coincide.

    A tiny change of `bottom` parts the roots, and extra digits absorb the cancellation.
    """
    import mpmath

    digits = mpmath.mp.dps + 10
    with mpmath.workdps(5 * digits):
        top, bottom, scale, function = describe(mpmath, *map(mpmath.mpmathify, values))
        bottom[-1] += min(abs(c) for c in bottom if c) * mpmath.mpf(10) ** -digits / 3
        roots = mpmath.polyroots(bottom, maxsteps=5000, extraprec=8 * digits)
        slopes = (mpmath.polyval(bottom, root, derivative=True)[1] for root in roots)
        total = mpmath.fsum(
            function(scale * r) * mpmath.polyval(top, r) / s for r, s in zip(roots, slopes, strict=True)
        )
    return +(total.real if abs(total.imag) <= mpmath.eps * max(abs(total), mpmath.eps) else total)


def numpy_residue_sum(describe: Callable[..., Any], *values: Any) -> Any:
    import numpy

    total = numpy.vectorize(lambda *point: complex(mpmath_residue_sum(describe, *point)))(*values)
    return total if total.imag.any() else total.real
