"""e^{At} Y e^{-At}: an operator in the Heisenberg picture, or a vector under a rotor."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sympy import Expr, I, MatrixBase, Mul

from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.adjoint import adjoint_exponential
from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import read_entries, read_square
from cliffsym.rings.conjugation import is_complex
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits, names_in


def exp_adjoint(A: Any, Y: Any, t: Scalar = 1, *, piecewise: bool = False, uniform: bool = False) -> Any:
    """e^{At} Y e^{-At} in closed form, without forming e^{At}.

    The work is done in the span of Y, [A, Y], [A, [A, Y]], ..., which may be small where e^{At} is out of
    reach. With A = I*H it is the operator Y in the Heisenberg picture.

    Parameters
    ----------
    A : square matrix or Multivector
        The generator.
    Y : square matrix or Multivector
        Of A's size, or in A's algebra. Beside a multivector it may be text.
    t : scalar
        The time, or any other factor.
    piecewise : bool
        Add a branch for each special value of the parameters.
    uniform : bool
        Give the form that divides by no gap between frequencies, and so needs no branches.

    Returns
    -------
    matrix or Multivector
        Of the arguments' kind. Floats in, floats out.

    Raises
    ------
    CliffsymError
        If A and Y don't fit, or the span has more than 128 dimensions or 4,096 terms.

    Examples
    --------
    >>> from cliffsym import Qubits, exp_adjoint
    >>> exp_adjoint(Qubits(30).parse("I*J*(Z13*Z14 + Z20*Z21)"), "X14", "t")
    cos(2*J*t)*X14 - sin(2*J*t)*Z13*Y14
    >>> exp_adjoint([["a", 0], [0, "b"]], [[1, 2], [3, 4]], "t").tolist()
    [[1, 2*exp(t*(a - b))], [3*exp(-t*(a - b)), 4]]
    """
    return Adjoint(A, Y, t).in_form(Form.chosen(piecewise, uniform))


class Adjoint:
    """The checked arguments of `exp_adjoint`, with the answer in each form and its conditions."""

    def __init__(self, A: Any, Y: Any, t: Any = 1) -> None:
        p: ValuesView
        start: ValuesView
        self._like: Callable[[Values], Any]
        if isinstance(A, Multivector) or isinstance(Y, Multivector):
            A, Y = _in_one_algebra(A, Y, t)
            p, start, form, self._like, is_real = A._masked(), Y._masked(), A._form, A._like, False
            metric = A.algebra._expressions
        else:
            left = read_square(A, t, *(Y if isinstance(Y, MatrixBase) else ()), discrete=False)
            right = read_entries(Y, "Y", t, *left.values.values(), labels=left.labels)
            if right.shape != left.shape:
                raise InputError(
                    "Y is {} x {}; give one of the matrix's size, {}".format(*right.shape, left.size)
                )
            p, start, form, metric = left.values, right.values, None, []
            is_real = left.is_quaternionic or right.is_quaternionic
            self._like = replace(left, is_quaternionic=is_real).like
        time = as_scalar(t, "the time", names_in([*p.values(), *start.values(), *metric]))
        given = [time, *p.values(), *start.values()]
        if is_real and any(map(is_complex, given)):
            raise InputError("a quaternionic matrix takes a real time, and no complex matrix beside it")
        if I in Mul.make_args(time):
            p, time = {key: I * value for key, value in p.items()}, time / I
        p, start = ({key: exact(value) for key, value in terms.items()} for terms in (p, start))
        self._answer = adjoint_exponential(
            p, start, form, Exponential(exact(time)), float_digits(given), is_real
        )

    def in_form(self, form: Form) -> Any:
        return self._like(self._answer.values(form))

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        return self._answer.nonzero()


def _in_one_algebra(A: Any, Y: Any, t: Any) -> tuple[Multivector, Multivector]:
    """Text may name the symbols of the other argument."""
    element = A if isinstance(A, Multivector) else Y
    symbols = [*element.free_symbols, *getattr(t, "free_symbols", ())]
    if any(isinstance(value, list | tuple) or hasattr(value, "shape") for value in (A, Y)):
        raise InputError("one argument is a matrix and the other a multivector; give two of one kind")
    A, Y = (
        element.algebra.parse(value, symbols)
        if isinstance(value, str)
        else element.algebra.multivector(value)
        for value in (A, Y)
    )
    return A, Y
