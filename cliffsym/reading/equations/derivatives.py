"""Rewrites every spelling of a derivative with primes, and finds the variable that they name."""

import re
import unicodedata
from collections.abc import Callable

from cliffsym.errors import InputError
from cliffsym.limits import MAX_MATRIX_SIZE, MAX_NESTING
from cliffsym.syntax.tokens import canonical_name
from cliffsym.syntax.vocabulary import GREEK

PRIMES = str.maketrans({"′": "'", "’": "'", "´": "'", "″": "''", "‴": "'''", "⁗": "''''"})
NAME = r"(?:\\\[\w+\]|\\?[^\W\d²³⁴])[^\W²³⁴]{0,60}"

_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3, "\u20dc": 4}
_DOTTED = re.compile(rf"([^\W\d_])([{''.join(_DOTS)}])([0-9₀-₉]*(?:_\w+)?)")
_START = r"(?<![^\W\d])(?<![^\W\d]\d)"
_ORDER = r"(?:\^|\*\*)?\(?([1-9][0-9]{0,3}|[²³⁴])\)?"
_D = rf"[d∂](?:{_ORDER})? ?"
_BY = r"\s*/\s*[d∂] ?([^\W\d_²³⁴]+)(?:(?:\^|\*\*)?([1-9][0-9]{0,3}|[²³⁴]))?(?!\w)"
_OPERAND = rf"(?P<name>{NAME})(?P<primes>'*)(?:\(\s*(?P<at>{NAME})\s*\)|\[\s*(?P<in>{NAME})\s*\])?"
_LEIBNIZ = re.compile(rf"{_START}{_D}(?:\( *({NAME}) *\)|({NAME})(?:\( *{NAME} *\))?){_BY}")
_OPERATOR = re.compile(
    rf"(\()?{_START}{_D}{_BY}(?(1)\)) *(\()? *({NAME}'*)(?:\( *{NAME} *\))?(?(5) *\)|(?![\w(]))"
)
_ARGUMENTS = r"(?P<arguments>(?:[^()\[\]]|\([^()]{0,80}\)){0,200})"
_CALLS = [
    re.compile(rf"(?<![\w.])'?(?:\w+\.)?(?:diff|Diff|Derivative)\(\s*{_OPERAND}\s*(?=[,)]){_ARGUMENTS}\)"),
    re.compile(rf"(?<!\w)D\[\s*{_OPERAND}\s*(?=,){_ARGUMENTS}\]"),
    re.compile(rf"(?<![\w.]){_OPERAND}\.diff\({_ARGUMENTS}\)"),
]
_COUNTED = re.compile(rf"\(D@@(\d{{1,4}})\)\(({NAME})\)|Derivative\[(\d{{1,4}})\]\[({NAME})\]")
_MAPLE = re.compile(rf"(?<!\w)((?:D\(){{1,9}})({NAME})(\)+)(?=\()")
_SUBSTITUTED = re.compile(rf"(?<=')\.subs\(\s*{NAME}\s*,|(?<![\w.])subs\(\s*({NAME}'+)\s*,\s*{NAME}\s*,")
_SPELT_DOTS = re.compile(rf"{_START}([^\W\d]\w{{0,30}}?)_?(d{{1,2}})ot(?!\w)")
_MATLAB = re.compile(rf"{_START}D([2-9]?)([^\W\d_]\w*)")
_LEFT_OVER = r"(?<!\w)(?:\w{{0,40}}[d∂]\w{{0,40}}?(?:{0})|[d∂][\^\d²³]{{0,3}})\s*/\s*[d∂]{1}(?![^\W\d²³])"


class Primer:
    """`variable` is the given one, or else the first that a derivative names."""

    def __init__(self, variable: str | None) -> None:
        self.variable = variable
        self.is_by_default = False

    def primed(self, statements: list[str]) -> list[str]:
        statements = [self._statement(statement) for statement in statements]
        statements = _with_matlab_prefixes(statements)
        self.variable = self.variable or _argument_of_all(statements)
        self.is_by_default, self.variable = self.variable is None, self.variable or "t"
        joined = rf"^d(\w+)_?d{re.escape(self.variable)}(?=\s*=)"
        statements = [re.sub(joined, lambda match: f"{match[1].rstrip('_')}'", line) for line in statements]
        if not any("'" in line for line in statements):
            statements = [
                _SPELT_DOTS.sub(lambda m: _primed(m[1], str(len(m[2]))), line) for line in statements
            ]
        self._check_left_over(statements)
        return statements

    def _statement(self, text: str) -> str:
        text = _DOTTED.sub(_undotted, unicodedata.normalize("NFD", text))
        text = _LEIBNIZ.sub(self._leibniz, unicodedata.normalize("NFC", text))
        text = _COUNTED.sub(lambda match: _primed(match[2] or match[4], match[1] or match[3]), text)
        text = _MAPLE.sub(_maple, text)
        rules: list[tuple[re.Pattern[str], Callable[[re.Match[str]], str]]]
        rules = [(_OPERATOR, self._operator), *((pattern, self._call) for pattern in _CALLS)]
        for _ in range(MAX_NESTING):
            before = text
            for pattern, rewrite in rules:
                text = pattern.sub(rewrite, text)
            if text == before:
                break
        return _SUBSTITUTED.sub(lambda match: f"{match[1] or ''}(", text)

    def _leibniz(self, match: re.Match[str]) -> str:
        order, bracketed, name, variable, below = match.groups()
        return self._quotient(match[0], bracketed or name, variable, order, below)

    def _operator(self, match: re.Match[str]) -> str:
        _, order, variable, below, _, name = match.groups()
        return self._quotient(match[0], name, variable, order, below)

    def _quotient(self, text: str, name: str, variable: str, order: str | None, below: str | None) -> str:
        spelt = canonical_name(variable)
        if len(variable) > 1 and spelt != self.variable and spelt not in GREEK.values():
            return text  # a quotient such as dose/duration
        self._agree(text, variable, ", or write a quotient with brackets, as (a)/(b)")
        above, below = (unicodedata.normalize("NFKC", count or "1") for count in (order, below))
        if above != below:
            raise InputError(f"the orders in {text[:30]} differ; write d^2x/dt^2 or x''")
        return _primed(name, above)

    def _call(self, match: re.Match[str]) -> str:
        """The arguments are the variable, once for each order or followed by the order."""
        words = re.findall(r"[^\s,${}()]+", match["arguments"])
        order = 0
        for previous, word in zip(["", *words], words, strict=False):
            if not re.fullmatch(rf"[0-9]{{1,4}}|{NAME}", word):
                return match[0]
            if word.isdigit():
                order += int(word) - bool(previous and not previous.isdigit())
            else:
                order += 1
                self._agree(match[0], word)
        if variable := match["at"] or match["in"]:
            self._agree(match[0], variable)
        return _primed(match["name"] + match["primes"], str(order if words else 1))

    def _agree(self, text: str, variable: str, remedy: str = "") -> None:
        name = canonical_name(variable)
        self.variable = self.variable or name
        if name != self.variable:
            raise InputError(
                f"{text.strip()[:30]} is no derivative by {self.variable}; "
                f"use one variable, and name it with --time {variable[:30]}{remedy}"
            )

    def _check_left_over(self, statements: list[str]) -> None:
        """What looks like a derivative must not pass for a quotient, as Ldi/dt would."""
        pattern = re.compile(_LEFT_OVER.format(r"\w", re.escape(str(self.variable))))
        for statement in statements:
            if match := pattern.search(statement):
                raise InputError(
                    f"{match[0][:30]} may be a derivative or a quotient; "
                    "write a derivative of one unknown as L*dx/dt, or a quotient with brackets, as (a)/(b)"
                )


def _primed(name: str, order: str) -> str:
    if int(order) > MAX_MATRIX_SIZE:
        raise InputError(f"the order is past the limit of {MAX_MATRIX_SIZE}; lower it")
    return f" {name}" + "'" * int(order)


def _undotted(match: re.Match[str]) -> str:
    """A letter of a word, as in Höhe, keeps its dots."""
    text, start, end = match.string, match.start(), match.end()
    is_vowel = match[1].lower() in "aeiou" and _DOTS[match[2]] == 2
    if is_vowel and (text[end : end + 1].isalpha() or (start > 1 and text[start - 2 : start].isalpha())):
        return match[0]
    return _primed(match[1] + match[3], str(_DOTS[match[2]]))


def _maple(match: re.Match[str]) -> str:
    order = len(match[1]) // 2
    return _primed(match[2], str(order)) if order == len(match[3]) else match[0]


def _with_matlab_prefixes(statements: list[str]) -> list[str]:
    """Dy and D2y are derivatives where nothing else is one, or where a condition or a line says so."""
    text = "\n".join(statements)
    words = set(re.findall(r"[^\W\d]\w*", text))
    primed = set(re.findall(r"(?<!\w)\d*([^\W\d]\w*)'", text))
    stated = set(re.findall(r"(?m)^(D\w+)\s*(?:\([^()]*\)\s*=|=\s*\w+'+\s*$)", text))

    def rewritten(match: re.Match[str]) -> str:
        name, is_first = match[2], not match.string[: match.start()].strip()
        if primed:
            is_derivative = name in primed and match[0] in stated
        else:
            is_derivative = name in words or bool((is_first or match[1]) and re.fullmatch(r"\w\d*", name))
            is_derivative = is_derivative and (bool(match[1]) or is_first or not _is_factor(match))
        return _primed(name, match[1] or "1") if is_derivative else match[0]

    def _is_factor(match: re.Match[str]) -> bool:
        return bool(re.match(r"\s*\*\s*D?\d?[^\W\d]", match.string[match.end() : match.end() + 20]))

    return [_MATLAB.sub(rewritten, statement) for statement in statements]


def _argument_of_all(statements: list[str]) -> str | None:
    """x in y'(x) = y(x): the name that the first derivative is taken at, if no derivative goes without."""
    text = "\n".join(statements)
    first = re.search(rf"'[(\[]\s*({NAME})\s*[)\]]", text)
    if first is None or re.search(r"'(?!['(\[])|[(\[]\s*t\s*[)\]]", text):
        return None
    return canonical_name(re.sub(r"\\\[(\w+)\]", lambda match: match[1].lower(), first[1]))
