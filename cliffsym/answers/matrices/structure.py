"""Carries out the planner's choice for a matrix, and for each part that it is split into."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cliffsym.answers.answer import Answer, Checked, Combined, Remainder
from cliffsym.answers.floats import in_floats
from cliffsym.answers.matrices.matrix_parts import Copies, UnlessUniform, written_product
from cliffsym.answers.matrices.rational_answer import RationalAnswer
from cliffsym.answers.numerical_inputs import MatrixOperator
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction
from cliffsym.reduction.blocks import Block, independent_blocks
from cliffsym.reduction.commuting_parts import Split
from cliffsym.reduction.planner import is_uniform_as_whole, plan_of_exponential, split_after_reduction

# Past this size the numerical exponential costs more than the product. Its factors are still checked.
_LARGEST_PRODUCT_CHECKED = 64


@dataclass
class ByPlan:
    """f of a block. `whole` gives that for a block that stays whole. `digits` asks for decimals."""

    f: ScalarFunction
    digits: int | None
    whole: Callable[[Block], Answer]

    def __call__(self, block: Block) -> Answer:
        if len(blocks := independent_blocks(block)) > 1:
            return side_by_side(blocks, self)
        if self.digits is None:
            return self._of_connected(block)
        return in_floats(block, self.f, self.digits, self._of_connected)

    def _of_connected(self, block: Block) -> Answer:
        if not isinstance(self.f, Exponential):
            return self.whole(block)
        in_decimals = self.digits is not None
        # With decimals and no symbol for the time, each entry should be one number and not a product.
        chosen = plan_of_exponential(
            block, in_decimals, may_factor=not (in_decimals and self.f.time.is_number)
        )
        if chosen.split:
            return self.product(block, chosen.split)
        if chosen.whole_numbers:
            return RationalAnswer(block, *chosen.whole_numbers, self.f, self.digits, self.whole)
        answer = self.whole(block)
        if in_decimals or not isinstance(answer, Remainder):
            return answer
        if split := split_after_reduction(block, answer.resolvent):
            return self.product(block, split)
        return answer

    def product(self, block: Block, split: Split) -> Answer:
        note = f"The matrix is {split.description}, so its exponential is the product of theirs."
        product: Answer = Combined([self._factor(part) for part in split.parts], written_product, note)
        if self.digits is None and len(block.indices) <= _LARGEST_PRODUCT_CHECKED:
            product = Checked(product, self.f, MatrixOperator(block))
        if is_uniform_as_whole(block, split):
            return UnlessUniform(product, lambda: self.whole(block))
        return product

    def _factor(self, part: Block) -> Answer:
        """That a factor falls into blocks says nothing of the user's matrix, so it goes unmentioned."""
        blocks = independent_blocks(part)
        return side_by_side(blocks, self, note=None) if len(blocks) > 1 else self(part)


def side_by_side(
    blocks: Sequence[Block],
    answer: Callable[[Block], Answer],
    note: str | None = "The matrix falls into independent blocks, and each is taken alone.",
) -> Answer:
    """The answers for independent blocks. Equal ones are worked out once."""
    alike = defaultdict(list)
    for block in blocks:
        alike[len(block.indices), frozenset(block.entries.items())].append(block)
    parts = [Copies(answer(same[0]), [block.indices for block in same]) for same in alike.values()]
    return Combined(parts, note=note)
