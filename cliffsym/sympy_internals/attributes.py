"""What sympy's objects know and don't tell by a public name."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr


def bits_of(number: sympy.Float) -> int:
    return number._prec


def declared_of_call(call: Expr) -> dict[str, bool]:
    """The assumptions that an undefined function was made with."""
    return getattr(call, "_kwargs", {})


def isolating_boxes(root: sympy.CRootOf) -> Iterator[tuple[Any, ...]]:
    """Ever smaller rectangles that hold a complex root and no other: left, right, bottom and top."""
    box = root._get_interval()
    while True:
        yield box.ax, box.bx, box.ay, box.by
        box = box.refine()
