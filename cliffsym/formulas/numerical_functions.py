"""f of a matrix of numbers, as balls that enclose its entries.

The exponential is flint's, and a whole power is taken by squaring. Any other f is the polynomial that
agrees with it at the eigenvalues (Higham, "Functions of Matrices", 2008, definition 1.4).

>>> from sympy import S
>>> from cliffsym.formulas.scalar_functions import SQRT
>>> from cliffsym.scalars.balls import precision
>>> with precision(64):
...     NumericalMatrix(2, {(0, 0): S(4), (0, 1): S(1), (1, 1): S(4)}).function(SQRT)[0, 1].contains(0.25)
True
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, fmpq, fmpq_mat, fmpz_poly
from sympy import Expr, I
from sympy.core.evalf import pure_complex

from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction
from cliffsym.scalars.balls import ball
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
        if (eigenvalues := self.eigenvalues()) is None:
            return None
        return self._with_values(partial(_taylor_coefficient, f), eigenvalues)

    def projection_on_zero(self) -> acb_mat | None:
        """On the null space, along the other eigenspaces; None if 0 has a Jordan block, or is not decided."""
        eigenvalues = self.eigenvalues()
        if eigenvalues is None or any(
            value.contains(0) and (rational is None or count > 1) for value, count, rational in eigenvalues
        ):
            return None
        return self._with_values(lambda _, eigenvalue: acb(int(eigenvalue.rational == 0)), eigenvalues)

    def _with_values(self, taylor: _Taylor, eigenvalues: list[Eigenvalue]) -> acb_mat | None:
        polynomial = _interpolating(taylor, eigenvalues)
        return None if polynomial is None else polynomial_of(polynomial, self.balls())

    def eigenvalues(self) -> list[Eigenvalue] | None:
        """Each once. Those of a complex matrix may come with their conjugates."""
        if self._minimal_polynomial is None:
            found = self.balls().eig(nonstop=True)
            return [Eigenvalue(value) for value in found] if all(map(acb.is_finite, found)) else None
        polynomial, denominator = self._minimal_polynomial
        eigenvalues = []
        for root, count in polynomial.complex_roots():
            whole = root.unique_fmpz()
            rational = None if whole is None or polynomial(whole) else fmpq(whole, denominator)
            eigenvalues.append(
                Eigenvalue((root if rational is None else acb(whole)) / denominator, count, rational)
            )
        return eigenvalues

    @cached_property
    def _minimal_polynomial(self) -> tuple[Any, int] | None:
        """That of the real form times a common denominator, with the latter; None for irrational entries.

        No ball can show that two eigenvalues are equal, or that one lies on a cut. This does, and is cheap.
        """
        size, is_complex = self.size, any(value.has(I) for value in self._entries.values())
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
