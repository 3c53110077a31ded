"""A sum over roots at the parameter values where its terms are singular, by way of residues."""

from functools import lru_cache

import sympy
from flint import acb, arb
from sympy import Expr, Lambda, S

from cliffsym.expressions.bound_variables import X
from cliffsym.rings.samples import Point
from cliffsym.rings.symmetric_functions import coefficients_of, is_rational_in, rational_sum
from cliffsym.scalars.balls import WORKING_BITS, ball, encloses_zero, precision, roots

# Rounding a coefficient to a double parts a triple root by about this much of its size.
_FLOAT_GAP = 1e-5


@lru_cache(maxsize=256)
def denominators(body: Expr, variable: Expr) -> tuple[Expr, ...]:
    """The polynomials in the variable that the body divides by."""
    bases = {power.base for power in body.atoms(sympy.Pow) if power.exp.is_Integer and power.exp < 0}
    return tuple(base for base in bases if variable in base.free_symbols and is_rational_in(base, variable))


@lru_cache(maxsize=256)
def is_singular(polynomial: Expr, divisors: tuple[Expr, ...], variable: Expr) -> bool:
    """Whether roots coincide or a divisor vanishes at one, whatever the symbols that are left.

    A false alarm costs only time, since the residue form is right everywhere.
    """
    point = Point(1, real=True)
    with precision(WORKING_BITS):
        coefficients = coefficients_of(polynomial, variable)
        if len(coefficients) < 2 or not all(ball(c, point).is_finite() for c in coefficients):
            return False
        found = roots(coefficients, point)
        if found is None:
            return True
        blur = arb(0, _FLOAT_GAP if polynomial.has(sympy.Float) else 0)
        points = [point.beside({variable: z * (1 + acb(blur, blur))}) for z in found]
        values = (ball(part, at) for at in points for part in (polynomial.diff(variable), *divisors))
        return any(map(encloses_zero, values))


@lru_cache(maxsize=64)
def as_residues(polynomial: Expr, body: Expr, variable: Expr) -> tuple[list[tuple[Lambda, Expr, Expr]], Expr]:
    """The sum of the body over the roots, as (f, scale, top) of residue sums, and their common divisor.

    The sum of f(r) w(r) is that of the residues of f(x) p(x) / m(x), where p(x) sums w(r) m(x) / (x - r).
    """
    weights, x = _by_function(body, variable), sympy.Dummy("x")
    marks = [sympy.Dummy() for _ in weights]
    partial, quotient = S.Zero, S.Zero
    for coefficient in coefficients_of(polynomial, variable)[:0:-1]:
        partial = partial * variable + coefficient
        quotient = quotient * x + partial
    marked = sympy.Add(*(mark * weight for mark, weight in zip(marks, weights.values(), strict=True)))
    top, divisor = sympy.fraction(rational_sum(polynomial, marked * quotient, variable))
    sums = [
        (*_function_and_scale(function, variable), top.diff(mark).subs(x, variable))
        for mark, function in zip(marks, weights, strict=True)
    ]
    return sums, divisor


def _by_function(value: Expr, variable: Expr) -> dict[Expr, Expr]:
    """The rational weight of each function of the variable that the value is a sum of."""
    if is_rational_in(value, variable):
        return {S.One: value}
    if not (value.is_Add or value.is_Mul):
        return {value: S.One}
    first, second = (_by_function(part, variable).items() for part in value.as_two_terms())
    terms = [*first, *second] if value.is_Add else [(f * g, v * w) for f, v in first for g, w in second]
    weights: dict[Expr, Expr] = {}
    for function, weight in terms:
        weights[function] = weights.get(function, S.Zero) + weight
    return weights


def _function_and_scale(function: Expr, variable: Expr) -> tuple[Lambda, Expr]:
    if isinstance(function, sympy.exp) and not (scale := function.exp / variable).has(variable):
        return Lambda(X, sympy.exp(X)), scale
    return Lambda(X, function.xreplace({variable: X})), S.One
