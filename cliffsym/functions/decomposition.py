"""A matrix or a multivector as a sum over its eigenvalues."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.multivectors.spectrum import MultivectorSpectrum
from cliffsym.formulas.decimals import digits_lost_to_gaps, in_decimals
from cliffsym.formulas.eigenspaces import Eigenspaces, eigenspaces
from cliffsym.formulas.triangular_eigenspaces import matrix_eigenspaces
from cliffsym.functions.definition_checks import check_components
from cliffsym.functions.float_eigenvectors import Eigenvector, float_eigenvectors
from cliffsym.functions.jordan import position
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.user_values import exact, float_digits


@dataclass(frozen=True)
class SpectralComponent:
    """One eigenvalue's part of a matrix or multivector, as `spectral_decomposition` gives it.

    Attributes
    ----------
    eigenvalue : Expr
        Over the quaternions it stands for its conjugate too.
    idempotent
        The projection on the generalised eigenspace.
    nilpotent
        (A - eigenvalue) * idempotent.
    semisimple
        eigenvalue * idempotent; over the quaternions, the sum of that for the two conjugates.
    block_sizes : tuple of int
        The sizes of the Jordan blocks, the largest first.

    Examples
    --------
    >>> from cliffsym import spectral_decomposition
    >>> (part,) = spectral_decomposition([[2, 1], [0, 2]])
    >>> (part.semisimple + part.nilpotent).tolist()
    [[2, 1], [0, 2]]
    """

    __module__ = "cliffsym"

    eigenvalue: Expr
    idempotent: Any
    nilpotent: Any
    semisimple: Any
    block_sizes: tuple[int, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return SpectralComponent, tuple(vars(self).values())


def spectral_decomposition(A: MatrixLike | QuaternionMatrix | Multivector) -> list[SpectralComponent]:
    """A as the sum of eigenvalue * idempotent + nilpotent over its eigenvalues.

    It holds for generic values of the parameters.

    Parameters
    ----------
    A : MatrixLike, QuaternionMatrix or Multivector
        A square matrix, or an element of a Clifford algebra.

    Returns
    -------
    list of SpectralComponent
        One for each eigenvalue, with parts of the same type as A. Numerical eigenvalues come in
        order of real and then imaginary part.

    Raises
    ------
    CliffsymError
        If A is not square, or if a sign or a branch in it decides which eigenvalues coincide.

    Examples
    --------
    >>> from cliffsym import spectral_decomposition
    >>> [(c.eigenvalue, c.block_sizes) for c in spectral_decomposition([[2, 1, 0], [0, 2, 0], [0, 0, 3]])]
    [(2, (2,)), (3, (1,))]
    """
    build: Callable[[Values], Any]
    given: ValuesView
    metric: Collection[Expr]
    if isinstance(A, Multivector):
        spectrum = A._spectrum()
        given, metric, is_real = spectrum.terms, A.algebra._expressions, False
        found, build, digits = list(_of_multivector(spectrum)), A._like, spectrum.digits
    else:
        entries = read_square(A)
        digits, entries = float_digits(entries.values.values()), entries.changed(exact)
        if digits is not None and (vectors := float_eigenvectors(entries, digits)):
            return sorted(
                (_in_floats(entries, v) for v in vectors), key=lambda part: position(part.eigenvalue)
            )
        given, metric, is_real = entries.values, (), entries.is_quaternionic
        found, build = list(_of_matrix(entries)), entries.like
    summands = [values for part in found for values in part.formulas[1:]]
    eigenvalues = [part.eigenvalue for part in found]
    check_components(given, metric, eigenvalues, summands, is_real, found[0].space.is_polynomial)
    components = (_component(part, build, digits) for part in found)
    return sorted(components, key=lambda component: position(component.eigenvalue))


def _in_floats(entries: Entries, vector: Eigenvector) -> SpectralComponent:
    idempotent, semisimple = map(entries.like, vector.projections())
    return SpectralComponent(vector.eigenvalue, idempotent, entries.like({}), semisimple, (1,))


class _Exact(NamedTuple):
    """A component before rounding. `formulas` are its idempotent, nilpotent and semisimple part."""

    space: Eigenspaces
    eigenvalue: Expr
    formulas: list[Values]
    block_sizes: tuple[int, ...]


def _of_matrix(entries: Entries) -> Iterator[_Exact]:
    complex_entries = entries.as_complex()
    for space in matrix_eigenspaces(complex_entries.block):
        sizes = space.block_sizes(complex_entries.size)
        if not entries.is_quaternionic:
            yield from _at_each_root(space, sizes)
            continue
        for root, (a, b), is_real in space.standard_roots():
            parts = [_with_conjugate(space, root, values, is_real) for values in _formulas(space)]
            yield _Exact(space, a + sympy.I * b, parts, sizes[::2] if is_real else sizes)


def _of_multivector(spectrum: MultivectorSpectrum) -> Iterator[_Exact]:
    for space in eigenspaces(spectrum.resolvent()):
        yield from _at_each_root(space, spectrum.block_sizes(space))


def _formulas(space: Eigenspaces) -> list[Values]:
    idempotent, nilpotent = space.projections
    return [
        idempotent,
        nilpotent,
        {key: space.eigenvalue(space.variable) * value for key, value in idempotent.items()},
    ]


def _at_each_root(space: Eigenspaces, sizes: tuple[int, ...]) -> Iterator[_Exact]:
    for root in space.roots:
        parts = [{key: space.at(value, root) for key, value in values.items()} for values in _formulas(space)]
        yield _Exact(space, space.eigenvalue(root), parts, sizes)


def _component(found: _Exact, build: Callable[[Values], Any], digits: int | None) -> SpectralComponent:
    space, eigenvalue, formulas, sizes = found
    if digits is not None:
        digits += max(0, int(digits_lost_to_gaps(space.fractions)) - 1)
        eigenvalue = in_decimals({0: eigenvalue}, digits)[0]
        formulas = [in_decimals(values, digits) for values in formulas]
    idempotent, nilpotent, semisimple = map(build, formulas)
    return SpectralComponent(eigenvalue, idempotent, nilpotent, semisimple, sizes)


def _with_conjugate(space: Eigenspaces, root: Expr, values: Values, is_real: bool) -> Values:
    """The quaternionic matrix whose complex matrix is this one plus its like at the conjugate eigenvalue."""
    result: Values = {}
    for (row, column, _), value in values.items():
        real, imaginary = space.complex_parts(value / 2 if is_real else value, root)
        first = 0 if row % 2 == column % 2 else 2
        signs = {(0, 0): (1, 1), (1, 1): (1, -1), (0, 1): (1, 1), (1, 0): (-1, 1)}[row % 2, column % 2]
        for part, term in ((first, signs[0] * real), (first + 1, signs[1] * imaginary)):
            result[row // 2, column // 2, part] = result.get((row // 2, column // 2, part), S.Zero) + term
    return result
