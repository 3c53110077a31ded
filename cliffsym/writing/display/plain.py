"""Writes a report as text that fits a given width."""

import re
import shutil
import textwrap
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import sympy
from sympy import Expr
from sympy.logic.boolalg import Boolean
from sympy.printing.str import StrPrinter

from cliffsym.formulas.resultants import Resultant
from cliffsym.writing.display.layout import Conditions, Equation, Grid, Line, lines_of, names_shown
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation, Phrase, in_powers, in_reading_order, roots_apart
from cliffsym.writing.indexed_parameters import with_symbols
from cliffsym.writing.numerals import LongNumerals
from cliffsym.writing.report import Report, names_used

_INDENT = "    "
# How a constant is written beside a parameter of its name.
_CONSTANTS = {sympy.I: "sqrt(-1)", sympy.E: "exp(1)", sympy.pi: "acos(-1)"}
# Where a line may break, from the best place to the worst.
_BREAKS = [re.compile(place) for place in (r" (?=[-+] |for |if |and )|(?<=[,;]) ", " ", r"(?<!\*)(?=[*/])")]


class _Printer(LongNumerals, StrPrinter):
    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return in_reading_order(super()._as_ordered_terms(total, order))

    def _print_Pow(self, power: Expr, rational: bool = False) -> str:
        if power.is_commutative and power.exp.is_Integer and power.exp < -1:
            return "1/" + self._print(sympy.Pow(power.base, -power.exp, evaluate=False))
        return super()._print_Pow(power, rational)

    def _print_Relational(self, relation: Any) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_And(self, both: sympy.And) -> str:
        return " and ".join(sorted(self.parenthesize(part, 30) for part in both.args))

    def _print_Piecewise(self, cases: sympy.Piecewise) -> str:
        return "{" + ", ".join(map(self.branch, cases.args)) + "}"

    def branch(self, case: Any) -> str:
        when = "otherwise" if case.cond is sympy.true else f"if {self._print(case.cond)}"
        return f"{self._print(case.expr)} {when}"


def plain(value: sympy.Basic) -> str:
    return _printer().doprint(value)


def as_text(report: Report, width: int | None = None) -> str:
    """The width is the terminal's by default."""
    width = width or shutil.get_terminal_size((100, 24)).columns
    written: list[str] = []
    previous: Line | None = None
    taken = names_shown(report)
    spelled = {
        constant: Abbreviation(text) for constant, text in _CONSTANTS.items() if str(constant) in taken
    }
    for line in lines_of(with_symbols(report, spelled)):
        is_apart = not isinstance(line, Equation) or line.label is None or isinstance(previous, Grid)
        is_apart = is_apart and not (_is_relation(line) and _is_relation(previous))
        if previous is not None and is_apart and (isinstance(line, str) or not isinstance(previous, str)):
            written.append("")
        written += _written(line, width)
        previous = line
    return "\n".join(written)


def _is_relation(line: Line | None) -> bool:
    return (
        isinstance(line, Equation)
        and line.label is None
        and isinstance(line.value, Boolean)
        and not line.value.is_Atom
    )


def conditions_sentence(relations: Any, proviso: str) -> str:
    """The conditions by themselves, with no abbreviation."""
    return _sentence(Conditions([*map(_in_words, relations)], proviso))


def _in_words(relation: Any) -> sympy.Basic:
    if not (isinstance(relation, sympy.Ne) and isinstance(relation.lhs, Resultant) and relation.rhs == 0):
        return relation
    r = sympy.Symbol(Names(names_used([relation])).claim("r"))
    return roots_apart(*(in_powers(coefficients[::-1], r) for coefficients in relation.lhs.args))


def _sentence(conditions: Conditions) -> str:
    has_lists = any(isinstance(part, Phrase) and len(part.args) > 3 for part in conditions.relations)
    clauses = filter(None, [*map(plain, conditions.relations), conditions.proviso])
    return "Valid where " + ("; " if has_lists else ", ").join(clauses) + "."


def _printer() -> _Printer:
    return _Printer({"full_prec": False})


def _written(line: Line, width: int) -> list[str]:
    if isinstance(line, str):
        return textwrap.wrap(line, width)
    if isinstance(line, Conditions):
        return list(_wrapped(_sentence(line), width))
    if isinstance(line, Grid):
        return _grid(line, width)
    return _equation("" if line.label is None else f"{plain(line.label)} = ", line.value, width)


def _equation(start: str, value: Expr, width: int, text_of: Callable[[Expr], str] = plain) -> list[str]:
    if not isinstance(value, sympy.Piecewise):
        return list(_wrapped(start + text_of(value), width))
    branches = (_INDENT + _printer().branch(case) for case in value.args)
    heading = [start.rstrip()] if start else []
    return heading + [text for branch in branches for text in _wrapped(branch, width, 2 * _INDENT)]


def _grid(grid: Grid, width: int) -> list[str]:
    label = [] if grid.label is None else [plain(grid.label), "="]
    factor = [] if grid.factor == 1 else [plain(grid.factor), "*"]
    if grid.operation is not None:
        factor.insert(0, grid.operation.words(_printer()))
    text_of = cache(plain)
    texts = [[text_of(entry) for entry in row] for row in grid.rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    rows = ["[" + ", ".join(map(str.rjust, row, widths)) + "]" for row in texts]
    if len(rows[0]) <= width:
        return list(_wrapped(" ".join(label + factor), width)) * bool(label or factor) + rows
    shape = f"the {len(rows)} x {len(widths)} matrix with"
    heading = list(_wrapped(" ".join([*label, *factor, shape]), width))
    places = [(i, j, entry) for i, row in enumerate(grid.rows, 1) for j, entry in enumerate(row, 1)]
    lines = [
        text
        for i, j, entry in places
        if entry != 0
        for text in _equation(f"[{i},{j}] = ", entry, width, text_of)
    ]
    if any(entry == 0 for *_, entry in places):
        lines += ["and 0 elsewhere"]
    return heading + lines


def _wrapped(text: str, width: int, indent: str = _INDENT) -> Iterator[str]:
    """A name or a number is never cut, so only such a word can overrun the width."""
    start, prefix = 0, ""
    while len(prefix) + len(text) - start > width:
        stop = start + width - len(prefix)
        cut = _last_break(text, start, stop)
        if cut is None:
            break
        yield prefix + text[start : cut.start()]
        start, prefix = cut.end(), indent
    yield prefix + text[start:]


def _last_break(text: str, start: int, stop: int) -> re.Match[str] | None:
    first = start + len(_INDENT) + 1
    for earliest in (max(first, (2 * start + stop) // 3), first):
        for places in _BREAKS:
            if found := [cut for cut in places.finditer(text, earliest, stop + 5) if cut.start() <= stop]:
                return min(reversed(found), key=lambda cut: _depth(text[start : cut.start()]))
    return _BREAKS[1].search(text, first)


def _depth(text: str) -> int:
    return text.count("(") - text.count(")")
