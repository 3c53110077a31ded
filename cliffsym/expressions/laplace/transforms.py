"""The Laplace transform of a sum of exponentials: a fraction top / bottom in one variable."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import zip_longest

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Poly, PolyKey, degree, exact_quotient
from cliffsym.rings.factored import ONE, Factored, FactorTable
from cliffsym.rings.factoring import quotient_in_x
from cliffsym.scalars.user_values import exact


@lru_cache(maxsize=4096)
def unexpanded_coefficients(polynomial: Expr, variable: Expr) -> tuple[Expr, ...]:
    """The coefficients, the constant one first. Factors that don't hold the variable stay as they are."""
    if polynomial == variable:
        return S.Zero, S.One
    if not polynomial.has(variable):
        return (polynomial,)
    if polynomial.is_Add:
        terms = (unexpanded_coefficients(term, variable) for term in polynomial.args)
        return tuple(sympy.Add(*column) for column in zip_longest(*terms, fillvalue=S.Zero))
    if polynomial.is_Mul:
        factors = list(polynomial.args)
    elif polynomial.is_Pow and polynomial.exp.is_Integer and polynomial.exp > 0:
        factors = [polynomial.base] * int(polynomial.exp)
    else:
        raise InputError(f"{polynomial} is not a polynomial in {variable}; give one")
    product: tuple[Expr, ...] = (S.One,)
    for factor in factors:
        columns: list[list[Expr]] = [[] for _ in product]
        for shift, coefficient in enumerate(unexpanded_coefficients(factor, variable)):
            columns += [[]] if shift else []
            for power, other in enumerate(product):
                columns[shift + power].append(coefficient * other)
        product = tuple(sympy.Add(*column) for column in columns)
    return product


def factors_of(bottom: Expr, variable: Expr) -> tuple[Expr, dict[Expr, int]]:
    """The part of a product that is free of the variable, and the other factors with their powers."""
    constant, powers = S.One, Counter[Expr]()
    for factor in sympy.Mul.make_args(bottom):
        base, power = factor.as_base_exp()
        if not factor.has(variable):
            constant *= factor
        elif power.is_Integer and power > 0:
            powers[base] += int(power)
        else:
            raise InputError(f"{bottom} is not a polynomial in {variable}; give one")
    return constant, dict(powers)


def degree_of(bottom: Expr, variable: Expr) -> int:
    powers = factors_of(bottom, variable)[1]
    return sum(count * (len(unexpanded_coefficients(base, variable)) - 1) for base, count in powers.items())


def written_polynomial(table: FactorTable, poly: Poly, weight: Factored, scale: Factored = ONE) -> Expr:
    """weight * poly(r / scale), with each power of the table's variable r once, and factored coefficients."""
    coefficients = enumerate(table.domain.coefficients(poly))
    r: Expr = table.x
    return sympy.Add(*(table.expression(c, weight * scale**-n) * r**n for n, c in coefficients if c))


@lru_cache(maxsize=1024)
def proper_fraction(top: Expr, bottom: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """The fraction without its polynomial part, in lowest terms, over a product of monic factors."""
    constant, powers = factors_of(exact(bottom), variable)
    parts = [exact(top) / constant, *powers, variable]
    converter = Converter(parts, relate_functions=False)
    (numerator, divisor), *bases, _ = converter.fractions(parts)
    domain, counts = converter.domain, Counter[PolyKey]()
    table, place, pieces = FactorTable(domain, variable), domain.places[variable], {}
    weight = table.factored(divisor) ** -1
    for (base, base_divisor), count in zip(bases, powers.values(), strict=True):
        number, found = domain.as_x(base, place).factor()
        weight *= (table.factored(base_divisor) * Factored(1 / number, {})) ** count
        for piece, times in found:
            if degree(piece) < 1:
                weight *= table.factored(piece) ** -(count * int(times))
            else:
                pieces[PolyKey(piece)] = piece
                counts[PolyKey(piece)] += count * int(times)
    numerator = domain.as_x(numerator, place)
    size = sum(degree(pieces[key]) * count for key, count in counts.items())
    if degree(numerator) >= size:
        modulus = domain.reduce(math.prod((pieces[key] ** n for key, n in counts.items()), start=domain.one))
        leading = domain.coefficients(modulus)[-1]
        while (excess := degree(numerator) - size) >= 0:
            highest = domain.coefficients(numerator)[-1] * domain.x**excess
            numerator = domain.reduce(numerator * leading - modulus * highest)
            weight *= table.factored(leading) ** -1
    if numerator.is_zero():
        return S.Zero, S.One
    return written_fraction(table, numerator, weight, ((pieces[key], n) for key, n in counts.items()))


def written_fraction(
    table: FactorTable,
    numerator: Poly,
    weight: Factored,
    factors: Iterable[tuple[Poly, int]],
    scale: Factored = ONE,
) -> tuple[Expr, Expr]:
    """Top and bottom of weight * numerator / product of factors, with every root multiplied by the scale."""
    domain, bottom = table.domain, []
    for factor, count in factors:
        leading = domain.coefficients(factor)[-1]
        while count:
            quotient = exact_quotient(numerator, factor)
            if quotient is None and domain.relations and leading.is_one():
                quotient = quotient_in_x(domain, numerator, factor)
            if quotient is None:
                break
            numerator, count = quotient, count - 1
        if count:
            to_monic = table.factored(leading) ** -1 * scale ** degree(factor)
            bottom.append(written_polynomial(table, factor, to_monic, scale) ** count)
            weight *= to_monic**count
    return written_polynomial(table, numerator, weight * scale**-1, scale), sympy.Mul(*bottom)
