"""Runs a program on one point or on arrays. A value in it is a Python number or a flat array."""

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy

PLAIN_TYPES = {float, int, numpy.float64}
POINTS_AT_ONCE = 8192


def evaluated_at(program: Callable[..., Any], *arguments: Any) -> list[Any]:
    """The program's results, in doubles and in the broadcast shape of the arguments."""
    if PLAIN_TYPES.issuperset(map(type, arguments)) and math.isfinite(sum(arguments)):
        try:
            return program(*map(float, arguments))
        except (ArithmeticError, ValueError):
            pass  # NumPy has a value where Python's own numbers raise.
    given = list(map(as_doubles, arguments))
    shape = numpy.broadcast_shapes(*(x.shape for x in given))
    size, pieces = math.prod(shape), []
    flat = [
        numpy.broadcast_to(x, shape).ravel() if x.size > 1 and size else numpy.resize(x, 1) for x in given
    ]
    with numpy.errstate(all="ignore"):
        for start in range(0, size or 1, POINTS_AT_ONCE):
            found = program(*at_points(flat, slice(start, start + POINTS_AT_ONCE)))
            pieces.append([numpy.broadcast_to(x, min(POINTS_AT_ONCE, size - start)) for x in found])
    return [numpy.concatenate(parts).reshape(shape)[()] for parts in zip(*pieces, strict=True)]


def as_doubles(value: Any) -> Any:
    return numpy.asarray(value, complex if numpy.iscomplexobj(value) else float)[()]


def at_points(values: Sequence[Any], chosen: Any) -> list[Any]:
    return [value[chosen] if numpy.size(value) > 1 else value for value in values]


def chosen_by(condition: Any, if_true: Any, if_false: Any) -> Any:
    return (
        if_true
        if condition is True
        else if_false
        if condition is False
        else numpy.where(condition, if_true, if_false)
    )


def holds_anywhere(condition: Any) -> bool:
    return condition is True or (condition is not False and condition.any())


def has_complex_type(value: Any) -> bool:
    return type(value) is not float and (type(value) is complex or numpy.iscomplexobj(value))


def library_for(value: Any) -> Any:
    return math if type(value) is float else cmath if type(value) is complex else numpy


def square_root(value: Any) -> Any:
    """Complex only if it must be. Adding 0 puts -1 - 0j above the cut."""
    value = value + 0j if has_complex_type(value) or holds_anywhere(value < 0) else value
    return library_for(value).sqrt(value)


def real_for(inputs: Sequence[Any], value: Any) -> Any:
    """The real part, unless one of the inputs is complex."""
    return value if any(map(has_complex_type, inputs)) else value.real
