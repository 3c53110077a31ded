"""Finds a table's title and its row and column labels, or says why it can't."""

import re

from cliffsym.errors import InputError
from cliffsym.matrix_types.labels import matching_order, misplaced_label
from cliffsym.reading.cells import option
from cliffsym.reading.decoding import UNDECODED
from cliffsym.syntax.vocabulary import FUNCTIONS, GREEK, NOT_NUMBERS

LABEL_CHOICES = ("none", "rows", "columns", "both")

_LETTER = rf"(?:[^\W\d]|{UNDECODED})"
_LABEL = re.compile(rf"{_LETTER}[\w .:'{UNDECODED}]*(?:(?<= )[(\[].*[)\]])?")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,/]*(?:[eE][-+]?\d+)?")
_TOTAL = re.compile(r"(?i)(?:(?:grand|row|col(?:umn)?)[ _]?)?(?:totals?|sums?|summe|∑)|all|check(?:sum)?")
_REMARK = re.compile(r"(?i)(?:note|remark|comment|description|source|reference|unit)s?")
_MISSING = {*NOT_NUMBERS, "", "N/A", "n/a", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "?"}
_FORMULA_WORDS = {*FUNCTIONS, *GREEK.values()}


def has_word(text: str) -> bool:
    """Whether the text holds a word of prose, rather than only short or mathematical names."""
    return any(word.lower() not in _FORMULA_WORDS for word in re.findall(rf"{_LETTER}{{4,}}", text))


def is_title(line: str) -> bool:
    """Whether a line that is not a row of the matrix is safe to skip."""
    return has_word(line) or bool(re.fullmatch(r"[A-Z]\w?:?|[-=_]{3,}", line.strip(",;\t ")))


def _are_labels(cells: list[str]) -> bool:
    return bool(cells) and all(_LABEL.fullmatch(cell) or has_word(cell) for cell in cells)


def _are_labels_or_indices(cells: list[str]) -> bool:
    indices = [str(index) for index in range(len(cells) + 1)]
    return _are_labels(cells) or (len(cells) > 1 and cells in (indices[:-1], indices[1:]))


def _are_numbers(rows: list[list[str]]) -> bool:
    """A missing value counts, so that the error is about it."""
    return all(_NUMBER.fullmatch(cell) or cell in _MISSING for row in rows for cell in row)


def shared_labels(rows: list[list[str]]) -> set[str]:
    """Those that the first row and the first column both bear, if there are two or more."""
    if len(rows) < 3 or not (_are_labels(rows[0][:1]) or not rows[0][0]):
        return set()
    shared = set(_folded(rows[0][1:])) & set(_folded([row[0] for row in rows[1:]]))
    shared = {label for label in shared if _are_labels([label])}
    return shared if len(shared) > 1 else set()


def _check_table_of_states(rows: list[list[str]], shared: set[str]) -> None:
    """Name what does not belong in it, or is missing."""
    top = rows[0]
    for row in rows[1:]:
        if row[0].casefold() not in shared and (not row[0] or len(row) == 1 or _REMARK.fullmatch(row[0])):
            raise InputError(
                f"the row {','.join(row)[:30]!r} has no label of a column; remove it, or label it"
            )
    for kind, edge in [("row", [row[0] for row in rows[1:]]), ("column", top[1:])]:
        if _TOTAL.fullmatch(edge[-1]):
            raise InputError(
                f"the {kind} {edge[-1]!r} looks like a total, which is no part of the matrix; remove it, "
                "or if it is a state, rename it"
            )
    for place, label in enumerate(top[1:], 1):
        cells = [row[place] for row in rows[1:] if place < len(row) and row[place]]
        is_prose = _REMARK.fullmatch(label) or all(has_word(cell) and cell not in _MISSING for cell in cells)
        if label.casefold() not in shared and is_prose:
            raise InputError(f"the column {label[:30]!r} holds remarks, not entries; remove it")
    for row in rows[1:]:
        if len(row) > len(top):
            raise InputError(
                f"{row[-1][:30]!r} in the row {row[0][:30]!r} is in a column with no label; remove it"
            )
        for label, cell in zip(top[1:], [*row[1:], *[""] * len(top)], strict=False):
            if cell in _MISSING:
                found = f"is {cell}" if cell else "is empty"
                raise InputError(
                    f"the entry in the row {row[0][:30]!r} and the column {label[:30]!r} {found}; "
                    "give it a value, or 0 for zero"
                )


def has_corner(rows: list[list[str]]) -> bool:
    """Whether the top left cell is empty or absent, with labels along both edges."""
    if len(rows) < 2:
        return False
    header = rows[0] if rows[0][0] else rows[0][1:]
    return (
        len(header) == len(rows[1]) - 1
        and _are_labels_or_indices(header)
        and _are_labels_or_indices([row[0] for row in rows[1:]])
    )


def without_labels(rows: list[list[str]], labels: str | None, notes: list[str]) -> list[list[str]]:
    """The entries alone, with the columns in the order of the rows where both bear the same labels."""
    is_guess = labels is None
    if labels in (None, "both") and (moved := _with_row_labels_first(rows)):
        labels = labels or _find_labels(moved)
        rows = moved if labels == "both" else rows
    if labels in (None, "both") and (shared := shared_labels(rows)) and _has_corner_cell(rows):
        _check_table_of_states(rows, shared)
        is_numeric = _are_numbers([row[1:] for row in rows[1:]])
        if has_word(rows[0][0]) and (is_numeric or len(shared) + 1 >= min(len(rows), len(rows[0]))):
            labels = "both"
    labels = labels or _find_labels(rows)
    body = [row[labels in ("rows", "both") :] for row in rows[labels in ("columns", "both") :]]
    if labels != "both" or not body or any(len(row) != len(body) for row in body):
        return body
    order = _column_order(rows[0][-len(body) :], [row[0] for row in rows[1:]], is_guess)
    if order != sorted(order):
        notes.append("the columns are put in the order of the rows' labels")
    return [[row[column] for column in order] for row in body]


def _has_corner_cell(rows: list[list[str]]) -> bool:
    """R and pandas may leave it out, and then the first label stands in its place."""
    return rows[0][0].casefold() not in _folded([row[0] for row in rows[1:]])


def _folded(cells: list[str]) -> list[str]:
    return [cell.casefold() for cell in cells]


def _with_row_labels_first(rows: list[list[str]]) -> list[list[str]] | None:
    """The table with a later column moved to the front, if that column repeats the header's labels."""
    size = len(rows)
    if size < 3 or len(rows[0]) not in (size - 1, size) or any(len(row) != size for row in rows[1:]):
        return None
    padded = [[*rows[0], ""][:size], *rows[1:]]
    for column in range(size):
        moved = [[row[column], *row[:column], *row[column + 1 :]] for row in padded]
        top, left = moved[0][1:], [row[0] for row in moved[1:]]
        if _are_labels(left) and sorted(_folded(top)) == sorted(_folded(left)):
            return moved if column and not has_corner(rows) else None
    return None


def _column_order(top: list[str], left: list[str], is_guess: bool) -> list[int]:
    """For each row, the column that bears its label."""
    if (order := matching_order(top, left)) is not None:
        return order
    if is_guess and (label := misplaced_label(top, left)) and _are_labels(left):
        raise InputError(
            f"{label[:30]!r} labels a row and a column in different places, but other labels differ; "
            f"spell them alike to match them, or pass {option('labels', 'both')} to keep the order"
        )
    return list(range(len(left)))


def _find_labels(rows: list[list[str]]) -> str:
    """Names along an edge are labels where only that makes sense, and entries where they are typical."""
    if has_corner(rows):
        return "both"
    height, width = len(rows), len(rows[0])
    if height < 2 or any(len(row) != width for row in rows):
        return "none"
    top, left = rows[0], [row[0] for row in rows]
    inner = [row[1:] for row in rows[1:]]
    if width > 1 and _are_labels(top) and _are_labels(left):
        are_alike = sorted(_folded(top)) == sorted(_folded(left))
        has_numbers = any(_NUMBER.fullmatch(cell) for row in inner for cell in row)
        if width > 2 and all(map(has_word, top)) and has_numbers:
            return "both"
        if are_alike and has_word(top[0]) and _are_numbers(inner):
            return "both"
        if any(map(has_word, top + left)) or (width > 2 and not all(map(_are_labels, inner))):
            raise _ambiguity("the first row and column", top, "both")
    for choice, edge, body in [("columns", top, rows[1:]), ("rows", left, [row[1:] for row in rows])]:
        if not (_are_labels(edge) and body[0]):
            continue
        is_wordy, is_numeric = all(map(has_word, edge)), _are_numbers(body)
        leaves_square = len(body) == len(body[0]) > 1
        if leaves_square and (is_numeric or is_wordy):
            return choice
        if leaves_square or is_wordy or (is_numeric and height != width):
            raise _ambiguity("the first row" if choice == "columns" else "the first column", edge, choice)
    return "none"


def _ambiguity(place: str, cells: list[str], choice: str) -> InputError:
    return InputError(
        f"{place} ({', '.join(cells)[:40]!r}) may hold labels or symbols; "
        f"pass {option('labels', choice)} for labels, or {option('labels', 'none')}"
    )
