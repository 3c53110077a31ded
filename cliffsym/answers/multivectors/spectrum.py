"""What the spectrum of a multivector gives, on the mapping from blade masks to coefficients."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import chain
from operator import or_

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.answers.answer import Answer, Combined, Form, Remainder
from cliffsym.answers.matrices.matrix_parts import UnlessUniform
from cliffsym.answers.multivectors.exact_roots import root_of_square
from cliffsym.answers.multivectors.over_centre import function_over_centre, with_i_for_centre
from cliffsym.answers.multivectors.recognition import recognised_logarithm, recognised_root
from cliffsym.answers.multivectors.rotors import logarithm_of_exponentials, logarithm_of_rotor
from cliffsym.answers.multivectors.shortcuts import Formula, Shortcut, gathered_product
from cliffsym.answers.multivectors.squares import exponential_by_square
from cliffsym.answers.numerical_inputs import ElementOperator
from cliffsym.answers.self_check import mismatch
from cliffsym.clifford.blades import Span, to_blade
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.orthogonal_basis import orthogonal_basis
from cliffsym.errors import InputError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.eigenspaces import Eigenspaces
from cliffsym.formulas.scalar_functions import LOG, SQRT, Exponential, ScalarFunction
from cliffsym.limits import MAX_MATRIX_SIZE, MAX_TERMS
from cliffsym.reduction.inverse import inverse
from cliffsym.reduction.multivector_resolvent import (
    commuting_parts,
    element_resolvent,
    seems_of_degree_within,
)
from cliffsym.reduction.polynomials import (
    characteristic_polynomial,
    rounded_polynomial,
    written_minimal_polynomial,
)
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import QUICK_BITS, ball, is_nonzero, precision
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.terms import whole
from cliffsym.scalars.user_values import exact, float_digits

_MAX_SUBALGEBRA_DIMENSION = 4096
_MAX_GENERATORS_FOR_WHOLE = 3


class _ProductOfFactors(Combined):
    """The exponentials of commuting parts. Their product is refused if it has too many blades."""

    def values(self, form: Form) -> Values[int]:
        factors = [part.values(form) for part in self.parts]
        if math.prod(map(len, factors)) > MAX_TERMS and 2 ** len(Span(chain(*factors)).basis) > MAX_TERMS:
            raise InputError(
                f"the exponential has more than {MAX_TERMS} blades; "
                "keep it as the product of the exponentials of the element's commuting parts"
            )
        return reduce(self.join, factors)


class MultivectorSpectrum:
    """An element with its floats read as decimals. `digits` is their precision, or None.

    With `over_complex`, a function may have complex coefficients though the element's are real.
    """

    def __init__(self, terms: ValuesView[int], form: BilinearForm, over_complex: bool = False) -> None:
        self._over_complex = over_complex
        self.form, self.digits = form, float_digits(terms.values())
        self.terms = (
            dict(terms) if self.digits is None else {blade: exact(value) for blade, value in terms.items()}
        )

    def resolvent(self) -> Resolvent:
        return element_resolvent(self.terms, self.form)

    def function(self, function: ScalarFunction, digits: int | None = None) -> Answer:
        """f(element). The exponential is a product, with a factor for each commuting summand."""
        digits = digits or max(filter(None, [self.digits, float_digits([function.given])]), default=None)
        function = function if digits is None else function.changed(exact)
        if not isinstance(function, Exponential) or not self.terms:
            return self._of_part(self.terms, function, digits)
        parts = commuting_parts(self.terms, self.form)
        count = sum(part.keys() != {0} for part in parts)
        overlap = self._overlap(parts)
        # Each factor has two modes or more. If the whole has fewer than their product, those would cancel.
        if overlap and count > 1 and seems_of_degree_within(min(2**count - 1, 4), self.terms, self.form):
            return self._general(self.terms, function, digits)
        note = f"The element is a sum of {count} commuting parts, so the exponential is a product."
        factors = [self._of_part(part, function, digits) for part in parts]
        is_long = any(isinstance(factor, Shortcut) for factor in factors)
        join = partial(gathered_product, form=self.form) if is_long else self.form.product
        product = _ProductOfFactors(factors, join, note if count > 1 else None)
        if not overlap or len(Span(self.terms).basis) > _MAX_GENERATORS_FOR_WHOLE:
            return product
        return UnlessUniform(product, partial(self._general, self.terms, function, digits))

    def inverse(self) -> Values[int]:
        refusal = (
            "the multivector is a zero divisor (it has the eigenvalue 0), so it has no inverse; "
            "divide by another"
        )
        terms = inverse(self.resolvent(), refusal)
        _check_inverse(ElementOperator(self.terms, self.form), terms)
        return terms if self.digits is None else in_decimals(terms, self.digits)

    def minimal_polynomial(self, x: Expr, over_centre: bool = False) -> sympy.Poly:
        terms = with_i_for_centre(self.terms, self.form) if over_centre else self.terms
        return rounded_polynomial(
            written_minimal_polynomial(element_resolvent(terms, self.form), x), self.digits
        )

    def characteristic_power(self, x: Expr) -> tuple[sympy.Poly, int]:
        """The characteristic polynomial is this polynomial to this power."""
        resolvent = element_resolvent(self.terms, self.form, characteristic=True)
        polynomial = rounded_polynomial(characteristic_polynomial(resolvent, x), self.digits)
        return polynomial, self.form.representation_size // polynomial.degree()

    def determinant(self) -> Expr:
        polynomial, count = self.characteristic_power(sympy.Dummy())
        return sympy.factor_terms(S.NegativeOne ** polynomial.degree() * polynomial.all_coeffs()[-1]) ** count

    def block_sizes(self, space: Eigenspaces) -> tuple[int, ...]:
        """In the complex matrix of the element; where there is none, on the subalgebra of its blades."""
        used = to_blade(reduce(or_, self.terms, 0))
        span = Span(self.terms if self.form.is_diagonal else (1 << index - 1 for index in used))
        has_matrix = (
            not orthogonal_basis(self.form).is_degenerate and self.form.representation_size <= MAX_MATRIX_SIZE
        )
        size = self.form.representation_size if has_matrix else 2 ** len(span.basis)
        if 2 ** len(span.basis) > _MAX_SUBALGEBRA_DIMENSION:
            raise InputError(
                f"the blades span more than {_MAX_SUBALGEBRA_DIMENSION} dimensions; "
                "decompose gamma(p) instead"
            )
        if space.longest_block == 1 and self.form.is_symmetric:
            return (1,) * whole(size * space.share([0]))
        basis, product = span.elements(), self.form.product
        columns = [product(self.terms, {blade: S.One}) for blade in basis]
        counts = Counter(
            space.block_sizes_in([[column.get(row, S.Zero) for column in columns] for row in basis])
        )
        return tuple(
            length for length, count in counts.items() for _ in range(whole(fmpq(count * size, len(basis))))
        )

    def _of_part(self, terms: ValuesView[int], function: ScalarFunction, digits: int | None) -> Answer:
        general = partial(self._general, terms, function, digits)
        formula = next(filter(None, self._shortcuts(terms, function)), None) if digits is None else None
        if formula is None:
            return general()
        return Shortcut(formula, function, terms, self.form, general)

    def _shortcuts(self, terms: ValuesView[int], function: ScalarFunction) -> Iterator[Formula | None]:
        """The routes that may give a shorter formula than the general one, the most special first."""
        if terms.keys() <= {0}:
            return
        if isinstance(function, Exponential):
            yield exponential_by_square(terms, self.form, function.time)
        elif function.value == LOG.value:
            yield recognised_logarithm(terms, self.form, self._exp)
            yield logarithm_of_exponentials(terms, self.form)
            yield logarithm_of_rotor(terms, self.form)
            yield function_over_centre(terms, self.form, function)
        elif function.value == SQRT.value:
            yield recognised_root(terms, self.form, self._exp)
            given = ElementOperator(terms, self.form).expressions
            if all(value.is_real for value in given) and not all(value.is_number for value in given):
                yield root_of_square(element_resolvent(terms, self.form), given)
            yield function_over_centre(terms, self.form, function)

    def _general(self, terms: ValuesView[int], function: ScalarFunction, digits: int | None) -> Remainder:
        resolvent = element_resolvent(terms, self.form)
        operator = ElementOperator(terms, self.form, resolvent.numerators)
        may_be_complex = self._over_complex or isinstance(function, Exponential)
        is_real = not may_be_complex and not any(map(is_complex, operator.expressions))
        return Remainder(function, resolvent, digits, operator, "a real multivector" if is_real else None)

    def _exp(self, terms: ValuesView[int]) -> Values[int]:
        return MultivectorSpectrum(terms, self.form).function(Exponential(S.One)).values(Form.GENERIC)

    def _overlap(self, parts: Sequence[ValuesView[int]]) -> bool:
        """Whether the product of their exponentials adds terms in one blade."""
        return len(parts) > 1 and (
            not self.form.is_diagonal
            or sum(len(Span(part).basis) for part in parts) > len(Span(self.terms).basis)
        )


def _check_inverse(element: ElementOperator, inverse: ValuesView[int]) -> None:
    """Raise if the product with the element shows to differ from 1, at a sample point."""
    point = Point(0)
    evaluate = partial(ball, known=point)
    with precision(QUICK_BITS):
        product = element.multiplication(evaluate)({b: evaluate(value) for b, value in inverse.items()})
        product[0] = product.get(0, 0) - evaluate(S.One)
        if point.is_consistent and any(map(is_nonzero, product.values())):
            raise mismatch("the inverse", point)
