"""The names that a printed answer introduces, and what each stands for."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy
from sympy import Basic, Expr

from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation, Linear, NumberedRoot, Residues, Variable
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import Definition, rewritten

_STEMS = {sympy.exp: "E", sympy.cos: "C", sympy.cosh: "C", sympy.sin: "S", sympy.sinh: "S"}


class Glossary:
    """`variable` names the r of every sum over roots, or the s of every transform.

    No name that looks like one in `taken` is used.
    """

    def __init__(self, taken: set[str], variable: str) -> None:
        self.definitions: dict[Expr, Expr] = {}
        # What must not be zero only because a formula was written with a name.
        self.divisors: list[Expr] = []
        self.names = Names(taken)
        self.variable = Variable(self.names.claim(variable))
        self._primitives: dict[Expr, Expr] = {}
        self._shown: set[Expr] = set()

    def define(self, stem: str, meaning: Expr, numbered: bool = False) -> Expr:
        """A new name. It is written as a function of r if its meaning is one."""
        argument = f"({self.variable})" if self._varies(meaning) else ""
        name = Abbreviation((self.names.numbered if numbered else self.names.claim)(stem) + argument)
        self.definitions[name] = meaning
        return name

    def abbreviate(self, part: Expr) -> Expr:
        """A numbered name, whose letter says what kind of part it is."""
        return self.define(self.names.letters(_STEMS.get(part.func, "") + "cuvwyz")[0], part, numbered=True)

    def derivative(self, name: Expr) -> Expr:
        """q'(r) for q(r), which needs no definition of its own."""
        primed = Abbreviation(name.name.replace("(", "'("))
        self._primitives[primed] = name
        return primed

    def newly_needed(self, values: Sequence[Basic]) -> list[Definition]:
        """The definitions that the values rest on and that no earlier call gave, each after its own."""
        order = {name: place for place, name in enumerate(self.definitions)}
        rests_on: dict[Expr, list[Expr]] = {}
        waiting = self._names_in(values)
        while waiting:
            if (name := waiting.pop()) not in rests_on and name not in self._shown:
                rests_on[name] = self._names_in([self.definitions[name]])
                waiting += rests_on[name]

        def in_order(names: Any) -> Iterator[Definition]:
            for name in sorted(names, key=order.__getitem__):
                if name not in self._shown:
                    self._shown.add(name)
                    yield from in_order(rests_on[name])
                    yield name, self.definitions[name]

        return list(in_order(rests_on))

    def is_shown(self, name: Expr) -> bool:
        return name in self._shown

    def rename(self, name: Expr, label: Expr) -> None:
        """Let the label stand for a name that is not shown yet. The caller shows what it means."""
        del self.definitions[name]
        meanings = rewritten([*self.definitions.values()], lambda part, _: label if part == name else None)
        self.definitions = dict(zip(self.definitions, meanings, strict=True))

    def _names_in(self, values: Sequence[Basic]) -> list[Expr]:
        names = (self._primitives.get(part, part) for part in distinct_parts(values))
        return [name for name in names if name in self.definitions]

    def _varies(self, value: Any) -> bool:
        if isinstance(value, Linear | Residues | NumberedRoot):
            return False
        if isinstance(value, Abbreviation):
            return value.name == self.variable.name or value.name.endswith(f"({self.variable})")
        return any(map(self._varies, value.args))
