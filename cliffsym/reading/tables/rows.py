"""Cuts a table into rows of entries."""

import csv
import re
from collections.abc import Sequence

from cliffsym.errors import InputError
from cliffsym.reading.cells import Nested, cell_error, check_powers, check_size, option
from cliffsym.reading.splitting import split_at_spaces, unquoted
from cliffsym.reading.tables.decimal_marks import with_decimal_points
from cliffsym.reading.tables.labels import has_corner, is_title, shared_labels, without_labels

_MAX_HEADING_LINES = 20
_SPACED_DECIMAL_COMMAS = re.compile(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?(\s+[-+−]?\d+(,\d+)?([eE][-+]?\d+)?)+")

# Spaces between thousands. Only one that does not break is sure to be no separator.
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:[\xa0\u202f\u2009]\d{3})+(?:[.,]\d+)?")

# Cells that are valid formulas, but that a spreadsheet means otherwise.
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_LOOKALIKES = {
    re.compile(rf"\d{{4}}-\d\d-\d\d|\d\d?([-/])\d\d?\1\d\d(\d\d)?|\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d"): (
        "looks like a date; format the cell as text and type it again"
    ),
    re.compile(r"\([\d.]+\)"): "may be a negative number; write it with a sign and no brackets",
    re.compile(
        r"[^\W\d_]{2,}\.? +[-−+][\d.]+"
    ): "may be a remark and a number, or a sum; remove the word or the space",
    re.compile("N/A|n/a"): "marks a missing value; fill it in, or write N / A for a quotient",
    re.compile(r"0\d+(\.\d*)?"): (
        f"starts with 0, like the end of a number cut at a comma; drop the 0 or pass {option('decimal', ',')}"
    ),
}


def table_items(
    text: str, delimiter: str | None, decimal: str | None, labels: str | None, notes: list[str]
) -> Sequence[Nested]:
    """The rows of a table, without its title, labels and blank rows. A lone row is a flat list."""
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if not text.count('"') % 2:  # a quoted cell may hold a line break
        text = re.sub(r'"[^"]*"', lambda cell: cell[0].replace("\n", " "), text)
    lines = [line for line in text.split("\n") if line.strip(',;"\t ')]
    if not lines:
        return []
    check_size(lines, spare=_MAX_HEADING_LINES)
    delimiter = delimiter or _find_delimiter(lines, decimal)
    rows = _without_title(lines, [_cells(line, delimiter) for line in lines])
    rows = without_labels(_without_empty_columns(rows), labels, notes)
    rows = with_decimal_points(rows, decimal, expect_commas=delimiter == ";")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            for pattern, problem in _LOOKALIKES.items():
                if pattern.fullmatch(cell):
                    raise cell_error(row, column, f"{cell[:30]} {problem}")
    check_powers(rows)
    return rows[0] if len(rows) == 1 else rows


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter of the last lines, since the first may be a title."""
    sample = [re.sub(r'"[^"]*"', "x", line).strip().rstrip(",;") for line in lines[-2:]]
    if len(lines) == 1 and ";" in sample[0] and re.search(r",|[^;\s]\s+[^;\s]", sample[0]) and not decimal:
        raise InputError(
            f"';' may end rows or entries; put the rows in [ ], or pass {option('delimiter', ';')}"
        )
    for delimiter in ";\t|":
        if all(delimiter in line and ",\t" not in line for line in sample):
            return delimiter
    if decimal == "," or all(map(_SPACED_DECIMAL_COMMAS.fullmatch, sample)):
        return "," if all(re.search('",|,"', line) for line in lines[-2:]) else " "
    if any("," in line for line in sample):
        return ","
    return next((delimiter for delimiter in ";\t" if delimiter in sample[-1]), " ")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [unquoted(cell) for cell in split_at_spaces(line.strip().rstrip(",;"))]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"the line {line[:30]!r} can't be read ({error}); correct it") from None
    check_size(cells, spare=_MAX_HEADING_LINES)
    cells = [unquoted(cell.strip()) for cell in cells]
    cells = ["".join(cell.split()) if _GROUPED.fullmatch(cell) else cell for cell in cells]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    return cells


def _without_title(lines: list[str], rows: list[list[str]]) -> list[list[str]]:
    """Skip leading lines of prose that don't have the table's shape."""
    start = 0
    while start < len(rows) - 1 and is_title(lines[start]) and not has_corner(rows[start:]):
        if shared_labels(rows[start:]):
            break
        filled = [cell for cell in rows[start] if cell]
        has_entries = any(re.fullmatch(r"[-+−]?[\d.,]+", cell) for cell in filled[:1] + filled[-1:])
        is_prose = re.match(r"[^\W\d]{4,}:? ", lines[start])
        if len(rows[start]) == len(rows[-1]) or (has_entries and not is_prose):
            break
        start += 1
    return rows[start:]


def _without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    """Drop the empty columns left of the table."""
    margin = min(next((index for index, cell in enumerate(row) if cell), 0) for row in rows)
    return [row[margin:] for row in rows]
