"""Chooses how the general solution of `dsolve` is fitted to its conditions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError, UndecidedError
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.systems.boundary.growth import typical_size
from cliffsym.systems.boundary.modal import amplitudes_in
from cliffsym.systems.boundary.modal_fit import MILD_EXPONENT, ModalFit
from cliffsym.systems.boundary.superposition import Superposition
from cliffsym.systems.boundary.sweep import is_small_enough, swept
from cliffsym.systems.first_order import FirstOrderSystem, divisors
from cliffsym.systems.responses import Solution
from cliffsym.systems.statements import Condition
from cliffsym.systems.varying.euler import euler_scaling


class Fit:
    """The formula for each of the `functions`, by its number. `constants` gives C1, C2, ... anew each time.

    Conditions at one time are a start. For several, solutions from one of them are superposed, unless those
    grow and would cancel. Then the generic form is fitted by modes, and the others by a sweep, since modes
    divide by the gaps between their rates.
    """

    def __init__(
        self,
        system: FirstOrderSystem,
        functions: Sequence[Expr],
        conditions: Sequence[Condition],
        constants: Callable[[], Iterator[Expr]],
        digits: int | None,
        by_modes: bool,
    ) -> None:
        self._system, self._functions, self._conditions = system, functions, conditions
        (self._t,), self._constants, self._digits = functions[0].args, constants, digits
        self.superposition = whole = Superposition(system, conditions, self._t)
        self._is_constant = not any(value.has(self._t) for value in whole.matrix.values.values())
        self._has_infinity = any(time.is_infinite for condition in conditions for _, time in condition.terms)
        self.is_initial = len(whole.times) < 2 and not self._has_infinity
        self._needs_modes = self._has_infinity or (not whole.is_unique and by_modes)

    def values(self, form: Form) -> dict[int, Expr]:
        whole, digits = self.superposition, self._digits
        if self._needs_modes and form is not Form.GENERIC:
            # Without a condition, the generic form is right for all values too.
            if gaps := self.nonzero():
                raise InputError(
                    f"a constant for each mode, or a condition at infinity, needs {gaps[0]} not to be 0; "
                    "leave out piecewise and uniform, and put in such a special value before you solve"
                )
            form = Form.GENERIC
        if form is Form.GENERIC and self._modal is not None:
            return self._modal.values(self._constants(), digits)
        if self.is_initial:
            return self._system.values_of(self._functions, self._from_start.values(form), digits)
        if form is not Form.GENERIC and (ends := self._ends()) is not None:
            states = swept(whole.matrix, whole.forcing, self._t, ends, form, digits)
            return self._system.values_of(self._functions, states, None if form is Form.UNIFORM else digits)
        # Superposed terms may cancel, so they are rounded only once they are summed.
        values = self._system.values_of(self._functions, whole.states(self._constants(), form), None)
        return in_decimals(values, digits, time=self._t) if digits and form is not Form.UNIFORM else values

    def nonzero(self) -> list[Expr]:
        whole = self.superposition
        parts = [self._from_start] if self.is_initial and not self._needs_modes else whole.basis.values()
        fitted = whole.fitted if self._modal is None else self._modal.solved
        return in_order(
            [*(v for part in parts for v in part.nonzero()), *divisors([fitted.determinant], self._t)]
        )

    @cached_property
    def _from_start(self) -> Solution:
        whole = self.superposition
        return whole.solved(whole.start(self._constants()), whole.forcing, self._digits)

    @cached_property
    def _modal(self) -> ModalFit | None:
        if self._needs_modes:
            return self._fitted_by_modes()
        if (
            not self.is_initial
            and self._is_constant
            and self.superposition.is_unique
            and self._would_cancel()
        ):
            with suppress(UndecidedError):
                return self._fitted_by_modes()
        return None

    def _fitted_by_modes(self) -> ModalFit:
        whole, system = self.superposition, self._system
        scaling = None if self._is_constant else euler_scaling(whole.matrix, self._t, whole.origin)
        if scaling is None and not self._is_constant:
            raise InputError(
                "a constant for each mode, and a condition at infinity, need constant coefficients or "
                "Euler's equations; take the default constants, and give the conditions at finite times"
            )
        columns = {key: part.values(Form.GENERIC) for key, part in whole.basis.items()}
        forced = system.values_of(self._functions, columns.pop(None), None)
        free = [
            system.values_of(self._functions, column, None, is_forced=False) for column in columns.values()
        ]
        return ModalFit(self._functions, free, forced, self._conditions, whole.origin, scaling)

    def _would_cancel(self) -> bool:
        """Whether several solutions are superposed that grow much between the conditions."""
        whole, t = self.superposition, self._t
        columns = [whole.basis[row].values(Form.GENERIC) for row in range(whole.matrix.size)]
        if len(whole.start(self._constants())) + bool(whole.forcing) < 2:
            return False
        sums = {
            total for column in columns for value in column.values() for total in value.atoms(SumOverRoots)
        }
        if sums and (
            self._digits is None or any(total.expr.free_symbols != {total.variable} for total in sums)
        ):
            return False
        rates = {mode.rate for column in columns for _, mode in amplitudes_in(column, t)[0]}
        exponents = (rate * (time - whole.origin) for rate in rates for time in whole.times)
        return any(typical_size(value) > (MILD_EXPONENT if value.is_number else 0) for value in exponents)

    def _ends(self) -> list[tuple[Expr, list[tuple[dict[int, Expr], Expr]]]] | None:
        """The conditions for a sweep, if one is possible and the solutions are more than polynomials."""
        whole = self.superposition
        if not (
            self._is_constant
            and len(whole.times) == 2
            and whole.is_unique
            and is_small_enough(whole.matrix.size)
        ):
            return None
        free = (v for row in range(whole.matrix.size) for v in whole.basis[row].values(Form.GENERIC).values())
        return None if all(value.is_polynomial(self._t) for value in free) else whole.by_time()
