"""Draws the entries of an answer against time."""

import importlib.util
import io
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.algebras.multivector import Multivector
from cliffsym.command.inputs import Inputs
from cliffsym.command.sampling import resolved
from cliffsym.errors import CliffsymError, InputError
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reading.equations.reader import Equations
from cliffsym.writing.code.numpy_code import as_function
from cliffsym.writing.identifiers import functions_in, parameters_in
from cliffsym.writing.report import Item, Report, distinct_parts, scalars_of

_DEFAULT_STOP = 10.0
_PAST_LAST_SWITCH = 1.5
_LEGEND_ROWS = 16
_MAX_LABELLED = 3 * _LEGEND_ROWS
_LINE_STYLES = ("-", "--", "-.", ":")


def check_plottable(inputs: Inputs) -> None:
    """Fail before the work, rather than after it."""
    if importlib.util.find_spec("matplotlib") is None:
        raise CliffsymError("--plot needs matplotlib; install it with: pip install matplotlib")
    time = inputs.at_values(inputs.time)
    if len(time.free_symbols) != 1:
        raise InputError(
            f"--plot needs a name for the time, not {time}; use --time t, and --range for its values"
        )
    (time,) = time.free_symbols
    scalars = [inputs.at_values(scalar) for scalar in inputs.scalars]
    if free := [str(symbol) for symbol in parameters_in(scalars) if symbol != time]:
        raise InputError(f"--plot needs a value for {', '.join(free)}; add, say, --at {free[0]}=1")
    unknowns = {u.func for u in inputs.subject.unknowns} if isinstance(inputs.subject, Equations) else set()
    if functions := [function for function in functions_in(scalars) if function not in unknowns]:
        raise InputError(f"--plot can't draw the unknown function {functions[0].__name__}; give its formula")


def picture(report: Report, path: str, span: Sequence[float] | None) -> bytes:
    """The plot of the report's items, in the format that the path's ending names."""
    import numpy
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    (time,) = report.time.free_symbols  # type: ignore[union-attr]
    entries = [entry for item in report.items for entry in _entries(item)]
    scalars = [scalar for _, scalar in entries]
    if constants := [str(symbol) for symbol in parameters_in(scalars) if symbol != time]:
        raise InputError(
            f"--plot needs a value for {', '.join(constants)}; give more conditions, as in x(0) = 1"
        )
    switches = _switches(scalars, time)
    start, stop = span or (0.0, max([_DEFAULT_STOP, *(_PAST_LAST_SWITCH * moment for moment in switches)]))
    with numpy.errstate(all="ignore"):
        times, values = resolved(_sampler(scalars, time), start, stop, switches)
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    curves = _curves(entries, values)
    for number, (name, curve) in enumerate(curves):
        axes.plot(times, curve, _LINE_STYLES[number // 10 % len(_LINE_STYLES)], label=name)
    axes.set_xlabel(str(time), parse_math=False)
    axes.set_title(", ".join(str(item.label) for item in report.items[:_LEGEND_ROWS]), parse_math=False)
    axes.set_xlim(times[0], times[-1])
    axes.grid(alpha=0.3)
    if 0 < len(curves) <= _MAX_LABELLED:
        legend = figure.legend(
            loc="outside right upper", ncols=-(-len(curves) // _LEGEND_ROWS), frameon=False
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    stream = io.BytesIO()
    # The renderer gives up on one path of very many strokes.
    with rc_context({"agg.path.chunksize": 20_000}):
        figure.savefig(stream, format=path.rpartition(".")[2].lower(), dpi=150)
    return stream.getvalue()


def _entries(item: Item) -> list[tuple[str, Expr]]:
    """Each scalar of the item, with its name in the legend."""
    value = item.value
    if isinstance(value, Multivector):
        return [(str(name), part) for name, part in value._named_terms().items()]
    if isinstance(value, sympy.MatrixBase | QuaternionMatrix):
        rows, columns = (range(1, size + 1) for size in value.shape)
        places = [f"[{i},{j}]" if value.cols > 1 else f"[{i}]" for i in rows for j in columns]
    else:
        places = [str(item.label)]
    if isinstance(value, QuaternionMatrix):
        places = [f"{place} {unit}" for place in places for unit in "1ijk"]
    return list(zip(places, scalars_of(value), strict=True))


def _switches(scalars: list[Expr], time: Any) -> list[float]:
    """The times at which a step in the formulas switches."""
    steps = [part.args[0] for part in distinct_parts(scalars) if isinstance(part, sympy.Heaviside)]
    moments = (-step.subs(time, 0) / step.diff(time) for step in steps if step.has(time))
    return sorted({float(moment) for moment in moments if moment.is_number and moment.is_real})


def _sampler(scalars: list[Expr], time: Any) -> Callable[[Any], Any]:
    """It gives a row for each time. The code holds none of the user's text: its one symbol is renamed."""
    t = sympy.Symbol("t", **time.assumptions0)
    function = as_function(sympy.ImmutableMatrix(scalars).xreplace({time: t}), t)

    def rows_at(times: Any) -> Any:
        try:
            return function(times).reshape(len(times), -1)
        except ImportError as error:
            raise CliffsymError(f"this plot needs {error.name}; install it with pip") from None

    return rows_at


def _curves(entries: list[tuple[str, Expr]], values: Any) -> list[tuple[str, Any]]:
    """Equal entries share one curve, and those that are always zero have none."""
    places = [place for place, _ in entries]
    columns: dict[Expr, list[int]] = {}
    for index, (_, scalar) in enumerate(entries):
        columns.setdefault(scalar, []).append(index)
    curves = []
    for indices in columns.values():
        name = ", ".join([places[index] for index in indices[:3]] + ["…"] * (len(indices) > 3))
        curve = values[:, indices[0]]
        is_complex = values.dtype.kind == "c"
        parts = [(f"Re {name}", curve.real), (f"Im {name}", curve.imag)] if is_complex else [(name, curve)]
        curves += [(text, part) for text, part in parts if abs(part).max() > 1e-12 * abs(curve).max()]
    return curves
