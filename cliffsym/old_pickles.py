"""Opens pickles that name classes where an earlier release had them.

Each module that is gone is registered as an empty one that finds its names on demand. A pickled
inner object is read as a bare record, from which the public object is built anew.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, Generic, TypeVar

_Unused = TypeVar("_Unused")

# Each module with what a pickle may name in it: a public name, or "module.name" for where it is now.
# "Old=module.New" is for one that has another name too.
_MOVED = {
    "algebra": "Algebra",
    "answers.cases": "Piecewise=answers.branches.Cases",
    "answers.special_values": "answers.special_branches.SpecialValue HeldResidues=ResidueSum",
    "decomposition": "SpectralComponent spectral_decomposition",
    "derivation": "explain",
    "discretization": "discretize",
    "expressions.cuts": "",
    "expressions.sealed_numbers": "Sealed=expressions.opaque_numbers.OpaqueNumber",
    "expressions.switched_integrals": "Integral=expressions.definite_integrals.DefiniteIntegral",
    "isomorphism": "gamma phi",
    "jordan": "jordan_form",
    "matrices": "",
    "matrix_functions": "expm funm logm minpoly powm sqrtm",
    "multivector": "Multivector",
    "ode": "solve_ode",
    "quaternions": "QuaternionMatrix",
    "roots": "write_roots",
    "scalars.complex_sign": "sign=scalars.signum.ComplexSign",
    "spectral": "",
    "spectral.decaying_powers": "expressions.decaying_powers.DecayingPower",
    "spectral.functions": "formulas.scalar_functions.KroneckerDelta",
    "spectral.residue_sums": "ResidueSum",
    "spectral.root_sums": "RootSum",
    "spectral.sealed": "Sealed=expressions.opaque_numbers.OpaqueNumber",
    "spectral.single_roots": "Root",
    "subjects": "",
    "text": "",
    "text.reading": "parse_matrix read_matrix",
    "text.stored_reading": "parse_answer",
    "text.writing": "format_answer",
}


def register() -> None:
    for old in _MOVED:
        module = ModuleType(f"cliffsym.{old}")
        vars(module)["__getattr__"] = partial(_found, old)
        sys.modules.setdefault(module.__name__, module)


def _found(old: str, name: str) -> Any:
    if (old, name) in _REBUILT:
        return _REBUILT[old, name]
    for path in _MOVED[old].split():
        former, _, path = path.rpartition("=")
        if (former or path.rpartition(".")[2]) == name:
            return _current(path)
    raise AttributeError(f"module 'cliffsym.{old}' has no attribute {name!r}")


def _current(path: str) -> Any:
    module, _, name = f"cliffsym.{path}".rpartition(".")
    return getattr(import_module(module), name)


class _Record:
    """Takes whatever attributes the old object had."""


def _algebra(metric: Any) -> Any:
    return _current("Algebra")(metric=metric)


def _derivation(subject: Any, function: Any, digits: int | None) -> Any:
    import sympy

    x = _current("expressions.bound_variables.X")
    value = sympy.exp(function.time * x) if hasattr(function, "time") else function.value
    if hasattr(subject, "_p"):
        given = subject._p
    else:
        old = subject._entries
        given = _current("matrix_types.entries.Entries")(old.shape, old.values, old.is_quaternionic)
    return _current("Derivation")(given, sympy.Lambda(x, value), digits)


class _Spinors(Generic[_Unused]):
    """Turns into a `Spinors` once its state is read, and so has the same base."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        algebra, group, lengths = state["algebra"], state["_table"].group, state["_lengths"]
        units = [vector / length for vector, length in zip(algebra.vectors, lengths, strict=True)]
        idempotent = algebra.multivector(0)
        for mask, sign in group.items():
            blade = algebra.multivector(sign) / len(group)
            for bit, unit in enumerate(units):
                blade = blade * unit if mask >> bit & 1 else blade
            idempotent += blade
        if frame := state["_frame"]:
            idempotent = frame[0] * idempotent * frame[1]
        self.__class__ = _current("Spinors")
        vars(self).update(vars(algebra.spinors_of(idempotent)))


class _Angle:
    def __new__(cls, v: Any, u: Any) -> Any:
        return _current("expressions.branch_cuts.angle_off_cut")(v, u)


_REBUILT: dict[tuple[str, str], Any] = {
    ("algebra", "_with_metric"): _algebra,
    ("derivation", "Derivation"): _derivation,
    ("expressions.cuts", "atan2"): _Angle,
    ("isomorphism", "Spinors"): _Spinors,
    ("matrices", "Entries"): _Record,
    **{("subjects", name): _Record for name in ("MatrixSubject", "ElementSubject")},
    **{("spectral.functions", name): _Record for name in ("ScalarFunction", "Exponential", "SymbolicPower")},
}
