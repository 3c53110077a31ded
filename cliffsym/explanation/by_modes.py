"""Rewrites a report as A*exp(-alpha*t) + B*exp(-beta*t), with its rates and amplitudes named above."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.expressions.modes import Mode, modes_in, straight_line
from cliffsym.functions.jordan import position
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.systems.forcing.signals import multiplied_out
from cliffsym.systems.modes import amplitude_of, at_ones, root_by_root, scalars_in, speed, tidy
from cliffsym.writing.display.layout import names_shown
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation
from cliffsym.writing.display.switches import cases_as_steps, in_order_of_time, scaled_lag
from cliffsym.writing.report import Item, Report

_RATES = ("alpha", "beta", "gamma", "delta")
_AMPLITUDES = "ABCDFGHJKLMN"


class _Shape(NamedTuple):
    """`step` times a mode in the time since `start`. What is no sum of modes has no mode."""

    step: Expr = S.One
    start: Expr = S.Zero
    mode: Mode | None = None


def in_modes(report: Report) -> Report:
    """An oscillation stays a cosine and a sine. A term that is no sum of modes stays as it is."""
    t = report.time
    if t is None or len(t.free_symbols) != 1:
        raise InputError("modes are functions of one symbol for the time; give one, as with --time t")
    (t,) = t.free_symbols
    answers = [item._replace(value=_unwrapped(item.value)) for item in report.items]
    parts = [{value: _by_shape(value, t) for value in scalars_in(item.value)} for item in answers]
    shapes = [_in_order(shape for own in part.values() for shape in own) for part in parts]
    modes = sorted({shape.mode: None for own in shapes for shape in own if shape.mode}, key=speed)
    if not modes:
        raise InputError(f"the answer is no sum of modes in {t}; ask for it without modes")
    names = Names(names_shown(report))
    rates, items = _named_rates([mode.rate for mode in modes], names)
    if items:
        items[0] = items[0]._replace(caption="The rates are" if items[1:] else "The rate is")
    groups = dict.fromkeys((n, shape.step) for n, own in enumerate(shapes) for shape in own if shape.mode)
    letters = _amplitude_names(list(groups), modes, names)
    amplitudes, sums = [], []
    for number, (item, part) in enumerate(zip(answers, parts, strict=True)):
        terms = []
        for shape in shapes[number]:
            amplitude = amplitude_of(item.value, part, shape)
            if not (_is_scalar(amplitude) and (shape.mode is None or _is_plain(amplitude))):
                name = Abbreviation(letters.get(((number, shape.step), shape.mode)) or names.claim("R"))
                amplitudes.append(Item(name, amplitude))
                amplitude = name
            terms.append(amplitude * _written(shape, t, rates))
        sums.append(item._replace(value=LinearCombination(*terms) if terms else S.Zero))
    if amplitudes:
        amplitudes[0] = amplitudes[0]._replace(
            caption="The amplitudes are" if amplitudes[1:] else "The amplitude is"
        )
    if items or amplitudes:
        sums[0] = sums[0]._replace(caption=sums[0].caption or "With these,")
    return replace(report, items=[*items, *amplitudes, *sums])


def _unwrapped(value: Any) -> Any:
    return value[0] if isinstance(value, sympy.MatrixBase) and value.shape == (1, 1) else value


def _is_scalar(value: Any) -> bool:
    return isinstance(value, Expr) and not isinstance(value, sympy.MatrixBase)


def _by_shape(value: Expr, t: Expr) -> dict[_Shape, Expr]:
    (value,) = cases_as_steps([root_by_root(value, t)], {t})
    by_step: dict[Expr, list[Expr]] = defaultdict(list)
    for term in sympy.Add.make_args(multiplied_out(value, t)) if value.has(sympy.Heaviside) else [value]:
        steps, others = sympy.sift(
            sympy.Mul.make_args(term), lambda f: isinstance(f, sympy.Heaviside) and f.has(t), binary=True
        )
        by_step[sympy.Mul(*steps)].append(sympy.Mul(*others))
    found: dict[_Shape, Expr] = {}
    rest = []
    for step, terms in by_step.items():
        line = straight_line(step.args[0], t) if isinstance(step, sympy.Heaviside) else None
        start = -line[1] / line[0] if line else S.Zero
        # In the time since the switch, which a guard Max(0, t - start) is too.
        since = {t: t + start, sympy.Max(0, t - start): t} if line else {}
        spread = sympy.Add.make_args(multiplied_out(sympy.Add(*terms), t))
        closed, others = sympy.sift(
            spread, lambda term, since=since: modes_in(term.xreplace(since), t) is not None, binary=True
        )
        weights = tidy(modes_in(sympy.Add(*closed).xreplace(since), t) or {})
        found |= {_Shape(step, start, mode): weight for mode, weight in weights.items()}
        rest += [step * term for term in others]
    return found | ({_Shape(): sympy.Add(*rest)} if rest else {})


def _in_order(shapes: Iterable[_Shape]) -> list[_Shape]:
    listed = list(dict.fromkeys(shapes))
    steps = in_order_of_time(list(dict.fromkeys(shape.step for shape in listed)))
    return sorted(listed, key=lambda s: (0, steps.index(s.step), speed(s.mode)) if s.mode else (1,))


def _is_plain(value: Expr) -> bool:
    """Whether a name would be no easier to read."""
    rest = value.as_coeff_Mul(rational=True)[1]
    return bool(
        rest is S.One or rest.is_Symbol or rest is S.ImaginaryUnit or (rest / S.ImaginaryUnit).is_Symbol
    )


def _named_rates(rates: list[Expr], names: Names) -> tuple[dict[Expr, Expr], list[Item]]:
    """A decay is named without its minus sign."""
    long = [rate for rate in dict.fromkeys(rates) if not _is_plain(rate)]
    letters = [letter for letter in _RATES if letter not in names]
    written, items = {}, []
    for number, rate in enumerate(long):
        name = Abbreviation(letters[number] if len(long) <= len(letters) else names.numbered("lambda_"))
        place = position(at_ones(rate))
        sign = -1 if len(place) > 1 and place[1] < 0 and (rate.is_Add or rate.is_Mul or rate.is_Float) else 1
        written[rate] = sign * name
        items.append(Item(name, sign * rate))
    return written, items


def _amplitude_names(groups: list[Any], modes: list[Mode], names: Names) -> dict[Any, str]:
    """A letter for each mode, and a number for each unknown and switch if there are several."""
    letters = [letter for letter in names.letters(_AMPLITUDES) if letter not in names]
    if len(modes) > len(letters):
        stem = (letters or _AMPLITUDES)[0]
        return {(group, mode): names.numbered(stem) for group in groups for mode in modes}
    return {
        (group, mode): names.claim(letter + str(number) * (len(groups) > 1))
        for number, group in enumerate(groups, 1)
        for letter, mode in zip(letters, modes, strict=False)
    }


def _written(shape: _Shape, t: Expr, rates: dict[Expr, Expr]) -> Expr:
    if (mode := shape.mode) is None:
        return S.One
    elapsed, wave = t - shape.start, sympy.sin if mode.is_sine else sympy.cos
    decay = sympy.exp(scaled_lag(rates.get(mode.rate, mode.rate), elapsed))
    return elapsed**mode.power * decay * wave(scaled_lag(mode.frequency, elapsed)) * shape.step
