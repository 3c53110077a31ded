"""The reports of a derivation: all of its steps, or only the answer as a polynomial in the input."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.algebras.multivector import Multivector
from cliffsym.answers.answer import Form
from cliffsym.caching import cached_property
from cliffsym.explanation.inputs import MatrixInput
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.conditions import as_inequalities
from cliffsym.formulas.decimals import in_decimals
from cliffsym.formulas.eigenspaces import Eigenspaces, eigenspaces
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.reduction.polynomials import as_poly, remainder_resolvent, rounded_polynomial
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation, Phrase
from cliffsym.writing.report import Factored, Item, Report

# Past this size a matrix with structure is shown by its parts, since its whole polynomial may fill pages.
_LARGEST_REDUCED_WHOLE = 4
_MOST_EQUATIONS = 6


def function_label(derivation: Any, argument: Expr) -> Expr:
    function = derivation._function
    if isinstance(function, Exponential):
        return sympy.exp(function.time * argument, evaluate=False)
    return function.value.xreplace({X: argument})


def steps_of(derivation: Any, form: Form = Form.GENERIC, taken: Iterable[str] = ()) -> Report:
    """The steps that lead to the derivation's answer in this form. They use no name in `taken`."""
    # The special cases of the coefficients would only repeat those of the answer.
    steps = _Steps(derivation, Form.GENERIC if form is Form.PIECEWISE else form, taken)
    answer = derivation.matrix if form is Form.GENERIC else derivation._in_form(form)
    stated = derivation.conditions if form is Form.GENERIC else []
    is_element = isinstance(answer, Multivector)
    size = 2 ** ((len(derivation.algebra.metric) + 1) // 2) if is_element else answer.rows
    sentences = dict.fromkeys([*derivation.structure, *derivation.routes])
    items = [*steps.element(), *([Item(caption=" ".join(sentences))] if sentences else [])]
    if derivation.structure and size > _LARGEST_REDUCED_WHOLE:
        caption = "Put together, the parts give"
    else:
        items += [*steps.minimal_polynomial(), *steps.interpolation(), *steps.further_conditions(stated)]
        caption = "With these coefficients, the polynomial is"
    items.append(Item(steps.label, answer, caption))
    return Report(items, stated, steps.time)


def powers_of(derivation: Any, form: Form = Form.GENERIC) -> Report:
    """The answer as a_0*I + a_1*A + ..., below its coefficients."""
    steps = _Steps(derivation, form)
    items = [*steps.coefficients(), Item(steps.label, steps.polynomial(), "With these coefficients,")]
    return Report(items, steps.conditions() if form is Form.GENERIC else [], steps.time)


def needed(conditions: Sequence[sympy.Basic]) -> list[Item]:
    """A line for the conditions of a step, which the final answer may do without."""
    words = "These need " + ", ".join(["{}"] * len(conditions)) + "."
    return [Item(value=Phrase(words, *conditions))] if conditions else []


class _Steps:
    """Each method gives the lines of one step."""

    def __init__(self, derivation: Any, form: Form, taken: Iterable[str] = ()) -> None:
        self._derivation, self._form, self._function = derivation, form, derivation._function
        self._subject = derivation._subject
        self._is_matrix = isinstance(self._subject, MatrixInput)
        self._names = Names([*taken, *derivation._names])
        self._x = sympy.Symbol(self._names.claim(derivation._variable.name, "s", "z"))
        self._letter = sympy.Symbol(self._names.claim(*("AMB" if self._is_matrix else "puv")))
        self.label = function_label(derivation, self._letter)
        self.time = self._function.time if isinstance(self._function, Exponential) else None

    def element(self) -> list[Item]:
        algebra, element = self._derivation.algebra, self._derivation.element
        if not self._is_matrix:
            # A caption is not escaped, so it leaves out a metric or names, which are the user's.
            caption = f"In the algebra {algebra}, the element is" if algebra._counts() else "The element is"
            return [Item(self._letter, element, caption)]
        caption = f"In the algebra {algebra} = {algebra.classification}, the matrix is the element"
        items = [Item(sympy.Function(self._names.claim("phi", "Phi"))(self._letter), element, caption)]
        if self._subject.is_complex:
            caption = (
                "The imaginary unit is the algebra's pseudoscalar, up to its sign: that squares to -1 "
                "and commutes with every element."
            )
            items.append(Item(sympy.I, self._subject.imaginary_unit(), caption))
        return items

    def minimal_polynomial(self) -> list[Item]:
        derivation, x = self._derivation, self._x
        factors = [
            (self._rounded(as_poly(f.xreplace({derivation._variable: x}), x)), power)
            for f, power in derivation.factors
        ]
        caption = "Its minimal polynomial, the one of least degree that vanishes at it, is"
        items = [Item(sympy.Function(self._names.claim("m", "mu"))(x), Factored(factors), caption)]
        if self._is_matrix and self._subject.is_complex:
            real = self._subject.real_minimal_polynomial(x)
            if real.degree() == derivation.minpoly.degree():
                return [*items, Item(caption="It is also the least one with real coefficients.")]
            caption = "With real coefficients alone, as in the real algebra, the least one is"
            items.append(
                Item(sympy.Function(self._names.claim("m_R", "mu_R"))(x), self._rounded(real), caption)
            )
        return items

    def interpolation(self) -> list[Item]:
        """Hermite's conditions: the polynomial and the function agree at the roots, to each root's order."""
        kind = "exponential" if self.time is not None else "function"
        degree = self._derivation.minpoly.degree()
        ansatz = f"So the {kind} is a polynomial of a degree below {degree}:"
        caption = f"The polynomial must equal the {kind} at each eigenvalue"
        if any(power > 1 for _, power in self._derivation.factors):
            caption += ". At one that is a k-fold root, so must their first k - 1 derivatives"
        if degree > _MOST_EQUATIONS:
            solution = self.coefficients(caption + ". That gives")
            return [Item(self.label, self.polynomial(), ansatz), *solution]
        values, equations = [], []
        for eigenvalue, count in self._eigenvalues():
            name = Abbreviation(self._names.numbered("lambda_"))
            values.append(Item(name, eigenvalue))
            equations += [self._equation(name, order) for order in range(count)]
        return [
            *_under("The eigenvalues are the roots of the minimal polynomial:", values),
            Item(self.label, self.polynomial(values), ansatz),
            *_under(caption + ":", equations),
            *self.coefficients("The solution of these equations is"),
        ]

    def polynomial(self, beside: Sequence[Item] = ()) -> Expr:
        """The identity is Id, as in the paper, where I has another meaning in the lines `beside`."""
        A = sympy.Symbol(self._letter.name, commutative=False)
        shown = [*self._subject.expressions, self.label, *self._weights, *Report(beside).scalars]
        has_i = "I" in self._names or any(value.has(sympy.I) for value in shown)
        one = sympy.Symbol("Id" if has_i else "I", commutative=False) if self._is_matrix else S.One
        return LinearCombination.of((a, A**k if k else one) for k, a in enumerate(self._unknowns))

    def coefficients(self, caption: str = "") -> list[Item]:
        pairs = zip(self._unknowns, self._weights, strict=True)
        return _under(caption, [Item(name, weight) for name, weight in pairs])

    def conditions(self) -> list[sympy.Ne]:
        return as_inequalities(self._derivation._remainder.nonzero())

    def further_conditions(self, stated: list[sympy.Ne]) -> list[Item]:
        """The answer may do without gaps that the coefficients divide by."""
        if self._form is Form.UNIFORM:
            return []
        return needed([condition for condition in self.conditions() if condition not in stated])

    @cached_property
    def _weights(self) -> list[Expr]:
        return self._derivation._coefficients(self._form)

    @cached_property
    def _unknowns(self) -> list[Expr]:
        count = range(self._derivation.minpoly.degree())
        letter = self._names.letters("abcuw")[0]
        return [Abbreviation(self._names.claim(f"{letter}_{power}")) for power in count]

    def _eigenvalues(self) -> list[tuple[Expr, int]]:
        """Each with its multiplicity as a root."""
        spaces = eigenspaces(remainder_resolvent(self._derivation.minpoly))
        radicands = {power.base for weight in self._weights for power in weight.atoms(sympy.Pow)}
        found = [(value, space.longest_block) for space in spaces for value in _roots(space, radicands)]
        digits = self._derivation._digits
        return [(in_decimals({0: value}, digits)[0], n) for value, n in found] if digits else found

    def _equation(self, eigenvalue: Expr, order: int) -> Item:
        last = Abbreviation(eigenvalue.name, commutative=False)
        terms = enumerate(self._unknowns[order:], order)
        left = LinearCombination.of((math.perm(k, order) * a, last ** (k - order)) for k, a in terms)
        right = self._function.value.diff(X, order).xreplace({X: eigenvalue})
        return Item(left, right)

    def _rounded(self, polynomial: sympy.Poly) -> sympy.Poly:
        return rounded_polynomial(polynomial, self._derivation._digits)


def _roots(space: Eigenspaces, radicands: set[Expr]) -> list[Expr]:
    """A pair is written with I*sqrt(-d) for sqrt(d) if the solution is, so that both get one name."""
    if len(space.roots) != 2:
        return [space.eigenvalue(root) for root in space.roots]
    mean, radius, is_circular = space.mean_and_radius
    factors = (
        sympy.I * (-f.base) ** f.exp if f.is_Pow and abs(f.exp) == S.Half and -f.base in radicands else f
        for f in sympy.Mul.make_args(radius)
    )
    radius = sympy.Mul(*factors, sympy.I if is_circular else S.One)
    return [space.eigenvalue(mean) + sign * space.eigenvalue(radius) for sign in (1, -1)]


def _under(caption: str, items: Sequence[Item]) -> list[Item]:
    return [items[0]._replace(caption=caption), *items[1:]]
