"""Exact closed forms of e^{At} and other matrix functions, through Clifford algebras."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cliffsym.errors import CliffsymError

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cliffsym.algebra import Algebra
    from cliffsym.clifford.spinors import radon_hurwitz
    from cliffsym.decomposition import spectral_decomposition
    from cliffsym.derivation import Derivation, explain
    from cliffsym.discretization import discretize
    from cliffsym.isomorphism import gamma, phi
    from cliffsym.jordan import jordan_form
    from cliffsym.matrix_functions import expm, funm, logm, minpoly, powm, sqrtm
    from cliffsym.multivector import Multivector
    from cliffsym.ode import solve_ode
    from cliffsym.quaternions import QuaternionMatrix
    from cliffsym.roots import write_roots
    from cliffsym.spectral.residue_sums import ResidueSum
    from cliffsym.spectral.root_sums import RootSum
    from cliffsym.spectral.single_roots import Root
    from cliffsym.text.reading import parse_matrix, read_matrix
    from cliffsym.text.stored_reading import parse_answer
    from cliffsym.text.writing import format_answer

# Each module loads on first use, so that `cliffsym --help` never waits for sympy.
_MODULES = {
    "algebra": ["Algebra"],
    "clifford.spinors": ["radon_hurwitz"],
    "decomposition": ["spectral_decomposition"],
    "derivation": ["Derivation", "explain"],
    "discretization": ["discretize"],
    "isomorphism": ["gamma", "phi"],
    "jordan": ["jordan_form"],
    "matrix_functions": ["expm", "funm", "logm", "minpoly", "powm", "sqrtm"],
    "multivector": ["Multivector"],
    "ode": ["solve_ode"],
    "quaternions": ["QuaternionMatrix"],
    "roots": ["write_roots"],
    "spectral.residue_sums": ["ResidueSum"],
    "spectral.root_sums": ["RootSum"],
    "spectral.single_roots": ["Root"],
    "text.reading": ["parse_matrix", "read_matrix"],
    "text.stored_reading": ["parse_answer"],
    "text.writing": ["format_answer"],
}

__all__ = [
    "Algebra",
    "CliffsymError",
    "Derivation",
    "Multivector",
    "QuaternionMatrix",
    "ResidueSum",
    "Root",
    "RootSum",
    "discretize",
    "explain",
    "expm",
    "format_answer",
    "funm",
    "gamma",
    "jordan_form",
    "logm",
    "minpoly",
    "parse_answer",
    "parse_matrix",
    "phi",
    "powm",
    "radon_hurwitz",
    "read_matrix",
    "solve_ode",
    "spectral_decomposition",
    "sqrtm",
    "write_roots",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
