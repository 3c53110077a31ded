"""Logarithms and powers of rotations, boosts and unitaries, written through their angles.

Two eigenvalues whose product is 1 are exp(+-I theta), where cos(theta) is their mean. So their powers are
cos(k theta) +- I sin(k theta): Chebyshev's identity (Born and Wolf, "Principles of Optics", section 1.6.5).
"""

from collections.abc import Callable, Mapping

import sympy
from sympy import Expr, S
from sympy.simplify.fu import TR10i, hyper_as_trig

from cliffsym.clifford.spinors import Place
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.conjugate_pairs import SquareRoot
from cliffsym.formulas.scalar_functions import PairValues, ScalarFunction
from cliffsym.reduction.blocks import Block, matrix_product
from cliffsym.rings.oracle import all_zero, is_on_cut
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import QUICK_BITS, ball, precision
from cliffsym.scalars.terms import Term

_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_SAMPLES = 16
_MAX_OPERATIONS_TO_SHORTEN = 80


def has_polar_form(f: ScalarFunction) -> bool:
    """Whether it is the logarithm, or a power that is no polynomial."""
    base, exponent = f.value.as_base_exp()
    return f.value == sympy.log(X) or (base == X and not (exponent.is_Integer or exponent.has(X)))


def at_reciprocal_pair(
    f: ScalarFunction, order: int, mean: Expr, is_unitary: Callable[[], bool]
) -> tuple[PairValues, SquareRoot] | None:
    """f's Taylor coefficient at mean +- I sin(theta), and that sine. None where angles would not serve.

    Whole powers have this form at all values. The others need the mean to stay clear of (-oo, -1).
    """
    if mean.is_number:
        return None
    mean, exponent = _shortened(mean), f.value.as_base_exp()[1]
    is_whole = f.value.is_Pow and bool(exponent.is_integer)
    if isinstance(mean, sympy.cos) and (is_whole or mean.args[0].is_real):
        return _by_parts(f, order, mean, SquareRoot(Term.of(sympy.sin(mean.args[0])), S.One, Term()))
    if not (_may_be_a_cosine(mean) and (is_whole or is_on_cut(-1 - mean) or is_unitary())):
        return None
    angle, square, coefficient = sympy.acos(mean), 1 - mean**2, f.taylor(order)
    sine = SquareRoot(Term(), square, Term.of(square))
    if exponent.is_Rational and exponent.q == 2:
        return _by_parts(f, order, mean, sine)
    if coefficient == sympy.log(X):
        even, odd = S.Zero, angle
    else:
        weight, power = coefficient.as_independent(X, as_Add=False)
        turn = power.as_base_exp()[1] * angle
        even, odd = weight * sympy.cos(turn), weight * sympy.sin(turn)
    parts = PairValues([Term.of(even)] if even != 0 else [], [Term.of(odd)], () if is_whole else (1 + mean,))
    return parts, sine


def _by_parts(
    f: ScalarFunction, order: int, cosine: Expr, sine: SquareRoot
) -> tuple[PairValues, SquareRoot] | None:
    parts = f.around(order, Term.of(cosine), sine.times(Term()), circular=True, are_real=True)
    return None if parts is None else (parts, sine)


def at_one_of_pair(f: ScalarFunction, order: int, eigenvalue: Expr) -> PairValues | None:
    """For cos(a) +- I sin(a), with `even` the whole value. Parts then cancel against those of the other."""
    if eigenvalue.is_number or not eigenvalue.has(sympy.I):
        return None
    for cosine in eigenvalue.atoms(sympy.cos):
        sine = sympy.sin(angle := cosine.args[0])
        side = sympy.expand_mul(eigenvalue - cosine) / sine
        if angle.is_real and side in (sympy.I, -sympy.I):
            parts = f.around(order, Term.of(cosine), Term.of(sine), circular=True, are_real=True)
            return parts and PairValues(
                parts.even + [Term.of(side) * t for t in parts.odd], [], parts.nonzero
            )
    return None


def is_unitary(block: Block) -> bool:
    """Whether it is proven so, by the symbols' own assumptions."""
    if block.is_quaternionic:
        return False
    adjoint = {(j, i, 0): sympy.conjugate(value) for (i, j, _), value in block.entries.items()}
    product, rows = matrix_product(block.entries, adjoint), range(len(block.indices))
    return bool(all_zero(product.get((i, j, 0), S.Zero) - int(i == j) for i in rows for j in rows[i:]))


def with_added_angles(entries: Mapping[Place, Expr]) -> Mapping[Place, Expr]:
    """The entries with cos(a + b) for its expansion, and so on, if that leaves fewer angles in all."""

    def angles(values: Mapping[Place, Expr]) -> int:
        return len({call.args[0] for value in values.values() for call in value.atoms(*_WAVES)})

    if (count := angles(entries)) < 2:
        return entries
    added = {place: _with_added_angles(value) for place, value in entries.items()}
    # The self-check will see only the new entries, so they are proven equal here.
    is_better = angles(added) < count and all_zero(added[place] - entries[place] for place in entries)
    return added if is_better else entries


def _with_added_angles(value: Expr) -> Expr:
    if not value.has(sympy.Add) or sympy.count_ops(value) > _MAX_OPERATIONS_TO_SHORTEN:
        return value
    circular, back = hyper_as_trig(TR10i(value))
    return back(TR10i(circular))


def _shortened(mean: Expr) -> Expr:
    if not mean.has(sympy.exp, *_WAVES) or sympy.count_ops(mean) > _MAX_OPERATIONS_TO_SHORTEN:
        return mean
    if mean.has(sympy.I) and all(symbol.is_real for symbol in mean.free_symbols):
        real = sympy.expand(sympy.expand(mean), complex=True)
        mean = mean if real.has(sympy.I) else real
    added = _with_added_angles(sympy.expand_mul(mean))
    return min(mean, added, sympy.factor_terms(added), key=sympy.count_ops)


def _may_be_a_cosine(mean: Expr) -> bool:
    """Whether it lies between -1 and 1 at some typical point. That chooses a form, and proves nothing."""
    with precision(QUICK_BITS):
        values = (ball(mean, Point(index, typical=True)) for index in range(_SAMPLES))
        return any(value.imag.contains(0) and abs(value.real) < 1 for value in values)
