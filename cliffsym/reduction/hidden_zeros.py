"""Catches a denominator that is zero by a relation that the ring doesn't know."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from cliffsym.errors import UndecidedError
from cliffsym.reduction.partial_fractions import BRANCH_DEPENDENT, PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.triangular.fractions import TriangularFractions
from cliffsym.reduction.triangular.resolvent import TriangularResolvent
from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.rings.samples import Sample
from cliffsym.scalars.balls import encloses_zero, is_nonzero, precision
from cliffsym.scalars.gaps import seems_zero

_SAMPLES = 6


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

    Numbers only raise the suspicion. A zero that sympy can't prove stays a gap between them.
    """
    domain = fractions.domain
    if has_no_secrets(domain):
        return {}
    gaps = list(_gaps(fractions))
    with precision(300):
        first = Sample(domain, 0)
        if all(is_nonzero(first(gap)) for gap in gaps):
            return {}
        samples = [first, *(Sample(domain, index, signed=True) for index in range(1, _SAMPLES))]
        values = [[sample(gap) for sample in samples] for gap in gaps]
        zeros = [[encloses_zero(value) for value in row] for row in values]
    suspects = [gap for gap, row in zip(gaps, zeros, strict=True) if all(row)]
    for gap in suspects:
        if sympy.simplify(domain.expression(gap)) == 0:
            if relation := _solved(domain, gap):
                return relation
            raise UndecidedError(f"{domain.expression(gap)} is zero in disguise; simplify the entries first")
    if not suspects and zeros and all(map(any, zip(*zeros, strict=True))):
        product = domain.one
        for gap, row in zip(gaps, zeros, strict=True):
            product = domain.reduce(product * gap) if any(row) else product
        if product.is_zero():
            raise UndecidedError(BRANCH_DEPENDENT)
    return {}


def divisor_vanishes(domain: Domain, divisor: Poly) -> bool:
    """Whether what is about to be divided by is zero. It is an error if a constant only seems so."""
    if divisor.is_zero():
        return True
    if not may_be_zero_in_disguise(domain, divisor):
        return False
    if sympy.simplify(value := domain.expression(divisor)) == 0:
        return True
    if seems_zero(value):
        raise undecided_zero(value)
    return False


def undecided_zero(number: Expr) -> UndecidedError:
    return UndecidedError(f"can't tell whether {number} is zero; write the entries so that it shows")


def may_be_zero_in_disguise(domain: Domain, poly: Poly) -> bool:
    if has_no_secrets(domain):
        return False
    with precision(300):
        return all(Sample(domain, index, signed=index > 0)(poly).contains(0) for index in range(_SAMPLES))


def has_no_secrets(domain: Domain) -> bool:
    """Whether the ring knows every relation among its generators."""
    return all(
        value.is_Atom
        or (value.is_Pow and value.base.is_Atom and value.exp.is_Rational)
        or value in domain.sums
        for value in domain.values[1:]
    )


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
