#!/usr/bin/env python
"""The same as the bankops command, for those who expect Django's."""

import sys

from bankops.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
