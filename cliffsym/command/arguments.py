"""The command's arguments and its help."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from cliffsym import __version__
from cliffsym.command import option_values as values
from cliffsym.command.catalogue import COMMANDS, FIRST_EXAMPLES
from cliffsym.errors import InputError
from cliffsym.writing.format_names import FORMATS

_FUNCTIONS = ("exp", "log", "sqrt", "power")
OF_MULTIVECTORS = (*_FUNCTIONS, "inverse", "minpoly", "gamma")
_EXPONENTIALS = ("exp", "ode", "discretize")
WITH_UNIFORM_FORM = (*_FUNCTIONS, "ode", "discretize", "recurrence")
SYSTEMS = ("ode", "recurrence")
CODE_FORMATS = ("python", "c")
_MATRIX = "the matrix in brackets or LaTeX, a file, or - for standard input"
_LONG_RUN = ("steady", "stability", "covariance")
_FORMS = ("piecewise", "uniform", "modes", "powers", "explain")
_ABSENT = (*_FORMS, "matrix", "time", "plot", "range", "name", "arguments", "adjoint", "period", "forcing")
_ABSENT_ALGEBRA = ("algebra", "metric", "generators", "qubits")
# Options that exclude each other, and why.
_CLASHES = {
    ("piecewise", "uniform"): "--uniform has no cases",
    ("modes", "piecewise"): "modes are those of the generic formula",
    ("modes", "uniform"): "modes are those of the generic formula",
    ("modes", "powers"): "these are two ways to write the answer",
    ("modes", "explain"): "the derivation ends in the plain formula",
    ("powers", "explain"): "the derivation holds the powers",
    ("adjoint", "explain"): "the adjoint has no derivation",
    ("adjoint", "powers"): "the adjoint is no sum of powers",
    ("period", "x0"): "the periodic state has its own start",
    ("period", "explain"): "the periodic state has no derivation",
    ("qubits", "generators"): "qubits are named X0, Y0, Z0 and so on",
}
_MATRIX_TEXT = re.compile(r"\s*[\[{][^=]*")
# argparse would take -1/2 or -t for an option. A space in front makes it a value.
_NEGATIVE_VALUE = re.compile(r"-(?!-|[ho]$).+", re.DOTALL)


class UsageError(InputError):
    """The arguments don't make a command."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Every command gets every option as an attribute, whether or not it takes it."""
    parser = _Parser(
        prog="cliffsym",
        description="Exact closed forms of exp(A*t) and other functions of a matrix or a multivector.",
        epilog=_examples(FIRST_EXAMPLES) + "\n\n'cliffsym COMMAND --help' lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"cliffsym {__version__}")
    parser.set_defaults(**dict.fromkeys([*_ABSENT, *_ABSENT_ALGEBRA]))
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True, title="commands")
    for name, (summary, _, examples) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"Compute {summary}.", epilog=_examples(examples)
        )
        _add_arguments(command, name)
    options, unknown = parser.parse_known_args([" " * bool(_NEGATIVE_VALUE.match(a)) + a for a in argv])
    command = commands.choices[options.command]
    if unknown:
        advice = (
            ""
            if unknown[0].strip().startswith("-")
            else " (put a matrix in quotes, and commas between names)"
        )
        command.error(f"unexpected {' '.join(map(str.strip, unknown))[:60]!r}{advice}")
    _check_together(command, options)
    return options


def _examples(lines: list[str]) -> str:
    return "examples:\n" + "\n".join(f"  cliffsym {line}" for line in lines)


def _add_arguments(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    if name == "algebra":
        add("p", metavar="P", type=values.count, help="how many generators square to 1")
        add("q", metavar="Q", type=values.count, help="how many generators square to -1")
        _add_output(command, name)
        return
    _add_own(add, name)
    for flag, commands, meaning in [
        ("--discrete", _LONG_RUN, "the system is x(k + 1) = A*x(k), not x' = A*x"),
        ("--piecewise", (*WITH_UNIFORM_FORM, "steady"), "add the cases that the conditions leave out"),
        ("--uniform", WITH_UNIFORM_FORM, "the form that holds at all values; the default for code"),
        ("--modes", _EXPONENTIALS, "write it as A*exp(-alpha*t) + ..., with named rates and amplitudes"),
        ("--powers", _FUNCTIONS, "write it as a_0*I + a_1*A + ..."),
        ("--explain", (*_FUNCTIONS, "ode"), "show the derivation"),
    ]:
        if name in commands:
            add(flag, action="store_true", help=meaning)
    if name in (*OF_MULTIVECTORS, "phi"):
        _add_algebra(command)
    _add_names(command)
    _add_reading(command)
    _add_output(command, name)


def _add_own(add: Callable[..., Any], name: str) -> None:
    if name == "gamma":
        shown, meaning = "ELEMENT", 'a multivector such as "1 + a*e12", a file, or - for standard input'
    elif name in SYSTEMS:
        shown, meaning = "SYSTEM", f"equations and conditions, separated by semicolons; with --x0, {_MATRIX}"
    else:
        shown, meaning = (
            "MATRIX",
            _MATRIX + "; with --algebra, --metric or --qubits, a multivector" * (name in OF_MULTIVECTORS),
        )
    add("matrix", metavar=shown, type=values.source, nargs=None if name == "power" else "?", help=meaning)
    if name == "power":
        add("exponent", metavar="EXPONENT", help="a number, a name or a formula")
    if name == "phi":
        add("second", metavar="SECOND", type=values.path, nargs="?", help="for a semisimple algebra's pair")
    if name == "exp":
        add("--time", metavar="T", help="a name, a number or a formula (default: 1, or t with --plot)")
        add("--adjoint", metavar="Y", type=values.path, help="give exp(A*t)*Y*exp(-A*t); Y is of A's kind")
    if name == "ode":
        add("--time", metavar="T", help="the name of the time (default: as in the derivatives, or t)")
        add("--period", metavar="T", help="give the state that repeats, for forcing given on one period")
    if name == "recurrence":
        add("--index", metavar="K", dest="time", help="the name of the step (default: as in the text, or k)")
    if name == "steady":
        add("--x0", metavar="COLUMN", type=values.path, help="give the limit of the state from this start")
    if name in SYSTEMS:
        add("--x0", metavar="COLUMN", type=values.path, help="for a matrix: x at 0, as text or a file")
        add("--forcing", metavar="COLUMN", type=values.path, help="for a matrix: the forcing, likewise")
    if name == "discretize":
        add("--input", metavar="B", type=values.path, help="the input matrix, as text or a file; gives Bd")
        add("--step", metavar="T", dest="time", default="dt", help="a name, number or formula (default: dt)")
        add("--noise", metavar="Q", type=values.path, help="the noise's intensity, or its diagonal; gives Qd")
    if name == "covariance":
        add("--noise", metavar="Q", type=values.path, required=True, help="its intensity, or the diagonal")
    if name in ("minpoly", "jordan"):
        meaning = "real coefficients" if name == "minpoly" else "real 2 x 2 blocks for complex eigenvalues"
        add("--real-form", action="store_true", help=f"give {meaning}")


def _add_algebra(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("the algebra")
    add = group.add_mutually_exclusive_group().add_argument
    add("--algebra", metavar="P,Q[,R]", type=values.signature, help="how many generators square to 1, -1, 0")
    add("--metric", metavar="MATRIX", type=values.path, help="the bilinear form, or the generators' squares")
    add("--qubits", metavar="N", type=values.count, help="Pauli strings on so many qubits, as in J*X0*X1")
    group.add_argument("--generators", metavar="NAMES", help="their names, with commas (default: e1,e2,...)")


def _add_names(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("names (each option may be repeated, or list several with commas)")
    for flag, metavar, meaning in [
        ("--real", "NAME", "a real parameter"),
        ("--positive", "NAME", "a positive parameter"),
        (
            "--parameter",
            "NAME",
            "one parameter, though it looks like a constant (e, i, pi) or a product (kx)",
        ),
        ("--at", "NAME=VALUE", "compute anew at this value"),
    ]:
        add.add_argument(flag, metavar=metavar, action="append", default=[], help=meaning)


def _add_reading(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading").add_argument
    add("--quaternion", action="store_true", help="i, j and k are the quaternion units")
    add("--delimiter", metavar="MARK", help="between entries: , ; : | tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--labels", choices=("none", "rows", "columns", "both"), help="which labels a table has")
    add("--rates", choices=("rows", "columns"), help="fill a diagonal of dashes, so that these sum to 0")
    add("--encoding", metavar="NAME", help="a file's code page, such as cp1252")


def _add_output(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument_group("output").add_argument
    add(
        "--format",
        choices=FORMATS[:2] if name == "algebra" else FORMATS,
        default="text",
        help="default: text",
    )
    if name != "algebra":
        add("--digits", metavar="N", type=values.digits, help="write numbers and roots as decimals")
        add("--name", type=values.path, help="the name of the function in python and c")
        add(
            "--arguments",
            metavar="NAMES",
            type=values.names,
            help="its arguments in order, with commas (default: the time, then by name with capitals first)",
        )
    add("-o", "--output", metavar="FILE", type=values.path, help="write here, not to standard output")
    if name in ("exp", "ode"):
        add(
            "--plot",
            metavar="FILE",
            type=values.picture,
            help="also draw against time, as .png, .pdf or .svg",
        )
        add(
            "--range",
            metavar=("START", "STOP"),
            type=values.finite,
            nargs=2,
            help="the plot's times (default: 0 to 10, or past the last switch)",
        )
    add("--timeout", metavar="SECONDS", type=values.seconds, help="give up after this long")


def _check_together(command: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    if options.command != "algebra" and options.matrix is None:
        if sys.stdin is None or sys.stdin.isatty():
            example = COMMANDS[options.command].examples[0]
            command.error(f"the input is missing: give it as in {example}, as a file, or as - to type it")
        options.matrix = "-"
    for (first, second), reason in _CLASHES.items():
        if getattr(options, first, None) and getattr(options, second, None):
            command.error(f"{reason}: leave out --{first} or --{second}")
    if options.command in SYSTEMS and options.x0 is None:
        is_matrix = _MATRIX_TEXT.fullmatch(options.matrix)
        if options.period is None and (options.forcing or is_matrix):
            command.error(
                "a matrix and its --forcing need --x0; equations hold their own forcing and conditions"
            )
        if is_matrix and options.forcing is None:
            command.error("the periodic state of a matrix needs --forcing")
    if options.generators is not None and not (options.algebra or options.metric):
        command.error("--generators names those of an algebra: add --algebra or --metric")
    if options.name and options.format not in CODE_FORMATS:
        command.error("--name names a generated function: add --format python or c")
    if options.arguments is not None and options.format not in CODE_FORMATS:
        command.error("--arguments orders those of a generated function: add --format python or c")
    for flag in ("explain", "modes", "powers"):
        if getattr(options, flag) and options.format not in ("text", "latex"):
            command.error(f"--{flag} has no form in {options.format}: use --format text or latex")
    if options.range and not options.plot:
        command.error("--range sets the times of a plot: add --plot FILE")
    if options.range and options.range[0] >= options.range[1]:
        command.error("--range needs START before STOP")
    if options.plot and options.output and os.path.realpath(options.plot) == os.path.realpath(options.output):
        command.error("--plot and --output name the same file: give two")
