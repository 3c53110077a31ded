"""The `cliffsym` command. This process never loads sympy; a child does the work."""

import sys
from argparse import Namespace
from collections.abc import Sequence

from cliffsym.command.arguments import UsageError, parse_arguments
from cliffsym.command.files import (
    check_standard_output,
    check_writable,
    is_watched,
    print_remark,
    print_result,
    replace_files,
)
from cliffsym.command.supervision import Stopped, supervised
from cliffsym.errors import CliffsymError

_FAILED, _MISUSED, _INTERRUPTED, _READER_GONE = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        _run(parse_arguments(sys.argv[1:] if argv is None else argv))
    except UsageError as error:
        return _fail(error, _MISUSED)
    except Stopped as error:
        return _fail(error, error.status)
    except CliffsymError as error:
        return _fail(error, _FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        return _READER_GONE
    return 0


def _run(options: Namespace) -> None:
    for path in filter(None, [options.output, options.plot]):
        check_writable(path)
    if not options.output:
        check_standard_output()
    result = supervised(options)
    files = {options.plot: result.picture} if options.plot else {}
    if options.output:
        files[options.output] = f"{result.text}\n".encode()
    replace_files(files)
    is_for_reader = options.format == "text" and not options.output
    if result.reading and not is_for_reader and is_watched():
        print_remark(result.reading)
    if not options.output:
        print_result(
            f"{result.reading}\n\n{result.text}" if result.reading and is_for_reader else result.text
        )
    if result.remark:
        print_remark(result.remark)


def _fail(problem: object, status: int) -> int:
    line = "".join(c if c.isprintable() else " " for c in str(problem))
    print_remark(f"cliffsym: {line}")
    return status
