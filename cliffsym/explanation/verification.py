"""Checks an exponential exactly against its definition, with ordinary matrix products.

Each verdict is the oracle's: True by a proof, False by a point, and else None.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

import sympy
from sympy import Expr, S
from sympy.core.logic import fuzzy_and

from cliffsym.answers.sums import RootSum
from cliffsym.rings.conversion import Converter
from cliffsym.rings.oracle import all_zero, is_real, is_zero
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
    differences = [*map(_with_products_of_roots, differences)]
    return fuzzy_and(
        (value.has(RootSum) and all_zero(_parts_by_roots(value))) or is_zero(value) for value in differences
    )


def _with_products_of_roots(value: Expr) -> Expr:
    """sqrt(c u v) as sqrt(c) sqrt(u) sqrt(v), where all three roots occur and that is provably the same."""
    roots = [power for power in value.atoms(sympy.Pow) if power.exp.is_Rational and power.exp.q == 2]
    bases = sorted({power.base for power in roots if power.base.is_Add}, key=sympy.default_sort_key)
    for u, v in combinations(bases, 2):
        if _have_small_arguments(u, v):
            product = sympy.expand(u * v)
            for base in set(bases) - {u, v} if product != 0 else ():
                term = sympy.Add.make_args(product)[0].as_coeff_Mul()
                ratio = sympy.expand(base).as_coefficients_dict()[term[1]] / term[0]
                if ratio > 0 and sympy.expand(base - ratio * product) == 0:
                    root = sympy.sqrt(ratio) * sympy.sqrt(u) * sympy.sqrt(v)
                    return value.xreplace({power: root**power.exp.p for power in roots if power.base == base})
    return value


def _have_small_arguments(u: Expr, v: Expr) -> bool:
    """Whether u, v = R + S, R - S for a real S and the principal root R of a real number.

    Either both are real and one is not negative, or they are mirror images in the upper half-plane.
    So their arguments add up to between 0 and pi.
    """
    number, root = (u + v).as_coeff_Mul()
    is_root = root.is_Pow and root.exp is S.Half
    return bool(number > 0 and is_root and is_real(root.base) and is_real(u - v))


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
