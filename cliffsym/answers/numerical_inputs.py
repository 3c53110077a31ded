"""The input as the user gave it, as a matrix of balls at a point: what the self-check compares against."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_
from typing import Any, Protocol

from flint import acb, acb_mat
from sympy import Expr

from cliffsym.clifford.blades import Span
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Element
from cliffsym.reduction.blocks import Block, real_entries

Evaluate = Callable[[Expr], acb]

_MAX_GENERATORS_OF_WHOLE_SPAN = 3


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
    """A multivector as left multiplication on its blades' span.

    A large span is cut down to `reached`, the blades that occur in the element's powers.
    """

    terms: Mapping[int, Expr]
    form: BilinearForm
    reached: Collection[int]
    is_real = False

    def matrix(self, evaluate: Evaluate) -> acb_mat:
        places = {blade: place for place, blade in enumerate(self._basis())}
        result = acb_mat(len(places), len(places))
        times = self.multiplication(evaluate)
        for right, column in places.items():
            for blade, entry in times({right: 1}).items():
                if blade in places:
                    result[places[blade], column] = entry
        return result

    @property
    def expressions(self) -> list[Expr]:
        """The coefficients, and the entries of the form among their generators."""
        return [*self.terms.values(), *self.form.among(reduce(or_, self.terms, 0)).values()]

    def multiplication(self, evaluate: Evaluate) -> Callable[[Element], Element]:
        """The element times another, whose coefficients are balls."""
        used = reduce(or_, self.terms, 0)
        entries = {at: v.p if v.is_Integer else evaluate(v) for at, v in self.form.among(used).items()}
        terms = {blade: evaluate(value) for blade, value in self.terms.items()}
        return partial(BilinearForm(used.bit_length(), entries).product, terms)

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        return ((blade, result[row, 0]) for row, blade in enumerate(self._basis()))

    def _basis(self) -> list[int]:
        span = Span(self.terms)
        is_small = self.form.is_diagonal and len(span.basis) <= _MAX_GENERATORS_OF_WHOLE_SPAN
        return span.elements() if is_small else sorted({0, *self.terms, *self.reached})
