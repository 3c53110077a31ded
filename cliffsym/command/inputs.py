"""What a command is given, once it is read."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.multivector import Multivector
from cliffsym.errors import InputError, UndefinedError
from cliffsym.reading.equations.reader import Equations
from cliffsym.scalars.substitution import substituted
from cliffsym.scalars.user_values import exact, float_digits
from cliffsym.syntax.bounded_arithmetic import check_values
from cliffsym.writing.report import scalars_of


@dataclass(frozen=True)
class Inputs:
    """The input as given; `values` are those of --at, which are not yet put in.

    The subject is a matrix, a multivector or `Equations`. `beside` holds the further values, by option.
    """

    subject: Any
    time: Any
    beside: dict[str, Any]
    algebra: Algebra | None
    values: dict[Expr, Expr]
    # For each matrix that was read in an unusual way: why, and the matrix as read.
    remarks: tuple[str, ...] = ()
    # Typed equations and LaTeX, as they were read.
    readings: tuple[str, ...] = ()

    @property
    def scalars(self) -> list[Expr]:
        own = self.subject.scalars if isinstance(self.subject, Equations) else [self.subject]
        parts = *own, self.time, *self.beside.values(), *(self.algebra._expressions if self.algebra else ())
        return [scalar for part in parts for scalar in scalars_of(part)]

    @property
    def digits(self) -> int | None:
        """The precision to round to, where `at_values` has made decimals exact."""
        return float_digits([*self.scalars, *self.values.values()]) if self.values else None

    def at_values(self, part: Any, keeping: Expr | None = None) -> Any:
        """A part of the input with the values put in exactly, except that of the symbol `keeping`."""
        if part is None or not self.values:
            return part
        if isinstance(part, Algebra):
            return part._changed(lambda value: self.at_values(value, keeping))
        if isinstance(part, Multivector):
            terms = {blade: self.at_values(value, keeping) for blade, value in part.terms.items()}
            return self.at_values(part.algebra, keeping).multivector(terms)
        if not isinstance(part, Expr) or part.is_Matrix:
            return part.applyfunc(lambda value: self.at_values(value, keeping))
        values = {key: new for key, new in self.values.items() if key != keeping}
        check_at(part, values)
        result = substituted(exact(part), values)
        # The end of a sum and the time of a condition may be infinite from the start.
        if result.has(*(bad for bad in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) if not part.has(bad))):
            raise UndefinedError(f"{str(part)[:60]} is not defined at these values; choose others")
        return result


def check_at(value: Expr, values: Mapping[Expr, Expr]) -> None:
    """Values may name each other, as in a=b^2,b=3."""
    result, exacts = exact(value), {key: exact(new) for key, new in values.items()}
    try:
        for _ in values:
            result = check_values(result, exacts)
    except InputError as error:
        raise InputError(f"{str(value)[:60]} at these values: {error}") from None
