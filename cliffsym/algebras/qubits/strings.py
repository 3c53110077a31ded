"""Pauli strings by name. Each is one blade, times I for each of its Y's."""

import re
from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import sympy
from sympy import Expr, I, S

from cliffsym.answers.sums import RootSum, UniformSum
from cliffsym.clifford.blades import to_blade
from cliffsym.clifford.paulis import blade_of_string, string_of_blade
from cliffsym.matrix_types.linear_combinations import BladeSymbol

# The bits x and z of each letter.
_BITS = {"I": (0, 0), "X": (1, 0), "Y": (1, 1), "Z": (0, 1)}
_LETTERS = {bits: letter for letter, bits in _BITS.items()}


class PauliSymbol(BladeSymbol):
    """What a string prints as: X0*Z1, which `Qubits.parse` reads back."""

    def _latex(self, printer: Any) -> str:
        return re.sub(r"\d+", r"_{\g<0>}", self.name).replace("*", " ")

    def _pretty(self, printer: Any) -> Any:
        return printer.emptyPrinter(self.name)


def as_blade(letters: Mapping[int, str]) -> dict[int, Expr]:
    """The string with these letters on these qubits, as a blade and its coefficient."""
    x, z = (sum(_BITS[letter][bit] << qubit for qubit, letter in letters.items()) for bit in (0, 1))
    return {blade_of_string(x, z): I ** (x & z).bit_count()}


def by_strings(terms: Mapping[int, Expr]) -> dict[str, Expr]:
    """The coefficient of each string, such as "Z0 X1". Short strings come first, and then early qubits."""
    found = []
    for blade, value in terms.items():
        x, z = string_of_blade(blade)
        qubits = [index - 1 for index in to_blade(x | z)]
        name = " ".join(f"{_LETTERS[x >> qubit & 1, z >> qubit & 1]}{qubit}" for qubit in qubits)
        found.append((len(qubits), qubits, name, turned(value, -(x & z).bit_count())))
    return {name: value for _, _, name, value in sorted(found, key=lambda entry: entry[:3])}


def symbol_of(name: str) -> Expr:
    return PauliSymbol(name.replace(" ", "*"), commutative=False) if name else S.One


def turned(value: Expr, quarters: int) -> Expr:
    """The value times I**quarters. An I within the value cancels, so that a real coefficient looks real."""
    if quarters % 2 and (real := _over_i(value)) is not None:
        value, quarters = real, quarters + 1
    unit = I ** (quarters % 4)
    if value.is_Add and any(_over_i(term) is not None for term in value.args):
        return sympy.Add(*(turned(term, quarters) for term in value.args))
    return value if unit is S.One else unit * value


def _over_i(value: Any) -> Expr | None:
    """value / I, if I stands as a factor in each of its terms."""
    if value is I or value is S.Zero:
        return value / I
    if value.is_Mul:
        for place in [value.args.index(I)] if I in value.args else range(len(value.args)):
            if (real := _over_i(value.args[place])) is not None:
                return sympy.Mul(*value.args[:place], real, *value.args[place + 1 :])
    elif value.is_Add:
        terms = list(takewhile(lambda term: term is not None, map(_over_i, value.args)))
        return sympy.Add(*terms) if len(terms) == len(value.args) else None
    elif isinstance(value, RootSum) and (real := _over_i(value.fun.expr)) is not None:
        return value.with_body(real)
    elif isinstance(value, UniformSum) and (real := _over_i(value.top)) is not None:
        return UniformSum(real, value.bottom, value.variable, value.time)
    return None
