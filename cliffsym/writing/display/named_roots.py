"""Names polynomials and their roots, and writes sums over roots in terms of those names."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Basic, Expr, S

from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
from cliffsym.expressions.single_roots import Root
from cliffsym.formulas.resultants import Resultant
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.writing.display.glossary import Glossary
from cliffsym.writing.display.notation import (
    InverseLaplace,
    NumberedRoot,
    OverRoots,
    Residues,
    in_powers,
    roots_apart,
)
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import rewritten


def variable_for(values: Sequence[Basic]) -> str:
    """A Laplace transform is by custom a function of s."""
    return "s" if any(isinstance(part, UniformSum) for part in distinct_parts(values)) else "r"


def with_named_roots(values: Sequence[Basic], glossary: Glossary) -> list[Any]:
    """The values with q(r) for each polynomial that a sum, a root or a condition speaks of."""
    return rewritten(values, _Roots(glossary).written)


class _Roots:
    def __init__(self, glossary: Glossary) -> None:
        self._glossary, self._r = glossary, glossary.variable
        self._names: dict[Any, Expr] = {}
        self._ratios: dict[tuple[Expr, Expr], Expr] = {}

    def written(self, value: Any, parts: list[Any]) -> Basic | None:
        if isinstance(value, RootSum):
            polynomial, function, r = parts
            name = self._polynomial(coefficients_of(polynomial, r))
            return OverRoots(self._summand(function.expr, polynomial, r, name), name)
        if isinstance(value, ResidueSum):
            function, scale, top, bottom, r = parts
            return Residues((function(scale * r) * top / bottom).xreplace({r: self._r}), self._r)
        if isinstance(value, UniformSum):
            top, bottom, r, time = parts
            return InverseLaplace(top.xreplace({r: self._r}) / self._denominator(bottom, r), time)
        if isinstance(value, Root):
            return self._root(NumberedRoot(self._polynomial(coefficients_of(*parts[:2])), parts[2]))
        if isinstance(value, sympy.CRootOf):
            # sympy counts the real roots first, and Root counts by real part; only its name says which.
            return self._root(value)
        if isinstance(value, sympy.Ne) and isinstance(value.lhs, Resultant) and value.rhs == 0:
            return roots_apart(*map(self._polynomial, value.lhs.args))
        return value if isinstance(value, Resultant) else None

    def _denominator(self, bottom: Expr, r: Expr) -> Expr:
        """The product, with a name for each factor of a degree past 1."""
        product = S.One
        for factor, power in (part.as_base_exp() for part in sympy.Mul.make_args(bottom)):
            is_named = len(coefficients := coefficients_of(factor, r)) > 2
            product *= (
                self._polynomial(coefficients) if is_named else factor.xreplace({r: self._r})
            ) ** power
        return product

    def _root(self, root: Expr) -> Expr:
        if root not in self._names:
            self._names[root] = self._glossary.define(
                self._glossary.names.letters("rzu")[0], root, numbered=True
            )
        return self._names[root]

    def _polynomial(self, coefficients: Sequence[Expr]) -> Expr:
        key = tuple(coefficients)
        if key not in self._names:
            self._names[key] = self._glossary.define("q", in_powers(key[::-1], self._r))
        return self._names[key]

    def _summand(self, body: Expr, polynomial: Expr, r: Expr, name: Expr) -> Expr:
        """The body in the glossary's r, with q'(r) for the denominator that sums over simple roots have."""
        changes = {r: self._r}
        for power in distinct_parts([body]):
            if power.is_Pow and power.exp.is_negative and power.base.is_Add and power.base.has(r):
                if (polynomial, power.base) not in self._ratios:
                    self._ratios[polynomial, power.base] = _ratio(power.base, polynomial.diff(r), r)
                if ratio := self._ratios[polynomial, power.base]:
                    changes[power.base] = ratio.xreplace({r: self._r}) * self._glossary.derivative(name)
        return rewritten([body], lambda part, _: changes.get(part))[0]


def _ratio(value: Expr, other: Expr, variable: Expr) -> Expr:
    """value / other, if that is a constant over a power of the variable; else 0."""
    if not value.is_polynomial(variable):
        return S.Zero
    ours, theirs = coefficients_of(value, variable), coefficients_of(other, variable)
    ratio, shift = ours[-1] / theirs[-1], len(theirs) - len(ours)
    pairs = zip([S.Zero] * shift + ours, theirs, strict=True)
    is_multiple = shift >= 0 and all(is_zero(a - ratio * b) for a, b in pairs)
    return ratio / variable**shift if is_multiple else S.Zero
