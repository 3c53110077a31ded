"""Turns sympy expressions into fractions of ring elements, finding the relations among their parts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.limits import MAX_TERMS
from cliffsym.rings import radicals
from cliffsym.rings.angles import Angles
from cliffsym.rings.domain import Domain, Poly, check_degrees
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.samples import UNKNOWNS
from cliffsym.rings.whole_sums import WholeSum, whole_sums
from cliffsym.scalars.components import Key, Values, ValuesView
from cliffsym.scalars.signum import ComplexSign
from cliffsym.scalars.terms import to_fmpq

Fraction = tuple[Poly, Poly]

_MAX_TERMS_TO_MULTIPLY_OUT = 2000
# A root of higher order, as in k**0.3333, is a free generator: its relation would be too long to use.
_MAX_ORDER_OF_ROOT = 1000
_PLAIN = (type(S.ImaginaryUnit), type(S.Pi), *UNKNOWNS)


class Converter:
    """Converts the expressions that it was made with, and sums, products and roots of their parts.

    Without `relate_functions`, sin, cos and exp stay as they are written. `is_polynomial` holds as
    long as nothing but arithmetic on symbols, I and pi has been converted. With `keep_sums`, a sum that
    has a symbol of its own is one generator; then that symbol must not be converted by itself.
    So is any sum under a very long power, though it may have a relation that the ring doesn't know.
    """

    def __init__(
        self,
        values: Iterable[Expr],
        *,
        real_symbols: bool = False,
        relate_functions: bool = True,
        keep_sums: bool = False,
    ) -> None:
        values = list(dict.fromkeys(values))
        leaves: dict[Expr, None] = {}
        for value in values:
            _collect_leaves(value, leaves)
        symbols = sorted((leaf for leaf in leaves if leaf.is_Symbol), key=lambda symbol: symbol.name)
        self.domain = Domain(symbols, real_symbols=real_symbols)
        self.roots = radicals.Roots(self.domain)
        self.is_polynomial = True
        self._relate_functions = relate_functions
        functions = [leaf for leaf in leaves if not leaf.is_Symbol and leaf is not S.ImaginaryUnit]
        self._angles = Angles(self.domain, functions if relate_functions else (), self.fraction)
        self._keep_sums = keep_sums
        self._whole_sums = whole_sums(values) if keep_sums and symbols else {}
        self._known: dict[Expr, Fraction] = {}

    def fractions(self, values: Iterable[Expr]) -> list[Fraction]:
        context, lift = self.domain.context, self.domain.lift
        found = [self.fraction(value) for value in values]
        return (
            found if context is self.domain.context else [(lift(top), lift(bottom)) for top, bottom in found]
        )

    def fraction(self, value: Expr) -> Fraction:
        """The numerator and the denominator."""
        if value.is_Rational:
            return self.domain.context.constant(to_fmpq(value)), self.domain.one
        if value.is_Symbol and value in self.domain.places:
            return self.domain.generator(value), self.domain.one
        if (known := self._known.get(value)) is None:
            known = self._known[value] = self._convert(value)
        top, bottom = known
        return self.domain.lift(top), self.domain.lift(bottom)

    def over_one_denominator(self, values: Iterable[Expr]) -> tuple[list[Poly], Poly]:
        return common_denominator(self.domain, self.fractions(values))

    def _convert(self, value: Any) -> Fraction:
        domain = self.domain
        if value.is_Add:
            if value in self._whole_sums and (kept := self._kept(self._whole_sums[value])) is not None:
                return kept, domain.one
            return self._sum(value)
        if value.is_Mul:
            (top, bottom), *others = self.fractions(value.args)
            for other_top, other_bottom in others:
                top = domain.reduce(top * other_top)
                bottom = bottom if other_bottom.is_one() else domain.reduce(bottom * other_bottom)
            return cancelled(top, bottom)
        if value is S.ImaginaryUnit:
            return self.roots.imaginary_unit(), domain.one
        if not (value.is_Symbol or (value.is_Pow and value.exp.is_Integer) or isinstance(value, _PLAIN)):
            self.is_polynomial = False
        if value.is_Pow and value.exp.is_Rational:
            return self._power(value)
        if (related := self._angles.fraction(value)) is not None:
            return related
        if self._relate_functions and (plain := _in_plainer_terms(value)) != value:
            return self.fraction(plain)
        if isinstance(value, sympy.Abs) and value.args[0].is_real:
            return self._absolute_value(value)
        return self.roots.constant(value) or domain.generator(value), domain.one

    def _sum(self, value: Expr) -> Fraction:
        (first, *others), bottom = self.over_one_denominator(value.args)
        return cancelled(sum(others, first), bottom)

    def _kept(self, whole: WholeSum) -> Poly | None:
        """The sum in its own generator; None if its symbols cancel, or if it may hide factors."""
        domain = self.domain
        if whole.primitive not in domain.sums:
            inner, _ = self._sum(whole.primitive)
            degrees = [inner.degrees()[domain.places[symbol]] for symbol in whole.own_symbols]
            if whole.is_raised_high:
                is_free = max(degrees) > 0
            else:
                is_free = 1 in degrees and (inner.total_degree() == 1 or _is_irreducible(inner))
            if not is_free:
                return None
            domain.sums[whole.primitive] = inner
        return domain.generator(whole.primitive) * whole.multiple

    def _power(self, value: Any) -> Fraction:
        if value.exp.q > _MAX_ORDER_OF_ROOT:
            return self.domain.generator(value), self.domain.one
        top, bottom = self.fraction(value.base)
        if self._keep_sums and value.base.is_Add and value.exp.q == 1 and self._is_long(top, value.exp.p):
            self.is_polynomial = False
            top, bottom = self.domain.generator(value.base), self.domain.one
        if value.exp.q > 1:
            top, bottom = self.roots.root(top, bottom, value.exp.q)
        if value.exp.p < 0:
            if top.is_zero():
                raise InputError(f"{value} divides by zero; give a finite entry")
            top, bottom = self._reciprocal(top, bottom)
        count = abs(value.exp.p)
        if count == 1:
            return cancelled(top, bottom)
        if any(len(part) > 1 and self._terms_of_power(part, count) > MAX_TERMS for part in (top, bottom)):
            raise InputError(f"a power expands to more than {MAX_TERMS} terms; name it with a parameter")
        return cancelled(self._to_the(top, count), self._to_the(bottom, count))

    def _is_long(self, base: Poly, exponent: int) -> bool:
        return len(base) > 2 and self._terms_of_power(base, abs(exponent)) > _MAX_TERMS_TO_MULTIPLY_OUT

    def _terms_of_power(self, base: Poly, count: int) -> int:
        """An upper bound, by the ways to choose terms and by the degrees."""
        free_degrees = self.domain.lift(base).degrees()[len(self.domain.algebraic) + 1 :]
        by_degrees = math.prod(int(degree) * count + 1 for degree in free_degrees if degree > 0)
        return min(math.comb(len(base) + count - 1, count), by_degrees)

    def _to_the(self, base: Poly, count: int) -> Poly:
        if count < 3 or not self.domain.relations:
            return self.domain.reduce(base**count)
        return self.domain.reduce(self._to_the(base, count // 2) ** 2 * base ** (count % 2))

    def _reciprocal(self, top: Poly, bottom: Poly) -> Fraction:
        """Numbers and bare roots leave the denominator: their norms vanish nowhere else."""
        if self.domain.algebraic_places(top) and (len(top) == 1 or self.domain.is_number(top)):
            cofactor, norm = self.domain.rationalizer(top)
            if norm:
                return self.domain.reduce(bottom * cofactor), norm
        return bottom, top

    def _absolute_value(self, value: Expr) -> Fraction:
        top, bottom = self.fraction(value.args[0])
        scaled = value * self.domain.expression(bottom)
        return self.domain.adjoin(scaled, self.domain.reduce(self.domain.x**2 - top**2)), self.domain.lift(
            bottom
        )


def common_denominator(domain: Domain, fractions: Sequence[Fraction]) -> tuple[list[Poly], Poly]:
    common = domain.one
    for _, bottom in fractions:
        if not bottom.is_one() and bottom != common:
            check_degrees(part for part in (bottom, common) if len(part) > 1)
            common *= bottom / bottom.gcd(common)
    if common.is_one():
        return [top for top, _ in fractions], common
    return [domain.reduce(top * (common / bottom)) for top, bottom in fractions], domain.reduce(common)


def cancelled(top: Poly, bottom: Poly) -> Fraction:
    if bottom.is_one():
        return top, bottom
    check_degrees((top, bottom) if len(bottom) > 1 else ())
    shared = top.gcd(bottom) * bottom.leading_coefficient()
    return top / shared, bottom / shared


def normalized(values: ValuesView[Key]) -> Values[Key]:
    """The nonzero values, in one form: polynomials expanded, fractions cancelled and factored."""
    converter = Converter(values.values(), relate_functions=False)
    fractions = zip(values, converter.fractions(values.values()), strict=True)
    return expressions(converter.domain, dict(fractions))


def expressions(domain: Domain, fractions: Mapping[Key, Fraction]) -> Values[Key]:
    table = FactorTable(domain)
    return {
        key: domain.expression(top)
        if bottom.is_one()
        else table.expression(top, table.factored(bottom) ** -1)
        for key, (top, bottom) in fractions.items()
        if top
    }


def _is_irreducible(poly: Poly) -> bool:
    return [count for _, count in poly.factor()[1]] == [1]


def _collect_leaves(value: Any, leaves: dict[Expr, None]) -> None:
    if value.is_Add or value.is_Mul:
        for part in value.args:
            _collect_leaves(part, leaves)
    elif value.is_Pow and value.exp.is_Rational:
        _collect_leaves(value.base, leaves)
    elif not value.is_Rational and value not in leaves:
        leaves[value] = None
        if isinstance(value, sympy.Abs):
            _collect_leaves(value.args[0], leaves)


def _in_plainer_terms(value: Any) -> Expr:
    if type(value) is sympy.sign and not value.args[0].is_real:
        return ComplexSign(*value.args)
    if isinstance(value, sympy.log):
        return (
            sympy.expand_log(value, factor=True) if not value.args[0].is_Rational else _log_of_primes(value)
        )
    if (
        value is S.GoldenRatio
        or value is S.TribonacciConstant
        or isinstance(value, sympy.gamma | sympy.factorial)
    ):
        return sympy.expand_func(value)
    if isinstance(value, sympy.conjugate) and not value.args[0].is_Atom:
        return sympy.conjugate(sympy.expand(value.args[0]))
    return value


def _log_of_primes(value: Any) -> Expr:
    primes = sympy.factorrat(value.args[0], limit=10_000)
    return sympy.Add(*(count * sympy.log(prime) for prime, count in primes.items()))
