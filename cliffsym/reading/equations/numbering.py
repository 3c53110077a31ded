"""Takes the numbers and bullets off the lines of a list of equations."""

import re

from cliffsym.errors import InputError
from cliffsym.syntax.vocabulary import ALSO_PARAMETERS, FUNCTIONS

_NUMBER = r"(?:[A-Z][.-]?)?[1-9][0-9]{0,2}(?:[.-][0-9]{1,3}){0,2}[a-z]?"
_WORD = r"(?:[Ee]q(?:n|uation)?\.? ?)"
_LEADING = re.compile(
    rf"\s*(?:{_WORD}?(?P<label>\((?:{_NUMBER}|[a-h]|[ivx]{{1,4}}|[IVX]{{1,4}})\)|\[{_NUMBER}\]):?"
    rf"|{_WORD}{_NUMBER}[.:]?(?=\s)|(?:{_NUMBER}|[a-h])[):]|[0-9]{{1,3}}\.(?=\s)|[•*](?=\s))"
    r"(?P<gap>\s*)(?=[^\s=*/^+-]|-\S)"
)
_TRAILING = re.compile(rf"(?:\({_WORD}?{_NUMBER}\)|\((?:[ivx]{{1,4}}|[a-h])\)|\[{_NUMBER}\])$")
_BRACKETED_NUMBER = re.compile(r"(?<![\w')\]])\([0-9.]+\)")
_DECIMAL = re.compile(r"\([0-9]+[.-][0-9]+\)")


def without_numbers(lines: list[str], notes: list[str]) -> list[str]:
    """A number that may as well be a factor is an error."""
    filled = [line.strip() for line in lines if line.strip()]
    if len(filled) > 1 and all(re.match(r"-\s.*=", line) for line in filled):
        raise InputError("the - before each line may be a bullet or a sign; remove it, or the space after it")
    if len(filled) > 1 and all(re.match(rf"{n}\s+\S", line) for n, line in enumerate(filled, 1)):
        notes.append("the numbers of the lines are left out")
        return [line.split(maxsplit=1)[1] for line in filled]
    is_list = sum(bool(_LEADING.match(line)) for line in filled) > 1
    is_column = sum(_trailing(line) is not None for line in filled) > 1
    bare = [_without_trailing(_without_leading(line, is_list), is_column) for line in filled]
    if bare != filled:
        notes.append("the numbers of the equations are left out")
    return bare


def _without_leading(line: str, is_list: bool) -> str:
    match = _LEADING.match(line)
    if match is None or "=" not in line:
        return line
    label, rest = match["label"] or "", line[match.end() :]
    if label.startswith("(") and not match[0].rstrip().endswith(":"):
        is_lone_decimal = _DECIMAL.fullmatch(label) and not is_list
        if not match["gap"] or is_lone_decimal or _BRACKETED_NUMBER.search(rest):
            raise _doubt(label)
    return rest


def _trailing(line: str) -> tuple[str, str] | None:
    """The line before a last bracket that stands apart, and that bracket."""
    match = _TRAILING.search(line, max(0, len(line) - 40))
    before = line[: match.start()] if match else ""
    if not match or (before and not before[-1].isspace()):
        return None
    last_word = re.split(r"\W", before.rstrip()[-20:])[-1]
    is_argument = last_word.lower() in FUNCTIONS and last_word.lower() not in ALSO_PARAMETERS
    is_operand = is_argument or before.rstrip().endswith(tuple("=+-*/^"))
    return None if is_operand else (before, match[0])


def _without_trailing(line: str, is_column: bool) -> str:
    before, label = _trailing(line) or (line, "")
    is_far = not before or before[-2:].isspace() or before[-1] == "\t" or before.rstrip()[-1] in ",;."
    if label and not (is_far or is_column) and (_DECIMAL.fullmatch(label) or label[1:-1].isalpha()):
        raise _doubt(label)
    return before.rstrip()


def _doubt(label: str) -> InputError:
    return InputError(f"{label} may be the equation's number or a factor; remove it, or join it with *")
