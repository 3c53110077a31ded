"""The Clifford algebra of a bilinear form."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.algebras import geometry
from cliffsym.algebras.metrics import (
    MetricLike,
    diagonal_form,
    metric_of,
    read_form,
    rows_of_form,
    squares_of_signature,
)
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.names import BladeNames, default_names
from cliffsym.algebras.parsing import ambiguity, parse_multivector
from cliffsym.algebras.spinors import Spinors
from cliffsym.caching import cached_property
from cliffsym.clifford.blades import by_grade, to_blade
from cliffsym.clifford.orthogonal_basis import orthogonal_basis
from cliffsym.clifford.rules import Step, SumStep, Word, normal_form, rewrite, rewrite_sum
from cliffsym.clifford.spinors import Classification, classify
from cliffsym.errors import InputError
from cliffsym.matrix_types.arguments import MatrixLike
from cliffsym.matrix_types.shapes import rows_of
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.user_values import Scalar, as_scalar, names_in

# An element, a scalar, text, or a mapping from index tuples to coefficients.
MultivectorLike: TypeAlias = Multivector | Scalar | Mapping[Any, Scalar]


class Algebra:
    """The Clifford algebra of a bilinear form B, in which e_i*e_j = B[i, j] + (e_i ^ e_j).

    Parameters
    ----------
    p, q, r : int
        The signature of Cl(p, q, r): so many generators square to 1, -1 and 0, in that order.
    metric : sequence or matrix, optional
        In place of a signature: the squares of orthogonal generators, or any square matrix B. It may
        be symbolic, degenerate or not symmetric. A float becomes the fraction that was typed.
    names : str or sequence of str, optional
        The generators' names for parsing and printing, such as "e1 e2 e0 einf". Indices count
        from 1 whatever the names.

    Raises
    ------
    CliffsymError
        If the metric is not square, or the names are not one plain name for each generator.

    Examples
    --------
    >>> from cliffsym import Algebra
    >>> e1, e2 = Algebra(2).vectors
    >>> (1 + e1) * e2 * e1
    -e2 - e12
    >>> e0, einf = Algebra(metric=[[0, -1], [-1, 0]], names="e0 einf").vectors
    >>> e0 * einf
    -1 + e0^einf
    """

    __module__ = "cliffsym"
    # Whether a function of an element with real coefficients may have complex ones.
    _is_complex = False

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        r: int = 0,
        *,
        metric: MetricLike | None = None,
        names: str | Sequence[str] | None = None,
    ) -> None:
        if metric is not None and (p, q, r) != (0, 0, 0):
            raise InputError("give either a signature or a metric, not both")
        self._form = diagonal_form(squares_of_signature(p, q, r)) if metric is None else read_form(metric)
        self._names = BladeNames(names, len(self._form))
        for name in self._names.given or ():
            if any(str(symbol) == name for value in self._expressions for symbol in value.free_symbols):
                raise InputError(f"{name} is both a generator and a symbol of the metric; rename one")

    @property
    def metric(self) -> tuple[Any, ...]:
        """The squares of the generators if the form is diagonal, and else the rows of its matrix.

        >>> from cliffsym import Algebra
        >>> Algebra(1, 1).metric, Algebra(metric=[[0, 1], [1, 0]]).metric
        ((1, -1), ((0, 1), (1, 0)))
        """
        return metric_of(self._form)

    @property
    def bilinear_form(self) -> sympy.ImmutableMatrix:
        """The matrix B, whether or not it is diagonal.

        >>> from cliffsym import Algebra
        >>> Algebra(1, 1).bilinear_form.tolist()
        [[1, 0], [0, -1]]
        """
        return sympy.ImmutableMatrix(rows_of_form(self._form))

    @property
    def names(self) -> tuple[str, ...]:
        """The generators' names.

        >>> from cliffsym import Algebra
        >>> Algebra(2).names
        ('e1', 'e2')
        """
        return self._names.given or default_names(len(self._form))

    @property
    def signature(self) -> tuple[int, int, int]:
        """How many squares of an orthogonal basis are positive, negative and zero.

        It is an error if the symbols' assumptions leave a sign open.

        >>> from cliffsym import Algebra
        >>> Algebra(metric=[[0, -1], [-1, 0]]).signature
        (1, 1, 0)
        """
        basis = orthogonal_basis(self._form)
        squares = basis.squares
        if any(map(is_complex, self._form.couplings.values())):
            raise InputError("a complex form has no signature; give a real one")
        if doubts := [value for value in basis.assumed if not value.is_nonzero or value in squares]:
            raise InputError(
                f"the signature depends on the sign of {doubts[0]}; declare it positive or negative"
            )
        for name, square in zip(self.names, squares, strict=True):
            if not (square.is_positive or square.is_negative or square.is_zero):
                raise InputError(
                    f"the sign of {name}**2 = {square} is unknown; declare it positive or negative"
                )
        p, q = sum(bool(s.is_positive) for s in squares), sum(bool(s.is_negative) for s in squares)
        return p, q, len(squares) - p - q

    @property
    def classification(self) -> Classification:
        """Which matrix algebra this is: its `ring`, its `size`, and whether it is `semisimple` (two copies).

        >>> from cliffsym import Algebra
        >>> print(Algebra(1, 3).classification)
        H(2)
        """
        p, q, r = self.signature
        if r:
            raise InputError(
                f"{self} is degenerate, so it is no matrix algebra; use Multivector.regular_matrix()"
            )
        return classify(p, q)

    @cached_property
    def spinors(self) -> Spinors[Algebra]:
        """The representation on the ideal of the standard primitive idempotent.

        >>> from cliffsym import Algebra
        >>> Algebra(2).spinors.idempotent
        1/2 + e1/2
        """
        return self.spinors_of(None)

    def spinors_of(self, idempotent: MultivectorLike | None) -> Spinors[Algebra]:
        """The representation on the ideal of your own idempotent. It is an error if that is not primitive.

        >>> from cliffsym import Algebra
        >>> Algebra(2).spinors_of("(1 + e2)/2").gamma("e2").tolist()
        [[1, 0], [0, -1]]
        """
        return Spinors(self, None if idempotent is None else self.multivector(idempotent))

    @property
    def vectors(self) -> tuple[Multivector[Algebra], ...]:
        """The generators.

        >>> from cliffsym import Algebra
        >>> Algebra(3).vectors
        (e1, e2, e3)
        """
        return tuple(Multivector._of(self, {(index,): S.One}) for index in range(1, len(self._form) + 1))

    @property
    def pseudoscalar(self) -> Multivector[Algebra]:
        """The outer product of all generators.

        >>> from cliffsym import Algebra
        >>> Algebra(3).pseudoscalar
        e123
        """
        return Multivector._of(self, {tuple(range(1, len(self._form) + 1)): S.One})

    def blades(self) -> Iterator[Multivector[Algebra]]:
        """The basis of outer products of generators, by grade and then by index.

        >>> from cliffsym import Algebra
        >>> list(Algebra(2).blades())
        [1, e1, e2, e12]
        """
        return (
            Multivector._of(self, {to_blade(mask): S.One}) for mask in by_grade(range(1, len(self._form) + 1))
        )

    def e(self, *indices: int) -> Multivector[Algebra]:
        """The geometric product of these generators, in the order given. Indices count from 1.

        >>> from cliffsym import Algebra
        >>> Algebra(3).e(2, 1), Algebra(metric=[[1, 5], [5, 1]]).e(1, 2)
        (-e12, 5 + e12)
        """
        if self._form.is_diagonal:
            return self.multivector({indices: S.One})
        product = self.multivector(1)
        for index in indices:
            product *= self.multivector({(index,): S.One})
        return product

    def rewrite(self, *indices: int) -> list[Step] | list[SumStep]:
        """The steps by which the rules take a product of generators to a sum of sorted products.

        Returns
        -------
        list
            Each step has its `rule`, the `position` from 0, and the `terms` that are left, as a mapping
            from words to coefficients. For a diagonal form that is one `coefficient` and one `word`.
            For any other, `rewritten` is the word of the sum that the rule was applied to.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(2, 1).rewrite(3, 1, 3, 2)
        [swap at 0: -e1 e3 e3 e2, contract at 1: e1 e2]
        >>> Algebra(metric=[[1, 2], [3, 1]]).rewrite(1, 2, 1)
        [swap at 1 of e1 e2 e1: -e1 e1 e2 + 5 e1, contract at 0 of e1 e1 e2: 5 e1 - e2]
        """
        word, names = self._word(indices), self._names.given or ()
        if self._form.is_diagonal and not names:
            return rewrite(word, self._form.squares)
        return [step._replace(names=names) for step in rewrite_sum({word: S.One}, self._form)]

    def multivector(self, value: MultivectorLike) -> Multivector[Algebra]:
        """An element from a mapping of index tuples to coefficients, from a scalar, or from text.

        A tuple stands for the outer product of those generators. Where they are orthogonal that is
        their geometric product, and an index may be repeated.

        >>> from cliffsym import Algebra
        >>> Algebra(3).multivector({(): 1, (2, 1): "a"})
        1 - a*e12
        """
        if isinstance(value, Multivector):
            if value.algebra is not self and value.algebra != self:
                raise InputError(
                    f"can't mix {value.algebra!r} and {self!r}; rebuild one with .multivector(p.terms)"
                )
            return value
        if isinstance(value, str):
            return self.parse(value)
        given = value if isinstance(value, Mapping) else {(): value}
        has_text = any(isinstance(coefficient, str) for coefficient in given.values())
        names = names_in([*given.values(), *self._expressions]) if has_text else None
        terms: dict[Word, Expr] = {}
        for indices, coefficient in given.items():
            word = self._word(indices)
            if not self._form.is_diagonal and len(set(word)) < len(word):
                raise InputError(
                    f"the blade {word} repeats a generator; for their geometric product write e{word}"
                )
            factor, blade = normal_form(word, self._form.squares)
            term = as_scalar(coefficient, f"the coefficient at {indices}", names)
            term = term if factor == 1 else factor * term
            terms[blade] = terms[blade] + term if blade in terms else term
        return Multivector._of(self, terms)

    def parse(self, text: str, symbols: Sequence[sympy.Symbol] = ()) -> Multivector[Algebra]:
        """Read an element from text, which never runs as code.

        Parameters
        ----------
        text : str
            A formula in the generators. `*` is the geometric product. Between two elements, `^` is the
            outer product, and binds tighter than `*`. e12 is e1^e2; past index 9 write e1_10.
            2e12 is a number, and comes with a warning where e12 is a blade.
        symbols : sequence of Symbol, optional
            Symbols to use for their names, with their assumptions. Other names become plain symbols.

        Raises
        ------
        CliffsymError
            If the text can't be read.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(3).parse("1 + 2*e12 - a*(e1 + e2)^e3")
        1 + 2*e12 - a*e13 - a*e23
        """
        if doubt := ambiguity(self, text):
            warnings.warn(f"{doubt}. It is read as a number", stacklevel=2)
        return parse_multivector(self, text, names_in([*symbols, *self._expressions]))

    def outermorphism(self, M: MatrixLike) -> Callable[[MultivectorLike], Multivector[Algebra]]:
        """The linear map of vectors with the matrix M, extended so that f(a ^ b) = f(a) ^ f(b).

        Parameters
        ----------
        M : matrix
            Square, with a row for each generator. Column j holds the image of generator j.

        Returns
        -------
        callable
            It takes an element to its image. It leaves scalars, and multiplies the pseudoscalar by det(M).

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> f = Algebra(2).outermorphism([["a", "b"], ["c", "d"]])
        >>> f("e1"), f("e12")
        (a*e1 + c*e2, (a*d - b*c)*e12)
        """
        rows, count = rows_of(M), len(self._form)
        if (len(rows), len(rows[0])) != (count, count):
            raise InputError(
                f"the matrix is {len(rows)} x {len(rows[0])}; give a row and a column "
                f"for each of the {count} generators"
            )
        columns = [{(i,): row[j] for i, row in enumerate(rows, 1)} for j in range(count)]
        return partial(self._image, [self.multivector(column)._masked() for column in columns])

    def reciprocal_frame(
        self, vectors: Iterable[MultivectorLike] | None = None
    ) -> list[Multivector[Algebra]]:
        """The vectors r in the span of the given ones v, with r[i] | v[j] = 1 where i = j and else 0.

        Parameters
        ----------
        vectors : iterable of vectors, optional
            By default, the generators. They need not span the whole space.

        Raises
        ------
        CliffsymError
            If the vectors are dependent, or the form is degenerate on their span.

        Examples
        --------
        >>> from cliffsym import Algebra
        >>> Algebra(3).reciprocal_frame(["e1", "e1 + e2"])
        [e1 - e2, e2]
        """
        if isinstance(vectors, str) or not isinstance(vectors, Iterable | None):
            raise InputError("a frame is a list of vectors; put them in one")
        frame = [self.multivector(v)._masked() for v in (self.vectors if vectors is None else vectors)]
        return [Multivector._of_masks(self, v) for v in geometry.reciprocal_frame(frame, self._form)]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Algebra)
            and self._form == other._form
            and self._is_complex == other._is_complex
            and self._names.given == other._names.given
        )

    def __hash__(self) -> int:
        return hash(self._form)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Algebra, **self._arguments()), ()

    def __repr__(self) -> str:
        arguments, counts = self._arguments(), self._counts()
        if counts:
            del arguments["metric"]
        named = (f"{name}={value}" for name, value in arguments.items())
        return f"Algebra({', '.join([*map(str, counts or ()), *named])})"

    def __str__(self) -> str:
        counts = self._counts()
        return f"Cl({','.join(map(str, counts))})" if counts else repr(self)

    @property
    def _expressions(self) -> list[Expr]:
        return list(self._form.entries.values())

    def _changed(self, change: Callable[[Expr], Expr]) -> Algebra:
        """The algebra with the change made to each entry of the form."""
        form = self._form.changed(change)
        return self if form == self._form else Algebra(metric=metric_of(form), names=self._names.given)

    def _arguments(self) -> dict[str, Any]:
        """The keywords that build this algebra."""
        metric = [list(entry) if isinstance(entry, tuple) else entry for entry in self.metric]
        return {"metric": metric} | ({"names": list(self._names.given)} if self._names.given else {})

    def _blade_symbol(self, blade: Word) -> Expr:
        return self._names.symbol(blade)

    def _named_terms(self, terms: Mapping[Word, Expr]) -> dict[Expr, Expr]:
        """An element as it is shown: each unit's symbol, with its coefficient."""
        return {self._blade_symbol(blade): value for blade, value in terms.items()}

    def _counts(self) -> list[int] | None:
        """The signature, if the form is that of Algebra(p, q, r)."""
        counts = [self._form.squares.count(square) for square in (S.One, S.NegativeOne, S.Zero)]
        is_standard = self._form.is_diagonal and self._form.squares == squares_of_signature(*counts)
        return (counts if counts[2] else counts[:2]) if is_standard else None

    def _image(self, columns: list[dict[int, Expr]], value: MultivectorLike) -> Multivector[Algebra]:
        p = self.multivector(value)
        return p._like(geometry.outermorphism(columns, p._masked(), self._form))

    def _word(self, indices: Any) -> Word:
        try:
            word = tuple(map(operator.index, indices if isinstance(indices, tuple | list) else (indices,)))
        except TypeError:
            raise InputError(
                f"{indices!r} is not a tuple of indices; write (1, 2) for e12 and () for 1"
            ) from None
        for index in word:
            if not 1 <= index <= len(self._form):
                raise InputError(
                    f"{self} has no generator {index}; its indices run from 1 to {len(self._form)}"
                )
        return word
