"""Reads a matrix from text or a file, in whichever form it is written."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, BinaryIO, TypeAlias

import sympy
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.limits import MAX_FILE_BYTES
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reading import rates as rate_matrices
from cliffsym.reading.binary_files import binary_text
from cliffsym.reading.cells import Nested, as_grid, cell_error
from cliffsym.reading.decoding import ENCODING_REMEDY, UNDECODED, check_length, decode, tidied
from cliffsym.reading.forms import items_of
from cliffsym.reading.naming import NameList, Naming
from cliffsym.reading.stored.json_reader import is_stored_answer, parse_answer
from cliffsym.reading.tables.labels import LABEL_CHOICES
from cliffsym.syntax.context import Context
from cliffsym.syntax.fused_names import check_fused_names
from cliffsym.syntax.parser import parse_expression

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_BEFORE_JSON = re.compile(r'\ufeff?(?:\s*(?://|#|```)[^\n]*\n){1,20}\s*(?=\{\s*")')
# Spellings that have another meaning somewhere, and the one that they have here.
_UNUSUAL = {
    r"(?<![\w.])im\b(?!\s*[(\[])": "im is the imaginary unit",
    r"//": "a//b is a fraction",
    r"(?<![\w.])[\d.]+[dD][-+]?\d": "d after a number marks an exponent only where no product is likely",
    r"(?<![\w.])0[xXbo]\d": "0x, 0b and 0o give the base of a number",
    r"(?<![\w.])sinc\s*\(": "sinc(x) is sin(x)/x, without the pi of MATLAB, Julia and NumPy",
    r"\bgamma\(": "gamma(…) is Euler's function",
    r"(?:\bdelta|\btheta|[δθ]|\b[JYIK]_\d)\(": "a letter before a bracket is an unknown function",
    r"(?:sin|cos|tan)h?\s+[^\W\d]\w*\s+(?!sin|cos|tan|e\^)[^\W\d]": "sin a b is sin(a*b)",
}

AnyMatrix: TypeAlias = sympy.ImmutableMatrix | QuaternionMatrix


@dataclass(frozen=True)
class MatrixOptions:
    """Those of `parse_matrix`. `time` is given for the matrix and the forcing of a system."""

    quaternion: bool = False
    real: NameList = ()
    positive: NameList = ()
    parameters: NameList = ()
    delimiter: str | None = None
    decimal: str | None = None
    labels: str | None = None
    rates: str | None = None
    time: sympy.Symbol | None = None
    is_forcing: bool = False

    @property
    def mark(self) -> str | None:
        return _DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)

    def check(self) -> None:
        for name, value, choices in [
            ("delimiter", self.mark, (",", ";", "\t", " ", "|", ":")),
            ("decimal", self.decimal, (".", ",")),
            ("labels", self.labels, LABEL_CHOICES),
            ("rates", self.rates, rate_matrices.RATE_CHOICES),
        ]:
            if value is not None and value not in choices:
                raise InputError(f"{name} can't be {value!r}; choose from {', '.join(map(repr, choices))}")


def parse_matrix(
    text: str,
    *,
    quaternion: bool = False,
    real: NameList = (),
    positive: NameList = (),
    parameters: NameList = (),
    delimiter: str | None = None,
    decimal: str | None = None,
    labels: str | None = None,
    rates: str | None = None,
) -> sympy.ImmutableMatrix | QuaternionMatrix:
    """The matrix in LaTeX, JSON or table form, or as Python, MATLAB, Julia or an algebra system writes it.

    The text is parsed, and never runs as code. A flat list is a column.

    Parameters
    ----------
    text : str
        The matrix, in any of those forms.
    quaternion : bool, optional
        Read i, j and k as the quaternion units.
    real, positive, parameters : str or list of names, optional
        Names of real, positive and plain symbols. These may be e, E, i, I and j, which else are constants.
    delimiter : {",", ";", ":", "|", "tab", "space"}, optional
        What separates the entries of a table that reads in two ways.
    decimal : {".", ","}, optional
        The decimal mark, likewise.
    labels : {"none", "rows", "columns", "both"}, optional
        Which edges of the table hold labels, likewise.
    rates : {"rows", "columns"}, optional
        Fill in each entry of the diagonal that is written as - or ·, so that these sum to 0.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix
        The second with `quaternion`, or where an entry is a list of four parts.

    Raises
    ------
    InputError
        If the text can't be read, reads in two ways, or is past a limit. The message gives the place.

    Examples
    --------
    >>> from cliffsym import parse_matrix
    >>> parse_matrix("[0 1; -w^2 0]")
    Matrix([
    [    0, 1],
    [-w**2, 0]])
    """
    options = MatrixOptions(quaternion, real, positive, parameters, delimiter, decimal, labels, rates)
    return parse_with_notes(text, options)[0]


def parse_with_notes(text: str, options: MatrixOptions) -> tuple[AnyMatrix, list[str]]:
    """The matrix, and a phrase for each thing in it that was read in an unusual way."""
    if not isinstance(text, str):
        raise InputError(f"parse_matrix takes text, not {type(text).__name__}; use read_matrix for a file")
    check_length(text)
    options.check()
    text = _without_wrapping(tidied(text) if not is_stored_answer(text) else text)
    if is_stored_answer(text):
        return _stored_matrix(text, Naming(False, options.real, options.positive, ()), options.quaternion), []
    notes: list[str] = []
    grid = _grid(text, options, notes)
    has_parts = any(not isinstance(entry, str) for row in grid for entry in row)
    quaternion = options.quaternion or has_parts or bool(re.search(r"\bQuaternionMatrix\s*\(", text))
    naming = Naming(quaternion, options.real, options.positive, options.parameters)
    if options.time is not None:
        naming.symbols[options.time.name] = options.time
    entries = ";".join({entry for row in grid for entry in row if isinstance(entry, str)})
    naming.notice(entries)
    is_system = options.time is not None and not options.is_forcing
    is_square = is_system or (options.time is None and len(grid) == len(grid[0]) > 1)
    rows = _values(grid, naming, Context(options.time, is_square_matrix=is_square))
    values = {
        part for row in rows for entry in row for part in (entry if isinstance(entry, list) else [entry])
    }
    check_fused_names(values, naming.symbols, options.time, quaternion=quaternion, are_coefficients=is_system)
    notes += _unusual_spellings(entries, values, naming)
    if options.rates:
        rows = rate_matrices.with_diagonal(grid, rows, options.rates)
    return QuaternionMatrix(rows) if quaternion else sympy.ImmutableMatrix(rows), notes


def _grid(text: str, options: MatrixOptions, notes: list[str]) -> Sequence[Sequence[Nested]]:
    def grid_of(text: str) -> Sequence[Sequence[Nested]]:
        notes.clear()
        return as_grid(items_of(text, options.mark, options.decimal, options.labels, notes))

    if options.rates:
        return rate_matrices.grid_with_gaps(text, grid_of)
    try:
        return grid_of(text)
    except InputError as error:
        if "entries but" not in str(error) or not rate_matrices.has_marks(text):
            raise
        raise InputError(f"{error}; {rate_matrices.RATES_REMEDY}") from None


def _unusual_spellings(entries: str, values: set[sympy.Expr], naming: Naming) -> list[str]:
    notes = [
        note
        for pattern, note in _UNUSUAL.items()
        if (match := re.search(pattern, entries)) and match[0] not in naming.symbols
    ]
    calls = {call for value in values for call in value.atoms(AppliedUndef)}
    if constant := sorted(str(call) for call in calls if not call.free_symbols):
        notes.append(f"{constant[0]} is a value of an unknown function")
    if "Delta" not in naming.implied and re.search(r"Δ[^\W\d_²³]", entries):
        names = {symbol.name for value in values for symbol in value.free_symbols}
        notes += ["Δ and the letter after it are one name"] * ("Delta" not in names)
    if re.search(r"(?:δ|\bdelta)\(", entries) and any(value.has(sympy.DiracDelta) for value in values):
        notes = [note for note in notes if "unknown function" not in note] + ["δ(…) is the unit impulse"]
    return notes


def read_matrix(
    path: str | os.PathLike[str] | BinaryIO,
    *,
    encoding: str | None = None,
    name: str | None = None,
    **options: Any,
) -> sympy.ImmutableMatrix | QuaternionMatrix:
    """The matrix in a file, or in a binary stream such as `sys.stdin.buffer`.

    Parameters
    ----------
    path : path or binary stream
        Where the matrix is, in any form that `parse_matrix` reads, or as .npy, .npz, .mat or .xlsx.
    encoding : str, optional
        A code page such as "cp1252". UTF-8, UTF-16 and byte-order marks need none.
    name : str, optional
        The variable, array or sheet, in a binary file that holds several.
    **options
        Those of `parse_matrix`.

    Returns
    -------
    ImmutableMatrix or QuaternionMatrix

    Raises
    ------
    InputError
        If the file can't be opened or decoded, or holds no matrix.

    Examples
    --------
    >>> import io
    >>> from cliffsym import read_matrix
    >>> read_matrix(io.BytesIO(b"0;1,5\\n-k;0\\n"), decimal=",").tolist()
    [[0, 1.50000000000000], [-k, 0]]
    """
    try:
        if isinstance(path, str | os.PathLike):
            with open(path, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        else:
            data = path.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"can't read {str(path)!r}: {reason}; check the path") from None
    return parse_matrix(data if isinstance(data, str) else file_text(data, encoding, name), **options)


def file_text(data: bytes, encoding: str | None, name: str | None = None) -> str:
    text = binary_text(data, name)
    return decode(data, encoding) if text is None else text


def _without_wrapping(text: str) -> str:
    """JSON without the comment or Markdown fence that it was pasted with. Lines keep their numbers."""
    start = _BEFORE_JSON.match(text)
    if start is None:
        return text
    return "\n" * start[0].count("\n") + text[start.end() :].rstrip().removesuffix("```")


def _stored_matrix(text: str, naming: Naming, quaternion: bool) -> AnyMatrix:
    """The file says what its names mean; the options can only add assumptions."""
    matrix, _ = parse_answer(text)
    if not isinstance(matrix, sympy.ImmutableMatrix | QuaternionMatrix):
        raise InputError("the stored answer is not one matrix; read it with cliffsym.parse_answer")
    declared = {
        symbol: sympy.Symbol(symbol.name, **naming.symbols[symbol.name].assumptions0)
        for symbol in matrix.free_symbols
        if symbol.name in naming.symbols
    }
    matrix = matrix.subs(declared) if declared else matrix
    return QuaternionMatrix(matrix) if quaternion else matrix


def _values(grid: Sequence[Sequence[Nested]], naming: Naming, context: Context) -> list[list[Any]]:
    @cache
    def scalar(text: str) -> sympy.Expr:
        if UNDECODED in text:
            raise InputError(f"{text[:30]!r} is not UTF-8; {ENCODING_REMEDY}")
        if not text.strip():
            raise InputError("the entry is empty; write 0 for zero")
        if rate_matrices.is_mark(text):
            raise InputError(f"{text.strip()} is no value; {rate_matrices.RATES_REMEDY}")
        return parse_expression(text, naming, context)

    def value(row: int, column: int, entry: Nested) -> Any:
        try:
            if isinstance(entry, str):
                return scalar(entry)
            if len(entry) != 4 or not all(isinstance(part, str) for part in entry):
                raise InputError("the entry is a list; give a formula, or the four parts of a quaternion")
            return [scalar(str(part)) for part in entry]
        except InputError as error:
            raise cell_error(row, column, error) from None

    rows = [[value(row, *entry) for entry in enumerate(entries)] for row, entries in enumerate(grid)]
    naming.check_constants()
    return rows
