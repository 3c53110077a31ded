"""What every input form yields, a grid of texts, and the errors that the forms share."""

from collections.abc import Sequence, Sized

from cliffsym.errors import InputError
from cliffsym.scalars.limits import MAX_MATRIX_SIZE

# An entry's text, or a list: of rows, of entries, or of a quaternion's four parts.
Nested = str | Sequence["Nested"]


def option(name: str, value: str) -> str:
    """An option as the command and as Python spell it."""
    return f"--{name} {value if value.isalnum() else repr(value)} (in Python, {name}={value!r})"


def cell_error(row: int, column: int, problem: object) -> InputError:
    """An error at an entry, given by indices from 0."""
    return InputError(f"row {row + 1}, column {column + 1}: {problem}")


def check_size(items: Sized, spare: int = 0) -> None:
    if len(items) > MAX_MATRIX_SIZE + spare:
        raise InputError(f"the matrix has more than {MAX_MATRIX_SIZE} rows or columns; give a smaller one")


def as_grid(items: Sequence[Nested]) -> Sequence[Sequence[Nested]]:
    """Rows of equal length. A flat list is a column."""
    check_size(items)
    if all(isinstance(item, str) for item in items):
        items = [[item] for item in items]
    if not any(items):
        raise InputError("the matrix has no entries; give one such as [[0, 1], [-1, 0]]")
    for number, row in enumerate(items, 1):
        if isinstance(row, str):
            raise InputError(f"row {number} is not a list like the others; put it in brackets")
        check_size(row)
        if len(row) != len(items[0]):
            raise InputError(
                f"row {number} has {len(row)} entries but row 1 has {len(items[0])}; "
                "look for a missing entry or a stray separator"
            )
    return items
