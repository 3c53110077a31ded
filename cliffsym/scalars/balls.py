"""Numerical values of sympy expressions as flint's balls: a midpoint with an error bound.

A ball encloses its value. Across a cut or a jump it holds the values on both sides, and so stays wide.
"""

import os
import threading
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import flint
import sympy
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from mpmath.libmp import from_man_exp
from sympy import Expr, S
from sympy.core.logic import fuzzy_and, fuzzy_or

from cliffsym.scalars.ball_functions import FUNCTIONS, NO_VALUE, are_real
from cliffsym.sympy_internals.attributes import isolating_boxes
from cliffsym.sympy_internals.constructors import float_of, product_in_order, sum_in_order

# For a first look, for ordinary work, and for a last try before something is left undecided.
QUICK_BITS, WORKING_BITS, LAST_BITS = 64, 320, 4096

_PRECISION_LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child would else inherit the lock, and the precision, from a thread that it does not have.
    os.register_at_fork(
        before=_PRECISION_LOCK.acquire,
        after_in_parent=_PRECISION_LOCK.release,
        after_in_child=_PRECISION_LOCK.release,
    )


class Known(dict[Expr, acb]):
    """Values for `ball` that can supply those of unknowns as they are met."""

    def __init__(self) -> None:
        self.at_roots: dict[Expr, list[Known]] = {}

    @abstractmethod
    def unknown(self, value: Expr) -> acb | None:
        """The value of an unknown; None for anything else."""

    @abstractmethod
    def beside(self, values: Mapping[Expr, acb]) -> "Known":
        """The values of the unknowns alone, and these."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """flint keeps one precision for the whole process, so threads take turns."""
    with _PRECISION_LOCK, flint.ctx.workprec(bits):
        yield


def ball(value: Expr, known: dict[Expr, acb] | None = None) -> acb:
    """The value at the current precision; `known` gives symbols their values and collects results.

    A class may have a method `own_ball(known)`, which gives None where it can't help.
    """
    known = {} if known is None else known
    found = known.get(value)
    if found is None:
        found = known[value] = _evaluate(value, known)
    return found


def is_nonzero(value: acb) -> bool:
    """Whether the ball proves it."""
    return value.is_finite() and not value.contains(0)


def encloses_zero(value: acb) -> bool:
    """Whether the ball has a value, and that may be zero."""
    return bool(value.is_finite() and value.contains(0))


def approximate(compute: Callable[[], acb], bits: int) -> Expr:
    """A sympy number right to `bits`, found by raising the precision of `compute` until it is.

    It is 0 if the ball closes in on that, and nan if the ball stays wide.
    """
    extra = 40
    while True:
        with precision(bits + extra):
            value = compute()
            if value.is_finite() and value.rel_accuracy_bits() >= bits + 10:
                return to_number(value, bits)
            if extra > LAST_BITS + 2 * bits:
                return to_number(value, bits) if value.rad() < arb(2) ** -(bits + extra // 8) else S.NaN
        extra *= 3


def to_number(value: acb, bits: int) -> Expr:
    """The midpoint, without a part that can't be told from zero."""
    real, imaginary = _to_float(value.real, bits), _to_float(value.imag, bits)
    if imaginary is S.Zero:
        return real
    imaginary = product_in_order((imaginary, S.ImaginaryUnit))
    return imaginary if real is S.Zero else sum_in_order((real, imaginary))


def roots(coefficients: Sequence[Expr], known: dict[Expr, acb] | None = None) -> list[acb] | None:
    """All roots, real ones exactly real; None where this precision can't separate them.

    The coefficients start with the constant one.
    """
    if all(c.is_Rational or c.is_Float for c in coefficients):
        return rational_roots(fmpq_poly([fmpq(c.p, c.q) for c in map(sympy.Rational, coefficients)]))
    shared = {} if known is None else known
    return _separated_roots([ball(c, shared) for c in coefficients])


def rational_roots(polynomial: Any) -> list[acb]:
    """All roots of an fmpq_poly or an fmpz_poly, real ones exactly real."""
    return [root for root, count in polynomial.complex_roots() for _ in range(count)]


def _separated_roots(values: list[acb]) -> list[acb] | None:
    if not all(value.is_finite() for value in values):
        return None
    # The coefficients' own error bounds how closely the roots can be enclosed.
    bits = min(flint.ctx.prec, *(value.rel_accuracy_bits() for value in values if not value.contains(0)))
    try:
        found = acb_poly(values).roots(tol=arb(2) ** -(bits * 3 // 4), maxprec=flint.ctx.prec * 4)
    except ValueError:
        return None
    if not are_real(*values):
        return found
    # A root of a real polynomial is real if its conjugate can be no other root.
    return [
        acb(z.real) if z.imag.contains(0) and sum(map(z.conjugate().overlaps, found)) == 1 else z
        for z in found
    ]


def _to_float(part: arb, bits: int) -> Expr:
    if part.contains(0):
        return S.Zero
    mantissa, exponent = part.mid().man_exp()
    return float_of(from_man_exp(int(mantissa), int(exponent), bits, "n"), bits)


def _evaluate(value: Any, known: dict[Expr, acb]) -> acb:
    if value.is_Rational:
        return acb(arb(fmpq(value.p, value.q)))
    if value.is_Float:
        sign, mantissa, exponent, _ = value._mpf_
        return acb(arb((int(-mantissa if sign else mantissa), exponent)))
    if value is S.Pi:
        return acb.pi()
    if value is S.ImaginaryUnit:
        return acb(0, 1)
    if value.is_Add or value.is_Mul:
        result, *others = (ball(part, known) for part in value.args)
        for other in others:
            result = result + other if value.is_Add else result * other
        return result
    if value.is_Pow:
        base = ball(value.base, known)
        return base ** int(value.exp) if value.exp.is_Integer else base ** ball(value.exp, known)
    if isinstance(known, Known) and (drawn := known.unknown(value)) is not None:
        return drawn
    if value is S.Exp1:
        return acb(1).exp()
    if kind := next((kind for kind in type(value).__mro__ if kind in FUNCTIONS), None):
        return FUNCTIONS[kind](*(ball(part, known) for part in value.args))
    if isinstance(value, sympy.Piecewise):
        return _chosen_branch(value, known)
    if isinstance(known, Known) and isinstance(value, sympy.RootSum):
        return _root_sum(value, known)
    if isinstance(value, sympy.CRootOf):
        return _indexed_root(value, flint.ctx.prec)
    if hasattr(value, "own_ball") and (found := value.own_ball(known)) is not None:
        return found
    # sympy can take minutes over these at a sample point, and may sum what diverges there.
    if isinstance(known, Known) and value.has(sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit):
        return NO_VALUE
    return NO_VALUE if value.is_Symbol else _through_sympy(value, known)


def _chosen_branch(value: sympy.Piecewise, known: dict[Expr, acb]) -> acb:
    for branch, condition in value.args:
        holds = _holds(condition, known)
        if holds is not False:
            return ball(branch, known) if holds else NO_VALUE
    return NO_VALUE


def _holds(condition: Any, known: dict[Expr, acb]) -> bool | None:
    """None if the balls can't tell."""
    if isinstance(condition, sympy.And | sympy.Or):
        combine = fuzzy_and if isinstance(condition, sympy.And) else fuzzy_or
        return combine(_holds(part, known) for part in condition.args)
    if not condition.is_Relational:
        return True if condition is S.true else None
    gap = ball(condition.lhs, known) - ball(condition.rhs, known)
    if gap.is_zero():
        return condition.rel_op in ("==", "<=", ">=")
    if gap.contains(0) or not gap.is_finite():
        return None
    if condition.rel_op in ("==", "!="):
        return condition.rel_op == "!="
    return (gap.real > 0) == (">" in condition.rel_op) if are_real(gap) else None


def _root_sum(value: Any, known: Known) -> acb:
    """Sums over one polynomial share its roots, and the values of their common parts at each."""
    (variable,) = value.fun.variables
    if value.expr not in known.at_roots:
        polynomial = _polynomial(value.expr, getattr(value, "variable", None) or value.poly.gen, known)
        found = _separated_roots(polynomial.coeffs())
        known.at_roots[value.expr] = [known.beside({variable: root}) for root in found or ()]
    points = known.at_roots[value.expr]
    if not points or variable not in points[0]:
        return NO_VALUE
    return sum((ball(value.fun.expr, point) for point in points), acb(0))


def _polynomial(value: Expr, variable: Expr, known: Known) -> acb_poly:
    if value == variable:
        return acb_poly([0, 1])
    if value.is_Add or value.is_Mul:
        return reduce(add if value.is_Add else mul, (_polynomial(v, variable, known) for v in value.args))
    if value.is_Pow and value.exp.is_Integer and value.exp.p > 0:
        return _polynomial(value.base, variable, known) ** value.exp.p
    return acb_poly([ball(value, known)])


@lru_cache(maxsize=256)
def _indexed_root(value: sympy.CRootOf, bits: int) -> acb:
    """sympy's own refinement takes seconds, so its isolating box only picks among flint's roots."""
    found = roots(value.poly.all_coeffs()[::-1]) or []
    if value.is_real:
        return sorted((root for root in found if root.imag.is_zero()), key=lambda root: root.real.mid())[
            value.index
        ]
    for box in isolating_boxes(value):
        sides = [arb(fmpq(int(n.numerator), int(n.denominator))) for n in box]
        region = acb(sides[0].union(sides[1]), sides[2].union(sides[3]))
        found = [root for root in found if not root.imag.is_zero() and root.overlaps(region)]
        if len(found) < 2:
            break
    return found[0] if found else NO_VALUE


def _through_sympy(value: Expr, known: dict[Expr, acb]) -> acb:
    """For what flint lacks. sympy gives no error bound, so one is taken from how the value varies.

    It is evaluated at the middle of the balls that it depends on, and well outside them on both sides.
    Only half of sympy's digits are trusted.
    """
    bits = flint.ctx.prec
    is_call = isinstance(value, sympy.Function) and all(isinstance(part, Expr) for part in value.args)
    inputs = {part: ball(part, known) for part in (value.args if is_call else value.free_symbols)}
    inputs = {part: z for part, z in inputs.items() if not part.is_Rational}
    if not all(z.is_finite() for z in inputs.values()):
        return NO_VALUE
    found = []
    for side in (0, 1, -1)[: 1 if all(z.is_exact() for z in inputs.values()) else 3]:
        # Each input moves by another multiple, or the moves could cancel.
        point = {
            part: _moved(z, side * (256 + 97 * place), bits) for place, (part, z) in enumerate(inputs.items())
        }
        try:
            number = value.func(*(point.get(p, p) for p in value.args)) if is_call else value.subs(point)
            parts = number.evalf(bits * 3 // 10 + 1, strict=True).as_real_imag()
        except (TypeError, ValueError, ArithmeticError):
            return NO_VALUE
        if not all(part.is_Number and part.is_finite for part in parts):
            return NO_VALUE
        found.append(acb(*(_evaluate(part, {}).real for part in parts)))
    spread = sum((abs(z - found[0]) for z in found[1:]), abs(found[0]) / 2 ** (bits // 2))
    error = arb(0, spread.abs_upper())
    return found[0] + acb(error, 0 if are_real(*found) else error)


def _moved(value: acb, radii: int, bits: int) -> Expr:
    with precision(2 * bits):
        real, imaginary = ((part.mid() + radii * part.rad()).mid() for part in (value.real, value.imag))
        return to_number(acb(real, imaginary), 2 * bits)
