"""The minimal and the characteristic polynomial, and the paper's series modulo the minimal one."""

from collections.abc import Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from cliffsym.errors import InputError
from cliffsym.expressions.bound_variables import unused_variable
from cliffsym.limits import MAX_SERIES_ORDER, MAX_SERIES_TERMS
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.resolvent import Resolvent, WrittenResolvent
from cliffsym.rings.conversion import Converter, cancelled, expressions
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.factoring import common_factor


def minimal_factors(resolvent: Resolvent, x: Expr) -> list[tuple[Expr, int]]:
    """The monic, coprime factors of the minimal polynomial, with their powers."""
    fractions = partial_fractions(resolvent, None)
    if fractions.domain.relations:
        fractions = _split_by_numerators(fractions)
    pairs = zip(fractions.factors, fractions.minimal_counts(), strict=True)
    return [(_unscaled(fractions, factor, x), count) for factor, count in pairs if count]


def written_minimal_polynomial(resolvent: Resolvent, x: Expr) -> sympy.Poly:
    return as_poly(sympy.Mul(*(factor**count for factor, count in minimal_factors(resolvent, x))), x)


def characteristic_polynomial(resolvent: Resolvent, x: Expr) -> sympy.Poly:
    return as_poly(_unscaled(PartialFractions(resolvent, None), resolvent.modulus, x), x)


def remainder_resolvent(modulus: sympy.Poly) -> Resolvent:
    """The resolvent of x itself modulo the polynomial; component k belongs to x**k."""
    x, coefficients = unused_variable(modulus.as_expr()), modulus.all_coeffs()[::-1]

    def tail(start: int) -> Expr:
        return sympy.Add(*(c * x**n for n, c in enumerate(coefficients[start:])))

    return WrittenResolvent(
        x, sympy.S.One, tail(0), {k: tail(k + 1) for k in range(modulus.degree())}
    ).in_ring()


def as_poly(value: Expr, x: Expr) -> sympy.Poly:
    converter = Converter([value, x], relate_functions=False)
    top, bottom = converter.fraction(value)
    table = FactorTable(converter.domain)
    coefficients = converter.domain.coefficients(top, converter.domain.places[x])
    return sympy.Poly([table.expression(c, table.factored(bottom) ** -1) for c in reversed(coefficients)], x)


def check_variable(x: object, values: Sequence[Expr]) -> sympy.Symbol:
    """The polynomial's variable: a symbol or its name, x by default."""
    variable = sympy.Symbol("x" if x is None else x) if x is None or isinstance(x, str) else x
    if not isinstance(variable, sympy.Symbol):
        raise InputError(f"the variable {x!r} is not a symbol; give a sympy.Symbol or a name")
    if any(
        symbol.name == variable.name and not variable.is_Dummy
        for value in values
        for symbol in value.free_symbols
    ):
        raise InputError(f"{variable} occurs in the entries; name another variable for the polynomial")
    return variable


def truncated_exponential(modulus: sympy.Poly, order: int) -> list[Expr]:
    """The coefficients of the sum of x**k / k! up to `order`, modulo the polynomial; the constant
    one first.
    """
    if not isinstance(order, int | sympy.Integer) or order < 0:
        raise InputError(f"the order {order!r} is not a whole number; give 0, 1, 2, ...")
    if order > MAX_SERIES_ORDER:
        raise InputError(
            f"the order {order} is past the limit of {MAX_SERIES_ORDER}; exp has the whole series"
        )
    given = modulus.all_coeffs()[::-1]
    converter = Converter(given, relate_functions=False)
    tops, leading = converter.over_one_denominator(given)
    domain = converter.domain
    # Horner's rule, on a remainder over `below`.
    m, series, below = domain.in_x(tops), domain.one, domain.one
    for k in range(int(order), 0, -1):
        excess, below = series // domain.x ** (degree(m) - 1), domain.reduce(below * leading)
        series = domain.reduce(series * domain.x * leading - excess * m) / k + below
        if len(series) > MAX_SERIES_TERMS:
            raise InputError(f"the series has more than {MAX_SERIES_TERMS} terms; take a lower order")
    found = expressions(domain, {n: cancelled(c, below) for n, c in enumerate(domain.coefficients(series))})
    return [found.get(n, sympy.S.Zero) for n in range(degree(m))]


def _unscaled(fractions: PartialFractions, factor: Poly, x: Expr) -> Expr:
    """The polynomial whose roots are those of the factor times the scale."""
    coefficients = fractions.domain.coefficients(fractions.domain.lift(factor))
    return sympy.Add(
        *(
            fractions.table.expression(c, fractions.scale ** (degree(factor) - n)) * x**n
            for n, c in enumerate(coefficients)
        )
    )


def _split_by_numerators(fractions: PartialFractions) -> PartialFractions:
    """A factor such as x**2 + 1 may enter with x - I to a higher power than x + I."""
    domain, resolvent = fractions.domain, fractions.resolvent
    shared = domain.lift(resolvent.modulus)
    if all(count == 1 for count in fractions.counts):
        return fractions
    for numerator in resolvent.numerators.values():
        if degree(shared := common_factor(domain, shared, domain.lift(numerator))) < 1:
            return fractions
    numerators = {
        key: domain.reduce(domain.lift(value) // shared) for key, value in resolvent.numerators.items()
    }
    modulus = domain.reduce(domain.lift(resolvent.modulus) // shared)
    return PartialFractions(replace(resolvent, modulus=modulus, numerators=numerators), None)


def rounded_polynomial(polynomial: sympy.Poly, digits: int | None) -> sympy.Poly:
    return polynomial if digits is None else sympy.Poly(polynomial.as_expr().evalf(digits), polynomial.gen)
