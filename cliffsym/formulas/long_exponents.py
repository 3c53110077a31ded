"""Powers such as x**(10**9) and x**0.6666666666666666, which sympy would work on without end.

It multiplies out the first, and for the second it raises the primes of a number to the numerator.
"""

from collections.abc import Mapping

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError, UndefinedError
from cliffsym.expressions.bound_variables import X
from cliffsym.limits import MAX_EXPONENT, MAX_POWER_BITS
from cliffsym.scalars.components import Values

_BITS_OF_A_ROOT = 40


def long_exponents(value: Expr) -> set[Expr]:
    """The powers of expressions in X whose exponent has a size or a denominator past the limit."""
    powers = (power for power in value.atoms(sympy.Pow) if power.exp.is_Rational and power.base.has(X))
    return {power for power in powers if max(abs(power.exp), power.exp.q) > MAX_EXPONENT}


class LongExponents:
    """A function of X with a symbol for each long exponent. It is false if there is none."""

    def __init__(self, value: Expr) -> None:
        self._value, powers = value, long_exponents(value)
        symbols = {
            k: sympy.Dummy("k", integer=k.is_Integer, positive=k.p > 0, negative=k.p < 0)
            for k in {power.exp for power in powers}
        }
        self._numbers = {symbol: number for number, symbol in symbols.items()}
        self.in_symbols = value.xreplace({power: power.base ** symbols[power.exp] for power in powers})

    def __bool__(self) -> bool:
        return bool(self._numbers)

    def put_back(self, values: Values, digits: int | None) -> Values:
        """The formulas with the exponents for their symbols. With `digits`, fractions go in as floats."""
        numbers = {
            k: n if digits is None or n.is_Integer else n.evalf(digits) for k, n in self._numbers.items()
        }
        for value in values.values():
            check_powers(value, numbers)
            for number in numbers.values() if value.has(sympy.RootSum) else ():
                # A sum of whole powers of roots is a polynomial in the coefficients, and is written out.
                if number.is_Integer and abs(number) * _BITS_OF_A_ROOT > MAX_POWER_BITS:
                    raise _too_long("the eigenvalues", number)
        results = {key: value.subs(numbers) for key, value in values.items()}
        if any(value is S.NaN for value in results.values()):
            raise UndefinedError(
                f"{self._value.xreplace({X: sympy.Symbol('x')})} lacks a derivative that a Jordan block "
                "needs; shift or restrict the input to remove that block"
            )
        if digits is not None:
            results = {key: v.evalf(digits) if v.is_number else v for key, v in results.items()}
        return {key: value for key, value in results.items() if value != 0}


def check_powers(value: Expr, numbers: Mapping[Expr, Expr]) -> None:
    """Raise if putting the numbers in would make an exact number too long to write out."""
    for power in value.atoms(sympy.Pow):
        if not power.exp.has(*numbers):
            continue
        _check_power(*(part.xreplace(numbers) for part in power.args))


def check_exponent(exponent: Expr) -> None:
    """The same for an exponential, since sympy turns exp(n log(b)) into b**n."""
    for count, rest in (term.as_coeff_Mul() for term in sympy.Add.make_args(exponent)):
        if isinstance(rest, sympy.log):
            _check_power(rest.args[0], count)


def _check_power(base: Expr, exponent: Expr) -> None:
    for factor in sympy.Mul.make_args(base) if exponent.is_Rational else ():
        number = factor.as_base_exp()[0]
        if number.is_Rational and _bits(number, exponent) > MAX_POWER_BITS:
            raise _too_long(base, exponent)


def _too_long(base: object, exponent: Expr) -> InputError:
    return InputError(
        f"the power {exponent} of {base} is too long to write out; use a symbol for the exponent, or a float"
    )


def _bits(base: sympy.Rational, exponent: sympy.Rational) -> int:
    """sympy moves a root out of the denominator, which raises that to nearly the order of the root."""
    top, bottom = (abs(part).bit_length() - 1 for part in (base.p, base.q))
    top, bottom = (top, bottom) if exponent > 0 else (bottom, top)
    return top * abs(exponent.p) + bottom * max(abs(exponent.p), exponent.q)
