"""Writes an answer in the format asked for."""

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import Any

import sympy

from cliffsym.errors import InputError
from cliffsym.scalars.user_values import Scalar, as_scalar, names_in
from cliffsym.writing.code.c.source_file import as_c_code
from cliffsym.writing.code.numpy_code import as_numpy_code
from cliffsym.writing.code.sympy_code import as_sympy_code
from cliffsym.writing.display.latex import as_latex
from cliffsym.writing.display.plain import as_text
from cliffsym.writing.format_names import FORMATS
from cliffsym.writing.indexed_parameters import elements_in, subscripted_name, symbols_for, with_symbols
from cliffsym.writing.report import Report
from cliffsym.writing.results import report_of
from cliffsym.writing.stored.json_writer import as_json

_NARROWEST = 20


def format_answer(
    answer: Any,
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
    answer : what a function of cliffsym returned, or a mapping from names to matrices and formulas
        A matrix, a multivector, a polynomial or an expression is one answer. A tuple or a list is a mapping
        with numbered names. In code, a mapping gives one function with several results. A derivation gives
        its steps as text and LaTeX, and otherwise its answer.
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
    report = report_of(answer, name, is_for_people=format in ("text", "latex"))
    time = report.time if time is None else as_scalar(time, "the time", names_in(report.scalars))
    stated = list(dict.fromkeys([*report.conditions, *_relations(conditions)]))
    report = replace(report, conditions=stated, time=time, arguments=_listed(arguments))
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
