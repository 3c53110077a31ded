"""Reads a multivector from text."""

import re
from functools import reduce
from operator import mul
from typing import Any

import sympy
from sympy import S

from cliffsym.algebras.algebra_protocol import AlgebraT
from cliffsym.algebras.blade_spellings import BladeSpellings
from cliffsym.algebras.multivector import Multivector
from cliffsym.errors import InputError
from cliffsym.scalars.user_values import as_expression
from cliffsym.syntax.bounded_arithmetic import Wedge
from cliffsym.syntax.context import Context, Names
from cliffsym.syntax.parser import parse_expression

_NUMBER_OR_MULTIPLE = re.compile(r"(?<![\w.])([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(e[0-9]+)(?![\w.])")
_LONE_GENERATOR = re.compile(r"\be([0-9]+)_(?!\w)")
# 2e1e2 and 2e1_10 are no numbers, though they start like one.
_BEFORE_BLADES = re.compile(r"(?<![\w.])([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?=e[0-9]+(?:w?e[0-9]|_))")
_BRACED_INDICES = re.compile(r"_\{([0-9,]{1,200})\}")


def ambiguity(algebra: AlgebraT, text: str) -> str | None:
    """What to tell the author of a number such as 2e12, which also reads as a multiple of a blade."""
    for match in _NUMBER_OR_MULTIPLE.finditer(text) if isinstance(text, str) else ():
        if _is_blade(algebra, match[2]):
            number, blade = match[1][:30], match[2][:30]
            return f"{number}{blade} is ambiguous; write {number}*{blade} or {number}e+{blade[1:]}"
    return None


def parse_multivector(algebra: AlgebraT, text: str, known: Names) -> Multivector[AlgebraT]:
    """`known` gives the meaning of the names that are no blades."""
    if not isinstance(text, str):
        return _evaluated(algebra, as_expression(text, "the multivector"))
    text = _BRACED_INDICES.sub(lambda match: "_" + match[1].replace(",", "_"), text)
    text = _BEFORE_BLADES.sub(r"\1 ", text)
    # No name ends in _, so e12_ goes through the parser as e012, which keeps the positions in errors.
    lone: dict[str, str] = {}
    if algebra._names.given is None:
        lone = {f"e0{digits}": f"e{digits}_" for digits in _LONE_GENERATOR.findall(text)}
        text = _LONE_GENERATOR.sub(r"e0\1", text)
    spellings = BladeSpellings(algebra._names, len(algebra._form), text, known)
    try:
        value = parse_expression(text, lambda name: spellings(lone.get(name, name)), Context(has_blades=True))
        spellings.check(value)
    except InputError as error:
        raise InputError(f"the multivector: {error}") from None
    return _evaluated(algebra, value)


def _is_blade(algebra: AlgebraT, name: str) -> bool:
    try:
        word = algebra._names.word(name)
    except InputError:
        return False
    return (
        word is not None and len(set(word)) == len(word) and all(1 <= i <= len(algebra._form) for i in word)
    )


def _evaluated(algebra: AlgebraT, value: Any) -> Multivector[AlgebraT]:
    """The element for an expression in which blades are symbols that don't commute."""
    if value.is_commutative:
        return algebra.multivector(value)
    if value.is_Symbol:
        return algebra.multivector({algebra._names.word(value.name): S.One})
    if value.is_Add:
        return sum((_evaluated(algebra, term) for term in value.args), algebra.multivector(0))
    if value.is_Mul:
        scalars, others = value.args_cnc()
        return reduce(mul, (_evaluated(algebra, factor) for factor in others)) * sympy.Mul(*scalars)
    if value.func == Wedge:
        return _evaluated(algebra, value.args[0]) ^ _evaluated(algebra, value.args[1])
    if value.is_Pow and value.exp.is_Integer:
        return _evaluated(algebra, value.base) ** value.exp
    raise InputError(f"{value} is not a sum of products of blades; apply functions to the element afterwards")
