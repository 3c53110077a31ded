"""Bound variables, and the base class that keeps sympy from taking one for a parameter."""

from __future__ import annotations

import sys
from functools import lru_cache
from types import FrameType
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from cliffsym.scalars.substitution import with_value

# The argument of the scalar function f.
X = sympy.Dummy("x", dummy_index=0)


def unused_variable(*values: Any) -> sympy.Dummy:
    """A variable r to bind. It is the same one wherever possible, so that equal answers compare equal."""
    index = 0
    while any(_holds(value, _variable(index)) for value in values):
        index += 1
    return _variable(index)


def _holds(value: Basic, variable: sympy.Dummy) -> bool:
    """`has`, which is slow even for a symbol."""
    return bool(value == variable if value.is_Atom else value.has(variable))


@lru_cache(maxsize=16)
def _variable(index: int) -> sympy.Dummy:
    return sympy.Dummy("r" + (str(index) if index else ""), dummy_index=1 + index)


def args_for(reader: FrameType, value: Expr, shared: tuple[Basic, ...] = ()) -> tuple[Any, ...]:
    """The arguments of a value that must stay whole, as the function running in `reader` may see them.

    Three of sympy's algorithms walk through `args` with no regard for scope and no hook, so they are
    known by name. `cse` may still take subexpressions from those that are `shared`.
    """
    name = reader.f_code.co_name
    if name in ("_find_opts", "_find_repeated") and reader.f_globals["__name__"] == sympy.cse.__module__:
        # It would move parts out of scope. It must see the symbols, or it would reuse their names.
        return (*shared, *value.free_symbols)
    if name == "solve" and reader.f_globals["__name__"] == sympy.solve.__module__:
        # It would put a constant in place of the value, and then find no solution.
        return ()
    if name == "_expand_hint" and reader.f_locals.get("hint") == "_eval_expand_complex":
        # It would write re(r) + I im(r) for the variable, even where it is declared.
        return ()
    return value._args


def as_integral(result: Expr) -> Expr:
    """`integrate` rebuilds what `_eval_Integral` gives it from its arguments, and a bare number has none."""
    return result if result.args else sympy.Add(result, 0, evaluate=False)


class Binder(Expr):
    """An expression whose `bound` variables mean nothing outside it."""

    __slots__ = ()
    is_commutative = True

    @property
    def bound(self) -> tuple[Expr, ...]:
        raise NotImplementedError

    @property
    def args(self) -> tuple[Any, ...]:
        return args_for(sys._getframe(1), self)

    @property
    def free_symbols(self) -> set[Any]:
        return set().union(*(part.free_symbols for part in self._args)) - set(self.bound)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(AppliedUndef)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._args

    def _eval_simplify(self, **_: Any) -> Expr:
        return self

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        if self._holds_bound(old):
            return self
        if self._would_capture(old, new):
            return self._renamed()._subs(old, new)
        return self._substituted(old, new)

    def _substituted(self, old: Expr, new: Expr) -> Expr | None:
        """A substitution that leaves the bound variables alone. None leaves it to sympy."""
        if not old.is_Symbol:
            return None
        parts = tuple(with_value(part, old, new) for part in self._args)
        return self if parts == self._args else self.func(*parts)

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        """A bound variable may be renamed. sympy's integrator would also put a symbol for exp(r t)."""
        if self in rule or not isinstance(rule, dict):
            return super()._xreplace(rule)
        outer = {old: new for old, new in rule.items() if not self._holds_bound(old)}
        if any(self._would_capture(old, new) for old, new in outer.items()):
            return self._renamed()._xreplace(outer)
        names = {old: rule[old] for old in self.bound if isinstance(rule.get(old), sympy.Symbol)}
        return super()._xreplace(outer | names)

    def _rewrite(self, pattern: Any, rule: Any, method: str, **hints: Any) -> Expr:
        # A polynomial must stay one, and sympy would write r**3 as exp(3*log(r)).
        return super()._rewrite(pattern, rule, method, **hints | {"deep": False})

    def _holds_bound(self, value: Any) -> bool:
        if isinstance(value, sympy.Lambda):
            return value in self._args
        return isinstance(value, Basic) and not value.free_symbols.isdisjoint(self.bound)

    def _would_capture(self, old: Any, new: Any) -> bool:
        return isinstance(new, Basic) and new.has(*self.bound) and self.has(old) and self._holds_bound(new)

    def _renamed(self) -> Expr:
        return self.xreplace({variable: sympy.Dummy(variable.name) for variable in self.bound})
