"""A register of qubits, whose operators are multivectors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.algebras.algebra import Algebra, MultivectorLike
from cliffsym.algebras.metrics import MAX_GENERATORS
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.qubits.reading import OperatorReader
from cliffsym.algebras.qubits.strings import by_strings, symbol_of
from cliffsym.clifford import paulis
from cliffsym.clifford.blades import to_mask
from cliffsym.clifford.rules import Word
from cliffsym.clifford.symbolic import tidied
from cliffsym.errors import InputError
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.scalars.components import ValuesView
from cliffsym.scalars.user_values import as_expression, is_literal_zero, names_in
from cliffsym.syntax.parser import Names

MAX_QUBITS = MAX_GENERATORS // 2


class Qubits(Algebra):
    """The operators on n qubits: the algebra Cl(n, n) with complex coefficients, printed as Pauli strings.

    Its elements are ordinary multivectors, with `exp`, `log`, `sqrt`, `apply` and `minpoly`. The work
    follows the strings that an operator's powers hold, and no matrix of size 2**n is formed.
    Qubits count from 0, and qubit 0 is the leftmost Kronecker factor.

    Parameters
    ----------
    n : int
        The number of qubits, from 1 to 512.

    Examples
    --------
    >>> from cliffsym import Qubits
    >>> Q = Qubits(40)
    >>> Q.X(3) * Q.Y(3) * Q.Z(39)
    I*Z3*Z39
    >>> Q.parse("J*X3*X37").exp("-I*t")
    cos(J*t) - I*sin(J*t)*X3*X37
    """

    __module__ = "cliffsym"
    _is_complex = True

    def __init__(self, n: int) -> None:
        if isinstance(n, bool) or not hasattr(n, "__index__") or not 1 <= n <= MAX_QUBITS:
            raise InputError(
                f"a register can't have {n!r} qubits; give a whole number from 1 to {MAX_QUBITS}"
            )
        super().__init__(metric=paulis.squares(int(n)))
        self._reader = OperatorReader(self._form)

    @property
    def n(self) -> int:
        """The number of qubits."""
        return len(self._form) // 2

    def X(self, qubit: int) -> Multivector[Qubits]:
        """Pauli's [[0, 1], [1, 0]] on this qubit."""
        return self._element(self._reader.pauli("X", qubit))

    def Y(self, qubit: int) -> Multivector[Qubits]:
        """Pauli's [[0, -I], [I, 0]] on this qubit."""
        return self._element(self._reader.pauli("Y", qubit))

    def Z(self, qubit: int) -> Multivector[Qubits]:
        """Pauli's [[1, 0], [0, -1]] on this qubit."""
        return self._element(self._reader.pauli("Z", qubit))

    def annihilator(self, qubit: int) -> Multivector[Qubits]:
        """The fermion of Jordan and Wigner: |0><1| on this qubit, and Z on each earlier one.

        >>> from cliffsym import Qubits
        >>> Qubits(2).annihilator(1)
        Z0*X1/2 + I*Z0*Y1/2
        """
        return self._element(self._reader.ladder(qubit))

    def dagger(self, p: MultivectorLike) -> Multivector[Qubits]:
        """The Hermitian adjoint. A symbol that is not declared real is conjugated.

        >>> from cliffsym import Qubits
        >>> Qubits(1).dagger("I*X0 + a*Y0")
        -I*X0 + conjugate(a)*Y0
        """
        return self.parse({name: sympy.conjugate(value) for name, value in self.paulis(p).items()})

    def parse(self, text: str | Mapping[str, Any] | Expr, symbols: Sequence[sympy.Symbol] = ()) -> Any:
        """Read an operator. Text never runs as code.

        Parameters
        ----------
        text : str, mapping or Expr
            A formula in strings such as `X0*Z1`, `X0 Z1` or `XZI`, in which I and i are the imaginary
            unit. Or a mapping from such strings to coefficients, with "" for the identity. Or an
            expression in sympy's `SigmaX(0)`, its gates `X(0)`, `FermionOp(0)` or `TensorProduct`.
        symbols : sequence of Symbol, optional
            Symbols to use for their names, with their assumptions. Other names become plain symbols.

        Returns
        -------
        Multivector

        Raises
        ------
        CliffsymError
            If it can't be read, or names a qubit that the register lacks.

        Examples
        --------
        >>> from cliffsym import Qubits
        >>> Qubits(3).parse("J*(X0 X1 + YYI) + h*Z2")
        h*Z2 + J*X0*X1 + J*Y0*Y1
        >>> Qubits(3).parse({"Z0 Z2": "J", "": 1})
        1 + J*Z0*Z2
        """
        if isinstance(text, Multivector):
            return self.multivector(text)
        if isinstance(text, Mapping):
            return self._element(self._reader.mapping(text, names_in([*text.values(), *symbols])))
        if isinstance(text, str):
            self._reader.check_names(symbols)
            return self._parsed(text, names_in(symbols))
        return self._element(self._reader.expression(as_expression(text, "the operator")))

    def multivector(self, value: MultivectorLike) -> Any:
        """An element from whatever `parse` reads, or from a mapping of index tuples to coefficients."""
        if isinstance(value, Multivector) and value.algebra is not self and value.algebra != self:
            raise InputError(
                f"can't mix {value.algebra!r} and {self!r}; make both in one register, "
                "as Q.parse(other.paulis(p)) does"
            )
        has_strings = isinstance(value, Mapping) and any(isinstance(key, str) for key in value)
        is_operator = isinstance(value, Expr) and not value.is_commutative
        return self.parse(value) if has_strings or is_operator else super().multivector(value)

    def paulis(self, p: MultivectorLike) -> dict[str, Expr]:
        """The coefficient of each Pauli string that has one, with "" for the identity.

        >>> from cliffsym import Qubits
        >>> Qubits(2).paulis("(1 + Z0)*(1 + a*Y1)")
        {'': 1, 'Z0': 1, 'Y1': a, 'Z0 Y1': a}
        """
        return by_strings(self.multivector(p)._masked())

    def matrix(self, p: MultivectorLike) -> sympy.ImmutableMatrix:
        """The matrix of size 2**n, for up to 8 qubits.

        >>> from cliffsym import Qubits
        >>> Qubits(2).matrix("Z0 + 2*X1").tolist()
        [[1, 2, 0, 0], [2, 1, 0, 0], [0, 0, -1, 2], [0, 0, 2, -1]]
        """
        size = 2**self.n
        if size > MAX_MATRIX_SIZE:
            raise InputError(f"a matrix of {self} is past the limit of size {MAX_MATRIX_SIZE}; use paulis")
        entries = paulis.to_matrix(self.multivector(p)._masked(), self.n)
        values = {(*place, 0): value for place, value in entries.items() if not is_literal_zero(value)}
        return Entries((size, size), values, False).matrix()

    def from_matrix(self, A: MatrixLike) -> Multivector[Qubits]:
        """The operator with this matrix of size 2**n.

        >>> from cliffsym import Qubits
        >>> Qubits(1).from_matrix([[0, 2], [0, 0]])
        X0 + I*Y0
        """
        entries = read_square(A)
        if entries.is_quaternionic:
            raise InputError("qubits take a real or complex matrix; pass its to_complex()")
        if entries.size != 2**self.n:
            raise InputError(f"the matrix has size {entries.size}; {self} takes one of size 2**{self.n}")
        terms = paulis.from_matrix({(i, j): value for (i, j, _), value in entries.values.items()}, self.n)
        return self._element(tidied({blade: value / entries.size for blade, value in terms.items()}))

    def __reduce__(self) -> tuple[Any, ...]:
        return Qubits, (self.n,)

    def __repr__(self) -> str:
        return f"Qubits({self.n})"

    __str__ = __repr__

    def _parsed(self, text: str, known: Names) -> Multivector[Qubits]:
        return self._element(self._reader.text(text, known))

    def _element(self, terms: ValuesView[int]) -> Multivector[Qubits]:
        return Multivector._of_masks(self, terms)

    def _named_terms(self, terms: Mapping[Word, Expr]) -> dict[Expr, Expr]:
        strings = by_strings({to_mask(blade): value for blade, value in terms.items()})
        return {symbol_of(name): value for name, value in strings.items()}
