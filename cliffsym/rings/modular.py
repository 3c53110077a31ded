"""Proves a polynomial irreducible from its image modulo a prime.

Map each free generator to a residue, and each algebraic one to a simple root of its relation. Monic
factors have images there, so a polynomial whose image has no factor has none itself.
"""

import math
from itertools import count, islice
from random import Random

from flint import fmpz, nmod_poly

from cliffsym.rings.domain import Domain, Poly

_MAX_PRIMES = 400
# An irreducible polynomial of degree n usually keeps that property in one image of n.
_MAX_IMAGES = 16


def is_provably_irreducible(domain: Domain, monic: Poly) -> bool:
    """False says nothing: x**4 + 1 splits modulo every prime."""
    random = Random(0)
    primes = islice((n for n in count(2**20) if fmpz(n).is_prime()), _MAX_PRIMES)
    points = ((prime, _point(domain, prime, random)) for prime in primes)
    images = (_image(monic, 0, point, prime) for prime, point in points if point is not None)
    return any(
        image is not None and [power for _, power in image.factor()[1]] == [1]
        for image in islice(images, _MAX_IMAGES)
    )


def _point(domain: Domain, prime: int, random: Random) -> list[int] | None:
    """A residue for each generator, by its place; None where a relation has no simple root."""
    point = [random.randrange(prime) for _ in domain.values]
    for age, relation in enumerate(domain.relations):
        place = len(domain.relations) - age
        image = _image(relation, place, point, prime)
        roots = [] if image is None else sorted(int(root) for root, power in image.roots() if power == 1)
        if not roots:
            return None
        point[place] = random.choice(roots)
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
