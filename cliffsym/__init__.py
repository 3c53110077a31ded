"""Exact closed forms of e^{At} and other matrix functions, through Clifford algebras."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cliffsym import old_pickles
from cliffsym.errors import CliffsymError, InputError, UndecidedError, UndefinedError

__version__ = "0.3.0"

if TYPE_CHECKING:
    from cliffsym.algebras.algebra import Algebra
    from cliffsym.algebras.isomorphism import gamma, phi
    from cliffsym.algebras.multivector import Multivector
    from cliffsym.algebras.qubits.register import Qubits
    from cliffsym.algebras.spinors import Spinors
    from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
    from cliffsym.clifford.spinors import radon_hurwitz
    from cliffsym.explanation.derivation import Derivation, explain
    from cliffsym.expressions.single_roots import Root
    from cliffsym.functions.adjoint import exp_adjoint
    from cliffsym.functions.decomposition import SpectralComponent, spectral_decomposition
    from cliffsym.functions.jordan import jordan_form
    from cliffsym.functions.long_run import resolvent, steady_state
    from cliffsym.functions.matrix_functions import expm, funm, logm, minpoly, powm, sqrtm
    from cliffsym.functions.stability import stability_conditions
    from cliffsym.functions.written_roots import write_roots
    from cliffsym.matrix_types.arguments import MatrixLike
    from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
    from cliffsym.reading.matrix_text import parse_matrix, read_matrix
    from cliffsym.reading.stored.json_reader import parse_answer
    from cliffsym.scalars.user_values import Scalar
    from cliffsym.systems.covariance import stationary_covariance
    from cliffsym.systems.discretization import discretize
    from cliffsym.systems.equations import dsolve
    from cliffsym.systems.modes import modes
    from cliffsym.systems.ode import periodic_solution, solve_ode
    from cliffsym.systems.recurrences.equations import rsolve as rsolve
    from cliffsym.systems.recurrences.first_order import solve_recurrence
    from cliffsym.writing.answer_formats import format_answer

# Each module loads on first use, so that `cliffsym --help` never waits for sympy.
_MODULES = {
    "algebras.algebra": ["Algebra"],
    "clifford.spinors": ["radon_hurwitz"],
    "functions.adjoint": ["exp_adjoint"],
    "functions.decomposition": ["SpectralComponent", "spectral_decomposition"],
    "explanation.derivation": ["Derivation", "explain"],
    "systems.discretization": ["discretize"],
    "algebras.qubits.register": ["Qubits"],
    "algebras.spinors": ["Spinors"],
    "algebras.isomorphism": ["gamma", "phi"],
    "functions.jordan": ["jordan_form"],
    "functions.matrix_functions": ["expm", "funm", "logm", "minpoly", "powm", "sqrtm"],
    "algebras.multivector": ["Multivector"],
    "systems.equations": ["dsolve"],
    "functions.long_run": ["resolvent", "steady_state"],
    "systems.modes": ["modes"],
    "systems.covariance": ["stationary_covariance"],
    "systems.recurrences.equations": ["rsolve"],
    "systems.recurrences.first_order": ["solve_recurrence"],
    "systems.ode": ["periodic_solution", "solve_ode"],
    "matrix_types.arguments": ["MatrixLike"],
    "scalars.user_values": ["Scalar"],
    "matrix_types.quaternion_matrix": ["QuaternionMatrix"],
    "functions.stability": ["stability_conditions"],
    "functions.written_roots": ["write_roots"],
    "answers.sums": ["ResidueSum", "RootSum", "UniformSum"],
    "expressions.single_roots": ["Root"],
    "reading.matrix_text": ["parse_matrix", "read_matrix"],
    "reading.stored.json_reader": ["parse_answer"],
    "writing.answer_formats": ["format_answer"],
}

__all__ = [
    "Algebra",
    "CliffsymError",
    "Derivation",
    "InputError",
    "MatrixLike",
    "Multivector",
    "QuaternionMatrix",
    "Qubits",
    "ResidueSum",
    "Root",
    "RootSum",
    "Scalar",
    "SpectralComponent",
    "Spinors",
    "UndecidedError",
    "UndefinedError",
    "UniformSum",
    "discretize",
    "dsolve",
    "exp_adjoint",
    "explain",
    "expm",
    "format_answer",
    "funm",
    "gamma",
    "jordan_form",
    "logm",
    "minpoly",
    "modes",
    "parse_answer",
    "parse_matrix",
    "periodic_solution",
    "phi",
    "powm",
    "radon_hurwitz",
    "read_matrix",
    "resolvent",
    "solve_ode",
    "solve_recurrence",
    "spectral_decomposition",
    "sqrtm",
    "stability_conditions",
    "stationary_covariance",
    "steady_state",
    "write_roots",
]


old_pickles.register()


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "rsolve", "__version__"]
