"""Images of polynomials modulo a prime.

Map each free generator to a residue, and each algebraic one to a simple root of its relation. That respects
sums and products. So a monic polynomial whose image has no factor has none itself, and elements whose
images are linearly independent are independent too.
"""

import math
from collections.abc import Iterator
from functools import cache
from hashlib import blake2s
from itertools import count, islice

from flint import fmpq, fmpz, nmod, nmod_poly

from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.scalars.components import Coefficient

_MAX_PRIMES = 400
# An irreducible polynomial of degree n usually keeps that property in one image of n.
_MAX_IMAGES = 16
# A quadratic relation has a root at every other point.
_MAX_DRAWS = 24
# Modulo a prime that is 1 plus a multiple of this, I and the square root of each number up to 30 exist.
_STEP = 8 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29
_MAX_LARGE_PRIMES = 32
# A root of a higher order exists too seldom to look for.
_MAX_ORDER = 12


class Residues:
    """The map from polynomials and rational numbers to their residues at one point."""

    def __init__(self, prime: int, point: list[int]) -> None:
        self.prime, self._point = prime, [*map(fmpq, point)]

    def __call__(self, value: Coefficient) -> nmod:
        return nmod(value(*self._point) if isinstance(value, Poly) else value, self.prime)


def random_residues(domain: Domain) -> Residues | None:
    """At a point that is the same in every run. None if the relations have no roots for the primes tried."""
    if any(
        degree(relation, place) > _MAX_ORDER for place, relation in enumerate(reversed(domain.relations), 1)
    ):
        return None
    for prime in map(_large_prime, range(_MAX_LARGE_PRIMES)):
        if (point := _point(domain, prime, _draws(prime))) is not None:
            return Residues(prime, point)
    return None


def is_provably_irreducible(domain: Domain, monic: Poly) -> bool:
    """False says nothing: x**4 + 1 splits modulo every prime."""
    primes = islice((n for n in count(2**20) if fmpz(n).is_prime()), _MAX_PRIMES)
    points = ((prime, _point(domain, prime, _draws(prime))) for prime in primes)
    images = (_image(monic, 0, point, prime) for prime, point in points if point is not None)
    return any(
        image is not None and [power for _, power in image.factor()[1]] == [1]
        for image in islice(images, _MAX_IMAGES)
    )


@cache
def _large_prime(index: int) -> int:
    start = _large_prime(index - 1) + _STEP if index else 1 + 2**20 * _STEP
    return next(n for n in count(start, _STEP) if fmpz(n).is_probable_prime())


def _draws(prime: int) -> Iterator[int]:
    """Residues that look random. Seeding Python's generator takes longer than all that they are used for."""
    return (int.from_bytes(blake2s(b"%d %d" % (prime, n)).digest(), "big") % prime for n in count())


def _point(domain: Domain, prime: int, draws: Iterator[int]) -> list[int] | None:
    """A residue for each generator, by its place; None where a relation has no simple root."""
    point = [next(draws) for _ in domain.values]
    unused = set(range(len(domain.relations) + 1, len(point)))
    for age, relation in enumerate(domain.relations):
        place, degrees = len(domain.relations) - age, relation.degrees()
        own = [at for at in unused if degrees[at] > 0]
        unused.difference_update(own)
        for _ in range(_MAX_DRAWS if own else 1):
            image = _image(relation, place, point, prime)
            if roots := [] if image is None else sorted(int(r) for r, power in image.roots() if power == 1):
                point[place] = roots[next(draws) % len(roots)]
                break
            for at in own:
                point[at] = next(draws)
        else:
            return None
    return point


def _image(poly: Poly, place: int, point: list[int], prime: int) -> nmod_poly | None:
    """The polynomial in the generator at `place`; None if the prime divides a denominator."""
    coefficients = [0] * (int(poly.degrees()[place]) + 1)
    for powers, number in poly.terms():
        if number.q % prime == 0:
            return None
        others = (pow(point[at], int(power), prime) for at, power in enumerate(powers) if at != place)
        coefficients[powers[place]] += int(number.p) * pow(int(number.q), -1, prime) * math.prod(others)
    return nmod_poly(coefficients, prime)
