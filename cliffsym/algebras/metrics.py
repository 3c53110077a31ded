"""Turns what a user gives for a signature or a metric into a bilinear form, and back."""

from collections.abc import Sequence, Sized
from typing import Any, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.clifford.forms import BilinearForm
from cliffsym.errors import InputError
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.shapes import rows_of
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, names_in

MAX_GENERATORS = 1024

# The squares of the generators, or the matrix of the form.
MetricLike: TypeAlias = Sequence[Scalar] | MatrixLike


def squares_of_signature(*counts: int) -> tuple[Expr, ...]:
    if not all(hasattr(count, "__index__") and count >= 0 for count in counts):
        raise InputError(f"the signature {counts} is not of whole numbers; for a list of squares use metric=")
    _check_count(sum(counts))
    p, q, r = map(int, counts)
    return (S.One,) * p + (S.NegativeOne,) * q + (S.Zero,) * r


def diagonal_form(squares: Sequence[Expr]) -> BilinearForm:
    return BilinearForm(len(squares), {(i, i): square for i, square in enumerate(squares, 1)}, S.Zero)


def read_form(metric: Any) -> BilinearForm:
    is_matrix = _is_matrix(metric)
    _check_count(len(metric) if isinstance(metric, Sized) and not hasattr(metric, "rows") else metric.rows)
    if not is_matrix:
        numbered = enumerate(metric, 1)
        return diagonal_form([exact(as_scalar(value, f"square {i} of the metric")) for i, value in numbered])
    rows = rows_of(metric, "the metric")
    if len(rows) != len(rows[0]):
        raise InputError("the metric is not square; give a list of squares or a square matrix")
    names = names_in(value for row in rows for value in row)
    entries = {
        (i, j): exact(as_scalar(value, f"row {i}, column {j} of the metric", names))
        for i, row in enumerate(rows, 1)
        for j, value in enumerate(row, 1)
    }
    return BilinearForm(len(rows), entries, S.Zero)


def metric_of(form: BilinearForm) -> tuple[Any, ...]:
    """What `read_form` makes this form from."""
    return form.squares if form.is_diagonal else rows_of_form(form)


def rows_of_form(form: BilinearForm) -> tuple[tuple[Expr, ...], ...]:
    indices = range(1, len(form) + 1)
    return tuple(tuple(form(i, j) for j in indices) for i in indices)


def _check_count(generators: int) -> None:
    if generators > MAX_GENERATORS:
        raise InputError(f"{generators} generators are past the limit of {MAX_GENERATORS}; use fewer")


def _is_matrix(metric: Any) -> bool:
    if isinstance(metric, sympy.MatrixBase | sympy.MatrixExpr):
        return True
    if isinstance(metric, str) or not hasattr(metric, "__len__"):
        raise InputError(
            f"the metric {metric!r} is not a list; give the squares of the generators, or a square matrix"
        )
    return any(hasattr(row, "__len__") and not isinstance(row, str) for row in metric)
