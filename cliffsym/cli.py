"""The `cliffsym` command. This process never loads sympy; a child does the work."""

import sys
from argparse import Namespace
from collections.abc import Sequence

from cliffsym.command.arguments import UsageError, parse_arguments
from cliffsym.command.files import check_writable, print_result, read_standard_input, replace_files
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
    data = read_standard_input() if options.matrix == "-" else None
    result = supervised(options, data)
    files = {options.plot: result.picture} if options.plot else {}
    if options.output:
        files[options.output] = f"{result.text}\n".encode()
    replace_files(files)
    if not options.output:
        print_result(result.text)
    if result.remark:
        print(result.remark, file=sys.stderr)


def _fail(problem: object, status: int) -> int:
    line = "".join(c if c.isprintable() else " " for c in str(problem))
    print(f"cliffsym: {line}", file=sys.stderr)
    return status
