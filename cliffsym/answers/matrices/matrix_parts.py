"""The answer for a matrix, put together from the answers for its parts."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from sympy import Expr

from cliffsym.answers.answer import Answer, Derived, Form
from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import pairs_to_multiply
from cliffsym.scalars.components import Values
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term


@dataclass
class Copies(Derived):
    """The answer for the block with the rows `places[0]`, and for its copies with the other rows."""

    places: Sequence[Sequence[int]]

    def values(self, form: Form) -> Values[Place]:
        values = self.answer.values(form)
        moves = (dict(zip(self.places[0], rows, strict=True)) for rows in self.places)
        return {(to[i], to[j], part): value for to in moves for (i, j, part), value in values.items()}


@dataclass
class TimesColumn(Derived):
    """The first `rows` entries of a matrix answer times a column."""

    column: Mapping[int, Expr]
    rows: int

    def values(self, form: Form) -> Values[int]:
        column = {(row, 0, 0): value for row, value in self.column.items()}
        product = written_product(self.answer.values(form), column)
        return {row: value for (row, _, _), value in product.items() if row < self.rows}


@dataclass
class UnlessUniform(Derived):
    """An answer whose terms may cancel, and another from which the uniform form comes."""

    uniform: Callable[[], Answer]

    def values(self, form: Form) -> Values:
        return (self.uniform() if form is Form.UNIFORM else self.answer).values(form)


def written_product(left: Values[Place], right: Values[Place]) -> Values[Place]:
    """The matrix product, with the entries kept as factors."""
    terms = defaultdict(list)
    factors = ({place: Term.of(value) for place, value in matrix.items()} for matrix in (left, right))
    for place, sign, term, other in pairs_to_multiply(*factors):
        terms[place].append((term * other).scaled(sign))
    sums = {place: gathered(summands, lambda _: False) for place, summands in terms.items()}
    return {place: value for place, value in sums.items() if value != 0}
