"""Checks an exponential exactly against its definition, with ordinary matrix products.

Each verdict is the oracle's: True by a proof, False by a point, and else None.
"""

from collections.abc import Callable, Iterator

import sympy
from sympy import Expr, S
from sympy.core.logic import fuzzy_and

from cliffsym.answers.sums import RootSum
from cliffsym.rings.conversion import Converter
from cliffsym.rings.oracle import all_zero, is_zero
from cliffsym.scalars.components import ValuesView


def solves_initial_value_problem(
    answer: ValuesView, times_generator: Callable[[ValuesView], ValuesView], identity: ValuesView, t: Expr
) -> bool | None:
    """Whether E(0) is the identity and E' = A E."""
    at_zero = {key: value.subs(t, 0) for key, value in answer.items()}
    slope = {key: value.diff(t) for key, value in answer.items()}
    sides = (at_zero, identity), (slope, times_generator(answer))
    return fuzzy_and(are_equal(*pair) for pair in sides)


def are_equal(left: ValuesView, right: ValuesView) -> bool | None:
    differences = [left.get(key, S.Zero) - right.get(key, S.Zero) for key in {*left, *right}]
    if any(value.has(S.NaN, S.ComplexInfinity, sympy.Float) for value in differences):
        return False
    return fuzzy_and(
        (value.has(RootSum) and all_zero(_parts_by_roots(value))) or is_zero(value) for value in differences
    )


def _parts_by_roots(value: Expr) -> Iterator[Expr]:
    """What stands outside the sums over roots, and the summand for each polynomial, modulo that.

    If all of these vanish, so does a value that is linear in the sums. Any other value comes back whole.
    """
    sums = {total: sympy.Dummy() for total in value.atoms(RootSum)}
    linear = value.xreplace(sums)
    weights = {total: linear.diff(name) for total, name in sums.items()}
    if any(weight.has(*sums.values()) for weight in weights.values()):
        yield value
        return
    yield linear.xreplace(dict.fromkeys(sums.values(), S.Zero))
    for polynomial, root in {(total.expr, total.variable) for total in sums}:
        own = (total for total in sums if (total.expr, total.variable) == (polynomial, root))
        summand = sympy.Add(*(weights[total] * total.fun.expr for total in own))
        converter = Converter([summand, polynomial, root], relate_functions=False)
        (top, _), (modulus, _) = converter.fractions([summand, polynomial])
        domain, place = converter.domain, converter.domain.places[root]
        yield domain.expression(domain.reduce(domain.as_x(top, place) % domain.as_x(modulus, place)), root)
