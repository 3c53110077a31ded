"""The input as the user gave it, as a matrix of balls at a point: what the self-check compares against."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_
from typing import Any, Protocol

from flint import acb, acb_mat
from sympy import Expr

from cliffsym.clifford.chevalley import add_multiple
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Element
from cliffsym.limits import MAX_BLADES_OF_POWERS, MAX_MATRIX_SIZE
from cliffsym.reduction.blocks import Block, matrix_product, real_entries
from cliffsym.scalars.components import Sparse

Evaluate = Callable[[Expr], acb]

_SMALL = 16
_SIZE_OVER_LOW_DEGREE = 4


class Operator(Protocol):
    """A linear map M, and where the components of an answer stand in f(M)."""

    @property
    def is_real(self) -> bool:
        """Whether the symbols and the entries are real, whatever their assumptions say."""

    def matrix(self, evaluate: Evaluate) -> acb_mat: ...

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]: ...


@dataclass
class MatrixOperator:
    """A block of a matrix. A quaternion is the 4 x 4 matrix by which it multiplies from the left."""

    block: Block

    @property
    def is_real(self) -> bool:
        return self.block.is_quaternionic

    def matrix(self, evaluate: Evaluate) -> acb_mat:
        step = 4 if self.is_real else 1
        result = acb_mat(*[step * len(self.block.indices)] * 2)
        balls = {place: evaluate(entry) for place, entry in self.block.entries.items()}
        for row, column, value in real_entries(balls, self.is_real):
            result[row, column] = value
        return result

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        step, indices = 4 if self.is_real else 1, list(enumerate(self.block.indices))
        return (
            ((row, column, part), result[step * i + part, step * j])
            for i, row in indices
            for j, column in indices
            for part in range(step)
        )


class ColumnOperator(MatrixOperator):
    """For one column of a large matrix: the span of its powers there is only as large as their degree."""

    def matrix(self, evaluate: Evaluate) -> acb_mat:
        balls = {place: evaluate(entry) for place, entry in self.block.entries.items()}
        size = len(self.block.indices)
        self._basis, matrix = _arnoldi(partial(matrix_product, balls), (size // 2, size // 2, 0), size)
        return matrix

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        indices, column = self.block.indices, _first_column(result, self._basis)
        return (((indices[i], indices[j], part), value) for (i, j, part), value in column.items())


def operator_of(block: Block, degree: int) -> MatrixOperator:
    """Where the minimal polynomial's degree is low, the whole numerical function takes the longest."""
    is_low = 0 < _SIZE_OVER_LOW_DEGREE * degree <= len(block.indices) and not block.is_quaternionic
    return ColumnOperator(block) if is_low and len(block.indices) > _SMALL else MatrixOperator(block)


@dataclass
class VectorOperator(MatrixOperator):
    """For the first `rows` entries of f(matrix) * vector."""

    vector: Mapping[int, Expr]
    rows: int

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        indices = self.block.indices
        column = result * acb_mat([[evaluate(self.vector[j]) if j in self.vector else 0] for j in indices])
        return ((row, column[i, 0]) for i, row in enumerate(indices) if row < self.rows)


@dataclass
class ElementOperator:
    """A multivector as left multiplication on the span of its powers, which is as large as its degree.

    `expected` are blades to compare even if no power holds them.
    """

    terms: Mapping[int, Expr]
    form: BilinearForm
    expected: Collection[int] = ()
    max_degree: int = MAX_MATRIX_SIZE
    is_real = False

    def matrix(self, evaluate: Evaluate) -> acb_mat:
        self._basis, matrix = _arnoldi(self.multiplication(evaluate), 0, self.max_degree)
        return matrix

    @property
    def expressions(self) -> list[Expr]:
        """The coefficients, and the entries of the form among their generators."""
        return [*self.terms.values(), *self.form.among(reduce(or_, self.terms, 0)).values()]

    def multiplication(self, evaluate: Evaluate) -> Callable[[Element], Element]:
        """The element times a function of it, whose coefficients are balls."""
        used = reduce(or_, self.terms, 0)
        entries = {at: v.p if v.is_Integer else evaluate(v) for at, v in self.form.among(used).items()}
        terms = {blade: evaluate(value) for blade, value in self.terms.items()}
        return partial(BilinearForm(used.bit_length(), entries).commuting_product, terms)

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        return (dict.fromkeys(self.expected, acb(0)) | _first_column(result, self._basis)).items()


def _arnoldi(times: Callable[[Sparse], Sparse], start: Any, max_degree: int) -> tuple[list[Sparse], acb_mat]:
    """An orthonormal basis of the span that a map reaches from one unit vector, and the map's matrix on it.

    The method is Arnoldi's (Quart. Appl. Math. 9, 1951). The matrix is not finite if the span is too large.
    """
    basis: list[Sparse] = [{start: acb(1)}]
    columns: list[list[acb]] = []
    while len(columns) < max_degree:
        rest = times(basis[-1])
        if len(rest) * len(columns) > MAX_BLADES_OF_POWERS:
            break
        columns.append([_inner(vector, rest) for vector in basis])
        for vector, weight in zip(basis, columns[-1], strict=True):
            add_multiple(rest, vector.items(), -weight)
        if all(value.contains(0) for value in rest.values()):
            return basis, acb_mat([own + [acb(0)] * (len(columns) - len(own)) for own in columns]).transpose()
        length = _inner(rest, rest).real.sqrt()
        columns[-1].append(acb(length))
        basis.append({key: value / length for key, value in rest.items()})
    return basis, acb_mat([[acb("nan")]])


def _first_column(matrix: acb_mat, basis: list[Sparse]) -> Sparse:
    column: Sparse = {}
    for row, vector in enumerate(basis):
        add_multiple(column, vector.items(), matrix[row, 0])
    return column


def _inner(left: Element, right: Element) -> acb:
    return sum((value.conjugate() * right[blade] for blade, value in left.items() if blade in right), acb(0))
