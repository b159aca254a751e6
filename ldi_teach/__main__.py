"""``python -m ldi_teach`` does the same as ``ldi-teach``."""

import sys

from ldi_teach.cli import main

if __name__ == "__main__":
    sys.exit(main())
