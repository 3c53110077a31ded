"""Recognises the form in which a matrix is written."""

import re
from collections.abc import Sequence

from cliffsym.errors import InputError
from cliffsym.reading.brackets import bracketed_items
from cliffsym.reading.cells import Nested
from cliffsym.reading.constructors import constructed_items
from cliffsym.reading.drawings import drawn_rows
from cliffsym.reading.json_input import json_items
from cliffsym.reading.latex.matrices import is_latex, latex_rows
from cliffsym.reading.tables.labels import is_title
from cliffsym.reading.tables.rows import table_items
from cliffsym.reading.transcripts import (
    displayed_rows,
    without_comments,
    without_output_label,
    without_prompts,
)

_ASSIGNMENT = re.compile(r"\s*(?:[^\W\d]\w*(?:\(\w+\))?[ \t]*(?::?=|<-|:(?=\s*matrix\())|Out\[\d+\]:)")
_MAPLE_PACKAGE = re.compile(r"\b(?:linalg|LinearAlgebra)(?:\[\s*([mM]atrix)\s*\]|:-)")
_WRAPPED = re.compile(r"\s*MatrixForm\[(.*)\][;\s]*", re.DOTALL)


def items_of(
    text: str, delimiter: str | None, decimal: str | None, labels: str | None, notes: list[str]
) -> Sequence[Nested]:
    """Recognise the form, and cut the text into entries."""
    kinds = re.findall(r"(?m)^# type: (.*)", text)
    if len(kinds) > 1 or (kinds and kinds[0].strip() not in ("matrix", "scalar")):
        raise InputError("of Octave's text files, one full real matrix is read; save with save('-v7', …)")
    if text.startswith("%%MatrixMarket"):
        raise InputError("Matrix Market files are not read; export the full matrix as CSV")
    if not text.strip():
        return []
    if (items := json_items(text.strip())) is not None:
        return items
    if is_latex(text):
        return latex_rows(text, decimal, notes)
    text, drawn = without_output_label(without_comments(without_prompts(_MAPLE_PACKAGE.sub(r"\1", text))))
    if drawn:
        return drawn
    first_line, _, below = text.lstrip().partition("\n")
    is_titled = not re.search(r"[\[{<]|\($", first_line.rstrip()) and is_title(first_line)
    for start in [0, len(text) - len(below)] if is_titled else [0]:
        rest = text[_after_assignment(text, start) :].lstrip()
        if wrapped := _WRAPPED.fullmatch(rest):
            text = rest = wrapped[1].strip()
        items = (
            displayed_rows(rest, notes)
            or drawn_rows(rest, is_typeset=False)
            or constructed_items(rest)
            or bracketed_items(text, len(text) - len(rest), delimiter)
        )
        if items is not None:
            return items
    return table_items(text[_after_assignment(text, 0) :], delimiter, decimal, labels, notes)


def _after_assignment(text: str, start: int) -> int:
    assignment = _ASSIGNMENT.match(text, start)
    return assignment.end() if assignment and "sep=" not in assignment[0] else start
