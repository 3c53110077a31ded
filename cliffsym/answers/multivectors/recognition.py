"""Finds a logarithm or a root with plain coefficients, such as B for exp(B), or p for p**2.

The principal value is computed in balls, and each coefficient is guessed from its digits. The guess
counts only if its exponential or its square is the element exactly. No other logarithm or root
lies that close to the principal one.
"""

from collections.abc import Callable, Sequence

import sympy
from flint import arb, fmpz_mat
from sympy import Expr, S

from cliffsym.answers.multivectors.shortcuts import Formula
from cliffsym.answers.numerical_inputs import ElementOperator
from cliffsym.answers.self_check import function_in_balls, is_in_domain
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import multiply
from cliffsym.errors import CliffsymError
from cliffsym.formulas.scalar_functions import LOG, SQRT, ScalarFunction
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import ball, precision
from cliffsym.scalars.components import Values, ValuesView

_BITS = 800
_BITS_TO_GUESS = 320
_MAX_DEGREE = 32

Exponential = Callable[[ValuesView[int]], Values[int]]


def recognised_logarithm(terms: ValuesView[int], form: BilinearForm, exp: Exponential) -> Formula | None:
    guess = _guess(terms, form, LOG)
    if guess is None or not _are_equal(exp(guess), terms):
        return None
    return Formula(guess, [], "The element is the exponential of one with plain coefficients.", None)


def recognised_root(terms: ValuesView[int], form: BilinearForm, exp: Exponential) -> Formula | None:
    guess = _guess(terms, form, SQRT)
    if guess is not None and _are_equal(multiply(guess, guess, form), terms):
        return Formula(guess, [], "The element is the square of one with plain coefficients.", None)
    has_functions = any(value.has(sympy.Function) for value in terms.values())
    if has_functions and (found := recognised_logarithm(terms, form, exp)):
        return found._replace(values=exp({blade: value / 2 for blade, value in found.values.items()}))
    return None


def _are_equal(left: ValuesView[int], right: ValuesView[int]) -> bool:
    pairs = ((left.get(blade, S.Zero), right.get(blade, S.Zero)) for blade in {*left, *right})
    try:
        return all(u == v or is_zero(u - v) for u, v in pairs)
    except CliffsymError:
        return False


def _guess(terms: ValuesView[int], form: BilinearForm, f: ScalarFunction) -> Values[int] | None:
    operator = ElementOperator(terms, form, max_degree=_MAX_DEGREE)
    if not all(value.is_number for value in operator.expressions):
        return None
    guess = {}
    with precision(_BITS):
        matrix = operator.matrix(ball)
        if (
            not is_in_domain(matrix.entries(), False)
            or (image := function_in_balls(matrix, f, Point(0))) is None
        ):
            return None
        for blade, value in operator.components(image, ball):
            if not value.imag.contains(0) or (number := _plain_number(value.real)) is None:
                return None
            guess[blade] = number
    return {blade: value for blade, value in guess.items() if value != 0}


def _plain_number(value: arb) -> Expr | None:
    """A rational or quadratic number, alone or times pi; a + b pi; or half the logarithm of a rational."""
    if not value.rad() < arb(2) ** -_BITS_TO_GUESS:
        return None
    if value.contains(0):
        return S.Zero
    if found := _relation([value, arb(1)]):
        return sympy.Rational(-found[1], found[0])
    if found := _relation([value, arb(1), arb.pi()]):
        return -(found[1] + found[2] * S.Pi) / found[0]
    for unit in (S.One, S.Pi):
        ratio = value / ball(unit).real
        if (found := _relation([ratio * ratio, ratio, arb(1)])) and found[0]:
            a, b, c = map(S, found)
            sign = 1 if ratio > ball(-b / (2 * a)).real else -1
            return unit * (-b / (2 * a) + sign * sympy.sqrt(b**2 - 4 * a * c) / abs(2 * a))
    if abs(value) < _BITS_TO_GUESS and (found := _relation([(2 * value).exp(), arb(1)])) and all(found):
        square = sympy.Rational(-found[1], found[0])
        root = sympy.sqrt(square)
        return sympy.log(root) if root.is_Rational else sympy.log(square) / 2
    return None


def _relation(values: Sequence[arb]) -> list[int] | None:
    """Small whole numbers, the first of them not 0, that weigh the values to the sum 0. LLL finds them."""
    count = len(values)
    scaled = [(value * 2**_BITS_TO_GUESS).mid().floor().unique_fmpz() for value in values]
    if any(value is None for value in scaled):
        return None
    lattice = fmpz_mat([[*(int(i == j) for j in range(count)), value] for i, value in enumerate(scaled)])
    weights = [int(weight) for weight in lattice.lll().tolist()[0][:count]]
    is_small = max(map(abs, weights)).bit_length() < _BITS_TO_GUESS // (count + 1)
    total = sum((weight * value for weight, value in zip(weights, values, strict=True)), arb(0))
    return weights if weights[0] and is_small and total.contains(0) else None
