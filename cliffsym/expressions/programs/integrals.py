"""How code takes an integral apart for quadrature, and where it looks for the integrand's weight."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr

from cliffsym.expressions.laplace.transforms import unexpanded_coefficients

_WAVES = (sympy.sin, sympy.cos)


class Half(NamedTuple):
    """The integral from 0 to `stop`, over the distance from one end of the whole.

    Doubles resolve a short distance from 0, but not from t, where a stiff kernel has its weight.
    """

    integrand: Expr
    variable: Expr
    stop: Expr


def halves_of(integrand: Expr, variable: Expr, start: Expr, stop: Expr) -> list[Half]:
    distance = sympy.Dummy("u")
    points = start + distance, stop - distance
    return [Half(integrand.subs(variable, point), distance, (stop - start) / 2) for point in points]


def term_by_term(integrand: Expr, variable: Expr, integrate: Callable[[Expr], Expr]) -> Expr:
    """The integral, with each finite sum outside, since each of its terms has its weight somewhere else."""
    plain, found = [], []
    for term in sympy.Add.make_args(integrand):
        sums = [f for f in sympy.Mul.make_args(term) if isinstance(f, sympy.Sum) and f.has(variable)]
        ends = sympy.Tuple(*(end for total in sums[:1] for limit in total.limits for end in limit[1:]))
        if (
            sums
            and not ends.has(variable, sympy.oo, -sympy.oo)
            and term.free_symbols.isdisjoint(sums[0].variables)
        ):
            inner = term_by_term(term / sums[0] * sums[0].function, variable, integrate)
            found.append(sympy.Sum(inner, *sums[0].limits))
        else:
            plain.append(term)
    return sympy.Add(*found, *[integrate(sympy.Add(*plain))] if plain else [])


def landmarks(integrand: Expr, variable: Expr, triggers: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
    """Where a pulse or a kink may sit, and functions that are greatest where others may.

    The first are the zero of a linear argument and the vertex of a quadratic one. Any other argument is
    smooth where its pulse is narrow, so a search on a grid finds its peaks.
    """
    arguments, heights = list(triggers), []
    for part in sympy.ordered(integrand.atoms(sympy.Function, sympy.Pow)):
        for argument in part.args:
            if not (isinstance(argument, Expr) and argument.has(variable)):
                continue
            is_polynomial = argument.is_polynomial(variable)
            is_exponent = isinstance(part, sympy.exp) or (part.is_Pow and argument is part.exp)
            if is_polynomial:
                arguments.append(
                    argument.diff(variable) if is_exponent or isinstance(part, _WAVES) else argument
                )
            if isinstance(part, _WAVES) or (
                is_polynomial and len(unexpanded_coefficients(argument, variable)) < 4
            ):
                continue
            if is_exponent:
                heights.append(argument * sympy.log(part.as_base_exp()[0]))
            elif not part.is_Pow:
                heights.append(-sympy.Abs(argument, evaluate=False))
            elif not (part.exp.is_Integer and 0 < part.exp < 20):
                heights.append(part.exp * sympy.log(sympy.Abs(argument, evaluate=False), evaluate=False))
    centres = []
    for argument in arguments:
        if argument.has(variable) and argument.is_polynomial(variable):
            *lower, leading = unexpanded_coefficients(argument, variable)
            centres.append(-lower[-1] / (len(lower) * leading))
    # An inner integral or sum has variables of its own, which mean nothing out here.
    known = integrand.free_symbols
    centres = [c for c in dict.fromkeys(centres) if c != 0 and not c.is_negative and c.free_symbols <= known]
    return centres, [height for height in dict.fromkeys(heights) if height.free_symbols <= known]
