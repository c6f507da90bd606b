"""`python -m pyfme` is the command `pyfme`."""

import sys

from pyfme.cli import main

if __name__ == "__main__":
    sys.exit(main())
