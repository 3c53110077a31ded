"""The resolvent q(x, p) / m(x) of an element, from which every function of it follows.

With m(p) = 0 and q(x, p) = (m(x) - m(p)) / (x - p), f(p) is the sum of the residues of
f(x) q(x, p) / m(x). The element is first written as scale * p, so that p has polynomial coefficients.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from flint import fmpq
from sympy import Expr

from cliffsym.expressions.residue_sums import in_lowest_terms
from cliffsym.rings.conversion import Converter, Fraction, cancelled
from cliffsym.rings.domain import Domain, Poly, check_degrees
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.factoring import coprime_factors
from cliffsym.scalars.components import Sparse, Values, ValuesView


class Route(Enum):
    """How the powers of an element were taken. Each value is the sentence by which `explain` says so."""

    ALGEBRA = "The powers are taken with the product of the Clifford algebra."
    MATRICES = "The powers are taken as matrices."
    TRIANGULAR = "The blocks on the diagonal are reduced as matrices, and the rest follows by substitution."
    WHOLE_NUMBERS = "The powers are taken as matrices of whole numbers."


@dataclass
class Resolvent:
    """The fractions numerators[key] / (divisor * modulus), one for each component.

    That component of f(scale * p) is the sum of the residues of f(scale * x) times its fraction.
    """

    converter: Converter
    scale: Fraction
    modulus: Poly
    numerators: Sparse
    divisor: Poly
    likely_roots: Sequence[Poly] = field(default_factory=list)
    route: Route = Route.ALGEBRA

    @property
    def domain(self) -> Domain:
        return self.converter.domain

    def structure(self) -> list[str]:
        """Sentences on the structure that this resolvent uses."""
        return []

    def factors(self) -> list[tuple[Poly, int]]:
        """The coprime factors of the modulus, with their powers."""
        domain = self.domain
        return coprime_factors(domain, [domain.lift(self.modulus)], map(domain.lift, self.likely_roots))

    def times(self, column: Sparse[int], divisor: Poly, rows: int) -> Resolvent:
        """The first `rows` entries of a matrix's resolvent times column / divisor."""
        sums: Sparse[int] = defaultdict(lambda: 0)
        for (row, middle, _), numerator in self.numerators.items():
            if row < rows and middle in column:
                sums[row] += numerator * column[middle]
        reduced = {row: self.domain.reduce(value) for row, value in sums.items()}
        return replace(self, numerators={row: n for row, n in reduced.items() if n}, divisor=divisor)

    def written_out(self, x: Expr) -> WrittenResolvent:
        domain = self.domain
        table = FactorTable(domain, x)
        scale = table.expression(domain.lift(self.scale[0]), table.factored(domain.lift(self.scale[1])) ** -1)
        weight = table.factored(domain.lift(self.divisor)) ** -1
        numerators = {key: table.expression(domain.lift(n), weight) for key, n in self.numerators.items()}
        modulus = table.expression(domain.lift(self.modulus))
        return WrittenResolvent(x, scale, modulus, numerators, domain.real_symbols)


@dataclass
class WrittenResolvent:
    """A resolvent as sympy expressions in x. It stays valid under any substitution."""

    x: Expr
    scale: Expr
    modulus: Expr
    numerators: Values
    real_symbols: bool = False

    def changed(self, change: Callable[[Expr], Expr]) -> WrittenResolvent:
        numerators = {key: change(value) for key, value in self.numerators.items()}
        return WrittenResolvent(
            self.x, change(self.scale), change(self.modulus), numerators, self.real_symbols
        )

    def only(self, keys: Sequence[Any]) -> WrittenResolvent:
        return replace(self, numerators={key: self.numerators[key] for key in keys})

    def fraction(self, key: Any) -> tuple[Expr, Expr]:
        """One component's numerator and denominator, in lowest terms."""
        return in_lowest_terms(self.numerators[key], self.modulus, self.x)

    def in_ring(self) -> Resolvent:
        parts = [self.scale, self.modulus, *self.numerators.values()]
        converter = Converter(parts, real_symbols=self.real_symbols)
        domain = converter.domain
        converter.fractions(parts)
        tops, divisor = converter.over_one_denominator(self.numerators.values())
        scale, (modulus, weight) = converter.fractions(parts[:2])
        place = domain.places[self.x]
        *lower, leading = domain.coefficients(modulus, place)

        # With x = y / leading the modulus is monic in y, and no coefficient has a denominator.
        def in_y(coefficients: Sequence[Poly]) -> Poly:
            terms = (
                c * domain.x**power * leading ** (len(lower) - 1 - power)
                for power, c in enumerate(coefficients)
            )
            return domain.reduce(sum(terms, domain.zero))

        numerators = {
            key: domain.reduce(in_y(domain.coefficients(top, place)) * weight)
            for key, top in zip(self.numerators, tops, strict=True)
        }
        return Resolvent(
            converter,
            cancelled(scale[0], domain.reduce(scale[1] * leading)),
            domain.x ** len(lower) + in_y(lower),
            numerators,
            domain.reduce(divisor * leading),
        )


def common_scale(converter: Converter, values: ValuesView) -> tuple[Fraction, Sparse]:
    """The scale, and the polynomials without a common factor that it multiplies."""
    distinct = dict.fromkeys(values.values())
    tops, bottom = converter.over_one_denominator(distinct)
    scale, reduced = pull_out_scale(converter.domain, dict(zip(distinct, tops, strict=True)), bottom)
    return scale, {key: top for key, value in values.items() if (top := reduced.get(value)) is not None}


def pull_out_scale(domain: Domain, tops: Sparse, bottom: Poly) -> tuple[Fraction, Sparse]:
    shared, content = domain.zero, fmpq(0)
    check_degrees(top for top in tops.values() if len(top) > 1)
    for top in tops.values():
        shared = shared if shared.is_one() else shared.gcd(top)
    if shared.is_zero():
        return (domain.one, bottom), {}
    reduced = {key: top if shared.is_one() else top / shared for key, top in tops.items() if top}
    check_degrees(reduced.values())
    for top in reduced.values():
        for number in top.coeffs():
            content = content.gcd(number)
    return (shared * content, bottom), {key: top / content for key, top in reduced.items()}
