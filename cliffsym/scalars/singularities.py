"""Where a formula has no finite value."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr


def _for(names: str, zeros: Callable[..., list[Expr]]) -> dict[Any, Callable[..., list[Expr]]]:
    return dict.fromkeys((getattr(sympy, name) for name in names.split()), zeros)


_POLES = {
    **_for("log asec acsc asech acsch Ei Ci Chi", lambda z: [z]),
    **_for("bessely besselk", lambda _, z: [z]),
    **_for("tan sec", lambda z: [sympy.cos(z)]),
    **_for("cot csc", lambda z: [sympy.sin(z)]),
    **_for("tanh sech", lambda z: [sympy.cosh(z)]),
    **_for("coth csch", lambda z: [sympy.sinh(z)]),
    **_for("atanh acoth", lambda z: [z - 1, z + 1]),
    **_for("atan acot", lambda z: [z**2 + 1]),
}


def singular_where_zero(value: Expr) -> list[Expr]:
    """Its denominators, and what vanishes at the poles of its functions: cos(x) for tan(x)."""
    found = {power.base for power in value.atoms(sympy.Pow) if power.exp.is_negative}
    for call in value.atoms(*_POLES):
        found.update(_POLES[call.func](*call.args))
    return sorted(found, key=sympy.default_sort_key)
