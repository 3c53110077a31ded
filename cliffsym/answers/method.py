"""The method of Abłamowicz, "Matrix Exponential via Clifford Algebras" (1998), for a function of a matrix."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from sympy import Expr, S

from cliffsym.answers.answer import Answer, Combined, Form, Remainder
from cliffsym.answers.floats import values_in_floats
from cliffsym.answers.matrices.long_entries import WithEntries, is_generic, put_back, with_stand_ins
from cliffsym.answers.matrices.matrix_parts import TimesColumn
from cliffsym.answers.matrices.structure import ByPlan, side_by_side
from cliffsym.answers.numerical_inputs import VectorOperator, operator_of
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.polar_forms import has_polar_form, with_added_angles
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction, power_function
from cliffsym.reduction.blocks import Block, between, independent_blocks, matrix_product
from cliffsym.reduction.inverse import inverse
from cliffsym.reduction.matrix_resolvent import gamma, minimal_polynomial, phi
from cliffsym.reduction.planner import has_long_entries, split_before_vector
from cliffsym.reduction.resolvent import Route
from cliffsym.reduction.triangular.resolvent import triangular_resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import Converter, normalized
from cliffsym.rings.domain import degree
from cliffsym.scalars.components import Values
from cliffsym.scalars.user_values import exact, float_digits
from cliffsym.scalars.whole_powers import whole_power

# The routes that `expm` can be told to take.
_FORCED = {"clifford": Route.ALGEBRA, "matrix": Route.MATRICES}


def function_of_block(
    block: Block, f: ScalarFunction, digits: int | None, route: Route | None = None
) -> Answer:
    """The paper's four steps. gamma is linear, so it can act before the reduction is written out."""
    p = phi(block, route)
    if has_long_entries(p.converter, p.entries) and is_generic(block, f):
        in_symbols, entries = with_stand_ins(block)
        return WithEntries(function_of_block(in_symbols, f, digits, route), entries, digits)
    if (resolvent := triangular_resolvent(p)) is None:
        quotient_over_m = minimal_polynomial(p)
        resolvent = gamma(quotient_over_m, p)
    real_algebra = "a quaternionic matrix" if block.is_quaternionic else None
    # The reduction: f modulo m, as the residues of f times the resolvent.
    return Remainder(f, resolvent, digits, operator_of(block, degree(resolvent.modulus)), real_algebra)


def function_of_matrix(
    matrix: Block, f: ScalarFunction, digits: int | None = None, method: str = "auto"
) -> Answer:
    """f(matrix), part by part. Floats in the input, or `digits`, ask for decimals."""
    if (own := float_digits([*matrix.entries.values(), f.given])) is not None:
        matrix, f, digits = matrix.changed(exact), f.changed(exact), digits or own
    if matrix.is_quaternionic and is_complex(f.given):
        raise InputError(f"{f} holds a complex number; a quaternionic matrix takes a real function")
    if not isinstance(f, Exponential) and has_polar_form(f):
        matrix = replace(matrix, entries=with_added_angles(matrix.entries))
    whole = partial(function_of_block, f=f, digits=digits, route=_FORCED.get(method))
    if method == "auto":
        return ByPlan(f, digits, whole)(matrix)
    return side_by_side(independent_blocks(matrix), whole, note=None)


def function_times_vector(
    matrix: Block,
    vector: Mapping[int, Expr],
    rows: int,
    f: ScalarFunction,
    digits: int | None,
    may_split: bool = True,
) -> Answer:
    """The first `rows` entries of f(matrix) * vector, with the product taken before the roots come in.

    `may_split` allows an exponential to be the product of those of commuting parts.
    """
    may_split = may_split and isinstance(f, Exponential) and digits is None
    parts: list[Answer] = []
    by_plan = ByPlan(f, digits, partial(function_of_block, f=f, digits=digits))
    for whole in independent_blocks(matrix):
        columns = [n for n, index in enumerate(whole.indices) if index in vector]
        block = between(whole, columns, (n for n, index in enumerate(whole.indices) if index < rows))
        start = {index: vector[index] for index in block.indices if index in vector}
        if not start:
            continue
        if may_split and (split := split_before_vector(block)):
            parts.append(TimesColumn(by_plan.product(block, split), start, rows))
            continue
        values = [*block.entries.values(), *start.values()]
        converter = Converter(values, keep_sums=True)
        converter.fractions(values)
        p = phi(block, converter=converter)
        resolvent = triangular_resolvent(p) or gamma(minimal_polynomial(p), p)
        tops, divisor = converter.over_one_denominator(start.values())
        column = resolvent.times(dict(zip(start, tops, strict=True)), divisor, rows)
        parts.append(Remainder(f, column, digits, VectorOperator(block, start, rows)))
    return Combined(parts)


def power_of_matrix(matrix: Block, exponent: Expr, form: Form = Form.GENERIC) -> Values[Place]:
    """A whole power by squaring, and any other as a function of the matrix."""
    if not exponent.is_Integer:
        return function_of_matrix(matrix, power_function(exponent)).values(form)
    digits = float_digits(matrix.entries.values())
    matrix = matrix.changed(exact)
    if (
        digits is not None
        and (found := values_in_floats(matrix, power_function(exponent), digits)) is not None
    ):
        return found
    p = phi(matrix)
    if has_long_entries(p.converter, p.entries) and (
        exponent > 0 or is_generic(matrix, power_function(exponent))
    ):
        in_symbols, entries = with_stand_ins(matrix)
        return put_back(power_of_matrix(in_symbols, exponent), entries, digits)
    base, one = matrix.entries, {(i, i, 0): S.One for i in matrix.indices}
    if exponent < 0:
        refusal = "the matrix has the eigenvalue 0, so it has no inverse; use a power that is not negative"
        base = inverse(gamma(minimal_polynomial(p), p), refusal)
    result = whole_power(base, abs(int(exponent)), one, lambda x, y: normalized(matrix_product(x, y)))
    return dict(result) if digits is None else in_decimals(result, digits)
