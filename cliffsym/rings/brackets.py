"""Adds products of factors, and leaves a sum in brackets where multiplying it out would lengthen it."""

from collections.abc import Callable, Iterable

from flint import fmpq

from cliffsym.caching import cached_property
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import Factor, Factored, FactorTable
from cliffsym.scalars.terms import Term, total

ZERO = Factored(fmpq(0), {})

# Pairs of terms in one multiplication: about a millisecond.
_MAX_WORK = 50_000
# Factoring seldom shortens a polynomial by more than this.
_MAX_GAIN_OF_FACTORING = 3

Shape = frozenset[tuple[Factor, int]]


class Bracket(Factor):
    """A sum of products without denominators. It has a `poly` only if that was cheap to find."""

    def __init__(self, table: FactorTable, summands: list[Factored], poly: Poly | None, size: int) -> None:
        self._table, self.summands, self.size, self.is_expanded = table, summands, size, poly is not None
        self.has_x = any(has_x(factor) for summand in summands for factor in summand.powers)
        if poly is not None:
            self.poly = poly

    @cached_property
    def term(self) -> Term:
        return Term.of(total(self._table.term(summand).expression() for summand in self.summands))


class Adder:
    """`reduce` gives a polynomial's normal form. A sum is divided by whichever of `divisors` it can be."""

    def __init__(
        self, table: FactorTable, reduce: Callable[[Poly], Poly], divisors: Iterable[Factor] = ()
    ) -> None:
        self._table, self._reduce, self._divisors = table, reduce, list(divisors)
        self._sums: dict[frozenset[tuple[Shape, fmpq]], Factored] = {}
        self._sizes: dict[Factor, int] = {}

    def total(self, summands: Iterable[Factored]) -> Factored:
        terms = like_terms_added(summands)
        if len(terms) < 2:
            return terms[0] if terms else ZERO
        shared = _shared_factor(terms)
        inverse = shared**-1
        terms = [term * inverse for term in terms]
        key = frozenset((frozenset(term.powers.items()), term.number) for term in terms)
        if key not in self._sums:
            self._sums[key] = self._shortest(terms)
        return shared * self._sums[key] if self._sums[key].number else ZERO

    def factored(self, poly: Poly) -> Factored:
        rest, powers = self._divided(poly)
        return self._table.factored(rest) * Factored(fmpq(1), powers)

    def _shortest(self, terms: list[Factored]) -> Factored:
        size = sum(map(self._size, terms))
        if (poly := self._expanded(terms)) is not None:
            rest, powers = self._divided(poly)
            if powers or len(rest) <= _MAX_GAIN_OF_FACTORING * size:
                factored = self._table.factored(rest) * Factored(fmpq(1), powers)
                if powers or self._size(factored) <= size:
                    return factored
        return Factored(fmpq(1), {Bracket(self._table, terms, poly, size): 1})

    def _divided(self, poly: Poly) -> tuple[Poly, dict[Factor, int]]:
        powers: dict[Factor, int] = {}
        for divisor in self._divisors:
            while degree(poly) > 0:
                quotient, remainder = divmod(poly, divisor.poly)
                if self._reduce(remainder):
                    break
                poly, powers[divisor] = self._reduce(quotient), powers.get(divisor, 0) + 1
        return poly, powers

    def _expanded(self, terms: list[Factored]) -> Poly | None:
        if any(isinstance(f, Bracket) and not f.is_expanded for term in terms for f in term.powers):
            return None
        result = self._table.domain.zero
        for term in terms:
            product = self._table.domain.one * term.number
            for factor, power in term.powers.items():
                for _ in range(power):
                    if len(product) * len(factor.poly) > _MAX_WORK:
                        return None
                    product = self._reduce(product * factor.poly)
            result += product
        return result

    def _size(self, term: Factored) -> int:
        """About the count of symbols and numbers that it takes to write the term."""
        for factor in term.powers:
            if factor not in self._sizes:
                self._sizes[factor] = factor.size if isinstance(factor, Bracket) else _size_of(factor.poly)
        return 1 + sum(self._sizes[factor] for factor in term.powers)


def by_multiples_of(unit: Poly, factor: Factor, table: FactorTable) -> Factor:
    """The factor as a * unit + b, if the two hold one root that b is free of, and b is short."""
    if (
        isinstance(factor, Bracket)
        or len(factor.poly) <= len(unit)
        or not table.domain.algebraic_places(unit)
    ):
        return factor
    multiple, rest = divmod(factor.poly, unit)
    if not multiple or not rest or table.domain.algebraic_places(rest):
        return factor
    terms = [table.factored(multiple) * table.factored(unit), table.factored(rest)]
    length = sum(len(part.poly) for part in terms[1].powers) + len(multiple)
    return Bracket(table, terms, factor.poly, length) if length < len(factor.poly) - 2 else factor


def has_x(factor: Factor) -> bool:
    return factor.has_x if isinstance(factor, Bracket) else degree(factor.poly) > 0


def like_terms_added(summands: Iterable[Factored]) -> list[Factored]:
    terms: dict[Shape, Factored] = {}
    for term in summands:
        shape = frozenset(term.powers.items())
        terms[shape] = Factored(terms[shape].number + term.number, term.powers) if shape in terms else term
    return [term for term in terms.values() if term.number]


def product_of(powers: Iterable[tuple[Factored, int]]) -> Factored:
    """The product of these powers, in one pass."""
    number, exponents = fmpq(1), dict[Factor, int]()
    for base, count in powers:
        number *= base.number**count
        for factor, power in base.powers.items():
            exponents[factor] = exponents.get(factor, 0) + power * count
    return Factored(number, {factor: power for factor, power in exponents.items() if power})


def _shared_factor(terms: list[Factored]) -> Factored:
    """What leaves whole coefficients without a common divisor, and no negative power."""
    number = fmpq(0)
    for term in terms:
        number = number.gcd(term.number)
    factors = dict.fromkeys(factor for term in terms for factor in term.powers)
    lowest = ((factor, min(term.powers.get(factor, 0) for term in terms)) for factor in factors)
    return Factored(number if terms[0].number > 0 else -number, {f: power for f, power in lowest if power})


def _size_of(poly: Poly) -> int:
    if len(poly) == 1:
        return 1
    # The first terms stand for the rest, since reading exponents back from flint is slow.
    sample = [poly.monomial(index) for index in range(0, len(poly), 1 + len(poly) // 8)]
    symbols = sum(len(powers) - powers.count(0) for powers in sample)
    return len(poly) * (len(sample) + symbols) // len(sample)
