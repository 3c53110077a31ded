"""Decides whether an expression is zero, real, positive or on the cut, for all values of its symbols.

Each answer is True by a proof, False by a point at which a ball shows the opposite, and else None. A caller
that gets None lists a condition, turns to the uniform form, or refuses.

>>> from sympy import Max, Rational, Symbol, atan, log, pi
>>> is_zero(log(4) - 2 * log(2)), is_zero(Max(Symbol("x", real=True) - 5, 0))
(True, False)
>>> print(is_zero(atan(Rational(1, 2)) + atan(Rational(1, 3)) - pi / 4))
None
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice

import sympy
from flint import acb, fmpz_poly
from sympy import Expr, I, Rational, S
from sympy.core.logic import fuzzy_and

from cliffsym.errors import CliffsymError, UndecidedError
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Domain, Poly
from cliffsym.rings.samples import Point
from cliffsym.rings.signs import Sign, proven_sign
from cliffsym.scalars.balls import LAST_BITS, QUICK_BITS, WORKING_BITS, ball, is_nonzero, precision

# Max(x - 5, 0) is zero at every point of the usual size.
_SIZES = (1, 1, 1, 1, 30, 30, 1000, 1000, Rational(1, 1000), Rational(1, 1000))
# A small part of a number may show only in a power of it.
_BITS_PER_GIVEN_BIT = 8
_MAX_ORDER_OF_UNITY = 20_000
# Factoring over a larger field of nested roots can take minutes.
_MAX_FIELD_DEGREE = 16
# Past this many parts, sympy can take minutes to rewrite or simplify a value.
_MAX_PARTS_TO_REWRITE = 600


@lru_cache(maxsize=256)
def is_zero(value: Expr) -> bool | None:
    if value.is_Atom and (value.is_Number or value.is_Symbol):
        return bool(value.is_zero)
    return _decided(value, is_nonzero, lambda: _is_zero_in_ring(value), lambda: _is_zero_rewritten(value))


def all_zero(values: Iterable[Expr]) -> bool | None:
    return fuzzy_and(map(is_zero, values))


def is_zero_or_refuse(value: Expr) -> bool:
    """For a caller that has no way to go on without knowing."""
    if (verdict := is_zero(value)) is None:
        raise undecided_zero(value)
    return verdict


def undecided_zero(value: Expr) -> UndecidedError:
    return UndecidedError(f"can't tell whether {value} is zero; write the input so that it shows")


def is_zero_in(domain: Domain, poly: Poly) -> bool | None:
    """For a ring element in normal form, which tells by itself where the ring knows every relation."""
    if poly.is_constant() or domain.knows_every_relation():
        return bool(poly.is_zero())
    return is_zero(domain.expression(poly))


def is_nonzero_constant(value: Expr) -> bool:
    """Whether it has no symbols, and is proven not to be zero."""
    return bool(value.is_number) and is_zero(value) is False


def may_be_zero_constant(value: Expr) -> bool:
    """Whether it has no symbols, and is not safe to divide by. With symbols, a condition would cover it."""
    return bool(value.is_number) and is_zero(value) is not False


@lru_cache(maxsize=256)
def is_real(value: Expr) -> bool | None:
    if value.is_number and _ball(value, None, QUICK_BITS).imag.is_zero():
        return True
    return _decided(
        value,
        lambda z: is_nonzero(acb(z.imag)),
        lambda: bool(value.is_real) or _is_zero_in_ring(value - _conjugate(value)),
        lambda: _is_zero_rewritten(value - _conjugate(value)),
    )


def is_positive(value: Expr) -> bool | None:
    return _has_sign(value, 1, or_zero=False)


def is_on_cut(value: Expr) -> bool | None:
    """Whether it is negative or zero, where the logarithm and powers have their cut."""
    return _has_sign(value, -1, or_zero=True)


def _has_sign(value: Expr, direction: int, or_zero: bool) -> bool | None:
    def refutes(z: acb) -> bool:
        return bool(direction * z.real < 0) or is_nonzero(acb(z.imag))

    def by_terms() -> bool:
        if value.is_number:
            shows = any(direction * _ball(value, None, bits).real > 0 for bits in _precisions(value))
            return shows and bool(is_real(value))
        converter = Converter([value])
        top, bottom = converter.fraction(value)
        above, below = (proven_sign(converter.domain, part, 2) for part in (top, bottom))
        if above is None or below is None:
            return False
        sign = Sign(above.direction * below.direction, above.strict)
        return sign.direction == direction and (sign.strict or or_zero)

    return or_zero if is_zero(value) else _decided(value, refutes, by_terms, lambda: False)


def _decided(
    value: Expr, refutes: Callable[[acb], bool], quick: Callable[[], bool], slow: Callable[[], bool]
) -> bool | None:
    """The cheapest evidence first: one point, a quick proof, all points, and a slow proof."""
    balls = _balls(value)
    if refutes(next(balls)):
        return False
    if _proves(quick):
        return True
    if any(map(refutes, balls)):
        return False
    return _proves(slow) or None


def _proves(proof: Callable[[], bool]) -> bool:
    try:
        return proof()
    except CliffsymError:
        return False


def _balls(value: Expr) -> Iterator[acb]:
    first, second, *higher = _precisions(value)
    if value.is_number:
        yield from (_ball(value, None, bits) for bits in (first, second, *higher))
        return
    yield _ball(value, Point(0), first)
    for index, size in enumerate(_SIZES):
        yield _ball(value, Point(index, size=size), second)
    yield from (_ball(value, Point(1), bits) for bits in higher)


def _precisions(value: Expr) -> tuple[int, ...]:
    if value.has(sympy.Integral, sympy.Sum, sympy.Product):
        return QUICK_BITS, QUICK_BITS  # sympy takes minutes over many digits of these
    given = max((part.p.bit_length() + part.q.bit_length() for part in value.atoms(Rational)), default=0)
    return QUICK_BITS, WORKING_BITS, LAST_BITS + _BITS_PER_GIVEN_BIT * given


def _ball(value: Expr, point: Point | None, bits: int) -> acb:
    with precision(bits):
        found = ball(value, point)
    return found if point is None or point.is_consistent else acb("nan", "nan")


def _conjugate(value: Expr) -> Expr:
    """In terms of the same roots, as a root times its conjugate is the root of a modulus."""
    if value.is_Add or value.is_Mul:
        return value.func(*map(_conjugate, value.args))
    if not (value.is_Pow and value.exp.is_Rational) or value.is_extended_real:
        return sympy.conjugate(value)
    base, exponent = value.args
    return _conjugate(base) ** exponent if exponent.is_Integer else sympy.Abs(base) ** (2 * exponent) / value


def _is_zero_in_ring(value: Expr) -> bool:
    converter = Converter([value])
    converter.roots.max_field_degree = _MAX_FIELD_DEGREE
    return bool(converter.fraction(value)[0].is_zero())


def _is_zero_rewritten(value: Expr) -> bool:
    """In fewer kinds of function, which show relations that the ring doesn't know."""
    if any(True for _ in islice(sympy.preorder_traversal(value), _MAX_PARTS_TO_REWRITE, None)):
        return False
    if _is_zero_in_roots_of_unity(value):
        return True
    if (tractable := value.rewrite("tractable")) != value and _proves(lambda: _is_zero_in_ring(tractable)):
        return True
    return bool(sympy.simplify(value, doit=not value.has(sympy.Integral)) == 0)


def _is_zero_in_roots_of_unity(value: Expr) -> bool:
    """Circular functions at rational multiples of pi are fractions in z, modulo a cyclotomic polynomial."""
    calls = value.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
    value = value.xreplace({c: c.rewrite(sympy.exp) for c in calls if (c.args[0] / S.Pi).is_Rational})
    turns = {call: t for call in value.atoms(sympy.exp) if (t := call.exp / (2 * S.Pi * I)).is_Rational}
    turns |= {power: power.exp / 2 for power in value.atoms(sympy.Pow) if _is_root_of_minus_one(power)}
    order, z = math.lcm(4, *(turn.q for turn in turns.values())), sympy.Dummy()
    if not turns or order > _MAX_ORDER_OF_UNITY:
        return False
    turns |= {I: Rational(1, 4)}
    # Under a root or a function, z is part of a generator, and is left alone.
    value = value.xreplace({call: z ** (turn * order) for call, turn in turns.items()})
    converter = Converter([value, z])
    top, bottom = converter.fraction(value)
    domain = converter.domain
    modulus = domain.at(domain.in_x(map(int, fmpz_poly.cyclotomic(order).coeffs())), domain.generator(z))
    return bool((top % modulus).is_zero() and not (bottom % modulus).is_zero())


def _is_root_of_minus_one(power: sympy.Pow) -> bool:
    return bool(power.base is S.NegativeOne and power.exp.is_Rational)
