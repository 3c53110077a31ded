"""f of a matrix of numbers, as balls that enclose its entries.

The exponential is flint's, and a whole power is taken by squaring. Any other f acts on the eigenvalues
between flint's enclosures of the eigenvectors. Where eigenvalues are equal, it is the polynomial that agrees
with f at them (Higham, "Functions of Matrices", 2008, definitions 1.2 and 1.4).

>>> from sympy import S
>>> from cliffsym.formulas.scalar_functions import SQRT
>>> from cliffsym.scalars.balls import precision
>>> with precision(64):
...     NumericalMatrix(2, {(0, 0): S(4), (0, 1): S(1), (1, 1): S(4)}).function(SQRT)[0, 1].contains(0.25)
True
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mat, fmpz_poly
from sympy import Expr, I
from sympy.core.evalf import pure_complex

from cliffsym.caching import cached_property
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction
from cliffsym.scalars.balls import NO_VALUE, ball
from cliffsym.scalars.terms import Term, to_fmpq


class Eigenvalue(NamedTuple):
    """`longest_block` is the size of its largest Jordan block. `rational` is its value, if it is one."""

    value: acb
    longest_block: int = 1
    rational: fmpq | None = None


# A function's Taylor coefficient of some order, at an eigenvalue.
_Taylor = Callable[[int, Eigenvalue], acb]


class NumericalMatrix:
    """A square matrix of exact numbers, by (row, column). Its balls have the precision of the moment."""

    def __init__(self, size: int, entries: Mapping[tuple[int, int], Expr]) -> None:
        self.size, self._entries = size, entries
        self._is_complex = any(value.has(I) for value in entries.values())

    def balls(self) -> acb_mat:
        result = acb_mat(self.size, self.size)
        for place, value in self._entries.items():
            result[place] = ball(value)
        return result

    def function(self, f: ScalarFunction) -> acb_mat | None:
        """None if this precision does not separate the eigenvalues, or f has no value at one."""
        if isinstance(f, Exponential):
            return (self.balls() * ball(f.time)).exp()
        base, exponent = f.value.as_base_exp()
        if base == X and exponent.is_Integer and exponent > 0:
            return _power(self.balls(), int(exponent))
        return self._with_values(partial(_taylor_coefficient, f))

    def projection_on_zero(self) -> acb_mat | None:
        """On the null space, along the other eigenspaces; None if 0 has a Jordan block, or is not decided."""

        def indicator(order: int, eigenvalue: Eigenvalue) -> acb:
            if not eigenvalue.value.contains(0):
                return acb(0)
            return acb(1) if eigenvalue.rational == 0 and not order else NO_VALUE

        return self._with_values(indicator)

    def _with_values(self, taylor: _Taylor) -> acb_mat | None:
        if self._may_be_simple and (found := self._by_eigenvectors(taylor)) is not None:
            return found
        if self._minimal_polynomial is None or self._is_simple:
            return None
        roots = self._minimal_polynomial[0].complex_roots()
        eigenvalues = [self._eigenvalue(root / self._minimal_polynomial[1], count) for root, count in roots]
        polynomial = _interpolating(taylor, eigenvalues)
        return None if polynomial is None else polynomial_of(polynomial, self.balls())

    def _by_eigenvectors(self, taylor: _Taylor) -> acb_mat | None:
        """For distinct eigenvalues. Where those lie close, they are far slower to find as roots."""
        matrix = self.balls()
        values, left, right = matrix.eig(left=True, right=True, nonstop=True)
        if not all(map(acb.is_finite, values)):
            return None
        is_mirrored = all(value.imag.is_zero() for value in matrix.entries()) or self._degree == self.size
        diagonal = acb_mat(self.size, self.size)
        for n, value in enumerate(values):
            # Its conjugate is an eigenvalue too. If that can be no other one, it is real.
            is_real = is_mirrored and not any(
                other.overlaps(value.conjugate()) for other in values if other is not value
            )
            diagonal[n, n] = taylor(0, self._eigenvalue(acb(value.real) if is_real else value, 1))
        result = right * diagonal * left
        for place in self._unreached:
            result[place] = 0
        return result if all(map(acb.is_finite, result.entries())) else None

    def _eigenvalue(self, value: acb, longest_block: int) -> Eigenvalue:
        if self._minimal_polynomial is not None:
            polynomial, denominator = self._minimal_polynomial
            if (whole := (value * denominator).unique_fmpz()) is not None and not polynomial(whole):
                return Eigenvalue(acb(whole) / denominator, longest_block, fmpq(whole, denominator))
        return Eigenvalue(value, longest_block)

    @cached_property
    def _degree(self) -> int | None:
        """How many distinct numbers the eigenvalues and their conjugates are."""
        if self._minimal_polynomial is None:
            return None
        return sum(factor.degree() for factor, _ in self._minimal_polynomial[0].factor_squarefree()[1])

    @property
    def _is_simple(self) -> bool:
        return self._degree == (2 * self.size if self._is_complex else self.size)

    @property
    def _may_be_simple(self) -> bool:
        """And known to be real or not, each of them."""
        return self._is_simple or self._degree in (None, self.size)

    @cached_property
    def _unreached(self) -> list[tuple[int, int]]:
        """The places that no path of nonzero entries leads to, where every function is 0 (by Warshall)."""
        rows = range(self.size)
        reached = [sum(1 << j for j in rows if i == j or (i, j) in self._entries) for i in rows]
        for k in rows:
            reached = [own | reached[k] if own >> k & 1 else own for own in reached]
        return [(i, j) for i in rows for j in rows if not reached[i] >> j & 1]

    @cached_property
    def _minimal_polynomial(self) -> tuple[Any, int] | None:
        """That of the real form times a common denominator, with the latter; None for irrational entries.

        No ball can show that two eigenvalues are equal, or that one lies on a cut. This does, and is cheap.
        """
        size, is_complex = self.size, self._is_complex
        real_form = fmpq_mat(*[2 * size if is_complex else size] * 2)
        for (i, j), value in self._entries.items():
            parts = pure_complex(value, or_real=True)
            if parts is None or not all(part.is_Rational for part in parts):
                return None
            real, imaginary = map(to_fmpq, parts)
            real_form[i, j] = real
            if is_complex:
                real_form[size + i, size + j] = real
                real_form[size + i, j], real_form[i, size + j] = imaginary, -imaginary
        whole, denominator = real_form.numer_denom()
        return fmpz_poly([0, 1]) if whole.is_zero() else whole.minpoly(), int(denominator)


def polynomial_of(polynomial: acb_poly, matrix: acb_mat) -> acb_mat:
    """In about 2 sqrt(degree) products (Paterson and Stockmeyer, SIAM J. Comput. 2, 1973)."""
    coefficients, size = polynomial.coeffs(), matrix.nrows()
    step, powers = math.isqrt(len(coefficients)) + 1, [acb_mat(size, size, 1)]
    for _ in range(step):
        powers.append(powers[-1] * matrix)
    result = acb_mat(size, size)
    for start in reversed(range(0, len(coefficients), step)):
        terms = map(acb_mat.__mul__, powers, coefficients[start : start + step])
        result = sum(terms, result * powers[step])
    return result


def _power(matrix: acb_mat, exponent: int) -> acb_mat:
    result = matrix
    for bit in bin(exponent)[3:]:
        result = result * result * matrix if bit == "1" else result * result
    return result


def _interpolating(taylor: _Taylor, eigenvalues: list[Eigenvalue]) -> acb_poly | None:
    """Hermite's polynomial p, from p / m as the sum of the principal parts of f / m at the roots of m."""
    top, bottom = acb_poly([]), acb_poly([1])
    for eigenvalue in eigenvalues:
        value, count, _ = eigenvalue
        series = [taylor(order, eigenvalue) for order in range(count)]
        if not all(map(acb.is_finite, series)):
            return None
        for other in (other for other in eigenvalues if other is not eigenvalue):
            gap = value - other.value
            for _ in range(other.longest_block):
                # The series in x - value, divided by x - other.
                for order in range(count):
                    series[order] = (series[order] - (series[order - 1] if order else 0)) / gap
        step = acb_poly([-value, 1])
        top, bottom = top * step**count + acb_poly(series)(step) * bottom, bottom * step**count
    return top


def _taylor_coefficient(f: ScalarFunction, order: int, eigenvalue: Eigenvalue) -> acb:
    value = ball(f.taylor(order), {X: eigenvalue.value})
    if value.is_finite() or eigenvalue.rational is None:
        return value
    # The exact value: the limit at a removable singularity, and an error at any other.
    return sum((ball(term.expression()) for term in f.at(order, Term(eigenvalue.rational))), acb(0))
