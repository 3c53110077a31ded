"""The tests for blades and versors."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from flint import acb, arb
from sympy import S

from cliffsym.algebras.operations import Terms, reverse
from cliffsym.clifford.blades import to_blade, to_mask
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Element, wedge_sign
from cliffsym.clifford.symbolic import multiply
from cliffsym.rings.oracle import all_zero
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import WORKING_BITS, ball, precision
from cliffsym.scalars.components import Coefficient
from cliffsym.scalars.user_values import exact, float_digits

_DIGITS_FOR_ROUNDING = 3


def is_blade(terms: Terms, form: BilinearForm) -> bool | None:
    """Plücker's test: the blade with a nonzero coefficient shows which vectors the factors would be."""
    # The metric plays no part, so neither do its null generators.
    return _decided(_is_blade, terms, BilinearForm(len(form), {}, S.Zero), null_generators=0)


def is_versor(terms: Terms, form: BilinearForm) -> bool | None:
    """Lipschitz's test: even or odd, with a nonzero scalar p ~p, and taking each vector to a vector."""
    coupled = {index for pair in form.couplings for index in pair}
    null = to_mask(i for i, square in enumerate(form.squares, 1) if square == 0 and i not in coupled)
    return _decided(_is_versor, terms, form, null)


class _Arithmetic(NamedTuple):
    """How a test multiplies, reverses and recognises zeros: exactly, or in balls that cover the rounding."""

    times: Callable[[Element, Element], Element]
    reverse: Callable[[Element], Element]
    vanish: Callable[[Iterable[Coefficient]], bool | None]
    one: Coefficient
    generators: int


def _decided(
    test: Callable[[Element, _Arithmetic], bool | None],
    terms: Terms,
    form: BilinearForm,
    null_generators: int,
) -> bool | None:
    """Floats become balls that cover their rounding. With symbols too, that can only refute, at a point."""
    digits, terms = float_digits(terms.values()), {blade: exact(value) for blade, value in terms.items()}
    exactly = _Arithmetic(
        partial(multiply, form=form), partial(reverse, form=form), all_zero, S.One, len(form)
    )
    if digits is None:
        return test(terms, exactly)
    has_symbols = not all(value.is_number for value in (*terms.values(), *form.entries.values()))
    if has_symbols and test(terms, exactly):
        return True
    point = Point(1, real=True)
    with precision(WORKING_BITS + 4 * digits):
        entries = {at: v.p if v.is_Integer else ball(v, point) for at, v in form.entries.items()}
        own = BilinearForm(len(form), entries)
        in_balls = _Arithmetic(own.product, own.reverse, _contain_zero, acb(1), len(form))
        balls = {blade: ball(value, point) for blade, value in terms.items()}
        if test(_widened(balls, arb(10) ** (_DIGITS_FOR_ROUNDING - digits), null_generators), in_balls):
            return None if has_symbols else True
        # A versor's p ~p is not 0, and that may show only if no digit was lost.
        return None if test(_widened(balls, arb(10) ** -digits, null_generators), in_balls) else False


def _widened(balls: Element, error: arb, null_generators: int) -> Element:
    """Each with this error relative to the largest, which comes first.

    No product carries a blade with a null generator into one without, so neither does it carry its error.
    """
    sizes = {blade: abs(value).mid() for blade, value in balls.items()}
    largest = max(sizes.values())
    without_null = max(
        (size for blade, size in sizes.items() if not blade & null_generators), default=largest
    )
    radii = {blade: arb(0, error * (largest if blade & null_generators else without_null)) for blade in sizes}
    return {
        blade: balls[blade] + acb(radii[blade], 0 if balls[blade].imag.is_zero() else radii[blade])
        for blade in sorted(sizes, key=sizes.__getitem__, reverse=True)
    }


def _contain_zero(values: Iterable[acb]) -> bool:
    return all(value.contains(0) for value in values)


def _is_blade(terms: Element, ring: _Arithmetic) -> bool | None:
    decided = {blade: ring.vanish([value]) for blade, value in terms.items()}
    if sum(not is_zero for is_zero in decided.values()) < 2:
        return True
    if (pivot := next((blade for blade in terms if decided[blade] is False), None)) is None:
        return None
    product = {0: terms[pivot]}
    for index in to_blade(pivot):
        rest = pivot ^ 1 << index - 1
        scale = wedge_sign(pivot ^ rest, rest) / terms[pivot]
        factor = {
            blade ^ rest: wedge_sign(blade ^ rest, rest) * value * scale
            for blade, value in terms.items()
            if blade & rest == rest and blade.bit_count() == pivot.bit_count()
        }
        product = ring.times(product, factor)
    return ring.vanish(terms.get(blade, 0) - product.get(blade, 0) for blade in {*terms, *product})


def _is_versor(terms: Element, ring: _Arithmetic) -> bool | None:
    times, vanish = ring.times, ring.vanish
    odd, even = (vanish(v for blade, v in terms.items() if blade.bit_count() % 2 == k) for k in (1, 0))
    if not (odd or even):
        return None if None in (odd, even) else False
    backwards = ring.reverse(terms)
    square = times(terms, backwards)
    is_null = vanish(value for blade, value in square.items() if not blade)
    is_scalar = vanish(value for blade, value in square.items() if blade)
    if is_null or is_scalar is False:
        return False
    images = (times(times(terms, {1 << bit: ring.one}), backwards) for bit in range(ring.generators))
    keeps_vectors = vanish(v for image in images for blade, v in image.items() if blade.bit_count() != 1)
    return None if keeps_vectors and None in (is_null, is_scalar) else keeps_vectors
