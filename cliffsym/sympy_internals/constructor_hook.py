"""Subclasses of sympy's sums and products, for hooks that sympy's own classes lack."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr


class _EqualToPlain(type):
    """sympy compares classes in `==` and `subs`, and looks them up in `evalf` and `integrate`."""

    def __eq__(cls, other: object) -> bool:
        return _plain(cls) is (_plain(other) if isinstance(other, _EqualToPlain) else other)

    def __hash__(cls) -> int:
        return type.__hash__(_plain(cls))


def _plain(kind: _EqualToPlain) -> type:
    return getattr(kind, "plain", kind)


class LookAlike(metaclass=_EqualToPlain):
    """It equals, pickles and rebuilds as its `plain` class. It needs that name to hash and print so."""

    __slots__ = ()
    plain: type[Expr]
    _args: tuple[Expr, ...]

    @property
    def func(self) -> Any:
        return self.plain

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.plain, self._args


def after_construction(operand: type, operation: type, change: Callable[[Expr], Expr]) -> None:
    """Pass each sum or product that holds such an operand through `change`, as sympy's matrices do."""
    sympy.Basic._constructor_postprocessor_mapping[operand] = {operation.__name__: [change]}
