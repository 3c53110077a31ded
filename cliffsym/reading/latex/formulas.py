"""Rewrites a LaTeX formula as a plain one."""

import re

from cliffsym.errors import InputError
from cliffsym.limits import MAX_EXPRESSION_LENGTH, MAX_NESTING
from cliffsym.reading.splitting import group_end
from cliffsym.syntax.calls import THIN_SPACE
from cliffsym.syntax.vocabulary import ELEMENTARY, FUNCTIONS, GREEK

_SPACE = re.compile(r"\\[,;: ]|~|\\(?:q?quad|thinspace|enspace)(?![A-Za-z])")
_LAYOUT = re.compile(
    r"\\!|\\(?:displaystyle|textstyle|scriptstyle|hline|nonumber|[bB]igg?[lr]?)(?![A-Za-z])"
    r"|\\(?:[hv]?phantom|noalign|[hv]space\*?)\s*\{[^{}]*\}|\{\}(?![_^])"
)
_REPEATING = re.compile(
    r"(?<![\d.])(\d{0,40})[.,](\d{0,40})\s*\\(?:overline|bar|dot)\s*(?:\{(\d{1,40})\}|(\d))(?!\s*(?:\d|\\dot))"
)
_DEGREES = re.compile(r"\^\s*(?:\\circ|\{\s*\\circ\s*\})|\\degree")
_TWO_READINGS = {
    r"/ *[\d.]+ *(?:[A-Za-z(](?<![eE](?=[-+]?\d))|\\(?!cdot|times|right|over\b)[A-Za-z]+)": (
        r"may end the divisor at the number or after it; write \frac{a}{bc} or \frac{a}{b}c"
    ),
    r"(?<![\w^.])\d+\s*\\[dtc]?frac\s*(?:\{\s*\d+\s*\}|\d)\s*(?:\{\s*\d+\s*\}|\d)": (
        r"may be a mixed number or a product; put + or \cdot before the fraction"
    ),
    r"frac\s*\{\s*(d|\\mathrm\{d\})(?![_}]\d|_)[^{}]{0,40}\}\s*\{\s*\1\s*[\\A-Za-z]": (
        "may be a derivative or a quotient; name the derivative, or cancel d"
    ),
    r"\^\{\(\w\)\}": "may be a label or a power; write a subscript, or drop the brackets",
    r"\^\{?\\(?:mathrm|text|textrm)\{[A-Za-z]{2,40}\}\}?(?![^-+=)}\s])"
    r"|_(?:\w|\{[^{}]{1,40}\})\^(?:[A-MO-Z]|\{(?:[A-MO-Z]|[A-Za-z]{2,40})\})": (
        r"may be a label or a power; move a label into the subscript, or write a power as {x_1}^{a}"
    ),
    r"\\sqrt\[\d*[13579]\]\{\s*-[\d. ]+\}": (
        "may be the real or the principal root; move the sign out, or write a power"
    ),
    r"(?<![\\A-Za-z{])(?:mu|nu|xi|a(?:sin|cos|tan)h?)(?![A-Za-z])": (
        "may be one name or a product; write its command, or put a space after the first letter"
    ),
}
# Functions that are typed without their backslash, as in isin\theta.
_BARE_FUNCTION = re.compile(r"(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|exp|log|sqrt|.")
_TOKEN = re.compile(r"\\(?:left|right)\s*\\?.|\\[A-Za-z]+|\\.|\d[\d.]{0,40}[eE][-+]?\d+|[A-Za-z]+|\s+|.")

_LETTERS = {*GREEK.values(), "ell", "varepsilon", "vartheta", "varphi", "varrho", "varsigma", "varkappa"}
_FONTS = {r"\mathrm", r"\mathit", r"\mathbf", r"\text", r"\textrm", r"\operatorname", r"\boldsymbol"}
_FONTS |= {r"\textit", r"\mathsf", r"\bm"}
_SYMBOLS = {
    **dict.fromkeys([r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["[", r"\{", r"\left(", r"\left[", r"\left\{"], "("),
    **dict.fromkeys(["]", r"\}", r"\right)", r"\right]", r"\right\}", r"\right|"], ")"),
    r"\left|": " Abs(",
    r"\imath": " i ",
    r"\jmath": " j ",
}
_DIFFERENCE = re.compile(rf"(?<![\w\\])([Dd])elta +(?=\\?(?:[A-Za-z]|{'|'.join(_LETTERS)})(?![A-Za-z]))")
_NAME = re.compile(r" *\\?[^\W\d]\w*")


def is_blank(latex: str) -> bool:
    return not _SPACE.sub("", _LAYOUT.sub("", latex)).strip()


def check_formula_length(text: str) -> None:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"a formula is longer than {MAX_EXPRESSION_LENGTH} characters; name its parts")


def plain_formula(latex: str) -> str:
    check_formula_length(latex)
    latex = _LAYOUT.sub(" ", _SPACE.sub(THIN_SPACE, latex.replace("{,}", ",")))
    latex = re.sub(r"\{\\(?:rm|it|bf) +(\w+) *\}", r"{\\mathrm{\1}}", latex)
    for pattern, problem in _TWO_READINGS.items():
        if match := re.search(pattern, latex):
            raise InputError(f"{' '.join(match[0].split())[:30]} {problem}")
    latex = _DEGREES.sub("°", _REPEATING.sub(_repeating_decimal, latex))
    tokens = []
    for token in _TOKEN.findall(latex):
        is_name = token in ("pi", "ln") or (len(token) > 2 and (token in _LETTERS or token in FUNCTIONS))
        tokens += _BARE_FUNCTION.findall(token) if token.isalpha() and not is_name else [token]
    formula = _sequence(tokens[::-1], None, 0).strip()
    # A space after a command means nothing, so \Delta t is what Δt is.
    return _DIFFERENCE.sub(lambda match: "Δ" if match[1] == "D" else "δ", formula)


def _repeating_decimal(match: re.Match[str]) -> str:
    start, period = match[1] + match[2], match[3] or match[4]
    return rf"\frac{{{int(start + period) - int(start or 0)}}}{{{'9' * len(period)}{'0' * len(match[2])}}}"


def _sequence(tokens: list[str], closing: str | None, depth: int) -> str:
    """Translate up to the closing token. The next token is the last of the list."""
    pieces: list[str] = []
    while tokens and tokens[-1] != closing:
        if tokens[-1] == r"\over" and depth < MAX_NESTING:
            tokens.pop()
            return f"({''.join(pieces)})/({_sequence(tokens, closing, depth + 1)})"
        if tokens[-1] in ("_", "^"):
            while pieces and pieces[-1].isspace():
                pieces.pop()
        base = len(pieces) - 1 - bool(pieces and pieces[-1].startswith("^"))
        name = pieces[base] if base >= 0 else ""
        if tokens[-1] == "_":
            subscripted = _subscripted(name, tokens, depth)
            pieces[base] = subscripted
            continue
        is_argument = tokens[-1].endswith("frac") and _awaits_argument(pieces)
        is_call = tokens[-2:] == [r"\left(", "{"] and _NAME.fullmatch(name)
        piece = _item(tokens, depth)
        if is_argument and _continues_product(tokens):
            raise InputError(r"the argument's end is ambiguous; write \sin(ab) or \sin(a) b")
        if is_call and piece.endswith(" )"):  # sympy prints f(t - 1) as f{\left(t - 1 \right)}
            piece = f"[{piece[1:-1]}]"
        runs_together = pieces and _NAME.fullmatch(pieces[-1]) and piece[:1].isalnum()
        pieces.append(" " + piece if runs_together or _NAME.fullmatch(piece) else piece)
    if closing:
        if not tokens:
            raise InputError(f"a bracket is still open; add {closing!r}")
        tokens.pop()
    return "".join(pieces)


def _awaits_argument(pieces: list[str]) -> bool:
    words = [piece.strip() for piece in pieces[-4:] if not (piece.isspace() or piece.startswith("^"))]
    return bool(words) and words[-1] in FUNCTIONS


def _following(tokens: list[str]) -> str:
    return "".join(token for token in tokens[:-12:-1] if not token.isspace())


def _continues_product(tokens: list[str]) -> bool:
    if re.match(r"(?:e|\\\w+\{e\})\^", _following(tokens)):
        return False
    following = next((token for token in reversed(tokens) if not token.isspace()), "")
    if following.isalpha():
        return following not in ELEMENTARY
    return following[1:] in _LETTERS or following in _FONTS or following.endswith(("frac", "sqrt"))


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
    subscript = re.sub(r"[\s\\]", "", _argument(tokens, depth))
    subscript = subscript.translate(str.maketrans({",": "_", "+": "plus", "-": "minus"}))
    if name.strip() + subscript in ("log2", "log10", "atan2"):
        return name + subscript
    if name.strip() + subscript == "loge":
        return name
    if not _NAME.fullmatch(name) or name.strip() == "log" or not re.fullmatch(r"\w+", subscript):
        raise InputError("a subscript must be letters or digits, right after a name; write x_{12}^2")
    return f"{name}_{subscript}"


def _item(tokens: list[str], depth: int) -> str:
    """Translate one token, with the arguments that it takes."""
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep; flatten the formula")
    token = tokens.pop()
    if token == "{":
        is_bracketed = bool(tokens) and tokens[-1] == r"\left("
        group = _sequence(tokens, "}", depth + 1).strip()
        if is_bracketed:
            return group if group.endswith(")") and group_end(group, 0) == len(group) else f"({group})"
        return f" {group}" if _NAME.fullmatch(group) else f" ({group})"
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
        word = re.sub(r"[\s\\]", "", _argument(tokens, depth))
        is_called = _following(tokens).startswith(("(", "[", "{", r"\left", "_", "^"))
        if token == r"\operatorname" and word not in ELEMENTARY and not is_called:
            raise InputError(f"the argument's end is ambiguous; write {word[:30]}(x)")
        if word.lower() == "gamma":
            return f" \\{word}"
        return f" {word}" if word.isalnum() else f" ({word})"
    if (symbol := token.replace(" ", "")) in _SYMBOLS:
        return _SYMBOLS[symbol]
    if token[0] != "\\":
        return token
    if token in (r"\gamma", r"\Gamma"):  # the backslash tells the letter from Euler's function
        return token
    if token[1:] in _LETTERS or token[1:].lower() in FUNCTIONS:
        return token[1:]
    raise InputError(f"the LaTeX command {token[:30]!r} has no value here; write the entry without it")
