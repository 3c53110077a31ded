"""Splits an expression into numbers, names and operators, each in one spelling."""

import re
import unicodedata
from typing import NamedTuple

from cliffsym.errors import InputError
from cliffsym.scalars.vocabulary import GREEK

# One character for one, so that positions hold.
SPELLINGS = str.maketrans(
    {
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("×·⋅∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **{variant: unicodedata.normalize("NFKC", variant) for variant in "\u00b5\u2126ϕϑϵϱϰℏℓⅈⅇ"},
        "∆": "Δ",
    }
)

_GREEK = "".join(GREEK)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d_{_GREEK}{_SUPERSCRIPTS}₀-₉¼-¾⅐-⅞]"
_SUBSCRIPTS = rf"(?:[₀-₉]+|_+(?:{_LETTER}|[0-9{_GREEK}])+)*"
_TOKEN = re.compile(
    rf"""(?P<number>[0-9]\.[0-9]+[dD][+-][0-9]{{2,3}}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:(?:[eE]|\*\^)[+-]?[0-9]+)?)
    |(?:(?:np|numpy|sp|sym|sympy|math|cmath)\.)?
     (?P<name>(?:[{_GREEK}][0-9]*|\\?{_LETTER}(?:{_LETTER}|[0-9])*){_SUBSCRIPTS})
    |(?P<superscript>[⁺⁻]?[{_SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|[-+*/^()\[\],!√])
    |(?P<space>\s+)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "superscript", "end", or the operator itself
    text: str
    position: int
    after_space: bool


def error_at(text: str, position: int, problem: str) -> InputError:
    """An error that quotes the text around a position."""
    start, stop = max(0, position - 30), position + 30
    excerpt = "…" * (start > 0) + text[start:stop] + "…" * (stop < len(text))
    return InputError(f"character {position + 1} of {excerpt!r}: {problem}")


def canonical_name(name: str) -> str:
    """One spelling for a name: ω₀, \\omega_0 and omega_0 are all omega_0."""
    name = re.sub("[₀-₉]+", r"_\g<0>", name.translate(SPELLINGS).removeprefix("\\"))
    return "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", name))


def tokenize(text: str) -> list[Token]:
    """The tokens of the text, and a last one of kind "end"."""
    plain = text.translate(SPELLINGS)
    tokens, position = [], 0
    while position < len(plain):
        match = _TOKEN.match(plain, position)
        if match is None:
            raise error_at(text, position, f"{text[position]!r} has no meaning in a formula; remove it")
        kind = str(match.lastgroup)
        word = match[kind]
        if kind == "name":
            if word[0] == "\\" and re.split("[0-9_]", word[1:])[0] not in GREEK.values():
                raise error_at(text, position, f"{word} is not a Greek letter; write it without LaTeX")
            word = canonical_name(word)
        elif kind == "number":
            word = re.sub(r"[EdD]|\*\^", "e", word)
        elif kind == "superscript":
            word = unicodedata.normalize("NFKC", word).translate(SPELLINGS)
        elif kind == "operator":
            kind = word.replace("**", "^")
        if kind != "space":
            tokens.append(Token(kind, word, position, plain[position - 1 : position].isspace()))
        position = match.end()
    return [*tokens, Token("end", "", position, False)]
