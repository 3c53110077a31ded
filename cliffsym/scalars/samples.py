"""Numerical values of ring elements at fixed, arbitrary parameter points."""

import random
import zlib

from flint import acb, arb, fmpq
from sympy import Derivative, Expr
from sympy.core.function import AppliedUndef

from cliffsym.scalars.balls import ball
from cliffsym.scalars.domain import Domain, Poly


class Sample:
    """Point number `index`. Parameters are positive where they may be, unless `signed`."""

    def __init__(self, domain: Domain, index: int, *, signed: bool = False) -> None:
        known: dict[Expr, acb] = {}
        for value in domain.values[1:]:
            unknowns = (
                {value} if value.is_Symbol else value.free_symbols | value.atoms(AppliedUndef, Derivative)
            )
            known |= {unknown: _draw(unknown, index, signed) for unknown in unknowns}
        self.values = [acb(0), *(ball(value, known) for value in domain.values[1:])]

    def __call__(self, poly: Poly) -> acb:
        result = acb(0)
        for powers, number in poly.terms():
            term = acb(arb(number))
            for value, power in zip(self.values, powers, strict=True):
                if power:
                    term *= value ** int(power)
            result += term
        return result


def _draw(unknown: Expr, index: int, signed: bool) -> acb:
    name = unknown.name if unknown.is_Symbol else str(unknown)
    rng = random.Random(zlib.crc32(f"{name} {index}".encode()))
    size = rng.randint(2, 40) if unknown.is_integer else fmpq(int(10 ** rng.uniform(5, 7)), 1_000_003)
    is_negative = unknown.is_nonpositive or (signed and not unknown.is_nonnegative and rng.random() < 0.5)
    value = arb(-size if is_negative else size)
    return acb(0, value) if unknown.is_imaginary else acb(value)
