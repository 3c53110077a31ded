"""The representation of an algebra on its spinors."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.algebras.algebra_protocol import AlgebraT
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.operations import grade_involution
from cliffsym.clifford.blades import Span, to_blade
from cliffsym.clifford.orthogonal_basis import orthogonal_basis
from cliffsym.clifford.spinors import (
    RING_DIMENSIONS,
    Place,
    SignedBlade,
    SpinorTable,
    default_signature,
    default_table,
)
from cliffsym.errors import InputError
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.entries import Entries, read_square
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.rings.conjugation import with_explicit_i
from cliffsym.rings.oracle import is_zero, is_zero_or_refuse
from cliffsym.scalars.user_values import Scalar

# A matrix, or a pair of them for a semisimple algebra.
AlgebraMatrix: TypeAlias = MatrixLike | QuaternionMatrix | Sequence[MatrixLike | QuaternionMatrix]


class Spinors(Generic[AlgebraT]):
    """The representation of an algebra on the minimal left ideal S of a primitive idempotent f.

    S is a right vector space over the division ring K = f Cl f, which `ring` names. Get one from
    `Algebra.spinors` or `Algebra.spinors_of`. The signature must be known and not degenerate.

    Attributes
    ----------
    algebra : Algebra
    ring : str
        "R", "C" or "H".
    size : int
        The size of the matrices.
    semisimple : bool
        Whether the algebra is two copies of these matrices, so that an element has a pair of them.

    Examples
    --------
    >>> from cliffsym import Algebra
    >>> spinors = Algebra(2).spinors
    >>> spinors.ring, spinors.size, spinors.spinor_basis
    ('R', 2, [1/2 + e1/2, e2/2 - e12/2])
    """

    __module__ = "cliffsym"

    def __init__(self, algebra: AlgebraT, idempotent: Multivector | None = None) -> None:
        self.algebra, self._given = algebra, idempotent
        self.ring, self.size, self.semisimple = algebra.classification
        if self.size > MAX_MATRIX_SIZE:
            raise InputError(
                f"the matrices of {algebra} have size {self.size}, past the limit of {MAX_MATRIX_SIZE}; "
                "use fewer generators"
            )
        self._basis = orthogonal_basis(algebra._form)
        self._lengths = [sympy.sqrt(abs(square)) for square in self._basis.squares]
        self._table = default_table(tuple(1 if square.is_positive else -1 for square in self._basis.squares))
        # (w, 1 / w), where the user's idempotent is w f / w for the table's f.
        self._frame: tuple[Multivector, Multivector] | None = None
        if idempotent is not None:
            self._adopt(idempotent)

    @property
    def idempotent(self) -> Multivector[AlgebraT]:
        """The primitive idempotent f."""
        return self._idempotent(self._table)

    @property
    def idempotents(self) -> list[Multivector[AlgebraT]]:
        """The complete set of orthogonal primitive idempotents, with f first."""
        return [self._idempotent(table) for table in self._sign_changes()]

    @property
    def ideal_generators(self) -> list[Multivector[AlgebraT]]:
        """Times f, they are a real basis of S."""
        return [self._outward({blade: S.One}) for blade in self._table.ideal_generators]

    @property
    def ring_generators(self) -> list[Multivector[AlgebraT]]:
        """Times f, they are 1, i, j and k of K."""
        return [self._outward({blade: S(sign)}) for blade, sign in self._table.ring_generators]

    @property
    def spinor_generators(self) -> list[Multivector[AlgebraT]]:
        """Times f, they are a basis of S over K."""
        return [self._outward({blade: S.One}) for blade in self._table.spinor_generators]

    @property
    def ideal_basis(self) -> list[Multivector[AlgebraT]]:
        """A real basis of S."""
        return self._times_idempotent(self.ideal_generators)

    @property
    def ring_basis(self) -> list[Multivector[AlgebraT]]:
        """1, i, j and k of K, as far as it has them."""
        return self._times_idempotent(self.ring_generators)

    @property
    def spinor_basis(self) -> list[Multivector[AlgebraT]]:
        """A basis of S over K: the one to which the matrices refer."""
        return self._times_idempotent(self.spinor_generators)

    def gamma(self, p: Multivector | Scalar) -> Matrix:
        """The matrix by which p multiplies `spinor_basis`; a pair of them in a semisimple algebra.

        >>> from cliffsym import Algebra
        >>> Algebra(2).spinors.gamma("e12").tolist()
        [[0, 1], [-1, 0]]
        """
        element = self._inward(self.algebra.multivector(p))
        halves = [element, grade_involution(element)] if self.semisimple else [element]
        matrices = tuple(self._matrix(self._table.gamma(half)) for half in halves)
        return matrices if self.semisimple else matrices[0]

    def phi(self, A: AlgebraMatrix) -> Multivector[AlgebraT]:
        """The element with the matrix A, or with the pair A. A smaller matrix is padded with zeros.

        >>> from cliffsym import Algebra
        >>> Algebra(2).spinors.phi([[0, 1], [-1, 0]])
        e12
        """
        if not self.semisimple:
            return self._outward(self._element(A))
        if not (isinstance(A, tuple | list) and len(A) == 2 and all(map(_is_matrix, A))):
            raise InputError(f"{self.algebra} is {self.algebra.classification}; give a pair of matrices")
        return self._outward(self._element(A[0])) + self._outward(grade_involution(self._element(A[1])))

    def __reduce__(self) -> tuple[Any, ...]:
        return Spinors, (self.algebra, self._given)

    def __repr__(self) -> str:
        return f"<spinors of {self.algebra} = {self.algebra.classification} on f = {self.idempotent}>"

    def _matrix(self, values: dict[Place, Expr]) -> Matrix:
        if self.ring == "C":
            places = {place[:2] for place in values}
            values = {(*at, 0): values.get((*at, 0), 0) + sympy.I * values.get((*at, 1), 0) for at in places}
        return Entries((self.size, self.size), values, self.ring == "H").matrix()

    def _element(self, A: Any) -> dict[int, Expr]:
        entries = read_square(A)
        if entries.size > self.size or RING_DIMENSIONS[entries.ring] > RING_DIMENSIONS[self.ring]:
            p, q = default_signature(entries.ring, entries.size)
            raise InputError(
                f"{self.algebra} is {self.algebra.classification}, which does not hold "
                f"{entries.ring}({entries.size}); use Cl({p},{q})"
            )
        values = dict(entries.values)
        if entries.ring == "C":
            values = {
                (i, j, n): part
                for (i, j, _), value in values.items()
                for n, part in enumerate(_complex_parts(value))
            }
        return self._table.phi({place: value / len(self._table.group) for place, value in values.items()})

    def _length(self, blade: int) -> Expr:
        return sympy.Mul(*(self._lengths[index - 1] for index in to_blade(blade)))

    def _inward(self, p: Multivector) -> dict[int, Expr]:
        p = self._frame[1] * p * self._frame[0] if self._frame else p
        return {
            blade: value * self._length(blade) for blade, value in self._basis.inward(p._masked()).items()
        }

    def _outward(self, element: Mapping[int, Expr]) -> Multivector[AlgebraT]:
        terms = {blade: value / self._length(blade) for blade, value in element.items()}
        p = Multivector._of_masks(self.algebra, self._basis.outward(terms))
        return self._frame[0] * p * self._frame[1] if self._frame else p

    def _idempotent(self, table: SpinorTable) -> Multivector[AlgebraT]:
        return self._outward(
            {blade: sympy.Rational(sign, len(table.group)) for blade, sign in table.group.items()}
        )

    def _times_idempotent(self, generators: list[Multivector]) -> list[Multivector[AlgebraT]]:
        idempotent = self.idempotent
        return [generator * idempotent for generator in generators]

    def _sign_changes(self) -> Iterable[SpinorTable]:
        choices = [[(blade, sign), (blade, -sign)] for blade, sign in self._table.factors]
        return (SpinorTable(self._table.squares, factors) for factors in itertools.product(*choices))

    def _adopt(self, f: Multivector) -> None:
        rank = f._mean_eigenvalue() * len(self._table.group)
        if not (f * f).equals(f):
            raise InputError(f"{f} is not idempotent; f*f must be f")
        if not is_zero_or_refuse(rank - 1):
            part = "scalar part" if self.algebra._form.is_symmetric else "mean eigenvalue"
            raise InputError(f"{f} is not primitive; its {part} must be 1/{len(self._table.group)}")
        if (factors := _blade_factors(self._inward(f))) is not None:
            self._table = SpinorTable(self._table.squares, factors)
            return
        for table in self._sign_changes():
            standard = self._idempotent(table)
            if is_zero((f * standard)._mean_eigenvalue()) is False:
                change = f * standard + (1 - f) * (1 - standard)
                self._table, self._frame = table, (change, change.inverse())
                return


def _blade_factors(f: Mapping[int, Expr]) -> list[SignedBlade] | None:
    """The factors, if the primitive idempotent is a product of (1 + blade) / 2 and (1 - blade) / 2."""
    span = Span(f)
    if any(value not in (f[0], -f[0]) for value in f.values()) or 2 ** len(span.basis) * f[0] != 1:
        return None
    fresh = Span()
    return [(blade, 1 if value == f[0] else -1) for blade, value in f.items() if fresh.add(blade)]


def _complex_parts(value: Expr) -> tuple[Expr, Expr]:
    """(a, b) with value = a + I b. A parameter is a coefficient, whatever values it may take."""
    value = with_explicit_i(value)
    if not value.has(sympy.I):
        return value, S.Zero
    stand_ins = {symbol: sympy.Dummy(real=True) for symbol in value.free_symbols if not symbol.is_real}
    parts = value.xreplace(stand_ins).as_real_imag()
    if any(part.has(sympy.re, sympy.im, sympy.arg, sympy.atan2, sympy.Abs) for part in parts) and stand_ins:
        constant, rest = sympy.expand(value).as_independent(sympy.I, as_Add=True)
        return constant, sympy.expand(rest / sympy.I)
    back = {dummy: symbol for symbol, dummy in stand_ins.items()}
    return parts[0].xreplace(back), parts[1].xreplace(back)


def _is_matrix(value: Any) -> bool:
    rows = value if isinstance(value, list | tuple) else []
    return len(getattr(value, "shape", ())) == 2 or bool(rows and isinstance(rows[0], list | tuple))
