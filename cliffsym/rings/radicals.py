"""Gives roots and algebraic numbers their generators, each with the lowest relation that it obeys."""

import math
from collections.abc import Sequence
from typing import Any

import sympy
from flint import fmpq, fmpz
from sympy import Expr, S

from cliffsym.errors import UndecidedError
from cliffsym.rings.angles import MAX_ANGLE_DENOMINATOR
from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.rings.factoring import irreducible_factors
from cliffsym.rings.samples import Point
from cliffsym.rings.signs import Sign, proven_sign
from cliffsym.scalars.balls import WORKING_BITS, ball, is_nonzero, precision
from cliffsym.scalars.terms import Term, surd, to_fmpq, total

_MAX_FIELD_DEGREE = 96
_POSITIVE = Sign(1, True)


class Roots:
    """The roots taken so far in one domain."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        # Up to this degree, a new algebraic number is looked for in the field of the earlier ones.
        self.max_field_degree = _MAX_FIELD_DEGREE
        self._finest: dict[Expr, tuple[int, Poly]] = {}
        self._spellings: dict[Expr, list[Term]] = {}

    def spell(self, poly: Poly, terms: Sequence[Term]) -> None:
        """Under a root, write the polynomial and its rational multiples as the sum of these terms."""
        leading = poly.leading_coefficient()
        self._spellings[self.domain.expression(poly / leading)] = [term.scaled(1 / leading) for term in terms]

    def root(self, top: Poly, bottom: Poly, order: int) -> tuple[Poly, Poly]:
        """The principal root of a fraction, as a fraction. Positive factors get roots of their own."""
        domain = self.domain
        top, above = self._positive_factors(top, order)
        bottom, below = self._positive_factors(bottom, order)
        if bottom.leading_coefficient() < 0:
            top, bottom = -top, -bottom
        result, divisor = self._root_of(top, bottom, order), bottom
        for base, count in above + [(base, -count) for base, count in below]:
            whole, part = divmod(count, order)
            root = self._root_of(base, domain.one, order) if part else domain.one
            base = domain.lift(base)
            result = domain.reduce(domain.lift(result) * root**part * base ** max(whole, 0))
            divisor = domain.reduce(domain.lift(divisor) * base ** max(-whole, 0))
        return domain.lift(result), domain.lift(divisor)

    def constant(self, value: Any) -> Poly | None:
        """The ring element for an algebraic number that is written without roots, else None."""
        if value in self._finest:
            return self.domain.lift(self._finest[value][1])
        if value is S.ImaginaryUnit:
            return self.imaginary_unit()
        if not (isinstance(value, sympy.CRootOf) or _is_at_rational_angle(value)):
            return None
        relation = self.domain.zero
        for number in sympy.minimal_polynomial(value, polys=True).monic().all_coeffs():
            relation = relation * self.domain.x + to_fmpq(number)
        self._finest[value] = 1, self._adjoin_number(value, relation, is_plain=False)
        return self._finest[value][1]

    def imaginary_unit(self) -> Poly:
        return self._root_of(-self.domain.one, self.domain.one, 2)

    def _positive_factors(self, poly: Poly, order: int) -> tuple[Poly, list[tuple[Poly, int]]]:
        domain = self.domain
        poly = domain.lift(poly)
        if poly.is_zero():
            return poly, []
        monomial = poly.term_content()
        number, factors = (poly / monomial).factor_squarefree()
        candidates = [(f, int(count)) for f, count in factors if count % order == 0]
        candidates += [
            (g, int(count))
            for g, count in zip(domain.context.gens(), monomial.degrees(), strict=True)
            if count
        ]
        found = [(f, count) for f, count in candidates if proven_sign(domain, f) == _POSITIVE]
        for factor, count in found:
            poly /= factor**count
        primes = _primes(abs(number))
        if len(poly) > 1:
            primes = [(prime, count) for prime, count in primes if count % order == 0]
        for prime, count in primes:
            poly /= fmpq(prime) ** count
        return poly, found + [(domain.context.constant(prime), count) for prime, count in primes]

    def _root_of(self, top: Poly, bottom: Poly, order: int) -> Poly:
        """bottom * (top / bottom) ** (1 / order), whose power is a ring element."""
        domain = self.domain
        top, bottom = domain.lift(top), domain.lift(bottom)
        if top.is_zero() or (top.is_one() and bottom.is_one()):
            return top
        divisor = domain.expression(bottom)
        base = domain.expression(top) if bottom.is_one() else domain.expression(top) / divisor
        known, root = self._finest.get(base, (1, top))
        finer = math.lcm(known, order)
        if finer > known:
            value = _written_root(self._spelled(top) / divisor if self._spellings else base, finer)
            value = value if bottom.is_one() else divisor * value
            step = finer // known
            relation = domain.reduce(domain.x**step - domain.lift(root) * bottom ** (step - 1))
            if base.is_number:
                is_plain = (base.is_Integer and fmpz(base.p).is_probable_prime()) or value is S.ImaginaryUnit
                root = self._adjoin_number(value, relation, is_plain)
            else:
                root = domain.adjoin(value, relation)
            self._finest[base] = finer, root
        root, bottom = domain.lift(root), domain.lift(bottom)
        return domain.reduce(root ** (finer // order)) / bottom ** (finer // order - 1)

    def _spelled(self, poly: Poly) -> Expr:
        leading = poly.leading_coefficient()
        terms = self._spellings.get(self.domain.expression(poly / leading))
        return (
            total(term.scaled(leading).expression() for term in terms)
            if terms
            else self.domain.expression(poly)
        )

    def _adjoin_number(self, value: Expr, relation: Poly, is_plain: bool) -> Poly:
        """Roots of primes and I are independent; any other number may already lie in the field."""
        domain = self.domain
        domain.has_nested_numbers |= not is_plain
        if (
            domain.has_nested_numbers
            and domain.extension_degree() * degree(relation) <= self.max_field_degree
        ):
            relation = _vanishing_factor(domain, relation, value)
        return domain.x - relation if degree(relation) == 1 else domain.adjoin(value, relation)


def _written_root(base: Expr, order: int) -> Expr:
    """What sympy makes of the root. It takes a millisecond over that of a number."""
    if order == 2 and base is S.NegativeOne:
        return S.ImaginaryUnit
    if order == 2 and base.is_Rational and base.p > 0:
        return surd(to_fmpq(base)).expression()
    exponent = sympy.Rational(1, order)
    return Term(powers={base: exponent}).expression() if base.is_Symbol or base.is_Add else base**exponent


def _vanishing_factor(domain: Domain, relation: Poly, value: Expr) -> Poly:
    try:
        factors = irreducible_factors(domain, relation)
    except UndecidedError:
        return relation
    with precision(WORKING_BITS):
        point, root = Point(0), ball(value)
        vanishing = [factor for factor in factors if not is_nonzero(point.of(domain, factor, root))]
    return vanishing[0] if len(vanishing) == 1 else relation


def _primes(number: fmpq) -> list[tuple[int, int]]:
    """The prime factors; a huge number may leave one composite factor."""
    return [
        (int(prime), sign * int(count))
        for part, sign in ((number.p, 1), (number.q, -1))
        for prime, count in (part.factor() if part.bit_length() < 100 else part.factor_smooth(20))
    ]


def _is_at_rational_angle(value: Any) -> bool:
    if not isinstance(value, sympy.sin | sympy.cos):
        return False
    turns = value.args[0] / S.Pi
    return bool(turns.is_Rational and turns.q <= MAX_ANGLE_DENOMINATOR)
