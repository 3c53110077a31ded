"""Chooses the method for a linear system by the way in which its matrix depends on the time."""

import sympy
from sympy import Expr

from cliffsym.errors import InputError
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.responses import Solution
from cliffsym.systems.varying.commuting import CommutingSystem, commuting_parts
from cliffsym.systems.varying.rotating import RotatingSystem, rotation_of


def linear_system(
    system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None
) -> Solution:
    """The solution of x' = A x + forcing from `start` just before `origin`, by row. All inputs are exact."""
    varying = [value for value in system.values.values() if t in value.free_symbols]
    if not varying:
        return ConstantSystem(system, start, forcing, t, origin, digits)
    if any(value.has(sympy.DiracDelta) for value in varying):
        raise InputError("an impulse multiplies the solution where that jumps; give it as forcing")
    if (parts := commuting_parts(system, t)) is not None:
        return CommutingSystem(system.size, parts, start, forcing, t, origin, digits)
    if (rotation := rotation_of(system, t)) is not None:
        return RotatingSystem(system, rotation, start, forcing, t, origin, digits)
    raise InputError(
        f"the matrix depends on {t}, as in {varying[0]}, so e^{{At}} does not solve this system. Its values "
        "don't commute, and no rotating frame makes it constant; use a numerical integrator"
    )
