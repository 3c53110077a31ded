"""A program in no language: named steps, which are arithmetic or calls of the runtime's helpers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Expr, S


@dataclass(frozen=True)
class Call:
    """An argument is a value, an int, a tuple of values or a `Series`. With a count it gives a list."""

    helper: str
    arguments: tuple[Any, ...]
    count: int = 0


@dataclass(frozen=True)
class Item:
    of: Expr
    place: int


@dataclass(frozen=True)
class Wide:
    """The value, computed and kept in double-doubles."""

    value: Expr


@dataclass(frozen=True)
class RealPart:
    """A value that is real if the inputs are, though it was computed from complex roots."""

    value: Expr


@dataclass(frozen=True)
class Refined:
    """The list of the sums. Where a bound is too wide for its sum, it is that of the careful ones."""

    sums: tuple[Expr, ...]
    bounds: tuple[Expr, ...]
    careful: tuple[Expr, ...]


@dataclass(frozen=True)
class Series:
    """A helper that gives divided differences, and for a contour the program of f(z, centre, parameters)."""

    helper: str
    function: Program | None = None


@dataclass(eq=False)
class Program:
    """`inputs` has the value outside for each leaf of the arithmetic. A step that no result needs is idle."""

    inputs: dict[Expr, Expr] = field(default_factory=dict)
    steps: dict[Expr, Any] = field(default_factory=dict)
    results: Sequence[Expr] = ()
    _names: dict[Any, Expr] = field(default_factory=dict)

    def let(self, step: Any, **assumptions: bool) -> Expr:
        """The name of a step. Equal steps have one name."""
        if isinstance(step, Expr) and step.is_Atom:
            return step
        if step not in self._names:
            self._names[step] = sympy.Dummy(f"x{len(self.steps):05}", **assumptions)
            self.steps[self._names[step]] = step
        return self._names[step]

    def call(self, helper: str, *arguments: Any) -> Expr:
        return self.let(Call(helper, _frozen(arguments)))

    def items(self, count: int, helper: str, *arguments: Any) -> list[Expr]:
        return self.items_of(Call(helper, _frozen(arguments), count), count)

    def items_of(self, step: Call | Refined, count: int) -> list[Expr]:
        return [self.let(Item(self.let(step), place)) for place in range(count)]

    def finished(self, results: Sequence[Expr]) -> Program:
        self.results = results
        leaves = (part for part in self.uses() if part not in self.steps and is_leaf(part))
        self.inputs |= {leaf: leaf for leaf in sympy.ordered(leaves) if leaf not in self.inputs}
        return self

    def uses(self, results: Sequence[Expr] | None = None) -> Counter[Expr]:
        """How often each value is an operand."""
        found, waiting = Counter[Expr](), list(self.results if results is None else results)
        while waiting:
            value = waiting.pop()
            found[value] += 1
            if found[value] == 1:
                waiting += _values_in(self.steps[value]) if value in self.steps else operands(value)
        return found

    def has_call(self, helper: str) -> bool:
        return any(isinstance(step, Call) and step.helper == helper for step in self.steps.values())

    def whole_list(self, values: Sequence[Expr]) -> Expr | None:
        """The name of the list that these are the items of, in order."""
        first = self.steps.get(values[0]) if values else None
        if not isinstance(first, Item) or getattr(self.steps.get(first.of), "count", 0) != len(values):
            return None
        is_whole = all(self.steps.get(value) == Item(first.of, place) for place, value in enumerate(values))
        return first.of if is_whole else None


def operands(value: Expr) -> Sequence[Expr]:
    """Those of a sum, a product or a whole power."""
    if value.is_Pow and value.exp.is_Integer:
        return [value.base]
    return value.args if value.is_Add or value.is_Mul else ()


def is_leaf(value: Expr) -> bool:
    """Whether the value is a symbol, or another part that arithmetic does not build."""
    return not (operands(value) or value.is_Rational or value is S.ImaginaryUnit)


def leaves_of(*values: Expr) -> set[Expr]:
    return {part for part in Program().uses(values) if is_leaf(part)}


def _frozen(arguments: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(tuple(argument) if isinstance(argument, list) else argument for argument in arguments)


def _values_in(step: Any) -> Iterator[Expr]:
    if isinstance(step, Expr):
        yield step
    elif isinstance(step, tuple | Call | Item | Wide | RealPart | Refined):
        for part in step if isinstance(step, tuple) else vars(step).values():
            yield from _values_in(part)
