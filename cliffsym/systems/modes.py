"""Takes an answer apart into its modes: terms amplitude * t**power * exp(rate * t)."""

from typing import Any

import sympy
from sympy import Expr, I, S

from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
from cliffsym.errors import InputError
from cliffsym.expressions.modes import Mode, Modes, as_exponentials, modes_in, summed
from cliffsym.expressions.single_roots import numbered_roots
from cliffsym.expressions.stand_ins import without_stand_ins
from cliffsym.functions.jordan import position
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import is_zero
from cliffsym.scalars.user_values import Scalar, as_scalar, names_in
from cliffsym.systems.forcing.signals import split_signals


def modes(expression: Any, t: Scalar) -> list[tuple[Expr, int, Any]]:
    """The terms amplitude * t**power * exp(rate * t) that sum to the expression.

    Parameters
    ----------
    expression : Expr, Eq, matrix or Multivector
        An answer of `expm`, `solve_ode` or `dsolve`, or any sum of products of polynomials,
        exponentials, sines and cosines of the time.
    t : Symbol or str
        The time.

    Returns
    -------
    list of (rate, power, amplitude)
        No part holds t, and the amplitude is of the expression's kind. An oscillation gives two complex
        rates. The fastest decay comes first, as it would if each parameter were 1. The amplitudes
        divide by the gaps between the rates, also for a uniform answer.

    Raises
    ------
    CliffsymError
        If a term is no such sum, as a switch or an integral is not.

    Examples
    --------
    >>> from cliffsym import expm, modes
    >>> modes(expm([["-a", 0], ["a", "-2*b"]], "t")[1, 0], "t")
    [(-2*b, 0, a/(a - 2*b)), (-a, 0, -a/(a - 2*b))]
    >>> modes("t*cos(w*t)", "t")
    [(-I*w, 1, 1/2), (I*w, 1, 1/2)]
    """
    if isinstance(expression, QuaternionMatrix):
        raise InputError("a quaternionic matrix takes no complex amplitudes; pass its to_complex()")
    if not isinstance(expression, sympy.MatrixBase | Multivector):
        given = expression.rhs if isinstance(expression, sympy.Eq) else expression
        expression = as_scalar(given, "the expression", names_in([t]))
    scalars = scalars_in(expression)
    time = as_scalar(t, "the time", names_in(scalars))
    if not time.is_Symbol:
        raise InputError(f"the time {t} is not a symbol; give the one that the expression depends on")
    if any(s != time and str(s) == str(time) for value in scalars for s in value.free_symbols):
        raise InputError(f"the expression holds another symbol named {time}; pass that one, or its name")
    found = {value: tidy(as_exponentials(_all_modes(value, time))) for value in scalars}
    return [
        (mode.rate, mode.power, amplitude_of(expression, found, mode))
        for mode in sorted({mode: None for weights in found.values() for mode in weights}, key=speed)
    ]


def amplitude_of(answer: Any, weights: dict[Expr, dict[Any, Expr]], key: Any) -> Any:
    """The answer with each of its scalars replaced by that scalar's weight under the key."""

    def weight(value: Expr) -> Expr:
        return weights.get(value, {}).get(key, S.Zero)

    is_scalar = not isinstance(answer, sympy.MatrixBase | QuaternionMatrix | Multivector)
    return weight(answer) if is_scalar else answer.applyfunc(weight)


def root_by_root(value: Expr, t: Expr) -> Expr:
    """The value with a term of its own for each root, in place of each sum over roots that holds t."""
    value = without_stand_ins(value)
    value = value.xreplace({s: s.generic() for s in value.atoms(UniformSum, ResidueSum) if s.has(t)})
    value = value.xreplace({s: s.doit() for s in value.atoms(RootSum) if s.has(t)})
    sums = (s for s in value.atoms(RootSum) if s.has(t))
    return value.xreplace({s: sympy.Add(*map(s.fun, numbered_roots(s.expr, s.variable))) for s in sums})


def tidy(weights: Modes) -> Modes:
    """With equal rates joined, each weight in the shortest of a few forms, and none that is known to be 0."""
    if any(value.has(sympy.Float) for value in weights.values()):
        return summed((mode, sympy.expand_mul(value)) for mode, value in weights.items())
    rates = normalized({mode.rate: mode.rate for mode in weights})
    spellings: dict[Expr, Expr] = {S.Zero: S.Zero}
    weights = summed(
        (mode._replace(rate=spellings.setdefault(rates.get(mode.rate, S.Zero), mode.rate)), value)
        for mode, value in weights.items()
    )
    return {
        mode: min(value, sympy.factor_terms(weights[mode]), weights[mode], key=sympy.count_ops)
        for mode, value in normalized(weights).items()
        if not (weights[mode].is_Add and is_zero(value))
    }


def at_ones(value: Expr) -> Expr:
    """A typical value, by which to order and to sign what is shown."""
    return value.xreplace(dict.fromkeys(value.free_symbols, S.One))


def speed(mode: Mode) -> tuple[Any, ...]:
    exponent = mode.rate + I * mode.frequency
    return position(at_ones(exponent)), sympy.default_sort_key(exponent), mode.power, mode.is_sine


def scalars_in(answer: Any) -> list[Expr]:
    """Those that the answer's `applyfunc` visits."""
    if isinstance(answer, Multivector):
        return list(answer.terms.values())
    if isinstance(answer, QuaternionMatrix):
        return [part for entry in answer for part in entry.args]
    return list(answer) if isinstance(answer, sympy.MatrixBase) else [answer]


def _all_modes(value: Expr, t: Expr) -> Modes:
    value = root_by_root(value, t)
    if (found := modes_in(value, t)) is not None:
        return found
    if value.has(sympy.Heaviside):
        remedy = "replace each Heaviside by 0 or 1, for the interval that you mean"
    elif value.has(sympy.Piecewise):
        remedy = "take one of its branches"
    else:
        remedy = "leave that term out"
    term = str(sympy.Add.make_args(split_signals(value, t)[1])[0])
    raise InputError(f"{term[:80]}{'…' * (len(term) > 80)} is no sum of modes in {t}; {remedy}")
