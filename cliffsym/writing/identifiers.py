"""Makes names that are safe in code and in stored formulas."""

import keyword
import re
from collections.abc import Iterable
from typing import Any

import sympy

from cliffsym.syntax.tokens import canonical_name
from cliffsym.writing.report import distinct_parts


def identifier(name: str, taken: set[str]) -> str:
    """An ASCII identifier that resembles the name, starts with a letter and is new. It joins `taken`."""
    word = re.sub(r"[^A-Za-z0-9_]+", "_", canonical_name(name))
    word = word if word[:1].isalpha() else "v" + word
    while word in taken or keyword.iskeyword(word):
        word += "_"
    taken.add(word)
    return word


def parameters_in(values: Iterable[sympy.Basic]) -> list[sympy.Symbol]:
    """The free symbols, sorted by name, with capitals first."""
    symbols = {symbol for value in values for symbol in value.free_symbols}
    return sorted(symbols, key=lambda symbol: (str(symbol), sorted(symbol.assumptions0.items())))


def functions_in(values: Iterable[sympy.Basic]) -> list[Any]:
    """The undefined functions, such as a forcing f(t), sorted by name."""
    calls = (part for part in distinct_parts(values) if isinstance(part, sympy.core.function.AppliedUndef))
    return sorted({call.func for call in calls}, key=str)


def stated_assumptions(symbol: sympy.Symbol) -> dict[str, bool]:
    """Few facts that imply all that the symbol assumes."""
    facts = dict(symbol.assumptions0)
    # The wordiest go first, so that "positive" outlasts "extended_positive".
    for fact in sorted(facts, key=lambda fact: (facts[fact], -len(fact), fact)):
        fewer = {other: truth for other, truth in facts.items() if other != fact}
        if sympy.Symbol("x", **fewer).assumptions0 == symbol.assumptions0:
            facts = fewer
    return facts
