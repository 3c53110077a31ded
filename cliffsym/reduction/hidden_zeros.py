"""Catches a denominator that is zero by a relation that the ring doesn't know."""

from collections.abc import Iterator
from functools import reduce

import sympy
from sympy import Expr

from cliffsym.errors import UndecidedError
from cliffsym.reduction.partial_fractions import BRANCH_DEPENDENT, PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.triangular.fractions import TriangularFractions
from cliffsym.reduction.triangular.resolvent import TriangularResolvent
from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.rings.oracle import is_zero_in
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, is_nonzero, precision

_POINTS = 4


def partial_fractions(resolvent: Resolvent, refine: str | None, *others: Expr) -> PartialFractions:
    """The partial fractions. If two eigenvalues turn out to be equal, that is put in and the work redone."""
    if isinstance(resolvent, TriangularResolvent):
        fractions: PartialFractions = TriangularFractions(resolvent, refine, *others)
    else:
        fractions = PartialFractions(resolvent, refine, *others)
    while relation := _proven_relation(fractions):
        written = fractions.resolvent.written_out(fractions.variable)
        fractions = PartialFractions(
            written.changed(lambda value: value.subs(relation)).in_ring(), refine, *others
        )
    return fractions


def _proven_relation(fractions: PartialFractions) -> dict[Expr, Expr]:
    """A generator in terms of the others, if that is why two eigenvalues coincide; else nothing.

    A gap that the oracle can't decide stays in the formula, and in its conditions.
    """
    domain = fractions.domain
    if domain.knows_every_relation():
        return {}
    gaps = list(_gaps(fractions))
    for gap in gaps:
        if is_zero_in(domain, gap):
            if relation := _solved(domain, gap):
                return relation
            raise UndecidedError(f"{domain.expression(gap)} is zero in disguise; simplify the entries first")
    if _one_is_always_zero(domain, gaps):
        raise UndecidedError(BRANCH_DEPENDENT)
    return {}


def _one_is_always_zero(domain: Domain, gaps: list[Poly]) -> bool:
    """Whether their product is zero, as for |u| - u and |u| + u. Points pick the factors."""
    suspects: set[int] = set()
    with precision(WORKING_BITS):
        for point in (Point(index, real=True) for index in range(_POINTS)):
            if not (found := {at for at, gap in enumerate(gaps) if not is_nonzero(point.of(domain, gap))}):
                return False
            suspects |= found
    return bool(reduce(lambda product, at: domain.reduce(product * gaps[at]), suspects, domain.one).is_zero())


def _gaps(fractions: PartialFractions) -> Iterator[Poly]:
    """The factors of the discriminants and resultants."""
    domain, factors = fractions.domain, fractions.factors
    for index, factor in enumerate(factors):
        for other in [factor.derivative(0), *factors[:index]]:
            if degree(other) > 0 and min(degree(factor), degree(other)) * len(factor) < 150:
                resultant = domain.reduce(factor.resultant(other, 0))
                if resultant.is_zero():
                    raise UndecidedError(BRANCH_DEPENDENT)
                yield from (part.poly for part in fractions.table.factored(resultant).powers)


def _solved(domain: Domain, zero: Poly) -> dict[Expr, Expr]:
    places = [
        place
        for place, value in enumerate(domain.values)
        if place and not (value.is_Symbol or value in domain.sums) and degree(zero, place) == 1
    ]
    for place in sorted(places, key=lambda place: -sympy.count_ops(domain.values[place])):
        constant, slope = domain.coefficients(zero, place)
        value = -domain.expression(constant) / domain.expression(slope)
        if not value.has(domain.values[place]):
            return {domain.values[place]: value}
    return {}
