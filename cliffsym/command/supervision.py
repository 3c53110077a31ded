"""Runs the work in a child process, because only killing one stops native code at once."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NoReturn

from cliffsym.command.files import is_watched
from cliffsym.command.result import Result
from cliffsym.command.sources import File, read_files
from cliffsym.errors import CliffsymError

_TIMED_OUT, _TERMINATED = 124, 143
_TICK = 0.2
_QUIET_SECONDS = 1.0


class Stopped(CliffsymError):
    """The work was cut short from outside."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def supervised(options: Namespace) -> Result:
    """The command's result."""
    with _deadline(None if options.matrix == "-" else options.timeout):
        files = read_files(options)
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_work, args=(options, files, sender), daemon=True)
    progress = _Progress()
    previous = signal.signal(signal.SIGTERM, _terminated)
    try:
        with _away_from_user_folder():
            child.start()
        sender.close()
        return _awaited(receiver, progress, options.timeout)
    finally:
        if child.pid is not None:
            child.kill()
            child.join()
        receiver.close()
        progress.erase()
        signal.signal(signal.SIGTERM, previous)


@contextlib.contextmanager
def _deadline(timeout: float | None) -> Iterator[None]:
    """A pipe that nobody writes to would block for ever."""
    if timeout is None or not hasattr(signal, "setitimer"):
        yield
        return

    def stop(*_: Any) -> NoReturn:
        raise _timed_out(timeout, "reading the input")

    previous = signal.signal(signal.SIGALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_REAL, timeout)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@contextlib.contextmanager
def _away_from_user_folder() -> Iterator[None]:
    """A child that is not forked starts as `python -c`, which imports from its folder before any other."""
    if multiprocessing.get_start_method() == "fork":
        yield
        return
    try:
        folder = os.getcwd()
    except OSError:  # it was deleted, so there is no way back, and nothing in it
        folder = None
    os.chdir(os.path.dirname(os.__file__))
    try:
        yield
    finally:
        if folder is not None:
            os.chdir(folder)


class _Progress:
    """The stage and the time so far, on one line of a terminal."""

    def __init__(self) -> None:
        self.stage = "starting"
        self._start, self._shown = time.monotonic(), 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def show(self) -> None:
        if self.seconds >= _QUIET_SECONDS and is_watched():
            line = f"{self.stage} ({self.seconds:.0f} s)"
            self._shown = max(self._shown, len(line))
            print("\r" + line.ljust(self._shown), end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self._shown:
            # Two more columns cover the terminal's echo of Ctrl-C.
            print("\r" + " " * (self._shown + 2) + "\r", end="", file=sys.stderr, flush=True)


def _awaited(receiver: Any, progress: _Progress, timeout: float | None) -> Result:
    while timeout is None or progress.seconds < timeout:
        if receiver.poll(_TICK if timeout is None else max(0, min(_TICK, timeout - progress.seconds))):
            try:
                message = receiver.recv()
            except (EOFError, OSError):
                raise CliffsymError(
                    f"the work was killed while {progress.stage}, perhaps for lack of memory; "
                    "give some parameters values with --at"
                ) from None
            if isinstance(message, CliffsymError):
                raise message
            if isinstance(message, Result):
                return message
            progress.stage = message
        progress.show()
    raise _timed_out(timeout, progress.stage)


def _timed_out(timeout: float | None, stage: str) -> Stopped:
    return Stopped(
        f"timed out after {timeout:g} s while {stage}; "
        "raise --timeout, or give some parameters values with --at",
        _TIMED_OUT,
    )


def _terminated(*_: Any) -> NoReturn:
    raise Stopped("terminated", _TERMINATED)


def _work(options: Namespace, files: dict[str, File], sender: Any) -> None:
    """Sends the name of each stage, and then a result or an error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    warnings.simplefilter("ignore")
    try:
        from cliffsym.command.work import run

        sender.send(run(options, files, sender.send))
    except CliffsymError as error:
        sender.send(CliffsymError(str(error)))
    except (MemoryError, RecursionError):
        sender.send(CliffsymError("the formulas grew too large; give some parameters values with --at"))
    except Exception as error:
        detail = f"{type(error).__name__}: {str(error)[:200]}"
        sender.send(CliffsymError(f"internal error ({detail}); please report it with this command"))


def _end_with_parent() -> None:
    """A parent that is killed outright can't stop its child."""
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
