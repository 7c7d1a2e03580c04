"""``python -m lemmata``."""

import sys

from lemmata._cli import main

if __name__ == "__main__":
    sys.exit(main())
