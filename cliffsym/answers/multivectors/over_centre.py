"""The logarithm or the root of an element that is quadratic over a complex centre.

Let J be a central blade with J**2 = -1, and p = c + V with c and V**2 = S + P J in the span of 1 and J.
With J read as I and z**2 = V**2, the eigenvalues are c + z and c - z, and

    f(p) = (f(c + z) + f(c - z)) / 2 + V (f(c + z) - f(c - z)) / (2 z).
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Expr, I, S

from cliffsym.answers.multivectors.shortcuts import Formula, denominators, may_vanish
from cliffsym.clifford.blades import Span
from cliffsym.clifford.centre import centre
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import multiply
from cliffsym.errors import InputError
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.conjugate_pairs import CircularParts, circular_split
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.multivector_resolvent import element_resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import normalized
from cliffsym.rings.domain import degree
from cliffsym.rings.oracle import may_be_zero_constant
from cliffsym.scalars.components import Values, ValuesView

# Of a larger centre, only a basis is searched for J.
_MAX_CENTRAL_GENERATORS = 3
_NOTE = (
    "A blade J with a negative square is central in the element's subalgebra. Over the complex numbers "
    "that J spans, the minimal polynomial has degree 2."
)

# a + b J
Complex = tuple[Expr, Expr]


class _Quadratic(NamedTuple):
    J: Values[int]
    c: Complex
    V: Values[int]
    V_squared: Complex


class _Weights(NamedTuple):
    """f(p) = level + slope V, where none of `nonzero` vanishes."""

    level: Complex
    slope: Complex
    nonzero: list[Expr]


def function_over_centre(terms: ValuesView[int], form: BilinearForm, f: ScalarFunction) -> Formula | None:
    """None unless the element is of this kind, and its real minimal polynomial is an irreducible quartic."""
    if len(terms) < 3 or not form.is_diagonal or any(map(is_complex, terms.values())):
        return None
    found = next(_quadratics(terms, form), None)
    if found is None or [(degree(m), n) for m, n in element_resolvent(terms, form).factors()] != [(4, 1)]:
        return None
    weights = _real_weights(found, f) or _complex_weights(found, f)
    if any(map(may_be_zero_constant, weights.nonzero)):
        return None
    values: Values[int] = {}
    elements = [{0: S.One}, found.J, found.V, multiply(found.J, found.V, form)]
    for weight, element in zip([*weights.level, *weights.slope], elements, strict=True):
        for blade, value in element.items():
            values[blade] = values.get(blade, S.Zero) + value * weight
    given = may_vanish(denominators([*terms.values(), *form.entries.values()]))
    nonzero = [value for value in weights.nonzero if not (value.is_number or value.is_nonzero)]
    return Formula(values, [*given, *nonzero], _NOTE, values)


def with_i_for_centre(terms: ValuesView[int], form: BilinearForm) -> Values[int]:
    """The element with I for the last central blade J that has a negative square; as it is, without one.

    The blades without J's first generator form a subalgebra, and each other blade is one of them times J.
    """
    if not form.is_diagonal or any(map(is_complex, terms.values())):
        raise InputError("over_centre needs orthogonal generators and real coefficients; leave it out")
    blade, length = next(_imaginary_units(centre(terms), form), (0, S.One))
    halves = [{b: v for b, v in terms.items() if bool(b & blade & -blade) == has} for has in (False, True)]
    turned = multiply(halves[1], {blade: -I / length}, form)
    return normalized({b: halves[0].get(b, S.Zero) + turned.get(b, S.Zero) for b in {*halves[0], *turned}})


def _imaginary_units(central: Span, form: BilinearForm) -> Iterator[tuple[int, Expr]]:
    """Each central blade whose square is negative, with its length."""
    is_small = len(central.basis) <= _MAX_CENTRAL_GENERATORS
    for blade in sorted(central.elements() if is_small else central.basis, reverse=True):
        square = multiply({blade: S.One}, {blade: S.One}, form).get(0, S.Zero)
        if square.is_negative:
            yield blade, sympy.sqrt(-square)


def _quadratics(terms: ValuesView[int], form: BilinearForm) -> Iterator[_Quadratic]:
    for blade, length in _imaginary_units(centre(terms), form):
        V = {other: value for other, value in terms.items() if other not in (0, blade)}
        V_squared = normalized(multiply(V, V, form))
        if V_squared and V_squared.keys() <= {0, blade}:
            c, z = ((part.get(0, S.Zero), part.get(blade, S.Zero) * length) for part in (terms, V_squared))
            yield _Quadratic({blade: 1 / length}, c, V, z)


def _real_weights(p: _Quadratic, f: ScalarFunction) -> _Weights | None:
    """Without I, if the coefficients are known to be real. There z is alpha + I beta."""
    S_, P = p.V_squared
    if not all(part.is_real for part in (*p.c, S_, P)):
        return None
    R = sympy.sqrt(sympy.expand(S_**2 + P**2) if S_.is_number and P.is_number else S_**2 + P**2)
    alpha, beta, nonzero = sympy.sqrt((R + S_) / 2), sympy.sqrt((R - S_) / 2), R
    if P == 0:
        if not (S_.is_nonnegative or S_.is_nonpositive):
            return None
        R, nonzero = abs(S_), S_
        alpha, beta = (sympy.sqrt(R), S.Zero) if S_.is_nonnegative else (S.Zero, sympy.sqrt(R))
    elif P.is_nonnegative or P.is_nonpositive:
        beta = beta if P.is_nonnegative else -beta
    else:
        beta, nonzero = P / (2 * alpha), R + S_
    above, below = (_real_parts(f, p.c[0] + sign * alpha, p.c[1] + sign * beta) for sign in (1, -1))
    if above is None or below is None:
        return None
    even, odd = above.even - below.even, above.odd - below.odd
    return _Weights(
        ((above.even + below.even) / 2, (above.odd + below.odd) / 2),
        ((alpha * even + beta * odd) / (2 * R), (alpha * odd - beta * even) / (2 * R)),
        [nonzero, *above.nonzero, *below.nonzero],
    )


def _real_parts(f: ScalarFunction, u: Expr, v: Expr) -> CircularParts | None:
    """The parts of f(u + I v). Symbols with the same signs stand in, so that nothing is multiplied out."""
    if v == 0:
        return None
    stand_ins = {
        sympy.Dummy(real=True, positive=part.is_positive or None, negative=part.is_negative or None): part
        for part in (u, v)
    }
    x, y = stand_ins
    parts = circular_split(f.value, X, x, y, True)
    if parts is None:
        return None
    even, odd, *nonzero = (part.xreplace(stand_ins) for part in (parts.even, parts.odd, *parts.nonzero))
    return CircularParts(even, odd, tuple(nonzero))


def _complex_weights(p: _Quadratic, f: ScalarFunction) -> _Weights:
    """For any values of the parameters: the formula once with I for J, and once with -I."""
    levels, slopes, nonzero = [], [], []
    for unit in (I, -I):
        c, square = (a + unit * b for a, b in (p.c, p.V_squared))
        roots = c + sympy.sqrt(square), c - sympy.sqrt(square)
        above, below = (f.value.xreplace({X: root}) for root in roots)
        levels.append((above + below) / 2)
        slopes.append((above - below) / (2 * sympy.sqrt(square)))
        nonzero += [square, *(c**2 - square for _ in f.singular_where_zero(0))]
    level, slope = (((plus + minus) / 2, I * (minus - plus) / 2) for plus, minus in (levels, slopes))
    return _Weights(level, slope, nonzero)
