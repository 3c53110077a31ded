"""Chooses how the general solution of `dsolve` is fitted to its conditions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import sympy
from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.caching import cached_property
from cliffsym.errors import InputError, UndecidedError
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.systems.boundary.growth import typical_size
from cliffsym.systems.boundary.modal import amplitudes_in
from cliffsym.systems.boundary.modal_fit import MILD_EXPONENT, ModalFit
from cliffsym.systems.boundary.superposition import Superposition
from cliffsym.systems.boundary.sweep import Sweep, is_small_enough
from cliffsym.systems.first_order import FirstOrderSystem, divisors
from cliffsym.systems.forcing.signals import signals_in
from cliffsym.systems.forcing.switches import SWITCHES, impulses_in, pieces_of
from cliffsym.systems.forcing.trains import may_repeat
from cliffsym.systems.responses import Solution
from cliffsym.systems.statements import Condition
from cliffsym.systems.varying.euler import euler_scaling


class Fit:
    """The formula for each of the `functions`, by its number. `constants` gives C1, C2, ... anew each time.

    Conditions at one time are a start. For several, solutions from one of them are superposed, unless those
    grow and would cancel. Then the solution is fitted by its modes, which is short and can't overflow. Where
    it is no plain sum of modes, or must hold where their rates meet, the conditions are swept together.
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
        self._scaling = None if self._is_constant else euler_scaling(whole.matrix, self._t, whole.origin)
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
        if self._is_swept(form) and self._sweep is not None:
            states = self._sweep.values(form)
            return self._system.values_of(self._functions, states, None if form is Form.UNIFORM else digits)
        # Superposed terms may cancel, so they are rounded only once they are summed.
        values = self._system.values_of(self._functions, whole.states(self._constants(), form), None)
        return in_decimals(values, digits, time=self._t) if digits and form is not Form.UNIFORM else values

    def nonzero(self) -> list[Expr]:
        whole = self.superposition
        is_direct = self.is_initial and not self._needs_modes
        parts = [self._from_start] if is_direct else list(whole.basis.values())
        if self._modal is None and self._is_swept(Form.GENERIC) and self._sweep is not None:
            parts = [self._sweep]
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
        if self._would_cancel and self._has_modes and (self._suits_modes() or self._sweep is None):
            with suppress(UndecidedError):
                return self._fitted_by_modes()
        return None

    def _fitted_by_modes(self) -> ModalFit:
        whole, system = self.superposition, self._system
        if not (self._is_constant or self._scaling):
            raise InputError(
                "a constant for each mode, and a condition at infinity, need constant coefficients or "
                "Euler's equations; take the default constants, and give the conditions at finite times"
            )
        columns = {key: part.values(Form.GENERIC) for key, part in whole.basis.items()}
        forced = system.values_of(self._functions, columns.pop(None), None)
        free = [
            system.values_of(self._functions, column, None, is_forced=False) for column in columns.values()
        ]
        return ModalFit(self._functions, free, forced, self._conditions, whole.origin, self._scaling)

    @cached_property
    def _free(self) -> sympy.Tuple:
        """Every entry of the solutions without forcing."""
        basis, rows = self.superposition.basis, range(self.superposition.matrix.size)
        return sympy.Tuple(*(value for row in rows for value in basis[row].values(Form.GENERIC).values()))

    @cached_property
    def _would_cancel(self) -> bool:
        """Whether several solutions are superposed that may grow much between the conditions."""
        whole, t = self.superposition, self._t
        if (
            self.is_initial
            or not whole.is_unique
            or len(whole.start(self._constants())) + bool(whole.forcing) < 2
        ):
            return False
        if self._scaling or self._has_open_waves():
            return True
        if not self._is_constant:
            is_switched = any(value.has(*SWITCHES) for value in whole.matrix.values.values())
            return is_switched and self._free.has(sympy.exp, sympy.cosh, sympy.sinh, SumOverRoots)
        if any(total.expr.free_symbols != {total.variable} for total in self._free.atoms(SumOverRoots)):
            return True
        rates = {mode.rate for _, mode in amplitudes_in(dict(enumerate(self._free)), t)[0]}
        exponents = (rate * (time - whole.origin) for rate in rates for time in whole.times)
        return any(typical_size(value) > (MILD_EXPONENT if value.is_number else 0) for value in exponents)

    @cached_property
    def _has_modes(self) -> bool:
        """Sums over roots count only where their roots are to be written as decimals."""
        sums = self._free.atoms(SumOverRoots)
        are_written = self._digits is not None and all(s.expr.free_symbols == {s.variable} for s in sums)
        return (self._is_constant or self._scaling is not None) and (are_written or not sums)

    def _suits_modes(self) -> bool:
        whole, t = self.superposition, self._t
        if self._has_open_waves():
            return False
        if self._scaling:
            return True
        if not whole.forcing:
            # The sweep gives sinh(k (L - x)) / sinh(k L).
            return self._digits is not None or whole.matrix.size > 2
        pieces = (
            piece for v in whole.forcing.values() for piece in pieces_of(impulses_in(v, t)[1], t).values()
        )
        return all(signals_in(piece, t) is not None for piece in pieces)

    def _has_open_waves(self) -> bool:
        """Whether a frequency is a root that may be imaginary, so that its wave grows."""
        waves = (wave for wave in self._free.atoms(sympy.sin, sympy.cos) if wave.has(self._t))
        roots = (power for wave in waves for power in wave.atoms(sympy.Pow) if not power.exp.is_integer)
        return not all(root.base.is_nonnegative for root in roots)

    def _is_swept(self, form: Form) -> bool:
        if self.is_initial or self._needs_modes:
            return False
        if form is Form.GENERIC or not self._is_constant:
            return self._would_cancel
        return not all(value.is_polynomial(self._t) for value in self._free)

    @cached_property
    def _sweep(self) -> Sweep | None:
        """A schedule times the minors would be a far longer problem than the one given."""
        whole, t = self.superposition, self._t
        if any(_is_schedule(value, t) for value in whole.forcing.values()):
            return None
        is_possible = len(whole.times) == 2 and whole.is_unique and is_small_enough(whole.matrix.size)
        ends = whole.by_time() if is_possible else None
        return None if ends is None else Sweep(whole.matrix, whole.forcing, t, ends, self._digits)


def _is_schedule(forcing: Expr, t: Expr) -> bool:
    return may_repeat(forcing, t) or any(s.has(*SWITCHES, sympy.DiracDelta) for s in forcing.atoms(sympy.Sum))
