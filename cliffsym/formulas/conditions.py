"""What a closed form takes for granted: the expressions that must not be zero."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from operator import itemgetter
from typing import Any

import sympy
from sympy import Expr

from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.closed_form import ClosedForm, ComponentFormula
from cliffsym.formulas.resultants import Discriminant, Resultant
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import Factor, FactorTable
from cliffsym.rings.signs import is_never_zero
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.rings.whole_sums import has_high_power
from cliffsym.scalars.singularities import singular_where_zero

# A resultant is worked out if it can have no more terms than the first, and shown if its factors have
# no more than the second.
_MAX_TERMS_TO_EXPAND = 3000
_MAX_TERMS_TO_SHOW = 8


class Conditions:
    """The expressions that must not be zero for a closed form to hold."""

    def __init__(self, form: ClosedForm) -> None:
        self._form = form
        self._known: dict[tuple[int, Factor | int], list[Expr]] = {}

    def of_input(self) -> list[Expr]:
        """What keeps the input itself finite: its entries, the time, and the parameters of f."""
        fractions = self._form.fractions
        given = [self._form.function.given, *fractions.domain.values[1:]]
        return [
            *self._open(fractions.table.term(fractions.own_denominator).powers),
            *open_poles(given, fractions.domain.real_symbols),
        ]

    def of_component(self, component: ComponentFormula) -> list[Expr]:
        """The gaps between eigenvalues that the component divides by, and the singularities of f.

        A `Resultant` is written out only if it is short enough to be solved for a branch of a `Piecewise`.
        """
        values = self._of_components([component])
        return in_order(
            value.plain() if isinstance(value, Resultant) and value.is_short else value for value in values
        )

    def of_all(self) -> list[Expr]:
        """Those of the input and of every component. A long `Resultant` stays unexpanded."""
        return in_order([*self.of_input(), *self._of_components(set(self._form.components.values()))])

    def _of_components(self, components: Collection[ComponentFormula]) -> list[Expr]:
        variable = self._form.fractions.variable
        bases = {base for component in components for base in component.denominators}
        found = self._open(base for base in bases if not base.has(variable))
        for source in {s for part in components for s in part.root_denominators | part.derivatives}:
            if source not in self._known:
                self._known[source] = self._at_roots(*source)
            found += self._known[source]
        return found

    def _at_roots(self, index: int, source: Factor | int) -> list[Expr]:
        """What keeps a polynomial from zero, or a derivative of f regular, at the roots of a factor."""
        if isinstance(source, int):
            return self._open(self._form.singular_products(index, source))
        fractions = self._form.fractions
        factor = fractions.factors[index]
        whole = self._unexpanded(index, source.poly)
        if whole is not None and _most_terms(factor, source.poly) > _MAX_TERMS_TO_EXPAND:
            return [whole]
        resultant = fractions.table.factored(fractions.domain.reduce(factor.resultant(source.poly, 0)))
        if not resultant.number:
            return [sympy.S.Zero]
        if whole is not None:
            may_vanish = [f.poly for f in resultant.powers if not is_never_zero(fractions.domain, f.poly)]
            if sum(len(poly) for poly in may_vanish if len(poly) > 2) > _MAX_TERMS_TO_SHOW:
                return [whole]
        return self._open(fractions.table.term(resultant).powers)

    def _unexpanded(self, index: int, divisor: Poly) -> Resultant | None:
        """The resultant that covers a divisor in a sum over roots, if it says that roots stay apart."""
        factors = self._form.fractions.factors
        factor, whole = factors[index], None
        if (factor.derivative(0) % divisor).is_zero():
            whole = Discriminant(self._coefficients(index), evaluate=False)
        else:
            for other, polynomial in enumerate(factors):
                if other != index and degree(polynomial) > 2 and (polynomial % factor % divisor).is_zero():
                    whole = Resultant(*map(self._coefficients, sorted([index, other])), evaluate=False)
        return whole if whole is not None and whole.free_symbols and whole.is_nonzero_somewhere() else None

    def _coefficients(self, index: int) -> list[Expr]:
        """Those of the factor as a sum over its roots writes it."""
        fractions = self._form.fractions
        return coefficients_of(fractions.polynomial(index), fractions.variable)

    def _open(self, values: Iterable[Expr]) -> list[Expr]:
        return [
            part for value in values for part in open_factors(value, self._form.fractions.domain.real_symbols)
        ]


def open_poles(values: Iterable[Expr], real_symbols: bool = False) -> list[Expr]:
    """What must not be zero for the values to be finite. f's argument is not a parameter."""
    poles = (pole for value in values if value.args for pole in singular_where_zero(value))
    return [f for p in poles if p.free_symbols and not p.has(X) for f in open_factors(p, real_symbols)]


def in_order(values: Iterable[Expr]) -> list[Expr]:
    return sorted(set(values), key=sympy.default_sort_key)


def as_inequalities(values: Iterable[Expr]) -> list[sympy.Ne]:
    return [sympy.Ne(value, 0, evaluate=False) for value in values]


@lru_cache(maxsize=256)
def open_factors(value: Expr, real_symbols: bool) -> tuple[Expr, ...]:
    """The factors that the assumptions don't keep from zero."""
    return () if value.is_Rational and value else tuple(_factors_that_may_vanish(value, real_symbols))


def _factors_that_may_vanish(value: Expr, real_symbols: bool) -> Iterator[Expr]:
    converter = Converter(
        [value], real_symbols=real_symbols, relate_functions=False, keep_sums=has_high_power(value)
    )
    top, bottom = converter.fraction(value)
    if top.is_zero():
        yield value
    factors = FactorTable(converter.domain).factored(top).powers
    is_irreducible = value.is_Add and bottom.is_constant() and list(factors.values()) == [1]
    for factor in factors:
        if not is_never_zero(converter.domain, factor.poly):
            if is_irreducible and _leaves(value) < sum(map(_leaves, factor.term.powers)):
                yield value
                continue
            for base in factor.term.powers:
                if len(factor.poly) == 1 and not base.is_Atom and not base.is_Function and base != value:
                    yield from open_factors(base, real_symbols)
                elif base.is_zero is not False if len(factor.poly) == 1 else True:
                    yield base


@lru_cache(maxsize=1024)
def _leaves(value: Expr) -> int:
    """How many symbols are written in it."""
    return sum(map(_leaves, value.args)) + bool(value.is_Symbol)


def _most_terms(p: Poly, q: Poly) -> int:
    """A bound on the terms of the resultant in x: it is a product of differences of roots."""
    count, terms = degree(p) * degree(q), [(degree(f) - m[0], m[1:]) for f in (p, q) for m in f.monoms()]

    def highest(degree_of: Callable[[Any], Any]) -> int:
        return max(count * int(degree_of(powers)) // max(int(below), 1) for below, powers in terms)

    degrees = [own for place in range(len(terms[0][1])) if (own := highest(itemgetter(place)))]
    if len({int(sum(powers)) / int(below) for below, powers in terms if below}) == 1:
        degrees = degrees[1:]  # In a homogeneous polynomial, the other powers settle this one.
    return min(math.prod(own + 1 for own in degrees), math.comb(highest(sum) + len(degrees), len(degrees)))
