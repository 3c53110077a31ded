"""What generated code calls. Each function makes its own imports, so its source can be copied."""

from collections.abc import Callable
from typing import Any

from cliffsym.runtime.precision import own_mpmath
from cliffsym.runtime.roots import numpy_roots


def principal(z: Any, branch_point: float = 0) -> Any:
    """z, made complex if it is left of the branch point anywhere. Adding 0 puts -1 - 0j above the cut."""
    import numpy

    return z + 0j if numpy.any(numpy.real(z) < branch_point) else z + 0.0


def beside_real_cuts(z: Any) -> Any:
    """z, with a signed zero that puts it above the cut left of -1, and below the one right of 1."""
    import numpy

    if not numpy.any(abs(z) > 1):
        return z
    return numpy.where((numpy.imag(z) == 0) & (numpy.real(z) > 0), numpy.conjugate(z + 0j), z + 0j)


def beside_imaginary_cuts(z: Any) -> Any:
    """z, with a signed zero that puts it right of the cut above i, and left of the one below -i."""
    import numpy

    return numpy.where((numpy.real(z) == 0) & (numpy.imag(z) < 0), -numpy.conjugate(z + 0.0), z + 0.0)


def reciprocal(z: Any, at_zero: float | None = None) -> Any:
    """1 / z. For a zero of either sign it is `at_zero`, or else infinity."""
    import numpy

    return numpy.where(z == 0, at_zero or numpy.inf, 1 / numpy.where(z == 0, 1, z))


def angle_of(y: Any, x: Any) -> Any:
    """atan2, also of complex numbers."""
    import numpy

    angle = numpy.arctan2(numpy.real(y) + 0.0, numpy.real(x) + 0.0)
    is_real = (numpy.imag(y) == 0) & (numpy.imag(x) == 0)
    if numpy.all(is_real):
        return angle
    return numpy.where(is_real, angle, -1j * numpy.log((x + 1j * y) / numpy.sqrt(x * x + y * y + 0j) + 0j))


def sign_of(z: Any) -> Any:
    """z / |z|. Before version 2, NumPy's sign of a complex number is that of its real part."""
    import numpy

    return z / numpy.where(z == 0, 1, abs(z)) if numpy.iscomplexobj(z) else numpy.sign(z)


def by_parts(function: Callable[[Any], Any], z: Any) -> Any:
    import numpy

    return function(z.real) + 1j * function(z.imag) if numpy.iscomplexobj(z) else function(z)


def real_or_nan(z: Any) -> Any:
    import numpy

    return numpy.where(numpy.imag(z) == 0, numpy.real(z), numpy.nan)


def special_function(quick: Callable[..., Any], general: Callable[..., Any], *arguments: Any) -> Any:
    """SciPy's `quick` where the arguments are real and not negative, and mpmath's `general` elsewhere."""
    import numpy

    given = numpy.array(numpy.broadcast_arrays(*arguments)) * 1.0
    is_plain = ((given.imag == 0) & (given.real >= 0)).all(axis=0)
    with numpy.errstate(all="ignore"):
        result = numpy.where(is_plain, quick(*abs(given)), numpy.nan).astype(complex)
    # SciPy's forms of some have factors that overflow or underflow sooner than their product.
    for place in map(
        tuple, numpy.argwhere((~numpy.isfinite(result) | (result == 0)) & numpy.isfinite(given).all(axis=0))
    ):
        point = (complex(z[place]) for z in given)
        try:
            result[place] = complex(general(own_mpmath(), *(z if z.imag else z.real for z in point)))
        except (ValueError, ZeroDivisionError):  # mpmath's ways to report a pole
            continue
    return result if result.imag.any() else result.real


def exp_times(a: Any, wave: Callable[[Any], Any], b: Any) -> Any:
    """exp(a) * wave(b) for sin, cos, sinh or cosh, also where wave(b) alone would overflow."""
    import numpy

    is_hyperbolic = wave in (numpy.sinh, numpy.cosh)
    growth = numpy.real(b) if is_hyperbolic else numpy.imag(b)
    excess = growth - numpy.clip(growth, -20, 20)
    if not numpy.any(excess):
        return numpy.exp(a) * wave(b)
    return numpy.exp(a + abs(excess)) * wave(b - (excess if is_hyperbolic else 1j * excess))


def first_case(*cases: tuple[Any, Callable[[], Any]]) -> Any:
    """The value of the first case that holds, or nan. A case that no point needs is not computed."""
    import numpy

    result: Any = numpy.nan
    is_open: Any = True
    for condition, value in cases:
        applies = numpy.logical_and(is_open, condition)
        if applies.any():
            result = numpy.where(applies, value(), result)
        is_open = numpy.logical_and(is_open, ~applies)
    return result


def roots_along_first_axis(coefficients: list[Any], points: tuple[int, ...]) -> Any:
    """The roots, shaped to broadcast against arrays of the shape `points`."""
    import numpy

    return numpy_roots([c + numpy.zeros([1] * len(points)) for c in coefficients])


def power_at_zero(k: Any, order: int) -> Any:
    """Taylor coefficient `order` of x**k at 0, or nan where there is none."""
    import numpy

    exists = (numpy.real(k) > order) | numpy.isin(k, range(order + 1))
    return numpy.where(exists, numpy.equal(k, order) * 1.0, numpy.nan)


def finite_sum(term: Callable[[Any], Any], first: Any, last: Any) -> Any:
    """The sum over whole steps from first to last. As in sympy, reversed ends take away the terms between."""
    import numpy

    count = numpy.round(numpy.real(last - first)) + 1
    total = 0.0 * count
    lowest = numpy.minimum(count, 0) + first
    for step in range(int(numpy.max(abs(count), initial=0, where=numpy.isfinite(count)))):
        total = total + numpy.where(step < abs(count), numpy.sign(count) * term(lowest + step), 0)
    return total


def real_if_close(values: Any) -> Any:
    """The real parts, if the imaginary ones are only rounding."""
    rounding = 1e-9 * max(map(abs, values))
    return values if any(abs(z.imag) > rounding for z in values) else [z.real for z in values]


def stacked(values: list[Any], arguments: list[Any], shape: tuple[int, ...], is_real: bool) -> Any:
    """One array, with the arguments' broadcast shape and then this one.

    It is real if the formula and the arguments are, and its imaginary part is only rounding.
    """
    import numpy

    if {float, int, numpy.float64}.issuperset(map(type, arguments)):
        result = numpy.array(values)
        result = result if result.dtype.kind in "fc" else result * 1.0
    else:
        points = numpy.broadcast_shapes(*map(numpy.shape, arguments))
        result = numpy.empty(
            (*points, len(values)), complex if any(map(numpy.iscomplexobj, values)) else float
        )
        for place, value in enumerate(values):
            result[..., place] = value
    if result.dtype.kind == "c" and is_real and not any(map(numpy.iscomplexobj, arguments)):
        is_complex = abs(result.imag) > 1e-9 * numpy.fmax.reduce(abs(result), axis=-1, keepdims=True)
        result = result if is_complex.any() else result.real
    return result.reshape(result.shape[:-1] + shape)
