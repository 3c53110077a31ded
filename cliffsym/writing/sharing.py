"""Finds the subexpressions that deserve a name, and rewrites expressions without evaluating them."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr

from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.report import distinct_parts

Definition = tuple[Expr, Expr]


class Measure(NamedTuple):
    """How a size is counted: what an expression adds to the sizes of its parts, and the size of a name."""

    of_own: Callable[[Any], int]
    of_name: int


def _own_characters(value: Any) -> int:
    if value.is_Rational:
        return 1 + (value.p.bit_length() + value.q.bit_length() - 2) * 3 // 10 + 2 * (value.q > 1)
    if value.is_Add:
        return 3 * (len(value.args) - 1)
    brackets = 2 * sum(part.is_Add for part in value.args)
    if value.is_Mul:
        return len(value.args) - 1 + brackets - 2 * (value.args[0] is sympy.S.NegativeOne)
    if value.is_Pow:
        return brackets + (-1 if value.exp is sympy.S.NegativeOne else 2)
    if value.args:
        return len(type(value).__name__) + 2 * len(written_args(value))
    return len(value.name if value.is_Symbol else str(value))


LEAVES = Measure(lambda value: int(not value.args), 1)
CHARACTERS = Measure(_own_characters, len("c12"))


def printed_length(value: Basic) -> int:
    """About how many characters the text has."""
    lengths: dict[Basic, int] = {}
    for part in distinct_parts([value]):
        lengths[part] = _own_characters(part) + sum(lengths[inner] for inner in written_args(part))
    return lengths[value]


def times_written(values: Sequence[Basic], parts: Sequence[Basic]) -> Counter[Basic]:
    """How often each of the values' `distinct_parts` stands in their full text."""
    uses = Counter(values)
    for part in reversed(parts):
        for inner in written_args(part):
            uses[inner] += uses[part]
    return uses


def with_parts(value: Any, parts: Sequence[Basic]) -> Any:
    """The same operation on other parts. sympy would spend long on looking for simplifications."""
    if all(new is old for new, old in zip(parts, written_args(value), strict=True)):
        return value
    if value.is_Mul and len(parts) == 2 and parts[0].is_Rational and parts[1].is_Add and value.args[1].is_Add:
        return sympy.Mul(*parts, evaluate=False)
    if value.is_Add or value.is_Mul:
        return value.func(*parts)
    if value.is_Pow and (parts[0].is_Mul or parts[0].is_Pow) and parts[1].is_Integer:
        return parts[0] ** parts[1]
    if isinstance(value, sympy.Pow | sympy.Function | sympy.core.relational.Relational):
        return value.func(*parts, evaluate=False)
    return value.func(*parts)


def rewritten(values: Sequence[Basic], rule: Callable[[Any, list[Any]], Basic | None]) -> list[Any]:
    """From the inside out, `rule(original, new parts)` replaces each subexpression, unless it is None."""
    changed: dict[Basic, Basic] = {}
    for value in distinct_parts(values):
        parts = [changed.get(part, part) for part in written_args(value)]
        new = rule(value, parts)
        if (new := with_parts(value, parts) if new is None else new) is not value:
            changed[value] = new
    return [changed.get(value, value) for value in values]


def integration_variables(parts: Sequence[Basic]) -> set[Basic]:
    binders = (part for part in parts if isinstance(part, sympy.Integral | sympy.Sum | sympy.Product))
    return {variable for binder in binders for variable in binder.variables}


def shared(
    values: Sequence[Basic],
    deserves_name: Callable[[Expr, int, int], bool],
    name_for: Callable[[Expr], Expr],
    measure: Measure = LEAVES,
) -> tuple[list[Definition], list[Any]]:
    """Definitions, each using only earlier ones, and the values in terms of them.

    `deserves_name` is given a subexpression, its size, and how often it would be written.
    `name_for` is given it with its own parts named.
    Nothing that holds the variable of an integral is taken out of it.
    """
    parts = distinct_parts(values)
    bound = integration_variables(parts)
    sizes: dict[Basic, int] = {}
    for part in parts:
        sizes[part] = measure.of_own(part) + sum(sizes[inner] for inner in written_args(part))
    uses, chosen = Counter(values), set()
    for part in reversed(parts):
        is_free = isinstance(part, Expr) and part.args and not (bound and bound & part.free_symbols)
        if is_free and deserves_name(part, sizes[part], uses[part]):
            chosen.add(part)
        for inner in written_args(part):
            uses[inner] += 1 if part in chosen else uses[part]
    # What was long may be short once its own parts have names.
    for part in parts:
        inside = (measure.of_name if inner in chosen else sizes[inner] for inner in written_args(part))
        sizes[part] = measure.of_own(part) + sum(inside)
        if part in chosen and not deserves_name(part, sizes[part], uses[part]):
            chosen.remove(part)
    definitions: list[Definition] = []

    def name(part: Expr, inner: list[Basic]) -> Expr | None:
        if part not in chosen:
            return None
        meaning = with_parts(part, inner)
        definitions.append((name_for(meaning), meaning))
        return definitions[-1][0]

    return definitions, rewritten(values, name)
