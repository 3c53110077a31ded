"""How an answer came about, what it assumes, and its value where that fails."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.answer import Answer, Form, Remainder
from cliffsym.caching import cached_property
from cliffsym.errors import InputError, UndefinedError
from cliffsym.explanation.inputs import MatrixInput, MultivectorInput, as_input
from cliffsym.explanation.steps import steps_of
from cliffsym.explanation.verification import are_equal, solves_initial_value_problem
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.conditions import as_inequalities, in_order, open_poles
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction, as_function, function_from
from cliffsym.matrix_types.arguments import Matrix, MatrixLike
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reduction.polynomials import as_poly, minimal_factors, remainder_resolvent
from cliffsym.scalars.substitution import read_values, substituted
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits, names_in
from cliffsym.writing.display.latex import as_latex_math
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.plain import as_text
from cliffsym.writing.report import Report, names_used

Subject: TypeAlias = MatrixLike | QuaternionMatrix | Multivector[Algebra]


def explain(
    A: Subject, t: Scalar = 1, *, function: Callable[[Expr], Expr] | Expr | None = None
) -> Derivation:
    """The derivation of e^{At}, or of function(A t), for a matrix or a multivector.

    Parameters
    ----------
    A : matrix or Multivector
        What the function is taken of.
    t : scalar, optional
        The time: a number, a symbol or an expression.
    function : callable or Lambda, optional
        A function of one sympy expression, such as `sympy.log`. By default it is the exponential.

    Returns
    -------
    Derivation
        It prints its steps, holds the answer and its conditions, and computes the answer anew at any values.

    Raises
    ------
    InputError
        If A is not square, or an argument can't be read. Other errors come when a step is first read.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import explain
    >>> z, t = sympy.symbols("z t", positive=True)
    >>> damped = explain([[0, 1], [-1, -2*z]], t)
    >>> damped.conditions
    [Ne(z - 1, 0)]
    >>> damped.at({z: 1})[0, 0]
    (t + 1)*exp(-t)
    """
    subject = as_input(A, t, discrete=False if function is None else None)
    time = as_scalar(t, "the time", names_in(subject.values.values()))
    scalar = (
        Exponential(time)
        if function is None
        else function_from(as_function(function).value.subs(X, time * X))
    )
    return Derivation(subject, scalar)


class Derivation:
    """The steps from the input to the answer, each worked out when it is first read.

    `explain` makes one. It prints as text, and as LaTeX in Jupyter.

    Examples
    --------
    >>> from cliffsym import explain
    >>> spring = explain([[0, 1], ["-w**2", 0]], "t")
    >>> spring.algebra, spring.element
    (Algebra(2, 0), (1/2 - w**2/2)*e2 + (w**2/2 + 1/2)*e12)
    >>> spring.factors, spring.coefficients
    ([(w**2 + x**2, 1)], [cos(t*w), sin(t*w)/w])
    >>> spring.matrix[0, 1], spring.conditions
    (sin(t*w)/w, [Ne(w, 0)])
    """

    __module__ = "cliffsym"

    def __init__(
        self,
        subject: Subject | MatrixInput | MultivectorInput,
        function: sympy.Lambda | ScalarFunction,
        digits: int | None = None,
    ) -> None:
        self._subject = subject if isinstance(subject, MatrixInput | MultivectorInput) else as_input(subject)
        self._function = function if isinstance(function, ScalarFunction) else function_from(function(X))
        self._digits = digits or float_digits([*self._subject.values.values(), self._function.given])

    def __reduce__(self) -> tuple[Any, ...]:
        given = self._subject.like(self._subject.values)
        return Derivation, (given, sympy.Lambda(X, self._function.value), self._digits)

    @property
    def algebra(self) -> Algebra:
        """The algebra of the multivector, or the smallest one whose matrices hold A."""
        return self._subject.algebra

    @cached_property
    def element(self) -> Multivector:
        """phi(A), the multivector that has the matrix A; or the multivector itself."""
        return self._subject.element()

    @cached_property
    def structure(self) -> list[str]:
        """A sentence for each structure that shortened the work, such as commuting parts.

        >>> from cliffsym import explain
        >>> explain([["a", 0], [0, "b"]]).structure
        ['The matrix falls into independent blocks, and each is taken alone.']
        """
        return self._answer.structure()

    @cached_property
    def routes(self) -> list[str]:
        """A sentence for each way in which powers were taken to find the answer.

        >>> from cliffsym import explain
        >>> explain([[0, 1], ["-w**2", 0]]).routes
        ['The powers are taken with the product of the Clifford algebra.']
        """
        return self._answer.routes()

    @cached_property
    def factors(self) -> list[tuple[Expr, int]]:
        """The minimal polynomial's factors, with their powers."""
        return minimal_factors(self._subject.changed(exact).resolvent(), self._variable)

    @cached_property
    def minpoly(self) -> sympy.Poly:
        """The monic minimal polynomial: over C for a complex matrix."""
        return as_poly(sympy.Mul(*(factor**count for factor, count in self.factors)), self._variable)

    @cached_property
    def coefficients(self) -> list[Expr]:
        """The function modulo the minimal polynomial: the answer is the sum of coefficients[k] * A**k."""
        return self._coefficients(Form.GENERIC)

    @cached_property
    def matrix(self) -> Matrix | Multivector[Algebra]:
        """The answer; a multivector, if the input was one."""
        return self._in_form(Form.GENERIC)

    @cached_property
    def piecewise(self) -> Matrix | Multivector[Algebra]:
        """The answer with its special cases."""
        return self._in_form(Form.PIECEWISE)

    @cached_property
    def conditions(self) -> list[sympy.Ne]:
        """What the formula in `matrix` assumes, beyond the symbols' own assumptions.

        A long discriminant stays unexpanded until `doit`, `expand` or a substitution asks for it.
        """
        return as_inequalities(in_order([*self._answer.nonzero(), *open_poles([self._function.given])]))

    def at(self, values: Mapping[Any, Scalar]) -> Matrix | Multivector[Algebra]:
        """The exact answer at these values of any of the symbols, whether or not the conditions hold.

        It is `subs(values).matrix`, and has the parameters and errors of `subs`.

        Examples
        --------
        >>> from cliffsym import explain
        >>> explain([[0, 1], ["-w**2", 0]], "t").at({"w": 0}).tolist()
        [[1, t], [0, 1]]
        """
        return self.subs(values).matrix

    def subs(self, values: Mapping[Any, Scalar]) -> Derivation:
        """The derivation made anew at these values.

        Parameters
        ----------
        values : mapping
            From symbols, or their names, to numbers or expressions.

        Returns
        -------
        Derivation

        Raises
        ------
        InputError
            If a name is not that of a parameter.
        UndefinedError
            If the input is not defined at these values.

        Examples
        --------
        >>> from cliffsym import explain
        >>> explain([[0, 1], ["-w**2", 0]], "t").subs({"w": 0}).factors
        [(x, 2)]
        """
        given = read_values(values, [*self._subject.expressions, self._function.given])
        digits = max(filter(None, [self._digits, float_digits(given.values())]), default=None)

        def change(value: Expr) -> Expr:
            result = substituted(exact(value), given)
            if result.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
                raise UndefinedError(f"{value} is not defined at these values; choose others")
            return result

        return Derivation(self._subject.changed(change), self._function.changed(change), digits)

    def verify(self, answer: Subject | None = None) -> bool | None:
        """Whether E(0) = I and E' = A E hold exactly for `matrix`, or for another `answer`.

        For decimal input it checks the exact answer behind the decimals.

        Parameters
        ----------
        answer : matrix or Multivector, optional
            A claimed exponential, from any source.

        Returns
        -------
        bool or None
            True by a proof, False by a point at which the equations fail, and None if neither is found.

        Raises
        ------
        InputError
            If the derivation is of another function than the exponential.

        Examples
        --------
        >>> from cliffsym import explain
        >>> shear = explain([[0, 1], [0, 0]], "t")
        >>> shear.verify(), shear.verify([[1, 0], [0, 1]])
        (True, False)
        """
        if not isinstance(self._function, Exponential):
            raise InputError(
                f"verify checks the exponential, not {self._function}; check its own identity instead"
            )
        return self._verdict(self._function, answer)

    def _verdict(self, function: Exponential, answer: Subject | None) -> bool | None:
        subject, time = self._subject.changed(exact), exact(function.time)
        claimed = self.matrix if answer is None else answer
        if self._digits and claimed == self._subject.like(self._answer.values(Form.GENERIC)):
            return Derivation(subject, Exponential(time)).verify()
        values = subject.values_of(claimed)
        if values is None:
            return False
        if time.is_Symbol and not any(value.has(time) for value in subject.expressions):
            return solves_initial_value_problem(values, subject.times, subject.identity, time)
        free = sympy.Dummy("t", real=True)
        general = Derivation(subject, Exponential(free))
        return general.verify() and are_equal(values, subject.values_of(general.at({free: time})) or {})

    def _report(self) -> Report:
        """The steps, for printing and for `format_answer`."""
        return steps_of(self)

    def __repr__(self) -> str:
        return as_text(self._report())

    def _latex(self, printer: Any) -> str:
        return as_latex_math(self._report())

    def _repr_latex_(self) -> str:
        return f"$${as_latex_math(self._report())}$$"

    def _in_form(self, form: Form) -> Any:
        return self._subject.like(self._answer.values(form))

    def _coefficients(self, form: Form) -> list[Expr]:
        values = self._remainder.values(form)
        return [values.get(power, S.Zero) for power in range(self.minpoly.degree())]

    @cached_property
    def _remainder(self) -> Remainder:
        return Remainder(self._function.changed(exact), remainder_resolvent(self.minpoly), self._digits)

    @cached_property
    def _answer(self) -> Answer:
        return self._subject.answer(self._function, self._digits)

    @cached_property
    def _names(self) -> set[str]:
        """Those of the parameters, and of a multivector's generators."""
        names = names_used([*self._subject.expressions, self._function.given])
        return names | {*self.algebra.names} if isinstance(self._subject, MultivectorInput) else names

    @cached_property
    def _variable(self) -> sympy.Symbol:
        return sympy.Symbol(Names(self._names).claim("x", "s", "lambda", "x0"))
