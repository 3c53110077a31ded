"""Factors the modulus, and expands each component of a resolvent about each of its roots."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from cliffsym.errors import UndecidedError
from cliffsym.expressions.bound_variables import unused_variable
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.root_variable import RootVariableTable
from cliffsym.rings.domain import Poly, PolyKey, degree
from cliffsym.rings.factored import ONE, Factored, FactorTable
from cliffsym.rings.factoring import irreducible_factors, quotient_in_x
from cliffsym.rings.signs import observed_signs, proven_sign

BRANCH_DEPENDENT = (
    "which eigenvalues coincide depends on the sign or the branch of a parameter; "
    "declare the symbols under roots and absolute values positive, or substitute numbers"
)


class Residue(NamedTuple):
    """The weight numerator(r) * multiplier of f's Taylor coefficient at each root r of one factor."""

    factor: int
    order: int
    numerator: Poly
    multiplier: Factored


class _Expansion(NamedTuple):
    """1 / (the rest of the denominator) about a root: the sum of series[n] (e / step)**n, times `first`."""

    step: Poly
    series: list[Poly]
    multipliers: list[Factored]


class PartialFractions:
    """The factors of a resolvent's modulus, and each component's residues at their roots.

    `refine` is "quartics" to split quadratics in x**2 by roots, "fully" for irreducible factors, or None.
    "quartics beside a cut" avoids roots that could be real while they are written as a sum of complex ones.
    `others` are expressions whose symbols `variable` must differ from.
    """

    def __init__(self, resolvent: Resolvent, refine: str | None = "quartics", *others: Expr) -> None:
        if resolvent.scale[0].is_zero():
            resolvent = _of_zero(resolvent)
        self.resolvent = resolvent
        domain = self.domain = resolvent.domain
        found, is_for_formulas = resolvent.factors(), refine not in ("fully", None)
        is_repeated = any(count > 1 and degree(factor) > 1 for factor, count in found)
        if is_for_formulas and any(degree(factor) > 4 for factor, _ in found):
            # A sum over many roots stays in any case, and a quartic's square roots would lengthen it.
            refine = None
        found = [(piece, n) for f, n in found for piece in self._refined(domain.lift(f), refine, is_repeated)]
        self.factors = [domain.lift(factor) for factor, _ in found]
        self.degrees = [degree(factor) for factor in self.factors]
        self._centres: dict[int, tuple[Poly, Poly]] = {}
        self.counts = tuple(count for _, count in found)
        self.variable = unused_variable(*others, *(v for v in domain.values[1:] if not v.is_Symbol))
        self.table = RootVariableTable(domain, self.variable)
        top, bottom = (self.table.factored(domain.lift(part)) for part in resolvent.scale)
        self.scale = top * bottom**-1
        if is_for_formulas:
            self.table.choose(
                [f for f, size in zip(self.factors, self.degrees, strict=True) if size > 2], self.scale
            )
        self.own_denominator = bottom * self.table.factored(domain.lift(resolvent.divisor))
        self._weight = self.table.factored(domain.lift(resolvent.divisor)) ** -1
        self._expansions: dict[tuple[int, tuple[int, ...]], _Expansion] = {}
        self._gaps: dict[tuple[int, int], tuple[Poly, Poly, Factored]] = {}

    def components(self) -> Iterator[tuple[list[Any], Iterable[Residue]]]:
        """The keys of each set of equal components, with its residues."""
        numerators, alike = self.resolvent.numerators, defaultdict(list)
        for key, numerator in numerators.items():
            alike[PolyKey(numerator)].append(key)
        if self.counts == (1,):
            yield from ((keys, self.residues(numerators[keys[0]])) for keys in alike.values())
            return
        # Several factors make residues worth sharing. Many numerators differ only by a monomial, as those
        # of the entries (i, j) and (j, i) of a tridiagonal matrix do.
        known: dict[PolyKey, list[Residue]] = {}
        for keys in alike.values():
            monomial, rest = self.table.without_monomial(self.domain.lift(numerators[keys[0]]))
            if (shape := PolyKey(rest)) not in known:
                known[shape] = list(self.residues(rest))
            yield keys, [Residue(*own[:3], own.multiplier * monomial) for own in known[shape]]

    def cancelled(self, numerator: Poly) -> tuple[Poly, tuple[int, ...]]:
        """The numerator in lowest terms, and the power of each factor that stays under it."""
        numerator, counts, size = self.domain.lift(numerator), list(self.counts), degree(numerator)
        for index, factor in enumerate(self.factors):
            if 0 <= size < self.degrees[index]:
                continue
            while counts[index] and (quotient := quotient_in_x(self.domain, numerator, factor)) is not None:
                numerator, counts[index] = quotient, counts[index] - 1
        return numerator, tuple(counts)

    def minimal_counts(self) -> tuple[int, ...]:
        """The power of each factor in the minimal polynomial."""
        counts = (0,) * len(self.factors)
        for numerator in self.resolvent.numerators.values():
            counts = tuple(map(max, counts, self.cancelled(numerator)[1]))
            if counts == self.counts:
                break
        return counts

    def residues(self, numerator: Poly, only: int | None = None) -> Iterator[Residue]:
        """The nonzero residues, at every factor or at `only` one."""
        numerator, counts = self.cancelled(numerator)
        derivatives = taylor_coefficients(numerator, max(counts, default=0))
        for index, count in enumerate(counts):
            if not count or only not in (None, index):
                continue
            step, series, multipliers = self._expansion(index, counts)
            if count == 1:
                value = self.at_root(index, numerator)
                if value := value if series[0].is_one() else self.at_root(index, value * series[0]):
                    yield Residue(index, 0, value, multipliers[0])
                continue
            own = [
                self.at_root(index, derivatives[n] * step**n if n else derivatives[0]) for n in range(count)
            ]
            for n in range(count):
                value = own[0] * series[n]
                for k in range(1, n + 1):
                    value += own[k] * series[n - k]
                if value := self.at_root(index, value):
                    yield Residue(index, count - 1 - n, value, multipliers[n])

    def at_root(self, index: int, poly: Poly) -> Poly:
        return self.domain.reduce(poly % self.factors[index])

    def mean_and_spread(self, index: int) -> tuple[Poly, Poly]:
        """The factor is x - mean, or (x - mean)**2 - spread."""
        if index not in self._centres:
            constant, *others = self.domain.coefficients(self.factors[index])
            mean = -constant if len(others) == 1 else others[0] / -2
            spread = self.domain.zero if len(others) == 1 else self.domain.reduce(mean * mean - constant)
            self._centres[index] = mean, spread
        return self._centres[index]

    def polynomial(self, index: int) -> Expr:
        """The factor, written in `variable`."""
        return self.table.monic(self.factors[index])

    def _expansion(self, index: int, counts: tuple[int, ...]) -> _Expansion:
        """Writing the distance from the root as step * h keeps every coefficient a polynomial."""
        if (index, counts) in self._expansions:
            return self._expansions[index, counts]
        length, one = counts[index], self.domain.one
        gaps = {other: self._gap(index, other) for other, count in enumerate(counts) if count}
        step, step_factors, leading, leading_factors = one, ONE, one, self._weight
        for other, (cofactor, value, factored) in gaps.items():
            if not cofactor.is_one():
                leading = self.at_root(index, leading * cofactor ** counts[other])
            leading_factors *= factored ** -counts[other]
            if length > 1:
                step, step_factors = step * value, step_factors * factored
        series = [leading] + [self.domain.zero] * (length - 1)
        for other, (cofactor, value, _) in gaps.items() if length > 1 else ():
            taylor = taylor_coefficients(self.factors[other], length + 1)[other == index :]
            ratios = [
                self.at_root(index, taylor[n] * cofactor * (step / value) * step ** (n - 1))
                for n in range(1, length)
            ]
            for _ in range(counts[other]):
                for n in range(1, length):
                    series[n] = self.at_root(
                        index, series[n] - sum(ratios[k] * series[n - 1 - k] for k in range(n))
                    )
        multipliers = [
            leading_factors * step_factors**-n * self.scale ** (length - 1 - n) for n in range(length)
        ]
        self._expansions[index, counts] = _Expansion(self.domain.reduce(step), series, multipliers)
        return self._expansions[index, counts]

    def _gap(self, index: int, other: int) -> tuple[Poly, Poly, Factored]:
        """(c, d, d factored) with c / d the reciprocal of another factor, or of the derivative, at the root.

        Past degree 2 the root stays in d, since inverting it makes answers huge.
        """
        if (index, other) not in self._gaps:
            domain = self.domain
            value = self.at_root(
                index, self.factors[other].derivative(0) if other == index else self.factors[other]
            )
            cofactor = domain.one
            if self.degrees[index] == 2 and degree(value) == 1:
                cofactor = domain.at(value, 2 * self.mean_and_spread(index)[0] - domain.x)
                value = self.at_root(index, value * cofactor)
            if value.is_zero():
                raise UndecidedError(BRANCH_DEPENDENT)
            self._gaps[index, other] = cofactor, value, self.table.factored(value)
        return self._gaps[index, other]

    def _refined(self, factor: Poly, refine: str | None, has_repeated_roots: bool) -> list[Poly]:
        pieces = irreducible_factors(self.domain, factor) if refine == "fully" else [factor]
        # Jordan chains need a field, which the root for a quartic could spoil for a repeated factor.
        may_split = refine is not None and not (refine == "fully" and has_repeated_roots)
        return [
            part
            for piece in pieces
            for part in (
                self._split_quartic(self.domain.lift(piece), refine == "quartics beside a cut")
                if may_split and degree(piece) == 4
                else [piece]
            )
        ]

    def _split_quartic(self, factor: Poly, is_beside_cut: bool) -> list[Poly]:
        """Two quadratics for y**4 + b y**2 + c with y = x - mean: real ones where they exist."""
        domain = self.domain
        mean = -domain.coefficients(factor)[3] / 4
        c, odd, b, _, _ = domain.coefficients(domain.at(factor, domain.x + mean))
        if odd:
            return [factor]
        discriminant = domain.reduce(b * b - 4 * c)
        # Where c is negative, the first form has real roots that are sums of two complex square roots.
        may_hide_real_roots = is_beside_cut and not (
            (sign := proven_sign(domain, c, 2)) and sign.direction > 0
        )
        if self._reads_negative(discriminant) and not may_hide_real_roots:
            constant = self._square_root(c)
            slope = self._square_root(2 * constant - domain.lift(b))
            y = domain.x - domain.lift(mean)
            return [domain.reduce(y * y + side * slope * y + domain.lift(constant)) for side in (1, -1)]
        self._spell_by_squares(discriminant, b, c)
        root = self._square_root(discriminant)
        y = domain.x - domain.lift(mean)
        return [domain.reduce(y * y + (domain.lift(b) + side * root) / 2) for side in (-1, 1)]

    def _spell_by_squares(self, discriminant: Poly, b: Poly, c: Poly) -> None:
        """Keep b**2 - 4 c under its root as it is, if that has fewer terms."""
        table = FactorTable(self.domain)
        parts = table.factored(b) ** 2, table.factored(-4 * c)
        if sum(len(factor.poly) for part in parts for factor in part.powers) < len(discriminant):
            self.resolvent.converter.roots.spell(discriminant, [table.term(part) for part in parts])

    def _reads_negative(self, poly: Poly) -> bool:
        place = self.domain.places.get(sympy.I)
        return not (place and degree(poly, place) > 0) and observed_signs(self.domain, poly) == {-1}

    def _square_root(self, poly: Poly) -> Poly:
        """Either root will do, so squares come out whatever their sign."""
        number, factors = poly.factor_squarefree()
        outside, inside = self.domain.one, self.domain.one * number
        for factor, count in factors:
            outside, inside = outside * factor ** (count // 2), inside * factor ** (count % 2)
        top, bottom = self.resolvent.converter.roots.root(self.domain.reduce(inside), self.domain.one, 2)
        return self.domain.reduce(top / bottom * self.domain.lift(outside))


def _of_zero(resolvent: Resolvent) -> Resolvent:
    """With the scale 0 every eigenvalue is 0, and f(0) multiplies the sum of each fraction's residues."""
    domain = resolvent.domain
    modulus = domain.lift(resolvent.modulus)
    sums = {
        key: domain.reduce(domain.lift(top) % modulus * domain.x // domain.x ** degree(modulus))
        for key, top in resolvent.numerators.items()
    }
    return replace(
        resolvent, scale=(domain.one, domain.one), modulus=domain.x, numerators=sums, likely_roots=()
    )


def taylor_coefficients(poly: Poly, length: int) -> list[Poly]:
    coefficients = [poly]
    for order in range(1, length):
        coefficients.append(coefficients[-1].derivative(0) / order)
    return coefficients
