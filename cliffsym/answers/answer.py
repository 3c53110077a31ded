"""An answer that is worked out when it is asked for, in the form that is asked for."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce
from typing import Protocol

from sympy import Expr

from cliffsym.answers.numerical_inputs import MatrixOperator, Operator
from cliffsym.answers.piecewise import piecewise_values
from cliffsym.answers.real_results import check_real
from cliffsym.answers.self_check import check_answer
from cliffsym.answers.sums import RootSum
from cliffsym.answers.uniform import uniform_values
from cliffsym.caching import cached_property
from cliffsym.errors import InputError, UndecidedError
from cliffsym.formulas.closed_form import ClosedForm
from cliffsym.formulas.conditions import Conditions, in_order
from cliffsym.formulas.decimals import rounded_form
from cliffsym.formulas.long_exponents import LongExponents
from cliffsym.formulas.polar_forms import is_unitary
from cliffsym.formulas.ranges import fails_on_a_range
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction, function_from
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.components import Values


class Form(Enum):
    """How an answer treats the special values of its parameters."""

    GENERIC = auto()
    PIECEWISE = auto()
    UNIFORM = auto()

    @classmethod
    def chosen(cls, piecewise: bool, uniform: bool = False) -> "Form":
        if piecewise and uniform:
            raise InputError("a uniform answer has no branches; leave out piecewise or uniform")
        return cls.UNIFORM if uniform else cls.PIECEWISE if piecewise else cls.GENERIC


class Answer(Protocol):
    def values(self, form: Form) -> Values:
        """The formula for each nonzero component."""

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""

    def structure(self) -> list[str]:
        """A sentence for each structure that was found in the input and used."""

    def routes(self) -> list[str]:
        """A sentence for each way in which powers were taken, for the generic form."""


@dataclass
class Remainder:
    """A function modulo the minimal polynomial of one element.

    `digits` asks for decimals. `given` is the input as the user gave it, for the self-check.
    `real_algebra` names an input in which a complex result can't be written, for the error.
    """

    function: ScalarFunction
    resolvent: Resolvent
    digits: int | None = None
    given: Operator | None = None
    real_algebra: str | None = None

    def __post_init__(self) -> None:
        self._exponents = (
            None if isinstance(self.function, Exponential) else LongExponents(self.function.value)
        )
        if self._exponents:
            self.function = function_from(self._exponents.in_symbols)

    @cached_property
    def closed_form(self) -> ClosedForm:
        form = ClosedForm(self.resolvent, self.function, RootSum, self._is_unitary)
        if self.real_algebra and not (
            isinstance(self.function, Exponential) or is_complex(self.function.value)
        ):
            check_real(self.function, form.fractions, self.real_algebra)
        return form

    def values(self, form: Form) -> Values:
        values = self._values(form)
        return self._exponents.put_back(values, self.digits) if self._exponents else values

    def _values(self, form: Form) -> Values:
        if self.real_algebra and form is not Form.GENERIC and not isinstance(self.function, Exponential):
            # It refuses a result that is not real. Without a generic formula, that is left to the values.
            with suppress(UndecidedError):
                _ = self.closed_form
        if form is Form.UNIFORM or (form is Form.GENERIC and self.closed_form.has_no_value()):
            return self._uniform_values()
        if form is Form.GENERIC and not fails_on_a_range(self.closed_form):
            values = self.closed_form.values
            self._check(values, self.nonzero)
        else:
            values = piecewise_values(self.resolvent, self.function)
            self._check(values, list)
        return values if self.digits is None else rounded_form(self.closed_form, self.digits, values)

    def nonzero(self) -> list[Expr]:
        conditions = Conditions(self.closed_form)
        return in_order(conditions.of_input()) if self.closed_form.has_no_value() else conditions.of_all()

    def structure(self) -> list[str]:
        return self.resolvent.structure()

    def routes(self) -> list[str]:
        return [self.resolvent.route.value]

    def _is_unitary(self) -> bool:
        return isinstance(self.given, MatrixOperator) and is_unitary(self.given.block)

    def _uniform_values(self) -> Values:
        """Exact also for an input with floats, unless nothing is left but a number."""
        values = uniform_values(self.resolvent, self.function)
        self._check(values, list)
        if self.digits is not None and all(value.is_number for value in values.values()):
            return {key: value.evalf(self.digits) for key, value in values.items()}
        return values

    def _check(self, values: Values, nonzero: Callable[[], list[Expr]]) -> None:
        """An exponential of polynomials rests on no relation and no branch, so a spread of it will do."""
        is_plain = isinstance(self.function, Exponential) and self.resolvent.converter.is_polynomial
        if self.given is not None:
            check_answer(self.given, self.function, values, nonzero, not is_plain)


@dataclass
class Derived:
    """An answer with the conditions and the structure of another."""

    answer: Answer

    def nonzero(self) -> list[Expr]:
        return self.answer.nonzero()

    def structure(self) -> list[str]:
        return self.answer.structure()

    def routes(self) -> list[str]:
        return self.answer.routes()


@dataclass
class Checked(Derived):
    """An exact answer that is put together from parts, with a self-check of the whole."""

    function: ScalarFunction
    given: Operator

    def values(self, form: Form) -> Values:
        values = self.answer.values(form)
        check_answer(self.given, self.function, values, self.nonzero, False)
        return values


@dataclass
class Combined:
    """The answers for the parts of an input, and how two sets of values join: side by side, by default.

    `note` is the sentence that says how the input was split.
    """

    parts: Sequence[Answer]
    join: Callable[[Values, Values], Values] = dict.__or__
    note: str | None = None

    def values(self, form: Form) -> Values:
        return reduce(self.join, (part.values(form) for part in self.parts)) if self.parts else {}

    def nonzero(self) -> list[Expr]:
        return in_order(value for part in self.parts for value in part.nonzero())

    def structure(self) -> list[str]:
        inner = (sentence for part in self.parts for sentence in part.structure())
        return list(dict.fromkeys(filter(None, [self.note, *inner])))

    def routes(self) -> list[str]:
        return list(dict.fromkeys(sentence for part in self.parts for sentence in part.routes()))
