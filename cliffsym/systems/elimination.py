"""Gaussian elimination on sparse rows of sympy expressions."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy
from sympy import Expr

from cliffsym.caching import cached_property
from cliffsym.expressions.modes import summed
from cliffsym.rings import oracle
from cliffsym.rings.conversion import Converter, expressions
from cliffsym.rings.whole_sums import has_high_power
from cliffsym.sympy_internals.binders import Binder

# The equation that the sum of each key times its coefficient is 0.
Row: TypeAlias = dict[Any, Expr]


def is_absent(value: Expr) -> bool:
    """Whether a coefficient is 0. If the oracle can't tell, a switched or integrated one is kept."""
    if value.has(sympy.Heaviside, sympy.Piecewise, sympy.Integral, sympy.Sum, sympy.DiracDelta):
        return bool(oracle.is_zero(value))
    return oracle.is_zero_or_refuse(value)


def tidied(row: Mapping[Any, Expr]) -> Row:
    """As `normalized`, but a high power of a sum is left whole."""
    converter = Converter(
        row.values(), relate_functions=False, keep_sums=any(map(has_high_power, row.values()))
    )
    return expressions(converter.domain, dict(zip(row, converter.fractions(row.values()), strict=True)))


def shortest(value: Expr) -> Expr:
    """The value, with identities such as sin**2 + cos**2 = 1 used if that shortens it."""
    if not value.has(sympy.Function) or value.has(Binder, sympy.Piecewise):
        return value
    converter = Converter([value], keep_sums=has_high_power(value))
    related = expressions(converter.domain, {0: converter.fractions([value])[0]}).get(0, sympy.S.Zero)
    return min(value, related, key=sympy.count_ops)


def combination(terms: Iterable[tuple[Expr, Mapping[Any, Expr]]]) -> Row:
    """The sum of the rows, each times its weight."""
    return tidied(summed((key, weight * value) for weight, row in terms for key, value in row.items()))


def substituted(row: Row, solved: Mapping[Any, Row]) -> Row:
    """The row without the keys of `solved`, whose rows each have the coefficient 1 there."""
    found = [(-row[key], solved[key]) for key in row if key in solved]
    if not found:
        return row
    return {key: v for key, v in combination([(sympy.S.One, row), *found]).items() if key not in solved}


class Elimination:
    """Solves the rows for as many `unknowns` as they determine, the earlier ones first.

    `rows` has the reduced equation for each of those, `left_over` the equations that hold no unknown
    and are not 0 = 0, and `determinant` what was divided by in all. `is_zero` tells a zero in disguise.
    """

    def __init__(
        self, rows: Iterable[Row], unknowns: Sequence[Hashable], is_zero: Callable[[Expr], bool] = is_absent
    ) -> None:
        self.rows: dict[Any, Row] = {}
        self.determinant: Expr = sympy.S.One
        waiting = [tidied(row) for row in rows]
        for key in unknowns:
            for row in sorted((row for row in waiting if key in row), key=lambda row: _cost(row, key)):
                if is_zero(row[key]):
                    del row[key]
                    continue
                self.determinant *= row[key]
                solved = {key: combination([(1 / row[key], row)]) | {key: sympy.S.One}}
                waiting = [substituted(other, solved) for other in waiting if other is not row]
                self.rows = {k: substituted(other, solved) for k, other in self.rows.items()} | solved
                break
        self._waiting, self._is_zero = waiting, is_zero

    @cached_property
    def left_over(self) -> list[Row]:
        cleaned = ({key: v for key, v in row.items() if not self._is_zero(v)} for row in self._waiting)
        return [row for row in cleaned if row]


def _cost(row: Row, key: Hashable) -> tuple[bool, int, int]:
    """A pivot that can't be zero adds no condition, and a short row changes the others least."""
    return row[key].is_zero is not False, len(row[key].free_symbols), len(row)
