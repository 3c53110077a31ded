"""Reads a user's values for parameters, and puts them in."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.errors import InputError
from cliffsym.scalars.user_values import as_scalar, exact, names_in

# By identity: a look-alike class equals sympy's, and has hooks of its own.
_WITHOUT_HOOKS = frozenset(map(id, (sympy.Add, sympy.Mul, sympy.Pow, sympy.Lambda)))


def read_values(values: Any, expressions: Sequence[Expr]) -> dict[Expr, Expr]:
    """Keys are symbols or their names; a name finds its symbol whatever assumptions that carries."""
    try:
        pairs = dict(values).items()
    except (TypeError, ValueError):
        raise InputError(
            f"the values are a {type(values).__name__}; give a mapping such as {{z: 1}}"
        ) from None
    names, found = names_in(expressions), {}
    for key, value in pairs:
        symbol = names(str(key)) if isinstance(key, str | sympy.Symbol) else None
        if symbol is None and not isinstance(key, Expr):
            known = ", ".join(sorted({str(s) for part in expressions for s in part.free_symbols})) or "none"
            raise InputError(f"there is no parameter {key}; the parameters are: {known}")
        is_present = isinstance(key, Expr) and any(part.has(key) for part in expressions)
        found[key if is_present or symbol is None else symbol] = as_scalar(
            value, f"the value of {key}", names
        )
    return found


def substituted(value: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """All at once, after values that name other keys are resolved: {a: b, b: 1} makes both 1."""
    resolved = {key: exact(new) for key, new in values.items()}
    for _ in values:
        settled = {key: new for key, new in resolved.items() if not new.has(*resolved)}
        resolved = {key: new if key in settled else new.subs(settled) for key, new in resolved.items()}
    is_by_symbol = all(key.is_Symbol for key in resolved)
    return value.subs(
        resolved, simultaneous=is_by_symbol and any(new.has(*resolved) for new in resolved.values())
    )


def with_value(value: Expr, symbol: sympy.Symbol, new: Expr) -> Expr:
    """`subs` for one symbol. sympy's compares each part with its old self, leaf by leaf, at every level."""
    if not value.args:
        return new if value == symbol else value
    if id(type(value)) not in _WITHOUT_HOOKS:
        return value._subs(symbol, new)
    parts = tuple(with_value(part, symbol, new) for part in value.args)
    return value if parts == value.args else value.func(*parts)
