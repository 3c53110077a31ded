"""`python -m cliffsym` is the `cliffsym` command."""

import sys

from cliffsym.cli import main

if __name__ == "__main__":
    sys.exit(main())
