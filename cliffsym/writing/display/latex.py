"""Writes a report as aligned LaTeX equations that fit a page. They need only amsmath."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from cliffsym.matrix_types.linear_combinations import BladeSymbol, LinearCombination
from cliffsym.sympy_internals.constructors import product_in_order
from cliffsym.writing.display.latex_names import latex_name
from cliffsym.writing.display.layout import Conditions, Equation, Grid, Line, lines_of, names_shown
from cliffsym.writing.display.notation import Abbreviation, OverRoots, Phrase, Residues, in_reading_order
from cliffsym.writing.display.switches import Lag
from cliffsym.writing.numerals import digits_of
from cliffsym.writing.report import Report
from cliffsym.writing.sharing import printed_length

# In characters of about half an em.
_PAGE_WIDTH = 62
_COLUMN_GAP = 2
_MAX_ROWS = 32
_MARKUP = "left|right|Big[lr]|mathcal|mathit|mathrm|operatorname|text|limits"
_COMMAND = re.compile(rf"\\(?!{_MARKUP})[A-Za-z]+")
_INVISIBLE = re.compile(rf"\\(?:{_MARKUP}|[,;! ])|[{{}}^_ &]")
_BRACE = re.compile(r"(?<!\\)[{}]")


class _Printer(LatexPrinter):
    def __init__(self) -> None:
        super().__init__({"imaginary_unit": "ri"})

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return in_reading_order(super()._as_ordered_terms(total, order))

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        if not isinstance(symbol, Abbreviation):
            return latex_name(symbol.name)
        return re.sub(r"\w+", lambda word: latex_name(word[0]), symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: Any, exp: str | None = None) -> str:
        if not isinstance(call, AppliedUndef):
            return super()._print_Function(call, exp)
        text = rf"{latex_name(call.name)}{{\left({', '.join(map(self._print, call.args))}\right)}}"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print(self, value: Any, **options: Any) -> str:
        # sympy would pick a method by the name of the user's function.
        if isinstance(value, AppliedUndef):
            return self._print_Function(value, **options)
        return super()._print(value, **options)

    def _print_Exp1(self, _: Expr, exp: str | None = None) -> str:
        return r"\mathrm{e}"

    def _print_ExpBase(self, power: Any, exp: str | None = None) -> str:
        return self._do_exponent(rf"\mathrm{{e}}^{{{self._print(power.args[0])}}}", exp)

    def _print_Rational(self, number: sympy.Rational) -> str:
        if number.q == 1:
            return digits_of(number.p)
        return "- " * (number.p < 0) + rf"\frac{{{digits_of(abs(number.p))}}}{{{digits_of(number.q)}}}"

    def _print_Mul(self, product: Any) -> str:
        """A blade stands after its coefficient, not in its numerator."""
        *factors, unit = product.args
        if not (isinstance(unit, BladeSymbol) and factors != [S.NegativeOne]):
            return super()._print_Mul(product)
        coefficient = product_in_order(factors)
        text = self._print(coefficient)
        is_bracketed = coefficient.is_Add or coefficient.has(OverRoots, Residues)
        return (rf"\left({text}\right)" if is_bracketed else text) + " " + self._print(unit)

    def _print_Heaviside(self, step: Any, exp: str | None = None) -> str:
        """The step that is 1 at its jump is an indicator."""
        if step.args[1] != 1:
            return super()._print_Heaviside(step, exp)
        text = rf"\mathbf{{1}}_{{{self._print(step.args[0])} \geq 0}}"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _needs_mul_brackets(self, value: Any, first: bool = False, last: bool = False) -> bool:
        if isinstance(value, Lag):
            return False  # it brings its own
        is_open_ended = isinstance(value, OverRoots | Residues) and not last
        return is_open_ended or super()._needs_mul_brackets(value, first, last)


def as_latex(report: Report) -> str:
    """A display for a document."""
    return (
        f"\\begingroup\\allowdisplaybreaks\n\\begin{{align*}}\n{_rows(report)}\n\\end{{align*}}\n\\endgroup"
    )


def as_latex_math(report: Report) -> str:
    """The same, for use inside math mode."""
    return f"\\begin{{aligned}}\n{_rows(report)}\n\\end{{aligned}}"


def _rows(report: Report) -> str:
    text = " \\\\\n".join("& " + row for line in lines_of(report, _fits) for row in _written(line))
    # The constants e and i stay upright only beside a parameter of the same name.
    for letter in {"e", "i"} - names_shown(report):
        text = text.replace(rf"\mathrm{{{letter}}}", letter)
    return text


def _latex(value: sympy.Basic) -> str:
    return _Printer().doprint(value)


def _written(line: Line) -> list[str]:
    if isinstance(line, str):
        return [rf"\text{{{_with_powers(part)}}}" for part in textwrap.wrap(line, _PAGE_WIDTH + 10)]
    if isinstance(line, Conditions):
        clauses = [_clause(relation) for relation in line.relations]
        clauses += [[rf"\text{{{line.proviso}}}"]] if line.proviso else []
        for clause in clauses[:-1]:
            clause[-1] += r",\;"
        return list(_filled([r"\text{Valid where }", *(piece for clause in clauses for piece in clause)]))
    if isinstance(line, Equation):
        return _equation("" if line.label is None else f"{_latex(line.label)} =", line.value)
    return _grid(line)


def _with_powers(words: str) -> str:
    """A power in a caption, as Q^2, needs math mode."""
    return re.sub(r"(?:\^|\*\*)(\w+)", r"}^{\1}\\text{", words)


def _clause(relation: Any) -> list[str]:
    if isinstance(relation, Phrase):
        return relation.pieces(_Printer())
    if not isinstance(relation, sympy.Ne):
        return [_latex(relation)]
    *pieces, last = _terms(relation.lhs)
    pieces.append(rf"{last} \neq {_latex(relation.rhs)}")
    return [" ".join(pieces)] if sum(map(_width, pieces)) < _PAGE_WIDTH / 2 else pieces


def _terms(value: Expr) -> list[str]:
    """The pieces between which a line may break."""
    if not (value.is_Add or isinstance(value, LinearCombination)):
        return _product(value)
    terms = in_reading_order(value.as_ordered_terms()) if value.is_Add else value.args
    pieces = _product(terms[0])
    for first, *others in map(_product, terms[1:]):
        pieces += [first if first.startswith("-") else f"+ {first}", *others]
    return pieces


def _product(value: Expr) -> list[str]:
    """One piece, unless it is too wide for a line and has a sum to break in."""
    text, factors = _latex(value), sympy.Mul.make_args(value)
    sums = [factor for factor in factors if factor.is_Add]
    if not sums or _width(text) <= _PAGE_WIDTH:
        return [text]
    longest = max(sums, key=printed_length)
    before = sympy.Mul(*(factor for factor in factors if factor is not longest and factor.is_commutative))
    after = "".join(f" {_latex(factor)}" for factor in factors if not factor.is_commutative)
    start = {S.One: "", S.NegativeOne: "- "}.get(before)
    if start is None:
        start = rf"\left({_latex(before)}\right) " if before.is_Add else _latex(before) + " "
    first, *middle, last = _terms(longest)
    return [rf"{start}\Bigl( {first}", *middle, rf"{last} \Bigr){after}"]


def _equation(start: str, value: Expr) -> list[str]:
    if not isinstance(value, sympy.Piecewise) or _width(_latex(value)) < _PAGE_WIDTH:
        return list(_filled([start, *_terms(value)]))
    rows = [start + " {}"]
    for branch, condition in value.args:
        when = r"\text{otherwise}" if condition is sympy.true else rf"\text{{if }} {_latex(condition)}"
        rows += _filled([r"\quad", *_terms(branch), rf"\quad {when}"])
    return rows


def _filled(pieces: Sequence[str]) -> Iterator[str]:
    row, used = pieces[0], _width(pieces[0])
    for count, piece in enumerate(pieces[1:]):
        if count and used + _width(piece) > _PAGE_WIDTH:
            yield row
            row, used = r"\qquad {}", 4
        row, used = f"{row} {piece}", used + _width(piece)
    yield row


def _grid(grid: Grid) -> list[str]:
    if _fits(grid):
        texts = [[_latex(entry) for entry in row] for row in grid.rows]
        gap = r" \\[1ex] " if any(r"\frac" in text for row in texts for text in row) else r" \\ "
        # The braces keep an entry that starts with [ from being read as the row's spacing.
        body = gap.join("{" + "} & {".join(row) + "}" for row in texts)
        return [_whole(grid, rf"\left[\begin{{array}}{{{'c' * len(texts[0])}}} {body} \end{{array}}\right]")]
    shape = rf"{len(grid.rows)} \times {len(grid.rows[0])}"
    rows = [_whole(grid, rf"\left[{grid.letter}_{{i,j}}\right]_{{{shape}}}")]
    for i, row in enumerate(grid.rows, 1):
        for j, entry in enumerate(row, 1):
            rows += _equation(f"{grid.letter}_{{{i},{j}}} =", entry) if entry != 0 else []
    return rows + [r"\text{The other entries are 0.}"] * any(0 in row for row in grid.rows)


def _whole(grid: Grid, matrix: str) -> str:
    """The matrix with all that stands around it."""
    label = "" if grid.label is None else f"{_latex(grid.label)} = "
    product = matrix if grid.factor == 1 else f"{_latex(grid.factor)} {matrix}"
    return label + (product if grid.operation is None else grid.operation.around(_Printer(), product))


def _fits(grid: Grid) -> bool:
    if len(grid.rows) > _MAX_ROWS:
        return False
    room = _PAGE_WIDTH + 10 - _width(_whole(grid, ""))
    for column in zip(*grid.rows, strict=True):
        room -= max(map(_entry_width, column)) + _COLUMN_GAP
        if room < 0:
            return False
    return True


@lru_cache(maxsize=128)
def _entry_width(entry: Expr) -> int:
    return _width(_latex(entry))


def _width(latex: str) -> int:
    """A rough width: a fraction is as wide as its wider part, and a command is two characters."""
    outside, position, fractions = "", 0, 0
    while (start := latex.find(r"\frac{", position)) >= 0:
        outside += latex[position:start]
        middle = _group_end(latex, start)
        position = _group_end(latex, middle)
        fractions += 1 + max(_width(latex[start + len(r"\frac") : middle]), _width(latex[middle:position]))
    visible = _INVISIBLE.sub("", _COMMAND.sub("xx", outside + latex[position:]))
    return fractions + len(visible) + sum(map(visible.count, "+-="))


def _group_end(latex: str, start: int) -> int:
    depth = 0
    for brace in _BRACE.finditer(latex, start):
        depth += -1 if brace[0] == "}" else 1
        if not depth:
            return brace.end()
    return len(latex)
