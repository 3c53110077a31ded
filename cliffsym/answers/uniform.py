"""The uniform form of a function: each component as the fraction that it is the sum of residues of."""

import sympy
from sympy import Expr, Lambda, S

from cliffsym.answers.sums import ResidueSum, UniformSum
from cliffsym.errors import UndecidedError
from cliffsym.expressions.bound_variables import X, unused_variable
from cliffsym.expressions.laplace.transforms import degree_of, written_fraction
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.triangular.resolvent import TriangularResolvent
from cliffsym.rings.factored import FactorTable
from cliffsym.scalars.components import Values


def uniform_values(resolvent: Resolvent, function: ScalarFunction) -> Values:
    """Each component of f(element), right wherever that is defined."""
    variable = unused_variable(function.given, *(v for v in resolvent.domain.values[1:] if not v.is_Symbol))

    def summed(top: Expr, bottom: Expr, scale: Expr = S.One) -> Expr:
        if isinstance(function, Exponential):
            return UniformSum(top, bottom, variable, scale * function.time)
        total = ResidueSum(Lambda(X, function.value), scale, top, bottom, variable)
        # One simple root needs no sum, unless f is a quotient such as x / (exp(x) - 1).
        is_plain = degree_of(bottom, variable) == 1 and not sympy.denom(sympy.together(function.value)).has(X)
        return total.generic() if is_plain and isinstance(total, ResidueSum) else total

    if isinstance(resolvent, TriangularResolvent):
        written = resolvent.written_out(variable)
        return {key: summed(*written.fraction(key), written.scale) for key in written.numerators}
    try:
        fractions = PartialFractions(resolvent, None)
        resolvent, factors = fractions.resolvent, list(zip(fractions.factors, fractions.counts, strict=True))
    except UndecidedError:
        # It does not matter here whether two factors share a root.
        found = resolvent.domain.lift(resolvent.modulus).factor()[1]
        factors = [(factor / factor.leading_coefficient(), int(count)) for factor, count in found]
    domain = resolvent.domain
    table = FactorTable(domain, variable)
    top, bottom, divisor = (table.factored(domain.lift(p)) for p in (*resolvent.scale, resolvent.divisor))
    scale, weight = top * bottom**-1, divisor**-1
    values = {
        key: summed(*written_fraction(table, domain.lift(numerator), weight, factors, scale))
        for key, numerator in resolvent.numerators.items()
        if numerator
    }
    return {key: value for key, value in values.items() if value != 0}
