"""Ring elements and their quotients as products of irreducible factors."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from itertools import compress

from flint import fmpq
from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.rings.domain import Domain, Poly, PolyKey, degree, exact_quotient, factorization
from cliffsym.scalars.terms import Term, added, multiplied, total

_MAX_TERMS_TO_FACTOR = 3000
_MAX_DEGREE_TO_FACTOR = 500
_MAX_DENSE_TERMS = 20
_MAX_CONJUGATES = 16


class Factor:
    """One factor. A `FactorTable` makes each once, so factors compare by identity."""

    def __init__(self, table: FactorTable, poly: Poly) -> None:
        self._table, self.poly = table, poly

    @cached_property
    def term(self) -> Term:
        return self._table.shortest_term(self.poly)

    def power(self, exponent: int) -> Term:
        if exponent not in self._powers:
            self._powers[exponent] = self.term**exponent
        return self._powers[exponent]

    @cached_property
    def _powers(self) -> dict[int, Term]:
        return {}

    @cached_property
    def _rationalizer(self) -> tuple[Poly, Poly]:
        """The norm is 0 where there are too many conjugates to multiply, and then nothing is cancelled."""
        domain = self._table.domain
        places, conjugates = set(domain.algebraic_places(self.poly)), 1
        for place, relation in enumerate(reversed(domain.relations), 1):
            if place in places and not domain.values[place].is_number:
                places.update(domain.algebraic_places(relation))
                conjugates *= degree(relation, place)
        if conjugates > _MAX_CONJUGATES:
            return domain.zero, domain.zero
        return domain.rationalizer(self.poly)

    @cached_property
    def _is_algebraic(self) -> bool:
        return degree(self.poly) < 1 and bool(self._table.domain.algebraic_places(self.poly))

    @cached_property
    def is_unrelated(self) -> bool:
        """Whether it is a generator that no relation holds. Then it cancels only where factoring shows it."""
        return len(self.poly) == 1 and self.poly.subs(self._table.related) == self.poly

    def divide(self, dividend: Poly) -> Poly | None:
        """The exact quotient in the domain, if one is found."""
        quotient = exact_quotient(dividend, self.poly)
        domain = self._table.domain
        if quotient is not None or not self._is_algebraic:
            return quotient
        cofactor, norm = self._rationalizer
        return exact_quotient(domain.reduce(dividend * cofactor), norm) if norm else None


class Factored:
    """A rational number times powers of factors, negative powers included."""

    __slots__ = ("number", "powers")

    def __init__(self, number: fmpq, powers: Mapping[Factor, int]) -> None:
        self.number, self.powers = number, powers

    def __mul__(self, other: Factored) -> Factored:
        if other is ONE:
            return self
        if not (self.powers and other.powers):
            return Factored(self.number * other.number, self.powers or other.powers)
        powers = dict(self.powers)
        for factor, exponent in other.powers.items():
            if merged := powers.pop(factor, 0) + exponent:
                powers[factor] = merged
        return Factored(self.number * other.number, powers)

    def __pow__(self, exponent: int) -> Factored:
        if exponent == 1:
            return self
        return Factored(
            self.number**exponent, {f: power * exponent for f, power in self.powers.items() if exponent}
        )


ONE = Factored(fmpq(1), {})


class FactorTable:
    """Factors the elements of a domain that has stopped growing. `x` is the symbol that x prints as."""

    def __init__(self, domain: Domain, x: Expr | None = None) -> None:
        self.domain, self.x = domain, x
        self._factors: dict[PolyKey, Factor] = {}
        self._factored: dict[PolyKey, Factored] = {}
        self._generators: dict[int, Factor] = {}

    def factored(self, poly: Poly) -> Factored:
        if poly.is_constant():
            return Factored(poly.leading_coefficient() if poly else fmpq(0), {})
        leading = poly.leading_coefficient()
        if len(poly) == 1:
            powers = enumerate(poly.monomial(0))
            return Factored(leading, {self._generator(place): int(count) for place, count in powers if count})
        monic = poly / leading
        key = PolyKey(monic)
        if (found := self._factored.get(key)) is None:
            found = self._factored[key] = self._factorization(monic)
        return Factored(found.number * leading, found.powers)

    def without_monomial(self, poly: Poly) -> tuple[Factored, Poly]:
        """A number times generators that are in no relation, and the monic polynomial that it multiplies."""
        if not poly:
            return ONE, poly
        monomial = poly.term_content()
        monomial = monomial if monomial.is_one() else monomial.subs(self.related)
        monomial *= poly.leading_coefficient()
        return self.factored(monomial), poly / monomial

    @cached_property
    def related(self) -> dict[str | int, int]:
        """1 for x, and for each generator that a relation holds."""
        degrees = (relation.degrees() for relation in self.domain.relations)
        return dict.fromkeys([0, *(at for own in degrees for at, power in enumerate(own) if power > 0)], 1)

    def times(self, poly: Poly, multiplier: Factored) -> Factored:
        """The product, with whatever the relations allow cancelled."""
        if not self.domain.relations or poly.is_zero() or not multiplier.powers:
            return self.factored(poly) * multiplier
        powers = dict(multiplier.powers)
        for factor in multiplier.powers:
            while (
                powers[factor] < 0
                and not factor.is_unrelated
                and (quotient := factor.divide(poly)) is not None
            ):
                poly, powers[factor] = quotient, powers[factor] + 1
        return self.factored(poly) * Factored(multiplier.number, {f: n for f, n in powers.items() if n})

    def term(self, value: Factored) -> Term:
        if not value.powers:
            return Term(value.number)
        result = multiplied(map(Factor.power, value.powers, value.powers.values())).scaled(value.number)
        return self._with_squared_cosines(result) if self.domain.circles else result

    def expression(self, poly: Poly, multiplier: Factored = ONE) -> Expr:
        return self.term(self.times(poly, multiplier)).expression()

    def shortest_term(self, poly: Poly) -> Term:
        """The polynomial, with cos**2 in place of 1 - sin**2 where that is shorter."""
        domain, shorter = self.domain, poly
        if domain.sums and degree(poly) < 1 and (opened := self._with_sums_opened(poly)) is not poly:
            return self.term(self.factored(opened))
        if len(poly) == 1 and poly.total_degree() == 1:
            place = poly.monomial(0).index(1)
            return Term.of(domain.values[place] if place else self.x).scaled(poly.leading_coefficient())
        for sine, cosine, sign in domain.circles:
            s, c = domain.generator(sine), domain.generator(cosine)
            variant = domain.zero
            for power, coefficient in enumerate(domain.coefficients(shorter, domain.places[sine])):
                variant += coefficient * s ** (power % 2) * (sign * (c**2 - 1)) ** (power // 2)
            shorter = min(shorter, variant, key=len)
        return Term.of(
            self.by_powers_of_x(shorter) if degree(shorter) > 0 else self._with_completed_square(shorter)
        )

    def by_powers_of_x(self, poly: Poly) -> Expr:
        """The polynomial with each power of x once, and its coefficients factored."""
        if len(poly) <= degree(poly) + 1:
            return self.domain.expression(poly, self.x)
        coefficients = enumerate(self.domain.coefficients(poly))
        return added(
            self.term(self.factored(c)) * Term(powers={self.x: 1}) ** n for n, c in coefficients if c
        )

    def _with_completed_square(self, poly: Poly) -> Expr:
        """(a - d)**2 + 4 b c, where that has fewer terms than the expansion."""
        domain = self.domain
        for place, power in enumerate(poly.degrees()) if 3 < len(poly) < 30 else ():
            if power != 2 or place <= len(domain.relations):
                continue
            _, slope, leading = domain.coefficients(poly, place)
            if len(leading) > 1 or any(count % 2 for count in leading.degrees()):
                continue
            number = leading.leading_coefficient()
            root = (leading / number).sqrt()
            shift = exact_quotient(slope, 2 * number * root)
            base = root * domain.context.gen(place) + (shift or 0)
            rest = poly - number * base**2
            if shift and len(base) + len(rest) < len(poly):
                base = self._with_sums_opened(base)
                size = self.factored(base).number
                square = Term(number * size**2, {domain.expression(base / size): 2})
                return total([square.expression(), self._with_completed_square(rest)])
        return domain.expression(poly)

    def _factorization(self, monic: Poly) -> Factored:
        total_degree = monic.total_degree()
        if total_degree == 1:
            content = reduce(fmpq.gcd, monic.coeffs())
            return Factored(content, {self._factor(monic / content): 1})
        is_small = len(monic) <= _MAX_TERMS_TO_FACTOR and total_degree <= _MAX_DEGREE_TO_FACTOR
        # A long polynomial in x alone, with huge coefficients, all but never has factors that shorten it.
        is_dense = len(monic) > _MAX_DENSE_TERMS and monic.coefficient(len(monic) - 1).height_bits() > 64
        is_worthwhile = is_small and not (is_dense and len(monic) == degree(monic) + 1 == total_degree + 1)
        number, factors = factorization(monic) if is_worthwhile else monic.factor_squarefree()
        return Factored(number, {self._factor(f): int(count) for f, count in factors})

    def _generator(self, place: int) -> Factor:
        if place not in self._generators:
            self._generators[place] = self._factor(self.domain.context.gen(place))
        return self._generators[place]

    def _with_sums_opened(self, poly: Poly) -> Poly:
        """The polynomial with each of the user's sums multiplied out where that shortens it."""
        domain = self.domain
        for value in reversed(domain.sums):
            opened = domain.opened(poly, [value])
            if opened is not poly and (poly.total_degree() == 1 or self._length(opened) < self._length(poly)):
                poly = opened
        return poly

    def _length(self, poly: Poly) -> int:
        """About the count of symbols and numbers that it takes to write the polynomial."""
        domain = self.domain
        length = len(poly)
        for powers in poly.monoms():
            for value in compress(domain.values, powers):
                length += self._length(domain.lift(domain.sums[value])) // 2 if value in domain.sums else 1
        return length

    def _factor(self, poly: Poly) -> Factor:
        return self._factors.setdefault(PolyKey(poly), Factor(self, poly))

    def _with_squared_cosines(self, term: Term) -> Term:
        for sine, cosine, sign in self.domain.circles:
            sums = [base for base in term.powers if base.is_Add and base.args[1:] == (sine,)]
            below, above = (
                next((b for b in sums if b.args[0] is unit), None) for unit in (S.NegativeOne, S.One)
            )
            if sign < 0 and term.powers.get(below, 0) * term.powers.get(above, 0) > 0:
                count = min(term.powers[below], term.powers[above], key=abs)
                term *= Term(fmpq(-1), {cosine: 2, below: -1, above: -1}) ** count
        return term


def factored_expression(domain: Domain, top: Poly, bottom: Poly) -> Expr:
    table = FactorTable(domain)
    return table.expression(top, table.factored(bottom) ** -1)
