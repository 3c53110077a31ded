"""Chooses the route for a function of a matrix, by estimates of what each would cost.

1. Independent blocks are taken one by one, and floats with no symbol in ball arithmetic. Those two always
   pay, so they need no estimate. What follows is asked for each block that is left.
2. For the exponential, `plan_of_exponential` looks for commuting parts, if the search costs less than the
   work that it could save, and for units in which the matrix is one of whole numbers.
3. What stays whole is converted to polynomials. `route_of_powers` estimates the cost of taking its powers
   in the algebra, as matrices, or block by block, and picks the least.

One rule overrides the costs, since it is the method itself. A matrix with parameters, up to 8 x 8 and
not block-triangular, is always multiplied in the Clifford algebra.

>>> from sympy import S
>>> rotation = Block((0, 1), {(0, 1, 0): -S.One, (1, 0, 0): S.One}, False)
>>> plan_of_exponential(rotation).whole_numbers[0].factors
[(x^2 + 1, 1)]
"""

import math
from collections import Counter
from collections.abc import Callable, Collection
from typing import NamedTuple

from cliffsym.clifford.blades import Span
from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import Block, diagonal_blocks
from cliffsym.reduction.commuting_parts import Split, commuting_sum, kronecker_sum
from cliffsym.reduction.resolvent import Resolvent, Route
from cliffsym.reduction.whole_numbers.rational_matrices import IntegerMatrix, is_rational, over_integers
from cliffsym.reduction.whole_numbers.units import Units, in_units
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.scalars.components import Coefficient, Sparse

LARGEST_ALWAYS_IN_ALGEBRA = 8

# A cost counts multiplications of one term of a polynomial by another.
# A product of fractions that are kept in factors, as the triangular route keeps them.
_COST_OF_FACTORED = 10
# A product of two numbers within flint's matrices.
_COST_IN_FLINT = 0.02
# Up to this size a matrix is reduced sooner than its commuting parts are found.
_LARGEST_REDUCED_FIRST = 6
# The terms of an entry, once it is multiplied out over the common denominator.
_LONG = 24


class Plan(NamedTuple):
    """Commuting parts, or whole numbers with their units. With neither, the matrix stays whole."""

    split: Split | None = None
    whole_numbers: tuple[IntegerMatrix, Units | None] | None = None


def plan_of_exponential(block: Block, in_decimals: bool = False, may_factor: bool = True) -> Plan:
    """`may_factor` says that the answer may be written as a product of matrices."""
    is_small = len(block.indices) <= _LARGEST_REDUCED_FIRST
    # An entry of a Kronecker product is one product, which no other route can shorten.
    if may_factor and not (is_small and in_decimals) and (split := kronecker_sum(block)):
        return Plan(split=split)
    # One linear system then serves all the entries, which costs less than any search.
    if found := _in_whole_numbers(block, in_decimals):
        return Plan(whole_numbers=found)
    # An entry of any other product is a sum, whose terms could cancel in decimals.
    if may_factor and not (is_small or in_decimals) and (split := commuting_sum(block)):
        return Plan(split=split)
    return Plan()


def split_after_reduction(block: Block, resolvent: Resolvent) -> Split | None:
    """The commuting parts of a small matrix, if its polynomial turned out to have roots that are long."""
    if not 4 <= len(block.indices) <= _LARGEST_REDUCED_FIRST or degree(resolvent.modulus) <= 2:
        return None
    has_long_roots = any(degree(factor) > 2 for factor, _ in resolvent.modulus.factor()[1])
    return commuting_sum(block) if has_long_roots else None


def split_before_vector(block: Block) -> Split | None:
    """For the exponential times a vector. A small matrix is better multiplied by that before it is solved."""
    return plan_of_exponential(block).split if len(block.indices) > _LARGEST_REDUCED_FIRST else None


def is_uniform_as_whole(block: Block, split: Split) -> bool:
    """Whether the uniform form does without the split, because its sums cancel and the whole is in reach."""
    return split.has_sums and len(block.indices) <= LARGEST_ALWAYS_IN_ALGEBRA


def has_long_entries(converter: Converter, entries: Sparse[Place]) -> bool:
    """Whether entries that hold roots or functions are better kept whole than multiplied out.

    The entries of one exponential can be long, but they cancel down to a short trace and short eigenvalues.
    Those of a product of several don't, and then the relations among their parts cost minutes.
    """
    if converter.is_polynomial or (longest := max(map(len, entries.values()), default=0)) <= _LONG:
        return False
    trace = sum(
        (value for (i, j, part), value in entries.items() if i == j and not part), converter.domain.zero
    )
    return len(trace) > _LONG or longest > _LONG**2


def route_of_powers(
    block: Block, domain: Domain, entries: Sparse[Place], blades: Callable[[], Sparse[int]]
) -> Route:
    """`entries` are the block's as polynomials, and `blades` gives those of its element."""
    size = len(block.indices)
    groups = diagonal_blocks(entries, size)
    if _belongs_in_algebra(block, groups):
        return Route.ALGEBRA
    # There are up to `size` products. Each pairs the terms of p with those of a growing polynomial in p.
    is_rational = not block.is_quaternionic and all(value.is_constant() for value in entries.values())
    steps = size * min(math.comb(size + len(domain.values) - 1, size), 2**size)
    costs = {
        Route.MATRICES: size**3 * (1 + size * _COST_IN_FLINT)
        if is_rational
        else steps * _terms(entries.values()) * size
    }
    if len(groups) > 1 and size > 2 and domain.free and entries:
        costs[Route.TRIANGULAR] = _COST_OF_FACTORED * len(entries) * size
    elif not is_rational and size > LARGEST_ALWAYS_IN_ALGEBRA and _may_have_few_blades(entries, size):
        # The powers stay in the span of the blades, and only the half of all pairs that commute count.
        p = blades()
        costs[Route.ALGEBRA] = steps * _terms(p.values()) * 2 ** len(Span(p).basis) // 2
    return min(costs, key=costs.__getitem__)


def _belongs_in_algebra(block: Block, groups: Collection[object] | None = None) -> bool:
    size = len(block.indices)
    return (
        size <= LARGEST_ALWAYS_IN_ALGEBRA
        and (size > 1 or block.is_quaternionic)
        and not all(value.is_number for value in block.entries.values())
        and len(diagonal_blocks(block.entries, size) if groups is None else groups) == 1
    )


def _may_have_few_blades(entries: Collection[Place], size: int) -> bool:
    """Whether there may be no more blades than rows. Padding would spread each Pauli string over many.

    The k entries with one value of row ^ column have a Walsh-Hadamard transform of at least size / k terms:
    the uncertainty principle of Donoho and Stark (SIAM J. Appl. Math. 49, 1989).
    """
    counts = Counter((row ^ column, part) for row, column, part in entries)
    return size.bit_count() == 1 and sum(size // count for count in counts.values()) <= size


def _in_whole_numbers(block: Block, in_decimals: bool) -> tuple[IntegerMatrix, Units | None] | None:
    """Exact roots must need at most a square root. Decimals serve for any, but have no units."""
    numbers, units = block.entries, None
    if not is_rational(block):
        if in_decimals or _belongs_in_algebra(block) or (found := in_units(block)) is None:
            return None
        numbers, units = found
    integer = over_integers(numbers, len(block.indices))
    return (integer, units) if in_decimals or integer.has_short_roots else None


def _terms(values: Collection[Coefficient]) -> int:
    return sum(len(value) if isinstance(value, Poly) else 1 for value in values)
