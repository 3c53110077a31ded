"""What a name in the text of a multivector means: e12, but also e_1, e1e2, Maple's e1we2 and its Id."""

import re
from functools import reduce

import sympy
from sympy import Expr, S

from cliffsym.algebras.names import BladeNames, default_names
from cliffsym.errors import InputError
from cliffsym.syntax.bounded_arithmetic import Wedge
from cliffsym.syntax.context import Names
from cliffsym.syntax.fused_names import check_fused_names, is_one_factor
from cliffsym.syntax.vocabulary import CONSTANTS, FUNCTIONS, GREEK, NOT_NUMBERS

_MAPLE_BLADE = re.compile(r"e[0-9]+we[0-9]")
_SUBSCRIPTED = re.compile(r"e_([0-9]+(?:_[0-9]+)*)")
_RESERVED = {*CONSTANTS, *FUNCTIONS, *GREEK.values(), *NOT_NUMBERS}
_LONGEST_NAME = 200


class BladeSpellings:
    """The `names` of `parse_expression`, which makes blades symbols that don't commute.

    A name that `known` declares stays a scalar, unless it is the algebra's own spelling of a blade.
    """

    def __init__(self, names: BladeNames, count: int, text: str, known: Names) -> None:
        self._names, self._count, self._known = names, count, known
        self._has_identity = bool(_MAPLE_BLADE.search(text))
        generators = names.given or default_names(count)
        self._generators = {name.replace("_", ""): name for name in generators}
        self._exact: set[str] = set()
        self._respelt: set[str] = set()
        self._declared: set[str] = set()

    def __call__(self, name: str) -> Expr | None:
        if self._names.word(name) is not None:
            self._exact.add(name)
            return _blade(name)
        if (value := self._known(name)) is not None:
            self._declared.add(name)
            return value
        if name == "Id" and self._has_identity:
            return S.One
        if name in _RESERVED or len(name) > _LONGEST_NAME:
            return None
        if (blade := self._one_blade(name)) is not None:
            self._respelt.add(name)
            return blade
        return self._product(name)

    def check(self, value: Expr) -> None:
        """Beside e1, an e_1 may be a coefficient."""
        if self._exact and self._respelt:
            name, own = min(self._respelt), min(self._exact)
            raise InputError(
                f"{name} beside {own} may be a blade or a coefficient; "
                f"spell the blades alike, or pass --parameter {name} (in Python, give its symbol)"
            )
        check_fused_names([value], {*self._declared, *self._generators.values(), *self._exact})

    def _one_blade(self, name: str) -> Expr | None:
        """The blade, if the name is one but for its underscores."""
        if self._names.given is None:
            match = _SUBSCRIPTED.fullmatch(name)
            if match and "_" not in match[1] and 10 <= int(match[1]) <= self._count:
                raise InputError(f"{name} may be one generator or a blade; write e{match[1]}_ or e{match[1]}")
            return _blade(f"e{match[1]}") if match else None
        bare = name.replace("_", "")
        if bare in self._generators:
            return _blade(self._generators[bare])
        stem = bare.rstrip("0123456789")
        parts = [self._generators.get(stem + digit) for digit in bare[len(stem) :]]
        return reduce(Wedge, map(_blade, map(str, parts))) if parts and all(parts) else None

    def _product(self, name: str) -> Expr | None:
        if self._names.given is None and re.fullmatch(r"e[0-9]+(?:we[0-9]+)+", name):
            return reduce(Wedge, (_blade(f"{part}_") for part in name.split("w")))
        if (factors := self._factors(name)) is not None:
            return sympy.Mul(*factors)
        for cut in range(1, len(name)):
            if is_one_factor(name[:cut]) and name[-1].isdigit() and self._factors(name[cut:]):
                raise InputError(
                    f"{name} may be one name or {name[:cut]}*{name[cut:]}; "
                    f"write the product so, or pass --parameter {name} (in Python, give its symbol)"
                )
        return None

    def _factors(self, name: str) -> list[Expr] | None:
        """The blades whose names run together in this one. A name that splits in two ways is an error."""
        splits: dict[int, list[list[Expr]]] = {0: [[]]}
        for end in range(1, len(name) + 1):
            if name[end : end + 1].isalpha() or end == len(name):
                found = [
                    [*factors, blade]
                    for start, ways in splits.items()
                    if (blade := self._part(name[start:end])) is not None
                    for factors in ways
                ]
                splits |= {end: found[:2]} if found else {}
        ways = splits.get(len(name), [])
        if len(ways) > 1:
            raise InputError(f"{name} splits into generators in two ways; put * between them")
        return ways[0] if ways else None

    def _part(self, name: str) -> Expr | None:
        if self._names.given is None and self._names.word(name) is not None:
            return _blade(name)
        return self._one_blade(name)


def _blade(name: str) -> Expr:
    return sympy.Symbol(name, commutative=False)
