"""What generated code calls. Each function makes its own imports, so its source can be copied."""

from collections.abc import Callable
from typing import Any

from cliffsym.spectral.runtime import numpy_roots


def principal(z: Any) -> Any:
    """z, made complex if it is negative anywhere. Adding 0 puts -1 - 0j above the branch cut."""
    import numpy

    return z + 0j if numpy.any(numpy.real(z) < 0) else z + 0.0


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


def integral(integrand: Callable[[Any], Any], start: Any, stop: Any) -> Any:
    import scipy.integrate  # type: ignore[import-untyped, import-not-found, unused-ignore]

    def on_unit_interval(u: float) -> Any:
        return integrand(start + u * (stop - start)) * (stop - start)

    return scipy.integrate.quad_vec(on_unit_interval, 0, 1, epsrel=1e-10, norm="max")[0]


def stacked(values: list[Any], points: tuple[int, ...], shape: tuple[int, ...], may_be_real: bool) -> Any:
    """One array of shape points + shape; real, if it may be and its imaginary part is only rounding."""
    import numpy

    result = numpy.stack([numpy.broadcast_to(value * 1.0, points) for value in values], axis=-1)
    is_complex = abs(result.imag) > 1e-9 * numpy.fmax.reduce(abs(result), axis=-1, keepdims=True)
    return (result.real if may_be_real and not is_complex.any() else result).reshape(points + shape)
