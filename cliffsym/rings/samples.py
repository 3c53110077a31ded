"""Fixed, arbitrary values for parameters, at which expressions and ring elements become balls."""

import hashlib
import struct
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import count

from flint import acb, arb, fmpq
from sympy import Derivative, Expr, I, Indexed, Integer, S, Symbol
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from cliffsym.rings.domain import Domain, Poly
from cliffsym.scalars.balls import NO_VALUE, Known, ball
from cliffsym.scalars.terms import Term, added, to_rational
from cliffsym.sympy_internals.attributes import declared_of_call

# What has a value of its own, as a symbol has.
UNKNOWNS = (AppliedUndef, Derivative, Indexed, MatrixElement)

_ZERO = fmpq(0)
# For a symbol that is declared no further than this, no candidate needs to be tested.
_COMMON_FACTS = [Symbol("x", **facts).assumptions0 for facts in ({}, {"real": True}, {"positive": True})]


class Point(Known):
    """Point number `index`, for `ball`: each unknown gets a value that its assumptions allow when it is met.

    Values are complex where they may be, unless `real`. At point 0 their real parts are negative
    where they may be, since that is where rules for roots and logarithms break. They are about as large
    as `size`. A `typical` point is one that a user might choose: positive where it may be, from 0.1 to 10.
    """

    def __init__(
        self, index: int, *, real: bool = False, typical: bool = False, size: Expr | int = 1
    ) -> None:
        super().__init__()
        self._index, self._real, self._is_typical, self._size = index, real, typical, size
        self._drawn: dict[Expr, Expr] = {}

    def number_for(self, unknown: Expr) -> Expr | None:
        """The exact value of an unknown; None if none was found that its assumptions allow."""
        if self._is_typical:
            size = to_rational(_typical(unknown, self._index))
            return size * I if "imaginary" in declared_facts(unknown) else size
        number = _admissible(unknown, self._index, self._real)
        if number is None or self._size == 1 or unknown.is_integer:
            return number
        return number * self._size if _is_allowed(number * self._size, unknown) else number

    def unknown(self, value: Expr) -> acb | None:
        if not (value.is_Symbol or isinstance(value, UNKNOWNS)):
            return None
        number = self.number_for(value)
        if number is None:
            return NO_VALUE
        self._drawn[value] = number
        return ball(number)

    def beside(self, values: Mapping[Expr, acb]) -> "Point":
        point = Point(self._index, real=self._real, typical=self._is_typical, size=self._size)
        point._drawn = self._drawn
        point.update({unknown: self[unknown] for unknown in self._drawn if unknown in self})
        point.update(values)
        return point

    def of(self, domain: Domain, poly: Poly, x: acb = NO_VALUE) -> acb:
        """The value of a ring element."""
        used = [(place, domain.values[place]) for place, power in enumerate(poly.degrees()) if power > 0]
        values = [(place, ball(value, self) if place else x) for place, value in used]
        result = acb(0)
        for powers, number in poly.terms():
            term = acb(arb(number))
            for place, value in values:
                if powers[place]:
                    term *= value ** int(powers[place])
            result += term
        return result

    @property
    def is_consistent(self) -> bool:
        """False if f(u) and f(v) got values of their own, though u and v may be equal."""
        calls = {
            call for unknown in self._drawn for call in unknown.atoms(AppliedUndef, Indexed, MatrixElement)
        }
        names = Counter(map(_name_of_call, calls))
        return all(
            names[_name_of_call(call)] == 1 or all(part.is_Atom and not part.is_Dummy for part in call.args)
            for call in calls
        )

    def described(self) -> str:
        values = ", ".join(f"{unknown} = {number}" for unknown, number in self._drawn.items())
        return f" at {values}" if values else ""


def real_parts(domain: Domain, poly: Poly) -> Iterator[arb | fmpq]:
    """The real part at one typical point after another; exactly and sooner, if it holds only real symbols."""
    used = [value if power > 0 else None for value, power in zip(domain.values, poly.degrees(), strict=True)]
    is_plain = all(
        value is None or (value.is_Symbol and "imaginary" not in declared_facts(value)) for value in used
    )
    for index in count():
        if is_plain:
            yield poly(*(_ZERO if value is None else _typical(value, index) for value in used))
        else:
            yield Point(index, typical=True).of(domain, poly).real


@lru_cache(maxsize=1024)
def _admissible(unknown: Expr, index: int, real: bool) -> Expr | None:
    first, second, third, fourth = _noise(unknown, index)
    sign = -1 if index == 0 else 1 if index == 1 or third < 0.5 else -1
    width, height = (fmpq(3000 + int(16000 * share), 10007) for share in (first, second))
    imaginary = Term(height if fourth < 0.5 else -height, {I: 1})
    if unknown.is_Symbol and (facts := unknown.assumptions0) in _COMMON_FACTS:
        part = Term(width if facts.get("positive") else sign * width)
        return part.expression() if real or facts.get("real") else added([part, imaginary.scaled(1 + index)])
    size = to_rational(width)
    if unknown.is_integer:
        sizes = [Integer(2 + (int(8 * first) + 3 * step) % 8) for step in range(8)]
    else:
        sizes = [size * S.Pi / 3, size * Integer(2) ** S.Half] if unknown.is_irrational else [size]
    candidates = [side * number for side in (sign, -sign) for number in sizes]
    if not (real or unknown.is_extended_real):
        lift = imaginary.expression()
        candidates.insert(0, 3 * lift if unknown.is_imaginary else sign * size + lift * (1 + index))
    return next((number for number in [*candidates, S.Zero] if _is_allowed(number, unknown)), None)


def _is_allowed(number: Expr, unknown: Expr) -> bool:
    facts = unknown.assumptions0 if unknown.is_Symbol else declared_of_call(unknown)
    return all(getattr(number, f"is_{fact}", None) in (holds, None) for fact, holds in facts.items())


def _name_of_call(call: Expr) -> object:
    return call.func if isinstance(call, AppliedUndef) else call.args[0]


def _noise(unknown: Expr, index: int) -> list[float]:
    """Four numbers between 0 and 1 that look random, and depend on the name and the index alone."""
    name = unknown.name if unknown.is_Symbol else str(unknown)
    digest = hashlib.blake2s(f"{name} {index}".encode(), digest_size=16).digest()
    return [part / 2**32 for part in struct.unpack("<4I", digest)]


def _typical(unknown: Expr, index: int) -> fmpq:
    share, *_ = _noise(unknown, index)
    facts = declared_facts(unknown)
    size = fmpq(2 + int(39 * share)) if "integer" in facts else fmpq(int(10 ** (5 + 2 * share)), 1_000_003)
    return -size if "nonpositive" in facts else size


@lru_cache(maxsize=256)
def declared_facts(unknown: Expr) -> frozenset[str]:
    """What is declared of an unknown. A symbol says so at once, and searches for long if asked for more."""
    if unknown.is_Symbol:
        return frozenset(fact for fact, holds in unknown.assumptions0.items() if holds)
    facts = ("integer", "imaginary", "nonpositive", "nonnegative")
    return frozenset(fact for fact in facts if getattr(unknown, f"is_{fact}"))
