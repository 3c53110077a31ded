"""Writes an answer as JSON, in the stored format."""

import json
import re
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.qubits.register import Qubits
from cliffsym.errors import InputError
from cliffsym.expressions.decaying_powers import DecayingPower
from cliffsym.expressions.opaque_numbers import OpaqueNumber
from cliffsym.expressions.stand_ins import without_stand_ins
from cliffsym.formulas.resultants import Resultant
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import float_text
from cliffsym.sympy_internals.attributes import bits_of, declared_of_call
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.identifiers import identifier, stated_assumptions
from cliffsym.writing.numerals import LongNumerals
from cliffsym.writing.report import Report, claim_name, in_rows, scalars_of
from cliffsym.writing.stored import words

_CALLS = {kind: name for name, kind in (words.FUNCTIONS | words.RELATIONS | words.STRUCTURES).items()}
# Version 2 adds forms that are not diagonal, named generators, and the words that version 1 lacks.
# Version 3 adds operators on qubits, and the step of a continuous answer.
NEWEST_VERSION = 3
_VERSION_OF_WORD = {"UniformSum": 2, "Sum": 2, "OnsetStep": 3}

_CONSTANTS = {value: name for name, value in words.CONSTANTS.items()}
_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Float, sympy.Tuple)


class _Printer(LongNumerals, StrPrinter):
    """Writes only what the reader knows, and keeps a table of the names that it has met."""

    def __init__(self) -> None:
        super().__init__({"order": "none"})
        self.symbols: dict[str, dict[str, Any]] = {}
        self.functions: dict[str, dict[str, Any]] = {}
        self.version = words.VERSION
        self._words: dict[Any, str] = {}
        self._taken = set(words.RESERVED)

    def _print(self, value: Any, **options: Any) -> str:
        if isinstance(value, sympy.Symbol):
            return self._symbol(value)
        if isinstance(value, sympy.core.symbol.Str):  # the name of a MatrixSymbol
            return self._symbol(sympy.Symbol(value.name))
        if isinstance(value, AppliedUndef):
            name = self._declared(value.func, value.name, declared_of_call(value), self.functions)
        elif listed := [kind for kind in type(value).__mro__ if kind in _CALLS]:
            name = _CALLS[listed[0]]
            self.version = max(self.version, _VERSION_OF_WORD.get(name, 1))
        elif isinstance(value, _ARITHMETIC):
            return super()._print(value, **options)
        elif value in _CONSTANTS:
            return _CONSTANTS[value]
        else:
            raise InputError(f'JSON has no form for {type(value).__name__}; use the format "sympy"')
        return f"{name}({', '.join(map(self._print, written_args(value)))})"

    def _print_Float(self, number: sympy.Float) -> str:
        if bits_of(number) == words.DOUBLE_BITS:
            return float_text(number)
        return "-" * bool(number < 0) + f"Float({float_text(abs(number))}, {bits_of(number)})"

    def _symbol(self, symbol: sympy.Symbol) -> str:
        if symbol in self._words:
            return self._words[symbol]
        facts = stated_assumptions(symbol)
        if not symbol.is_Dummy or facts:
            return self._declared(symbol, symbol.name, facts, self.symbols)
        stem = symbol.name if re.fullmatch("[rx][0-9]*", symbol.name) else "u"
        return self._words.setdefault(symbol, claim_name("_" + stem, self._taken))

    def _declared(self, key: Any, name: str, facts: dict[str, bool], table: dict[str, Any]) -> str:
        if key not in self._words:
            word = self._words[key] = identifier(name, self._taken)
            table[word] = ({} if word == name else {"name": name}) | facts
        return self._words[key]


def as_json(report: Report) -> str:
    printer = _Printer()
    if report.is_mapping:
        body = {"parts": {str(item.label): _value(item.value, printer) for item in report.items}}
    else:
        body = _value(report.items[0].value, printer)
    conditions = [printer.doprint(without_stand_ins(relation)) for relation in report.conditions]
    document = {
        "format": words.FORMAT,
        "version": printer.version,
        "symbols": dict(sorted(printer.symbols.items())),
        **({"functions": printer.functions} if printer.functions else {}),
        **body,
        "conditions": conditions,
        **({"note": f"Valid where {report.proviso}."} if report.proviso else {}),
    }
    return _laid_out(document)


def _value(value: Any, printer: _Printer) -> dict[str, Any]:
    scalars = [
        printer.doprint(scalar) for scalar in scalars_of(value, OpaqueNumber, DecayingPower, Resultant)
    ]
    if isinstance(value, sympy.Poly):
        return {"polynomial": {"variable": printer.doprint(value.gen), "coefficients": scalars}}
    if isinstance(value, Multivector) and isinstance(register := value.algebra, Qubits):
        printer.version = max(printer.version, 3)
        strings = dict(zip(register.paulis(value), scalars, strict=True))
        return {"paulis": {"qubits": register.n, "terms": strings}}
    if isinstance(value, Multivector):
        terms = list(zip(value.terms, scalars, strict=True))
        return {"multivector": _algebra(value.algebra, printer) | {"terms": terms}}
    if isinstance(value, sympy.MatrixBase | QuaternionMatrix):
        return {"matrix": in_rows(value, scalars, list)}
    return {"expression": scalars[0]}


def _algebra(algebra: Algebra, printer: _Printer) -> dict[str, Any]:
    fields = algebra._arguments()
    if "names" in fields or not algebra._form.is_diagonal:
        printer.version = max(printer.version, 2)
    metric = [
        list(map(printer.doprint, entry)) if isinstance(entry, list) else printer.doprint(entry)
        for entry in fields["metric"]
    ]
    return fields | {"metric": metric}


def _laid_out(document: dict[str, Any], indent: str = "") -> str:
    """One key to a line, and one row of a matrix to a line."""
    inner, lines = indent + "  ", []
    for key, value in document.items():
        if key == "matrix" and isinstance(value, list):
            text = "[\n" + ",\n".join(f"{inner}  {json.dumps(row)}" for row in value) + f"\n{inner}]"
        elif isinstance(value, dict) and (key == "parts" or "matrix" in value):
            text = _laid_out(value, inner)
        else:
            text = json.dumps(value)
        lines.append(f"{inner}{json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
