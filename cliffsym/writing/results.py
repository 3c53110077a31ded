"""Turns whatever a public function returns into a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from numbers import Number
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from cliffsym.algebras.multivector import Multivector
from cliffsym.errors import InputError
from cliffsym.functions.decomposition import SpectralComponent
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import as_scalar
from cliffsym.writing.report import Item, Report


def report_of(result: Any, name: str | None, is_for_people: bool) -> Report:
    """Several parts become a mapping, in which those without a name are numbered from 1."""
    label = sympy.Symbol(name) if name else None
    if hasattr(result, "_report"):
        # A derivation, whose steps only people can read.
        steps = result._report()
        return steps if is_for_people else replace(steps, items=[Item(label, result.matrix)])
    if isinstance(result, tuple) and len(result) == 2 and _are_relations(result[1]):
        # What `parse_answer` returns.
        return replace(report_of(result[0], name, is_for_people), conditions=result[1])
    result = _solutions_by_name([result] if _is_relation(result) else result)
    if _are_relations(result):
        if not is_for_people:
            return Report([Item(label, sympy.Piecewise((1, sympy.And(*result)), (0, True)))])
        return Report([Item(None, x) for x in result] or [Item(caption="No condition is needed.")])
    if _parts_of(result) is None:
        return Report([Item(label, _checked(result))])
    stem = "" if isinstance(result, Mapping) or _has_named_parts(result) else name or "answer"
    parts = list(_flattened(result, stem, ""))
    if not parts:
        raise InputError(
            f"the {'mapping' if isinstance(result, Mapping) else 'list'} is empty; give at least one answer"
        )
    if len(dict(parts)) < len(parts):
        raise InputError("two parts of the answer have one name; give a mapping with names that differ")
    return Report([Item(sympy.Symbol(key), _checked(value)) for key, value in parts], is_mapping=True)


def _flattened(result: Any, stem: str, numbers: str) -> Iterator[tuple[str, Any]]:
    if (parts := _parts_of(result)) is None:
        yield stem + numbers, result
    for key, part in parts or ():
        if isinstance(key, int):
            yield from _flattened(part, stem, f"{numbers}_{key}")
        else:
            yield from _flattened(part, f"{stem}_{key}" if stem else key, numbers)


def _parts_of(result: Any) -> list[tuple[int | str, Any]] | None:
    """Each part with its name or its number; None for a single answer."""
    if isinstance(result, SpectralComponent):
        parts = {field.name: getattr(result, field.name) for field in fields(result)}
        return list((parts | {"block_sizes": sympy.Matrix([result.block_sizes])}).items())
    if _is_mode(result):
        return list(zip(("rate", "power", "amplitude"), result, strict=True))
    if isinstance(result, Mapping) and not isinstance(result, Multivector):
        return [(str(key), value) for key, value in result.items()]
    if isinstance(result, list) and any(isinstance(row, list) for row in result):
        raise InputError("the answer is a list of lists; give a matrix, such as sympy.Matrix(rows)")
    return list(enumerate(result, 1)) if isinstance(result, list | tuple) else None


def _is_mode(result: Any) -> bool:
    return (
        isinstance(result, tuple)
        and len(result) == 3
        and isinstance(result[0], sympy.Expr)
        and type(result[1]) is int
    )


def _has_named_parts(result: Any) -> bool:
    return all(
        isinstance(x, SpectralComponent) or _is_mode(x)
        for x in (result if isinstance(result, list) else [result])
    )


def _is_relation(value: Any) -> bool:
    return isinstance(value, sympy.logic.boolalg.Boolean) and not isinstance(value, sympy.Expr)


def _are_relations(values: Any) -> bool:
    return isinstance(values, list) and all(map(_is_relation, values))


def _solutions_by_name(result: Any) -> Any:
    """What `dsolve` returns as a mapping from the functions' names. Any other result stays as it is."""
    equations: Sequence[Any] = result if isinstance(result, list) else ()
    if not equations or not all(
        isinstance(e, sympy.Eq) and isinstance(e.lhs, AppliedUndef) for e in equations
    ):
        return result
    named = {equation.lhs.name: equation.rhs for equation in equations}
    if len(named) < len(equations):
        raise InputError("two of the equations are for one function; give one for each")
    return named


def _checked(answer: Any) -> Any:
    if isinstance(answer, sympy.MatrixBase | QuaternionMatrix):
        if 0 in answer.shape:
            raise InputError("the matrix has no entries; give one that has")
        has_quaternions = any(isinstance(entry, sympy.Quaternion) for entry in answer)
        return QuaternionMatrix(answer) if has_quaternions else answer
    if isinstance(answer, Multivector) or (isinstance(answer, sympy.Poly) and answer.is_univariate):
        return answer
    if isinstance(answer, sympy.Expr | sympy.Poly | Number):
        return as_scalar(answer, "the answer")
    raise InputError(
        f"the answer is a {type(answer).__name__}; give a matrix, a multivector, a polynomial, "
        "an expression, or a mapping from names to those"
    )
