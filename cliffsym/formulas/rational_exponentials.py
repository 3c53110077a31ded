"""exp(A t) for a matrix of rational numbers or floats, whose entries all share the same few modes."""

import math
from collections.abc import Hashable, Sequence

from flint import acb, acb_mat, fmpq, fmpz, fmpz_poly
from sympy import Expr
from sympy.core.evalf import dps_to_prec

from cliffsym.expressions.modes import Mode
from cliffsym.formulas.decimal_modes import DecimalModes, digits_lost_between, widened
from cliffsym.formulas.exponential_pairs import Pairing
from cliffsym.formulas.exponential_sums import Rates
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.reduction.whole_numbers.rational_matrices import IntegerMatrix, weights_of_modes
from cliffsym.reduction.whole_numbers.units import Units
from cliffsym.scalars.balls import precision, rational_roots
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term, multiple_and_primitive, surd

_PRECISION_STEPS = (2, 8, 32)
_NO_UNIT = Term()


def exact_exponential(
    integer: IntegerMatrix, f: Exponential, units: Units | None = None
) -> list[Expr] | None:
    """The entries row by row, where no factor has a degree above 2. None asks for the general method."""
    if (found := weights_of_modes(integer)) is None:
        return None
    weights, divisor = found
    size = integer.matrix.nrows()
    rate, of_rows, shift = units or (Term(), (), None)
    modes, pairs = _modes(integer, divisor, f, rate.scaled(fmpq(1, integer.denominator)), shift)
    bases = {base for mode in modes for term in mode for base in term.powers}
    pairing = Pairing(bases)
    below = [unit**-1 for unit in of_rows]
    known: dict[Hashable, Expr] = {}
    entries = []
    for index, row in enumerate(weights.tolist()):
        unit = of_rows[index // size] * below[index % size] if units and any(row) else _NO_UNIT
        if (key := (*row, *unit.powers.items(), unit.number) if units else tuple(row)) not in known:
            for place, slope in pairs:
                row[place] = 2 * row[place] - slope * row[place + 1]
            terms = [
                Term(term.number * n, term.powers)
                for mode, n in zip(modes, row, strict=True)
                if n
                for term in mode
            ]
            known[key] = gathered(
                pairing([term * unit for term in terms] if units else terms), bases.__contains__
            )
        entries.append(known[key])
    return entries


def _modes(
    integer: IntegerMatrix, divisor: fmpz, f: Exponential, rate: Term, shift: Term | None
) -> tuple[list[list[Term]], list[tuple[int, fmpz]]]:
    """The modes over the divisor, and where each quadratic's two begin, with its coefficient of x."""
    modes: list[list[Term]] = []
    pairs = []
    for factor, count in integer.factors:
        constant, slope, *is_quadratic = factor.coeffs()
        mean = fmpq(-slope, 2) if is_quadratic else fmpq(-constant)
        centre = _shifted(rate.scaled(mean), shift)
        for order in range(count):
            weight = (rate**order).scaled(fmpq(1, divisor))
            if not is_quadratic:
                modes.append([f.at(order, centre)[0] * weight])
                continue
            # The two modes are sinh / radius, and cosh + mean * sinh / radius.
            spread = mean * mean - constant
            radius = surd(abs(spread))
            even, odd, _ = f.around(order, centre, radius * rate, spread < 0, True)
            pairs.append((len(modes), slope))
            modes.append([(term * radius * weight).scaled(1 / abs(2 * spread)) for term in odd])
            modes.append([term * weight for term in even])
    return modes, pairs


def _shifted(value: Term, shift: Term | None) -> Term:
    if shift is None or not value.number:
        return shift or value
    if value.powers == shift.powers:
        return Term(value.number + shift.number, shift.powers)
    multiple, primitive = multiple_and_primitive([shift, value])
    return Term(multiple, {primitive: 1})


def exponential_in_decimals(integer: IntegerMatrix, time: Expr, digits: int) -> list[Expr] | None:
    """The entries row by row, at a precision that rises until each number is certain to its last digit.

    None asks for the general method: for a time that is no symbol, or for numbers that stay uncertain.
    """
    if not time.is_Symbol or (exact := weights_of_modes(integer)) is None:
        return None
    weights, divisor = exact
    for step in _PRECISION_STEPS:
        with precision(step * (dps_to_prec(digits) + 64)):
            roots = [rational_roots(factor) for factor, _ in integer.factors]
            exponentials, change = _by_roots(integer, roots, divisor)
            numbers = acb_mat(weights) * change
            counted = [
                (root / integer.denominator, count)
                for own, (_, count) in zip(roots, integer.factors, strict=True)
                for root in own
            ]
            found = _in_time(numbers, exponentials, time, digits, digits_lost_between(counted))
        if found is not None:
            return found
    return None


def _by_roots(
    integer: IntegerMatrix, roots: list[list[acb]], divisor: fmpz
) -> tuple[list[tuple[acb, int]], acb_mat]:
    """Each t**order * exp(rate * t) as (rate, order), and the matrix that writes the modes in these."""
    exponentials: list[tuple[acb, int]] = []
    change = acb_mat(*[sum(factor.degree() * count for factor, count in integer.factors)] * 2)
    for own, (factor, count) in zip(roots, integer.factors, strict=True):
        derivative: fmpz_poly = factor.derivative()
        for order in range(count):
            start, below = len(exponentials), divisor * integer.denominator**order * math.factorial(order)
            for column, root in enumerate(own, start):
                exponentials.append((root / integer.denominator, order))
                weight = 1 / (derivative(root) * below)
                for row in range(start, start + len(own)):
                    change[row, column], weight = weight, weight * root
    return exponentials, change


def _in_time(
    numbers: acb_mat, exponentials: Sequence[tuple[acb, int]], time: Expr, digits: int, lost: float
) -> list[Expr] | None:
    rates = Rates()
    modes = [Mode(order, rates.index(rate)) for rate, order in exponentials]
    nonzero = [number for number in numbers.entries() if not number.is_zero()]
    largest = max(map(acb.abs_upper, nonzero))
    wide = widened(digits, max(lost, float(largest.log()) / math.log(10)))
    if len(set(modes)) < len(modes) or min(map(acb.rel_accuracy_bits, nonzero)) <= 2 * dps_to_prec(wide):
        return None
    writer = DecimalModes(time, digits, wide, lambda factor: factor)
    return [
        writer.sum_of({mode: w for mode, w in zip(modes, row, strict=True) if not w.is_zero()}, rates)
        for row in numbers.tolist()
    ]
