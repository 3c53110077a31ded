"""Names square roots. One that stands in a wave is named with its factors, as the physical frequency."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, S

from cliffsym.sympy_internals.binders import written_args
from cliffsym.sympy_internals.constructors import product_in_order
from cliffsym.writing.display.glossary import Glossary
from cliffsym.writing.display.notation import Abbreviation
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import integration_variables, printed_length, times_written, with_parts

_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_MAX_TERMS_TO_DIVIDE = 3


class _Radical(NamedTuple):
    """The name stands for rate * sqrt(base)**sign."""

    stem: str
    rate: Expr = S.One
    sign: int = 1


def with_named_radicals(values: Sequence[Basic], glossary: Glossary, time: Expr | None) -> list[Any]:
    """The values with Omega for each frequency and rho for any other root, also where it stands squared."""
    radicals = _radicals(values, time)
    return list(map(_Rewriter(radicals, glossary).written, values)) if radicals else list(values)


def _radicals(values: Sequence[Basic], time: Expr | None) -> dict[Expr, _Radical]:
    """The radicands that are written more than once and are worth a name."""
    parts = distinct_parts(values)
    bound, written = integration_variables(parts), times_written(values, parts)
    uses: Counter[Expr] = Counter()
    for part in parts:
        if _is_radical(part) and not any(_is_bound(symbol, bound) for symbol in part.base.free_symbols):
            uses[part.base] += written[part]
    phases = dict.fromkeys(part.args[0] for part in parts if isinstance(part, _WAVES)) if uses else {}
    frequencies = [_frequency(phase, time, bound) for phase in phases]
    found: dict[Expr, _Radical] = {}
    in_rates: set[Expr] = set()
    for base in sorted((base for base in uses if uses[base] > 1), key=lambda base: not base.has(sympy.Add)):
        beside = [(f, root) for f in frequencies for root in sympy.Mul.make_args(f) if _is_root(root, base)]
        rates = {(f / root).as_coeff_Mul()[1] for f, root in beside}
        if len(rates) == 1 and len({root for _, root in beside}) == 1 and base not in in_rates:
            frequency, root = min(beside, key=lambda pair: abs(pair[0].as_coeff_Mul()[0]))
            if base.has(sympy.Add) or (base.free_symbols and (frequency / root).free_symbols):
                found[base] = _Radical("Omega", frequency / root, root.exp.p)
                in_rates |= {part.base for part in (frequency / root).atoms(sympy.Pow)}
        elif base.has(sympy.Add):
            found[base] = _Radical("Omega" if beside and base not in in_rates else "rho")
    return found


def _frequency(phase: Expr, time: Expr | None, bound: set[Basic]) -> Expr:
    """The phase without the time. If none is given, a symbol named t is taken for it."""
    clocks = {s for s in phase.free_symbols if s.name == "t"} if time is None else time.free_symbols
    factors = [
        factor
        for factor in sympy.Mul.make_args(phase)
        if not any(symbol in clocks or _is_bound(symbol, bound) for symbol in factor.free_symbols)
    ]
    if time is None and not clocks:
        factors = [factor for factor in factors if not factor.is_Symbol]
    number = S.One if time is None else abs(time.as_coeff_Mul(rational=True)[0]) or S.One
    return sympy.Mul(*factors) / number


def _is_bound(symbol: Expr, bound: set[Basic]) -> bool:
    is_root = isinstance(symbol, Abbreviation)
    return bool(symbol.is_Dummy) or is_root or symbol in bound


def _is_radical(value: Any) -> bool:
    return bool(value.is_Pow and value.exp.is_Rational and value.exp.q == 2)


def _is_root(value: Any, base: Expr) -> bool:
    return _is_radical(value) and abs(value.exp.p) == 1 and value.base == base


class _Rewriter:
    def __init__(self, radicals: dict[Expr, _Radical], glossary: Glossary) -> None:
        self._radicals, self._glossary = radicals, glossary
        self._stems = Counter(radical.stem for radical in radicals.values())
        self._sums = {base: base.as_coefficients_dict() for base in radicals if base.is_Add}
        factors = (factor for radical in radicals.values() for factor in sympy.Mul.make_args(radical.rate))
        self._in_rates = {factor.as_base_exp()[0] for factor in factors if not factor.is_Rational}
        self._done: dict[Basic, Any] = {}
        self._names: dict[Expr, Expr] = {}
        # Each radicand's square root in terms of its name; None while the name is being defined.
        self._roots: dict[Expr, Expr | None] = {}

    def written(self, value: Any) -> Any:
        if value not in self._done:
            self._done[value] = self._rewritten(value) if value.args else value
        return self._done[value]

    def _rewritten(self, value: Any) -> Any:
        if _is_radical(value) and value.base in self._radicals and (root := self._root(value.base)):
            return root**value.exp.p
        if isinstance(value, sympy.Ne) and value.rhs == 0 and value.lhs.is_Add:
            for base, _, rest in self._radicands_in(value.lhs):
                _, rate, sign = self._radicals[base]
                if not rest and sign > 0 and not _possible_zeros(rate) and self._root(base):
                    return sympy.Ne(self._names[base], 0, evaluate=False)
        if value.is_Add:
            total = self._sum(value)
            return total if total is value else self._with_rates_outside(total)
        return with_parts(value, [*map(self.written, written_args(value))])

    def _with_rates_outside(self, total: Expr) -> Expr:
        """A factor that every term has taken from a frequency can cancel once it is outside the sum."""
        common = set.intersection(*(set(sympy.Mul.make_args(term)) for term in sympy.Add.make_args(total)))
        outside = sympy.Mul(
            *(f for f in common if f.as_base_exp()[0] in self._in_rates and not f.is_Rational)
        )
        outside *= _common_number(total)
        if outside is S.One or not total.is_Add:
            return total
        return sympy.Mul(
            *sympy.Mul.make_args(outside), sympy.Add(*(term / outside for term in total.args)), evaluate=False
        )

    def _sum(self, value: Expr, is_radicand: bool = False) -> Expr:
        """With a name's square for the terms that make up its radicand, where that is shorter."""
        for base, multiple, rest in self._radicands_in(value):
            if (rest or not is_radicand) and (root := self._root(base)):
                square = multiple * root**2
                if printed_length(square) < printed_length(base):
                    return square + self.written(rest)
        return with_parts(value, [*map(self.written, written_args(value))])

    def _radicands_in(self, value: Expr) -> list[tuple[Expr, Expr, Expr]]:
        """Each (radicand, multiple, rest) with value = multiple * radicand + rest, the longest first."""
        terms, found = value.as_coefficients_dict() if self._sums else {}, []
        for base, own in self._sums.items():
            if own.keys() <= terms.keys() and len(multiples := {terms[k] / own[k] for k in own}) == 1:
                rest = sympy.Add(*(number * term for term, number in terms.items() if term not in own))
                found.append((base, multiples.pop(), rest))
        return sorted(found, key=lambda triple: -len(triple[0].args))

    def _root(self, base: Expr) -> Expr | None:
        if base not in self._roots:
            self._roots[base] = None
            stem, rate, sign = self._radicals[base]
            radicand = self._sum(base, is_radicand=True) if base.is_Add else self.written(base)
            rate = self.written(rate)
            meaning = _under_one_root(rate, radicand, sign)
            name = self._names[base] = self._glossary.define(stem, meaning, self._stems[stem] > 1)
            self._glossary.divisors += [zero for zero in _possible_zeros(rate) if type(zero) is sympy.Symbol]
            self._roots[base] = (name / rate) ** sign
        return self._roots[base]


def _possible_zeros(product: Expr) -> list[Expr]:
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(product))
    return [base for base, exponent in powers if not exponent.is_negative and base.is_zero is None]


def _common_number(total: Expr) -> Expr:
    """The size of the terms' coefficients, if they all have one."""
    size, *others = {abs(term.as_coeff_Mul(rational=True)[0]) for term in sympy.Add.make_args(total)}
    return S.One if others or not total.is_Add else size


def _under_one_root(rate: Expr, radicand: Expr, sign: int) -> Expr:
    """rate * sqrt(radicand)**sign, written as sqrt(k/m - c**2/(4*m**2)) where the signs allow it."""
    factors, number = sympy.Mul.make_args(rate), _common_number(radicand)
    inside = [f for f in factors if (f.is_Rational or f.is_Pow) and f.is_positive and not f.has(sympy.Add)]
    if (number == 1 and all(f.is_Rational for f in inside)) or not (sign > 0 or radicand.is_positive):
        return rate * sympy.Pow(radicand, S.Half * sign, evaluate=False)
    square, radicand = sympy.Mul(*inside) ** 2 * number**sign, radicand / number
    if not radicand.is_Add or sign < 0:
        radicand = square * radicand**sign
    elif len(radicand.args) <= _MAX_TERMS_TO_DIVIDE and square.free_symbols & radicand.free_symbols:
        radicand = sympy.Add(*(square * term for term in radicand.args))
    elif square != 1:
        radicand = sympy.Mul(*sympy.Mul.make_args(square), radicand, evaluate=False)
    root = sympy.Pow(radicand, S.Half, evaluate=False)
    return product_in_order([*(f for f in factors if f not in inside), root])
