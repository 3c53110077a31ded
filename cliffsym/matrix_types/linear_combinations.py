"""Prints a sum of coefficients times units in the order given, without rewriting a coefficient."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.clifford.blades import blade_name
from cliffsym.clifford.rules import Word
from cliffsym.sympy_internals.constructors import product_in_order


class LinearCombination(Expr):
    """A sum for sympy's printers alone; its arguments are its terms."""

    is_commutative = False

    @classmethod
    def of(cls, pairs: Iterable[tuple[Expr, Expr]]) -> Expr:
        terms: list[Expr] = []
        for value, unit in pairs:
            if value is S.NaN:
                # sympy's printers ask for the sign of a coefficient, and nan has none.
                value = sympy.UnevaluatedExpr(value)
            if unit is S.One:
                terms += value.as_ordered_terms() if value != 0 else []
            elif value != 0:
                factors = () if value is S.One else sympy.Mul.make_args(value)
                terms.append(product_in_order((*factors, unit), is_commutative=False))
        return cls(*terms) if len(terms) > 1 else terms[0] if terms else S.Zero

    def _joined(self, printer: Any) -> str:
        first, *others = map(printer._print, self.args)
        return first + "".join(
            f" - {text[1:].lstrip()}" if text.startswith("-") else f" + {text}" for text in others
        )

    _sympystr = _latex = _joined

    def _pretty(self, printer: Any) -> Any:
        first, *others = self.args
        form = printer._print(first)
        for term in others:
            is_negative = term.as_coeff_Mul()[0].is_negative
            form = type(form)(
                *form.right(" - " if is_negative else " + ", printer._print(-term if is_negative else term))
            )
        return form


class BladeSymbol(sympy.Symbol):
    """A blade's name, which LaTeX shows with its indices as one subscript."""

    def _latex(self, printer: Any) -> str:
        return f"e_{{{self.name[1:].strip('_').replace('_', ',')}}}"

    def _pretty(self, printer: Any) -> Any:
        return printer.emptyPrinter(self.name) if "_" in self.name else printer._print_Symbol(self)


def blade_symbol(blade: Word) -> Expr:
    return BladeSymbol(blade_name(blade), commutative=False) if blade else S.One
