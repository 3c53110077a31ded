"""Splits an expression into numbers, names and operators, each in one spelling."""

import re
import unicodedata
from typing import NamedTuple

from cliffsym.errors import InputError
from cliffsym.limits import MAX_DIGITS
from cliffsym.syntax.vocabulary import GREEK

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
_RAISED_LETTERS = "ʰ-ʸˠ-ˤᴬ-ᵡᶛ-ᶿⁱⁿ"
_LOWERED = "₀-₉ₐ-ₜᵢ-ᵪⱼ"
_LETTER = rf"[^\W\d_{_GREEK}{_SUPERSCRIPTS}{_RAISED_LETTERS}{_LOWERED}¼-¾⅐-⅞]"
_SUBSCRIPTS = rf"(?:[{_LOWERED}]+|_+(?:{_LETTER}|[0-9{_GREEK}])+)*"
_MANTISSA = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
# Fortran, Maxima and Julia mark an exponent with d, b and f. These can't be meant as products.
_LETTERED_NUMBER = (
    rf"(?:[0-9]\.[0-9]+[dD][+-][0-9]{{2,3}}|{_MANTISSA}[dD][+-]?0[0-9]{{1,2}}"
    r"|(?:[01]|[0-9]+\.0*)[dD][+-]?[0-9]+|[01]\.0+[bf]-?[0-9]+)(?![\w.])"
)
_NUMBER_OR_PRODUCT = re.compile(
    r"(?:[0-9]*\.[0-9]+(?:[dD][+-]?[0-9]+|[bf](?:-[0-9]+|0))|[0-9]+[dD]0)(?![\w.])"
)
_NAMED_CHARACTER = r"\\\[[A-Za-z]+\]"
_TOKEN = re.compile(
    rf"""(?P<based>0(?:[xX][0-9a-fA-F]+|b[01]+|o[0-7]+)(?![\w.]))
    |(?P<lettered>{_LETTERED_NUMBER})
    |(?P<number>{_MANTISSA}(?:``?[0-9.]*)?(?:(?:[eE]|\*\^)[+-]?[0-9]+)?)
    |(?P<subscripted>Subscript\[\s*(?:\w+|{_NAMED_CHARACTER})(?:,\s*(?:\w+|{_NAMED_CHARACTER}))+\s*\])
    |(?:(?P<module>np|numpy|sp|sym|sympy|math|cmath)\.)?
     (?P<name>(?:(?:[{_GREEK}]|{_NAMED_CHARACTER})[0-9]*|\\?{_LETTER}(?:{_LETTER}|[0-9])*){_SUBSCRIPTS}
      |%(?:pi|e|i|gamma|phi)\b|°|∞)
    |(?P<superscript>[⁺⁻]?[{_SUPERSCRIPTS}]+)
    |(?P<operator>\*\*|//|[<>=]=|[-+*/^()\[\],!√∧<>≤≥=&|'])
    |(?P<space>\s+)""",
    re.VERBOSE,
)
_OPERATORS = {"**": "^", "==": "=", "≤": "<=", "≥": ">="}
# Mathematica's \[Name] characters.
_CHARACTERS = {
    **{("Capital" if name.istitle() else "") + name.title(): name for name in GREEK.values()},
    **{"Curly" + name.title(): "var" + name for name in ("epsilon", "theta", "phi", "kappa", "rho")},
    **dict.fromkeys(["ImaginaryI", "ImaginaryJ"], "I"),
    "ExponentialE": "E",
    "HBar": "hbar",
    "ScriptL": "ell",
    "Micro": "mu",
    "Degree": "Degree",
    "Infinity": "Infinity",
}


class Token(NamedTuple):
    kind: str  # "number", "name", "superscript", "end", or the operator itself
    text: str
    position: int
    after_space: bool
    module: str = ""  # the np of np.sinc
    is_letter: bool = False  # written as γ or \gamma, not spelt out


def error_at(text: str, position: int, problem: str) -> InputError:
    """An error that quotes the text around a position."""
    start, stop = max(0, position - 30), position + 30
    excerpt = "…" * (start > 0) + text[start:stop] + "…" * (stop < len(text))
    return InputError(f"character {position + 1} of {excerpt!r}: {problem}")


def canonical_name(name: str) -> str:
    """One spelling for a name: ω₀, \\omega_0 and omega_0 are all omega_0."""
    name = re.sub(f"[{_LOWERED}]+", r"_\g<0>", name.translate(SPELLINGS).removeprefix("\\"))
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
        if kind == "number" and (twofold := _NUMBER_OR_PRODUCT.match(plain, position)):
            number, product = re.sub("[dDbf]", "e", twofold[0]), re.sub("(?=[dDbf])", "*", twofold[0])
            raise error_at(text, position, f"{twofold[0][:30]} is ambiguous; write {number} or {product}")
        if kind != "space":
            try:
                spelling = _spelling(kind, match[kind])
            except InputError as error:
                raise error_at(text, position, str(error)) from None
            is_letter = match[kind][0] in _GREEK + "\\"
            after_space = plain[position - 1 : position].isspace()
            tokens.append(Token(*spelling, position, after_space, match["module"] or "", is_letter))
        position = match.end()
    return [*tokens, Token("end", "", position, False)]


def _spelling(kind: str, word: str) -> tuple[str, str]:
    """The kind and the text of a token."""
    if kind == "based":
        if len(word) > MAX_DIGITS:
            raise InputError(f"a number has more than {MAX_DIGITS} digits; rescale it")
        return "number", str(int(word, 0))
    if kind in ("number", "lettered"):
        word = re.sub(r"^([0-9]+)(?=`)", r"\1.", word)
        return "number", re.sub(r"[EdDbf]|\*\^", "e", re.sub("`+[0-9.]*", "", word))
    if kind == "subscripted":
        return "name", "_".join(_name(part.strip()) for part in word[len("Subscript[") : -1].split(","))
    if kind == "name":
        return kind, _name(word)
    if kind == "superscript":
        return kind, unicodedata.normalize("NFKC", word).translate(SPELLINGS)
    return _OPERATORS.get(word, word), word


def _name(word: str) -> str:
    if named := re.match(r"\\\[(\w+)\]", word):
        if named[1] not in _CHARACTERS:
            raise InputError(f"{named[0][:30]} is not a Greek letter or a constant; write a plain name")
        word = _CHARACTERS[named[1]] + word[named.end() :]
    if word[0] == "\\" and re.split("[0-9_]", word[1:])[0] not in GREEK.values():
        raise InputError(f"{word[:30]} is not a Greek letter; write it without LaTeX")
    return {"°": "Degree", "∞": "oo"}.get(word) or canonical_name(word)
