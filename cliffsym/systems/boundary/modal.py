"""The general solution with one constant for each mode, as textbooks write it.

Fitted in this form, a growing mode gets its tiny weight as a number of its own. In the solutions from one
end it would be the difference of large ones.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.errors import UndecidedError
from cliffsym.expressions.modes import Mode, Modes, modes_in, summed
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.expressions.single_roots import Root, numbered_roots
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.oracle import is_positive, is_real
from cliffsym.systems.boundary.growth import typical_size
from cliffsym.systems.elimination import Elimination, combination
from cliffsym.systems.forcing.signals import multiplied_out

# The weight of each mode in each unknown function, by its number.
Amplitudes: TypeAlias = dict[tuple[int, Mode], Expr]


class Eigensolution(NamedTuple):
    """A free solution with one exponent. It alone has its `pivot`, and that with the weight 1."""

    pivot: tuple[int, Mode]
    amplitudes: Amplitudes

    @property
    def mode(self) -> Mode:
        return self.pivot[1]


def eigensolutions(solutions: Sequence[Mapping[int, Expr]], t: Expr) -> list[Eigensolution]:
    """A basis for the span of these solutions. The terms of each exponent solve the equations alone."""
    families: dict[Mode, list[Amplitudes]] = defaultdict(lambda: [{} for _ in solutions])
    for number, solution in enumerate(solutions):
        amplitudes, rest = amplitudes_in(solution, t)
        for value in rest.values():
            raise UndecidedError(f"{str(value)[:80]} is no sum of modes; use the default constants")
        for key, weight in amplitudes.items():
            families[family_of(key[1])][number][key] = weight
    order = sorted(
        families,
        key=lambda f: (typical_size(f.rate), typical_size(f.frequency), sympy.default_sort_key(f[1:3])),
    )
    # An exponent mostly shows in full in one function, which spares proofs that the other rows are zero.
    for in_one_function in (True, False):
        found = [part for family in order for part in _reduced(families[family], in_one_function)]
        if len(found) == len(solutions):
            return found
    raise UndecidedError(
        "can't tell which exponents of the solution are equal; put in numbers for the parameters"
    )


def amplitudes_in(values: Mapping[int, Expr], t: Expr) -> tuple[Amplitudes, dict[int, Expr]]:
    """The modes of the values, with their sums over roots written out, and what is no sum of modes."""
    terms, rest = [], []
    for row, value in values.items():
        whole = modes_in(value, t, _root_by_root)
        for term in [value] if whole is not None else sympy.Add.make_args(multiplied_out(value, t)):
            modes = modes_in(term, t, _root_by_root) if whole is None else whole
            rest += [(row, term)] if modes is None else []
            terms += [((row, _canonical(mode)), weight) for mode, weight in (modes or {}).items()]
    return summed(terms), summed(rest)


def family_of(mode: Mode) -> Mode:
    return Mode(rate=mode.rate, frequency=mode.frequency)


def share_of(amplitudes: Amplitudes, parts: Sequence[Eigensolution]) -> tuple[Amplitudes, Amplitudes]:
    """What is left, and what is taken, when the multiple of each part that clears its pivot is taken out."""
    # The ring doesn't know the equation of a numbered root, but no forcing shares one with the system.
    whole = {family_of(part.mode) for part in parts if _has_numbered_root(part.mode)}
    taken, kept = sympy.sift(amplitudes.items(), lambda item: family_of(item[0][1]) in whole, binary=True)
    own = dict(kept)
    multiples = [(own[part.pivot], part.amplitudes) for part in parts if part.pivot in own]
    if not multiples:
        return own, dict(taken)
    share = combination(multiples)
    return combination([(S.One, own), (S.NegativeOne, share)]), share | dict(taken)


def written(amplitudes: Iterable[tuple[tuple[int, Mode], Expr]], lag: Expr) -> dict[int, Expr]:
    """Each function, with each exponential once."""
    terms = summed(
        ((row, mode.rate), weight * mode._replace(rate=S.Zero).at(lag)) for (row, mode), weight in amplitudes
    )
    return summed((row, value * sympy.exp(rate * lag)) for (row, rate), value in terms.items())


def _reduced(rows: list[Amplitudes], in_one_function: bool) -> Iterator[Eigensolution]:
    keys = sorted(
        {key for row in rows for key in row}, key=lambda key: (key[0], key[1].power, key[1].is_sine)
    )
    keys = [key for key in keys if not in_one_function or key[0] == keys[0][0]]
    for pivot, row in Elimination([row for row in rows if row], keys).rows.items():
        yield Eigensolution(pivot, row)


def _canonical(mode: Mode) -> Mode:
    return mode._replace(rate=sympy.expand_mul(mode.rate))


def _has_numbered_root(mode: Mode) -> bool:
    return bool(mode.rate.has(Root))


def _root_by_root(total: Expr, t: Expr) -> Modes | None:
    """A term for each root. Conjugate numbers give a cosine and a sine."""
    if not isinstance(total, SumOverRoots) or not total.is_time(t):
        return None
    r, body = total.variable, modes_in(total.fun.expr, t)
    if body is None or any(mode.frequency != 0 for mode in body):
        return None
    can_pair = (
        total.expr.free_symbols == {r} and not is_complex(total.expr) and not is_complex(total.fun.expr)
    )
    terms = []
    for root in numbered_roots(total.expr, r):
        for mode, weight in body.items():
            rate = mode.rate.xreplace({r: root})
            parts = [(mode._replace(rate=rate), weight.xreplace({r: root}))]
            if can_pair and rate.is_number and is_real(root) is False:
                parts = list(_real_pair(*parts[0])) if is_positive(sympy.im(rate, evaluate=False)) else []
            terms += parts
    return summed(terms)


def _real_pair(mode: Mode, weight: Expr) -> Iterator[tuple[Mode, Expr]]:
    real, imaginary = (part(mode.rate, evaluate=False) for part in (sympy.re, sympy.im))
    wave = mode._replace(rate=real, frequency=imaginary)
    yield wave, 2 * sympy.re(weight, evaluate=False)
    yield wave._replace(is_sine=True), -2 * sympy.im(weight, evaluate=False)
