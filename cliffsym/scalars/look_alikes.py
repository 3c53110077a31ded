"""Subclasses of sympy's sums and products, for the hooks that sympy offers only to a whole expression."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr


class LookAlike:
    """It equals, hashes, pickles and rebuilds as its `plain` class, and prints so if it has that name."""

    __slots__ = ()
    plain: type[Expr]
    _args: tuple[Expr, ...]

    @property
    def func(self) -> Any:
        return self.plain

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, self.plain) and self._args == other._args

    def __hash__(self) -> int:
        return sympy.Basic.__hash__(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.plain, self._args


def after_construction(operand: type, operation: type, change: Callable[[Expr], Expr]) -> None:
    """Pass each sum or product that holds such an operand through `change`, as sympy's matrices do."""
    sympy.Basic._constructor_postprocessor_mapping[operand] = {operation.__name__: [change]}
