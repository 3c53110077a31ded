"""Reads a LaTeX matrix, from among the prose and the markup around it."""

import re

from cliffsym.errors import InputError
from cliffsym.reading.cells import cell_error, check_size
from cliffsym.reading.latex.formulas import is_blank, plain_formula
from cliffsym.reading.tables.decimal_marks import with_decimal_points

_COLUMNS = r"\s*(?:\[[tbc]\]\s*)?\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_BEGIN = re.compile(rf"\\begin\{{([pbB]?(?:small)?matrix\*?|array)\}}(?:(?<=array\}}){_COLUMNS}|\[[lcr]\])?")
# Maxima's tex() writes a matrix for plain TeX and for LaTeX at once.
_MAXIMA_SWITCH = re.compile(r"\\ifx\\endpmatrix\\undefined(?:\\pmatrix\{|\})\\else(\\\w+\{pmatrix\})\\fi")
_MATH_SWITCH = re.compile(
    r"\$\$?|(?<!\\)\\[][()]|\\(?:begin|end)\{(?:equation|align|displaymath|gather)\*?\}"
)
_WORD = re.compile(
    r"(?<![\\A-Za-z{])(?:[A-Za-z]{3,}|is|be|of|by|to|as|if|If|So|so)(?![A-Za-z])|\\text\w*\{.*\s\}"
)
_DECORATION = re.compile(
    r"\\(?:begin|end)\{(?:equation|align|displaymath|gather)\*?\}|\\(?:label|tag)\{[^{}]*\}"
    r"|\\(?:left|right)(?:[.()\[\]]|\\[{}])|\\displaystyle|\\[][(),;! ]|[$&]"
)
_ROW_END = re.compile(r"\\\\\*?(?:\s*\[[-\d. ]+(?:pt|em|ex|mm|cm|in)\])?|\\cr\b")


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\(?:begin|p?matrix) *\{", text))


def latex_rows(text: str, decimal: str | None, notes: list[str]) -> list[list[str]]:
    """The entries of the one matrix environment in the text, times any factor in front of it."""
    text = re.sub(r"(?m)(\\.)|%.*|^ *```.*", lambda match: match[1] or "", text)
    text = _MAXIMA_SWITCH.sub(r"\1", re.sub(r"(\\begin|\\end) +\{", r"\1{", text))
    text = _without_group(_as_environment(text))
    begin = _BEGIN.search(text)
    if begin is None:
        raise InputError("the LaTeX holds no matrix; use pmatrix, bmatrix, matrix or array")
    body, end, after = text[begin.end() :].partition(rf"\end{{{begin[1]}}}")
    if not end:
        raise InputError(rf"the LaTeX matrix does not end; add \end{{{begin[1]}}}")
    before, after = _without_prose(text[: begin.start()], after, notes)
    if after := _DECORATION.sub("", after).strip(".,; \t\n"):
        raise InputError(f"the matrix is followed by {after[:30]!r}; give the matrix alone")
    lines = [line for line in _ROW_END.split(body) if not is_blank(line)]
    check_size(lines)
    rows = [line.split("&") for line in lines]
    for row, cells in enumerate(rows):
        check_size(cells)
        for column, cell in enumerate(cells):
            try:
                cells[column] = plain_formula(cell)
            except InputError as error:
                raise cell_error(row, column, error) from None
    rows = with_decimal_points(rows, decimal, expect_commas=False)
    factor = _factor(before.rpartition("=")[2])
    if factor:
        notes.append("what stands before the matrix is a factor")
    return [[f"({factor})*({cell})" for cell in cells] for cells in rows] if factor else rows


def _as_environment(text: str) -> str:
    """Plain TeX's \\pmatrix{…} as LaTeX has it."""
    command = re.search(r"\\p?matrix *\{", text)
    if command is None:
        return text
    depth = 1
    for brace in re.finditer(r"\\.|[{}]", text[command.end() :]):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if not depth:
            body, after = text[command.end() :][: brace.start()], text[command.end() + brace.end() :]
            return rf"{text[: command.start()]}\begin{{pmatrix}}{body}\end{{pmatrix}}{after}"
    raise InputError("the LaTeX matrix does not end; add }")


def _without_group(text: str) -> str:
    """Without the braces that Maple and MathType put around the matrix."""
    opened = re.search(r"\{\s*(?=\\begin\{(?:array|\w*matrix))", text)
    closed = re.search(r"(\\end\{(?:array|\w*matrix\*?)\})\s*\}", text)
    if not (opened and closed and opened.end() < closed.start()) or text[: opened.start()].endswith("\\"):
        return text
    return text[: opened.start()] + text[opened.end() : closed.end(1)] + text[closed.end() :]


def _without_prose(before: str, after: str, notes: list[str]) -> tuple[str, str]:
    """What stands before and after the matrix, within the same formula."""
    *earlier, inside = _MATH_SWITCH.split(before)
    rest, *later = _MATH_SWITCH.split(after)
    if len(earlier) % 2 == 0 or not later:
        return before, after
    # Another formula, or an operator, next to this one may belong to the matrix.
    if re.search(r"[^\W\d]{2}|[:=]", earlier[-1]) and not re.search(r"[-+*/\d]", earlier[-1].rstrip()[-1]):
        before = inside
    if re.match(r"[.,;\s]*[^\W\d]{2}", later[0]) and not _BEGIN.search(after):
        after = rest
    if re.search(r"[^\W\d]{2}", earlier[-1] + later[0]):
        notes.append("the prose around the matrix is left out")
    return before, after


def _factor(before: str) -> str:
    if word := _WORD.search(before[-1000:]):
        raise InputError(
            f"{word[0][:30]!r} before the matrix may be prose or a factor; remove it, or space its letters"
        )
    if label := re.fullmatch(r"\s*(\([\d.]+\))[\s$]*", before):
        raise InputError(
            f"{label[1][:30]} may be the equation's number or a factor; remove it, or its brackets"
        )
    outside = re.sub(r"(?:\\left[(\[]|\\\[|\\\()\s*$", "", before)
    factor = plain_formula(_DECORATION.sub(" ", outside)).removesuffix("*")
    if re.search(r"[-+]", factor[1:]) or "\\right" in before or len(factor) > 200:
        raise InputError(f"{before.strip()[:30]!r} before the matrix is not a plain factor; move it inside")
    return "-1" if factor == "-" else factor
