"""What lambdified code multiplies a term by, so that a sum on coinciding roots is nan and not noise."""

from collections.abc import Sequence
from typing import Any

from cliffsym.runtime.precision import own_mpmath

# A term is kept while rounding moves its root by less than this share of the gap to the next one.
_TOLERATED = 1e-6


def numpy_if_simple(coefficients: Sequence[Any], root: Any) -> Any:
    import numpy

    return numpy.where(_is_blurred(coefficients, root, 2.0**-53), numpy.nan, 1.0)


def mpmath_if_simple(coefficients: Sequence[Any], root: Any) -> Any:
    mpmath = own_mpmath()
    # The sum works with 60 more bits than its coefficients have.
    return mpmath.nan if _is_blurred(coefficients, root, mpmath.eps * 2**59) else 1


def _is_blurred(coefficients: Sequence[Any], root: Any, rounding: Any) -> Any:
    """Rounding moves the root by about rounding * size / slope, and the gap is about slope / bend."""
    value = slope = bend = size = 0
    for coefficient in coefficients:
        value, slope, bend = value * root + coefficient, slope * root + value, bend * root + slope
        size = size * abs(root) + abs(coefficient)
    return rounding * size * abs(bend) >= _TOLERATED * abs(slope) ** 2
