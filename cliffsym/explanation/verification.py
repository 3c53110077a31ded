"""Checks an exponential exactly against its definition, with ordinary matrix products."""

from collections.abc import Callable, Iterable
from itertools import combinations

import sympy
from sympy import Expr, S

from cliffsym.answers.sums import RootSum
from cliffsym.rings.conversion import Converter
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, ball, is_nonzero, precision
from cliffsym.scalars.components import ValuesView
from cliffsym.scalars.terms import to_rational

_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_POINTS = 4
_BITS = (200, LAST_BITS)


def solves_initial_value_problem(
    answer: ValuesView, times_generator: Callable[[ValuesView], ValuesView], identity: ValuesView, t: Expr
) -> bool:
    """Whether E(0) is the identity and E' = A E."""
    at_zero = {key: value.subs(t, 0) for key, value in answer.items()}
    slope = {key: value.diff(t) for key, value in answer.items()}
    return are_equal(at_zero, identity) and are_equal(slope, times_generator(answer), t)


def are_equal(left: ValuesView, right: ValuesView, t: Expr | None = None) -> bool:
    """An exact proof may use relations among the entries, so numbers, which use none, must agree too."""
    differences = [left.get(key, S.Zero) - right.get(key, S.Zero) for key in {*left, *right}]
    if any(all(_differ(differences, index, bits) for bits in _BITS) for index in range(_POINTS)):
        return False
    return all(_is_zero(difference, t) for difference in differences)


def _differ(differences: list[Expr], index: int, bits: int) -> bool:
    point = Point(index)
    with precision(bits):
        return any(is_nonzero(ball(difference, point)) for difference in differences) and point.is_consistent


def _is_zero(value: Expr, t: Expr | None) -> bool:
    """Sums over the roots of different polynomials are independent, so each summand vanishes by itself."""
    if value.has(S.NaN, S.ComplexInfinity, sympy.Float):
        return False
    sums = value.atoms(RootSum)
    rest = value.xreplace(dict.fromkeys(sums, S.Zero))
    for polynomial, variable in {(total.expr, total.variable) for total in sums}:
        summand = (
            value.xreplace({total: total.fun.expr if total.expr == polynomial else S.Zero for total in sums})
            - rest
        )
        if not _vanishes(summand, t, (polynomial, variable)):
            return False
    return _vanishes(rest, t)


def _vanishes(value: Expr, t: Expr | None, root: tuple[Expr, ...] = ()) -> bool:
    for form, relate_functions in _forms(value, t):
        converter = Converter([form, *root], relate_functions=relate_functions)
        (top, _), *modulus = converter.fractions([form, *root[:1]])
        if modulus and top:
            domain, place = converter.domain, converter.domain.places[root[1]]
            top = domain.reduce(domain.as_x(top, place) % domain.as_x(modulus[0][0], place))
        if top.is_zero():
            return True
    return not root and sympy.simplify(value) == 0


def _forms(value: Expr, t: Expr | None) -> Iterable[tuple[Expr, bool]]:
    """The value as it stands, and then with more and more relations among its functions."""
    yield value, False
    if (joined := _with_products_of_roots(value)) != value:
        yield joined, False
    yield value, True
    if t is not None:
        yield (
            value.xreplace({wave: wave.rewrite(sympy.exp) for wave in value.atoms(*_WAVES) if wave.has(t)}),
            True,
        )


def _with_products_of_roots(value: Expr) -> Expr:
    """sqrt(u v) as sqrt(u) sqrt(v), where all three occur. The sample points have tested that branch."""
    roots = [power for power in value.atoms(sympy.Pow) if power.exp.is_Rational and power.exp.q == 2]
    bases = list({power.base for power in roots if power.base.is_Add})
    converter = Converter(bases, relate_functions=False)
    tops = {
        base: top
        for base, (top, bottom) in zip(bases, converter.fractions(bases), strict=True)
        if top and bottom.is_one()
    }
    for u, v in combinations(tops, 2):
        product = converter.domain.reduce(tops[u] * tops[v])
        for base in tops.keys() - {u, v} if product else ():
            ratio = tops[base].leading_coefficient() / product.leading_coefficient()
            if ratio > 0 and ratio * product == tops[base]:
                root = sympy.sqrt(to_rational(ratio)) * sympy.sqrt(u) * sympy.sqrt(v)
                return value.xreplace({power: root**power.exp.p for power in roots if power.base == base})
    return value
