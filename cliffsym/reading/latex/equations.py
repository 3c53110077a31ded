"""Rewrites equations in LaTeX as plain ones, one to a line."""

import re

from cliffsym.errors import InputError
from cliffsym.reading.latex.formulas import check_formula_length, plain_formula
from cliffsym.syntax.vocabulary import FUNCTIONS, GREEK

_DISPLAYS = r"(?:equation|align|alignat|flalign|eqnarray|gather|multline|displaymath)\*?"
_SWITCH = re.compile(rf"\$\$?|(?<!\\)\\[][()]|\\(?:begin|end)\{{{_DISPLAYS}\}}(?:\{{\d\}})?")
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{(?:aligned|gathered|split|subequations|d?cases|array)\}(?:\{[lcr@{}\s]*\})?"
    r"|\\left\s*\\\{(?=\s*\\begin)|\\right\s*\.|\\left\s*\.(?=\s*\\begin)|(?<=\})\s*\\right\s*\\\}(?=\s*$)"
    r"|\\(?:label|tag\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag)(?![A-Za-z])"
)
_WORDS = r"(?:and|with|where|for|given|subject to|such that)"
_BREAK = re.compile(
    r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\q?quad(?![A-Za-z])|&"
    rf"|\\(?:text\w*|mbox|mathrm)\s*\{{[\s,~]*{_WORDS}[\s~]*\}}|(?<!\S){_WORDS}(?!\S)"
)
_SUBSCRIPT = r"_(?:\{(?:[^{}]|\{[^{}]*\}){0,60}\}|\\[A-Za-z]+|\w)"
_LETTER = r"(?:\\(?:math\w+|text\w*|boldsymbol|bm)\s*\{\\?\w+\}|\\(?!left|right|[dt]?frac)[A-Za-z]+|[^\W\d_])"
_NAME = rf"{_LETTER}(?:{_SUBSCRIPT})?"
_D = r"(?:d|\\partial|\\dd?(?![A-Za-z])|\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\})"
_GAP = r"(?:\s|\\[,!; ])*"
_ORDER = r"(?:\^(?:\{{\s*(?P<{0}>\d{{1,4}})\s*\}}|(?P<{0}_digit>\d)))?"
_AT = rf"(?:\s*\{{?(?:\\left)?\(\s*{_LETTER}\s*(?:\\right)?\)\}}??)?"
_ABOVE = rf"\\[dt]?frac\s*\{{\s*{_D}{_ORDER.format('above')}{_GAP}"
_BELOW = rf"\}}\s*\{{\s*{_D}{_GAP}(?P<variable>{_LETTER}){_ORDER.format('below')}\s*\}}"
_FRACTIONS = [
    re.compile(rf"{_ABOVE}(?P<name>{_NAME}){_AT}\s*{_BELOW}"),
    re.compile(rf"{_ABOVE}{_BELOW}{_GAP}(?P<name>{_NAME})"),
    re.compile(rf"{_ABOVE}{_BELOW}{_GAP}(?:\\left)?\(\s*(?P<name>{_NAME}){_AT}\s*(?:\\right)?\)"),
    re.compile(
        rf"{_D}{_ORDER.format('above')}{_GAP}(?P<name>{_NAME})\s*/\s*"
        rf"{_D}{_GAP}(?P<variable>{_LETTER}){_ORDER.format('below')}"
    ),
]
_PHYSICS = re.compile(rf"\\(?:dv|odv|diff)(?:\[(\d)\])?\{{({_NAME})\}}\{{({_LETTER})\}}")
_DOTTED = re.compile(rf"\\(d{{1,4}})ot(?![A-Za-z])\s*(?:\{{\s*({_NAME})\s*\}}|({_LETTER}))")
_COUNTED = re.compile(r"\^\{\s*\((\d{1,2})\)\s*\}")
_RAISED_PRIMES = re.compile(r"\^\s*(?:\\prime|\{((?:\s*\\prime|')+)\s*\})")
_SIGNS = {r"\\infty": "∞", r"\\leq?": "≤", r"\\geq?": "≥", r"\\(?:equiv|coloneqq)": "="}
_WORD = re.compile(r"(?<![\\A-Za-z{_])[A-Za-z][a-z]*[aeou][a-z]+(?![A-Za-z^])")


def is_latex_equation(text: str) -> bool:
    """Greek letters by their commands are plain text too."""
    commands = set(re.findall(r"\\([A-Za-z]+)", text)) - set(GREEK.values())
    return bool(commands or re.search(r"(?<!\S)\$[^$]*=[^$]*\$|[_^]\{|\\\(|\\\[(?!\w+\])", text))


def plain_equations(text: str, notes: list[str]) -> str:
    text = re.sub(r"(?m)(\\.)|%.*|^ *```.*", lambda match: match[1] or "", text)
    check_formula_length(text)
    text = _mathematics(text, notes)
    if re.search(r"=[\s&]*(?:\\left\\\{\s*)?\\begin\{(?:d?cases|array)", text):
        raise InputError("cases in LaTeX are not read; write Piecewise((1, t < 2), (0, True)) in plain text")
    if re.search(r"\\begin\{\w*matrix", text):
        raise InputError("the equations hold a matrix; give the matrix alone, with --x0")
    text = _BREAK.sub("\n", re.sub(r"&\s*=\s*&?|=\s*&", "=", _LAYOUT.sub(" ", text)))
    text = re.sub(r"(?m)\.[ \t]*$", "", text)
    for command, sign in _SIGNS.items():
        text = re.sub(rf"{command}(?![A-Za-z])", f" {sign}", text)
    for word in _WORD.findall(text):
        if not (word in GREEK.values() or any(name in word.lower() for name in FUNCTIONS if len(name) > 2)):
            raise InputError(
                rf"{word[:30]} in LaTeX may be one name or a product; "
                rf"write \mathrm{{{word[:30]}}}, or space its letters"
            )
    return plain_formula(_with_plain_derivatives(text))


def _mathematics(text: str, notes: list[str]) -> str:
    """The formulas without the prose between them, and without those that only mention a name."""
    parts = _SWITCH.split(text)
    if len(parts) == 1:
        return text
    if len(parts) % 2 == 0:
        raise InputError("a LaTeX formula does not end; add its closing $ or \\end")
    if any(re.search(r"(?<![\\A-Za-z{])[A-Za-z]{3}", part) for part in parts[::2]):
        notes.append("the prose around the equations is left out")
    kept = [
        part
        for place, part in enumerate(parts)
        if "=" in part or (place % 2 and not re.fullmatch(rf"\s*(?:{_NAME}{_AT}[\s,]*)*", part[:200]))
    ]
    return "\n".join(kept)


def _with_plain_derivatives(text: str) -> str:
    for species in set(re.findall(r"d\}?(?:\^\d)?\s*\[(\w{1,20})\]", text)):
        text = text.replace(f"[{species}]", rf"\mathrm{{{species}}}")
    for pattern in _FRACTIONS:
        text = pattern.sub(_as_call, text)
    text = _PHYSICS.sub(lambda match: rf"\mathrm{{diff}}({match[2]},{match[3]},{match[1] or 1})", text)
    text = _DOTTED.sub(lambda match: f" {match[2] or match[3]}" + "'" * len(match[1]), text)
    text = _COUNTED.sub(lambda match: "'" * int(match[1]), text)
    text = _RAISED_PRIMES.sub(lambda match: "'" * len(re.findall("prime|'", match[0])), text)
    return re.sub(rf"(?<!')('+)({_SUBSCRIPT})", r"\2\1", text)


def _as_call(match: re.Match[str]) -> str:
    above, below = (match[place] or match[f"{place}_digit"] or "1" for place in ("above", "below"))
    if above != below:
        raise InputError(rf"the orders in {match[0][:40]} differ; write \frac{{d^2x}}{{dt^2}}")
    return rf" \mathrm{{diff}}({match['name']},{match['variable']},{above})"
