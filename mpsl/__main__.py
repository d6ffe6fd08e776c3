"""`python -m mpsl` is the `mpsl` command."""

import sys

from mpsl.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
