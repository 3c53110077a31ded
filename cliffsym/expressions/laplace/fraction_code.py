"""The fraction of a sum of residues as lists of coefficients, and its sum of exponentials in balls."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy
from flint import acb, acb_mat, acb_poly, fmpq
from sympy import Expr, S

from cliffsym.expressions.laplace.transforms import factors_of, proper_fraction, unexpanded_coefficients
from cliffsym.scalars.balls import approximate, ball
from cliffsym.sympy_internals.constructors import from_mpmath

# The leading one first.
Coefficients = tuple[Expr, ...]
Factors = tuple[tuple[Coefficients, int], ...]

_LONGEST_CHAIN = 100


class Fraction(NamedTuple):
    """multiplier * top over a product of powers of monic factors. Without factors it is 0."""

    multiplier: Expr
    factors: Factors
    top: Coefficients

    @property
    def size(self) -> int:
        """The count of roots."""
        return sum((len(factor) - 1) * count for factor, count in self.factors)

    def changed(self, change: Callable[[Expr], Expr]) -> "Fraction":
        factors = tuple((tuple(map(change, factor)), count) for factor, count in self.factors)
        return Fraction(change(self.multiplier), factors, tuple(map(change, self.top)))

    def stretched(self, scale: Expr) -> "Fraction":
        """The fraction whose sum for f(x) is this one's for f(scale x)."""

        def own(polynomial: Coefficients) -> Coefficients:
            return tuple(c * scale**place for place, c in enumerate(polynomial))

        factors = tuple((own(factor), count) for factor, count in self.factors)
        return Fraction(self.multiplier * scale ** (self.size - len(self.top)), factors, own(self.top))


@lru_cache(maxsize=1024)
def as_fraction(top: Expr, bottom: Expr, variable: Expr) -> Fraction:
    """In lowest terms, without its polynomial part, and with a plain product as the multiplier."""
    top, bottom = proper_fraction(top, bottom, variable)
    powers = factors_of(bottom, variable)[1]
    if not powers:
        return Fraction(S.Zero, (), ())
    factors = tuple((unexpanded_coefficients(base, variable)[::-1], n) for base, n in powers.items())
    coefficients = unexpanded_coefficients(top, variable)[::-1]
    shared = set.intersection(*(set(sympy.Mul.make_args(c)) for c in coefficients if c != 0))
    plain = (part for part in shared if not (part.is_Rational or part.has(sympy.Add)))
    multiplier = sympy.Mul(coefficients[0].as_coeff_Mul()[0], *plain)
    return Fraction(multiplier, factors, tuple(c / multiplier for c in coefficients))


def arithmetic_text(value: Expr, code: Callable[[Expr], str]) -> str:
    """Python for I, a sum, a product or a whole power, from the code of its operands."""
    if value is S.ImaginaryUnit:
        return "1j"
    if value.is_Add:
        terms = list(map(code, value.args))
        # Python's compiler recurses over a chain of +.
        chains = [" + ".join(terms[k : k + _LONGEST_CHAIN]) for k in range(0, len(terms), _LONGEST_CHAIN)]
        return " + ".join([chains[0], *(f"({chain})" for chain in chains[1:])]).replace("+ -", "- ")
    above, below = list[str](), list[str]()
    for factor in sympy.Mul.make_args(value):
        base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        if base is not S.NegativeOne:
            text = code(base)
            text = f"({text})" if base.is_Add and not text.isidentifier() else text
            (above if power > 0 else below).append(text if abs(power) == 1 else f"{text}**{abs(power)}")
    return "-" * (value.is_Mul and value.args[0] is S.NegativeOne) + "/".join(
        ["*".join(above) or "1", *below]
    )


def enclosed_sum(factors: Sequence[tuple[Sequence[acb], int]], top: Sequence[acb], time: acb) -> acb:
    """The last row of the exponential of the companion matrix holds the sum for each power of the top."""
    bottom = acb_poly([1])
    for factor, count in factors:
        bottom *= acb_poly(list(factor[::-1])) ** count
    *lower, leading = bottom.coeffs()
    size = len(lower)
    companion = acb_mat(size, size)
    for row, coefficient in enumerate(lower):
        companion[row, size - 1] = -coefficient / leading
        if row:
            companion[row, row - 1] = 1
    growth, rest = (companion * time).exp(), acb_poly(list(top[::-1])) % bottom
    return sum((growth[size - 1, k] * c for k, c in enumerate(rest.coeffs())), acb(0)) / leading


def mpmath_inverse_laplace(describe: Callable[..., Any], *arguments: Any) -> Any:
    """A sum of exponentials for code on mpmath, right to its working precision.

    The arguments are the time and the inputs. `describe(ratio, *inputs)` gives the factors and the top.
    """
    numbers = list(map(mpmath.mpmathify, arguments))
    if not all(map(mpmath.isfinite, numbers)):
        return mpmath.nan
    given = [from_mpmath(number, max(mpmath.mp.prec, 53)) for number in numbers]

    def enclosed() -> acb:
        time, *inputs = map(ball, given)
        factors, top = describe(lambda p, q: acb(fmpq(p, q)), *inputs)
        return enclosed_sum(factors, top, time)

    value = approximate(enclosed, mpmath.mp.prec)
    return mpmath.nan if value is S.NaN else value._to_mpmath(mpmath.mp.prec, allow_ints=False)
