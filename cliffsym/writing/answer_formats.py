"""Writes an answer in the format asked for."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from cliffsym.algebras.multivector import Multivector
from cliffsym.errors import InputError
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.user_values import Scalar, as_scalar, names_in
from cliffsym.writing.code.c.source_file import as_c_code
from cliffsym.writing.code.numpy_code import as_numpy_code
from cliffsym.writing.code.sympy_code import as_sympy_code
from cliffsym.writing.display.latex import as_latex
from cliffsym.writing.display.plain import as_text
from cliffsym.writing.format_names import FORMATS
from cliffsym.writing.indexed_parameters import elements_in, subscripted_name, symbols_for, with_symbols
from cliffsym.writing.report import Item, Report
from cliffsym.writing.stored.json_writer import as_json

Formattable: TypeAlias = sympy.MatrixBase | QuaternionMatrix | Multivector | sympy.Poly | sympy.Expr

_NARROWEST = 20


def format_answer(
    answer: Formattable | Mapping[Any, Formattable],
    format: str = "text",
    *,
    conditions: Iterable[sympy.Basic] | sympy.Basic = (),
    time: Scalar | None = None,
    name: str | None = None,
    width: int | None = None,
    arguments: Iterable[Any] | None = None,
) -> str:
    """Write an answer for a reader, for a file, or as code.

    Parameters
    ----------
    answer : matrix, Multivector, Poly, Expr, or a mapping from names to those
        What to write. In code, a mapping gives one function with several results.
    format : {"text", "latex", "json", "sympy", "python", "c"}
        "json" is read back by `parse_answer`. "sympy" is one expression, "python" a module with a
        function on NumPy, and "c" a C99 file. Code is fastest and most accurate for a uniform answer.
    conditions : iterable of relations, optional
        Shown with the answer, except in "sympy".
    time : Symbol or str, optional
        The argument that code takes first. Text keeps it out of the name of a frequency.
    name : str, optional
        The label of the answer, and the name of the function, which by default is `answer`.
    width : int, optional
        The width of text. By default it is the terminal's.
    arguments : iterable of symbols or names, optional
        What the function of "python" or "c" takes, in order. One that the answer does not use is kept.
        By default the time is first, and the rest are sorted by name, with capitals before small letters.

    Returns
    -------
    str

    Raises
    ------
    InputError
        If an argument is not of these kinds, if the format has no form for a part of the answer, or if
        `arguments` leaves out a parameter.

    Examples
    --------
    >>> from cliffsym import explain, expm, format_answer
    >>> spring = explain([[0, 1], ["-w**2", 0]], "t")
    >>> print(format_answer(spring.matrix, conditions=spring.conditions))
    [   cos(t*w), sin(t*w)/w]
    [-w*sin(t*w),   cos(t*w)]
    <BLANKLINE>
    Valid where w != 0.
    >>> step = expm([[0, 1], ["-w**2", 0]], "t", uniform=True)
    >>> "void f(double t, double w, double *out)" in format_answer(step, "c", time="t", name="f")
    True
    """
    if format not in FORMATS:
        raise InputError(f"format can't be {format!r}; choose from {', '.join(FORMATS)}")
    if width is not None and not (isinstance(width, int) and width >= _NARROWEST):
        raise InputError(f"width can't be {width!r}; give a whole number from {_NARROWEST} up")
    if name is not None and not (isinstance(name, str) and name):
        raise InputError(f"name can't be {name!r}; give some text")
    answer = _solutions_by_name(answer)
    if isinstance(answer, Mapping):
        if not answer:
            raise InputError("the mapping is empty; give at least one answer")
        items = [Item(sympy.Symbol(str(key)), _checked(value)) for key, value in answer.items()]
    else:
        items = [Item(sympy.Symbol(name) if name else None, _checked(answer))]
    time = None if time is None else as_scalar(time, "the time", names_in(Report(items).scalars))
    report = Report(
        items,
        _relations(conditions),
        time,
        is_mapping=isinstance(answer, Mapping),
        arguments=_listed(arguments),
    )
    return written(report, format, name or "answer", width)


def written(report: Report, format: str, function_name: str, width: int | None = None) -> str:
    if format == "python":
        return as_numpy_code(report, function_name)
    if format == "c":
        return as_c_code(report, function_name)
    if report.arguments is not None:
        raise InputError(f'the format "{format}" has no arguments; leave them out, or use "python" or "c"')
    if format in ("json", "sympy"):
        return as_json(report) if format == "json" else as_sympy_code(report)
    # As symbols, elements get no abbreviations of their own, and their names are escaped.
    elements = elements_in([*report.scalars, *report.conditions])
    report = with_symbols(
        report, symbols_for(elements, report, str if format == "text" else subscripted_name)
    )
    return as_text(report, width) if format == "text" else as_latex(report)


def _solutions_by_name(answer: Any) -> Any:
    """What `dsolve` returns as a mapping from the functions' names. Any other answer stays as it is."""
    equations = answer if isinstance(answer, list) else [answer]
    if not equations or not all(
        isinstance(e, sympy.Eq) and isinstance(e.lhs, AppliedUndef) for e in equations
    ):
        return answer
    named = {equation.lhs.name: equation.rhs for equation in equations}
    return named if len(named) == len(equations) else answer


def _checked(answer: Any) -> Any:
    if isinstance(answer, sympy.MatrixBase | QuaternionMatrix):
        if 0 in answer.shape:
            raise InputError("the matrix has no entries; give one that has")
        has_quaternions = any(isinstance(entry, sympy.Quaternion) for entry in answer)
        return QuaternionMatrix(answer) if has_quaternions else answer
    if isinstance(answer, Multivector) or (isinstance(answer, sympy.Poly) and answer.is_univariate):
        return answer
    if isinstance(answer, sympy.Expr | sympy.Poly):
        return as_scalar(answer, "the answer")
    raise InputError(
        f"the answer is a {type(answer).__name__}; give a matrix, a multivector, a polynomial, "
        "an expression, or a mapping from names to those"
    )


def _listed(arguments: Any) -> list[Any] | None:
    if isinstance(arguments, str | Set) or not isinstance(arguments, Iterable | sympy.MatrixBase | None):
        raise InputError(f'arguments can\'t be {arguments!r}; give a list in order, such as ["t", "k"]')
    return None if arguments is None else list(arguments)


def _relations(conditions: Any) -> list[sympy.Basic]:
    relations = list(conditions) if isinstance(conditions, Iterable) else [conditions]
    for relation in relations:
        if not isinstance(relation, sympy.logic.boolalg.Boolean):
            raise InputError(f"the condition {relation!r} is not a relation; give one such as sympy.Ne(w, 0)")
    return relations
