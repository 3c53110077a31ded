"""Reads the matrix, multivector or equations, and the other values that a command is given."""

import re
from argparse import Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.multivector import Multivector
from cliffsym.algebras.parsing import ambiguity, parse_multivector
from cliffsym.algebras.qubits.register import Qubits
from cliffsym.command.arguments import OF_MULTIVECTORS, SYSTEMS
from cliffsym.command.echo import equations_as_read, matrix_as_read
from cliffsym.command.inputs import Inputs, check_at
from cliffsym.command.sources import BESIDE, File
from cliffsym.errors import InputError
from cliffsym.matrix_types.quaternion_entries import UNITS
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reading.decoding import decode
from cliffsym.reading.equations.reader import Equations, looks_like_equations, read_equations
from cliffsym.reading.latex.matrices import is_latex
from cliffsym.reading.matrix_text import MatrixOptions, file_text, parse_with_notes
from cliffsym.reading.naming import Naming
from cliffsym.reading.splitting import split
from cliffsym.reading.stored.json_reader import is_stored_answer, parse_answer
from cliffsym.syntax.greek_pairs import paired_name
from cliffsym.syntax.parser import parse_expression

_MARK_OF_TEXT = re.compile(r"[\[{(<,;\n]")
_FILE_NAME = re.compile(r".*\.(csv|tsv|txt|json|tex|dat|ode|xlsx?|np[yz]|mat)(:\w+)?", re.IGNORECASE)
_LONE_E = re.compile(r"(?<![\w.])[eE]\b(?!\s*(?:\^|\*\*))")
_HINTS = {r"\be\d": "add --algebra for a multivector", r"\b[XYZ]\d": "add --qubits for Pauli strings"}


def read_inputs(options: Namespace, files: Mapping[str, File]) -> Inputs:
    reader = _Reader(options, files)
    algebra = reader.algebra()
    subject: Any
    if options.command in SYSTEMS and options.x0 is None and options.forcing is None:
        subject = reader.equations(options.matrix)
        time = subject.time
    else:
        if options.command in SYSTEMS:
            reader.name_variable()
        subject, algebra = _subject(reader, options, algebra)
    beside = {
        key: reader.further_matrix(place, source)
        for key, place in BESIDE.items()
        if (source := getattr(options, key, None)) is not None
    }
    if not isinstance(subject, Equations):
        flag = "--step" if options.command == "discretize" else "--time"
        time = reader.variable or reader.scalar(
            flag, "t" if (options.plot or options.modes) and options.time is None else options.time
        )
    if options.adjoint is not None:
        beside["adjoint"] = reader.like(subject, "--adjoint", options.adjoint)
    if options.period is not None:
        beside["period"] = reader.scalar("--period", options.period)
    if options.command == "power":
        beside["exponent"] = reader.scalar("the exponent", options.exponent)
    values = reader.values()
    reader.check_declared()
    if isinstance(subject, QuaternionMatrix) and (clash := sorted(UNITS.keys() & reader.symbols.keys())):
        raise InputError(f"{clash[0]} would be both a quaternion unit and a parameter; rename the parameter")
    inputs = Inputs(subject, time, beside, algebra, values, tuple(reader.remarks), tuple(reader.readings))
    for scalar in inputs.scalars if values else ():
        check_at(scalar, values)
    return inputs


def _subject(reader: "_Reader", options: Namespace, algebra: Algebra | None) -> tuple[Any, Algebra | None]:
    """The matrix or multivector, and the algebra."""
    text = reader.file_text(options.matrix)
    if (stored := _stored_multivector(text, options.command)) is not None:
        if algebra is not None:
            raise InputError(
                "a stored multivector has its own algebra; leave out --algebra, --metric and --qubits"
            )
        return reader.unified(stored), stored.algebra
    if algebra is not None and options.command != "phi":
        return reader.multivector(options.matrix if text is None else text, algebra), algebra
    if options.command == "gamma":
        raise InputError("a multivector needs its algebra; add, say, --algebra 3,0")
    if options.command in SYSTEMS and looks_like_equations(text or options.matrix):
        raise InputError("--x0 goes with a matrix; beside equations write the conditions, as in x(0) = 1")
    return reader.matrix(options.matrix, text, rates=options.rates), algebra


def _stored_multivector(text: str | None, command: str) -> Multivector[Algebra] | None:
    if text is None or command not in OF_MULTIVECTORS or not is_stored_answer(text):
        return None
    answer, _ = parse_answer(text)
    return answer if isinstance(answer, Multivector) else None


def _check_no_file_name(source: str) -> None:
    if _FILE_NAME.fullmatch(source) and "=" not in source:
        raise InputError(f"there is no file {source[:200]!r}; check the path")


class _Reader:
    """A name means the same symbol in every argument."""

    def __init__(self, options: Namespace, files: Mapping[str, File]) -> None:
        self.symbols: dict[str, Expr] = {}
        self.remarks: list[str] = []
        self.readings: list[str] = []
        # The time or the step of a system that is given by matrices.
        self.variable: sympy.Symbol | None = None
        self._options, self._files, self._quaternion = options, files, options.quaternion
        self._declared = options.real, options.positive, options.parameter
        self._naming = Naming(False, *self._declared)

    def file_text(self, source: str) -> str | None:
        """That of standard input or of a file; None if the argument is itself the text."""
        if source in self._files:
            return file_text(self._files[source].data, self._options.encoding, self._files[source].part)
        _check_no_file_name(source)
        return None

    def name_variable(self) -> None:
        options, is_step = self._options, self._options.command == "recurrence"
        forcing = self.file_text(options.forcing) or options.forcing if options.forcing else ""
        name = self._variable_name() or ("k" if is_step else "t")
        self.variable = self.unified(self._naming.variable(name, forcing, is_step))

    def _variable_name(self) -> str | None:
        flag = "--index" if self._options.command == "recurrence" else "--time"
        if self._options.time is None:
            return None
        if not (time := self._formula(flag, self._options.time)).is_Symbol:
            raise InputError(f"{flag} {time} is not a name; for the solution at one point use --at")
        return time.name

    def matrix(self, source: str, text: str | None, place: str = "the matrix", **overrides: Any) -> Any:
        given = self._options
        if text is None and not _MARK_OF_TEXT.search(source):
            hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, source))
            remedy = next(hints, "put a matrix in brackets")
            raise InputError(f"there is no file {source[:200]!r}; check the path, or {remedy}")
        table = given.delimiter, given.decimal, given.labels
        time = None if place == "--x0" else self.variable
        options = MatrixOptions(
            self._quaternion, *self._declared, *table, time=time, is_forcing=place == "--forcing"
        )
        matrix, notes = parse_with_notes(source if text is None else text, replace(options, **overrides))
        if notes:
            shown = "\n".join(map(str, matrix.tolist()))
            self.remarks.append(f"Note: {'; '.join(notes)}. So {place} is read as\n{shown}")
        if is_latex(text or source) or overrides.get("rates"):
            self.readings.append(matrix_as_read(matrix, place))
        self._quaternion = isinstance(matrix, QuaternionMatrix)
        return self.unified(matrix)

    def further_matrix(self, place: str, source: str, **overrides: Any) -> Any:
        """The options that say how to read a table hold for files alone."""
        try:
            text = self.file_text(source)
            overrides |= dict.fromkeys(["delimiter", "decimal", "labels"] * (text is None))
            return self.matrix(source, text, place, **overrides)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def like(self, subject: Any, place: str, source: str) -> Any:
        """A further matrix, or a further element of the subject's algebra."""
        if not isinstance(subject, Multivector):
            return self.further_matrix(place, source)
        try:
            text = self.file_text(source)
            if (stored := _stored_multivector(text, self._options.command)) is not None:
                return self.unified(stored)
            return self.multivector(source if text is None else text, subject.algebra)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def algebra(self) -> Algebra | None:
        options = self._options
        if options.qubits is not None:
            return Qubits(options.qubits)
        if options.algebra:
            return Algebra(*options.algebra, names=options.generators)
        if not options.metric:
            return None
        metric = self.further_matrix("--metric", options.metric, quaternion=False)
        self._quaternion = options.quaternion
        return Algebra(metric=list(metric) if 1 in metric.shape else metric, names=options.generators)

    def multivector(self, text: str, algebra: Algebra) -> Multivector[Algebra]:
        if text.lstrip().startswith(("[", "{", "\\begin")):
            raise InputError(
                "with an algebra, give a multivector such as 1 + e12; cliffsym phi makes one of a matrix"
            )
        if self._quaternion:
            raise InputError("--quaternion is for a matrix; the quaternions are --algebra 0,2")
        if isinstance(algebra, Qubits):
            return self.unified(algebra._parsed(text.strip(), self._meaning))
        if doubt := ambiguity(algebra, text):
            raise InputError(doubt)
        return self.unified(parse_multivector(algebra, text.strip(), self._meaning))

    def equations(self, source: str) -> Equations:
        options, is_recurrence = self._options, self._options.command == "recurrence"
        if self._quaternion or options.rates:
            raise InputError(
                f"--{'rates' if options.rates else 'quaternion'} is for a matrix; give one, with --x0"
            )
        if source not in self._files:
            _check_no_file_name(source)
        text = decode(self._files[source].data, options.encoding) if source in self._files else source
        if options.decimal == ",":
            text = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", text)
        pieces = (piece for option in options.at for piece in split(option, ","))
        overridden = [paired_name(piece.partition("=")[0].strip()) for piece in pieces]
        notes: list[str] = []
        equations = read_equations(
            text,
            self._naming,
            self._variable_name(),
            discrete=is_recurrence,
            overridden=overridden,
            notes=notes,
        ).applyfunc(self.unified)
        if (match := _LONE_E.search(text)) and match[0] in self._naming.defaulted:
            notes += [f"{match[0]} is Euler's number; for a parameter add --parameter {match[0]}"]
        if "x" in self.symbols and equations.time.name == "t" and not re.search(r"\bd?t\b", text):
            notes.append("x is a constant here; if it is the variable, add --time x")
        self.remarks += [f"Note: {note}." for note in notes]
        self.readings.append(equations_as_read(equations, is_recurrence))
        return equations

    def scalar(self, place: str, text: str | None) -> Expr | None:
        return None if text is None else self.unified(self._formula(place, text))

    def values(self) -> dict[Expr, Expr]:
        known, found = dict(self.symbols), {}
        for assignment in (piece for option in self._options.at for piece in split(option, ",")):
            name, equals, text = assignment.partition("=")
            if not equals:
                raise InputError(f"--at: {assignment[:30]!r} is not NAME=VALUE; write, say, --at z=0.5")
            symbol = known.get(name.strip()) or known.get(paired_name(name.strip()))
            if symbol is None:
                raise self._unknown("--at", name.strip())
            if symbol in found:
                raise InputError(f"--at gives {symbol} two values; keep one")
            found[symbol] = self.unified(self._formula(f"--at {symbol}", text))
            for fact in ("positive", "real"):
                if symbol.assumptions0.get(fact) and getattr(found[symbol], f"is_{fact}") is False:
                    raise InputError(
                        f"--at: {symbol} is {fact}, but {text.strip()} is not; drop one of the two"
                    )
        return found

    def check_declared(self) -> None:
        """A misspelt name would leave the intended one without its assumption."""
        for name, symbol in self._naming.symbols.items():
            if name not in self.symbols and name not in self._naming.defined:
                flag = "--positive" if symbol.is_positive else "--real" if symbol.is_real else "--parameter"
                raise self._unknown(flag, name)

    def _unknown(self, flag: str, name: str) -> InputError:
        listed = ", ".join(sorted(self.symbols)) or "none"
        return InputError(f"{flag}: there is no parameter {name[:30]!r}; the parameters are: {listed}")

    def _formula(self, place: str, text: str) -> Expr:
        try:
            return parse_expression(text.strip(), self._meaning)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _meaning(self, name: str) -> Expr | None:
        return self.symbols.get(name) or self._naming(name)

    def unified(self, value: Any) -> Any:
        """A stored file brings its own assumptions, which the later arguments take over."""
        first = {symbol: self.symbols.setdefault(symbol.name, symbol) for symbol in value.free_symbols}
        changes = {symbol: other for symbol, other in first.items() if symbol != other}
        return value.subs(changes) if changes else value
