"""Print every ratio: `python benchmarks/run.py`, or name some groups. Times are in seconds."""

import sys
from importlib import import_module

from timing import show

for group in sys.argv[1:] or (
    "games",
    "supply",
    "experiments",
    "replications",
    "networks",
    "populations",
    "pages",
    "rooms",
):
    show(import_module(group).comparisons())
