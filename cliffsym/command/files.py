"""The command's standard streams and output files."""

import contextlib
import os
import shutil
import sys
import uuid
from collections.abc import Mapping

from cliffsym.errors import CliffsymError, InputError


def check_standard_output() -> None:
    if sys.stdout is None or sys.stdout.closed:
        raise CliffsymError("standard output is closed; use --output")


def is_watched() -> bool:
    """Whether standard error is a terminal."""
    return sys.stderr is not None and sys.stderr.isatty()


def print_remark(text: str) -> None:
    """With standard error closed, print would fall back on standard output."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(text, file=sys.stderr, flush=True)


def print_result(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        # Python flushes once more as it exits, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise CliffsymError(f"can't write the answer: {error.strerror}; use --output") from None


def check_writable(path: str) -> None:
    """Fail before the work, rather than after it."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path) or path.endswith(os.sep):
        raise InputError(f"{path!r} is a folder; name a file")
    if _is_device(path):
        return
    if not os.path.isdir(folder):
        raise InputError(f"can't write {path!r}: its folder does not exist; create it")
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"can't write {path!r}: permission denied; choose another file")


def replace_files(contents: Mapping[str, bytes]) -> None:
    """All files are written in full, beside their targets, before any takes its target's place."""
    drafts: dict[str, str] = {}
    try:
        for path, content in contents.items():
            if not _is_device(path):
                folder = os.path.dirname(os.path.realpath(path))
                drafts[path] = os.path.join(folder, f".cliffsym-{uuid.uuid4().hex}")
            with open(drafts.get(path, path), "wb" if path in drafts else "ab") as file:
                file.write(content)
                if path in drafts:
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts.items():
            if os.path.exists(path):
                shutil.copymode(path, draft)
            os.replace(draft, os.path.realpath(path))
    except OSError as error:
        raise CliffsymError(f"can't write {path!r}: {error.strerror}; choose another file") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                os.remove(draft)


def _is_device(path: str) -> bool:
    """A pipe or a device is written to, not replaced. So is the file behind /dev/stdout."""
    is_descriptor = path in ("/dev/stdout", "/dev/stderr") or path.startswith("/dev/fd/")
    return os.path.exists(path) and (is_descriptor or not os.path.isfile(path))
