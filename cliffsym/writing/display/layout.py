"""Turns a report into the lines that text and LaTeX both show."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.algebras.multivector import Multivector
from cliffsym.expressions.branch_cuts import is_guarded_angle
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.matrix_types.quaternion_entries import BASIS
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.writing.display.abbreviations import with_named_repeats
from cliffsym.writing.display.distinct_rates import with_distinct_rates
from cliffsym.writing.display.fitting import Rows, narrowed
from cliffsym.writing.display.frequencies import with_named_radicals
from cliffsym.writing.display.glossary import Glossary
from cliffsym.writing.display.named_roots import variable_for, with_named_roots
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation, FactoredPolynomial, Linear, in_powers
from cliffsym.writing.display.switches import with_lags, with_one_kind_of_step
from cliffsym.writing.report import Factored, Report, distinct_parts, in_rows, names_used, scalars_of
from cliffsym.writing.sharing import rewritten


class Equation(NamedTuple):
    label: Expr | None
    value: Expr


class Grid(NamedTuple):
    """label = factor * rows, under the `operation` if there is one. `letter` is free to name the entries."""

    label: Expr | None
    factor: Expr
    rows: Rows
    operation: Linear | None
    letter: str


class Conditions(NamedTuple):
    relations: Sequence[sympy.Basic]
    proviso: str


Line = str | Equation | Grid | Conditions


def lines_of(report: Report, fits: Callable[[Grid], bool] = lambda _: True) -> list[Line]:
    """Captions and equations, with each abbreviation defined before its first use.

    A small matrix gets further abbreviations until it `fits`.
    """
    groups = _changed([scalars_of(item.value) for item in report.items], with_lags)
    groups = _changed(_changed(groups, with_one_kind_of_step), _with_plain_angles)
    scalars = [scalar for group in groups for scalar in group]
    taken = names_shown(report)
    parameters = Names(_parameter_names(scalars))
    glossary = Glossary(taken, variable_for(scalars))
    groups.append(with_distinct_rates(report.conditions, scalars, report.time))
    groups = _changed(groups, lambda values: with_named_roots(values, glossary))
    roots = set(glossary.definitions)
    *groups, relations = _changed(groups, lambda values: with_named_radicals(values, glossary, report.time))
    radicals = glossary.definitions.keys() - roots
    if relations:
        relations += [sympy.Ne(divisor, 0, evaluate=False) for divisor in glossary.divisors]
    groups = [_factored(item.value, group) for item, group in zip(report.items, groups, strict=True)]
    groups = _changed([*groups, relations], lambda values: with_named_repeats(values, glossary))
    has_quaternions = any(isinstance(item.value, QuaternionMatrix) for item in report.items)
    units = _quaternion_units(taken)
    lines: list[Line] = []
    if has_quaternions and units != BASIS:
        lines.append("The quaternion units are {}, {} and {}.".format(*units[1:]))
    for place, item in enumerate(report.items):
        operation, factor, *own = groups[place]
        lines += [item.caption] if item.caption else []
        if isinstance(item.value, sympy.MatrixBase | QuaternionMatrix):
            rows = in_rows(
                item.value, own, lambda parts: LinearCombination.of(zip(parts, units, strict=True))
            )
            grid = Grid(item.label, factor, rows, operation or None, glossary.names.letters("mMuvw")[0])
            grid = _fitted(grid, fits, glossary)
            lines += [*_defined([operation, factor, *chain(*grid.rows)], glossary), grid]
        elif item.value is not None:
            value = _expression(item.value, iter(own))
            # In place of "c1 = ..." and "a_1 = c1", the label takes over.
            if item.label is not None and value in glossary.definitions and value not in radicals:
                name, value = value, glossary.definitions[value]
                is_a_name = isinstance(item.label, sympy.Symbol | AppliedUndef)
                if is_a_name and item.label.name not in parameters and not glossary.is_shown(name):
                    glossary.rename(name, item.label)
                    groups = _changed(groups, partial(_renamed, name, item.label))
            lines += [*_defined([value], glossary), Equation(item.label, value)]
    lines += _defined(groups[-1], glossary)
    relations = list(dict.fromkeys(groups[-1]))
    return [*lines, Conditions(relations, report.proviso)] if relations or report.proviso else lines


def names_shown(report: Report) -> set[str]:
    """The names of the parameters, labels, variables, generators and blades."""
    values = [*report.scalars, *report.conditions, *filter(None, [report.time])]
    generators: set[str] = set()
    for item in report.items:
        values += [] if item.label is None else [item.label]
        if isinstance(item.value, Multivector):
            values += [item.value._as_printable(), *item.value.algebra._expressions]
            generators |= {*item.value.algebra.names}
        elif isinstance(item.value, sympy.Poly):
            values.append(item.value.gen)
        elif isinstance(item.value, Factored):
            values += [factor.gen for factor, _ in item.value.factors]
    return names_used(values) | generators


def _parameter_names(values: Sequence[Expr]) -> list[str]:
    named = (part for part in distinct_parts(values) if isinstance(part, sympy.Symbol | AppliedUndef))
    return [part.name for part in named if not isinstance(part, Abbreviation)]


def _with_plain_angles(values: list[Any]) -> list[Any]:
    """An angle's guard against the cut only repeats the answer's conditions."""
    return rewritten(values, lambda part, cases: cases[0].expr if is_guarded_angle(part) else None)


def _defined(values: Sequence[Expr], glossary: Glossary) -> list[Equation]:
    return [Equation(*definition) for definition in glossary.newly_needed(values)]


def _renamed(name: Expr, label: Expr, values: list[Any]) -> list[Any]:
    return rewritten(values, lambda part, _: label if part == name else None)


def _fitted(grid: Grid, fits: Callable[[Grid], bool], glossary: Glossary) -> Grid:
    return grid._replace(rows=narrowed(grid.rows, lambda rows: fits(grid._replace(rows=rows)), glossary))


def _changed(groups: Sequence[list[Any]], change: Callable[[list[Any]], list[Any]]) -> list[list[Any]]:
    """The groups, after one change of all their values together."""
    values = iter(change([value for group in groups for value in group]))
    return [[next(values) for _ in group] for group in groups]


def _factored(value: Any, scalars: list[Expr]) -> list[Expr]:
    """[operation, factor, *entries]: what all entries of a matrix share stands before it.

    That is an exponential, a divisor, a sum over roots or a transform. The operation is 0 if there is none.
    """
    products = {scalar: sympy.Mul.make_args(scalar) for scalar in scalars if scalar is not S.Zero}
    if not isinstance(value, sympy.MatrixBase | QuaternionMatrix) or len(scalars) - scalars.count(S.Zero) < 2:
        return [S.Zero, S.One, *scalars]
    operations = {_operation(factors) for factors in products.values()}
    operation = operations.pop() if len(operations) == 1 and value.cols > 1 else S.Zero
    if operation:
        products = {
            scalar: sympy.Mul.make_args(sympy.Mul(*(f.args[0] if isinstance(f, Linear) else f for f in own)))
            for scalar, own in products.items()
        }
    common = set.intersection(*map(set, products.values()))
    common = {f for f in common if isinstance(f, sympy.exp) or (value.cols > 1 and _is_divisor(f, operation))}
    if operation or common:
        scalars = [sympy.Mul(*(f for f in products.get(s, [s]) if f not in common)) for s in scalars]
    return [operation, sympy.Mul(*common), *scalars]


def _is_divisor(factor: Expr, operation: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_negative and (factor.base.is_Add or operation))


def _operation(factors: Sequence[Expr]) -> Expr:
    """The one linear operation in a product, acting on 1, if the other factors can go under it; else 0."""
    found = [factor for factor in factors if factor.has(Linear)]
    if len(found) != 1 or not isinstance(found[0], Linear):
        return S.Zero
    place = found[0].args[1]
    is_free = not any(
        factor.free_symbols & place.free_symbols for factor in factors if factor is not found[0]
    )
    return found[0].func(S.One, place) if is_free else S.Zero


def _quaternion_units(taken: set[str]) -> tuple[Expr, ...]:
    """1, i, j and k, unless a parameter has one of those names."""
    for letters in ("ijk", ("qi", "qj", "qk"), ("ui", "uj", "uk")):
        if taken.isdisjoint(letters):
            break
    return S.One, *(sympy.Symbol(letter, commutative=False) for letter in letters)


def _expression(value: Any, scalars: Iterator[Expr]) -> Expr:
    if isinstance(value, Multivector):
        return LinearCombination.of((next(scalars), unit) for unit in value._named_terms())
    if isinstance(value, sympy.Poly):
        leading, *others = (next(scalars) for _ in value.all_coeffs())
        is_monic = leading.is_Float and (leading - 1).is_zero
        return in_powers([S.One if is_monic else leading, *others], value.gen)
    if isinstance(value, Factored):
        parts = [part for f, power in value.factors for part in (_expression(f, scalars), S(power))]
        return parts[0] if parts[1:] == [1] else FactoredPolynomial(*parts)
    return next(scalars)
