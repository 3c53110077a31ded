"""The exponential of a matrix of rational numbers, reduced modulo its minimal polynomial in one step.

With B the matrix times its denominator, exp(B s) is a sum of matrices times the *modes*

    s**order / order! * (the sum over the roots r of f of r**power * exp(r s) / f'(r)),

for the irreducible factors f of the minimal polynomial. Derivative n at s = 0 is B**n, which gives a
square linear system for all entries at once, in whole numbers.
"""

import math
from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_poly
from sympy import Rational

from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import Block


class IntegerMatrix(NamedTuple):
    """A rational matrix as `matrix / denominator`, with the factors of `matrix`'s minimal polynomial."""

    matrix: fmpz_mat
    denominator: int
    factors: list[tuple[fmpz_poly, int]]

    @property
    def has_short_roots(self) -> bool:
        return all(factor.degree() <= 2 for factor, _ in self.factors)


def is_rational(block: Block) -> bool:
    return not block.is_quaternionic and all(value.is_Rational for value in block.entries.values())


def over_integers(entries: Mapping[Place, Rational], size: int) -> IntegerMatrix:
    denominator = math.lcm(*(value.q for value in entries.values()))
    flat = [0] * size**2
    for (row, column, _), value in entries.items():
        flat[row * size + column] = value.p * (denominator // value.q)
    matrix = fmpz_mat(size, size, flat)
    polynomial = matrix.minpoly() if any(flat) else fmpz_poly([0, 1])
    return IntegerMatrix(matrix, denominator, polynomial.factor()[1])


def weights_of_modes(integer: IntegerMatrix) -> tuple[fmpz_mat, fmpz] | None:
    """The weights over one denominator: a row for each entry, and a column for each mode.

    Modes go by factor, then by order, then by power. None if the factors' product does not annihilate
    the matrix, so that the result never rests on flint's word for it.
    """
    matrix, size = integer.matrix, integer.matrix.nrows()
    polynomial = math.prod((factor**count for factor, count in integer.factors), start=fmpz_poly([1]))
    degree = polynomial.degree()
    powers = [matrix**0]
    for _ in range(degree):
        powers.append(powers[-1] * matrix)
    columns = fmpz_mat(degree + 1, size**2, [*chain.from_iterable(map(fmpz_mat.entries, powers))]).transpose()
    if not (columns * fmpz_mat(degree + 1, 1, polynomial.coeffs())).is_zero():
        return None
    derivatives = []
    for factor, count in integer.factors:
        sums = _sums_of_powers(factor, degree + factor.degree())
        for order in range(count):
            for power in range(factor.degree()):
                derivatives += [0] * order
                derivatives += [math.comb(n, order) * sums[n - order + power] for n in range(order, degree)]
    inverse, denominator = fmpq_mat(degree, degree, derivatives).inv().numer_denom()
    return columns * fmpz_mat(degree + 1, degree, inverse.entries() + [0] * degree), denominator


def _sums_of_powers(factor: fmpz_poly, count: int) -> list[int]:
    """The sums of r**n / f'(r) over the roots: zeros, a one, and then f's own recurrence."""
    *lower, _ = map(int, factor.coeffs())
    sums = [0] * (len(lower) - 1) + [1]
    while len(sums) < count:
        sums.append(-sum(map(int.__mul__, lower, sums[-len(lower) :])))
    return sums
