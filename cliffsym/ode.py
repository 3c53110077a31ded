"""Linear systems with constant coefficients: x' = A x + forcing, and their sampled form."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr, S
from sympy.simplify.fu import TR8

from cliffsym.errors import InputError
from cliffsym.matrices import Entries, Matrix, read_column, read_entries, read_square
from cliffsym.matrix_functions import exponential, solve
from cliffsym.scalars.conversion import Converter
from cliffsym.scalars.entries import as_scalar, exact, float_digits, names_in
from cliffsym.spectral.conditions import in_order
from cliffsym.spectral.functions import Exponential
from cliffsym.spectral.of_matrix import independent_blocks, matrix_resolvent
from cliffsym.spectral.solution import Solution

Vector = dict[int, Expr]
# t**power / power! * exp(rate t) * (cos, or sin if the flag is set)(frequency t)
Signal = tuple[Expr, Expr, int, bool]


def solve_ode(A: Any, x0: Any, t: Any, forcing: Any = None, *, piecewise: bool = False) -> Matrix:
    """The column x(t) with x' = A x + forcing and x(0) = x0.

    Sums of products of polynomials, exponentials, sines and cosines come out in closed form.
    Other forcing leaves an integral.

    >>> t = sympy.Symbol("t")
    >>> solve_ode([[0, 1], [-1, 0]], [0, 0], t, [0, sympy.cos(t)])[0]
    t*sin(t)/2
    """
    return InitialValueProblem(A, x0, t, forcing).column(piecewise)


def discretize(A: Any, B: Any, dt: Any, *, noise: Any = None, piecewise: bool = False) -> tuple[Matrix, ...]:
    """(Ad, Bd) for x' = A x + B u with u held constant over a step dt; A may be singular.

    With `noise`, the intensity Q of white noise added to x', a third matrix is the covariance
    that one step adds: the integral of e^{As} Q e^{As}^H.

    >>> discretize([[0, 1], [0, 0]], [0, 1], sympy.Symbol("T"))[1].T
    Matrix([[T**2/2, T]])
    """
    system = read_square(A, dt)
    inputs = read_column(B, system.size, "B", dt, *system.values.values(), several=True)
    function, size = exponential(system, dt), system.size
    if function.time.is_Symbol and any(value.has(function.time) for value in system.values.values()):
        raise InputError(f"the matrix depends on {function.time}; discretize takes a constant one")
    is_quaternionic = system.is_quaternionic or inputs.is_quaternionic
    joined = {
        **system.values,
        **{(i, size + j, part): value for (i, j, part), value in inputs.values.items()},
    }
    values = solve(Entries((size + inputs.shape[1],) * 2, joined, is_quaternionic), function).values(
        piecewise
    )
    top = {place: value for place, value in values.items() if place[0] < size}
    pair = (
        Entries(
            system.shape, {place: value for place, value in top.items() if place[1] < size}, is_quaternionic
        ).matrix(),
        Entries(
            inputs.shape,
            {(i, j - size, part): v for (i, j, part), v in top.items() if j >= size},
            is_quaternionic,
        ).matrix(),
    )
    return pair if noise is None else (*pair, _covariance(system, noise, function, piecewise))


class InitialValueProblem:
    """Forcing that itself solves a linear system joins A as further states, which settles resonance too."""

    def __init__(self, A: Any, x0: Any, t: Any, forcing: Any) -> None:
        given = [
            value
            for values in (x0, forcing)
            if isinstance(values, list | tuple | sympy.MatrixBase)
            for value in values
        ]
        system = read_square(A, t, *given)
        beside = [t, *given, *system.values.values()]
        self.time = as_scalar(t, "the time", names_in(beside))
        if not self.time.is_Symbol:
            raise InputError(f"the time {t} is not a symbol; solve with one, and substitute afterwards")
        start = read_column(x0, system.size, "x0", *beside)
        drive = read_column(
            [0] * system.size if forcing is None else forcing, system.size, "the forcing", *beside
        )
        for name, part, remedy in (
            ("the matrix", system, "so e^{At} does not solve this system; use a numerical integrator"),
            ("x0", start, "but it is the value at 0; give constants"),
        ):
            for symbol in {
                s for value in part.values.values() for s in value.free_symbols if s.name == self.time.name
            }:
                raise InputError(f"{name} depends on {symbol}, {remedy}")
        if any(
            s.name == self.time.name and s != self.time
            for value in drive.values.values()
            for s in value.free_symbols
        ):
            raise InputError(
                f"the forcing holds another symbol named {self.time}; use the same one throughout"
            )
        parts = system, start, drive
        self._shape = Entries((system.size, 1), {}, any(part.is_quaternionic for part in parts))
        self._digits = float_digits(value for part in parts for value in part.values.values())
        self._system, start, drive = (
            replace(part.changed(exact), is_quaternionic=self._shape.is_quaternionic).as_real()
            for part in parts
        )
        signals, self._rest = _split_forcing(_first_column(drive), self.time)
        matrix, state = _with_signal_states(self._system, _first_column(start), signals)
        self.solution = applied_to_vector(
            matrix, state, self._system.size, Exponential(self.time), self._digits
        )

    def column(self, piecewise: bool) -> Matrix:
        values = self.solution.values(piecewise)
        for row, integral in self._integrals(piecewise).items():
            values[row] = values.get(row, S.Zero) + integral
        step = 4 if self._shape.is_quaternionic else 1
        return self._shape.like({(row // step, 0, row % step): value for row, value in values.items()})

    def nonzero(self) -> list[Expr]:
        propagator = solve(self._system, Exponential(self.time)).nonzero() if self._rest else []
        return in_order([*self.solution.nonzero(), *propagator])

    def _integrals(self, piecewise: bool) -> Vector:
        if not self._rest:
            return {}
        taken = {
            symbol.name
            for value in [*self._rest.values(), *self._system.values.values(), self.time]
            for symbol in value.free_symbols
        }
        past = sympy.Symbol(
            next(name for name in ("s", "tau", *(f"s{n}" for n in range(len(taken)))) if name not in taken),
            real=True,
        )
        propagator = solve(self._system, Exponential(self.time - past))
        propagator.digits = self._digits
        integrands: Vector = defaultdict(lambda: S.Zero)
        for (row, column, _), value in propagator.values(piecewise).items():
            integrands[row] += value * self._rest.get(column, S.Zero).subs(self.time, past)
        return {
            row: sympy.Integral(value, (past, 0, self.time))
            for row, value in integrands.items()
            if value != 0
        }


def applied_to_vector(
    matrix: Entries, vector: Vector, rows: int, function: Exponential, digits: int | None
) -> Solution:
    """The first `rows` entries of f(matrix) * vector, with the product taken before the roots come in."""
    resolvents = []
    for block in independent_blocks(matrix.size, matrix.values, False):
        start = {index: vector[index] for index in block.indices if index in vector}
        if not start:
            continue
        values = [*block.entries.values(), *start.values()]
        converter = Converter(values)
        converter.fractions(values)
        resolvent = matrix_resolvent(block, converter=converter)
        tops, divisor = converter.over_one_denominator(start.values())
        weights = dict(zip(start, tops, strict=True))
        sums: dict[int, Any] = defaultdict(lambda: 0)
        for (row, column, _), numerator in resolvent.numerators.items():
            if row < rows and column in weights:
                sums[row] += numerator * weights[column]
        numerators = {row: converter.domain.reduce(value) for row, value in sums.items()}
        resolvents.append(
            replace(resolvent, numerators={row: n for row, n in numerators.items() if n}, divisor=divisor)
        )
    return Solution(resolvents, function, digits)


def _first_column(entries: Entries) -> Vector:
    return {row: value for (row, column, _), value in entries.values.items() if column == 0}


def _split_forcing(forcing: Vector, t: Expr) -> tuple[dict[Signal, Vector], Vector]:
    """The weight of each signal in each row, and what is left."""
    signals: dict[Signal, Vector] = defaultdict(dict)
    rest: Vector = {}
    for row, value in forcing.items():
        for term in sympy.Add.make_args(_as_sum_of_signals(value, t)):
            found = _signals(term, t)
            if found is None:
                rest[row] = rest.get(row, S.Zero) + term
            for signal, weight in found or ():
                signals[signal][row] = signals[signal].get(row, S.Zero) + weight
    return signals, rest


def _as_sum_of_signals(value: Expr, t: Expr) -> Expr:
    """Hyperbolic functions become exponentials, and products of sines become sums."""
    value = value.replace(
        lambda part: isinstance(part, sympy.sinh | sympy.cosh) and part.has(t),
        lambda part: part.rewrite(sympy.exp),
    )
    waves = {wave for wave in value.atoms(sympy.sin, sympy.cos) if wave.has(t)}
    constants = {
        wave: sympy.Dummy()
        for wave in value.atoms(sympy.sin, sympy.cos) - waves
        if not any(w.has(wave) for w in waves)
    }
    value, previous = sympy.expand(value.xreplace(constants), power_exp=False, deep=False), None
    while value != previous:
        previous, value = value, sympy.expand(TR8(value), power_exp=False, log=False, power_base=False)
    return value.xreplace({dummy: wave for wave, dummy in constants.items()})


def _signals(term: Expr, t: Expr) -> list[tuple[Signal, Expr]] | None:
    weight, rate, power, waves = S.One, S.Zero, 0, []
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if not factor.has(t):
            weight *= factor
        elif base == t and exponent.is_Integer and exponent > 0:
            power += int(exponent)
        elif not base.has(t) and not (slope := exponent.diff(t)).has(t):
            weight, rate = weight * base ** exponent.subs(t, 0), rate + slope * sympy.log(base)
        elif isinstance(factor, sympy.sin | sympy.cos) and not factor.args[0].diff(t).has(t):
            waves.append(factor)
        else:
            return None
    if len(waves) > 1 or any(not part.args[0].is_polynomial(t) for part in waves):
        return None
    weight *= math.factorial(power)
    if not waves:
        return [((rate, S.Zero, power, False), weight)]
    frequency, phase = waves[0].args[0].diff(t), waves[0].args[0].subs(t, 0)
    shares = (
        (sympy.cos(phase), -sympy.sin(phase))
        if isinstance(waves[0], sympy.cos)
        else (sympy.sin(phase), sympy.cos(phase))
    )
    return [
        ((rate, frequency, power, bool(is_sine)), weight * share)
        for is_sine, share in enumerate(shares)
        if share != 0
    ]


def _with_signal_states(
    system: Entries, start: Vector, signals: Mapping[Signal, Vector]
) -> tuple[Entries, Vector]:
    values, state = dict(system.values), dict(start)
    index: dict[Signal, int] = {}
    for rate, frequency, top, _ in signals:
        for power in range(top + 1):
            for is_sine in (False, True) if frequency != 0 else (False,):
                index.setdefault((rate, frequency, power, is_sine), system.size + len(index))
    for signal, at in index.items():
        rate, frequency, power, is_sine = signal
        values |= {(row, at, 0): weight for row, weight in signals.get(signal, {}).items()}
        values[at, at, 0] = rate
        if frequency != 0:
            values[at, index[rate, frequency, power, not is_sine], 0] = frequency if is_sine else -frequency
        if power:
            values[at, index[rate, frequency, power - 1, is_sine], 0] = S.One
        elif not is_sine:
            state[at] = S.One
    return Entries(
        (system.size + len(index),) * 2, {place: v for place, v in values.items() if v != 0}, False
    ), state


def _covariance(system: Entries, noise: Any, function: Exponential, piecewise: bool) -> Matrix:
    """It solves P' = A P + P A^H + Q from P = 0, a linear system in the entries of P."""
    intensity, size = read_entries(noise, "the noise", function.time, *system.values.values()), system.size
    if intensity.shape != system.shape or system.is_quaternionic or intensity.is_quaternionic:
        raise InputError(
            f"the noise must be a real or complex {size} x {size} matrix, as must A; for noise entering through G give G*Q*G.T"
        )
    digits = float_digits([*system.values.values(), *intensity.values.values(), function.time])
    system, intensity = system.changed(exact), intensity.changed(exact)
    is_symmetric = system.ring == "R" and all(
        intensity.values.get((j, i, 0)) == v for (i, j, _), v in intensity.values.items()
    )
    pairs = [(i, j) for i in range(size) for j in range(i if is_symmetric else 0, size)]
    index = {(j, i): n for n, (i, j) in enumerate(pairs)} | {pair: n for n, pair in enumerate(pairs)}
    values: dict[Any, Expr] = defaultdict(lambda: S.Zero)
    for row, (i, j) in enumerate(pairs):
        values[row, len(pairs), 0] = intensity.values.get((i, j, 0), S.Zero)
        for k in range(size):
            mirrored = system.values.get((j, k, 0), S.Zero)
            values[row, index[k, j], 0] += system.values.get((i, k, 0), S.Zero)
            values[row, index[i, k], 0] += mirrored.subs(sympy.I, -sympy.I)
    joined = Entries(
        (len(pairs) + 1,) * 2, {place: value for place, value in values.items() if value != 0}, False
    )
    solved = applied_to_vector(
        joined, {len(pairs): S.One}, len(pairs), Exponential(exact(function.time)), digits
    ).values(piecewise)
    return system.like({(i, j, 0): solved[n] for (i, j), n in index.items() if n in solved})
