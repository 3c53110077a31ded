"""Reads differential equations and their conditions, as in "x'' + x = cos(t); x(0) = 1; x'(0) = 0"."""

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.syntax.parser import Names, parse_equations
from cliffsym.syntax.tokens import canonical_name, tokenize

_PRIMES = str.maketrans({"′": "'", "’": "'", "″": "''", "‴": "'''"})
_ORDER = r"(?:\^|\*\*)?([1-9²³])"
_LEIBNIZ = re.compile(rf"(?<!\w)d(?:{_ORDER})? ?([^\W\d]\w*)\s*/\s*d([^\W\d_²³]+)(?:{_ORDER})?(?!\w)")
_DERIVATIVE = re.compile(r"[\w)]['′’″‴]+\s*(?:[-+*/=(]|$)|(?<!\w)d\S*\s*/\s*d\w")
EXAMPLE = "\"x'' + x = cos(t); x(0) = 1; x'(0) = 0\""


class Equations(NamedTuple):
    """Each of `zeros` is one side minus the other. `conditions` are the `ics` of `dsolve`."""

    zeros: list[Expr]
    unknowns: list[Expr]
    conditions: dict[Expr, Expr]

    @property
    def scalars(self) -> list[Expr]:
        return [*self.zeros, *self.conditions, *self.conditions.values()]

    def applyfunc(self, change: Callable[[Expr], Expr]) -> "Equations":
        conditions = {change(place): change(value) for place, value in self.conditions.items()}
        if len(conditions) < len(self.conditions):
            raise InputError("two conditions fall on one time at these values; choose others")
        return Equations([*map(change, self.zeros)], self.unknowns, conditions)


def looks_like_equations(text: str) -> bool:
    return "=" in text and bool(_DERIVATIVE.search(text))


def read_equations(text: str, time: sympy.Symbol, names: Names) -> Equations:
    """Semicolons, commas and line breaks separate statements, and # starts a comment.

    An unknown is a name with a prime, or one that is set as in y = 2*x or y(0) = 1.
    """
    text = re.sub("#.*", "", text).translate(_PRIMES)
    statements = [_with_primes(part, time) for part in re.split(r"[;\r\n]", text) if part.strip()]
    unknowns = {name: sympy.Function(name)(time) for name in _unknown_names(statements)}
    if not unknowns:
        raise InputError(
            f"no derivative is in the text; give --x0 with a matrix, or equations such as {EXAMPLE}"
        )
    if time.name in unknowns:
        raise InputError(f"{time} is both an unknown and the time; name the time with --time")
    found = Equations([], list(unknowns.values()), {})
    for statement in statements:
        for left, right in parse_equations(statement, names, unknowns):
            _add(found, left, right, time, statement.strip()[:60])
    return found


def _with_primes(statement: str, time: sympy.Symbol) -> str:
    """x'' for d^2x/dt^2."""

    def primed(match: re.Match[str]) -> str:
        order, name, variable, below = match.groups()
        if canonical_name(variable) != time.name:
            if len(variable) > 1:
                return match[0]  # a quotient such as dose/duration
            raise InputError(
                f"{match[0][:30]} is no derivative by {time}; "
                f"add --time {variable[:30]}, or write a quotient with brackets, as (a)/(b)"
            )
        if order != below:
            raise InputError(f"the orders in {match[0][:30]} differ; write d^2x/dt^2 or x''")
        return name + "'" * unicodedata.digit(order or "1")

    return _LEIBNIZ.sub(primed, statement)


def _unknown_names(statements: list[str]) -> list[str]:
    lines = [tokenize(statement) for statement in statements]
    names = [a.text for line in lines for a, b in pairwise(line) if (a.kind, b.kind) == ("name", "'")]
    for first, *rest in lines:
        is_set = bool(rest) and rest[0].kind == "=" and any(token.text in names for token in rest)
        if first.kind == "name" and (
            is_set or [token.kind for token in rest[:4]] == ["(", "number", ")", "="]
        ):
            names.append(first.text)
    return list(dict.fromkeys(names))


def _add(found: Equations, left: Expr, right: Expr, time: sympy.Symbol, shown: str) -> None:
    """File the statement as an equation or as a condition."""
    kinds = {unknown.func for unknown in found.unknowns}
    call = left.expr.expr if isinstance(left, sympy.Subs) else left
    if isinstance(call, AppliedUndef) and call.func in kinds and time not in left.free_symbols:
        if time in right.free_symbols or right.has(*kinds):
            raise InputError(f"the condition {shown!r} must give a constant; write, say, {call.func}(0) = 1")
        if found.conditions.setdefault(left, right) != right:
            raise InputError(f"{shown!r} contradicts an earlier condition; keep one")
    elif (left - right).has(*kinds):
        if time not in (left - right).free_symbols:
            raise InputError(
                f"{shown!r} is not of the form x(0) = 1; if it is an equation, name its variable with --time"
            )
        found.zeros.append(left - right)
    else:
        listed = ", ".join(sorted(map(str, kinds)))
        raise InputError(
            f"{shown!r} holds none of the unknowns ({listed}); give a parameter its value with --at"
        )
