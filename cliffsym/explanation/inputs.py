"""A matrix and a multivector behind one interface, for a derivation to work on."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.isomorphism import gamma, phi
from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.answer import Answer
from cliffsym.answers.method import function_of_matrix
from cliffsym.clifford.spinors import default_signature
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.functions.matrix_functions import minpoly
from cliffsym.matrix_types.entries import read_entries, read_square
from cliffsym.reduction.blocks import matrix_product
from cliffsym.reduction.matrix_resolvent import matrix_resolvent
from cliffsym.reduction.matrix_resolvent import phi as as_element
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.reduction.triangular.resolvent import triangular_resolvent
from cliffsym.scalars.components import ValuesView
from cliffsym.scalars.user_values import exact


class MatrixInput:
    def __init__(self, A: Any, t: Any = None, discrete: bool | None = None) -> None:
        self._entries = read_square(A, t, discrete=discrete)
        self.values = self._entries.values
        self.expressions = list(self.values.values())

    @property
    def algebra(self) -> Algebra:
        return Algebra(*default_signature(self._entries.ring, self._entries.size))

    @property
    def identity(self) -> ValuesView:
        return self._entries.identity

    def element(self) -> Multivector:
        return phi(self._entries)

    @property
    def is_complex(self) -> bool:
        return self._entries.ring == "C"

    def imaginary_unit(self) -> Multivector:
        """The element of a complex matrix's algebra whose matrix is I times the identity."""
        pseudoscalar = self.algebra.pseudoscalar
        return pseudoscalar * (sympy.I / gamma(pseudoscalar)[0, 0])

    def real_minimal_polynomial(self, x: sympy.Symbol) -> sympy.Poly:
        return minpoly(self._entries.changed(exact).matrix(), x, real=True)

    def changed(self, change: Callable[[Expr], Expr]) -> MatrixInput:
        return MatrixInput(self._entries.changed(change))

    def resolvent(self) -> Resolvent:
        block = self._entries.block
        return triangular_resolvent(as_element(block)) or matrix_resolvent(block)

    def answer(self, function: ScalarFunction, digits: int | None) -> Answer:
        return function_of_matrix(self._entries.block, function, digits)

    def like(self, values: ValuesView) -> Any:
        return self._entries.like(values)

    def times(self, other: ValuesView) -> ValuesView:
        return matrix_product(self.values, other)

    def values_of(self, answer: Any) -> ValuesView | None:
        entries = read_entries(answer, "the answer")
        return entries.values if entries.shape == self._entries.shape else None


class MultivectorInput:
    identity: ValuesView = {0: S.One}

    def __init__(self, p: Multivector) -> None:
        self._p, self.algebra, self.values = p, p.algebra, p._masked()
        self.expressions = p._expressions

    def element(self) -> Multivector:
        return self._p

    def changed(self, change: Callable[[Expr], Expr]) -> MultivectorInput:
        algebra = self.algebra._changed(change)
        return MultivectorInput(algebra.multivector(self._p.applyfunc(change).terms))

    def resolvent(self) -> Resolvent:
        return self._p._spectrum().resolvent()

    def answer(self, function: ScalarFunction, digits: int | None) -> Answer:
        return self._p._spectrum().function(function, digits)

    def like(self, values: ValuesView) -> Multivector:
        return self._p._like(values)

    def times(self, other: ValuesView) -> ValuesView:
        return self.algebra._form.product(self.values, other)

    def values_of(self, answer: Any) -> ValuesView:
        return self.algebra.multivector(answer)._masked()


def as_input(A: Any, t: Any = None, discrete: bool | None = None) -> MatrixInput | MultivectorInput:
    return MultivectorInput(A) if isinstance(A, Multivector) else MatrixInput(A, t, discrete)
