"""Makes a small matrix narrow enough for a page, by naming parts of its entries."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr

from cliffsym.writing.display.glossary import Glossary
from cliffsym.writing.display.notation import Linear
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import integration_variables, printed_length, rewritten, times_written

Rows = list[list[Expr]]

_LARGEST = 6


def narrowed(rows: Rows, fits: Callable[[Rows], bool], glossary: Glossary) -> Rows:
    """The rows with names for the functions that repeat, and then for the longest entries, until they fit."""
    if max(len(rows), len(rows[0])) > _LARGEST or fits(rows):
        return rows
    rows = _with_named_calls(rows, glossary)
    entries = dict.fromkeys(entry for row in rows for entry in row if entry.args and entry.is_commutative)
    longest_first = sorted(entries, key=printed_length, reverse=True)
    # The stand-in is as wide as a name, and lets the names be numbered in the order of reading.
    blank, named = sympy.Symbol("c10"), set()
    for entry in longest_first:
        if fits([[blank if value in named else value for value in row] for row in rows]):
            break
        named.add(entry)
    names = {entry: glossary.abbreviate(entry) for entry in entries if entry in named}
    return [[names.get(entry, entry) for entry in row] for row in rows]


def _with_named_calls(rows: Rows, glossary: Glossary) -> Rows:
    entries = [entry for row in rows for entry in row]
    parts = distinct_parts(entries)
    if integration_variables(parts) or any(isinstance(part, Linear) for part in parts):
        return rows
    uses = times_written(entries, parts)

    def name(part: Any, _: list[Any]) -> Expr | None:
        is_call = isinstance(part, sympy.exp | sympy.cos | sympy.sin | sympy.cosh | sympy.sinh)
        return glossary.abbreviate(part) if is_call and uses[part] > 1 else None

    short = iter(rewritten(entries, name))
    return [[next(short) for _ in row] for row in rows]
