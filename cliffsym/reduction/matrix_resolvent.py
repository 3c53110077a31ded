"""The resolvent of a matrix: in its Clifford algebra, or through gamma where that takes fewer products."""

from dataclasses import dataclass, replace

from flint import fmpq_mat

from cliffsym.clifford.blades import Span
from cliffsym.clifford.spinors import Place, SpinorTable, table_for_matrices
from cliffsym.reduction.blocks import Block, matrix_product
from cliffsym.reduction.resolvent import Resolvent, as_integers, common_scale, faddeev_leverrier
from cliffsym.rings.conversion import Converter, Fraction
from cliffsym.rings.domain import Domain, Poly
from cliffsym.scalars.components import Sparse

# Below these sizes the spinor table alone costs more than all the products through gamma.
_SIZES_IN_ALGEBRA = (8, 16)


@dataclass
class Element:
    """phi(block), as `scale` times an element with polynomial coefficients.

    `entries` is that element's matrix. With a `table` it is multiplied in the algebra, and else as a matrix.
    """

    block: Block
    converter: Converter
    scale: Fraction
    entries: Sparse[Place]
    table: SpinorTable | None


def phi(block: Block, method: str = "auto", converter: Converter | None = None) -> Element:
    """The element of the Clifford algebra that has this matrix."""
    converter = converter or Converter(
        block.entries.values(), real_symbols=block.is_quaternionic, keep_sums=True
    )
    scale, entries = common_scale(converter, block.entries)
    size = len(block.indices)
    table = None
    if method == "clifford" or (method == "auto" and size in _SIZES_IN_ALGEBRA):
        table = table_for_matrices("H" if block.is_quaternionic else "R", size)
        table = table if method == "clifford" or _is_sparser_in_algebra(table, entries, size) else None
    return Element(block, converter, scale, entries, table)


def minimal_polynomial(p: Element) -> Resolvent:
    """A polynomial m with m(p) = 0, under the quotient (m(x) - m(p)) / (x - p).

    A factor that m has beyond the minimal polynomial cancels from the fraction when that is expanded.
    """
    domain, size, is_quaternionic = p.converter.domain, len(p.block.indices), p.block.is_quaternionic
    numbers = as_integers(p.entries)
    if p.table is not None:
        modulus, quotient = _in_algebra(domain, p.table, numbers or p.entries, size, is_quaternionic)
    elif numbers and not is_quaternionic:
        modulus, quotient = _with_rational_matrices(domain, numbers, size)
    else:
        modulus, quotient = _with_matrices(domain, numbers or p.entries, size, is_quaternionic)
    diagonal = [] if is_quaternionic else [p.entries.get((i, i, 0), domain.zero) for i in range(size)]
    return Resolvent(p.converter, p.scale, modulus, quotient, domain.one, diagonal)


def gamma(resolvent: Resolvent, p: Element) -> Resolvent:
    """The resolvent of p with matrix entries for its components, at their places in the whole matrix."""
    entries, indices = resolvent.numerators, p.block.indices
    if p.table is not None:
        entries = {place: value / len(p.table.group) for place, value in p.table.gamma(entries).items()}
    placed = {(indices[i], indices[j], part): value for (i, j, part), value in entries.items() if value}
    return replace(resolvent, numerators=placed)


def matrix_resolvent(block: Block, converter: Converter | None = None) -> Resolvent:
    p = phi(block, converter=converter)
    return gamma(minimal_polynomial(p), p)


def _is_sparser_in_algebra(table: SpinorTable, entries: Sparse[Place], size: int) -> bool:
    """Whether a product with the element takes fewer multiplications by blades than by entries."""
    blades = [blade for blade, value in table.phi(entries).items() if value]
    return len(blades) * 2 ** len(Span(blades).basis) < len(entries) * size


def _in_algebra(
    domain: Domain, table: SpinorTable, entries: Sparse, size: int, is_quaternionic: bool
) -> tuple[Poly, Sparse]:
    """A complex matrix is taken in the real algebra with I in the coefficients.

    That is its own algebra with the central pseudoscalar written as I, and halves the degree.
    """
    # Elements are held times `weight`, so that integers stay integers and every division is exact.
    weight, copies = len(table.group), 2 if is_quaternionic else 1
    p, unit = (
        {b: v for b, v in table.phi(m).items() if v} for m in (entries, {(i, i, 0): 1 for i in range(size)})
    )
    found = faddeev_leverrier(
        domain,
        lambda element: {blade: value // weight for blade, value in table.product(p, element).items()},
        unit,
        lambda element, step: -copies * element.get(0, 0) // step,
        copies * size,
    )
    return _by_cayley_hamilton(found)


def _with_matrices(domain: Domain, entries: Sparse, size: int, is_quaternionic: bool) -> tuple[Poly, Sparse]:
    copies = 2 if is_quaternionic else 1
    unit = {(i, i, 0): 1 for i in range(size)}
    found = faddeev_leverrier(
        domain,
        lambda matrix: matrix_product(entries, matrix),
        unit,
        lambda matrix, step: -copies * sum(matrix.get(place, 0) for place in unit) // step,
        copies * size,
    )
    return _by_cayley_hamilton(found)


def _with_rational_matrices(domain: Domain, entries: Sparse, size: int) -> tuple[Poly, Sparse]:
    places = [(i, j, 0) for i in range(size) for j in range(size)]
    matrix = fmpq_mat(size, size, [entries.get(place, 0) for place in places])
    identity = fmpq_mat(size, size, [int(i == j) for i, j, _ in places])
    coefficients = matrix.minpoly().coeffs()
    terms = [identity]
    for coefficient in coefficients[-2:0:-1]:
        terms.append(matrix * terms[-1] + identity * coefficient)
    columns = zip(*(term.entries() for term in reversed(terms)), strict=True)
    return domain.in_x(coefficients), dict(zip(places, map(domain.in_x, columns), strict=True))


def _by_cayley_hamilton(found: tuple[Poly, Sparse] | None) -> tuple[Poly, Sparse]:
    if found is None:
        raise AssertionError("a matrix does not satisfy its characteristic polynomial")
    return found
