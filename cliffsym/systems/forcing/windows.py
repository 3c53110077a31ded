"""Spans of time between switches, whose ends may be symbols in an unknown order."""

from collections.abc import Iterable
from functools import cmp_to_key, lru_cache
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.expressions.modes import summed
from cliffsym.rings.oracle import is_zero


class Window(NamedTuple):
    """The times between two others. It is empty where the values of parameters put them the other way."""

    start: Expr = S.NegativeInfinity
    stop: Expr = S.Infinity


ALWAYS = Window()

# A function of time as a sum of values, each of which counts only within its window.
Pieces: TypeAlias = dict[Window, Expr]


@lru_cache(maxsize=4096)
def precedes(a: Expr, b: Expr) -> bool:
    """Whether a <= b for all values of the parameters."""
    if a == b or a is S.NegativeInfinity or b is S.Infinity:
        return True
    if a is S.Infinity or b is S.NegativeInfinity:
        return False
    if a.is_Rational and b.is_Rational:
        return bool(a.p * b.q <= b.p * a.q)
    if isinstance(a, sympy.Max):
        return all(precedes(part, b) for part in a.args)
    if isinstance(b, sympy.Min):
        return all(precedes(a, part) for part in b.args)
    if isinstance(b, sympy.Max) and any(precedes(a, part) for part in b.args):
        return True
    if isinstance(a, sympy.Min) and any(precedes(part, b) for part in a.args):
        return True
    known = (b - a).is_nonnegative
    return bool(known or (known is None and (b - a).is_number and is_zero(b - a)))


def is_before(a: Expr, b: Expr) -> Expr:
    """1 if a < b, and else 0. As a step it would put an impulse into the derivative by either."""
    if precedes(b, a):
        return S.Zero
    if (b - a).is_positive:
        return S.One
    return sympy.Piecewise((S.One, sympy.Lt(a, b, evaluate=False)), (S.Zero, True), evaluate=False)


def later(a: Expr, b: Expr) -> Expr:
    return b if precedes(a, b) else a if precedes(b, a) else sympy.Max(a, b)


def earlier(a: Expr, b: Expr) -> Expr:
    return a if precedes(a, b) else b if precedes(b, a) else sympy.Min(a, b)


def overlap(a: Window, b: Window) -> Window | None:
    """None if it is sure to be empty."""
    start, stop = later(a.start, b.start), earlier(a.stop, b.stop)
    return None if precedes(stop, start) else Window(start, stop)


def added(parts: Iterable[Pieces]) -> Pieces:
    return summed(item for part in parts for item in part.items())


def multiplied(left: Pieces, right: Pieces) -> Pieces:
    return summed(
        (window, u * v) for a, u in left.items() for b, v in right.items() if (window := overlap(a, b))
    )


def switch_times(pieces: Pieces) -> list[Expr]:
    """The finite ends of the windows, in order as far as that is known."""
    times = dict.fromkeys(time for window in pieces for time in window if time not in ALWAYS)
    return sorted(times, key=cmp_to_key(lambda a, b: -1 if precedes(a, b) else 1))


def is_ordered(pieces: Pieces) -> bool:
    times = switch_times(pieces)
    return all(map(precedes, times, times[1:]))


def partition(pieces: Pieces, within: Window = ALWAYS) -> list[tuple[Window, Expr]]:
    """The same function on windows that don't overlap and that leave no gap."""
    times = switch_times(pieces)
    if not times:
        return [(within, pieces.get(ALWAYS, S.Zero))]
    pivot, found = times[len(times) // 2], []
    if window := overlap(within, Window(stop=pivot)):
        before = (
            (Window(start, S.Infinity if precedes(pivot, stop) else stop), value)
            for (start, stop), value in pieces.items()
            if not precedes(pivot, start)
        )
        found += partition(summed(before), window)
    if window := overlap(within, Window(start=pivot)):
        after = (
            (Window(S.NegativeInfinity if precedes(start, pivot) else start, stop), value)
            for (start, stop), value in pieces.items()
            if not precedes(stop, pivot)
        )
        found += partition(summed(after), window)
    return found


def as_steps(pieces: Pieces) -> dict[Expr, Expr]:
    """What is switched on at each time, and stays on. The time -oo is for what has always been on."""
    steps = []
    for (start, stop), value in pieces.items():
        steps.append((start, value))
        if stop is not S.Infinity:
            steps.append((later(start, stop), -value))
    return summed(steps)
