"""What `steady`, `stability` and `covariance` compute."""

from typing import Any

import sympy

from cliffsym.command.reports.assumptions import nonzero_denominators
from cliffsym.command.reports.systems import noise_matrix
from cliffsym.command.request import Request
from cliffsym.errors import UndecidedError
from cliffsym.functions.long_run import steady_state
from cliffsym.functions.stability import settling_conditions, stability_conditions
from cliffsym.matrix_types.entries import read_column
from cliffsym.systems.covariance import stationary_covariance
from cliffsym.writing.report import Item, Report


def steady(request: Request) -> Report:
    inputs, options = request.inputs, request.options
    matrix, start = map(inputs.at_values, (inputs.subject, inputs.beside.get("x0")))
    request.announce("finding the limit")
    limit = steady_state(matrix, discrete=options.discrete, piecewise=options.piecewise)
    caption = f"The limit of {'the powers of A' if options.discrete else 'exp(A*t)'} is"
    if start is not None:
        limit, caption = limit * read_column(start, limit.rows, "x0").matrix(), "The state tends to"
    item = Item(request.name("P" if start is None else "x"), request.rounded(limit), caption)
    return _where_settled(item, matrix, request, settling_conditions)


def covariance(request: Request) -> Report:
    inputs = request.inputs
    matrix, noise = map(inputs.at_values, (inputs.subject, inputs.beside["noise"]))
    request.announce("finding the covariance")
    answer = stationary_covariance(matrix, noise_matrix(noise, matrix), discrete=request.options.discrete)
    item = Item(request.name("P"), request.rounded(answer), "The stationary covariance is")
    return _where_settled(item, matrix, request, stability_conditions)


def stability(request: Request) -> Report:
    """A program gets 1 where every mode decays, and else 0."""
    request.announce("finding the conditions")
    matrix = request.inputs.at_values(request.inputs.subject)
    relations = stability_conditions(matrix, discrete=request.options.discrete)
    if not request.is_for_people:
        return Report([Item(None, sympy.Piecewise((1, sympy.And(*relations)), (0, True)))])
    if not relations:
        return Report([Item(caption="Every mode decays.")])
    if relations == [sympy.false]:
        return Report(
            [Item(caption="Some mode does not decay" + ", at any values" * bool(matrix.free_symbols) + ".")]
        )
    return Report([Item(caption="Every mode decays just where"), *(Item(None, r) for r in relations)])


def _where_settled(item: Item, matrix: Any, request: Request, conditions_of: Any) -> Report:
    request.announce("finding the conditions")
    divisors = nonzero_denominators([item.value])
    try:
        relations = conditions_of(matrix, discrete=request.options.discrete)
    except UndecidedError:
        return Report([item], divisors, proviso="the modes decay")
    # A strict inequality already keeps its side from 0.
    stated = {
        sign * (relation.lhs - relation.rhs) for relation in relations if relation.args for sign in (1, -1)
    }
    return Report([item], [*relations, *(divisor for divisor in divisors if divisor.lhs not in stated)])
