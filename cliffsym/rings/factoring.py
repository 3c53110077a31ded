"""Factors polynomials in x over a domain, relations among the generators included.

flint factors as if all generators were free. What remains is split by Trager's method: factor the
norm, then take greatest common divisors in the domain.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from flint import acb_mat

from cliffsym.errors import UndecidedError
from cliffsym.rings.domain import Domain, Poly, PolyKey, degree, exact_quotient, factorization
from cliffsym.rings.modular import is_provably_irreducible
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, is_nonzero, precision

_MAX_NORM_TERMS = 400
_MAX_NORM_DEGREE = 48
_MAX_SHIFTS = 6
# Up to this degree of the extension, a norm is factored sooner than a prime is found.
_MAX_SMALL_EXTENSION = 4


def coprime_factors(
    domain: Domain, polys: Iterable[Poly], likely_roots: Iterable[Poly] = ()
) -> list[tuple[Poly, int]]:
    """Monic, square-free, pairwise coprime factors of a product of monic polynomials, with their powers.

    A factor stays whole if only the generators could split it: x**2 + 1 beside I reads best as it is.
    """
    found: dict[PolyKey, tuple[Poly, int]] = {}
    for factor, count in (pair for poly in polys for pair in factorization(poly)[1]):
        key = PolyKey(factor := factor / factor.leading_coefficient())
        found[key] = factor, int(count) + found.get(key, (factor, 0))[1]
    factors = list(found.values())
    if domain.relations:
        roots = list(likely_roots)
        factors = [(piece, count) for f, count in factors for piece in _split(domain, f, roots)]
        factors = _made_coprime(domain, factors)
    return sorted(factors, key=lambda pair: degree(pair[0]))


def irreducible_factors(domain: Domain, poly: Poly) -> list[Poly]:
    """The irreducible factors of a monic, square-free polynomial."""
    if degree(poly) == 1 or not domain.relations:
        return [f / f.leading_coefficient() for f, _ in poly.factor()[1]]
    if domain.extension_degree() > _MAX_SMALL_EXTENSION and is_provably_irreducible(domain, poly):
        return [poly]
    generators = domain.context.gens()[1 : len(domain.relations) + 1]
    for step in range(1, _MAX_SHIFTS + 1):
        shift = sum((g * (step + 1) ** place for place, g in enumerate(generators)), domain.zero) * step
        shifted = domain.at(poly, domain.x + shift)
        norm = domain.norm(shifted, 10 * _MAX_NORM_TERMS)
        if norm is None:
            break
        parts = [(f, count) for f, count in norm.factor()[1] if degree(f) > 0]
        if len(parts) == 1 and parts[0][1] == 1:
            return [poly]
        if parts and all(count == 1 for _, count in parts):
            pieces = [common_factor(domain, shifted, f) for f, _ in parts]
            pieces = [domain.at(piece, domain.x - shift) for piece in pieces if degree(piece) > 0]
            # Beside |u| the norm splits by the sign of u, where the polynomial itself does not.
            return pieces if sum(map(degree, pieces)) == degree(poly) else [poly]
    raise UndecidedError(
        "the entries hold too many related roots to tell the eigenvalues apart; name some with a parameter"
    )


def quotient_in_x(domain: Domain, dividend: Poly, monic: Poly) -> Poly | None:
    """The quotient, if the division leaves no remainder in the domain."""
    quotient, remainder = divmod(dividend, monic)
    return domain.reduce(quotient) if domain.reduce(remainder).is_zero() else None


def common_factor(domain: Domain, first: Poly, second: Poly) -> Poly:
    """The monic greatest common divisor in x, where `first` is monic."""
    while degree(second) > 0:
        first, second = second, _primitive(domain, _pseudo_remainder(domain, first, second))
    if not second.is_zero():
        return domain.one
    cofactor, norm = domain.rationalizer(domain.coefficients(first)[-1])
    monic = exact_quotient(domain.reduce(first * cofactor), norm) if norm else None
    if monic is None:
        raise UndecidedError(
            "eigenvalues coincide or not by the branch of a root in the entries; declare its symbols positive"
        )
    return monic


def _split(domain: Domain, poly: Poly, likely_roots: list[Poly]) -> Iterator[Poly]:
    for root in likely_roots:
        if degree(poly) > 1 and (rest := quotient_in_x(domain, poly, domain.x - root)) is not None:
            yield domain.x - root
            poly = rest
    norm = domain.norm(poly, _MAX_NORM_TERMS) if degree(poly) > 1 else None
    parts = [f for f, _ in _factors_in_reach(norm) if degree(f) > 0] if norm else []
    for part in sorted(parts, key=len)[:-1]:
        piece = common_factor(domain, poly, part)
        if 0 < degree(piece) < degree(poly):
            yield piece
            poly = domain.reduce(poly // piece)
    yield poly


def _factors_in_reach(norm: Poly) -> list[tuple[Poly, int]]:
    """flint may take minutes over a norm of high degree with parameters, so that is split only by powers."""
    has_parameters = any(power > 0 for power in norm.degrees()[1:])
    return (
        norm.factor_squarefree() if has_parameters and degree(norm) > _MAX_NORM_DEGREE else norm.factor()
    )[1]


def _made_coprime(domain: Domain, pending: list[tuple[Poly, int]]) -> list[tuple[Poly, int]]:
    done: list[tuple[Poly, int]] = []
    while pending:
        poly, count = pending.pop()
        if degree(poly) < 1:
            continue
        for place, (other, other_count) in enumerate([(poly.derivative(0), 0), *done]):
            shared = _shared_factor(domain, poly, other)
            if degree(shared) > 0:
                pending += [(domain.reduce(poly // shared), count), (shared, count + other_count)]
                if place:
                    pending.append((domain.reduce(other // shared), done.pop(place - 1)[1]))
                break
        else:
            done.append((poly, count))
    return done


def _shared_factor(domain: Domain, monic: Poly, other: Poly) -> Poly:
    if degree(other) < 1 or (
        min(degree(monic), degree(other)) > 2 and _differ_at_a_point(domain, monic, other)
    ):
        return domain.one
    return common_factor(domain, monic, other)


def _differ_at_a_point(domain: Domain, first: Poly, second: Poly) -> bool:
    """A resultant that is not zero at one point proves the two coprime, and costs far less than Euclid."""
    with precision(WORKING_BITS):
        point = Point(0, typical=True)
        top, bottom = ([point.of(domain, c) for c in domain.coefficients(poly)] for poly in (first, second))
        rows = [
            [0] * shift + row + [0] * (len(other) - 2 - shift)
            for row, other in ((top, bottom), (bottom, top))
            for shift in range(len(other) - 1)
        ]
        return is_nonzero(acb_mat(rows).det())


def _pseudo_remainder(domain: Domain, dividend: Poly, divisor: Poly) -> Poly:
    size = degree(divisor)
    leading = divisor // domain.x**size
    while (excess := degree(dividend) - size) >= 0:
        top = dividend // domain.x ** (excess + size)
        dividend = domain.reduce(dividend * leading - divisor * top * domain.x**excess)
    return dividend


def _primitive(domain: Domain, poly: Poly) -> Poly:
    if poly.is_zero():
        return poly
    poly = poly / reduce(lambda a, b: a.gcd(b), domain.coefficients(poly))
    return poly / poly.leading_coefficient()
