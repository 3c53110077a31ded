"""What is to be shown, whatever the format."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from cliffsym.algebras.multivector import Multivector
from cliffsym.expressions.stand_ins import StandIn, without_stand_ins
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.sympy_internals.binders import written_args


class Factored(NamedTuple):
    """A product of polynomials, each with its power."""

    factors: Sequence[tuple[sympy.Poly, int]]


class Item(NamedTuple):
    """A caption, then label = value. Each may be absent."""

    label: Expr | None = None
    value: Any = None
    caption: str = ""


@dataclass(frozen=True)
class Report:
    items: Sequence[Item]
    conditions: Sequence[sympy.Basic] = ()
    time: Expr | None = None
    # A condition that has no formula.
    proviso: str = ""
    # Whether the labels are keys, by which a program will ask for the values.
    is_mapping: bool = False
    # What code takes, in order: symbols, elements, unknown functions, or their names.
    arguments: Sequence[Any] | None = None

    @property
    def scalars(self) -> list[Expr]:
        return [scalar for item in self.items for scalar in scalars_of(item.value)]


def scalars_of(value: Any, *opened: type[StandIn]) -> list[Expr]:
    """Entries by rows, a quaternion's four parts in turn, or coefficients from the highest power.

    The wrappers that only serve sympy's algorithms are opened: all of them, or the kinds given.
    """
    scalars = _components(value)
    if any(isinstance(part, opened or StandIn) for part in distinct_parts(scalars)):
        return [without_stand_ins(scalar, *opened) for scalar in scalars]
    return scalars


def in_rows(
    matrix: Any, scalars: Sequence[Any], quaternion: Callable[[Sequence[Any]], Any]
) -> list[list[Any]]:
    """The matrix's rows, from items in the order of `scalars_of`. `quaternion` joins four parts."""
    if isinstance(matrix, QuaternionMatrix):
        scalars = [quaternion(scalars[start : start + 4]) for start in range(0, len(scalars), 4)]
    return [list(scalars[start : start + matrix.cols]) for start in range(0, len(scalars), matrix.cols)]


def _components(value: Any) -> list[Expr]:
    if isinstance(value, QuaternionMatrix):
        return [part for entry in value for part in entry.args]
    if isinstance(value, sympy.MatrixBase):
        return list(value)
    if isinstance(value, Multivector):
        return list(value._named_terms().values())
    if isinstance(value, sympy.Poly):
        return value.all_coeffs()
    if isinstance(value, Factored):
        return [scalar for factor, _ in value.factors for scalar in factor.all_coeffs()]
    return [] if value is None else [value]


def distinct_parts(values: Iterable[sympy.Basic]) -> list[Any]:
    """Every subexpression once, each after its own parts."""
    found: dict[sympy.Basic, None] = {}

    def visit(value: sympy.Basic) -> None:
        if value not in found:
            for part in written_args(value):
                visit(part)
            found[value] = None

    for value in values:
        visit(value)
    return list(found)


def names_used(values: Iterable[sympy.Basic]) -> set[str]:
    named = (sympy.Symbol, sympy.core.function.AppliedUndef)
    return {part.name for part in distinct_parts(values) if isinstance(part, named) and not part.is_Dummy}


def claim_name(stem: str, taken: set[str], numbered: bool = False) -> str:
    """The stem, or the stem with the first free number. The name joins `taken`."""
    names = chain([] if numbered else [stem], (f"{stem}{number}" for number in count(1)))
    name = next(name for name in names if taken.isdisjoint(_spellings(name)))
    taken.add(name)
    return name


def _spellings(name: str) -> list[str]:
    """c1 and c_1 look the same in LaTeX."""
    return [name, *(re.sub(r"(?<=[A-Za-z])_?(?=\d+$)", mark, name, count=1) for mark in ("", "_"))]
