"""Fills in the diagonal of a rate matrix, which papers leave as a dash or a dot."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import sympy

from cliffsym.errors import InputError
from cliffsym.reading.cells import Nested, cell_error, option
from cliffsym.scalars.user_values import exact

RATE_CHOICES = ("rows", "columns")
RATES_REMEDY = f"to fill in a diagonal of dashes or dots, pass {option('rates', 'rows')} or --rates columns"

# A mark stands as this number meanwhile, since every form of text can carry a number.
_GAP = "0e000"
_MARK = r"(?:-{1,3}|[−–—·⋅•*∗.]|\\(?:cdot|bullet|ast|star)(?![A-Za-z])|\\text\{-{1,3}\}|\{[-*]\})"
_BEFORE, _AFTER = r"""[\[{(,;&|"'\t\n]|\\\\|\\cr|(?<=[a-z*])\}|^""", r"""[\]}),;&|"'\t\n]|\\\\|\\cr|\\end|$"""
_WHOLE_ENTRY = re.compile(rf"((?:{_BEFORE})[ \n]{{0,200}}){_MARK}(?= {{0,200}}(?:{_AFTER}))")
_BETWEEN_SPACES = re.compile(rf"({_BEFORE}| ){_MARK}(?={_AFTER}| )")

Grid = Sequence[Sequence[Nested]]


def is_mark(entry: str) -> bool:
    return bool(re.fullmatch(_MARK, entry.strip()))


def has_marks(text: str) -> bool:
    return bool(re.search(rf"(?:{_AFTER}| ){_MARK} {{0,200}}(?:{_AFTER})", text))


def grid_with_gaps(text: str, grid_of: Callable[[str], Grid]) -> Grid:
    """A dash between spaces is a mark only if the diagonal needs it, since it may be a minus too."""
    try:
        grid = grid_of(_WHOLE_ENTRY.sub(rf"\1 {_GAP} ", text))
        if _gaps(grid) and all(len(row) == len(grid) for row in grid):
            return _on_diagonal(grid)
    except InputError:
        if not _BETWEEN_SPACES.search(_WHOLE_ENTRY.sub(r"\1 0 ", text)):
            raise
    grid = _on_diagonal(grid_of(_BETWEEN_SPACES.sub(rf"\1 {_GAP} ", text)))
    if not len(_gaps(grid)) == len(grid) == len(grid[0]):
        raise InputError("--rates fills the diagonal of a square matrix; write - for each of its entries")
    return grid


def with_diagonal(grid: Grid, rows: list[list[Any]], rates: str) -> list[list[Any]]:
    """Each gap makes its row or column sum to 0 exactly, with decimals taken as they are typed."""
    for place, _ in _gaps(grid):
        line = rows[place] if rates == "rows" else [row[place] for row in rows]
        others = line[:place] + line[place + 1 :]
        if not all(isinstance(value, sympy.Expr) for value in others):
            raise InputError("--rates is for real or complex rates; write the diagonal out")
        rows[place][place] = -sympy.Add(*map(exact, others))
    return rows


def _gaps(grid: Grid) -> list[tuple[int, int]]:
    return [(i, j) for i, row in enumerate(grid) for j, entry in enumerate(row) if _GAP in entry]


def _on_diagonal(grid: Grid) -> Grid:
    for row, column in _gaps(grid):
        if row != column or not re.search(rf"(?:^|\*\()\s*{_GAP}\s*(?:\)\s*)?$", str(grid[row][column])):
            raise cell_error(
                row,
                column,
                "a dash or a dot is no whole entry of the diagonal; write 0 for zero, and a-b for a - b",
            )
    return grid
