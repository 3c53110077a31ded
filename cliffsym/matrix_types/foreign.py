"""Other packages' matrices as NumPy arrays or lists, known by their attributes."""

import decimal
from typing import Any

import flint
import sympy

from cliffsym.errors import InputError
from cliffsym.limits import MAX_DIGITS, MAX_MATRIX_SIZE

_FLINT_MATRICES = flint.fmpz_mat, flint.fmpq_mat, flint.arb_mat, flint.acb_mat
_DOUBLE_DIGITS = 15


def as_table(value: Any) -> Any:
    """An xarray array as the pandas object that has its labels."""
    is_xarray = hasattr(value, "coords") and hasattr(value, "to_pandas") and value.ndim in (1, 2)
    return value.to_pandas() if is_xarray else value


def as_sequence(value: Any, name: str) -> Any:
    """The value as an array or as lists, if it is a matrix or a vector of some package."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, _FLINT_MATRICES):
        check_size(name, value.nrows(), value.ncols())
        return [[_from_flint(entry) for entry in row] for row in value.tolist()]
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and len(shape) in (1, 2):
        if not all(hasattr(size, "__index__") for size in shape):
            raise InputError(f"{name} has a symbolic size; give its entries")
        check_size(name, *map(int, shape))
    if isinstance(value, sympy.MatrixBase):
        return value.tolist()
    if isinstance(value, sympy.MatrixExpr):
        return value.as_explicit().tolist()
    for method in ("toarray", "full"):  # SciPy's sparse matrices, and QuTiP's operators
        if callable(getattr(value, method, None)):
            return as_sequence(getattr(value, method)(), name)
    if hasattr(value, "__array__"):
        return _as_array(value, name)
    return value.tolist() if hasattr(value, "tolist") else value


def check_size(name: str, rows: int, columns: int = 1) -> None:
    if max(rows, columns) > MAX_MATRIX_SIZE:
        raise InputError(
            f"{name} is {rows} x {columns}, past the limit of {MAX_MATRIX_SIZE}; use a numerical library"
        )


def _as_array(value: Any, name: str) -> Any:
    """An array's own scalars keep a float32's digits as typed, which tolist would not."""
    import numpy

    try:
        array = numpy.asanyarray(value)
    except Exception as error:  # the object's own code ran
        raise InputError(f"{name} gives no NumPy array ({error}); pass its entries as lists") from error
    if array.dtype.names or array.dtype.kind in "mM":
        raise InputError(f"{name} holds records or times; give an array of numbers")
    if numpy.ma.is_masked(array):
        indices = numpy.argwhere(numpy.ma.getmaskarray(array))[0] + 1
        place = ", ".join(f"{word} {index}" for word, index in zip(("row", "column"), indices, strict=False))
        raise InputError(f"{place} of {name} is masked; give it a value, as with .filled(0)".lstrip())
    return numpy.asarray(array)


def _from_flint(number: Any) -> Any:
    """A ball stands for the digits of its midpoint that are certain."""
    if isinstance(number, flint.fmpz | flint.fmpq):
        return sympy.Rational(int(number.numerator), int(number.denominator))
    if isinstance(number, flint.acb):
        return _from_flint(number.real) + sympy.I * _from_flint(number.imag)
    if number.is_exact() and (whole := number.unique_fmpz()) is not None:
        return _from_flint(whole)
    if number.is_finite() and number == float(number):
        return sympy.Float(float(number))
    if not number.is_finite() or number.rel_accuracy_bits() < 1:
        raise InputError(f"the ball {number} has no certain digit; pass the matrix's .mid()")
    typed = decimal.Decimal(number.str(min(MAX_DIGITS, max(17, number.bits() // 3)), radius=False))
    return sympy.Float(str(typed), max(_DOUBLE_DIGITS, len(typed.normalize().as_tuple().digits)))
