"""The resolvent of a multivector, at a cost that follows the blades that its powers reach."""

from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import PolynomialAlgebra
from cliffsym.reduction.commuting_parts import joined_groups
from cliffsym.reduction.recurrence import (
    InAlgebra,
    as_numbers,
    characteristic_polynomial_of,
    minimal_polynomial_of,
)
from cliffsym.reduction.resolvent import Resolvent, pull_out_scale
from cliffsym.rings.modular import random_residues
from cliffsym.scalars.components import Values, ValuesView


def element_resolvent(
    element: ValuesView[int], form: BilinearForm, characteristic: bool = False
) -> Resolvent:
    """With `characteristic`, a power of the modulus is the characteristic polynomial."""
    ring = PolynomialAlgebra([element], form)
    domain = ring.domain
    scale, p = pull_out_scale(domain, *ring.elements[0])
    numbers = None if ring.form.has_polynomials else as_numbers(p)
    in_algebra = InAlgebra(numbers or p, ring.form, form.representation_size)
    polynomial_of = characteristic_polynomial_of if characteristic else minimal_polynomial_of
    modulus, quotient = polynomial_of(in_algebra, domain)
    numerators = ring.unstretched(quotient)
    return Resolvent(ring.converter, scale, modulus, numerators, domain.one, [p.get(0, domain.zero)])


def seems_of_degree_within(most: int, element: ValuesView[int], form: BilinearForm) -> bool:
    """Whether the minimal polynomial has at most this degree modulo a prime. That only chooses a route."""
    ring = PolynomialAlgebra([element], form)
    in_algebra = InAlgebra(ring.elements[0][0], ring.form, form.representation_size)
    residues = random_residues(ring.domain)
    return residues is not None and in_algebra.image_within(most, residues) is not None


def commuting_parts(element: ValuesView[int], form: BilinearForm) -> list[Values[int]]:
    """A split into summands that commute with one another. A scalar comes last."""
    groups = joined_groups(sorted(element, key=lambda blade: not blade), form.product.commute)
    return [{blade: element[blade] for blade in group} for group in groups]
