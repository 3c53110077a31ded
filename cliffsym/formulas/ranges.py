"""Finds generic formulas that fail on a whole range of their parameters, not only at special values.

>>> from sympy import Abs, Symbol, sin
>>> x = Symbol("x", real=True)
>>> vanishes_on_a_range(Abs(x) - x), vanishes_on_a_range(sin(x) - x)
(True, False)
"""

import sympy
from sympy import Expr, Rational

from cliffsym.formulas.closed_form import ClosedForm
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, encloses_zero, precision

_ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_SIZES = (1, 1, 1, 1, 30, 30, Rational(1, 30), Rational(1, 30))


def fails_on_a_range(form: ClosedForm) -> bool:
    """Such a formula is better given with its branches. Either is right, so samples may choose."""
    if form.fractions.domain.knows_every_relation():
        return False
    return any(
        map(vanishes_on_a_range, {base for part in form.components.values() for base in part.denominators})
    )


def vanishes_on_a_range(value: Expr) -> bool:
    """Whether it is zero at an arbitrary real point. An analytic function is then zero everywhere."""
    has_pieces = any(
        not isinstance(call, _ENTIRE) for call in value.atoms(sympy.Function, sympy.Max, sympy.Min)
    )
    if not value.free_symbols or not (
        has_pieces or any(not p.exp.is_Integer for p in value.atoms(sympy.Pow))
    ):
        return False
    with precision(WORKING_BITS):
        points = (Point(index, real=True, size=size) for index, size in enumerate(_SIZES))
        return any(encloses_zero(ball(value, point)) for point in points)
