"""`python -m benchmarks [NAME ...]` prints the tables of docs/performance.md."""

import importlib
import sys

NAMES = (
    "counting",
    "lifting",
    "distances",
    "matrices",
    "fields",
    "symbolic",
    "questions",
    "determinants",
    "reading",
    "sparse",
    "selection",
    "search",
    "large_trees",
    "families",
    "solvers",
    "paper",
    "long_runs",
    "costs",
)

if __name__ == "__main__":
    for name in sys.argv[1:] or NAMES:
        if name not in NAMES:
            sys.exit(f"unknown benchmark {name!r}; use any of {', '.join(NAMES)}")
        importlib.import_module(f"benchmarks.{name}").main()
