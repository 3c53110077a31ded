"""Rewrites the subscripts of a recurrence as arguments, and finds its index."""

import re

from cliffsym.errors import InputError
from cliffsym.reading.equations.derivatives import NAME

RECURRENCE_EXAMPLE = '"x(k + 1) = a*x(k) + 1; x(0) = 0"'

_STEM = r"(\\[A-Za-z]{1,20}|[^\W\d_])"
_SHIFTED_SUBSCRIPT = re.compile(rf"{_STEM}_[{{(]\s*([^\W\d])\s*[-+−]\s*\d+\s*[}})]")
_SHIFTED = re.compile(r"[\w\]][(\[]\s*([^\W\d]\w*)\s*[-+−]\s*\d+\s*[)\]]")


def with_arguments(text: str) -> str:
    """x(n + 1), x(n) and x(0) for x_{n+1}, x_n and x_0, if some subscript is shifted."""
    shifted = _SHIFTED_SUBSCRIPT.findall(text)
    stems = {stem for stem, _ in shifted}

    def rewritten(match: re.Match[str]) -> str:
        stem, subscript = match[1], match[2] or match[3]
        is_term = stem in stems or re.match(rf"\s*{shifted[0][1]}(?!\w)", subscript)
        return f"{stem}({subscript})" if is_term else match[0]

    return (
        re.sub(rf"{_STEM}_(?:[{{(]([^{{}}()]{{1,40}})[}})]|(\d+|\w))", rewritten, text) if shifted else text
    )


def index_of(statements: list[str]) -> str:
    """The first name that is shifted by a whole number."""
    match = _SHIFTED.search("\n".join(statements))
    if match is None:
        raise InputError(
            f"no term such as x(k + 1) is in the text; "
            f"give --x0 with a matrix, or one like {RECURRENCE_EXAMPLE}"
        )
    return match[1]


def shifted_names(statements: list[str], index: str) -> list[str]:
    """The names that are shifted somewhere and stand on a left side; failing those, all that are shifted."""
    call = rf"(?<![^\W\d])({NAME})[(\[]\s*{re.escape(index)}\s*"
    shifted = re.findall(rf"{call}[-+−]", "\n".join(statements))
    left = re.findall(rf"{call}[-+−)\]]", "\n".join(line.partition("=")[0] for line in statements))
    return list(dict.fromkeys([name for name in left if name in set(shifted)] or shifted))
