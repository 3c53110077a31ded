"""The entries of a matrix's resolvent in lowest terms, and their values and limits at 0."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import dropwhile
from typing import cast

import sympy
from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.errors import UndefinedError
from cliffsym.reduction.blocks import Block
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.matrix_resolvent import gamma, minimal_polynomial, phi
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.triangular.resolvent import TriangularResolvent, triangular_resolvent
from cliffsym.rings.brackets import Bracket
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import ONE, Factor, Factored, FactorTable
from cliffsym.rings.oracle import is_zero_in, undecided_zero
from cliffsym.rings.signs import is_never_zero
from cliffsym.scalars.components import Values


class ResolventFractions:
    """The entries of (s - block)**-1, each as a polynomial over powers of the factors of the modulus."""

    def __init__(self, block: Block, s: Expr) -> None:
        p = phi(block)
        found = triangular_resolvent(p) or gamma(minimal_polynomial(p), p)
        self._fractions = fractions = partial_fractions(found, None)
        self._domain = domain = fractions.domain
        self._table = FactorTable(domain, s)
        self._top, self._bottom = map(domain.lift, fractions.resolvent.scale)
        self._factors = [self._unscaled(factor, degree(factor)) for factor in fractions.factors]

    @cached_property
    def _entries(self) -> dict[Place, tuple[Poly, tuple[int, ...]]]:
        entries = {}
        for place, numerator, counts in _in_lowest_terms(self._fractions):
            size = sum(n * degree(factor) for n, factor in zip(counts, self._factors, strict=True))
            entries[place] = self._domain.reduce(self._bottom * self._unscaled(numerator, size - 1)), counts
        return entries

    def factors(self, *, without_zero: bool = False) -> list[list[Expr]]:
        """The monic factors of the modulus, each by its coefficients from the constant one."""
        table, found = self._table, []
        for factor in self._factors:
            *lower, leading = self._domain.coefficients(factor)
            if without_zero:
                lower = list(dropwhile(self._is_zero, lower))
            if lower:
                weight = table.factored(leading) ** -1
                found.append([*(table.expression(c, weight) if c else S.Zero for c in lower), S.One])
        return found

    def at_zero(self, refusal: str) -> Values[Place]:
        domain, counts = self._domain, self._fractions.minimal_counts()
        constants = [factor % domain.x for factor in self._factors]
        for value in (value for value, count in zip(constants, counts, strict=True) if count):
            if self._is_zero(value):
                raise UndefinedError(refusal)
        return {
            place: self._table.expression(top % domain.x, self._reciprocal(constants, powers))
            for place, (top, powers) in self._entries.items()
            if top % domain.x
        }

    def written(self) -> Values[Place]:
        return {
            place: self._table.expression(top, self._reciprocal(self._factors, counts))
            for place, (top, counts) in self._entries.items()
        }

    def limits(self, discrete: bool) -> dict[Place, Iterator[tuple[Expr, sympy.Basic]]]:
        """The limit of s times each entry at s = 0: the generic case, and then those of special values."""
        return {place: self._limits(top, counts, discrete) for place, (top, counts) in self._entries.items()}

    def _limits(
        self, top: Poly, counts: tuple[int, ...], discrete: bool
    ) -> Iterator[tuple[Expr, sympy.Basic]]:
        """s top / bottom tends to the ratio of the coefficients at the lowest power that bottom has."""
        domain, table = self._domain, self._table
        bottom = math.prod((f**n for f, n in zip(self._factors, counts, strict=True)), start=domain.one)
        tops, bottoms = domain.coefficients(top * domain.x), domain.coefficients(domain.reduce(bottom))
        lowest = next(power for power, value in enumerate(bottoms) if not self._is_zero(value))
        if not all(map(self._is_zero, tops[:lowest])):
            raise UndefinedError(
                f"there is no limit: the eigenvalue {int(discrete)} has a Jordan block, "
                f"so entries grow like a power; use {'powm' if discrete else 'expm'} to see how"
            )
        for power, value in enumerate(bottoms[lowest:], lowest):
            if not self._is_zero(value):
                above = tops[power] if power < len(tops) else domain.zero
                limit = table.expression(above, table.factored(value) ** -1) if above else S.Zero
                if power == len(bottoms) - 1 or is_never_zero(domain, value):
                    yield limit, S.true
                    return
                yield limit, sympy.Ne(table.expression(value), 0)

    def _is_zero(self, value: Poly) -> bool:
        if (verdict := is_zero_in(self._domain, value)) is None:
            raise undecided_zero(self._domain.expression(value))
        return verdict

    def _unscaled(self, poly: Poly, size: int) -> Poly:
        """top**size * poly(s / scale), where the scale is top / bottom."""
        domain = self._domain
        terms = (
            c * self._top ** (size - power) * (self._bottom * domain.x) ** power
            for power, c in enumerate(domain.coefficients(poly))
        )
        return domain.reduce(sum(terms, domain.zero))

    def _reciprocal(self, factors: list[Poly], counts: tuple[int, ...]) -> Factored:
        powers = (self._table.factored(f) ** -n for f, n in zip(factors, counts, strict=True) if n)
        return math.prod(powers, start=ONE)


def _in_lowest_terms(fractions: PartialFractions) -> Iterator[tuple[Place, Poly, tuple[int, ...]]]:
    """Each nonzero entry with its numerator, and the power of each factor under it."""
    found, domain = fractions.resolvent, fractions.domain
    if not isinstance(found, TriangularResolvent):
        yield from ((place, *fractions.cancelled(top)) for place, top in found.numerators.items() if top)
        return

    def top_of(value: Factored) -> Poly:
        powers = (poly_of(factor) ** n for factor, n in value.powers.items() if n > 0)
        return domain.reduce(math.prod(powers, start=domain.one * value.number))

    @cache
    def poly_of(factor: Factor) -> Poly:
        is_folded = isinstance(factor, Bracket) and not factor.is_expanded
        return sum(map(top_of, cast(Bracket, factor).summands), domain.zero) if is_folded else factor.poly

    factors = [Factor(fractions.table, poly) for poly in fractions.factors]
    for place, value in found.fractions(fractions.table, factors).items():
        yield place, top_of(value), tuple(max(0, -value.powers.get(factor, 0)) for factor in factors)
