"""Tells decimal commas from thousands separators, by looking at all the entries."""

import re

from cliffsym.reading.cells import cell_error, option

_MARKED_NUMBER = re.compile(r"(?<![\w.,])\d+(?:[.,]\d+)+")
_CALL_WITH_COMMA = re.compile(r"\w[(\[][^()\[\]]*,")
_NUMBER_WITH_MARK = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d+)?"),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}
DECIMAL_REMEDY = f"name the decimal mark with {option('decimal', ',')} or {option('decimal', '.')}"


def with_decimal_points(rows: list[list[str]], decimal: str | None, expect_commas: bool) -> list[list[str]]:
    """The rows with decimal points and without thousands separators.

    `expect_commas` says that the source is one where 1.234 may well be a whole number.
    """
    numbers = [
        (row, column, number)
        for row, entries in enumerate(rows)
        for column, entry in enumerate(entries)
        if not _CALL_WITH_COMMA.search(entry)
        for number in _MARKED_NUMBER.findall(entry)
    ]
    if not numbers or not (decimal or expect_commas or any("," in number for *_, number in numbers)):
        return rows
    marks = {decimal} if decimal else {".", ","}
    for row, column, number in numbers:
        marks = {mark for mark in marks if _NUMBER_WITH_MARK[mark].fullmatch(number)}
        if not marks:
            raise cell_error(row, column, f"{number[:30]} has another decimal mark than the rest; use one")
    if len(marks) > 1:
        row, column, number = numbers[0]
        raise cell_error(row, column, f"{number} may be a decimal or a whole number; {DECIMAL_REMEDY}")
    table = str.maketrans({",": None} if marks == {"."} else {".": None, ",": "."})

    def rewritten(entry: str) -> str:
        if _CALL_WITH_COMMA.search(entry):
            return entry
        return _MARKED_NUMBER.sub(lambda number: number[0].translate(table), entry)

    return [[rewritten(entry) for entry in entries] for entries in rows]
