"""Chooses how to take a matrix apart before its parts are reduced."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from cliffsym.answers.answer import Answer, Combined, Remainder
from cliffsym.answers.matrix_parts import Copies, UnlessUniform, written_product
from cliffsym.reduction.blocks import Block, independent_blocks
from cliffsym.reduction.commuting_parts import Split, commuting_sum, kronecker_sum
from cliffsym.reduction.rational_matrices import has_short_roots
from cliffsym.rings.domain import degree

_SMALLEST_TO_SPLIT = 4
# A matrix up to this size is reduced sooner than it is searched.
_SMALL = 6
_LARGEST_REDUCED_WHOLE = 8


def by_blocks(matrix: Block, answer: Callable[[Block], Answer], note: str | None = None) -> Answer:
    """Independent blocks side by side. Equal ones are worked out once."""
    blocks = independent_blocks(matrix)
    if len(blocks) == 1:
        return answer(matrix)
    alike = defaultdict(list)
    for block in blocks:
        alike[len(block.indices), frozenset(block.entries.items())].append(block)
    parts = [Copies(answer(same[0]), [block.indices for block in same]) for same in alike.values()]
    return Combined(parts, note=note)


@dataclass
class ByCommutingParts:
    """The exponential of a block as the product of those of its commuting parts.

    `whole` gives the exponential of a block that is not split. `is_rounded` says that it is in decimals.
    """

    whole: Callable[[Block], Answer]
    is_rounded: bool = False

    def __call__(self, block: Block) -> Answer:
        size = len(block.indices)
        if size > _SMALL:
            return self.of_large(block) or self.whole(block)
        if size < _SMALLEST_TO_SPLIT or self.is_rounded:
            return self.whole(block)
        if split := kronecker_sum(block):
            return self._product(split)
        answer = self.whole(block)
        if _has_long_roots(answer) and (split := commuting_sum(block)):
            return UnlessUniform(self._product(split), lambda: answer)
        return answer

    def of_large(self, block: Block) -> Answer | None:
        """The product for a block that is not small, if it has such parts.

        An entry of a Kronecker product is one product. Any other is a sum, whose terms may cancel.
        """
        if len(block.indices) <= _SMALL:
            return None
        if split := kronecker_sum(block):
            return self._product(split)
        if self.is_rounded or has_short_roots(block) or not (split := commuting_sum(block)):
            return None
        if len(block.indices) > _LARGEST_REDUCED_WHOLE:
            return self._product(split)
        return UnlessUniform(self._product(split), lambda: self.whole(block))

    def _product(self, split: Split) -> Answer:
        note = f"The matrix is {split.description}, so its exponential is the product of theirs."
        return Combined([by_blocks(part, self) for part in split.parts], written_product, note)


def _has_long_roots(answer: Answer) -> bool:
    return isinstance(answer, Remainder) and any(
        degree(q) > 2 for q, _ in answer.resolvent.modulus.factor()[1]
    )
