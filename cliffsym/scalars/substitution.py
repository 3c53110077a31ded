"""Reads a user's values for parameters, and puts them in."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.errors import InputError
from cliffsym.scalars.user_values import as_scalar, exact, names_in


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
