"""Products of elements whose coefficients are sympy expressions."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import or_

import sympy
from flint import fmpq

from cliffsym.clifford.blades import to_blade
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import BladeFilter, Element
from cliffsym.rings.conversion import Converter, cancelled, common_denominator, expressions, normalized
from cliffsym.rings.domain import Poly
from cliffsym.scalars.components import Coefficient, Values, ValuesView
from cliffsym.scalars.terms import to_fmpq, to_rational


class PolynomialAlgebra:
    """Some elements and the form on their generators, converted to polynomials.

    Each generator is stretched by the denominators in its row and column, which makes `form`
    polynomial. `elements` holds each element in those generators, with its one denominator.
    """

    def __init__(
        self, elements: Sequence[ValuesView[int]], form: BilinearForm, *, relate_functions: bool = True
    ) -> None:
        in_numbers = _in_numbers(form)
        used = reduce(or_, (blade for element in elements for blade in element), 0)
        entries = form.among(used) if in_numbers is None else {}
        values = [*(value for element in elements for value in element.values()), *entries.values()]
        self.converter = Converter(values, relate_functions=relate_functions)
        self.converter.fractions(values)
        self.domain = self.converter.domain
        self._lengths: dict[int, Poly] = {}
        self.form = self._stretched_form(entries, used.bit_length()) if in_numbers is None else in_numbers
        self.elements = [self._converted(element) for element in elements]

    def stretch(self, blade: int) -> Poly:
        """The blade of the stretched generators, over the original one."""
        indices = to_blade(blade) if self._lengths else ()
        return math.prod(
            (self._lengths.get(index, self.domain.one) for index in indices), start=self.domain.one
        )

    def unstretched(self, element: Element) -> Element:
        """The coefficients of the original blades, in normal form."""
        if self._lengths:
            element = {blade: value * self.stretch(blade) for blade, value in element.items()}
        return {blade: self.domain.reduce(value) for blade, value in element.items()}

    def _stretched_form(self, entries: ValuesView[tuple[int, int]], size: int) -> BilinearForm:
        fractions = dict(zip(entries, self.converter.fractions(entries.values()), strict=True))
        for place, (_, bottom) in fractions.items():
            for index in () if bottom.is_one() else place:
                length = self._lengths.get(index, self.domain.one)
                self._lengths[index] = length * (bottom / bottom.gcd(length))
        stretched = {
            (i, j): top * (self.stretch(1 << i - 1) * self.stretch(1 << j - 1) / bottom)
            for (i, j), (top, bottom) in fractions.items()
        }
        return BilinearForm(size, {at: _plain(self.domain.reduce(value)) for at, value in stretched.items()})

    def _converted(self, element: ValuesView[int]) -> tuple[Element, Poly]:
        fractions = self.converter.fractions(element.values())
        if self._lengths:
            pairs = zip(element, fractions, strict=True)
            fractions = [(top, bottom * self.stretch(blade)) for blade, (top, bottom) in pairs]
        tops, bottom = common_denominator(self.domain, fractions)
        return dict(zip(element, tops, strict=True)), bottom


def multiply(
    left: ValuesView[int], right: ValuesView[int], form: BilinearForm, keep: BladeFilter | None = None
) -> Values[int]:
    """The product with its coefficients in normal form, so that the algebra's laws hold under ==."""
    values = [*left.values(), *right.values()]
    in_numbers = _in_numbers(form)
    if in_numbers is not None and all(value.is_Rational for value in values):
        return _in_integers(left, right, in_numbers, keep)
    if any(value.has(sympy.Float) for value in values):
        return tidied(form.product(left, right, keep))
    ring = PolynomialAlgebra([left, right], form, relate_functions=False)
    (first, below), (second, other_below) = ring.elements
    bottom = ring.domain.reduce(below * other_below)
    tops = ring.unstretched(ring.form.product(first, second, keep))
    return expressions(ring.domain, {blade: cancelled(top, bottom) for blade, top in tops.items()})


def tidied(terms: ValuesView[int]) -> Values[int]:
    """The coefficients in the form in which `multiply` gives them."""
    if any(value.has(sympy.Float) for value in terms.values()):
        return {blade: sympy.expand_mul(value) for blade, value in terms.items()}
    return normalized(terms)


@lru_cache(maxsize=64)
def _in_numbers(form: BilinearForm) -> BilinearForm | None:
    """The form in numbers that multiply faster than sympy's, if it is rational."""
    if not all(value.is_Rational for value in form.entries.values()):
        return None
    numbers = {at: value.p if value.q == 1 else to_fmpq(value) for at, value in form.entries.items()}
    return BilinearForm(len(form), numbers)


def _plain(poly: Poly) -> Coefficient:
    """A constant as a number, which multiplies faster."""
    if not poly.is_constant():
        return poly
    number = poly.leading_coefficient() if poly else fmpq(0)
    return int(number.p) if number.q == 1 else number


def _in_integers(
    left: ValuesView[int], right: ValuesView[int], form: BilinearForm, keep: BladeFilter | None
) -> Values[int]:
    factors, denominator = [], 1
    for element in (left, right):
        common = math.lcm(*(value.q for value in element.values()))
        factors.append({blade: value.p * (common // value.q) for blade, value in element.items()})
        denominator *= common
    return {
        blade: sympy.Rational(value, denominator) if type(value) is int else to_rational(value / denominator)
        for blade, value in form.product(factors[0], factors[1], keep).items()
    }
