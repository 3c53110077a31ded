"""What the symbols' assumptions prove about a ring element, and how its sign reads."""

from itertools import islice
from typing import NamedTuple

from sympy import Expr, S

from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.rings.samples import Point, declared_facts, real_parts
from cliffsym.scalars.balls import QUICK_BITS, WORKING_BITS, is_nonzero, precision

_SAMPLES = 16
_MAX_TERMS_TO_COMPLETE_SQUARE = 40


class Sign(NamedTuple):
    """direction * value >= 0 always; > 0 if `strict`."""

    direction: int
    strict: bool


def proven_sign(domain: Domain, poly: Poly, depth: int = 0) -> Sign | None:
    """The sign at every admissible parameter value. `depth` allows for completing squares."""
    if poly.is_constant():
        return Sign(-1 if poly and poly.leading_coefficient() < 0 else 1, bool(poly))
    poly = domain.opened(poly)
    if not is_real(domain, poly):
        return None
    if domain.is_number(poly):
        with precision(WORKING_BITS):
            value = Point(0).of(domain, poly).real
            return Sign(1, True) if value > 0 else Sign(-1, True) if value < 0 else None
    found = _termwise_sign(domain, poly)
    if depth and not (found and found.strict) and len(poly) <= _MAX_TERMS_TO_COMPLETE_SQUARE:
        return _sign_of_factors(domain, poly, depth) or found
    return found


def is_real(domain: Domain, poly: Poly) -> bool:
    used = (value for value, power in zip(domain.values[1:], poly.degrees()[1:], strict=True) if power > 0)
    return all(_is_real_generator(domain, value) for value in used)


def is_never_zero(domain: Domain, poly: Poly) -> bool:
    poly = domain.opened(poly)
    if len(poly) == 1:
        used = zip(domain.values, poly.degrees(), strict=True)
        return all(value.is_zero is False for value, power in used if power)
    if domain.is_number(poly):
        with precision(WORKING_BITS):
            return is_nonzero(Point(0).of(domain, poly))
    place = domain.places.get(S.ImaginaryUnit)
    parts = domain.coefficients(poly, place) if place else [poly]
    signs = [proven_sign(domain, part, 2) for part in parts if all(is_real(domain, p) for p in parts)]
    return any(sign and sign.strict for sign in signs)


def observed_signs(domain: Domain, poly: Poly) -> set[int]:
    """The signs of the real part at typical positive parameter values. It proves nothing."""
    if not poly:
        return set()
    if sign := _sign_as_read(domain, poly):
        return {sign}
    seen: set[int] = set()
    with precision(QUICK_BITS):
        for value in islice(real_parts(domain, poly), 1 if domain.is_number(poly) else _SAMPLES):
            seen |= {1} if value > 0 else {-1} if value < 0 else set()
            if len(seen) > 1:
                break
    return seen


def _sign_as_read(domain: Domain, poly: Poly) -> int | None:
    """The sign that all terms share, where a symbol counts as positive unless it is declared not to be."""
    signs = set()
    for powers, number in poly.terms():
        sign = 1 if number > 0 else -1
        for value, power in zip(domain.values, powers, strict=True):
            if power and power % 2:
                if not value.is_Symbol:
                    return None
                sign = -sign if "nonpositive" in declared_facts(value) else sign
        signs.add(sign)
    return signs.pop() if len(signs) == 1 else None


def _is_real_generator(domain: Domain, value: Expr) -> bool:
    if domain.real_symbols and not value.is_number:
        return value.is_real is not False and (not value.is_Pow or _has_real_root(domain, value))
    return bool(value.is_real)


def _has_real_root(domain: Domain, power: Expr) -> bool:
    relation = domain.relations[domain.algebraic.index(power)] if power in domain.algebraic else None
    if relation is None:
        return bool(power.is_real)
    sign = _termwise_sign(domain, -domain.coefficients(relation, domain.places[power])[0])
    return sign is not None and sign.direction > 0


def _termwise_sign(domain: Domain, poly: Poly) -> Sign | None:
    directions, strict = set(), False
    for powers, number in poly.terms():
        direction, is_nonzero = (1 if number > 0 else -1), True
        for value, power in zip(domain.values, powers, strict=True):
            if not power or value.is_positive:
                continue
            is_nonzero &= value.is_zero is False
            if power % 2 and value.is_nonpositive:
                direction = -direction
            elif power % 2 and not value.is_nonnegative:
                return None
        directions.add(direction)
        strict |= is_nonzero
    return Sign(directions.pop(), strict) if len(directions) == 1 else None


def _sign_of_factors(domain: Domain, poly: Poly, depth: int) -> Sign | None:
    number, factors = poly.factor()
    direction, strict = (1 if number > 0 else -1), True
    for factor, count in factors:
        sign = proven_sign(domain, factor) or _sign_of_quadratic(domain, factor, depth)
        if sign is None and count % 2:
            return None
        direction *= sign.direction**count if sign else 1
        strict &= sign is not None and sign.strict
    return Sign(direction, strict)


def _sign_of_quadratic(domain: Domain, poly: Poly, depth: int) -> Sign | None:
    """a v**2 + b v + c has the sign of a where b**2 - 4 a c is not positive."""
    for place in range(1, len(domain.values)):
        if degree(poly, place) == 2:
            c, b, a = domain.coefficients(poly, place)
            leading = proven_sign(domain, a)
            if leading and leading.strict:
                gap = proven_sign(domain, domain.reduce(4 * a * c - b * b), depth - 1)
                if gap and gap.direction > 0:
                    return Sign(leading.direction, gap.strict)
    return None
