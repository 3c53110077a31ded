"""Tells from the shape of a coefficient whether doubles are enough for it. Symbols count as real."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import sympy
from sympy import Expr, S

from cliffsym.expressions.programs.program import Program, Wide, is_leaf, leaves_of, operands
from cliffsym.rings.conversion import Converter
from cliffsym.rings.factored import FactorTable


def factored(values: Sequence[Expr]) -> list[Expr]:
    """The values with all that cancels exactly worked out."""
    converter = Converter(values, relate_functions=False)
    fractions, table = converter.fractions(values), FactorTable(converter.domain)
    return [
        table.expression(top, table.factored(bottom) ** -1) if top else S.Zero for top, bottom in fractions
    ]


@lru_cache(maxsize=4096)
def is_plainly_real(value: Expr) -> bool:
    if not is_leaf(value):
        return value is not S.ImaginaryUnit and all(map(is_plainly_real, operands(value)))
    unassumed = (symbol for symbol in value.free_symbols if symbol.is_Symbol and symbol.is_real is None)
    return bool(value.xreplace({symbol: sympy.Dummy(real=True) for symbol in unassumed}).is_extended_real)


@lru_cache(maxsize=4096)
def direction_of(value: Expr) -> complex | None:
    """The one of 1, -1, i and -i that the value is a multiple of, by a factor that is never negative."""
    if value is S.ImaginaryUnit:
        return 1j
    if not operands(value):
        return 1 if value.is_nonnegative else -1 if value.is_nonpositive else None
    found = list(map(direction_of, operands(value)))
    if value.is_Add:
        return found[0] if len(set(found)) == 1 else None
    if value.is_Pow and value.exp % 2 == 0 and is_plainly_real(value.base):
        return 1
    product: complex = 1
    for direction in found * int(value.exp % 4 or 4) if value.is_Pow else found:
        if direction is None:
            return None
        product *= direction
    return product


@lru_cache(maxsize=4096)
def is_stable(value: Expr) -> bool:
    """Whether rounding changes the value no more than it would by changing each input a little.

    A sum is so if no terms cancel, or if all but one have an input of their own to take the blame.
    """
    if not all(map(is_stable, operands(value))):
        return False
    if not value.is_Add:
        return True
    directions = set(map(direction_of, value.args))
    if all(direction is not None and -direction not in directions for direction in directions):
        return True
    leaves = [leaves_of(term) for term in value.args]
    counts = Counter(leaf for own in leaves for leaf in own)
    return sum(all(counts[leaf] > 1 or leaf.is_number for leaf in own) for own in leaves) <= 1


def accurate(program: Program, value: Expr) -> Expr:
    """The value, with double-doubles for each factor that is not stable."""
    if is_stable(value):
        return value
    if value.is_Add:
        return program.call("to_double", program.let(Wide(value)))
    return value.func(*(accurate(program, part) for part in value.args))


def on_circle(program: Program, value: Expr) -> Expr:
    """The value in double-doubles, with each rounded cosine and sine moved back onto the unit circle.

    Near a half turn 1 + cos(x) has no digits left, and this gives them back from the sine.
    """
    waves = (leaf for leaf in leaves_of(value) if isinstance(leaf, sympy.cos | sympy.sin))
    moved = {w: w * (3 - sympy.cos(w.args[0]) ** 2 - sympy.sin(w.args[0]) ** 2) / 2 for w in waves}
    return program.call("to_double", program.let(Wide(value.xreplace(moved))))


def size_of(program: Program, value: Expr) -> Expr:
    """A bound on the value's error in doubles, in roundings and up to a small factor."""
    if _has_no_differences(value):
        direction = direction_of(value)
        return program.call("abs", value) if direction is None else value / _UNITS[direction]
    if value.is_Pow and value.exp < 0:
        return size_of(program, value.base) * program.call("abs", value / value.base)
    if value.is_Pow:
        return size_of(program, value.base) ** value.exp
    return value.func(*(size_of(program, part) for part in value.args))


_UNITS = {1: S.One, -1: S.NegativeOne, 1j: sympy.I, -1j: -sympy.I}


def _has_no_differences(value: Expr) -> bool:
    return not (value.is_Add and direction_of(value) is None) and all(
        map(_has_no_differences, operands(value))
    )
