"""The resolvent of a matrix, and the limit of its exponential or its powers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import cast, overload

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.answers.cases import Piecewise
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError, UndecidedError, UndefinedError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.functions.stability import check_decay
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.blocks import Block, independent_blocks
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.matrix_resolvent import gamma, minimal_polynomial, phi
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.triangular.resolvent import TriangularResolvent, triangular_resolvent
from cliffsym.rings.brackets import Bracket
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import normalized
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import ONE, Factor, Factored, FactorTable
from cliffsym.rings.oracle import is_zero_or_refuse
from cliffsym.rings.signs import is_never_zero
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits

# How many units in the last digit of its entries a float matrix may be off.
_ROUNDING_UNITS = 2


@overload
def resolvent(A: QuaternionMatrix, s: Scalar) -> QuaternionMatrix: ...


@overload
def resolvent(A: MatrixLike, s: Scalar) -> ImmutableMatrix: ...


def resolvent(A: MatrixLike | QuaternionMatrix, s: Scalar) -> Matrix:
    """The matrix (s I - A)**-1, with each entry in lowest terms.

    It is the Laplace transform of e^{At}, so C * resolvent(A, s) * B is a transfer function. Where
    e^{At} decays, resolvent(A, 0) is the area under it.

    Parameters
    ----------
    A : square matrix
    s : symbol, number or expression
        It must be real for a quaternionic matrix.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    CliffsymError
        If A is not square, or s is an eigenvalue.

    Examples
    --------
    >>> from cliffsym import resolvent
    >>> resolvent([[-1, 0], [1, -2]], "s")
    Matrix([
    [          1/(s + 1),         0],
    [1/((s + 1)*(s + 2)), 1/(s + 2)]])
    """
    entries = read_square(A, s)
    point = as_scalar(s, "s", entries.names)
    if entries.is_quaternionic and is_complex(point):
        raise InputError(f"{point} is not real; a quaternionic matrix takes a real s")
    digits = float_digits([*entries.values.values(), point])
    entries, point = entries.changed(exact), exact(point)
    values: Values[Place] = {}
    if point.is_Symbol and not any(value.has(point) for value in entries.values.values()):
        for block in independent_blocks(entries.block):
            values |= _Fractions(block, point).written()
        if digits is not None:
            values = {place: _with_monic_factors(value, point) for place, value in values.items()}
    else:
        refusal = f"{point} is an eigenvalue, where the resolvent has a pole; use a symbol, or another value"
        for block in independent_blocks(_shifted(entries, point).block):
            values |= _Fractions(block, sympy.Dummy()).at_zero(refusal)
    return entries.like(values if digits is None else in_decimals(values, digits))


@overload
def steady_state(
    A: QuaternionMatrix, *, discrete: bool = False, piecewise: bool = False
) -> QuaternionMatrix: ...


@overload
def steady_state(A: MatrixLike, *, discrete: bool = False, piecewise: bool = False) -> ImmutableMatrix: ...


def steady_state(
    A: MatrixLike | QuaternionMatrix, *, discrete: bool = False, piecewise: bool = False
) -> Matrix:
    """The limit of e^{At} as t grows, or of A**k as k grows.

    It is the projection on the eigenvalue 0, or 1 for powers. Where parameters decide whether the limit
    exists, the answer holds wherever it does. As with every default formula, that is short of special
    values: those which put one more eigenvalue on 0, or on 1.

    Parameters
    ----------
    A : square matrix
        If its rows or columns of floats sum to 0, or to 1 for powers, within their rounding, they are
        taken to do so exactly.
    discrete : bool
        Take the limit of the powers.
    piecewise : bool
        Add branches for the special values, such as a rate that is 0.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    CliffsymError
        If the limit provably does not exist, except perhaps at special values. The message names the
        eigenvalue. Also if the rounding of floats decides the answer.

    Examples
    --------
    >>> from sympy import symbols
    >>> from cliffsym import steady_state
    >>> p, q = symbols("p q", positive=True)
    >>> steady_state([[1 - p, p], [q, 1 - q]], discrete=True)
    Matrix([
    [q/(p + q), p/(p + q)],
    [q/(p + q), p/(p + q)]])
    """
    entries = read_square(A)
    digits, rest_point = float_digits(entries.values.values()), S.One if discrete else S.Zero
    given = entries.changed(exact)
    shifted = _shifted(given, rest_point)
    if digits is not None and not entries.is_quaternionic:
        shifted = _without_rounding(shifted, given, sympy.Rational(_ROUNDING_UNITS, 10**digits), rest_point)
    values: Values[Place] = {}
    for block in independent_blocks(shifted.block):
        values |= _Fractions(block, sympy.Symbol("x")).limit(discrete, piecewise)
    return entries.like(values if digits is None else in_decimals(values, digits))


class _Fractions:
    """The entries of (s - block)**-1, each as a polynomial over powers of the factors of the modulus."""

    def __init__(self, block: Block, s: Expr) -> None:
        p = phi(block)
        found = triangular_resolvent(p) or gamma(minimal_polynomial(p), p)
        self._fractions = fractions = partial_fractions(found, None)
        self._domain = domain = fractions.domain
        self._table = FactorTable(domain, s)
        self._top, self._bottom = map(domain.lift, fractions.resolvent.scale)
        self._factors = [self._unscaled(factor, degree(factor)) for factor in fractions.factors]
        self._entries: dict[Place, tuple[Poly, tuple[int, ...]]] = {}
        for place, numerator, counts in _in_lowest_terms(fractions):
            size = sum(n * degree(factor) for n, factor in zip(counts, self._factors, strict=True))
            self._entries[place] = domain.reduce(self._bottom * self._unscaled(numerator, size - 1)), counts

    def at_zero(self, refusal: str) -> Values[Place]:
        domain, counts = self._domain, self._fractions.minimal_counts()
        constants = [factor % domain.x for factor in self._factors]
        for value in (value for value, count in zip(constants, counts, strict=True) if count):
            if is_zero_or_refuse(domain.expression(value)):
                raise UndefinedError(refusal)
        return {
            place: self._table.expression(top % domain.x, self._reciprocal(constants, powers))
            for place, (top, powers) in self._entries.items()
            if top % domain.x
        }

    def written(self) -> Values[Place]:
        return {
            place: self._table.expression(top, self._reciprocal(self._factors, counts))
            for place, (top, counts) in self._entries.items()
        }

    def limit(self, discrete: bool, piecewise: bool) -> Values[Place]:
        """The limit of s times each entry at s = 0, once no eigenvalue is known to rule it out."""
        x, counts = self._domain.x, self._fractions.minimal_counts()
        for factor, count in zip(self._factors, counts, strict=True):
            if not (is_at_rest := (factor % x).is_zero()) and count:
                check_decay(self._table, factor, discrete)
            elif is_at_rest and count > 1:
                raise UndefinedError(
                    f"there is no limit: the eigenvalue {int(discrete)} has a Jordan block of size {count}, "
                    f"so entries grow like a power; use {'powm' if discrete else 'expm'} to see how"
                )
        limits = {}
        for place, (top, powers) in self._entries.items():
            cases = self._limits(top, powers)
            limits[place] = Piecewise(*cases) if piecewise else next(cases)[0]
        return {place: value for place, value in limits.items() if value != 0}

    def _limits(self, top: Poly, counts: tuple[int, ...]) -> Iterator[tuple[Expr, sympy.Basic]]:
        """s top / bottom tends to the ratio of the coefficients at the lowest power that bottom has."""
        domain, table = self._domain, self._table
        bottom = math.prod((f**n for f, n in zip(self._factors, counts, strict=True)), start=domain.one)
        tops, (*lower, leading) = (
            domain.coefficients(top * domain.x),
            domain.coefficients(domain.reduce(bottom)),
        )
        for power, value in enumerate([*lower, leading]):
            if value:
                above = tops[power] if power < len(tops) else domain.zero
                limit = table.expression(above, table.factored(value) ** -1) if above else S.Zero
                if power == len(lower) or is_never_zero(domain, value):
                    yield limit, S.true
                    return
                yield limit, sympy.Ne(table.expression(value), 0)

    def _unscaled(self, poly: Poly, size: int) -> Poly:
        """top**size * poly(s / scale), where the scale is top / bottom."""
        domain = self._domain
        terms = (
            c * self._top ** (size - power) * (self._bottom * domain.x) ** power
            for power, c in enumerate(domain.coefficients(poly))
        )
        return domain.reduce(sum(terms, domain.zero))

    def _reciprocal(self, factors: list[Poly], counts: tuple[int, ...]) -> Factored:
        powers = (self._table.factored(f) ** -n for f, n in zip(factors, counts, strict=True) if n)
        return math.prod(powers, start=ONE)


def _in_lowest_terms(fractions: PartialFractions) -> Iterator[tuple[Place, Poly, tuple[int, ...]]]:
    """Each nonzero entry with its numerator, and the power of each factor under it."""
    found, domain = fractions.resolvent, fractions.domain
    if not isinstance(found, TriangularResolvent):
        yield from ((place, *fractions.cancelled(top)) for place, top in found.numerators.items() if top)
        return

    def top_of(value: Factored) -> Poly:
        powers = (poly_of(factor) ** n for factor, n in value.powers.items() if n > 0)
        return domain.reduce(math.prod(powers, start=domain.one * value.number))

    @cache
    def poly_of(factor: Factor) -> Poly:
        is_folded = isinstance(factor, Bracket) and not factor.is_expanded
        return sum(map(top_of, cast(Bracket, factor).summands), domain.zero) if is_folded else factor.poly

    factors = [Factor(fractions.table, poly) for poly in fractions.factors]
    for place, value in found.fractions(fractions.table, factors).items():
        yield place, top_of(value), tuple(max(0, -value.powers.get(factor, 0)) for factor in factors)


def _with_monic_factors(value: Expr, s: Expr) -> Expr:
    """Cleared of their denominators, decimals would be huge whole numbers."""
    factors = []
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(value)):
        leading = coefficients_of(base, s)[-1].as_content_primitive()[0] if base.is_Add else S.One
        factors += [leading**power, (base / leading) ** power]
    return sympy.Mul(*factors)


def _shifted(entries: Entries, amount: Expr) -> Entries:
    """The matrix minus a multiple of the identity."""
    diagonal = {place: entries.values.get(place, S.Zero) - amount for place in entries.identity}
    return replace(entries, values={p: v for p, v in {**entries.values, **diagonal}.items() if v != 0})


def _without_rounding(shifted: Entries, given: Entries, unit: Expr, rest_point: Expr) -> Entries:
    """Rounding moves the eigenvalue of a chain off its rest point, which would make the limit 0."""
    values, size = dict(shifted.values), shifted.size
    if not all(value.is_number for value in values.values()):
        return shifted
    changes = []
    for axis in (0, 1):
        sums, sizes = [S.Zero] * size, [S.Zero] * size
        for place in values.keys() | given.values.keys():
            sums[place[axis]] += values.get(place, S.Zero)
            sizes[place[axis]] += abs(given.values.get(place, S.Zero))
        if all(abs(total) <= unit * limit for total, limit in zip(sums, sizes, strict=True)):
            changes.append(sums)
    if changes:
        sums = min(changes, key=any)
        values |= {(i, i, 0): values.get((i, i, 0), S.Zero) - sums[i] for i in range(size)}
        return replace(shifted, values=normalized(values))
    for block in independent_blocks(shifted.block):
        try:
            inverted = _Fractions(block, sympy.Dummy()).at_zero("")
        except UndefinedError:
            continue
        # The relative change of the determinant, if each entry is off by its rounding.
        change = sum(abs(v * given.values.get((j, i, 0), S.Zero)) for (i, j, _), v in inverted.items()) * unit
        if change >= 1:
            raise UndecidedError(
                f"an eigenvalue is {rest_point} within the rounding of the floats, which decides the limit; "
                "give the entries as fractions"
            )
    return shifted
