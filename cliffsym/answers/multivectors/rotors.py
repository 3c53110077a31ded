"""Logarithms with real angles, for elements that are written with exponentials or have a positive norm."""

import sympy
from flint import arb
from sympy import Expr, I, S

from cliffsym.answers.multivectors.shortcuts import Formula, denominators, may_vanish
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.symbolic import multiply
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.branch_cuts import angle_off_cut, without_needless_guards
from cliffsym.expressions.conjugate_pairs import square_root
from cliffsym.formulas.scalar_functions import LOG
from cliffsym.reduction.multivector_resolvent import element_resolvent
from cliffsym.reduction.partial_fractions import PartialFractions
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.conversion import Converter, cancelled, normalized
from cliffsym.rings.domain import degree
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.signs import observed_signs, proven_sign
from cliffsym.scalars.balls import WORKING_BITS, ball, precision
from cliffsym.scalars.components import ValuesView
from cliffsym.scalars.gathering import is_exponential
from cliffsym.scalars.terms import Term

_WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)


def logarithm_of_exponentials(terms: ValuesView[int], form: BilinearForm) -> Formula | None:
    """None unless each eigenvalue is a number or a positive factor times exp(u + I v), with u real.

    The scalar part is the mean of the eigenvalues, so its waves show which exponentials those are.
    """
    calls = terms.get(0, S.Zero).atoms(*_WAVES, sympy.exp)
    inner = {part for call in calls for part in call.args[0].atoms(*_WAVES, sympy.exp)}
    arguments = {call.args[0] for call in calls - inner}
    if not arguments or any(map(is_complex, terms.values())):
        return None
    waves = {wave for value in terms.values() for wave in value.atoms(*_WAVES) if wave.args[0] in arguments}
    rewritten = {wave: wave.rewrite(sympy.exp, deep=False) for wave in waves}
    resolvent = element_resolvent({blade: value.xreplace(rewritten) for blade, value in terms.items()}, form)
    if (fractions := _in_linear_factors(resolvent)) is None:
        return None
    table, x = fractions.table, fractions.domain.x
    roots = [table.expression(x - factor, fractions.scale) for factor in fractions.factors]
    exponents = [found for root in roots if (found := _exponent(root)) is not None]
    angles = [angle for _, v in exponents if (angle := _principal_angle(v)) is not None]
    if len(angles) < len(roots):
        return None
    logarithms = [u + I * angle for (u, _), angle in zip(exponents, angles, strict=True)]
    values = normalized(
        {
            blade: sympy.Add(
                *(
                    table.expression(top, multiplier)
                    * (LOG.taylor(order).subs(X, roots[index]) if order else logarithms[index])
                    for index, order, top, multiplier in fractions.residues(numerator)
                )
            )
            for blade, numerator in resolvent.numerators.items()
        }
    )
    if any(value.has(I) for value in values.values()):
        return None
    cuts = [sympy.cos(sympy.re(v)) + 1 for _, v in exponents if not v.is_number]
    divisors = denominators([*terms.values(), *form.entries.values(), *values.values()])
    note = "The eigenvalues are exponentials."
    return Formula(values, [*may_vanish(divisors), *cuts], note, resolvent.numerators)


def logarithm_of_rotor(terms: ValuesView[int], form: BilinearForm) -> Formula | None:
    """For c + V with V**2 = -s**2 and a positive c**2 + s**2, where c or s need not be real.

    The two eigenvalues then have opposite arguments, so one angle serves for both.
    """
    c, V = terms.get(0, S.Zero), {blade: value for blade, value in terms.items() if blade}
    square = multiply(V, V, form)
    if square.keys() != {0} or any(map(is_complex, terms.values())):
        return None
    converter = Converter([c, square[0]])
    fractions = converter.fractions([-square[0], c**2 - square[0]])
    table = FactorTable(converter.domain)
    s_squared, norm = (
        table.term(table.times(top, table.factored(bottom) ** -1)) for top, bottom in fractions
    )
    domain, (s_top, s_bottom), (top, bottom) = converter.domain, *fractions
    sign = proven_sign(domain, domain.reduce(top * bottom), 2)
    if not top or sign is None or sign.direction < 0:
        return None
    # Where s**2 is proven real with one sign, the general formula is real already.
    reading = domain.reduce(s_top * s_bottom)
    if 1 not in observed_signs(domain, reading) or (c.is_real and proven_sign(domain, reading, 2)):
        return None
    s, length = square_root(s_squared).times(Term()).expression(), sympy.sqrt(norm.expression())
    values = {0: sympy.log(length)} | {
        blade: without_needless_guards(value * angle_off_cut(s, c) / s) for blade, value in V.items()
    }
    divisors = denominators([*form.entries.values(), *terms.values(), *values.values()])
    # The eigenvalues are negative exactly where c is real and at most -length.
    cut = c + length + abs(c + length)
    return Formula(
        values,
        [*may_vanish([*divisors, norm.expression()]), cut],
        "The element is a rotor in one plane.",
        values,
    )


def _in_linear_factors(resolvent: Resolvent) -> PartialFractions | None:
    """A quadratic factor is tried with I if its roots are a fixed angle apart."""
    domain = resolvent.domain
    longer = [domain.coefficients(factor) for factor, _ in resolvent.factors() if degree(factor) > 1]
    for constant, slope, *others in longer:
        if len(others) > 1 or not all(map(domain.is_number, cancelled(domain.reduce(slope**2), constant))):
            return None
    if longer:
        resolvent.converter.fraction(I)
    fractions = PartialFractions(resolvent, "fully" if longer else None)
    return fractions if all(degree(factor) == 1 for factor in fractions.factors) else None


def _exponent(eigenvalue: Expr) -> tuple[Expr, Expr] | None:
    """(u, v) with u real, and the eigenvalue exp(u + I v)."""
    exponent, rest = S.Zero, S.One
    for factor in sympy.Mul.make_args(eigenvalue):
        if is_exponential(factor):
            exponent += factor.as_base_exp()[1]
        else:
            rest *= factor
    if rest.is_positive:
        exponent += sympy.expand_log(sympy.log(rest))
    elif rest.is_number and rest != 0:
        real, imaginary = sympy.expand(rest).as_real_imag()
        exponent += sympy.log(sympy.expand(real**2 + imaginary**2)) / 2 + I * sympy.atan2(imaginary, real)
    else:
        return None
    u, turning = sympy.expand_mul(exponent, deep=False).as_independent(I, as_Add=True)
    v = sympy.Add(*(term / I for term in sympy.Add.make_args(turning)))
    return (u, v) if u.is_real and not v.has(I) else None


def _principal_angle(v: Expr) -> Expr | None:
    """The angle less its whole turns. None on the cut."""
    if v.is_number:
        with precision(WORKING_BITS):
            turns = (ball(v).real / (2 * arb.pi()) + 0.5).floor().unique_fmpz()
        return None if turns is None else v - 2 * S.Pi * int(turns)
    sign = -1 if v.could_extract_minus_sign() else 1
    return sign * angle_off_cut(sympy.sin(sign * v), sympy.cos(sign * v))
