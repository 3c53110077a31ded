"""A function of a matrix of floats with no symbol: floats, each right to its last digit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

from flint import acb, acb_mat, arb
from sympy import Expr, S
from sympy.core.evalf import dps_to_prec
from sympy.core.function import AppliedUndef

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.numerical_functions import NumericalMatrix
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.blocks import Block, real_entries
from cliffsym.scalars.balls import ball, precision, to_number
from cliffsym.scalars.components import Values

# The bits beyond those of the answer, for one attempt after another.
EXTRA_BITS = (128, 400, 1400, 4200)
_GUARD_BITS = 10
# No ball proves a zero. One within 2**-1100 of it, which is less than any double, is written as 0.
_BITS_OF_ZERO = 1100


def in_floats(block: Block, f: ScalarFunction, digits: int, general: Callable[[Block], Answer]) -> Answer:
    """f(block) by ball arithmetic if it holds no symbol, and else the answer that `general` makes."""
    return _InFloats(block, f, digits, general) if _is_numerical(block, f) else general(block)


def values_in_floats(block: Block, f: ScalarFunction, digits: int) -> Values[Place] | None:
    """The entries of f(block), whose floats were made exact.

    None asks for exact work: for symbols, or where the balls stay wide, as at an irrational singularity.
    """
    if not _is_numerical(block, f):
        return None
    return rounded_entries(block, lambda matrix: matrix.function(f), digits, f.given)


def rounded_entries(
    block: Block, compute: Callable[[NumericalMatrix], acb_mat | None], digits: int, beside: Expr = S.One
) -> Values[Place] | None:
    """What `compute` makes of a block of numbers, at a precision that rises until it is right to `digits`."""
    matrix, bits = numerical_matrix(block), dps_to_prec(digits)
    for extra in EXTRA_BITS:
        with precision(bits + extra + 2 * matrix.size):
            if (result := compute(matrix)) is None:
                continue
            balls = dict(MatrixOperator(block).components(result, ball))
            if block.is_quaternionic and not all(value.imag.contains(0) for value in balls.values()):
                return None
            given = [*matrix.balls().entries(), *([ball(beside)] if beside.is_number else [])]
            if are_settled(balls.values(), given, bits):
                rounded = {place: to_number(value, bits) for place, value in balls.items()}
                return {place: value for place, value in rounded.items() if value is not S.Zero}
    return None


def numerical_matrix(block: Block) -> NumericalMatrix:
    """A quaternion becomes the 4 x 4 matrix by which it multiplies from the left."""
    entries = {(i, j): value for i, j, value in real_entries(block.entries, block.is_quaternionic)}
    return NumericalMatrix(len(block.indices) * (4 if block.is_quaternionic else 1), entries)


def are_settled(values: Iterable[acb], given: Iterable[acb], bits: int) -> bool:
    """Whether each real and imaginary part is right to `bits`, or negligible.

    Beside the other part of its number, that is far below the least ratio among the parts that were `given`.
    """
    values = list(values)
    if not all(map(acb.is_finite, values)):
        return False
    sizes = [abs(part).mid() for value in given for part in (value.real, value.imag) if not part.contains(0)]
    ratio = reduce(arb.min, sizes) / reduce(arb.max, sizes) if sizes else arb(1)
    largest = reduce(arb.max, map(acb.abs_lower, values), arb(0))
    zero = (largest.min(arb(1)) if largest > 0 else arb(1)) / 2**_BITS_OF_ZERO
    beside = ratio / 4**bits
    return all(
        part.rel_accuracy_bits() >= bits + _GUARD_BITS
        or (part.contains(0) and (part.rad() <= value.abs_lower() * beside or part.rad() <= zero))
        for value in values
        for part in (value.real, value.imag)
    )


def _is_numerical(block: Block, f: ScalarFunction) -> bool:
    is_plain = f.given.free_symbols <= {X} and not f.given.has(AppliedUndef)
    return is_plain and all(value.is_number for value in block.entries.values())


@dataclass
class _InFloats:
    """Numbers have no special values, so every form is the same."""

    block: Block
    f: ScalarFunction
    digits: int
    general: Callable[[Block], Answer]

    def values(self, form: Form) -> Values[Place]:
        return self.general(self.block).values(form) if self._values is None else self._values

    def nonzero(self) -> list[Expr]:
        return []

    def structure(self) -> list[str]:
        if self._values is None:
            return self.general(self.block).structure()
        return ["The entries are floats, so the result is computed in ball arithmetic, to its last digit."]

    def routes(self) -> list[str]:
        return self.general(self.block).routes() if self._values is None else self.structure()

    @cached_property
    def _values(self) -> Values[Place] | None:
        return values_in_floats(self.block, self.f, self.digits)
