"""Shows equations and matrices as they were read."""

from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from cliffsym.reading.equations.reader import Equations
from cliffsym.writing.numerals import LongNumerals

_INDENT = "    "


class _Printer(LongNumerals, StrPrinter):
    """x'' for a derivative. The highest derivative comes first, and switches come in the order of time."""

    def __init__(self, unknowns: list[Expr], shows_time: bool) -> None:
        super().__init__({"full_prec": False})
        self._unknowns, self._shows_time = unknowns, shows_time
        self._kinds = [unknown.func for unknown in unknowns]

    def _print_Function(self, call: Any) -> str:
        return call.name if call in self._unknowns and not self._shows_time else super()._print_Function(call)

    def _print_Derivative(self, derivative: Any) -> str:
        return derivative.expr.name + "'" * derivative.derivative_count

    def _print_Subs(self, value: Any) -> str:
        return f"{self._print(value.expr)}({self._print(value.point[0])})"

    def _print_Relational(self, relation: Any) -> str:
        is_reversed = bool(self._unknowns) and relation.rhs.has(*self._unknowns[0].args)
        return super()._print_Relational(relation.reversed if is_reversed else relation)

    def _print_Mul(self, product: Any) -> str:
        if product.is_commutative and product.has(*self._kinds):
            factor, rest = product.as_independent(*self._kinds, as_Add=False)
            if factor != 1:  # a symbol that does not commute is printed last
                product = factor * sympy.Symbol(self.parenthesize(rest, 40), commutative=False)
        return super()._print_Mul(product)

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        return sorted(super()._as_ordered_terms(total, order), key=self._place)

    def _place(self, term: Expr) -> tuple[int, float]:
        orders = [part.derivative_count for part in term.atoms(sympy.Derivative)]
        orders += [0 for call in term.atoms(AppliedUndef) if call.func in self._kinds]
        steps = term.atoms(sympy.Heaviside, sympy.DiracDelta)
        return -max(orders, default=-1), max((-step.args[0].as_coeff_Add()[0] for step in steps), default=0)


def equations_as_read(equations: Equations, is_recurrence: bool) -> str:
    text_of = _Printer(equations.unknowns, is_recurrence).doprint
    lines = [f"{text_of(a)} = {text_of(b)}" for a, b in [*equations.sides, *equations.conditions.items()]]
    return _block(f"Read as equations for {', '.join(map(str, equations.unknowns))}:", lines)


def matrix_as_read(matrix: Any, place: str) -> str:
    text_of = _Printer([], False).doprint
    return _block(f"Read {place} as:", [text_of(row) for row in matrix.tolist()])


def _block(heading: str, lines: list[str]) -> str:
    return "\n".join([heading, *(_INDENT + line for line in lines)])
