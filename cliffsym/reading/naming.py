"""What the names in a matrix stand for: parameters, constants or quaternion units."""

import re
from collections.abc import Iterable

import sympy

from cliffsym.errors import InputError
from cliffsym.matrix_types.quaternion_entries import UNITS
from cliffsym.syntax.greek_pairs import implied_names, paired_name

NameList = str | Iterable[str | sympy.Symbol]

_TWO_SPELLINGS = [("i", "j"), ("I", "i"), ("I", "j"), ("E", "e"), ("e", "%e"), ("E", "%e")]
_TWO_SPELLINGS += [(letter, unit) for letter in "ijI" for unit in ("im", "%i")]
_ALPHABET_NEIGHBOURS = {"e": ("d", "f", "E"), "i": ("g", "h", "I"), "j": ("h", "k", "I")}


def _names(listed: NameList) -> list[str]:
    names = re.findall(r"[^,\s]+", listed if isinstance(listed, str) else " ".join(map(str, listed)))
    return [paired_name(name) for name in names]


def _parameter_option(name: str) -> str:
    return f"--parameter {name} (in Python, parameters=[{name!r}])"


class Naming:
    """The `names` argument of `parse_expression`. It remembers the names left to their default."""

    def __init__(self, quaternion: bool, real: NameList, positive: NameList, parameters: NameList) -> None:
        self.symbols: dict[str, sympy.Expr] = {}
        self.defaulted: set[str] = set()
        self.implied: set[str] = set()
        # Names that lines of the input give a value.
        self.defined: set[str] = set()
        if quaternion:
            self.symbols |= UNITS
        self.symbols |= {name: sympy.Symbol(name) for name in _names(parameters)}
        self.symbols |= {name: sympy.Symbol(name, real=True) for name in _names(real)}
        self.symbols |= {name: sympy.Symbol(name, positive=True) for name in _names(positive)}

    def __call__(self, name: str) -> sympy.Expr | None:
        if name not in self.symbols:
            self.defaulted.add(name)
        return self.symbols.get(name, sympy.Symbol(name) if name in self.implied else None)

    def notice(self, text: str) -> None:
        """Learn from the whole input, before its formulas are read one by one."""
        self.implied |= implied_names(text)

    def variable(self, name: str, text: str, is_whole: bool = False) -> sympy.Symbol:
        """The time or the step. A positive time would make an impulse at 0 vanish, so there it is real."""
        symbol = self.symbols.get(name, sympy.Symbol(name))
        if is_whole:
            symbol = sympy.Symbol(name, integer=True, nonnegative=True)
        elif symbol.is_positive and re.search(r"(?i)dirac|delta|δ", text):
            symbol = sympy.Symbol(name, real=True)
        self.symbols[name] = symbol
        return symbol

    def check_constants(self) -> None:
        """Refuse a constant that the names around it suggest is a parameter."""
        seen = self.defaulted | set(self.symbols)
        for name, (first, second, spelling) in _ALPHABET_NEIGHBOURS.items():
            if name in self.defaulted and {first, second} <= seen:
                raise InputError(
                    f"{name} beside {first} and {second} may be a parameter or the constant {spelling}; "
                    f"pass {_parameter_option(name)} or write {spelling}"
                )
        if "im" in self.defaulted and "re" in seen:
            raise InputError(
                f"im beside re may be a parameter or the unit I; pass {_parameter_option('im')} or write I"
            )
        for first, second in _TWO_SPELLINGS:
            if {first, second} <= self.defaulted:
                units = ", or --quaternion (quaternion=True)" if (first, second) == ("i", "j") else ""
                raise InputError(
                    f"{first} and {second} would be the same constant; "
                    f"use one spelling, or pass {_parameter_option(first)}{units}"
                )
