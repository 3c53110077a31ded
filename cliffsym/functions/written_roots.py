"""Writes out the sums over roots in an answer."""

from typing import Literal, TypeVar

import sympy

from cliffsym.errors import InputError
from cliffsym.formulas.decimals import in_decimals, with_exact_roots
from cliffsym.functions.definition_checks import check_rewritten
from cliffsym.limits import MAX_DIGITS

Written = TypeVar("Written")

_FORMS = ("exact", "radicals", "decimal")


def write_roots(
    answer: Written, form: Literal["exact", "radicals", "decimal"] = "exact", *, digits: int = 15
) -> Written:
    """The answer with one term for each root, in place of each sum over roots.

    Parameters
    ----------
    answer : Expr, matrix or Multivector
        Any result of cliffsym.
    form : {"exact", "radicals", "decimal"}
        "exact" uses `sympy.CRootOf`, or `Root` where the polynomial has parameters. "radicals" uses
        radicals where sympy finds them. "decimal" gives floats, in real exp cos and exp sin terms.
    digits : int
        The significant digits of "decimal".

    Returns
    -------
    Expr, matrix or Multivector
        Of the same type as `answer`.

    Raises
    ------
    CliffsymError
        If `form` or `digits` is not valid, or `answer` is of another type.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import expm, write_roots
    >>> entry = expm([[0, 1, 0], [0, 0, 1], [1, 1, 0]], sympy.Symbol("t"))[0, 2]
    >>> write_roots(entry, "decimal", digits=3)
    (-0.829*sin(0.562*t) - 0.234*cos(0.562*t))*exp(-0.662*t) + 0.234*exp(1.32*t)
    """
    if form not in _FORMS:
        raise InputError(f"form can't be {form!r}; choose from {', '.join(_FORMS)}")
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits can't be {digits!r}; give a whole number from 1 to {MAX_DIGITS}")
    if hasattr(answer, "applyfunc"):
        return answer.applyfunc(lambda value: write_roots(value, form, digits=digits))
    if not isinstance(answer, sympy.Expr):
        raise InputError(
            f"the answer is a {type(answer).__name__}; give an expression, a matrix or a multivector"
        )
    if form == "decimal":
        return in_decimals({0: answer}, digits)[0]
    written = with_exact_roots(answer, form == "radicals")
    if written is not answer and not answer.has(sympy.Float):
        check_rewritten(answer, written)
    return written
