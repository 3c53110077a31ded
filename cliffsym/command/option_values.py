"""Checks the text of an option, and converts it, for argparse."""

import math
import re
from argparse import ArgumentTypeError
from typing import Any

from cliffsym.limits import MAX_DIGITS

_PICTURE_FORMATS = (".png", ".pdf", ".svg")
_LONGEST_TIMEOUT = 1e6
_SIGNATURE = re.compile(r"(?:Cl)?\(?([0-9]{1,6}(?:,[0-9]{1,6}){0,2})\)?")


def signature(text: str) -> list[int]:
    if (match := _SIGNATURE.fullmatch(re.sub(r"\s*([,(])\s*", r"\1", text.strip()))) is None:
        raise ArgumentTypeError(f"{text.strip()[:30]!r} is not P,Q or P,Q,R, as in 1,3")
    return [int(number) for number in match[1].split(",")]


def path(text: str) -> str:
    if not text:
        raise ArgumentTypeError("it is empty")
    return text[1:] if text.startswith(" -") else text


def source(text: str) -> str:
    return "-" if text == "/dev/stdin" else path(text)


def names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def picture(text: str) -> str:
    if not text.lower().endswith(_PICTURE_FORMATS):
        raise ArgumentTypeError(f"{text!r} must end in one of {', '.join(_PICTURE_FORMATS)}")
    return path(text)


def _number(text: str, kind: type, least: float, most: float, wanted: str) -> Any:
    try:
        value = kind(text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        raise ArgumentTypeError(f"{text.strip()[:30]!r} is not {wanted}")
    return value


def count(text: str) -> int:
    return _number(text, int, 0, math.inf, "a whole number from 0 up")


def digits(text: str) -> int:
    return _number(text, int, 1, MAX_DIGITS, f"a whole number from 1 to {MAX_DIGITS}")


def finite(text: str) -> float:
    return _number(text, float, -1e300, 1e300, "a finite number")


def seconds(text: str) -> float:
    return _number(
        text, float, math.ulp(0), _LONGEST_TIMEOUT, "a positive number of seconds, up to a million"
    )
