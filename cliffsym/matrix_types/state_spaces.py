"""The state-space objects of SciPy, python-control and sympy, known by their attributes."""

from typing import Any

from cliffsym.errors import InputError


def is_state_space(value: Any) -> bool:
    return all(hasattr(type(value), name) or name in getattr(value, "__dict__", ()) for name in "ABCD")


def state_matrix(value: Any, discrete: bool | None = None) -> Any:
    """A of a state-space object. Any other value is returned as it is.

    `discrete` says which kind of system the caller means, and None that either will do.
    """
    if not is_state_space(value):
        return value
    found = _is_discrete(value)
    if found and discrete is False:
        raise InputError(
            "the system is discrete, but a continuous one is meant here; "
            "use powm, solve_recurrence or discrete=True, or pass its matrix A alone"
        )
    if found is False and discrete:
        raise InputError(
            "the system is continuous, but a discrete one is meant here; "
            "sample it with discretize, or pass its matrix A alone"
        )
    return value.A


def input_matrix(system: Any, B: Any) -> Any:
    """B as it is given, or else that of the state-space object."""
    if is_state_space(B):
        return B.B
    if B is not None:
        return B
    if not is_state_space(system):
        raise InputError("B is missing; give it, or give a state-space object in place of A")
    return system.B


def _is_discrete(system: Any) -> bool | None:
    """None where the object leaves it open, as python-control's does with dt=None."""
    if hasattr(system, "isdtime"):
        return None if system.dt is None else bool(system.isdtime(strict=True))
    step = getattr(system, "dt", getattr(system, "sampling_time", None))
    return step is not None and step != 0
