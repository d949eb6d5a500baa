#!/usr/bin/env python3
"""The full-machine benchmark: the same as `islands bench`."""

import sys

from islands.cli.main import main

sys.argv.insert(1, "bench")
main()
