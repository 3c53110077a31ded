"""The uniform form of an exponential: each component as the fraction that it is the sum of residues of."""

from sympy import Expr

from cliffsym.answers.sums import UniformSum
from cliffsym.errors import UndecidedError
from cliffsym.expressions.bound_variables import unused_variable
from cliffsym.expressions.laplace.transforms import written_fraction
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.triangular.resolvent import TriangularResolvent
from cliffsym.rings.factored import FactorTable
from cliffsym.scalars.components import Values


def uniform_values(resolvent: Resolvent, time: Expr) -> Values:
    """Each component of exp(time * element), right wherever the input is defined."""
    variable = unused_variable(time, *(v for v in resolvent.domain.values[1:] if not v.is_Symbol))
    if isinstance(resolvent, TriangularResolvent):
        written = resolvent.written_out(variable)
        return {
            key: UniformSum(*written.fraction(key), variable, written.scale * time)
            for key in written.numerators
        }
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
        key: UniformSum(
            *written_fraction(table, domain.lift(numerator), weight, factors, scale), variable, time
        )
        for key, numerator in resolvent.numerators.items()
        if numerator
    }
    return {key: value for key, value in values.items() if value != 0}
