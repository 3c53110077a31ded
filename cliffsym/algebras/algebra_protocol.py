"""What multivectors and spinors ask of their algebra, which is built on them."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar

from sympy import Expr

from cliffsym.algebras.names import BladeNames
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.rules import Word
from cliffsym.clifford.spinors import Classification


class AlgebraProtocol(Protocol):
    _form: BilinearForm
    _names: BladeNames
    _is_complex: bool

    @property
    def classification(self) -> Classification: ...

    @property
    def spinors(self) -> Any: ...

    @property
    def pseudoscalar(self) -> Any: ...

    def blades(self) -> Any: ...

    def e(self, *indices: int) -> Any: ...

    def multivector(self, value: Any) -> Any: ...

    @property
    def _expressions(self) -> list[Expr]: ...

    def _changed(self, change: Callable[[Expr], Expr]) -> Any: ...

    def _blade_symbol(self, blade: Word) -> Expr: ...

    def _named_terms(self, terms: Mapping[Word, Expr]) -> dict[Expr, Expr]: ...


# With this as their parameter, type checkers still see an `Algebra` in `p.algebra`.
AlgebraT = TypeVar("AlgebraT", bound=AlgebraProtocol)
