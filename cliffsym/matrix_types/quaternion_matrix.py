"""Matrices of quaternions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import sympy
from sympy import Expr, ImmutableMatrix, Quaternion, S

from cliffsym.answers.method import power_of_matrix
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.matrix_types.quaternion_entries import BASIS, check_real, quaternion_entries
from cliffsym.matrix_types.shapes import ArrayLike, rows_of
from cliffsym.reduction.blocks import Block, matrix_product
from cliffsym.scalars.user_values import Scalar, as_scalar, is_literal_zero, is_scalar, names_in

QuaternionRows: TypeAlias = Sequence[Sequence[Scalar | Sequence[Scalar]]] | ArrayLike | sympy.MatrixBase


class QuaternionMatrix:
    """An immutable matrix of quaternions a + b i + c j + d k, where i**2 = j**2 = k**2 = i j k = -1.

    Its symbols count as real. It has `+`, `-`, `*` and `@`, division by a real scalar, powers with a
    whole or a symbolic exponent, and indexing by `[row, column]` or by slices.

    Parameters
    ----------
    rows : nested lists, sympy matrix or NumPy array
        Each entry is a `sympy.Quaternion`, a list of four parts, a real scalar, or text in i, j and k.

    Raises
    ------
    InputError
        If the rows differ in length, an entry can't be read, or a part is not real.

    Examples
    --------
    >>> from cliffsym import QuaternionMatrix
    >>> A = QuaternionMatrix([["i", 1], [0, "j"]])
    >>> A * A
    QuaternionMatrix([[-1, i + j], [0, -1]])
    >>> A[1, 1]
    0 + 0*i + 1*j + 0*k
    """

    __module__ = "cliffsym"
    __slots__ = ("_shape", "_entries")
    _op_priority = 20.0
    __array_ufunc__ = None

    _shape: tuple[int, int]
    _entries: dict[Place, Expr]

    def __new__(cls, rows: QuaternionRows | QuaternionMatrix) -> QuaternionMatrix:
        if isinstance(rows, QuaternionMatrix):
            return rows
        grid = rows_of(rows)
        return cls._of((len(grid), len(grid[0])), quaternion_entries(grid))

    @classmethod
    def _of(cls, shape: tuple[int, int], entries: Mapping[Place, Expr]) -> QuaternionMatrix:
        matrix = object.__new__(cls)
        matrix._shape, matrix._entries = (
            shape,
            {place: value for place, value in entries.items() if not is_literal_zero(value)},
        )
        return matrix

    @classmethod
    def eye(cls, size: int) -> QuaternionMatrix:
        """The identity matrix with `size` rows.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix.eye(2)
        QuaternionMatrix([[1, 0], [0, 1]])
        """
        return cls._of((size, size), {(i, i, 0): S.One for i in range(size)})

    def __reduce__(self) -> tuple[Any, ...]:
        return QuaternionMatrix, ([[self._parts(i, j) for j in range(self.cols)] for i in range(self.rows)],)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).shape
        (1, 2)
        """
        return self._shape

    @property
    def rows(self) -> int:
        """The number of rows.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).rows
        1
        """
        return self._shape[0]

    @property
    def cols(self) -> int:
        """The number of columns.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).cols
        2
        """
        return self._shape[1]

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols in the entries, other than i, j and k.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).free_symbols
        {a}
        """
        return set().union(*(value.free_symbols for value in self._entries.values()))

    @property
    def T(self) -> QuaternionMatrix:
        """The transpose. Since quaternions don't commute, (A B).T need not be B.T A.T.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).T
        QuaternionMatrix([[1 + 2*i], [a*j]])
        """
        return self._of(self._shape[::-1], {(j, i, part): v for (i, j, part), v in self._entries.items()})

    @property
    def H(self) -> QuaternionMatrix:
        """The conjugate transpose, for which (A B).H is B.H A.H.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).H
        QuaternionMatrix([[1 - 2*i], [-a*j]])
        """
        return self._of(
            self._shape[::-1], {(j, i, part): -v if part else v for (i, j, part), v in self._entries.items()}
        )

    def parts(self) -> tuple[ImmutableMatrix, ...]:
        """The real matrices that multiply 1, i, j and k.

        Returns
        -------
        tuple of four ImmutableMatrix

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).parts()[1]
        Matrix([[2, 0]])
        """
        return tuple(
            ImmutableMatrix(*self._shape, lambda i, j, part=part: self._entries.get((i, j, part), 0))
            for part in range(4)
        )

    def to_complex(self) -> ImmutableMatrix:
        """The complex matrix of twice the size, which adds and multiplies as this one does.

        Returns
        -------
        ImmutableMatrix
            It has the block [[a + I b, c + I d], [-c + I d, a - I b]] for the entry a + b i + c j + d k.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i + 3*j"]]).to_complex()
        Matrix([
        [1 + 2*I,       3],
        [     -3, 1 - 2*I]])
        """

        def entry(row: int, column: int) -> Expr:
            a, b, c, d = self._parts(row // 2, column // 2)
            return ((a + sympy.I * b, c + sympy.I * d), (-c + sympy.I * d, a - sympy.I * b))[row % 2][
                column % 2
            ]

        return ImmutableMatrix(2 * self.rows, 2 * self.cols, lambda i, j: entry(int(i), int(j)))

    def tolist(self) -> list[list[Quaternion]]:
        """The rows, as lists of `sympy.Quaternion`.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i"]]).tolist()
        [[1 + 2*i + 0*j + 0*k]]
        """
        return [[self[i, j] for j in range(self.cols)] for i in range(self.rows)]

    def __iter__(self) -> Iterator[Quaternion]:
        return (entry for row in self.tolist() for entry in row)

    def __len__(self) -> int:
        return self.rows * self.cols

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple):
            key = divmod(range(len(self))[key], self.cols)
        rows, columns = (range(size)[index] for size, index in zip(self._shape, key, strict=True))
        if isinstance(rows, int) and isinstance(columns, int):
            # Quaternion(...) would ask whether each part is real, which is slow and often unknown.
            entry = Expr.__new__(Quaternion, *self._parts(rows, columns))
            entry._real_field, entry._norm = True, None
            return entry
        rows, columns = ([index] if isinstance(index, int) else index for index in (rows, columns))
        return QuaternionMatrix([[self._parts(i, j) for j in columns] for i in rows])

    def applyfunc(self, function: Callable[[Expr], Expr | float]) -> QuaternionMatrix:
        """The matrix with a function applied to each of the four parts of each entry, unless that is 0.

        Parameters
        ----------
        function : callable
            It takes a sympy expression and returns a real one.

        Returns
        -------
        QuaternionMatrix

        Raises
        ------
        InputError
            If a part is no longer real.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["1 + 2*i", "a*j"]]).applyfunc(lambda part: part**2)
        QuaternionMatrix([[1 + 4*i, a**2*j]])
        """
        changed = {
            place: sympy.sympify(function(value), strict=True) for place, value in self._entries.items()
        }
        for (row, column, _), value in changed.items():
            check_real(value, f"row {row + 1}, column {column + 1}")
        return self._of(self._shape, changed)

    def subs(self, *arguments: Any, **options: Any) -> QuaternionMatrix:
        """The matrix with values put in for its symbols.

        Parameters
        ----------
        *arguments, **options
            As for sympy's `subs`.

        Returns
        -------
        QuaternionMatrix

        Raises
        ------
        InputError
            If a part is no longer real.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> from sympy.abc import a
        >>> QuaternionMatrix([[[a, 0, a**2, 0]]]).subs(a, 2)
        QuaternionMatrix([[2 + 4*j]])
        """
        if len(arguments) == 1 and isinstance(arguments[0], Iterator):
            arguments = (list(arguments[0]),)
        return self.applyfunc(lambda value: value.subs(*arguments, **options))

    def evalf(self, n: int = 15, **options: Any) -> QuaternionMatrix:
        """The matrix in decimals.

        Parameters
        ----------
        n : int, optional
            The number of digits.
        **options
            As for sympy's `evalf`.

        Returns
        -------
        QuaternionMatrix

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["pi*i"]]).evalf(3)
        QuaternionMatrix([[3.14*i]])
        """

        def rounded(value: Expr) -> Expr:
            number = value.evalf(n, **options)
            # A real part that is written with I may round to a number with a trace of it.
            is_trace = (
                number.is_number
                and number.has(sympy.I)
                and abs(sympy.im(number)) <= abs(number) * 10 ** (2 - S(n))
            )
            return sympy.re(number) if is_trace else number

        return self.applyfunc(rounded)

    def diff(self, *symbols: Expr | int) -> QuaternionMatrix:
        """The derivative, entry by entry.

        Parameters
        ----------
        *symbols
            The variables, each with an optional order, as for `sympy.diff`.

        Returns
        -------
        QuaternionMatrix

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> from sympy.abc import a
        >>> QuaternionMatrix([[[a, 0, a**2, 0]]]).diff(a)
        QuaternionMatrix([[1 + 2*a*j]])
        """
        return self.applyfunc(lambda value: value.diff(*symbols))

    def integrate(self, *limits: Expr | tuple[Expr, Scalar, Scalar]) -> QuaternionMatrix:
        """The integral, entry by entry.

        Parameters
        ----------
        *limits
            Each a symbol or (symbol, start, end), as for `sympy.integrate`.

        Returns
        -------
        QuaternionMatrix

        Raises
        ------
        InputError
            If a part is no longer real.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> from sympy.abc import a
        >>> QuaternionMatrix([[[a, 0, a**2, 0]]]).integrate((a, 0, 6))
        QuaternionMatrix([[18 + 72*j]])
        """
        return self.applyfunc(lambda value: sympy.integrate(value, *limits))

    def expand(self, **hints: bool) -> QuaternionMatrix:
        """The matrix with each part expanded. It takes the hints of `sympy.expand`.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["a*(a + 1)*i"]]).expand()
        QuaternionMatrix([[(a**2 + a)*i]])
        """
        return self.applyfunc(lambda value: value.expand(**hints))

    def simplify(self, **options: Any) -> QuaternionMatrix:
        """The matrix with each part simplified. It takes the options of `sympy.simplify`.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> QuaternionMatrix([["(sin(a)**2 + cos(a)**2)*k"]]).simplify()
        QuaternionMatrix([[k]])
        """
        return self.applyfunc(lambda value: sympy.simplify(value, **options))

    def has(self, *patterns: sympy.Basic | type) -> bool:
        """Whether any part of any entry holds one of the patterns, as sympy's `has` tells.

        Examples
        --------
        >>> from cliffsym import QuaternionMatrix
        >>> from sympy.abc import a
        >>> QuaternionMatrix([[[a, 0, a**2, 0]]]).has(a)
        True
        """
        return any(value.has(*patterns) for value in self._entries.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QuaternionMatrix) and (self._shape, self._entries) == (
            other._shape,
            other._entries,
        )

    def __hash__(self) -> int:
        return hash((self._shape, frozenset(self._entries.items())))

    def __neg__(self) -> QuaternionMatrix:
        return self._of(self._shape, {place: -value for place, value in self._entries.items()})

    def __add__(self, other: QuaternionMatrix | sympy.MatrixBase) -> QuaternionMatrix:
        if not isinstance(other, QuaternionMatrix | sympy.MatrixBase):
            return NotImplemented
        other = QuaternionMatrix(other)
        if other.shape != self.shape:
            raise InputError(
                f"can't add matrices of shapes {self.shape} and {other.shape}; give equal shapes"
            )
        places = self._entries | other._entries
        return self._of(
            self._shape, {p: self._entries.get(p, S.Zero) + other._entries.get(p, S.Zero) for p in places}
        )

    __radd__ = __add__

    def __sub__(self, other: QuaternionMatrix | sympy.MatrixBase) -> QuaternionMatrix:
        return self + -other if isinstance(other, QuaternionMatrix | sympy.MatrixBase) else NotImplemented

    def __rsub__(self, other: QuaternionMatrix | sympy.MatrixBase) -> QuaternionMatrix:
        return (-self).__add__(other)

    def __mul__(self, other: QuaternionMatrix | sympy.MatrixBase | Expr | float) -> QuaternionMatrix:
        right = _as_operand(other, self.cols)
        if right is None:
            return NotImplemented
        if right.rows != self.cols:
            raise InputError(
                f"can't multiply matrices of shapes {self.shape} and {right.shape}; "
                "the inner sizes must agree"
            )
        return self._of((self.rows, right.cols), matrix_product(self._entries, right._entries))

    def __rmul__(self, other: QuaternionMatrix | sympy.MatrixBase | Expr | float) -> QuaternionMatrix:
        left = _as_operand(other, self.rows)
        return NotImplemented if left is None else left * self

    __matmul__, __rmatmul__ = __mul__, __rmul__

    def __truediv__(self, other: Scalar) -> QuaternionMatrix:
        return (
            self * as_scalar(1 / as_scalar(other), "1 over the divisor")
            if is_scalar(other)
            else NotImplemented
        )

    def __pow__(self, exponent: Scalar) -> QuaternionMatrix:
        if self.rows != self.cols:
            raise InputError(f"the matrix has {self.rows} rows and {self.cols} columns; give a square one")
        power = as_scalar(exponent, "the exponent", names_in(self._entries.values()))
        return self._of(
            self._shape, power_of_matrix(Block(tuple(range(self.rows)), self._entries, True), power)
        )

    def _parts(self, row: int, column: int) -> tuple[Expr, ...]:
        return tuple(self._entries.get((row, column, part), S.Zero) for part in range(4))

    def _in_units(self) -> ImmutableMatrix:
        """Each entry as a sum over the symbols i, j and k, in that order, for printing."""

        def entry(row: int, column: int) -> Expr:
            return LinearCombination.of(zip(self._parts(row, column), BASIS, strict=True))

        return ImmutableMatrix(*self._shape, lambda i, j: entry(int(i), int(j)))

    def __repr__(self) -> str:
        rows = (", ".join(map(sympy.sstr, row)) for row in self._in_units().tolist())
        return "QuaternionMatrix([" + ", ".join(f"[{row}]" for row in rows) + "])"

    def _latex(self, printer: Any) -> str:
        return printer._print(self._in_units())

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self._in_units())

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sympy.latex(self)}$"


def _as_operand(value: Any, size: int) -> QuaternionMatrix | None:
    if isinstance(value, QuaternionMatrix | sympy.MatrixBase):
        return QuaternionMatrix(value)
    if not (is_scalar(value) or isinstance(value, Quaternion)):
        return None
    parts = quaternion_entries([[value]])
    return QuaternionMatrix._of(
        (size, size), {(i, i, p[2]): v for i in range(size) for p, v in parts.items()}
    )
