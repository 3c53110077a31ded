"""Reads each entry of a quaternionic matrix as four real parts."""

from __future__ import annotations

from functools import reduce
from typing import Any

import sympy
from sympy import Expr, Quaternion, S

from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.reduction.blocks import matrix_product
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import is_real
from cliffsym.scalars.balls import WORKING_BITS, approximate, ball
from cliffsym.scalars.user_values import as_expression, as_scalar, is_literal_zero, names_in
from cliffsym.scalars.whole_powers import whole_power
from cliffsym.syntax.parser import Names

UNITS = {name: sympy.Symbol(name, commutative=False) for name in "ijk"}

BASIS = (S.One, *UNITS.values())


def quaternion_entries(grid: list[list[Any]], names: Names | None = None) -> dict[Place, Expr]:
    known = names_in(
        part
        for row in grid
        for entry in row
        for part in (entry if isinstance(entry, list | tuple) else [entry])
    )

    def lookup(name: str) -> Expr | None:
        return UNITS.get(name) or known(name) or (names(name) if names else None)

    return {
        (i, j, part): value
        for i, row in enumerate(grid)
        for j, entry in enumerate(row)
        for part, value in enumerate(_parts_of(entry, f"row {i + 1}, column {j + 1}", lookup))
        if not is_literal_zero(value)
    }


def _parts_of(entry: Any, place: str, names: Names) -> list[Expr]:
    if isinstance(entry, Quaternion):
        entry = entry.args
    if isinstance(entry, list | tuple):
        if len(entry) != 4:
            raise InputError(f"{place} has {len(entry)} parts; a quaternion has four")
        parts = [
            as_scalar(part, place, lambda name: None if name in UNITS else names(name)) for part in entry
        ]
    else:
        value = _in_quaternions(as_expression(entry, place, names), place)
        parts = [value.get((0, 0, part), S.Zero) for part in range(4)]
    for part in parts:
        check_real(part, place)
    return parts


def _in_quaternions(value: Any, place: str) -> dict[Place, Expr]:
    """An expression in the symbols i, j and k, as a 1 x 1 matrix."""
    if value.is_commutative:
        return {(0, 0, 0): value}
    if value in BASIS:
        return {(0, 0, BASIS.index(value)): S.One}
    if not (value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer)):
        raise InputError(f"{place}: {value} is not a sum of products of i, j and k; write out its four parts")
    if value.is_Pow:
        base = _in_quaternions(value.base, place)
        if value.exp < 0:
            size = as_scalar(1 / sympy.Add(*(part**2 for part in base.values())), place)
            base = {at: -part * size if at[2] else part * size for at, part in base.items()}
        count, one = abs(int(value.exp)), {(0, 0, 0): S.One}
        # The limits on an entry are wider than those on a matrix's power.
        return dict(
            whole_power(base, count, one, lambda x, y: normalized(matrix_product(x, y)), bounded=False)
        )
    parts = [_in_quaternions(part, place) for part in value.args]
    if value.is_Add:
        return {(0, 0, n): sympy.Add(*(part.get((0, 0, n), 0) for part in parts)) for n in range(4)}
    return reduce(matrix_product, parts)


def check_real(value: Expr, place: str) -> None:
    if any(symbol.is_real is False for symbol in value.free_symbols) or not _is_real(value):
        raise InputError(
            f"{place}: the part {value} is not real; write the unit as i, or give four real parts"
        )


def _is_real(value: Expr) -> bool:
    """Symbols count as real. I may well occur in a real value, as in tanh(2 + I) + tanh(2 - I)."""
    if not is_complex(value) or value.is_real:
        return True
    if value.is_number:
        # A proof for nested roots can take minutes, and an imaginary part this small changes no result.
        return bool(approximate(lambda: ball(value), WORKING_BITS).is_real)
    symbols = (symbol for symbol in value.free_symbols if symbol.is_Symbol and not symbol.is_real)
    value = value.xreplace({symbol: sympy.Dummy(real=True) for symbol in symbols})
    return bool(is_real(value))
