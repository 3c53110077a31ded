"""Reads a LaTeX matrix, by rewriting each entry as a plain formula."""

import re

from cliffsym.errors import InputError
from cliffsym.scalars.limits import MAX_EXPRESSION_LENGTH, MAX_NESTING
from cliffsym.scalars.vocabulary import FUNCTIONS, GREEK
from cliffsym.text.cells import cell_error, check_size
from cliffsym.text.decimals import with_decimal_points

_BEGIN = re.compile(r"\\begin\{([pbB]?(?:small)?matrix\*?|array)\}(?:(?<=array\})\s*\{[^{}]*\}|\[[lcr]\])?")
_DECORATION = re.compile(
    r"\\(?:begin|end)\{(?:equation|align|displaymath|gather)\*?\}|\\label\{[^{}]*\}"
    r"|\\(?:left|right)(?:[.()\[\]]|\\[{}])|\\displaystyle|\\[][(),;! ]|[$&]"
)
_ROW_END = re.compile(r"\\\\(?:\[[-\d. ]+[a-z]{2}\])?|\\cr\b")
_SPACING = re.compile(r"\\[,;:! ]|~|\\(?:q?quad|displaystyle|textstyle|hline|[bB]igg?[lr]?)(?![A-Za-z])")
_TOKEN = re.compile(r"\\(?:left|right)\s*\\?.|\\[A-Za-z]+|\\.|\d[\d.]{0,40}[eE][-+]?\d+|[A-Za-z]+|\s+|.")

_LETTERS = {*GREEK.values(), "ell", "varepsilon", "vartheta", "varphi", "varrho", "varsigma", "varkappa"}
_FONTS = {r"\mathrm", r"\mathit", r"\mathbf", r"\text", r"\textrm", r"\operatorname", r"\boldsymbol"}
_SYMBOLS = {
    **dict.fromkeys([r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["[", r"\{", r"\left(", r"\left[", r"\left\{"], "("),
    **dict.fromkeys(["]", r"\}", r"\right)", r"\right]", r"\right\}", r"\right|"], ")"),
    r"\left|": " Abs(",
    r"\imath": " i ",
    r"\jmath": " j ",
}
_NAME = re.compile(r" ?[^\W\d]\w*")


def latex_rows(text: str, decimal: str | None) -> list[list[str]]:
    """The entries of the one matrix environment in the text, times any factor in front of it."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    begin = _BEGIN.search(text)
    if begin is None:
        raise InputError("the LaTeX holds no matrix; use pmatrix, bmatrix, matrix or array")
    body, end, after = text[begin.end() :].partition(rf"\end{{{begin[1]}}}")
    if not end:
        raise InputError(rf"the LaTeX matrix does not end; add \end{{{begin[1]}}}")
    if after := _DECORATION.sub("", after).strip(".,; \t\n"):
        raise InputError(f"the matrix is followed by {after[:30]!r}; give the matrix alone")
    lines = [line for line in _ROW_END.split(body) if _SPACING.sub("", line).strip()]
    check_size(lines)
    rows = [line.split("&") for line in lines]
    for row, cells in enumerate(rows):
        check_size(cells)
        for column, cell in enumerate(cells):
            try:
                cells[column] = _plain(cell)
            except InputError as error:
                raise cell_error(row, column, error) from None
    rows = with_decimal_points(rows, decimal, expect_commas=False)
    factor = _factor(text[: begin.start()].rpartition("=")[2])
    return [[f"({factor})*({cell})" for cell in cells] for cells in rows] if factor else rows


def _factor(before: str) -> str:
    outside = re.sub(r"(?:\\left[(\[]|\\\[|\\\()\s*$", "", before)
    factor = _plain(_DECORATION.sub(" ", outside)).removesuffix("*")
    if re.search(r"[-+]", factor[1:]) or "\\right" in before or len(factor) > 200:
        raise InputError(f"{before.strip()[:30]!r} before the matrix is not a plain factor; move it inside")
    return "-1" if factor == "-" else factor


def _plain(latex: str) -> str:
    if len(latex) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"a formula is longer than {MAX_EXPRESSION_LENGTH} characters; name its parts")
    tokens = []
    for token in _TOKEN.findall(_SPACING.sub(" ", latex.replace("{,}", ","))):
        is_product = token.isalpha() and token not in _LETTERS and token not in FUNCTIONS
        tokens += list(token) if is_product else [token]
    return _sequence(tokens[::-1], None, 0).strip()


def _sequence(tokens: list[str], closing: str | None, depth: int) -> str:
    """Translate up to the closing token. The next token is the last of the list."""
    pieces: list[str] = []
    while tokens and tokens[-1] != closing:
        if tokens[-1] == "_":
            pieces.append(_subscripted(pieces.pop() if pieces else "", tokens, depth))
            continue
        is_argument = tokens[-1].endswith("frac") and "".join(pieces[-2:]).strip() in FUNCTIONS
        piece = _item(tokens, depth)
        if is_argument and _continues_product(tokens):
            raise InputError("the end of a function's argument is ambiguous; put the argument in brackets")
        runs_together = pieces and _NAME.fullmatch(pieces[-1]) and piece[:1].isalnum()
        pieces.append(" " + piece if runs_together else piece)
    if closing:
        if not tokens:
            raise InputError(f"a bracket is still open; add {closing!r}")
        tokens.pop()
    return "".join(pieces)


def _continues_product(tokens: list[str]) -> bool:
    following = next((token for token in reversed(tokens) if not token.isspace()), "")
    return following.isalpha() or following[1:] in _LETTERS


def _argument(tokens: list[str], depth: int) -> str:
    while tokens and tokens[-1].isspace():
        tokens.pop()
    if not tokens:
        raise InputError("a LaTeX command lacks an argument; add it in braces")
    if tokens[-1] != "{":
        return _item(tokens, depth + 1)
    tokens.pop()
    return _sequence(tokens, "}", depth + 1).strip()


def _subscripted(name: str, tokens: list[str], depth: int) -> str:
    tokens.pop()
    subscript = _argument(tokens, depth).translate(
        str.maketrans({" ": "", ",": "_", "+": "plus", "-": "minus"})
    )
    if name.strip() == "log" and subscript in ("2", "10"):
        return name + subscript
    if not _NAME.fullmatch(name) or name.strip() == "log" or not re.fullmatch(r"\w+", subscript):
        raise InputError("a subscript must be letters or digits, right after a name; write x_{12}^2")
    return f"{name}_{subscript}"


def _item(tokens: list[str], depth: int) -> str:
    """Translate one token, with the arguments that it takes."""
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep; flatten the formula")
    token = tokens.pop()
    if token == "{":
        is_call = bool(tokens) and tokens[-1] == r"\left("  # sympy prints f(t) as f{\left(t \right)}
        group = _sequence(tokens, "}", depth + 1).strip()
        return f" {group}" if _NAME.fullmatch(group) else f"({group})" if is_call else f" ({group})"
    if token == "^":
        return f"^({_argument(tokens, depth)})"
    if token in (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"):
        return f" (({_argument(tokens, depth)})/({_argument(tokens, depth)}))"
    if token == r"\sqrt":
        if tokens and tokens[-1] == "[":
            tokens.pop()
            order = _sequence(tokens, "]", depth + 1)
            return f" (({_argument(tokens, depth)})^(1/({order})))"
        return f" √({_argument(tokens, depth)}) "
    if token == r"\overline":
        return f" conjugate({_argument(tokens, depth)})"
    if token in _FONTS:
        word = _argument(tokens, depth).replace(" ", "")
        return f" {word}" if word.isalnum() else f" ({word})"
    if (symbol := token.replace(" ", "")) in _SYMBOLS:
        return _SYMBOLS[symbol]
    if token[0] != "\\":
        return token
    if token[1:] in _LETTERS or token[1:].lower() in FUNCTIONS:
        return token[1:]
    raise InputError(f"the LaTeX command {token[:30]!r} has no value here; write the entry without it")
