"""The product for a diagonal form, with every sign and factor derived from the rules.

An element maps blade masks to coefficients of any commutative ring.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

from cliffsym.clifford.blades import to_blade, to_mask
from cliffsym.clifford.rules import SWAP, Squares
from cliffsym.scalars.components import Coefficient, Sparse

Element = Sparse[int]
ElementView = Mapping[int, Coefficient]
# Whether the product of two blades counts.
BladeFilter = Callable[[int, int], bool]


@lru_cache(maxsize=1024)
def _flipped_by(generator: int) -> int:
    """The generators that cost a sign when this one moves right past them."""
    before = (other for other in range(1, generator) if SWAP.matches(generator, other))
    return to_mask(i for i in before if SWAP.replace(generator, i, lambda *_: 0)[i, generator] == -1)


@lru_cache(maxsize=8192)
def swap_mask(mask: int) -> int:
    """The generators that change sign as they move left into the blade."""
    flipped = 0
    for generator in to_blade(mask):
        flipped ^= _flipped_by(generator)
    return flipped


def wedge_sign(left: int, right: int) -> int:
    """The sign of the outer product of two blades that share no generator."""
    return -1 if (swap_mask(left) & right).bit_count() & 1 else 1


def commute(left: int, right: int) -> bool:
    """Whether two blades of orthogonal generators commute."""
    return not (_clash_mask(left) & right).bit_count() & 1


def _clash_mask(blade: int) -> int:
    """The generators that anticommute with the blade. Each swaps with all of its generators but itself."""
    return ~blade if blade.bit_count() & 1 else blade


class Product:
    """The geometric product for one diagonal metric."""

    def __init__(self, squares: Squares) -> None:
        self._squares = squares
        numbered = list(enumerate(squares, 1))
        self._negative = to_mask(index for index, square in numbered if square == -1)
        self._null = to_mask(index for index, square in numbered if square == 0)
        self._scaled = to_mask(index for index, square in numbered if square not in (1, -1, 0))

    commute = staticmethod(commute)

    def sign(self, left: int, right: int) -> int:
        """The factor of a product of blades whose shared generators square to 1 or -1."""
        return -1 if ((swap_mask(left) ^ (left & self._negative)) & right).bit_count() & 1 else 1

    def __call__(
        self, left: ElementView, right: ElementView, keep: BladeFilter | None = None, commuting: bool = False
    ) -> Element:
        """The product, or only the part from the pairs of blades that `keep` accepts.

        `commuting` promises that the two commute. Then the pairs of blades that anticommute cancel.
        """
        result: Element = {}
        for first, coefficient in left.items():
            flips = swap_mask(first) ^ (first & self._negative)
            signed = (coefficient, -coefficient)
            is_plain = keep is None and not first & (self._null | self._scaled)
            others = right.items() if is_plain else self._contracted(first, right, keep)
            if commuting and (clashes := _clash_mask(first)):
                others = [pair for pair in others if not (clashes & pair[0]).bit_count() & 1]
            for second, other in others:
                blade = first ^ second
                term = signed[(flips & second).bit_count() & 1] * other
                result[blade] = result[blade] + term if blade in result else term
        return result

    def scalar_part(self, left: ElementView, right: ElementView) -> Coefficient:
        """That of the product. Only a blade times itself has one."""
        shared = left.keys() & right.keys()
        return sum(self({blade: left[blade]}, {blade: right[blade]}).get(0, 0) for blade in shared)

    def _contracted(
        self, first: int, right: ElementView, keep: BladeFilter | None
    ) -> list[tuple[int, Coefficient]]:
        terms = []
        for second, coefficient in right.items():
            if not first & second & self._null and (keep is None or keep(first, second)):
                for index in to_blade(first & second & self._scaled):
                    coefficient = coefficient * self._squares[index - 1]
                terms.append((second, coefficient))
        return terms
