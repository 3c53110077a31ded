"""Reads the files that the arguments name. Only the first process holds a pipe such as <(…)."""

import os
import sys
from argparse import Namespace
from typing import BinaryIO, NamedTuple

from cliffsym.errors import InputError
from cliffsym.limits import MAX_FILE_BYTES

# The options that hold text or name a file, each as an error calls it.
BESIDE = {
    "x0": "--x0",
    "forcing": "--forcing",
    "input": "--input",
    "noise": "--noise",
    "second": "SECOND",
}
_KEYS = ("matrix", "metric", "adjoint", *BESIDE)


class File(NamedTuple):
    """`data` has at most one byte more than the limit, which is enough to refuse it."""

    data: bytes
    # The B of model.mat:B.
    part: str | None = None


def read_files(options: Namespace) -> dict[str, File]:
    """By the argument that names each."""
    files = {}
    for source in filter(None, (getattr(options, key, None) for key in _KEYS)):
        if source not in files and (place := _place(source)) is not None:
            files[source] = File(_read(place[0], [options.output, options.plot]), place[1])
    return files


def _place(source: str) -> tuple[str, str | None] | None:
    """The path and the part. None if the argument is itself the text."""
    if source == "-" or os.path.exists(source):
        return source, None
    path, _, part = source.rpartition(":")
    return (path, part) if path.lower().endswith((".mat", ".npz", ".xlsx")) and os.path.exists(path) else None


def _read(path: str, outputs: list[str | None]) -> bytes:
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed; give the matrix as an argument")
    try:
        if path == "-":
            return _content(sys.stdin.buffer, outputs)
        with open(path, "rb") as file:
            return _content(file, outputs)
    except OSError as error:
        name = "standard input" if path == "-" else repr(path)
        raise InputError(f"can't read {name}: {error.strerror}; check the path") from None


def _content(file: BinaryIO, outputs: list[str | None]) -> bytes:
    for output in outputs:
        if output and os.path.isfile(output) and _is_same(file, output):
            raise InputError(f"{output!r} is the input, which the answer would replace; name another file")
    return file.read(MAX_FILE_BYTES + 1)


def _is_same(file: BinaryIO, path: str) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except OSError:  # a stream in memory has no descriptor
        return False
