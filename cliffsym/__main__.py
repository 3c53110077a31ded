"""`python -m cliffsym` is the `cliffsym` command."""

import os
import sys

if __name__ == "__main__":
    # -m puts the user's folder first on the path, where a signal.py would hide Python's own.
    if os.path.isdir(sys.path[0]) and os.path.samefile(sys.path[0], os.curdir):
        sys.path.append(sys.path.pop(0))
    from cliffsym.cli import main

    sys.exit(main())
