"""Rewrites an answer for code in any language: steps become cases, and sums over one bottom join."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.answers.sums import RootSum
from cliffsym.errors import InputError
from cliffsym.expressions.laplace.fraction_code import Fraction
from cliffsym.expressions.programs.integrals import term_by_term
from cliffsym.expressions.programs.program import Program, leaves_of
from cliffsym.expressions.programs.sums import Family, as_member, program_for
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.uniform_sums import joined
from cliffsym.functions.written_roots import write_roots
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import bracketed
from cliffsym.writing.code.error_sizes import may_lose_digits
from cliffsym.writing.sharing import integration_variables, rewritten

# Enough for what cancels around a root that is a plain number.
_ROOT_DIGITS = 100


def prepared(values: Sequence[Expr]) -> list[Expr]:
    return rewritten(values, _plainer)


def _plainer(value: Any, parts: list[Any]) -> Expr | None:
    if isinstance(value, sympy.CRootOf):
        return write_roots(value, "decimal", digits=_ROOT_DIGITS)
    if isinstance(value, SumOfResidues):
        return value
    if value.is_Add and (whole := joined(value)) is not value:
        return prepared([whole])[0]
    if isinstance(value, sympy.exp) and value.has(sympy.Float):
        # sympy would turn exp(-0.1*(t - 9000)) into a factor that overflows and one that underflows.
        return sympy.exp(bracketed(parts[0]), evaluate=False)
    if isinstance(value, sympy.Integral) and value.has(sympy.DiracDelta):
        raise InputError(f"code has no form for an impulse in {str(value)[:60]}; work it out with doit()")
    if isinstance(value, sympy.Integral) and len(value.limits) == 1 and value.function.has(sympy.Sum):
        return term_by_term(parts[0], value.variables[0], lambda term: sympy.Integral(term, parts[1]))
    if isinstance(value, sympy.DiracDelta):
        return sympy.Piecewise((S.Zero, sympy.Ne(parts[0], 0, evaluate=False)), (S.NaN, True), evaluate=False)
    steps = [part for part in parts if isinstance(part, sympy.Heaviside)] if value.is_Mul else []
    if not steps:
        return None
    # Before its step a decay is a growth, and 0 times its overflow would be nan.
    is_off = sympy.Or(
        *(sympy.Lt(sympy.re(step.args[0], evaluate=False), 0, evaluate=False) for step in steps)
    )
    return sympy.Piecewise((S.Zero, is_off), (sympy.Mul(*parts), True), evaluate=False)


def with_programs(
    values: Sequence[Expr],
    results_of: Callable[[Program, list[Expr]], Sequence[Expr]],
    time: Expr | None = None,
) -> list[Expr]:
    """The values with code for each sum of residues. `results_of` gives that for a program and inputs."""
    parts = _outside_sums(values)
    members = {part: as_member(part) for part in parts if isinstance(part, SumOfResidues)}
    times = {member[0].time for member in members.values() if member}
    for value in (value for value in values if not may_lose_digits(value)):
        members |= {
            term: mode for term in sympy.Add.make_args(value) if (mode := _as_mode(term, times, time))
        }
    # What holds the variable of an integral or a sum has a value only in there.
    bound = integration_variables(parts) | {part.variable for part in parts if isinstance(part, RootSum)}
    families: dict[tuple[Family, frozenset[Expr]], dict[Expr, Fraction]] = defaultdict(dict)
    written: dict[Expr, Expr] = {}
    for part, member in members.items():
        if member and member[1].factors:
            families[member[0], frozenset(bound and bound & part.free_symbols)][part] = member[1]
        else:
            written[part] = S.Zero if member else part
    programs = [program_for(family, tuple(own.values())) for (family, _), own in families.items()]
    inputs = prepared([value for program in programs for value in program.inputs.values()])
    remaining = iter(
        with_programs(inputs, results_of) if any(x.has(SumOfResidues) for x in inputs) else inputs
    )
    for program, own in zip(programs, families.values(), strict=True):
        written |= zip(own, results_of(program, [next(remaining) for _ in program.inputs]), strict=True)
    return rewritten(
        values, lambda part, _: written.get(part, part if isinstance(part, SumOfResidues) else None)
    )


def _outside_sums(values: Sequence[Expr]) -> list[Any]:
    """Each part that is not inside a sum of residues, in the order of reading."""
    found: dict[Any, None] = {}
    waiting = list(values)[::-1]
    while waiting:
        if (part := waiting.pop()) not in found:
            found[part] = None
            waiting += () if isinstance(part, SumOfResidues) else written_args(part)[::-1]
    return list(found)


def _as_mode(term: Expr, times: set[Any], time: Expr | None) -> tuple[Family, Fraction] | None:
    """c t**k exp(a t) as a sum with one root, which shares the others' work and has a limit at infinity."""
    growths, others = sympy.sift(sympy.Mul.make_args(term), lambda f: isinstance(f, sympy.exp), binary=True)
    if (
        len(growths) != 1
        or term.has(sympy.Float)
        or not all(x.is_Symbol for x in leaves_of(growths[0].exp, *others))
    ):
        return None
    for t in sympy.ordered(growths[0].free_symbols):
        multiplier, power = sympy.Mul(*others).as_coeff_exponent(t)
        rate = growths[0].exp / t
        if (
            (t in times or (power > 0 and time in (t, None)))
            and power >= 0
            and not sympy.Tuple(rate, multiplier).has(t)
        ):
            return Family(t), Fraction(
                multiplier * sympy.factorial(power), (((S.One, -rate), int(power) + 1),), (S.One,)
            )
    return None
