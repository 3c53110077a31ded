"""What generated code takes and gives, in any language."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from cliffsym.algebras.multivector import Multivector
from cliffsym.errors import InputError
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.syntax.tokens import canonical_name
from cliffsym.writing.display.plain import conditions_sentence
from cliffsym.writing.identifiers import functions_in, parameters_in
from cliffsym.writing.indexed_parameters import (
    elements_in,
    position,
    subscripted_name,
    symbols_for,
    with_symbols,
)
from cliffsym.writing.report import Report, scalars_of


@dataclass(frozen=True)
class Signature:
    """A report in which each element is a symbol, and the arguments in order, each with a name to go by."""

    report: Report
    # Symbols, and unknown functions.
    arguments: dict[Any, str]

    @property
    def parameters(self) -> dict[Expr, str]:
        return {key: name for key, name in self.arguments.items() if isinstance(key, sympy.Symbol)}

    @classmethod
    def of(cls, report: Report) -> "Signature":
        elements = symbols_for(elements_in(report.scalars), report)
        report, meant = with_symbols(report, elements), {symbol: e for e, symbol in elements.items()}
        symbols = sorted(
            parameters_in(report.scalars), key=lambda symbol: position(meant.get(symbol, symbol))
        )
        for whole in (symbol for symbol in symbols if not symbol.is_Symbol):
            raise InputError(
                f"code takes single elements, and {whole} is not one; "
                "write the formula out with doit() or as_explicit()"
            )
        first = [report.time] if report.time is not None and report.time.is_Symbol else []
        names = {s: subscripted_name(meant[s]) if s in meant else s.name for s in [*first, *symbols]}
        names |= {function: function.name for function in functions_in(report.scalars)}
        if report.arguments is None:
            return cls(report, names)
        chosen: dict[Any, str] = {}
        for given in report.arguments:
            key, name = _meant_by(elements.get(given, given) if isinstance(given, Expr) else given, names)
            if key in chosen:
                raise InputError(f"the arguments name {name} twice; give each once")
            chosen[key] = name
        is_needed = {*symbols, *functions_in(report.scalars)}
        if missing := [name for key, name in names.items() if key in is_needed and key not in chosen]:
            raise InputError(f"the answer depends on {', '.join(missing)}; add that to the arguments")
        return cls(report, chosen)

    def notes(self, names: Mapping[Any, str]) -> list[str]:
        """Sentences on the conditions, and on the names that had to change. They hold the user's text."""
        report = self.report
        has_conditions = bool(report.conditions or report.proviso)
        conditions = [conditions_sentence(report.conditions, report.proviso)] if has_conditions else []
        return conditions + [
            f"{word} stands for {key.name}." for key, word in names.items() if word != key.name
        ]


def _meant_by(given: Any, names: Mapping[Any, str]) -> tuple[Any, str]:
    """The parameter that is given, or that has its name, or else a new one; and its name."""
    given = given.func if isinstance(given, AppliedUndef) else given
    if isinstance(given, sympy.Symbol | UndefinedFunction):
        if given in names:
            return given, names[given]
        name = given.name
    elif isinstance(given, sympy.Indexed | MatrixElement):
        name = subscripted_name(given)
    elif isinstance(given, str) and given.strip():
        name = given.strip()
    else:
        raise InputError(f"the argument {given!r} is not a symbol or a name; give one")
    found = [key for key, own in names.items() if name in (own, key.name)] or [
        key for key, own in names.items() if canonical_name(own) == canonical_name(name)
    ]
    if len(found) > 1:
        raise InputError(f"the answer has {len(found)} parameters called {name}; give the symbols themselves")
    return (found[0], names[found[0]]) if found else (sympy.Symbol(name), name)


def shape_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, QuaternionMatrix):
        return (*value.shape, 4)
    if isinstance(value, sympy.MatrixBase):
        return value.shape
    return (max(1, len(scalars_of(value))),) if isinstance(value, sympy.Poly | Multivector) else ()


def meaning_of_last_axis(value: Any) -> str:
    if isinstance(value, QuaternionMatrix):
        return ", with the parts along 1, i, j and k last"
    if isinstance(value, Multivector):
        blades = map(str, value._named_terms() or [1])
        return f", with the coefficients of {', '.join(blades)}"
    return ", with the coefficients from the highest power down" if isinstance(value, sympy.Poly) else ""
