"""Turns NumPy's, MATLAB's and Excel's files into text, to be read as any other. No pickle is loaded."""

import csv
import datetime
import decimal
import importlib
import io
import json
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from cliffsym.errors import CliffsymError, InputError
from cliffsym.limits import MAX_FILE_BYTES, MAX_MATRIX_SIZE
from cliffsym.matrix_types.foreign import check_size
from cliffsym.reading.decoding import check_length

_TOO_LARGE = f"unpacked, the file is longer than {MAX_FILE_BYTES} bytes; save the matrix alone"
_DAMAGED_MAT = "the .mat file is damaged; save it again"
# From MathWorks' "MAT-File Format": the size of the header, and the codes of elements and of classes.
_MAT_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_NUMERIC_ELEMENTS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_SPARSE, _NUMERIC_CLASSES, _COMPLEX_FLAG = 5, range(5, 16), 0x800
_MAX_CELLS = 20 * MAX_MATRIX_SIZE**2


def binary_text(data: bytes, name: str | None) -> str | None:
    """The text of the variable or sheet `name`, or of the only one. None if the file is of no such kind."""
    readers = {b"\x93NUMPY": _npy, b"MATLAB ": _mat, b"PK\x03\x04": _archive}
    reader = next((reader for start, reader in readers.items() if data.startswith(start)), None)
    if reader is None or (reader is _mat and b"MAT-file" not in data[:30]):
        if name is not None:
            raise InputError(f"a text file has no part {name[:30]!r}; leave that name out")
        return None
    check_length(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return reader(data, name)
    except CliffsymError:
        raise
    except Exception as error:  # these libraries report a damaged file with exceptions of many types
        raise InputError(f"the binary file is damaged ({type(error).__name__}); save it again") from error


def _library(module: str, kind: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(f"{kind} file needs {package}; install it with: pip install {package}") from None


def _chosen(names: Iterable[str], name: str | None, kind: str) -> str:
    names = list(names)
    listed = ", ".join(names)[:200]
    if not names:
        raise InputError(f"the file holds no {kind} with numbers; save the matrix in it")
    if name is None and len(names) > 1:
        raise InputError(
            f"the file holds more than one {kind} ({listed}); "
            f"choose one as FILE:{names[0][:30]} (in Python, name={names[0][:30]!r})"
        )
    if name is not None and name not in names:
        raise InputError(f"the file has no {kind} {name[:30]!r}; choose from {listed}")
    return name or names[0]


def _array_text(array: Any) -> str:
    """An array's own scalars print a float32's digits as they were typed."""
    array = array.astype(int) if array.dtype.kind == "b" else array
    rows = array if array.ndim == 2 else array.reshape(-1, 1)
    return json.dumps([[str(entry) if entry != 0 else "0" for entry in row] for row in rows])


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) > 2:
        raise InputError(f"the array has {len(shape)} dimensions; save one matrix")
    check_size("the matrix", *shape or (1,))


def _npy(data: bytes, name: str | None) -> str:
    if name is not None:
        raise InputError(f"a .npy file has no part {name[:30]!r}; leave that name out")
    layout, stream = _library("numpy.lib.format", "a NumPy"), io.BytesIO(data)
    is_first = layout.read_magic(stream) == (1, 0)
    shape, _, dtype = (layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0)(stream)
    _check_shape(shape)
    if dtype.kind not in "biufcU" or dtype.itemsize > 4096:
        raise InputError(
            "the array holds objects or records, which are not loaded; save numbers or formulas as text"
        )
    return _array_text(layout.read_array(io.BytesIO(data), allow_pickle=False))


def _archive(data: bytes, name: str | None) -> str:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE)
        members = archive.namelist()
        if members and all(member.endswith(".npy") for member in members):
            with archive.open(
                _chosen((m.removesuffix(".npy") for m in members), name, "array") + ".npy"
            ) as file:
                return _npy(file.read(MAX_FILE_BYTES), None)
    if not any(member.startswith("xl/") and member.endswith("workbook.xml") for member in members):
        raise InputError("this binary file is no .xlsx or .npz; export the matrix as CSV")
    return _workbook(data, name)


def _workbook(data: bytes, name: str | None) -> str:
    book = _library("openpyxl", "an Excel").load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    widths = {title: _width(sheet) for title, sheet in sheets.items() if sheet.sheet_state == "visible"}
    tables = [title for title, width in widths.items() if width > 1] or [t for t in widths if widths[t]]
    title = _chosen(sheets if name else tables, name, "sheet")
    formulas = _library("openpyxl", "an Excel").load_workbook(io.BytesIO(data), read_only=True)[title]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for values, written in zip(_cells(sheets[title]), _cells(formulas), strict=True):
        if any(value is None and formula is not None for value, formula in zip(values, written, strict=True)):
            raise InputError(
                "a formula in the sheet has no stored value; open the workbook and save it again"
            )
        if any(value is not None for value in values):
            writer.writerow(map(_cell_text, values))
    return "sep=\t\n" + text.getvalue()


def _width(sheet: Any) -> int:
    """The most cells in a row, where a number counts twice: a sheet of notes has the width 1."""
    counts = (sum(1 + isinstance(v, int | float) for v in row if v is not None) for row in _cells(sheet))
    return max(counts, default=0)


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the stated ones may be wrong, and would cut the table short
    count = 0
    for row in sheet.iter_rows(values_only=True):
        if (count := count + 1 + len(row)) > _MAX_CELLS:
            raise InputError(f"the sheet spans more than {_MAX_CELLS} cells; copy the matrix to a new one")
        yield row


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        # Without a decimal mark, no option or neighbour can change its value.
        sign, digits, exponent = decimal.Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}" if value else "0"
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return str(value)[:10]
    return "" if value is None else re.sub(r"[\t\r\n]", " ", str(value))


def _mat(data: bytes, name: str | None) -> str:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("a .mat file of version 7.3 is not read; save it with save('A.mat', 'A', '-v7')")
    order = "<" if data[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">"
    variables = dict(_numeric_variables(data[_MAT_HEADER:], order))
    name = _chosen(variables, name, "variable")
    element = struct.pack(f"{order}II", _MATRIX, len(variables[name])) + variables[name]
    file, reader = io.BytesIO(data[:_MAT_HEADER] + element), _library("scipy.io", "a MATLAB")
    _check_shape(reader.whosmat(file)[0][1])
    array = reader.loadmat(file)[name]
    if hasattr(array, "toarray"):
        # toarray trusts the indices, and SciPy's own check skips their order if the last is 0.
        array.check_format(full_check=True)
        if (array.indptr[1:] < array.indptr[:-1]).any():
            raise InputError(_DAMAGED_MAT)
        array = array.toarray()
    return _array_text(array)


def _numeric_variables(data: bytes, order: str) -> Iterator[tuple[str, bytes]]:
    """Unpacked and checked here: SciPy unpacks without a limit, and crashes on an unknown type of element."""
    room = MAX_FILE_BYTES
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise InputError(_TOO_LARGE)
            kind, body = next(_elements(unpacked, order))
        parts = list(_elements(body, order)) if kind == _MATRIX else []
        flags = struct.unpack_from(f"{order}I", parts[0][1])[0] if parts else 0
        if flags & 0xFF in _NUMERIC_CLASSES and parts[2][1]:
            count = 4 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _COMPLEX_FLAG)
            is_sound = len(parts) == count and body[:8] == struct.pack(f"{order}II", 6, 8)
            if not is_sound or any(kind not in _NUMERIC_ELEMENTS for kind, _ in parts):
                raise InputError(_DAMAGED_MAT)
            yield parts[2][1].decode("latin1"), body


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # up to four bytes share their tag's eight
            yield kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)]
            position += 8
        else:
            yield kind, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
