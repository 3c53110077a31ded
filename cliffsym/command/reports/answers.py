"""What each command computes from its inputs."""

from collections.abc import Callable
from typing import Any

import sympy

from cliffsym.algebras import isomorphism
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.qubits.register import Qubits
from cliffsym.answers.answer import Form
from cliffsym.command.reports import long_run, systems
from cliffsym.command.reports.assumptions import nonzero_denominators
from cliffsym.command.request import Request
from cliffsym.errors import InputError
from cliffsym.explanation.derivation import Derivation, explain
from cliffsym.explanation.steps import function_label, powers_of, steps_of
from cliffsym.formulas.conditions import as_inequalities
from cliffsym.functions.adjoint import Adjoint
from cliffsym.functions.jordan import jordan_form
from cliffsym.functions.matrix_functions import minpoly, powm
from cliffsym.writing.report import Item, Report


def _exp(request: Request) -> Report:
    inputs = request.inputs
    time = sympy.S.One if inputs.time is None else inputs.time
    if "adjoint" in inputs.beside:
        return _adjoint(request, *map(inputs.at_values, (inputs.subject, inputs.beside["adjoint"], time)))
    return _function(explain(inputs.subject, time), request)


def _adjoint(request: Request, A: Any, Y: Any, time: sympy.Expr) -> Report:
    request.announce("finding the commutators")
    adjoint = Adjoint(A, Y, time)
    answer = request.rounded(adjoint.in_form(request.form))
    is_generic = request.form is Form.GENERIC
    conditions = as_inequalities(adjoint.nonzero()) if is_generic else nonzero_denominators(request.given)
    letter, moved = (
        sympy.Symbol(name.name, commutative=False) for name in (_letter(request), request.name("Y"))
    )
    forth, back = (sympy.exp(sign * time * letter, evaluate=False) for sign in (1, -1))
    return Report([Item(sympy.Mul(forth, moved, back, evaluate=False), answer)], conditions, time)


def _log(request: Request) -> Report:
    return _function(explain(request.inputs.subject, function=sympy.log), request)


def _sqrt(request: Request) -> Report:
    return _function(explain(request.inputs.subject, function=sympy.sqrt), request)


def _power(request: Request) -> Report:
    inputs, exponent = request.inputs, request.inputs.beside["exponent"]
    if request.options.explain or request.options.powers or not inputs.at_values(exponent).is_Integer:
        return _function(explain(inputs.subject, function=lambda x: x**exponent), request)
    return _whole_power(request, inputs.at_values(exponent))


def _whole_power(request: Request, exponent: sympy.Integer = sympy.S.NegativeOne) -> Report:
    request.announce("multiplying")
    subject = request.inputs.at_values(request.inputs.subject)
    answer = request.rounded(
        subject**exponent if isinstance(subject, Multivector) else powm(subject, exponent)
    )
    label = sympy.Pow(sympy.Symbol(_letter(request).name, commutative=False), exponent, evaluate=False)
    return Report([Item(label, answer)], nonzero_denominators([*request.given, answer]))


def _function(derivation: Derivation, request: Request) -> Report:
    inputs, form = request.inputs, request.form
    derivation = derivation.subs(inputs.values) if inputs.values else derivation
    request.announce("finding the special cases" if form is Form.PIECEWISE else "finding the closed form")
    if request.options.powers:
        return powers_of(derivation, form)
    answer = derivation._in_form(form)
    request.announce("finding the conditions")
    conditions = derivation.conditions if form is Form.GENERIC else nonzero_denominators(request.given)
    if request.options.explain:
        request.announce("retracing the derivation")
        items = steps_of(derivation, form).items
    else:
        items = [Item(function_label(derivation, _letter(request)), answer)]
    return Report(items, conditions, inputs.at_values(inputs.time))


def _minpoly(request: Request) -> Report:
    request.announce("finding the minimal polynomial")
    x, subject = request.name("x"), request.inputs.at_values(request.inputs.subject)
    if not isinstance(subject, Multivector):
        answer = minpoly(subject, x, real=request.options.real_form)
    elif request.options.real_form:
        raise InputError("--real-form is for a complex matrix; leave it out for a multivector")
    else:
        answer = subject.minpoly(x)
    is_generic = any(scalar.free_symbols for scalar in request.given) and answer.degree() > 1
    return Report(
        [Item(sympy.Function(request.name("m").name)(x), request.rounded(answer))],
        nonzero_denominators([answer]),
        proviso="no special values lower the degree" if is_generic else "",
    )


def _jordan(request: Request) -> Report:
    request.announce("finding the Jordan chains")
    pair = jordan_form(request.inputs.at_values(request.inputs.subject), real=request.options.real_form)
    P, J = map(request.rounded, pair)
    return Report(
        [Item(sympy.Symbol("P"), P), Item(sympy.Symbol("J"), J)],
        nonzero_denominators([P, J]),
        proviso="the matrix P is invertible" if P.free_symbols else "",
        is_mapping=True,
    )


def _phi(request: Request) -> Report:
    request.announce("finding the multivector")
    inputs = request.inputs
    first, second, algebra = map(
        inputs.at_values, (inputs.subject, inputs.beside.get("second"), inputs.algebra)
    )
    if second is not None and (
        algebra is None or isinstance(algebra, Qubits) or not algebra.spinors.semisimple
    ):
        raise InputError("only a semisimple algebra, such as --algebra 0,3, takes two matrices; give one")
    element: Multivector[Any]
    if isinstance(algebra, Qubits):
        element = algebra.from_matrix(first)
    else:
        element = isomorphism.phi(first if second is None else (first, second), algebra)
    label = sympy.Function("phi")(*map(request.name, "A" if second is None else "AB"))
    item = Item(label, request.rounded(element), _in_algebra(element))
    return Report([item], nonzero_denominators([element]))


def _gamma(request: Request) -> Report:
    request.announce("finding the matrix")
    element = request.inputs.at_values(request.inputs.subject)
    image = (
        element.algebra.matrix(element) if isinstance(element.algebra, Qubits) else isomorphism.gamma(element)
    )
    images = {"gamma_1": image[0], "gamma_2": image[1]} if isinstance(image, tuple) else {"gamma": image}
    items = [
        Item(
            sympy.Function(name)(_letter(request)) if request.is_for_people else sympy.Symbol(name),
            request.rounded(matrix),
            _in_algebra(element) * (place == 0),
        )
        for place, (name, matrix) in enumerate(images.items())
    ]
    return Report(items, nonzero_denominators(images.values()), is_mapping=len(items) > 1)


def _in_algebra(element: Multivector[Any]) -> str:
    """A caption is not escaped, so it leaves out a metric, which may hold the user's names."""
    algebra = element.algebra
    has_signature = algebra._counts() and not isinstance(algebra, Qubits)
    return f"In the algebra {algebra} = {algebra.classification}," if has_signature else ""


def _letter(request: Request) -> sympy.Symbol:
    return request.name("p" if isinstance(request.inputs.subject, Multivector) else "A")


ANSWERS: dict[str, Callable[[Request], Report]] = {
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "power": _power,
    "inverse": _whole_power,
    "minpoly": _minpoly,
    "jordan": _jordan,
    "ode": systems.ode,
    "recurrence": systems.recurrence,
    "steady": long_run.steady,
    "stability": long_run.stability,
    "covariance": long_run.covariance,
    "discretize": systems.discretize,
    "phi": _phi,
    "gamma": _gamma,
}
