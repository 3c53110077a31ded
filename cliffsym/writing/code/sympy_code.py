"""Writes an answer as one Python expression in sympy's names."""

from functools import lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.qubits.register import Qubits
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import float_text
from cliffsym.sympy_internals.attributes import bits_of, declared_of_call
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.identifiers import stated_assumptions
from cliffsym.writing.numerals import digits_of
from cliffsym.writing.report import Report, in_rows, scalars_of
from cliffsym.writing.stored.words import DOUBLE_BITS

# Python refuses a decimal literal of more digits than this.
_LONGEST_LITERAL = 4300


class _Printer(StrPrinter):
    def _print(self, value: Any, **options: Any) -> str:
        if isinstance(value, AppliedUndef):
            keywords = _keywords(declared_of_call(value))
            return f"Function({value.name!r}{keywords})({self.stringify(value.args, ', ')})"
        if isinstance(value, sympy.Indexed):
            return f"{self._print(value.base)}[{self.stringify(value.indices, ', ')}]"
        if isinstance(value, sympy.IndexedBase):
            facts = {} if value.assumptions0 == value.label.assumptions0 else stated_assumptions(value)
            return f"IndexedBase({self.stringify(value.args, ', ')}{_keywords(facts)})"
        if isinstance(value, sympy.Idx):
            return f"Idx({self.stringify(value.args, ', ')})"
        if isinstance(value, sympy.MatrixSymbol):
            return f"MatrixSymbol({value.name!r}, {self.stringify(value.shape, ', ')})"
        return super()._print(value, **options)

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return _symbol(symbol)

    _print_Dummy = _print_Symbol

    def _print_ResidueSum(self, total: sympy.Expr) -> str:
        parts = (f"Integer({part})" if part.is_Integer else self._print(part) for part in written_args(total))
        return f"ResidueSum({', '.join(parts)})"

    def _print_Integer(self, number: sympy.Integer) -> str:
        return _literal(number.p)

    def _print_Rational(self, number: sympy.Rational) -> str:
        return f"Rational({_literal(number.p)}, {_literal(number.q)})"

    def _print_Float(self, number: sympy.Float) -> str:
        text = f"Float({float_text(abs(number))!r}, precision={bits_of(number)})"
        is_double = bits_of(number) == DOUBLE_BITS and sympy.Float(float(number)) == number
        return float_text(number) if is_double else "-" * bool(number < 0) + text


def as_sympy_code(report: Report) -> str:
    if not report.is_mapping:
        return _value(report.items[0].value)
    return "{" + ", ".join(f"{str(item.label)!r}: {_value(item.value)}" for item in report.items) + "}"


def _value(value: Any) -> str:
    printer = _Printer()
    scalars = [printer.doprint(scalar) for scalar in scalars_of(value)]
    if isinstance(value, sympy.Poly):
        return f"Poly([{', '.join(scalars)}], {printer.doprint(value.gen)})"
    if isinstance(value, Multivector) and isinstance(register := value.algebra, Qubits):
        pairs = zip(register.paulis(value), scalars, strict=True)
        return f"{register!r}.parse({{{', '.join(f'{name!r}: {scalar}' for name, scalar in pairs)}}})"
    if isinstance(value, Multivector):
        terms = ", ".join(f"{blade}: {scalar}" for blade, scalar in zip(value.terms, scalars, strict=True))
        arguments = value.algebra._arguments()
        names = f", names={arguments['names']!r}" if "names" in arguments else ""
        return f"Algebra(metric={printer.doprint(arguments['metric'])}{names}).multivector({{{terms}}})"
    if isinstance(value, sympy.MatrixBase | QuaternionMatrix):
        rows = in_rows(value, scalars, lambda parts: f"Quaternion({', '.join(parts)})")
        return "Matrix([" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "])"
    return scalars[0]


@lru_cache(maxsize=1024)
def _symbol(symbol: sympy.Symbol) -> str:
    index = {"dummy_index": symbol.dummy_index} if symbol.is_Dummy else {}
    return f"{'Dummy' if index else 'Symbol'}({symbol.name!r}{_keywords(index | stated_assumptions(symbol))})"


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {key}={value!r}" for key, value in options.items())


def _literal(number: int) -> str:
    digits = digits_of(number)
    return digits if len(digits) <= _LONGEST_LITERAL else hex(number)
