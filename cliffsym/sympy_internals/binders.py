"""Expressions with a bound variable, such as a sum over the roots r of a polynomial.

`cse`, `solve` and `expand` walk through `args` with no regard for scope. So `args` holds no bound variable:
it is a `Scope`, which is the formula as an atom, and then the parts of the formula that are free of the
variable. For the sum of exp(r t) over r**3 = a + 1 those are t and a. A call such as f(r) of an
undefined function shows as f(Scope), so that `replace` can still give f its meaning.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from cliffsym.caching import cached_property
from cliffsym.sympy_internals.constructors import with_value

# Puts values into one part of a binder.
Put = Callable[[Expr, Mapping[Expr, Expr]], Expr]


class Scope(sympy.AtomicExpr):
    """A binder as a function of its free parts."""

    __slots__ = ("binder",)
    is_commutative = True

    def __new__(cls, binder: Binder) -> Any:
        scope = Basic.__new__(cls)
        scope.binder = binder
        return scope

    def __getnewargs__(self) -> tuple[Binder]:
        return (self.binder,)

    _hashable_content = __getnewargs__

    def _sympystr(self, printer: Any) -> str:
        return f"Scope({printer._print(self.binder)})"

    def _eval_expand_complex(self, **_: Any) -> Expr:
        return self


def also_from_args(constructor: Callable[..., Any]) -> Callable[..., Any]:
    """For a binder's `__new__`, which sympy calls with new `args`."""

    @wraps(constructor)
    def either(cls: type, /, *given: Any, **named: Any) -> Any:
        if given and isinstance(given[0], Scope):
            return given[0].binder.with_free_parts(given[1:])
        return constructor(cls, *given, **named)

    return either


class Binder(Expr):
    """An expression whose `bound` variables mean nothing outside it."""

    # It is a function of its free parts. `solve` takes whatever says otherwise for a constant.
    is_Function = is_commutative = True

    @property
    def given(self) -> tuple[Any, ...]:
        """The arguments of the public constructor."""
        return self._args

    @property
    def bound(self) -> tuple[Expr, ...]:
        raise NotImplementedError

    def free_parts(self) -> list[Expr]:
        found: dict[Expr, None] = {}
        for part in self.given:
            if not _collect_free_parts(part, self.bound, found):
                _add_free_part(part, found)
        return [*found, *dict.fromkeys(call.xreplace({v: Scope(self)}) for call, v in self._open_calls())]

    def with_free_parts(self, values: tuple[Expr, ...]) -> Expr:
        scope, *parts = self.args
        changed = {old: new for old, new in zip(parts, values, strict=True) if old != new}
        calls = {
            call: changed[shown].xreplace({scope: variable})
            for call, variable in self._open_calls()
            if (shown := call.xreplace({variable: scope})) in changed
        }
        if calls:
            return self._rebuilt(part.xreplace(changed | calls) for part in self.given)
        return self.xreplace(changed)

    def _open_calls(self) -> list[tuple[Expr, Expr]]:
        """Each call of an undefined function on a variable that is bound, with that variable."""
        calls = sympy.ordered({call for part in self.given for call in part.atoms(AppliedUndef)})
        hidden = ((call, call.free_symbols - self.free_symbols) for call in calls)
        return [(call, variables.pop()) for call, variables in hidden if len(variables) == 1]

    def at_special_values(self, values: Mapping[Expr, Expr], put: Put) -> Expr | None:
        """The value after a substitution that calls for another form. None is for the usual way."""
        return None

    @cached_property
    def args(self) -> tuple[Any, ...]:
        return Scope(self), *self.free_parts()

    @property
    def free_symbols(self) -> set[Any]:
        return set().union(*(part.free_symbols for part in self.given)) - set(self.bound)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(AppliedUndef)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.given

    _hashable_content = __getnewargs__

    @sympy.cacheit
    def sort_key(self, order: Any = None) -> tuple[Any, ...]:
        keys = tuple(sympy.default_sort_key(part, order) for part in self.given)
        return self.class_key(), (len(keys), keys), sympy.S.One.sort_key(), sympy.S.One

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.given))})"

    _sympyrepr = _sympystr

    def _eval_simplify(self, **_: Any) -> Expr:
        return self

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        def put(part: Expr, values: Mapping[Expr, Expr]) -> Expr:
            return with_value(part, old, values[old]) if old.is_Symbol else part._subs(old, values[old])

        return self if self._holds_bound(old) else self._with({old: new}, {old: new}, put)

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        """A bound variable may be renamed. sympy's integrator would also put a symbol for exp(r t)."""
        if self in rule:
            return rule[self], True
        if not isinstance(rule, dict):
            value = self._rebuilt(part.xreplace(rule) for part in self.given)
            return value, value is not self
        outer = {old: new for old, new in rule.items() if not self._holds_bound(old)}
        names = {old: rule[old] for old in self.bound if isinstance(rule.get(old), sympy.Symbol)}
        present = {old for old in outer if not isinstance(old, sympy.Symbol) and old in self.args}
        present |= self.free_symbols
        values = {old: sympy.sympify(rule[old], strict=True) for old in present & rule.keys()}
        value = self._with(outer, values, lambda part, own: part.xreplace({**outer, **names, **own}))
        return value, value is not self

    def _with(self, rule: Mapping[Any, Any], values: Mapping[Expr, Expr], put: Put) -> Expr:
        binder = self
        if any(self._would_capture(old, new) for old, new in rule.items()):
            binder = self.xreplace({variable: sympy.Dummy(variable.name) for variable in self.bound})
        special = binder.at_special_values(values, put) if values else None
        return binder._rebuilt(put(part, values) for part in binder.given) if special is None else special

    def _rebuilt(self, parts: Any) -> Expr:
        parts = tuple(parts)
        return self if parts == self.given else self.func(*parts)

    def _holds_bound(self, value: Any) -> bool:
        if isinstance(value, sympy.Lambda):
            return value in self.given
        return isinstance(value, Basic) and not value.free_symbols.isdisjoint(self.bound)

    def _would_capture(self, old: Any, new: Any) -> bool:
        if not (isinstance(new, Basic) and new.has(*self.bound) and self._holds_bound(new)):
            return False
        return any(part.has(old) for part in self.given)


def written_args(value: Basic) -> tuple[Any, ...]:
    """`args` for a walk that goes inside binders too, and so must mind their variables itself."""
    return value.given if isinstance(value, Binder) else value.args


def _collect_free_parts(value: Basic, bound: tuple[Expr, ...], found: dict[Expr, None]) -> bool:
    """Whether the value holds a bound variable. If so, its largest parts that don't are added."""
    if value.is_Atom:
        return value in bound
    if hasattr(value, "bound_symbols") and not isinstance(value, sympy.Lambda):
        # An integral has a variable of its own, which must stay hidden too.
        if is_bound := not value.free_symbols.isdisjoint(bound):
            found |= dict.fromkeys(sympy.ordered(value.free_symbols.difference(bound)))
        return is_bound
    free = [part for part in value.args if not _collect_free_parts(part, bound, found)]
    if is_bound := len(free) < len(value.args):
        for part in free:
            _add_free_part(part, found)
    return is_bound


def _add_free_part(value: Basic, found: dict[Expr, None]) -> None:
    if not isinstance(value, Expr):
        for part in value.args:
            _add_free_part(part, found)
    elif not value.is_Rational:
        found[value] = None


class AvoidsCapture(Expr):
    """For a subclass of sympy's `Integral` or `Sum`, whose variable would capture a symbol of its name."""

    __slots__ = ()

    def would_capture(self, old: Any, new: Any) -> bool:
        raise NotImplementedError

    def renamed(self) -> Expr:
        raise NotImplementedError

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return (
            self.renamed()._subs(old, new) if self.would_capture(old, new) else super()._eval_subs(old, new)
        )

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        if isinstance(rule, dict) and self not in rule and any(map(self.would_capture, rule, rule.values())):
            return self.renamed()._xreplace(rule)
        return super()._xreplace(rule)
