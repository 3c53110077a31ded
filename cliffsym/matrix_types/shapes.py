"""Checks that a matrix argument is a rectangle of entries."""

from typing import Any, Protocol

import sympy

from cliffsym.errors import InputError
from cliffsym.matrix_types.foreign import as_sequence, as_table, check_size
from cliffsym.matrix_types.labels import aligned, labels_of
from cliffsym.matrix_types.state_spaces import state_matrix


class ArrayLike(Protocol):
    """A NumPy array, without importing NumPy."""

    def __array__(self) -> Any: ...


def rows_of(matrix: Any, name: str = "the matrix") -> list[list[Any]]:
    """The rows of any kind of matrix. Columns that bear the rows' labels are put in the order of the rows."""
    matrix = as_table(state_matrix(matrix))
    rows = listed_rows(as_sequence(matrix, name), name)
    top, left = labels_of(matrix, "columns"), labels_of(matrix, "index")
    if top is None:
        return rows
    order = aligned(top, left, len(rows[0]), f"a row and a column of {name}")
    return [[row[column] for column in order] for row in rows]


def listed_rows(matrix: Any, name: str) -> list[list[Any]]:
    """The rows of an array or of nested lists."""
    if isinstance(matrix, str):
        raise InputError(f"{name} is text; read it with parse_matrix first")
    if not is_sequence(matrix):
        raise InputError(
            f"{name} is a {type(matrix).__name__}; give a sympy matrix, nested lists or a NumPy array"
        )
    for number, row in enumerate(matrix, 1):
        if not is_sequence(row):
            raise InputError(f"row {number} of {name} is not a list; write a matrix as [[a, b], [c, d]]")
        check_size(name, len(matrix), len(row))
        if len(row) != len(matrix[0]):
            raise InputError(
                f"row {number} of {name} has {len(row)} entries and row 1 has {len(matrix[0])}; "
                "make them equal"
            )
        if labels_of(row, "index") != labels_of(matrix[0], "index"):
            raise InputError(f"rows 1 and {number} of {name} bear different labels; join them in a DataFrame")
    if not len(matrix) or not len(matrix[0]):
        raise InputError(f"{name} is empty; give at least one entry")
    return [[list(entry) if is_sequence(entry) else entry for entry in row] for row in matrix]


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | sympy.Tuple) or getattr(value, "ndim", 0) > 0
