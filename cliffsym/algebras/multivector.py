"""An element of a Clifford algebra. The class is the public face; the work is in the modules beside it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.algebras import bivectors, operations, versors
from cliffsym.algebras.algebra_protocol import AlgebraT
from cliffsym.algebras.series_error import series_error
from cliffsym.answers.answer import Form
from cliffsym.answers.multivectors.spectrum import MultivectorSpectrum
from cliffsym.clifford.blades import to_blade, to_mask
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.orthogonal_basis import orthogonal_basis
from cliffsym.clifford.rules import Word
from cliffsym.clifford.symbolic import multiply
from cliffsym.errors import InputError, UndefinedError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.scalar_functions import (
    LOG,
    SQRT,
    Exponential,
    ScalarFunction,
    as_function,
    power_function,
)
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.reduction.polynomials import check_variable, truncated_exponential
from cliffsym.rings.oracle import all_zero
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.user_values import (
    Scalar,
    as_scalar,
    exact,
    float_digits,
    is_literal_zero,
    is_scalar,
    names_in,
)
from cliffsym.scalars.whole_powers import whole_power

Operand: TypeAlias = "Multivector[Any] | Scalar"
Operation: TypeAlias = Callable[[ValuesView[int], ValuesView[int], BilinearForm], Values[int]]


class _NotAnExpression(InputError, AttributeError):
    """A sympy function took a multivector for an expression."""


class Multivector(Generic[AlgebraT]):
    """An immutable mapping from sorted index tuples to sympy expressions, made by an `Algebra`.

    Each tuple stands for the outer product of those generators.

    =========  =====================================================================================
    `a * b`    the geometric product; `a / b` is `a * b.inverse()`, and `a ** k` takes any exponent
    `a ^ b`    the outer product
    `a | b`    Hestenes' inner product: grade abs(r - s) of a product of grades r and s; 0 with a scalar
    `a & b`    the regressive product. It uses no metric, and the pseudoscalar is its unit
    `~a`       the reversion
    `a == b`   compares the coefficients as written; `equals` also sees through identities
    =========  =====================================================================================

    In Python `^`, `|` and `&` bind more loosely than `+`, so put them in brackets.

    Examples
    --------
    >>> from cliffsym import Algebra
    >>> e1, e2, e3 = Algebra(3).vectors
    >>> (e1 + e2) * e2, (e1 + e2) ^ e2, (e1 + e2) | e2
    (1 + e12, e12, 1)
    >>> (e1 ^ e2) & (e2 ^ e3)
    e2
    """

    __module__ = "cliffsym"
    __slots__ = ("_algebra", "_terms")
    _op_priority = 20.0
    # sympy.simplify, expand and N then take an element as it is, and sympy's operators still defer to ours.
    __sympy__ = False

    _algebra: AlgebraT
    _terms: dict[Word, Expr]

    def __new__(cls, algebra: AlgebraT, terms: Mapping[Any, Scalar] | Operand) -> Multivector[AlgebraT]:
        return algebra.multivector(terms)

    @classmethod
    def _of(cls, algebra: AlgebraT, terms: Mapping[Word, Expr]) -> Multivector[AlgebraT]:
        element = object.__new__(cls)
        kept = (pair for pair in terms.items() if not is_literal_zero(pair[1]))
        element._algebra, element._terms = (
            algebra,
            dict(sorted(kept, key=lambda pair: (len(pair[0]), pair[0]))),
        )
        return element

    @classmethod
    def _of_masks(cls, algebra: AlgebraT, terms: ValuesView[int]) -> Multivector[AlgebraT]:
        return cls._of(algebra, {to_blade(mask): value for mask, value in terms.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return Multivector, (self._algebra, self._terms)

    @property
    def algebra(self) -> AlgebraT:
        """The `Algebra` that the element belongs to."""
        return self._algebra

    @property
    def terms(self) -> Mapping[Word, Expr]:
        """The nonzero coefficients, by grade and then by index.

        >>> from cliffsym import Algebra
        >>> dict(Algebra(2).parse("3 + a*e12").terms)
        {(): 3, (1, 2): a}
        """
        return MappingProxyType(self._terms)

    @property
    def scalar_part(self) -> Expr:
        """The coefficient of grade 0, as a sympy expression."""
        return self._terms.get((), S.Zero)

    @property
    def grades(self) -> list[int]:
        """The grades that have a term, in rising order."""
        return sorted(set(map(len, self._terms)))

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        """The symbols in the coefficients."""
        return set().union(*(value.free_symbols for value in self._terms.values()))

    def grade(self, k: int) -> Multivector[AlgebraT]:
        """The part of grade k.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("3 + e1 + 2*e12").grade(2)
        2*e12
        """
        return self._of(
            self._algebra, {blade: value for blade, value in self._terms.items() if len(blade) == k}
        )

    # Comparison

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Multivector):
            return self._terms == other._terms and (self._algebra == other._algebra or not any(self._terms))
        return is_scalar(other) and not any(self._terms) and bool(self.scalar_part == other)

    def __hash__(self) -> int:
        return hash(frozenset(self._terms.items())) if any(self._terms) else hash(self.scalar_part)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def equals(self, other: Operand) -> bool | None:
        """Whether the two are equal for all values of the symbols.

        Returns
        -------
        bool or None
            True by a proof, False by a point at which they differ, and None if neither is found.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> p = Algebra(2).parse("(sin(a)**2 + cos(a)**2)*e1")
        >>> p.equals("e1"), p.equals("e2")
        (True, False)
        """
        return all_zero((self - self._algebra.multivector(other))._terms.values())

    def is_blade(self) -> bool | None:
        """Whether the element is a scalar or an outer product of vectors, for all values of its symbols.

        The metric plays no part, so null blades count. The result is None where `equals` would be.
        Floats may be off in their last three digits, and beside symbols they may leave it None.

        >>> from cliffsym import Algebra
        >>> Algebra(4).parse("e12 + e13").is_blade(), Algebra(4).parse("e12 + e34").is_blade()
        (True, False)
        """
        return versors.is_blade(self._masked(), self._form)

    def is_versor(self) -> bool | None:
        """Whether p is even or odd, p * ~p is a nonzero scalar, and p * v * ~p is a vector for each vector v.

        If the form is not degenerate, that makes p a product of invertible vectors and a scalar. The
        result is None where `equals` would be. Floats are treated as in `is_blade`.

        >>> from cliffsym import Algebra
        >>> Algebra(3).parse("1 + 2*e12").is_versor(), Algebra(3).parse("1 + 2*e1").is_versor()
        (True, False)
        """
        return versors.is_versor(self._masked(), self._form)

    # Sums and products

    def __neg__(self) -> Multivector[AlgebraT]:
        return self._of(self._algebra, {blade: -value for blade, value in self._terms.items()})

    def __pos__(self) -> Multivector[AlgebraT]:
        return self

    def __add__(self, other: Operand) -> Multivector[AlgebraT]:
        if not _is_operand(other):
            return NotImplemented
        terms = dict(self._terms)
        for blade, value in self._algebra.multivector(other)._terms.items():
            terms[blade] = terms[blade] + value if blade in terms else value
        return self._of(self._algebra, terms)

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Multivector[AlgebraT]:
        return self + -self._algebra.multivector(other) if _is_operand(other) else NotImplemented

    def __rsub__(self, other: Scalar) -> Multivector[AlgebraT]:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> Multivector[AlgebraT]:
        if is_scalar(other):
            factor = as_scalar(other, "the factor")
            return self.applyfunc(lambda value: value * factor)
        return self._with(other, multiply) if isinstance(other, Multivector) else NotImplemented

    def __rmul__(self, other: Scalar) -> Multivector[AlgebraT]:
        return self * other if is_scalar(other) else NotImplemented

    def __truediv__(self, other: Operand) -> Multivector[AlgebraT]:
        if not _is_operand(other):
            return NotImplemented
        reciprocal = self._algebra.multivector(other).inverse()
        return self * (1 / as_scalar(other) if is_scalar(other) else reciprocal)

    def __rtruediv__(self, other: Scalar) -> Multivector[AlgebraT]:
        return self.inverse() * other if is_scalar(other) else NotImplemented

    def __xor__(self, other: Operand) -> Multivector[AlgebraT]:
        return self._with(other, operations.outer) if _is_operand(other) else NotImplemented

    def __or__(self, other: Operand) -> Multivector[AlgebraT]:
        return self._with(other, operations.inner) if _is_operand(other) else NotImplemented

    def __and__(self, other: Operand) -> Multivector[AlgebraT]:
        return self._with(other, operations.regressive) if _is_operand(other) else NotImplemented

    # The other operand is a scalar then, and its side makes no difference.
    __rxor__, __ror__, __rand__ = __rmul__, __or__, __and__

    def __pow__(self, exponent: Scalar) -> Multivector[AlgebraT]:
        if not is_scalar(exponent):
            return NotImplemented
        power = as_scalar(exponent, "the exponent")
        if not power.is_Integer:
            return self._apply(power_function(power))
        base = (self.inverse() if power < 0 else self)._masked()
        return self._like(whole_power(base, abs(int(power)), {0: S.One}, partial(multiply, form=self._form)))

    def left_contraction(self, other: Operand) -> Multivector[AlgebraT]:
        """The part of the product whose grade is the right grade minus the left.

        >>> from cliffsym import Algebra
        >>> Algebra(2).e(1).left_contraction("e12")
        e2
        """
        return self._with(other, operations.left_contraction)

    def right_contraction(self, other: Operand) -> Multivector[AlgebraT]:
        """The part of the product whose grade is the left grade minus the right.

        >>> from cliffsym import Algebra
        >>> Algebra(2).e(1, 2).right_contraction("e2")
        e1
        """
        return self._with(other, operations.right_contraction)

    def scalar_product(self, other: Operand) -> Expr:
        """The scalar part of the product, as a sympy expression. Neither factor is reversed.

        >>> from cliffsym import Algebra
        >>> Algebra(2).e(1, 2).scalar_product("3 + e12")
        -1
        """
        return self._with(other, operations.scalar_product).scalar_part

    def commutator(self, other: Operand) -> Multivector[AlgebraT]:
        """(a*b - b*a) / 2.

        >>> from cliffsym import Algebra
        >>> Algebra(3).e(1, 2).commutator("e23")
        e13
        """
        return self._with(other, operations.commutator)

    # Involutions, duals and norms

    def reverse(self) -> Multivector[AlgebraT]:
        """~p: each product of vectors in the opposite order. A form that is not symmetric mixes grades.

        >>> from cliffsym import Algebra
        >>> ~Algebra(2).parse("1 + e1 + e12"), ~Algebra(metric=[[1, 2], [5, 1]]).parse("e12")
        (1 + e1 - e12, 3 - e12)
        """
        return self._like(operations.reverse(self._masked(), self._form))

    __invert__ = reverse

    def grade_involution(self) -> Multivector[AlgebraT]:
        """The element with its odd grades negated.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("1 + e1 + e12").grade_involution()
        1 - e1 + e12
        """
        return self._like(operations.grade_involution(self._masked()))

    def clifford_conjugate(self) -> Multivector[AlgebraT]:
        """The reversion of the grade involution.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("1 + e1 + e12").clifford_conjugate()
        1 - e1 - e12
        """
        return self.reverse().grade_involution()

    def dual(self) -> Multivector[AlgebraT]:
        """p / pseudoscalar. In a degenerate algebra, the right complement: b ^ b.dual() is the pseudoscalar.

        >>> from cliffsym import Algebra
        >>> Algebra(3).e(1).dual(), Algebra(2, 0, 1).e(1).dual()
        (-e23, e23)
        """
        if orthogonal_basis(self._form).is_degenerate:
            return self._like(operations.right_complement(self._masked(), self._form))
        return self / self._algebra.pseudoscalar

    def undual(self) -> Multivector[AlgebraT]:
        """The inverse of `dual`: p * pseudoscalar, or in a degenerate algebra the left complement.

        >>> from cliffsym import Algebra
        >>> Algebra(3).e(1).dual().undual()
        e1
        """
        if orthogonal_basis(self._form).is_degenerate:
            return self._like(operations.left_complement(self._masked(), self._form))
        return self * self._algebra.pseudoscalar

    def norm(self) -> Expr:
        """The square root of the absolute value of the scalar part of p * ~p. Parameters count as real.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("a*e1 + b*e2").norm(), Algebra(1, 1).parse("a*e1 + b*e2").norm()
        (sqrt(a**2 + b**2), sqrt(Abs(a**2 - b**2)))
        """
        return operations.norm(self._masked(), self._form)

    def normalized(self) -> Multivector[AlgebraT]:
        """p / p.norm(). It is an error if the norm is 0.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("3 + 4*e12").normalized()
        3/5 + 4*e12/5
        """
        norm = self.norm()
        if all_zero([norm]):
            raise UndefinedError("the multivector has the norm 0; divide it by a weight of your choice")
        return self * (1 / norm)

    def split(self) -> list[Multivector[AlgebraT]]:
        """A bivector as a sum of simple bivectors that commute with one another, exactly.

        Returns
        -------
        list of Multivector
            The nonzero parts. Where some have equal squares there are many splits, and this is one.
            With symbols, it holds wherever its denominators are not 0.

        Raises
        ------
        CliffsymError
            If the element is no bivector, or has no such split with real coefficients.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(4).parse("e12 + e13 + 3*e24 - 3*e34").split()
        [e12 + e13, 3*e24 - 3*e34]
        """
        return [self._like(part) for part in bivectors.split(self._masked(), self._form)]

    # Coefficients

    def applyfunc(self, function: Callable[[Expr], Any]) -> Multivector[AlgebraT]:
        """The function applied to each nonzero coefficient.

        >>> import sympy
        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("(a**2 - 1)*e1").applyfunc(sympy.factor)
        (a - 1)*(a + 1)*e1
        """
        return self._of(
            self._algebra,
            {blade: sympy.sympify(function(value), strict=True) for blade, value in self._terms.items()},
        )

    def subs(self, *arguments: Any, **options: Any) -> Multivector[AlgebraT]:
        """sympy's `subs` on the coefficients, and on the metric if it holds the symbol.

        >>> from cliffsym import Algebra
        >>> Algebra(metric=["g"]).parse("g*e1").subs({"g": -1}).algebra
        Algebra(0, 1)
        """
        if len(arguments) == 1 and isinstance(arguments[0], Iterator):
            arguments = (list(arguments[0]),)
        algebra = self._algebra._changed(lambda v: v.subs(*arguments, **options) if v.free_symbols else v)
        return self._of(
            algebra, {blade: value.subs(*arguments, **options) for blade, value in self._terms.items()}
        )

    def diff(self, *symbols: Any) -> Multivector[AlgebraT]:
        """The derivative of each coefficient. The blades count as constant.

        They do so even where the metric holds the variable. The product then varies too, so Leibniz's
        rule holds for `^` but not for `*`: this is no covariant derivative.

        >>> from cliffsym import Algebra
        >>> e1 = Algebra(metric=["r**2"]).e(1)
        >>> e1.diff("r"), (e1 * e1).diff("r")
        (0, 2*r)
        """
        return self.applyfunc(lambda value: value.diff(*symbols))

    def integrate(self, *limits: Any) -> Multivector[AlgebraT]:
        """`sympy.integrate` on each coefficient. The blades count as constant, as in `diff`."""
        return self.applyfunc(lambda value: sympy.integrate(value, *limits))

    def expand(self, **hints: Any) -> Multivector[AlgebraT]:
        """sympy's `expand` on each coefficient."""
        return self.applyfunc(lambda value: value.expand(**hints))

    def simplify(self, **options: Any) -> Multivector[AlgebraT]:
        """`sympy.simplify` on each coefficient. `sympy.simplify(p)` does the same."""
        return self.applyfunc(lambda value: sympy.simplify(value, **options))

    def evalf(self, n: int = 15, **options: Any) -> Multivector[AlgebraT]:
        """Each coefficient to n digits."""
        return self.applyfunc(lambda value: value.evalf(n, **options))

    _eval_simplify = simplify

    def _eval_trigsimp(self, **options: Any) -> Multivector[AlgebraT]:
        return self.applyfunc(lambda value: sympy.trigsimp(value, **options))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # The first thing that sympy's functions ask of an argument. They offer other types no hook.
            if name == "is_Number":
                raise _NotAnExpression(
                    "sympy's functions don't take a multivector; write p.exp(), or p.apply(sympy.sin)"
                )
            return object.__getattribute__(self, name)

    # Functions

    def exp(self, t: Scalar = 1, *, piecewise: bool = False, uniform: bool = False) -> Multivector[AlgebraT]:
        """The exponential e^{p t}, in closed form.

        Parameters
        ----------
        t : scalar
            The time, or any other factor.
        piecewise : bool
            Add a branch for each special value of the parameters.
        uniform : bool
            Give the form that divides by no gap between eigenvalues, and so needs no branches.

        Returns
        -------
        Multivector
            By default, a formula that holds under `explain(p, t).conditions`. Floats in, floats out.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(3).parse("e12").exp("t")
        cos(t) + sin(t)*e12
        """
        time = as_scalar(t, "the time", names_in(self._expressions))
        return self._apply(Exponential(time), Form.chosen(piecewise, uniform))

    def log(self, *, piecewise: bool = False, uniform: bool = False) -> Multivector[AlgebraT]:
        """The principal logarithm: the one whose eigenvalues have imaginary parts in (-pi, pi].

        Parameters
        ----------
        piecewise : bool
            Add a branch for each special value of the parameters.
        uniform : bool
            Give the form that divides by no gap between eigenvalues, and so needs no branches.

        Returns
        -------
        Multivector
            Angles are written with atan2 where the symbols are declared real, and for a unit rotor.

        Raises
        ------
        CliffsymError
            If an eigenvalue is 0, or is negative while the coefficients are real.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("1 + e12").log()
        log(2)/2 + pi*e12/4
        """
        return self._apply(LOG, Form.chosen(piecewise, uniform))

    def sqrt(self, *, piecewise: bool = False, uniform: bool = False) -> Multivector[AlgebraT]:
        """The principal square root: the one whose eigenvalues lie in the right half-plane.

        Parameters
        ----------
        piecewise : bool
            Add a branch for each special value of the parameters.
        uniform : bool
            Give the form that divides by no gap between eigenvalues, and so needs no branches.

        Raises
        ------
        CliffsymError
            If the eigenvalue 0 has a Jordan block, or one is negative while the coefficients are real.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("3 + 4*e12").sqrt()
        2 + e12
        """
        return self._apply(SQRT, Form.chosen(piecewise, uniform))

    def apply(
        self, f: Callable[[Expr], Any], *, piecewise: bool = False, uniform: bool = False
    ) -> Multivector[AlgebraT]:
        """f(p), defined by the values and derivatives of f at the eigenvalues.

        Parameters
        ----------
        f : callable
            An analytic sympy function, or any callable on one sympy expression.
        piecewise : bool
            Add a branch for each special value of the parameters.
        uniform : bool
            Give the form that divides by no gap between eigenvalues, and so needs no branches.

        Raises
        ------
        CliffsymError
            If f is not analytic at an eigenvalue, or is not real there while the coefficients are.

        Examples
        --------
        >>> import sympy
        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("a*e1").apply(sympy.sin)
        sin(a)*e1
        """
        return self._apply(as_function(f), Form.chosen(piecewise, uniform))

    def inverse(self) -> Multivector[AlgebraT]:
        """The q with p * q = q * p = 1. It is an error if p is a zero divisor.

        >>> from cliffsym import Algebra
        >>> Algebra(3).parse("2 + e1 + e23").inverse()
        2/5 - e1/10 - 3*e23/10 + e123/5
        """
        return self._like(self._spectrum().inverse())

    def minpoly(self, x: sympy.Symbol | str | None = None, *, over_centre: bool = False) -> sympy.Poly:
        """The monic polynomial of least degree that vanishes at p.

        Parameters
        ----------
        x : Symbol or str, optional
            The variable, x by default.
        over_centre : bool
            Allow complex coefficients, which often halves the degree. I stands for the last unit blade
            of square -1 that is central in the subalgebra of p's blades, such as e123 in Cl(3,0).

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> p = Algebra(3).parse("e1 + e2 + e23")
        >>> p.minpoly().as_expr(), p.minpoly(over_centre=True).as_expr()
        (x**4 - 2*x**2 + 5, x**2 - 1 - 2*I)
        """
        return self._spectrum().minimal_polynomial(check_variable(x, self._expressions), over_centre)

    def charpoly(self, x: sympy.Symbol | str | None = None) -> sympy.Poly:
        """The characteristic polynomial in the variable x, of degree 2**ceil(n / 2) for n generators.

        >>> from cliffsym import Algebra
        >>> Algebra(3).e(1).charpoly().as_expr()
        x**4 - 2*x**2 + 1
        """
        polynomial, count = self._spectrum().characteristic_power(check_variable(x, self._expressions))
        if polynomial.degree() * count > 16 * MAX_MATRIX_SIZE:
            raise InputError(
                f"the characteristic polynomial has degree {polynomial.degree() * count}; use minpoly"
            )
        return polynomial**count

    def det(self) -> Expr:
        """The product of the roots of `charpoly`. It is 0 exactly for a zero divisor.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("a + e1").det()
        a**2 - 1
        """
        return self._spectrum().determinant()

    def trace(self) -> Expr:
        """The sum of the roots of `charpoly`.

        >>> from cliffsym import Algebra
        >>> Algebra(2).parse("a + e1").trace()
        2*a
        """
        return self._form.representation_size * self._mean_eigenvalue()

    def exp_series(self, order: int) -> Multivector[AlgebraT]:
        """The sum of p**k / k! for k up to `order`, each power reduced modulo the minimal polynomial.

        >>> from cliffsym import Algebra
        >>> Algebra(2).e(1, 2).exp_series(3)
        1/2 + 5*e12/6
        """
        p, result = self.applyfunc(exact), self._algebra.multivector(0)
        for coefficient in reversed(truncated_exponential(p.minpoly(sympy.Dummy()), order)):
            result = result * p + coefficient
        result, digits = result * self._algebra.e(), float_digits(self._terms.values())
        return result if digits is None else self._like(in_decimals(result._masked(), digits))

    def exp_series_error(self, order: int, norm: Literal["coefficient", "matrix"] = "coefficient") -> Expr:
        """The size of exp(p) - exp_series(order): the sum of its |coefficients|, or its "matrix" 1-norm.

        >>> from cliffsym import Algebra
        >>> Algebra(2).e(1, 2).exp_series_error(3).evalf(3)
        0.0484
        """
        p = self.applyfunc(exact)
        error = (p.exp() - p.exp_series(order)).terms
        return series_error(error, norm, lambda terms: self._algebra.spinors.gamma(terms))

    def regular_matrix(self) -> sympy.ImmutableMatrix:
        """The matrix of multiplication from the left, on `algebra.blades()`. Any algebra has it.

        >>> from cliffsym import Algebra
        >>> Algebra(0, 0, 1).parse("2 + e1").regular_matrix().tolist()
        [[2, 0], [1, 2]]
        """
        if 2 ** len(self._form) > MAX_MATRIX_SIZE:
            raise InputError(
                f"the regular matrix of {self._algebra} is past the limit of size {MAX_MATRIX_SIZE}; "
                "use gamma"
            )
        basis = list(self._algebra.blades())
        columns = [(self * blade)._terms for blade in basis]
        return sympy.ImmutableMatrix(
            [[column.get(row, 0) for column in columns] for blade in basis for row in blade._terms]
        )

    # Printing

    def _named_terms(self) -> dict[Expr, Expr]:
        return self._algebra._named_terms(self._terms)

    def _as_printable(self) -> Expr:
        return LinearCombination.of((value, unit) for unit, value in self._named_terms().items())

    def __repr__(self) -> str:
        return sympy.sstr(self._as_printable())

    def _latex(self, printer: Any) -> Any:
        return printer._print(self._as_printable())

    _pretty = _sympystr = _latex

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {sympy.latex(self)}$"

    # Plumbing

    @property
    def _form(self) -> BilinearForm:
        return self._algebra._form

    @property
    def _expressions(self) -> list[Expr]:
        return [*self._terms.values(), *self._algebra._expressions]

    def _masked(self) -> Values[int]:
        return {to_mask(blade): value for blade, value in self._terms.items()}

    def _like(self, masked: ValuesView[int]) -> Multivector[AlgebraT]:
        return self._of_masks(self._algebra, masked)

    def _with(self, other: Operand, operation: Operation) -> Multivector[AlgebraT]:
        return self._like(operation(self._masked(), self._algebra.multivector(other)._masked(), self._form))

    def _mean_eigenvalue(self) -> Expr:
        return operations.mean_eigenvalue(self._masked(), self._form)

    def _spectrum(self) -> MultivectorSpectrum:
        return MultivectorSpectrum(self._masked(), self._form, self._algebra._is_complex)

    def _apply(self, function: ScalarFunction, form: Form = Form.GENERIC) -> Multivector[AlgebraT]:
        return self._like(self._spectrum().function(function).values(form))


def _is_operand(value: Any) -> bool:
    return isinstance(value, Multivector) or is_scalar(value)
