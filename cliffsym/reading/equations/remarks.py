"""Refuses units and remarks that have no comment sign, since they would pass for factors."""

import re

from cliffsym.errors import InputError
from cliffsym.reading.tables.labels import has_word
from cliffsym.syntax.vocabulary import FUNCTIONS

_UNIT = re.compile(
    r"(?:[kMmµμunpcd]?(?:g|m|s|L|l|M|mol|Hz|V|A|Ω|[oO]hms?|F|H|N|J|W|Pa|eV|Bq)|K|C|h|d|hr|min|sec|rad|deg|per"
    r"|(?:second|minute|hour|day|week|year)s?)[²³]?"
)
_QUANTITY = re.compile(r"[^=]*==?\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s+([^-+=()]*(?:\^\(?-\d\)?)?)")
_REMARKS = [
    re.compile(r"\s(?:--|!)\s*[^\W\d].*"),
    re.compile(r"(?<=[\w)'\]])\s+\([^\W\d][^\W\d_ ]*(?: [^\W\d_]+){0,9}\)$"),
    re.compile(r"(?<=[\w)'\]])\s+[^\W\d_]{2,}(?: [^\W\d_]+){1,9}$"),
    re.compile(r"(?<=[\w)'\]])(?:\s{2,9}|\t)[^\W\d_]+$"),
]


def check_no_remark(statement: str) -> None:
    start = re.match(
        r"(?:[A-Z][a-z]{3,30}|[^\W\d_]{2,30}(?: [^\W\d_]{2,30}){1,9}) (?=[^\W\d]\w*['(/])", statement
    )
    if start and has_word(start[0]):
        raise _doubt(start[0])
    end = statement[-200:]
    for pattern in _REMARKS:
        if (match := pattern.search(end)) and has_word(match[0]):
            words = re.findall(r"\w+", end[: match.start()])
            if not (words and words[-1].lower() in FUNCTIONS and match[0].lstrip()[0] == "("):
                raise _doubt(match[0])


def _doubt(words: str) -> InputError:
    return InputError(
        f"{words.strip()[:30]!r} may be a remark or part of the formula; "
        "move a remark to the end after a #, or put * between factors"
    )


def check_no_units(statements: list[str]) -> None:
    """After a number and a space, names of units that the equations don't use as parameters."""
    quantities = [_QUANTITY.fullmatch(statement) for statement in statements]
    formulas = (statement for statement, match in zip(statements, quantities, strict=True) if not match)
    used = {name for statement in formulas for name in re.findall(r"[^\W\d]\w*", statement)}
    for match in filter(None, quantities):
        names = re.findall(r"[^\W\d]\w*", match[1])
        is_equation = "'" in match[0] and "(" not in match[0].partition("=")[0]
        if names and not is_equation and all(_UNIT.fullmatch(name) and name not in used for name in names):
            raise InputError(
                f"{match[1].strip()[:30]!r} in {match[0][:40]!r} may be a unit or a factor; "
                "leave a unit out or put # before it, and write * before a factor"
            )
