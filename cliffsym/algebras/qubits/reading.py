"""Reads an operator from text, from a mapping of strings, or from sympy's own operators."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.algebras.qubits.strings import as_blade
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.paulis import blade_of_string
from cliffsym.clifford.symbolic import multiply
from cliffsym.errors import InputError
from cliffsym.limits import MAX_EXPONENT, MAX_TERMS
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import as_expression, as_scalar
from cliffsym.scalars.whole_powers import whole_power
from cliffsym.syntax.fused_names import is_one_factor
from cliffsym.syntax.parser import Names

_LONGEST_FACTOR = 20
_FACTOR = re.compile(r"([IXYZ])_?([0-9]{1,9})")
_NUMBERED = re.compile(rf"(?:{_FACTOR.pattern})+")
_IN_ORDER = re.compile("[IXYZ]+")
# X(0), X[0], and X(q(0)) as Cirq prints it.
_CALL = re.compile(r"(?<![A-Za-z_])([IXYZ])(?:\(([0-9]+)\)|\[([0-9]+)\]|\(q\(([0-9]+)\)\))")
# [X0 Z1] and [], as OpenFermion prints them.
_BRACKETED = re.compile(r"(?<=[\s)0-9])\[((?:[XYZ][0-9]+ ?)*)\]")


class OperatorReader:
    """Each method gives the coefficients of blades, in the form of a register.

    Within a tensor product, `place` is the qubit of the factor that is being read.
    """

    def __init__(self, form: BilinearForm, place: int | None = None) -> None:
        self._form, self._count, self._place = form, len(form) // 2, place

    def check_names(self, symbols: Iterable[Any]) -> None:
        for name in filter(_is_string, map(str, symbols)):
            raise InputError(f"the symbol {name} would be read as a Pauli string; rename it")

    def qubit(self, index: Any) -> int:
        if isinstance(index, bool) or not hasattr(index, "__index__"):
            raise InputError(f"the qubit {index!r} is not a whole number; qubits count from 0")
        if not 0 <= index < self._count:
            raise InputError(
                f"Qubits({self._count}) has no qubit {index}; its qubits run from 0 to {self._count - 1}"
            )
        return int(index)

    def pauli(self, letter: str, index: Any) -> Values[int]:
        return as_blade({self.qubit(index): letter})

    def ladder(self, index: Any, lowers: bool = True, is_fermion: bool = True) -> Values[int]:
        """|0><1| or its adjoint. A fermion has a Z on each earlier qubit."""
        own = 1 << self.qubit(index)
        before = own - 1 if is_fermion else 0
        return {
            blade_of_string(own, before): S.Half,
            blade_of_string(own, before | own): -S.Half if lowers else S.Half,
        }

    def text(self, text: str, known: Names) -> Values[int]:
        """`known` gives the meaning of the names that are no strings."""
        text = _CALL.sub(lambda m: f"{m[1]}{m[2] or m[3] or m[4]}".ljust(len(m[0])), text)
        text = _BRACKETED.sub(lambda m: f"({m[1] or 1})", text)
        seen: set[str] = set()

        def lookup(name: str) -> Expr | None:
            seen.add(name)
            if _is_string(name):
                return sympy.Symbol(name, commutative=False)
            if (meaning := known(name)) is None:
                self._check_not_fused(name)
            return meaning

        value = as_expression(text, "the operator", lookup)
        if self._count == 1 and "I" in seen and not seen.isdisjoint("XYZ"):
            raise InputError("I may be the identity or the imaginary unit here; write I0 or i")
        return self.expression(value)

    def mapping(self, terms: Mapping[Any, Any], known: Names) -> Values[int]:
        parts = []
        for key, value in terms.items():
            if not isinstance(key, str):
                raise InputError(f'the key {key!r} is no Pauli string; write, say, "X0 Z1", or "" for 1')
            string = reduce(self._form.product, map(self._string, key.replace("*", " ").split()), {0: S.One})
            parts.append(_scaled(string, as_scalar(value, f"the coefficient of {key[:30]!r}", known)))
        return _sum(parts)

    def expression(self, value: Any) -> Values[int]:
        """Strings are symbols that don't commute, or sympy's operators."""
        if value.is_commutative:
            return {0: value}
        if value.is_Add:
            return _sum(map(self.expression, value.args))
        if type(value) is sympy.Symbol:
            return self._string(value.name)
        if isinstance(value, sympy.Mul):
            scalars, others = value.args_cnc()
            return _scaled(reduce(self._product, map(self.expression, others)), sympy.Mul(*scalars))
        if value.is_Pow and value.exp.is_Integer and 0 <= value.exp <= MAX_EXPONENT:
            return dict(whole_power(self.expression(value.base), int(value.exp), {0: S.One}, self._product))
        return self._sympy_operator(value)

    def _check_not_fused(self, name: str) -> None:
        for first, rest in ((name[:cut], name[cut:]) for cut in range(1, min(len(name), _LONGEST_FACTOR))):
            is_whole = _NUMBERED.fullmatch(rest) or (_is_string(rest) and len(rest) == self._count)
            if is_whole and is_one_factor(first):
                raise InputError(
                    f"{name} may be one name or {first}*{rest}; "
                    f"write the product so, or pass --parameter {name} (in Python, give its symbol)"
                )

    def _product(self, left: Mapping[int, Expr], right: Mapping[int, Expr]) -> Values[int]:
        if len(left) * len(right) > MAX_TERMS:
            raise InputError(f"a product expands to more than {MAX_TERMS} Pauli strings; use fewer factors")
        is_one_string = len(left) == len(right) == 1
        return self._form.product(left, right) if is_one_string else multiply(left, right, self._form)

    def _string(self, word: str) -> Values[int]:
        """X0, X0Z1 or XZI."""
        if _NUMBERED.fullmatch(word):
            factors = (self.pauli(letter, int(index)) for letter, index in _FACTOR.findall(word))
            return reduce(self._form.product, factors)
        if not _IN_ORDER.fullmatch(word):
            raise InputError(f"{word[:30]!r} is no Pauli string; write, say, X0 Z1 or XZI")
        if len(word) != self._count and word != "I":
            raise InputError(
                f"{word[:30]} is not one letter for each of the {self._count} qubits; pad it with I, "
                "number its letters as in X0, or give a parameter another name"
            )
        return as_blade(dict(enumerate(word)))

    def _sympy_operator(self, value: Any) -> Values[int]:
        """These modules are slow to load, and whoever has made such an operator has loaded them."""
        algebra = sys.modules.get("sympy.physics.paulialgebra")
        if algebra and isinstance(value, algebra.Pauli):
            return self.pauli("XYZ"[value.i - 1], self._placed(value, S.false))
        if "sympy.physics.quantum" in sys.modules:
            from sympy.physics.quantum import IdentityOperator, TensorProduct, fermion, gate, pauli

            letters = {pauli.SigmaX: "X", pauli.SigmaY: "Y", pauli.SigmaZ: "Z"}
            gates = {gate.XGate: "X", gate.YGate: "Y", gate.ZGate: "Z", gate.IdentityGate: "I"}
            if isinstance(value, IdentityOperator):
                return {0: S.One}
            if isinstance(value, TensorProduct) and self._place is None:
                return self._tensor_product(value)
            if type(value) in letters:
                return self.pauli(letters[type(value)], self._placed(value, value.name))
            if isinstance(value, pauli.SigmaPlus | pauli.SigmaMinus):
                # sympy's SigmaPlus is (X + I Y) / 2, which is |0><1|.
                qubit = self._placed(value, value.name)
                return self.ladder(qubit, isinstance(value, pauli.SigmaPlus), is_fermion=False)
            if type(value) in gates and self._place is None:
                return self.pauli(gates[type(value)], value.targets[0])
            if isinstance(value, fermion.FermionOp) and self._place is None:
                return self.ladder(_number(value.name), bool(value.is_annihilation))
        raise InputError(
            f"{str(value)[:60]} is not a sum of products of Pauli operators; "
            "write it as one, and apply functions to the element afterwards"
        )

    def _tensor_product(self, product: Any) -> Values[int]:
        if len(product.args) != self._count:
            raise InputError(f"{product} is not one factor for each of {self._count} qubits; pad it with 1")
        factors = (OperatorReader(self._form, n).expression(factor) for n, factor in enumerate(product.args))
        return reduce(self._product, factors)

    def _placed(self, value: Expr, label: Any) -> Any:
        """The qubit of an operator: its place in a tensor product, or else its label."""
        if self._place is not None:
            return self._place
        if label is not S.false and label is not False:
            return _number(label)
        if self._count > 1:
            raise InputError(f"{value} names no qubit; label it, as in SigmaX(0), or use a TensorProduct")
        return 0


def _is_string(name: str) -> bool:
    return bool(_NUMBERED.fullmatch(name) or _IN_ORDER.fullmatch(name)) and name != "I"


def _number(label: Any) -> Any:
    return int(str(label)) if str(label).isdecimal() else str(label)


def _scaled(terms: Mapping[int, Expr], factor: Expr) -> Values[int]:
    return {blade: value * factor for blade, value in terms.items()}


def _sum(parts: Iterable[Mapping[int, Expr]]) -> Values[int]:
    terms = defaultdict(list)
    for part in parts:
        for blade, value in part.items():
            terms[blade].append(value)
    return {blade: sympy.Add(*values) for blade, values in terms.items()}
