"""Chooses the method for a linear system by the way in which its matrix depends on the time."""

import sympy
from sympy import Expr

from cliffsym.errors import InputError
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.constant_systems import ConstantSystem, in_plain_terms
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import SWITCHES, pieces_of
from cliffsym.systems.forcing.windows import partition
from cliffsym.systems.responses import Solution
from cliffsym.systems.varying.commuting import CommutingSystem, commuting_parts
from cliffsym.systems.varying.euler import EulerSystem, euler_scaling
from cliffsym.systems.varying.intervals import interval_system
from cliffsym.systems.varying.rotating import RotatingSystem, rotation_of
from cliffsym.systems.varying.triangular import TriangularSystem, triangular_blocks


def linear_system(
    system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None
) -> Solution:
    """The solution of x' = A x + forcing from `start` just before `origin`, by row. All inputs are exact."""
    varying = [value for value in system.values.values() if t in value.free_symbols]
    if not varying:
        return ConstantSystem(system, start, forcing, t, origin, digits)
    if any(value.has(sympy.DiracDelta) for value in varying):
        raise InputError("an impulse multiplies the solution where that jumps; give it as forcing")
    system = system.changed(lambda value: in_plain_terms(value, t))
    _check_divisors(varying, t)
    problem = system, start, forcing, t, origin, digits
    parts = commuting_parts(system, t)
    # Commuting values need no cases for the order of the switches, but forcing would stay in integrals.
    if (parts is None or forcing) and (by_intervals := interval_system(*problem, linear_system)) is not None:
        return by_intervals
    if (scaling := euler_scaling(system, t, origin)) is not None:
        return EulerSystem(scaling, start, forcing, t, digits)
    if parts is not None:
        return CommutingSystem(system.size, parts, start, forcing, t, origin, digits)
    if (rotation := rotation_of(system, t)) is not None:
        return RotatingSystem(system, rotation, start, forcing, t, origin, digits)
    if len(blocks := triangular_blocks(system)) > 1:
        return TriangularSystem(blocks, *problem, linear_system)
    raise InputError(
        f"the matrix depends on {t}, as in {varying[0]}, so e^{{At}} does not solve this system. Its values "
        "don't commute, it is not triangular, of Euler's kind or constant on intervals, and no rotating "
        "frame makes it constant; use a numerical integrator"
    )


def _check_divisors(values: list[Expr], t: Expr) -> None:
    powers = (power for value in values for power in value.atoms(sympy.Pow) if power.exp.is_negative)
    for base in (power.base for power in powers if power.base.has(t) and power.base.has(*SWITCHES)):
        if any(piece == 0 for _, piece in partition(pieces_of(base, t))):
            raise InputError(
                f"the system divides by {base}, which is 0 for a while; "
                "solve that interval as a system of its own"
            )
