"""A user's matrix as checked, sparse entries, and the way back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.matrix_types.arguments import Matrix
from cliffsym.matrix_types.foreign import as_sequence, as_table
from cliffsym.matrix_types.labels import Labels, aligned, labels_of
from cliffsym.matrix_types.quaternion_entries import quaternion_entries
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.matrix_types.shapes import is_sequence, listed_rows, rows_of
from cliffsym.matrix_types.state_spaces import state_matrix
from cliffsym.reduction.blocks import Block, real_entries
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.user_values import as_scalar, is_literal_zero, is_scalar, names_in
from cliffsym.sympy_internals.constructors import matrix_of
from cliffsym.syntax.fused_names import check_fused_names
from cliffsym.syntax.greek_pairs import implied_names
from cliffsym.syntax.parser import Names


@dataclass(frozen=True)
class Entries:
    """The nonzero entries by (row, column, part); only a quaternion has parts beyond 0."""

    shape: tuple[int, int]
    values: Mapping[Place, Expr]
    is_quaternionic: bool
    # Those of a table's rows, by which the columns and matrices that go with it are ordered.
    labels: Labels | None = field(default=None, compare=False)

    @property
    def size(self) -> int:
        return self.shape[0]

    @property
    def ring(self) -> str:
        if self.is_quaternionic:
            return "H"
        return "C" if any(map(is_complex, self.values.values())) else "R"

    @property
    def block(self) -> Block:
        """A square matrix as the method takes it."""
        return Block(tuple(range(self.size)), self.values, self.is_quaternionic)

    @property
    def names(self) -> Names:
        return names_in(self.values.values())

    @property
    def identity(self) -> dict[Place, Expr]:
        return {(i, i, 0): S.One for i in range(self.size)}

    def changed(self, change: Callable[[Expr], Expr]) -> Entries:
        return replace(self, values={place: change(value) for place, value in self.values.items()})

    def as_complex(self) -> Entries:
        """A quaternionic matrix as its complex matrix of twice the size."""
        return read_entries(self.matrix().to_complex()) if self.is_quaternionic else self

    def as_real(self) -> Entries:
        """A quaternionic matrix as the real matrix by which it multiplies a column of parts."""
        if not self.is_quaternionic:
            return self
        values = {(row, column, 0): value for row, column, value in real_entries(self.values, True)}
        return Entries((4 * self.shape[0], 4 * self.shape[1]), values, False)

    def like(self, values: Mapping[Place, Expr]) -> Matrix:
        """A matrix of the same shape and kind, with these entries."""
        return replace(self, values=values).matrix()

    def matrix(self) -> Matrix:
        if self.is_quaternionic:
            return QuaternionMatrix._of(self.shape, self.values)
        rows: dict[int, dict[int, Expr]] = {}
        for (row, column, _), value in self.values.items():
            if value is not S.Zero:
                rows.setdefault(row, {})[column] = value
        if all(value.is_Rational for value in self.values.values()):
            return ImmutableMatrix(*self.shape, lambda i, j: self.values.get((i, j, 0), S.Zero))
        return matrix_of(rows, self.shape)


def read_entries(
    matrix: Any, name: str = "the matrix", *beside: Any, labels: Labels | None = None
) -> Entries:
    """Text entries may name the symbols of the other entries, and of the values `beside`.

    A square table that bears the `labels` is put in their order.
    """
    if isinstance(matrix, Entries):
        return matrix
    if isinstance(matrix, QuaternionMatrix):
        return Entries(matrix.shape, matrix._entries, True)
    grid, own = rows_of(matrix, name), labels_of(as_table(matrix), "index")
    if own and labels and len(grid) == len(grid[0]):
        order = aligned(own, labels, len(grid), f"a row of {name} and one of the matrix")
        grid, own = [[grid[i][j] for j in order] for i in order], labels
    return replace(_entries_of(grid, name, beside), labels=own)


def _entries_of(grid: list[list[Any]], name: str, beside: tuple[Any, ...]) -> Entries:
    shape, cells = (len(grid), len(grid[0])), [entry for row in grid for entry in row]
    texts = [entry for entry in cells if isinstance(entry, str)]
    implied = map(sympy.Symbol, implied_names(";".join(texts)))
    names = names_in([*implied, *cells, *beside]) if texts else None
    if any(isinstance(entry, sympy.Quaternion | list) for entry in cells):
        return Entries(shape, quaternion_entries(grid, names), True)
    values = {}
    for i, row in enumerate(grid):
        for j, entry in enumerate(row):
            value = as_scalar(entry, f"row {i + 1}, column {j + 1} of {name}", names)
            if not is_literal_zero(value):
                values[i, j, 0] = value
    if names:
        _check_typed([v for (i, j, _), v in values.items() if isinstance(grid[i][j], str)], names, beside)
    return Entries(shape, values, False)


def _check_typed(values: list[Expr], names: Names, beside: tuple[Any, ...]) -> None:
    """Refuse "sin(wt)" beside the time t, which is the first value that goes with a matrix."""
    symbols = {symbol.name: symbol for value in values for symbol in value.free_symbols if symbol.is_Symbol}
    first = str(beside[0]) if beside and isinstance(beside[0], str | sympy.Symbol) else ""
    time = symbols.get(first, sympy.Symbol(first)) if first.isidentifier() else None
    settled = [name for name in symbols if names(name) is not None]
    check_fused_names(values, settled, time, are_coefficients=time is not None)


def read_square(matrix: Any, *beside: Any, discrete: bool | None = None) -> Entries:
    """`discrete` says which kind of system a state-space object must be, and None that either will do."""
    entries = read_entries(state_matrix(matrix, discrete), "the matrix", *beside)
    if entries.shape[0] != entries.shape[1]:
        raise InputError(
            f"the matrix has {entries.shape[0]} rows and {entries.shape[1]} columns; give a square one"
        )
    return entries


def read_column(
    column: Any, size: int, name: str, *beside: Any, several: bool = False, labels: Labels | None = None
) -> Entries:
    """A flat list, a row or a column of `size` entries; with `several`, any matrix of `size` rows.

    Rows that bear the `labels`, which are the matrix's, are put in their order.
    """
    column, edge = as_table(column), "index"
    if isinstance(column, Entries | QuaternionMatrix):
        entries = read_entries(column)
    else:
        is_single = isinstance(column, str | sympy.Quaternion) or is_scalar(column)
        items = [column] if is_single else as_sequence(column, name)
        is_flat = is_sequence(items) and not any(map(is_sequence, items))
        entries = _entries_of(
            listed_rows([[item] for item in items] if is_flat else items, name), name, beside
        )
    if entries.shape == (1, size) and not several:
        values = {(j, i, part): value for (i, j, part), value in entries.values.items()}
        entries, edge = replace(entries, shape=(size, 1), values=values), "columns"
    if entries.shape[0] != size or (entries.shape[1] != 1 and not several):
        wanted = f"{size} rows" if several else f"{size} entries"
        raise InputError(
            f"{name} is {entries.shape[0]} x {entries.shape[1]}; "
            f"give {wanted}, one for each row of the matrix"
        )
    order = aligned(labels_of(column, edge), labels, size, f"a row of {name} and one of the matrix")
    rows = {old: new for new, old in enumerate(order)}
    return replace(entries, values={(rows[i], j, part): v for (i, j, part), v in entries.values.items()})
