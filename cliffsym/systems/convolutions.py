"""The response to forcing that is no sum of modes: the integral of e^{A(t - s)} forcing(s) over the past."""

from collections import defaultdict
from collections.abc import Iterable

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.method import function_of_matrix, function_times_vector
from cliffsym.caching import cached_property
from cliffsym.expressions.definite_integrals import DefiniteIntegral
from cliffsym.expressions.modes import Modes, modes_in, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.systems.antiderivatives import ELEMENTARY, SPECIAL, closed_integral, is_worth_trying
from cliffsym.systems.delays import LAG, open_denominators
from cliffsym.systems.forcing.signals import Drive, Vector, signals_in, with_signal_states
from cliffsym.systems.forcing.windows import ALWAYS, Pieces, Window, earlier, is_ordered, later, partition


class Convolution:
    """One integral for each window of the forcing, so that no quadrature has to find a pulse."""

    def __init__(
        self, system: Entries, forcing: dict[int, Pieces], t: Expr, origin: Expr, digits: int | None
    ) -> None:
        self._system, self._t, self._origin, self._digits = system, t, origin, digits
        pieces = [value for row in forcing.values() for window, v in row.items() for value in (*window, v)]
        self._past = variable_beside([t, origin, *system.values.values(), *pieces])
        self._function = Exponential(t - self._past)
        self._windows: dict[Window, Vector] = defaultdict(dict)
        memories = []
        for row, parts in forcing.items():
            # A piece that is switched off again may have no integral past that time.
            for window, value in partition(parts) if is_ordered(parts) else parts.items():
                others = []
                for term in sympy.Add.make_args(value):
                    found = self._memory(term) if window == ALWAYS else None
                    others += [] if found else [term]
                    memories += [((row, signal), weight) for signal, weight in (found or {}).items()]
                if (rest := sympy.Add(*others)) != 0:
                    self._windows[window][row] = rest.subs(t, self._past)
        self._memories: Drive = summed(memories)

    def values(self, form: Form) -> Vector:
        written, windows = self._elementary(form)
        integrands: list[tuple[tuple[int, Window], Expr]] = []
        for (row, column, _), value in self._propagator.values(form).items() if windows else ():
            integrands += [((row, w), value * f[column]) for w, f in windows.items() if column in f]
        if self._memories:
            response, weights = self._response_to_memories
            has_growth = any(weight.has(sympy.exp) for weight in weights.values())
            for row, value in response.values(form).items():
                value = value.xreplace(weights)
                integrands.append(((row, ALWAYS), _with_exponentials_joined(value) if has_growth else value))
        integrals = (
            (
                row,
                DefiniteIntegral(
                    value, (self._past, _within(self._origin, window), _within(self._t, window))
                ),
            )
            for (row, window), value in summed(integrands).items()
        )
        return summed([*written.items(), *integrals])

    def nonzero(self) -> list[Expr]:
        own = list(self._propagator.nonzero()) if self._windows else []
        own += [
            v for v in open_denominators(self._elementary(Form.GENERIC)[0].values()) if not v.has(self._t)
        ]
        return in_order([*own, *(self._response_to_memories[0].nonzero() if self._memories else [])])

    def _elementary(self, form: Form) -> tuple[Vector, dict[Window, Vector]]:
        """The response to the terms whose integrals are elementary, and the other terms."""
        written: list[tuple[int, Expr]] = []
        windows: dict[Window, Vector] = defaultdict(dict)
        for window, forcing in self._windows.items():
            for column, value in forcing.items():
                others = []
                for term in sympy.Add.make_args(value):
                    found = self._written_out(term, column, window, form)
                    written += (found or {}).items()
                    others += [term] if found is None else []
                if others:
                    windows[window][column] = sympy.Add(*others)
        values = summed(written)
        digits = None if form is Form.UNIFORM else self._digits
        return values if digits is None else in_decimals(values, digits, time=self._t), windows

    def _written_out(self, term: Expr, column: int, window: Window, form: Form) -> Vector | None:
        """Each mode of e^{A(t - s)} is one of t times one of s, which is integrated with the term."""
        t, s = self._t, self._past
        if not is_worth_trying(term, s):
            return None
        start, stop, found = _within(self._origin, window), _within(t, window), []
        for (row, own, _), kernel in self._exact_propagator.values(form).items():
            if (modes := modes_in(kernel, t) if own == column else {}) is None:
                return None
            for mode, weight in modes.items():
                if (inner_modes := modes_in(weight, s)) is None:
                    return None
                for inner, share in inner_modes.items():
                    # Beside an exponential, differences of erf would cancel.
                    usable = ELEMENTARY if mode.rate != 0 or mode.frequency != 0 else ELEMENTARY + SPECIAL
                    area = closed_integral(inner.at(s) * term, s, start, usable)
                    if area is None or area.has(*NOT_FINITE):
                        return None
                    if form is not Form.GENERIC and {*open_denominators([area])} - {
                        *open_denominators([term])
                    }:
                        return None
                    parts = sympy.Add.make_args(sympy.expand_mul(area.xreplace({s: stop}), deep=False))
                    found += [(row, sympy.powsimp(share * mode.at(t) * p, combine="exp")) for p in parts]
        return {row: sympy.collect(value, value.atoms(sympy.exp)) for row, value in summed(found).items()}

    @cached_property
    def _exact_propagator(self) -> Answer:
        is_exact = self._digits is None
        return self._propagator if is_exact else function_of_matrix(self._system.block, self._function)

    def _memory(self, term: Expr) -> Modes | None:
        """For an integral of signals in t - s, as another system's solution holds: their weights in s."""
        for factor in sympy.Mul.make_args(term):
            if isinstance(factor, sympy.Integral) and [e[1:] for e in factor.limits] == [
                (self._origin, self._t)
            ]:
                kernel = term / factor * factor.function.subs(factor.variables[0], self._past)
                found = signals_in(kernel.subs(self._t, self._past + LAG), LAG) or {}
                parts = (
                    part
                    for s in found
                    for part in (s.rate, s.frequency, *(c.coefficients for c in s.carriers))
                )
                return None if sympy.Tuple(*parts).has(self._past) else found
        return None

    @cached_property
    def _propagator(self) -> Answer:
        return function_of_matrix(self._system.block, self._function, self._digits)

    @cached_property
    def _response_to_memories(self) -> tuple[Answer, dict[Expr, Expr]]:
        """With the order of integration swapped, the inner integral is closed, and only one is left.

        The solution has a symbol for each weight, and the mapping gives their values.
        """
        symbols: dict[Expr, Expr] = defaultdict(sympy.Dummy)
        drive = {key: symbols[weight] for key, weight in self._memories.items()}
        matrix, state = with_signal_states(self._system, {}, drive)
        response = function_times_vector(matrix.block, state, self._system.size, self._function, self._digits)
        return response, {symbol: weight for weight, symbol in symbols.items()}


def variable_beside(values: Iterable[Expr]) -> sympy.Symbol:
    """A variable of integration with a name of its own."""
    taken = {symbol.name for value in values for symbol in value.atoms(sympy.Symbol)}
    names = ("s", "tau", *(f"s{n}" for n in range(len(taken))))
    return sympy.Symbol(next(name for name in names if name not in taken), real=True)


def _within(time: Expr, window: Window) -> Expr:
    """The nearest time in the window."""
    start, stop = window
    return earlier(later(time, start), stop if stop is S.Infinity else later(start, stop))


def _with_exponentials_joined(value: Expr) -> Expr:
    """sympy integrates exp(s - s**2) at once, and labours over exp(s) * exp(-s**2)."""
    terms = (sympy.expand_mul(term, deep=False) for term in sympy.Add.make_args(value))
    return sympy.powsimp(sympy.Add(*terms), combine="exp")
