"""Reads equations and their conditions, as in "x'' + x = cos(t); x(0) = 1; x'(0) = 0"."""

import re
from collections.abc import Callable, Collection
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.limits import MAX_STATES
from cliffsym.reading.equations import indices
from cliffsym.reading.equations.plain_text import plain_statements
from cliffsym.reading.naming import Naming
from cliffsym.syntax.bounded_arithmetic import check_written_size
from cliffsym.syntax.context import Context
from cliffsym.syntax.fused_names import check_fused_names, leading_factor
from cliffsym.syntax.greek_pairs import paired_name, with_pairs_joined
from cliffsym.syntax.parser import parse_expression, parse_sides
from cliffsym.syntax.tokens import Token, tokenize

EXAMPLE = "\"x'' + x = cos(t); x(0) = 1; x'(0) = 0\""

_DERIVATIVE = re.compile(r"[\w)]['′’″‴]+\s*(?:[-+*/=(\[]|$)|(?<!\w)d\S{0,40}\s*/\s*d\w|\\d+ot\b|diff\(")
_COMPARISONS = {"<", "<=", ">", ">="}


class Equations(NamedTuple):
    """`sides` are those of each equation, and `conditions` are the `ics` of `dsolve`."""

    sides: list[tuple[Expr, Expr]]
    unknowns: list[Expr]
    conditions: dict[Expr, Expr]

    @property
    def time(self) -> sympy.Symbol:
        return self.unknowns[0].args[0]

    @property
    def zeros(self) -> list[Expr]:
        return [left - right for left, right in self.sides]

    @property
    def scalars(self) -> list[Expr]:
        return [*self.zeros, *self.conditions, *self.conditions.values()]

    def applyfunc(self, change: Callable[[Expr], Expr]) -> "Equations":
        conditions = {change(place): change(value) for place, value in self.conditions.items()}
        if len(conditions) < len(self.conditions):
            raise InputError("two conditions fall on one time at these values; choose others")
        return Equations([(change(a), change(b)) for a, b in self.sides], self.unknowns, conditions)


class _Statement(NamedTuple):
    text: str
    tokens: list[Token]

    @property
    def names(self) -> set[str]:
        return {token.text for token in self.tokens if token.kind == "name"}

    def starts(self, *kinds: str) -> bool:
        """Square brackets count as round ones."""
        found = (token.kind.replace("[", "(").replace("]", ")") for token in self.tokens[: len(kinds)])
        return tuple(found) == kinds

    def set_name(self, variable: str) -> str | None:
        """The name that a statement such as k = 2 or u(t) = sin(t) gives a value."""
        is_function = self.starts("name", "(", "name", ")", "=") and self.tokens[2].text == variable
        return self.tokens[0].text if is_function or self.starts("name", "=") else None


def looks_like_equations(text: str) -> bool:
    return "=" in text and bool(_DERIVATIVE.search(text))


def read_equations(
    text: str,
    naming: Naming,
    variable: str | None = None,
    *,
    discrete: bool = False,
    overridden: Collection[str] = (),
    notes: list[str] | None = None,
) -> Equations:
    """Differential equations, or with `discrete` a recurrence.

    The variable is by default the one that the text names, or else t. Lines that define the names in
    `overridden` are left out. `notes` gains a phrase for each thing that was read in an unusual way.
    """
    notes = [] if notes is None else notes
    texts, variable = plain_statements(text, variable, discrete, notes)
    whole = "\n".join(texts)
    naming.notice(whole)
    time = naming.variable(variable, whole, discrete)
    statements = [s for s in _tokenized(texts, naming, time) if not _is_range(s, variable)]
    stepped = indices.shifted_names(texts, variable) if discrete else []
    names = _unknown_names(statements, variable, [*map(paired_name, stepped)])
    unknowns = {name: sympy.Function(name)(time) for name in names}
    definitions: dict[str, Expr] = {}
    context = Context(time, unknowns, definitions)
    lines = [s for s in statements if s.set_name(variable) not in (None, *unknowns)]
    _define([s for s in lines if s.tokens[0].text not in overridden], naming, context, definitions)
    found = Equations([], list(unknowns.values()), {})
    for statement in statements:
        if statement.set_name(variable) in (None, *unknowns):
            _add(found, parse_sides(statement.text, naming, context), statement.text.strip()[:60])
    if not found.sides:
        raise InputError("the text has conditions alone; add an equation, or name its variable with --time")
    _check_start_values(lines, statements, found)
    _check_names(found, statements, naming, {*naming.symbols, *overridden, variable})
    naming.defined |= definitions.keys()
    if re.search(r"(?:δ|\bdelta)\(", whole) and any(zero.has(sympy.DiracDelta) for zero in found.zeros):
        notes.append("δ(…) is the unit impulse; for a function of your own write δ[…]")
    return found


def _tokenized(texts: list[str], naming: Naming, time: sympy.Symbol) -> list[_Statement]:
    """With Δx as one name, where that is its meaning."""
    lines = [tokenize(text) for text in texts]
    primed = {
        name.text: time
        for line in lines
        for before, name, prime in zip([line[-1], *line], line, line[1:], strict=False)
        if (name.kind, prime.kind) == ("name", "'") and (before.text != "Delta" or name.after_space)
    }
    defined = {line[0].text: time for line in lines if len(line) > 1 and line[1].kind == "="}
    context = Context(time, primed, defined)
    return [
        _Statement(text, with_pairs_joined(line, text, naming, context))
        for text, line in zip(texts, lines, strict=True)
    ]


def _is_range(statement: _Statement, variable: str) -> bool:
    """Such as t > 0, which says nothing of the solution."""
    kinds = {token.kind for token in statement.tokens}
    if "=" in kinds or kinds.isdisjoint(_COMPARISONS):
        return False
    if variable not in statement.names:
        raise InputError(f"{statement.text.strip()[:30]!r} is no equation; for a sign use --positive")
    return True


def _unknown_names(statements: list[_Statement], variable: str, stepped: list[str]) -> list[str]:
    """Names with a prime or a condition, and those that are set from them, as in y = 2*x."""
    pairs = (pair for statement in statements for pair in pairwise(statement.tokens))
    names = dict.fromkeys([*stepped, *(a.text for a, b in pairs if (a.kind, b.kind) == ("name", "'"))])
    if not names:
        raise InputError(
            f"no derivative is in the text; give --x0 with a matrix, or equations such as {EXAMPLE}"
        )
    names |= {s.tokens[0].text: None for s in statements if s.starts("name", "(", "number", ")", "=")}
    setters: dict[str, list[str]] = {}
    for statement in statements:
        if name := statement.set_name(variable):
            for used in statement.names:
                setters.setdefault(used, []).append(name)
    found = list(names)
    for name in found:
        found += [new for new in dict.fromkeys(setters.get(name, ())) if new not in found]
    if variable in found:
        raise InputError(f"{variable} is both an unknown and the time; name the time with --time")
    if len(found) > MAX_STATES:
        raise InputError(f"there are {len(found)} unknowns, past the limit of {MAX_STATES}; give fewer")
    return found


def _define(lines: list[_Statement], naming: Naming, context: Context, values: dict[str, Expr]) -> None:
    """Fill in `values`, which are the context's definitions. The lines may come in any order."""
    by_name: dict[str, _Statement] = {}
    for line in lines:
        name = line.tokens[0].text
        if name == str(context.time):
            raise InputError(f"{name} is the variable; for the solution at one time use --at {name}=…")
        if by_name.setdefault(name, line).text.split() != line.text.split():
            raise InputError(f"{name} is defined twice; keep one line")
    formulas = {name: line.text.partition("=")[2].removeprefix("=") for name, line in by_name.items()}
    needs = {
        name: {token.text for token in line.tokens[1:] if token.kind == "name"} & by_name.keys()
        for name, line in by_name.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise InputError(f"{error.args[1][0]} is defined by itself; give it a value") from None
    for name in order:
        values[name] = check_written_size(parse_expression(formulas[name].strip(), naming, context))


def _add(found: Equations, sides: list[Expr], shown: str) -> None:
    """File the statement as an equation or as conditions."""
    time, kinds = found.time, {unknown.func for unknown in found.unknowns}
    *lefts, right = sides
    for left in lefts:
        call = left.expr.expr if isinstance(left, sympy.Subs) else left
        is_value = isinstance(call, AppliedUndef) and call.func in kinds and time not in left.free_symbols
        zero = left - right
        if left == right and left.has(*kinds):
            continue  # what is left of Dy = diff(y, t)
        if not zero.has(*kinds):
            raise InputError(f"{shown!r} holds none of the unknowns ({', '.join(sorted(map(str, kinds)))})")
        if time not in zero.free_symbols:
            rest, place = zero.as_independent(*kinds, as_Add=True)
            if found.conditions.setdefault(place, -rest) != -rest:
                raise InputError(f"{shown!r} contradicts an earlier condition; keep one")
        elif is_value:
            raise InputError(f"the condition {shown!r} must give a constant; write, say, {call.func}(0) = 1")
        elif len(lefts) > 1:
            raise InputError(f"{shown!r} has an unexpected second =; give one equation to a line")
        else:
            found.sides.append((left, right))


def _check_start_values(lines: list[_Statement], statements: list[_Statement], found: Equations) -> None:
    """A line x0 = 1 that nothing uses was surely meant to have an effect."""
    starts = {f"{unknown.func}{joint}0": unknown.func for unknown in found.unknowns for joint in ("", "_")}
    for line in lines:
        name = line.tokens[0].text
        if name in starts and sum(name in statement.names for statement in statements) == 1:
            raise InputError(
                f"{name} may be a parameter that is not used, or a condition; write {starts[name]}(0) = …"
            )


def _check_names(found: Equations, statements: list[_Statement], naming: Naming, settled: set[str]) -> None:
    """Refuse kx beside the unknown x, and mx'' where the unknown may be x."""
    unknowns = [unknown.name for unknown in found.unknowns]
    pairs = (pair for statement in statements for pair in pairwise(statement.tokens))
    unprimed = {a.text for a, b in pairs if b.kind != "'"}
    products = {name: parts for name in unknowns if name not in unprimed and (parts := leading_factor(name))}
    for name, (factor, rest) in products.items():
        if (
            len(found.sides) < len(unknowns) or rest in unprimed - {*unknowns, *settled}
        ) and name not in settled:
            raise InputError(
                f"{name}' may be one name or {factor}*{rest}'; write {factor}*{rest}', or add an equation"
            )
    # In a condition, a name can't hide an unknown or the time.
    starts = {symbol.name for value in found.conditions.values() for symbol in value.free_symbols}
    hidden = [rest for name, (_, rest) in products.items() if name not in settled]
    check_fused_names(found.zeros, {*settled, *starts}, found.time, unknowns, hidden)
    naming.check_constants()
