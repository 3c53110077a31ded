"""A function of a matrix whose entries are long formulas: worked out with a symbol in place of each."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Dummy, Expr

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.blocks import Block
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, is_nonzero, precision
from cliffsym.scalars.components import Values


def with_stand_ins(block: Block) -> tuple[Block, dict[Expr, Expr]]:
    """The block with a symbol for each entry that is not a number or a symbol, and what each stands for."""
    names = {
        value: Dummy("entry", real=(not is_complex(value) and value.is_real) or None)
        for value in dict.fromkeys(block.entries.values())
        if not value.is_Atom
    }
    return block.changed(lambda value: names.get(value, value)), {name: v for v, name in names.items()}


def is_generic(block: Block, f: ScalarFunction) -> bool:
    """Whether a point shows eigenvalues that differ from each other and from 0, and where f has values.

    Then no relation among the entries makes the formula for independent symbols divide by zero.
    """
    point = Point(1, real=block.is_quaternionic)
    with precision(WORKING_BITS):
        matrix = MatrixOperator(block).matrix(lambda value: ball(value, point))
        if not (point.is_consistent and all(value.is_finite() for value in matrix.entries())):
            return False
        try:
            roots = matrix.eig()
        except ValueError:  # flint could not tell two of them apart
            return False
        return all(is_nonzero(root) and ball(f.value, point.beside({X: root})).is_finite() for root in roots)


def put_back(values: Values, entries: Mapping[Expr, Expr], digits: int | None) -> Values:
    entries = entries if digits is None else in_decimals(entries, digits)
    return {key: value.xreplace(entries) for key, value in values.items()}


@dataclass
class WithEntries:
    """The answer for the stand-ins, with the entries put back. `digits` asks for decimals."""

    answer: Answer
    entries: Mapping[Expr, Expr]
    digits: int | None

    def values(self, form: Form) -> Values:
        return put_back(self.answer.values(form), self.entries, None if form is Form.UNIFORM else self.digits)

    def nonzero(self) -> list[Expr]:
        found = (value.xreplace(self.entries) for value in self.answer.nonzero())
        return [value for value in found if not value.is_number]

    def structure(self) -> list[str]:
        return [
            "The entries are long, so each is kept whole, as if it were a symbol.",
            *self.answer.structure(),
        ]

    def routes(self) -> list[str]:
        return self.answer.routes()
