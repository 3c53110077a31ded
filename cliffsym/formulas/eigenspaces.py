"""The eigenvalues one by one, each with its idempotent, nilpotent and Jordan chains."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.errors import UndecidedError
from cliffsym.expressions.conjugate_pairs import circular_parts, square_root
from cliffsym.expressions.opaque_numbers import OpaqueNumber
from cliffsym.expressions.single_roots import exact_roots, numbered_roots
from cliffsym.formulas.decimals import in_decimals
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.jordan_chains import Chain, Vector, jordan_chains, primitive
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.conjugation import with_explicit_i
from cliffsym.rings.domain import Domain, Poly, degree
from cliffsym.rings.factored import ONE, Factored, FactorTable
from cliffsym.rings.signs import observed_signs
from cliffsym.scalars.components import Values
from cliffsym.scalars.terms import Term, whole

Partner = Callable[[Domain, Vector], Vector]

_COLUMNS_TO_COMPARE = 4


class Eigenspaces:
    """What the roots of one irreducible factor share: formulas in `variable`, which stands for any
    of them.
    """

    def __init__(self, fractions: PartialFractions, index: int, longest_block: int) -> None:
        self.fractions, self.index, self.longest_block = fractions, index, longest_block
        self.factor, self.variable = fractions.factors[index], fractions.variable
        self.scale = fractions.table.term(fractions.scale).expression()

    @property
    def is_polynomial(self) -> bool:
        """Whether the formulas rest on polynomial arithmetic alone."""
        return self.fractions.resolvent.converter.is_polynomial

    @cached_property
    def roots(self) -> list[Expr]:
        """The values of `variable`. The eigenvalues are these times `scale`."""
        if degree(self.factor) > 2:
            polynomial = self.fractions.polynomial(self.index)
            found = numbered_roots(polynomial, self.variable)
            # sympy takes seconds to evaluate a CRootOf that is not real.
            are_real = all(root.is_number and root.is_real for root in found)
            return list(exact_roots(polynomial, self.variable)) if are_real else found
        mean, radius, is_circular = self.mean_and_radius
        return (
            [mean + sign * (sympy.I if is_circular else 1) * radius for sign in (-1, 1)]
            if radius != 0
            else [mean]
        )

    @cached_property
    def mean_and_radius(self) -> tuple[Expr, Expr, bool]:
        """The roots of a quadratic are mean +- radius, with I before the radius if the last is true."""
        table = self.fractions.table
        mean, spread = self.fractions.mean_and_spread(self.index)
        is_circular = bool(spread) and observed_signs(table.domain, spread) == {-1}
        square = table.term(table.factored(-spread if is_circular else spread))
        return (
            table.expression(mean),
            square_root(square).times(Term()).expression() if spread else S.Zero,
            is_circular,
        )

    def eigenvalue(self, root: Expr) -> Expr:
        return self.scale * root

    def at(self, value: Expr, root: Expr) -> Expr:
        result = value.xreplace({self.variable: root})
        return sympy.expand_mul(result) if degree(self.factor) == 2 and result.is_number else result

    def complex_parts(self, value: Expr, root: Expr) -> tuple[Expr, Expr]:
        """The real and the imaginary part at a root, where all parameters are real."""
        unit = sympy.Dummy()
        mean, radius = real_and_imaginary(self, root)
        if degree(self.factor) > 2 and radius != 0 and value.free_symbols == {self.variable}:
            return _opaque_parts(self.at(value, root))
        in_unit = with_explicit_i(value).xreplace({self.variable: mean + unit * radius, sympy.I: unit})
        parts = circular_parts(in_unit, unit, S.Zero, S.One, False)
        if parts is None:
            raise UndecidedError(f"{value} has no real and imaginary part in closed form; substitute numbers")
        return parts

    def standard_roots(self) -> Iterator[tuple[Expr, tuple[Expr, Expr], bool]]:
        """Each root whose eigenvalue a + I b has b >= 0, with (a, b) and whether b is 0."""
        for root in self.roots:
            a, b = self.complex_parts(self.scale * self.variable, root)
            sign = _sign_where_real(b)
            if sign >= 0:
                yield root, (a, b if sign else S.Zero), sign == 0

    @cached_property
    def projections(self) -> tuple[Values, Values]:
        """The components of the idempotent and of the nilpotent."""
        found: tuple[Values, Values] = {}, {}
        for key, numerator in self.fractions.resolvent.numerators.items():
            for residue in self.fractions.residues(numerator, only=self.index):
                if residue.order < 2:
                    found[residue.order][key] = self.fractions.table.expression(
                        residue.numerator, residue.multiplier
                    )
        return found

    def chains(self, size: int, partner: Partner | None = None) -> list[list[list[Expr]]]:
        """The Jordan chains of a matrix's resolvent, each from its eigenvector."""
        fractions = self.fractions
        if self.multiplicity(size) == 1:
            return [[self._written(fractions.table, self._eigenvector(size), ONE)]]
        domain, chains = self._chains(self.scaled_matrix(size), fractions.domain.one, partner)
        table = FactorTable(domain)
        top, bottom = (table.factored(domain.lift(part)) for part in fractions.resolvent.scale)
        scale = top * bottom**-1
        return [
            [self._written(table, v, scale ** (len(chain) - 1 - n)) for n, v in enumerate(chain)]
            for chain in chains
        ]

    def block_sizes(self, size: int) -> tuple[int, ...]:
        """The sizes of a matrix's Jordan blocks, the largest first."""
        count = self.multiplicity(size)
        if self.longest_block == 1 or self.longest_block >= count - 1:
            return (self.longest_block,) + (1,) * (count - self.longest_block)
        return tuple(map(len, self._chains(self.scaled_matrix(size), self.fractions.domain.one)[1]))

    def block_sizes_in(self, representation: Sequence[Sequence[Expr]]) -> tuple[int, ...]:
        """The sizes of the Jordan blocks of a matrix that represents the resolvent's element."""
        resolvent, size = self.fractions.resolvent, len(representation)
        tops, bottom = resolvent.converter.over_one_denominator(
            value for row in representation for value in row
        )
        above, below = map(resolvent.domain.lift, resolvent.scale)
        matrix = [[top * below for top in tops[start : start + size]] for start in range(0, size**2, size)]
        return tuple(map(len, self._chains(matrix, above * bottom)[1]))

    def _chains(
        self, matrix: list[Vector], weight: Poly, partner: Partner | None = None
    ) -> tuple[Domain, list[Chain]]:
        """The chains of matrix - weight * root."""
        domain = self.fractions.domain.copy()
        factor = domain.lift(self.factor)
        root = domain.x - factor if degree(factor) == 1 else domain.adjoin(self.variable, factor)
        root *= domain.lift(weight)
        shifted = [
            [domain.reduce(domain.lift(value) - root * int(i == j)) for j, value in enumerate(row)]
            for i, row in enumerate(matrix)
        ]
        return domain, jordan_chains(
            domain, shifted, self.longest_block, partial(partner, domain) if partner else None
        )

    def scaled_matrix(self, size: int) -> list[Vector]:
        """The matrix B over its scale, read from the resolvent, which is 1 / x + B / x**2 + ..."""
        domain, resolvent = self.fractions.domain, self.fractions.resolvent
        modulus, divisor = domain.lift(resolvent.modulus), domain.lift(resolvent.divisor)

        def entry(i: int, j: int) -> Poly:
            numerator = domain.lift(resolvent.numerators.get((i, j, 0), domain.zero))
            return domain.reduce((numerator * domain.x**2 // modulus) % domain.x) / divisor

        return [[entry(i, j) for j in range(size)] for i in range(size)]

    def multiplicity(self, size: int) -> int:
        return whole(self.share([(i, i, 0) for i in range(size)]))

    def share(self, keys: Sequence[Any]) -> fmpq:
        """The sum of these components of the idempotent, where that is a trace and so a rational number."""
        fractions = self.fractions
        zero = fractions.resolvent.modulus * 0
        trace = sum((fractions.resolvent.numerators.get(key, zero) for key in keys), zero)
        numerator, counts = fractions.cancelled(trace)
        denominator = fractions.domain.one
        for factor, count in zip(fractions.factors, counts, strict=True):
            denominator = fractions.domain.reduce(denominator * factor**count)
        slope = fractions.at_root(
            self.index, denominator.derivative(0) * fractions.domain.lift(fractions.resolvent.divisor)
        )
        return fractions.at_root(self.index, numerator).leading_coefficient() / slope.leading_coefficient()

    def _eigenvector(self, size: int) -> Vector:
        """For a simple eigenvalue, any column of the resolvent's residue that is not zero."""
        fractions, zero = self.fractions, self.fractions.domain.zero
        columns = (
            [
                fractions.at_root(
                    self.index, fractions.domain.lift(fractions.resolvent.numerators.get((i, j, 0), zero))
                )
                for i in range(size)
            ]
            for j in reversed(range(size))
        )
        nonzero = (primitive([column])[0] for column in columns if any(column))
        return min(islice(nonzero, _COLUMNS_TO_COMPARE), key=lambda column: sum(map(len, column)))

    @staticmethod
    def _written(table: FactorTable, vector: Vector, multiplier: Factored) -> list[Expr]:
        return [table.expression(value, multiplier) for value in vector]


def eigenspaces(resolvent: Resolvent) -> Iterator[Eigenspaces]:
    fractions = partial_fractions(resolvent, "fully")
    return (
        Eigenspaces(fractions, index, count)
        for index, count in enumerate(fractions.minimal_counts())
        if count
    )


def real_and_imaginary(space: Eigenspaces, root: Expr) -> tuple[Expr, Expr]:
    """The two parts of a root, where all parameters are real."""
    if degree(space.factor) > 2:
        if not root.is_number:
            raise UndecidedError(
                f"which roots of {root.given[0]} are real depends on the parameters; substitute numbers"
            )
        return (root, S.Zero) if root.is_real else _opaque_parts(root)
    unit = sympy.Dummy()
    parts = circular_parts(with_explicit_i(root).xreplace({sympy.I: unit}), unit, S.Zero, S.One, False)
    if parts is None and not root.is_number:
        raise UndecidedError(
            f"the eigenvalue {space.eigenvalue(root)} has no real and imaginary part in closed form; "
            "substitute numbers"
        )
    return parts or root.as_real_imag()


def imaginary_sign(space: Eigenspaces, root: Expr) -> int:
    """0 for a real root, and opposite signs for the two of a conjugate pair."""
    if degree(space.factor) > 2:
        return _sign_where_real(real_and_imaginary(space, root)[1])
    return (1 if root == space.roots[1] else -1) if space.mean_and_radius[2] else 0


def _opaque_parts(number: Expr) -> tuple[Expr, Expr]:
    return OpaqueNumber(number, "re"), OpaqueNumber(number, "im")


def _sign_where_real(value: Expr) -> int:
    if value.is_number:
        return int(sympy.sign(in_decimals({0: value}, 15)[0]))
    value = value.xreplace(
        {
            symbol: sympy.Dummy(real=True, nonzero=True)
            for symbol in value.free_symbols
            if not symbol.is_nonzero
        }
    )
    if not (value.is_nonnegative or value.is_nonpositive):
        raise UndecidedError(
            "the sign of an eigenvalue's imaginary part depends on the parameters; declare them positive"
        )
    return 1 if value.is_nonnegative else -1
