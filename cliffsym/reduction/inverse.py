"""The inverse, as minus the resolvent at 0."""

from cliffsym.errors import UndefinedError
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.oracle import is_zero_in, undecided_zero
from cliffsym.scalars.components import Values


def inverse(resolvent: Resolvent, refusal: str) -> Values:
    domain = resolvent.domain
    constant = resolvent.modulus % domain.x
    determinant = domain.reduce(constant * resolvent.scale[0])
    if (is_singular := is_zero_in(domain, determinant)) is not False:
        raise UndefinedError(refusal) if is_singular else undecided_zero(domain.expression(determinant))
    table = FactorTable(domain)
    multiplier = (
        table.factored(resolvent.scale[1])
        * (table.factored(-constant) * table.factored(resolvent.scale[0])) ** -1
    )
    return {
        key: table.expression(numerator % domain.x, multiplier)
        for key, numerator in resolvent.numerators.items()
    }
