"""The Jordan form of a real, complex or quaternionic matrix."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, overload

import sympy
from sympy import Expr, ImmutableMatrix, S

from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError, UndecidedError
from cliffsym.formulas.decimals import digits_lost_to_gaps, in_decimals
from cliffsym.formulas.eigenspaces import Eigenspaces, imaginary_sign, real_and_imaginary
from cliffsym.formulas.triangular_eigenspaces import matrix_eigenspaces
from cliffsym.functions.definition_checks import check_jordan_form
from cliffsym.functions.float_eigenvectors import Eigenvector, float_eigenvectors
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.jordan_chains import Vector
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.domain import Domain
from cliffsym.scalars.balls import approximate, ball
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import exact, float_digits

Column = list[Expr]


class _Block(NamedTuple):
    """A Jordan block. `cell` repeats down its diagonal, and `columns` are its part of P."""

    eigenvalue: Expr
    cell: list[list[Expr]]
    columns: list[Column]


@overload
def jordan_form(A: QuaternionMatrix, *, real: bool = ...) -> tuple[QuaternionMatrix, QuaternionMatrix]: ...
@overload
def jordan_form(A: MatrixLike, *, real: bool = ...) -> tuple[ImmutableMatrix, ImmutableMatrix]: ...
def jordan_form(A: MatrixLike | QuaternionMatrix, *, real: bool = False) -> tuple[Matrix, Matrix]:
    """The Jordan form: an invertible P and a block-diagonal J with A P = P J.

    It holds for generic values of the parameters. Eigenvalues are in radicals wherever `expm` finds
    them, and are otherwise `CRootOf` or `Root`.

    Parameters
    ----------
    A : MatrixLike or QuaternionMatrix
        A square matrix. A quaternionic one gets its standard eigenvalues a + i b, with b >= 0.
    real : bool
        Write [[a, b], [-b, a]] for the eigenvalues a +- I b of a real matrix. With parameters, the
        result is real only for the sign of each quadratic's discriminant that it assumed.

    Returns
    -------
    P, J : ImmutableMatrix or QuaternionMatrix
        Numerical eigenvalues come in order of real and then imaginary part.

    Raises
    ------
    CliffsymError
        If A is not square, if `real` is asked of a matrix that is not real, if the parameters decide
        which eigenvalues are real, or if P would be singular on a whole range of them.

    Examples
    --------
    >>> from cliffsym import jordan_form
    >>> P, J = jordan_form([[0, 1], [-1, 2]])
    >>> P.tolist(), J.tolist()
    ([[1, -1], [1, 0]], [[1, 1], [0, 1]])
    """
    entries = read_square(A)
    if real and (entries.ring != "R" or any(value.is_real is False for value in entries.values.values())):
        raise InputError("only a real matrix has a real Jordan form; leave out real=True")
    digits = float_digits(entries.values.values())
    entries = entries.changed(exact)
    if digits is not None and (vectors := float_eigenvectors(entries, digits)):
        return _diagonal_form(entries, vectors, real)
    spaces = list(matrix_eigenspaces(entries.as_complex().block))
    if entries.is_quaternionic:
        blocks = [block for space in spaces for block in _quaternionic_blocks(space, entries.size)]
    else:
        blocks = [
            block
            for space in spaces
            for block in (_real_blocks if real else _complex_blocks)(space, entries.size)
        ]
    blocks.sort(key=lambda block: position(block.eigenvalue))
    P, J = _assembled(blocks, entries.is_quaternionic, digits is not None)
    check_jordan_form(
        entries, replace(entries, values=P), replace(entries, values=J), spaces[0].is_polynomial
    )
    if digits is not None:
        digits += max(0, int(digits_lost_to_gaps(spaces[0].fractions)) - 1)
        P, J = in_decimals(P, digits), in_decimals(J, digits)
    return entries.like(P), entries.like(J)


def _diagonal_form(entries: Entries, vectors: list[Eigenvector], real: bool) -> tuple[Matrix, Matrix]:
    blocks = []
    for eigenvalue, column, _ in vectors:
        a, b = eigenvalue.as_real_imag()
        if not real or b == 0:
            blocks.append(_Block(eigenvalue, [[eigenvalue]], [column]))
        elif b > 0:
            parts = zip(*(value.as_real_imag() for value in column), strict=True)
            blocks.append(_Block(eigenvalue, [[a, b], [-b, a]], [list(part) for part in parts]))
    blocks.sort(key=lambda block: position(block.eigenvalue))
    P, J = _assembled(blocks, is_quaternionic=False, normalise=False)
    return entries.like(P), entries.like(J)


def position(eigenvalue: Expr) -> tuple[Any, ...]:
    """Numbers sort by real and then imaginary part; the others keep their order after them."""
    value = approximate(lambda: ball(eigenvalue), 53) if eigenvalue.is_number else S.NaN
    parts = value.as_real_imag()
    return (0, *parts) if all(part.is_Number and part.is_finite for part in parts) else (1,)


def _complex_blocks(space: Eigenspaces, size: int, roots: list[Expr] | None = None) -> Iterator[_Block]:
    chains = space.chains(size)
    for root in space.roots if roots is None else roots:
        eigenvalue = space.eigenvalue(root)
        for chain in chains:
            yield _Block(
                eigenvalue, [[eigenvalue]], [[space.at(value, root) for value in vector] for vector in chain]
            )


def _real_blocks(space: Eigenspaces, size: int) -> Iterator[_Block]:
    chains = space.chains(size)
    yield from _complex_blocks(space, size, [root for root in space.roots if not imaginary_sign(space, root)])
    for root in (root for root in space.roots if imaginary_sign(space, root) > 0):
        mean, radius = real_and_imaginary(space, root)
        a, b = space.eigenvalue(mean), space.eigenvalue(radius)
        for chain in chains:
            parts = [[space.complex_parts(value, root) for value in vector] for vector in chain]
            yield _Block(
                space.eigenvalue(root),
                [[a, b], [-b, a]],
                [[pair[n] for pair in vector] for vector in parts for n in (0, 1)],
            )


def _quaternionic_blocks(space: Eigenspaces, size: int) -> Iterator[_Block]:
    """The complex matrix has each block twice, with conjugate eigenvalues; one of each is kept.

    Each entry becomes its real and imaginary part, so a column holds the four parts of each quaternion.
    """
    for root, eigenvalue, is_real in space.standard_roots():
        for chain in space.chains(2 * size, _times_j if is_real else None):
            columns = [
                [part for value in vector for part in space.complex_parts(value, root)] for vector in chain
            ]
            yield _Block(eigenvalue[0] + sympy.I * eigenvalue[1], [list(eigenvalue)], columns)


def _times_j(domain: Domain, vector: Vector) -> Vector:
    """The other column of the quaternionic vector's complex matrix."""
    # Turning I round conjugates only if every other generator is real.
    for generator in domain.values[1:]:
        if generator is not sympy.I and is_complex(generator):
            raise UndecidedError(f"{generator} is not real; write the quaternions' parts in real numbers")
    flipped = [
        -g if value is sympy.I else g for g, value in zip(domain.context.gens(), domain.values, strict=True)
    ]
    conjugates = [value.compose(*flipped) for value in vector]
    return [
        value
        for top, bottom in zip(conjugates[::2], conjugates[1::2], strict=True)
        for value in (-bottom, top)
    ]


def _assembled(
    blocks: list[_Block], is_quaternionic: bool, normalise: bool
) -> tuple[Values[Place], Values[Place]]:
    P: Values[Place] = {}
    J: Values[Place] = {}
    start = 0
    for _, cell, columns in blocks:
        length = _length(columns[0] + columns[len(cell) - 1]) if normalise else S.One
        for offset, column in enumerate(columns):
            at, corner = start + offset, start + offset - offset % len(cell)
            if is_quaternionic:
                P |= {
                    (n // 4, at, n % 4): (-value if n % 4 == 2 else value) / length
                    for n, value in enumerate(column)
                }
                J |= {(at, at, part): value for part, value in enumerate(cell[0])}
            else:
                P |= {(row, at, 0): value / length for row, value in enumerate(column)}
                J |= {(corner + n, at, 0): row[offset % len(cell)] for n, row in enumerate(cell)}
            if offset >= len(cell):
                J[at - len(cell), at, 0] = S.One
        start += len(columns)
    return P, J


def _length(column: Column) -> Expr:
    """Clearing a decimal matrix's denominators leaves huge eigenvectors; this brings them near 1."""
    sizes = [
        abs(value)
        for value in in_decimals(dict(enumerate(column)), 15).values()
        if value.is_number and value != 0
    ]
    return exact(max(sizes)) if sizes else S.One
