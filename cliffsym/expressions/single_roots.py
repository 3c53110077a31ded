"""One root of a polynomial, exactly and numerically."""

from __future__ import annotations

from functools import lru_cache
from types import ModuleType
from typing import Any

import flint
import sympy
from flint import acb
from sympy import Expr, S

from cliffsym.errors import CliffsymError
from cliffsym.rings.conversion import Converter
from cliffsym.rings.factoring import common_factor
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.runtime import roots as runtime
from cliffsym.scalars.balls import NO_VALUE, WORKING_BITS, approximate, ball, precision, roots
from cliffsym.scalars.terms import to_fmpq
from cliffsym.scalars.user_values import exact
from cliffsym.sympy_internals.binders import Binder, also_from_args


class Root(Binder):
    """One root of a polynomial whose coefficients may hold parameters.

    `Root(m, r, k)` is root number k of m. Once the coefficients are numbers, the roots count from 0 by
    real part and then by imaginary part. It can be differentiated, and evaluated to any precision.

    Parameters
    ----------
    polynomial : Expr
        A polynomial in the variable.
    variable : Symbol
        The variable, which is bound.
    index : int
        From 0 to one less than the degree.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import Root
    >>> r, a = sympy.symbols("r a")
    >>> Root(r**3 - a*r - 1, r, 2).subs(a, 1).evalf(10)
    1.324717957
    """

    __module__ = "cliffsym"

    is_complex = True

    @also_from_args
    def __new__(cls, polynomial: Expr, variable: Expr, index: int) -> Any:
        root = Expr.__new__(cls, polynomial, variable, sympy.Integer(index))
        # Beside a multiple root, only an exact value shows that a gap in a denominator is 0.
        for value in _rational_multiple_roots(polynomial, variable):
            with precision(WORKING_BITS):
                if root._enclosure()[0].overlaps(ball(value)):
                    return value
        return root

    @property
    def bound(self) -> tuple[Expr, ...]:
        return (self.given[1],)

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return self if old.is_Number else super()._eval_subs(old, new)

    def _eval_is_extended_real(self) -> bool | None:
        value = self.evalf(30) if self.is_number else S.NaN
        return None if value is S.NaN else bool(value.is_real)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return velocity(self.given[0], self.given[1], symbol).xreplace({self.given[1]: self})

    def _eval_evalf(self, prec: int) -> Expr | None:
        return approximate(lambda: ball(self), prec) if self.is_number else None

    def own_ball(self, known: dict[Expr, acb]) -> acb | None:
        if not self.is_number:
            return None
        value, count = self._enclosure()
        return value if count == 1 else NO_VALUE

    def _enclosure(self) -> tuple[acb, int]:
        """The root and its multiplicity."""
        found = numerical_roots(self.given[0], self.given[1], flint.ctx.prec)
        if found is None:
            return NO_VALUE, 0
        ranks = [
            sum(
                other.real < z.real or (other.real.overlaps(z.real) and other.imag < z.imag)
                for other in found
            )
            for z in found
        ]
        root = found[sorted(range(len(found)), key=ranks.__getitem__)[int(self.given[2])]]
        return root, sum(other is root for other in found)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\operatorname{{root}}_{{{self.given[2]}}}\left({printer._print(self.given[0])}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _numpycode(self, printer: Any) -> str:
        return runtime_call(printer, "numpy_root", self.given[0], self.given[1], str(self.given[2]))

    def _mpmathcode(self, printer: Any) -> str:
        return runtime_call(printer, "mpmath_root", self.given[0], self.given[1], str(self.given[2]))


@lru_cache(maxsize=64)
def _rational_multiple_roots(polynomial: Expr, variable: Expr) -> list[Expr]:
    if polynomial.free_symbols != {variable}:
        return []
    coefficients = coefficients_of(polynomial, variable)
    if not all(c.is_Rational or c.is_Float for c in coefficients):
        return []
    exact: Any = flint.fmpq_poly([to_fmpq(sympy.Rational(c)) for c in coefficients])
    return [sympy.Rational(int(root.p), int(root.q)) for root, count in exact.roots() if count > 1]


def numbered_roots(polynomial: Expr, variable: Expr) -> list[Expr]:
    size = len(coefficients_of(polynomial, variable)) - 1
    return [Root(polynomial, variable, index) for index in range(size)]


def runtime_call(
    printer: Any, helper: str, polynomial: Expr, variable: Expr, argument: str, module: ModuleType = runtime
) -> str:
    coefficients = ", ".join(map(printer._print, reversed(coefficients_of(polynomial, variable))))
    return f"{printer._module_format(f'{module.__name__}.{helper}')}([{coefficients}], {argument})"


@lru_cache(maxsize=64)
def numerical_roots(polynomial: Expr, variable: Expr, bits: int) -> list[acb] | None:
    """Roots that are real by a proof are exactly real, since a ball across a cut has no single value."""
    coefficients = coefficients_of(polynomial, variable)
    found = roots(coefficients)
    if found is None or not any(z.imag.contains(0) and not z.imag.is_zero() for z in found):
        return found
    shared = _factor_with_real_roots(tuple(coefficients))
    for real in (z for z in (len(shared) > 1 and roots(shared)) or () if z.imag.is_zero()):
        if len(places := [place for place, z in enumerate(found) if z.overlaps(real)]) == 1:
            found[places[0]] = real
    return found


@lru_cache(maxsize=64)
def _factor_with_real_roots(coefficients: tuple[Expr, ...]) -> list[Expr]:
    """The coefficients of the common factor of a polynomial's real part and its imaginary part."""
    parts = [part for c in coefficients for part in exact(c / coefficients[-1]).as_real_imag()]
    try:
        converter = Converter(parts)
        polys, _ = converter.over_one_denominator(parts)
        domain = converter.domain
        real, imaginary = (
            sum((c * domain.x**n for n, c in enumerate(polys[side::2])), domain.zero) for side in (0, 1)
        )
        shared = real if imaginary.is_zero() else common_factor(domain, real, imaginary)
    except CliffsymError:
        return []
    return [*map(domain.expression, domain.coefficients(shared))]


@lru_cache(maxsize=64)
def splits(polynomial: Expr, variable: Expr) -> bool:
    """Whether the polynomial is a product of two that hold the variable."""
    converter = Converter([polynomial, variable], relate_functions=False)
    top, _ = converter.fraction(polynomial)
    place = converter.domain.places[variable]
    return sum(power for factor, power in top.factor()[1] if factor.degrees()[place]) > 1


def velocity(polynomial: Expr, variable: Expr, symbol: Expr) -> Expr:
    """How a root moves with a parameter."""
    return -polynomial.diff(symbol) / polynomial.diff(variable) if polynomial.has(symbol) else S.Zero


@lru_cache(maxsize=64)
def exact_roots(polynomial: Expr, variable: Expr, radicals: bool = False) -> tuple[Expr, ...]:
    coefficients = coefficients_of(polynomial, variable)
    size = len(coefficients) - 1
    if radicals or size < 3:
        found = sympy.roots(sympy.Poly(polynomial, variable), multiple=True)
        if len(found) == size:
            return tuple(found)
    if all(c.is_Rational for c in coefficients):
        plain = sympy.Poly(coefficients[::-1], sympy.Symbol("x"))
        return tuple(sympy.rootof(plain, index, radicals=False) for index in range(size))
    return tuple(numbered_roots(polynomial, variable))
