"""What the child process hands back."""

from typing import NamedTuple


class Result(NamedTuple):
    text: str
    # For standard error: a warning, or the conditions where the format has no place for them.
    remark: str = ""
    picture: bytes = b""
    # Typed equations and LaTeX as they were read.
    reading: str = ""
