"""Finds names that may be products typed without a star: kx beside the unknown x, wt, ihbar.

Such a name is refused unless the place where it stands leaves it one meaning, as in kx*x.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from sympy import Expr, I
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.syntax.vocabulary import ELEMENTARY, GREEK

_GREEK = "|".join(GREEK.values())
_LETTER = rf"(?:[A-Za-z]|{_GREEK})(?:_?[0-9]+)?"
_ONE_FACTOR = re.compile(_LETTER)
# Two letters, unless a vowel makes a word of them, as in max, kin and net.
_FACTORS = re.compile(rf"{_LETTER}(?:(?![aeiou](?![a-z])){_LETTER})?")
_FUNCTION = re.compile(rf"({'|'.join(ELEMENTARY)})({_LETTER})?")
_FIRST_PARTS = {"b": "a", "d": "c", "y": "x", "v": "u"}
_IMAGINARY = re.compile(rf"[ij](?:w|{_GREEK})(?:_?[0-9]+)?t?")


class _Use(NamedTuple):
    """Where a name stands. `argument` is that of the innermost function or exponent around it."""

    has_unknown_factor: bool = False
    is_divisor: bool = False
    argument: Expr | None = None


def check_fused_names(
    values: Iterable[Expr],
    settled: Collection[str],
    time: Expr | None = None,
    unknowns: Collection[str] = (),
    variables: Collection[str] = (),
    quaternion: bool = False,
    are_coefficients: bool = False,
) -> None:
    """`settled` names are known to be whole. `variables` are further names that may end a product.

    `are_coefficients` says that each value multiplies an unknown, as an entry of a system's matrix does.
    """
    uses: dict[str, set[_Use]] = {}
    for value in set(values):
        for name, use in _uses(value, _Use(are_coefficients), unknowns):
            uses.setdefault(name, set()).add(use)
    known = {*uses, *settled}
    for name in sorted(uses.keys() - settled):
        product = (
            _with_unknown(name, uses[name], known, [*unknowns, *variables], time)
            or _with_time(name, uses[name], known, time)
            or _with_unit(name, uses[name], known, time)
            or _with_part(name, known, quaternion)
        )
        if product:
            raise InputError(
                f"{name} may be one name or {product}; write {product}, "
                f"or pass --parameter {name} (in Python, declare the name or give its symbol)"
            )


def is_one_factor(name: str) -> bool:
    return bool(_ONE_FACTOR.fullmatch(name))


def fused_call(name: str) -> str | None:
    """A*cos for Acos. In lower case, acos is the inverse function."""
    match = re.fullmatch(rf"({_LETTER})((?:sin|cos|tan)h?|exp|sqrt)", name)
    return f"{match[1]}*{match[2]}" if match and name not in ELEMENTARY else None


def is_fused_with_e(name: str, exponent: Expr, time: Expr | None) -> bool:
    """As in Ae^(-t) and re^(iθ). A power such as ke^n or Re^(4/5) is that of a name."""
    is_exponential = exponent.has(I) or any(
        symbol.name == str(time or "t") for symbol in exponent.free_symbols
    )
    return name.endswith("e") and is_one_factor(name[:-1]) and is_exponential


def leading_factor(name: str) -> tuple[str, str] | None:
    """m and x, for mx."""
    match = re.fullmatch(rf"({_LETTER})({_LETTER})", name)
    return (match[1], match[2]) if match and name not in GREEK.values() else None


def _uses(value: Expr, use: _Use, unknowns: Collection[str]) -> Iterator[tuple[str, _Use]]:
    if value.is_Symbol:
        yield value.name, use
    elif value.is_Mul:
        holders = [factor for factor in value.args if unknowns and _has_unknown(factor, unknowns)]
        for factor in value.args:
            is_beside = use.has_unknown_factor or any(holder is not factor for holder in holders)
            yield from _uses(factor, use._replace(has_unknown_factor=is_beside), unknowns)
    elif value.is_Pow:
        is_divisor = use.is_divisor or bool(value.exp.is_Number and value.exp < 0)
        yield from _uses(value.base, use._replace(is_divisor=is_divisor), unknowns)
        yield from _uses(value.exp, use._replace(argument=value.exp), unknowns)
    else:
        is_call = value.is_Function and not value.is_Piecewise or value.is_Relational
        for part in value.args:
            yield from _uses(part, use._replace(argument=value) if is_call else use, unknowns)


def _has_unknown(value: Expr, unknowns: Collection[str]) -> bool:
    return any(call.name in unknowns for call in value.atoms(AppliedUndef))


def _with_unknown(
    name: str, uses: set[_Use], known: set[str], unknowns: list[str], time: Expr | None
) -> str | None:
    if any(use.has_unknown_factor or use.is_divisor or _is_beside(use, time) for use in uses):
        return None
    return next(filter(None, (_product(name, last, known, _FACTORS) for last in unknowns)), None)


def _with_time(name: str, uses: set[_Use], known: set[str], time: Expr | None) -> str | None:
    if time is None or name == f"d{time}" or any(use.is_divisor or _is_beside(use, time) for use in uses):
        return None
    if any(use.argument is not None for use in uses):
        return _product(name, str(time), known, _FACTORS)
    # Kt*i has a motor's constant, unless there is a K too.
    if any(use.has_unknown_factor for use in uses) and name.removesuffix(str(time)) not in known:
        return _product(name, str(time), set(), None)
    return _product(name, str(time), known, _ONE_FACTOR)


def _with_unit(name: str, uses: set[_Use], known: set[str], time: Expr | None) -> str | None:
    """A current such as iL is a term by itself, and a phase or a rate is not."""
    rest = name[1:]
    is_rate = any(use.has_unknown_factor or (time is not None and use.argument is not None) for use in uses)
    is_product = (
        name[0] == "i" and _ONE_FACTOR.fullmatch(rest) and (is_rate or (rest in known and rest.islower()))
    )
    return f"{name[0]}*{rest}" if is_product or _IMAGINARY.fullmatch(name) else None


def _with_part(name: str, known: set[str], quaternion: bool) -> str | None:
    """The second part of a + bi or x + iy, and any part of a quaternion."""
    units = "ijk" if quaternion else "ij"
    if name in GREEK.values() or not (
        match := re.fullmatch(rf"({_LETTER})[{units}]|[{units}]({_LETTER})", name)
    ):
        return None
    part = match[1] or match[2]
    if quaternion or _FIRST_PARTS.get(part) in known and "i" in name:
        return f"{part}*{name[-1]}" if match[1] else f"{name[0]}*{part}"
    return None


def _is_beside(use: _Use, time: Expr | None) -> bool:
    return time is not None and use.argument is not None and use.argument.has(time)


def _product(name: str, last: str, known: set[str], factors: re.Pattern[str] | None) -> str | None:
    """The name as a product or a call that ends in `last`, if it can be one."""
    start = name.removesuffix(last)
    if start in (name, "") or name in GREEK.values():
        return None
    if call := _FUNCTION.fullmatch(start):
        return f"{call[1]}({call[2]}*{last})" if call[2] else f"{call[1]}({last})"
    return f"{start}*{last}" if start in known or (factors and factors.fullmatch(start)) else None
