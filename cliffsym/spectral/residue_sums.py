"""The deferred form of a component, which computes itself once its parameters have values."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr, Lambda, S
from sympy.printing.pycode import MpmathPrinter

from cliffsym.scalars.entries import exact, float_digits
from cliffsym.spectral import runtime
from cliffsym.spectral.evaluation import Evaluation
from cliffsym.spectral.functions import X, function_from
from cliffsym.spectral.resolvent import WrittenResolvent
from cliffsym.spectral.symmetric import coefficients_of


class ResidueSum(Expr):
    """`ResidueSum(f, scale, top, bottom, r)` is the sum of the residues in r of f(scale r) top / bottom.

    It is right however the roots of `bottom` coincide.
    """

    is_commutative = True

    def __new__(cls, function: Lambda, scale: Expr, top: Expr, bottom: Expr, variable: Expr) -> Any:
        scale, top, bottom = (
            sympy.Integer(part) if isinstance(part, int) else part for part in (scale, top, bottom)
        )
        parts = function, scale, top, bottom, variable
        if any(part.has(S.NaN, S.ComplexInfinity) for part in parts):
            return S.NaN
        is_entire = isinstance(function.expr, sympy.exp) or function.expr.is_number
        if top == 0 or not (bottom.free_symbols - {variable}) and (is_entire or scale.is_number):
            return _computed(*parts)
        return Expr.__new__(cls, *parts)

    @property
    def free_symbols(self) -> set[Any]:
        return set().union(*(part.free_symbols for part in self.args)) - {self.args[4]}

    @property
    def is_number(self) -> bool:
        return False

    def doit(self, **hints: Any) -> Expr:
        return self

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return self if old.has(self.args[4], X) else None

    def _eval_simplify(self, **_: Any) -> Expr:
        return self

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        function, scale, top, bottom, r = self.args
        (x,), value = function.variables, function.expr
        return sympy.Add(
            ResidueSum(Lambda(x, value.diff(symbol)), scale, top, bottom, r) if value.has(symbol) else 0,
            ResidueSum(Lambda(x, value.diff(x)), scale, top * r * scale.diff(symbol), bottom, r),
            ResidueSum(function, scale, top.diff(symbol), bottom, r),
            ResidueSum(function, scale, -top * bottom.diff(symbol), bottom**2, r),
        )

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, scale, top, bottom, r = self.args
        value, top, bottom, r = map(printer._print, (function(scale * r), top, bottom, r))
        text = (
            rf"\left(\sum \operatorname{{Res}}_{{{r}}} \frac{{\left({top}\right) {value}}}{{{bottom}}}\right)"
        )
        return text if exp is None else f"{text}^{{{exp}}}"

    def _numpycode(self, printer: Any) -> str:
        return self._code(printer, "numpy_residue_sum")

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, "mpmath_residue_sum")

    def _code(self, printer: Any, helper: str) -> str:
        function, scale, top, bottom, r = self.args
        symbols = sorted(self.free_symbols, key=str)
        names = {symbol: sympy.Symbol(f"_p{number}") for number, symbol in enumerate([*symbols, X])}

        def code(value: Expr) -> str:
            return MpmathPrinter().doprint(value.xreplace(names))

        top, bottom = (", ".join(map(code, coefficients_of(part, r)[::-1])) for part in (top, bottom))
        parts = f"[{top}], [{bottom}], {code(scale)}, lambda {names[X]}: {code(function(X))}"
        describe = f"lambda {', '.join(['mpmath', *map(code, symbols)])}: ({parts})"
        arguments = ", ".join([describe, *map(printer._print, symbols)])
        return f"{printer._module_format(f'{runtime.__name__}.{helper}')}({arguments})"


@lru_cache(maxsize=256)
def _computed(function: Lambda, scale: Expr, top: Expr, bottom: Expr, variable: Expr) -> Expr:
    if top == 0:
        return S.Zero
    digits = float_digits([function.expr, scale, top, bottom])
    written = WrittenResolvent(variable, scale, bottom, {0: top}).changed(exact)
    evaluation = Evaluation(written.in_ring(), function_from(exact(function(X))))
    return evaluation.rounded(evaluation.form.values, digits).get(0, S.Zero)
