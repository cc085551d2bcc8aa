import io
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.cli._main import main

ROOT = Path(__file__).parents[1]


# Tests that need the search's kernels, which take long to compile and so stay on one worker.
SEARCHING = re.compile(r"solv|display|commands\.md|side_constraint|the_paper|constrained_trees")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SEARCHING.search(item.nodeid):
            item.add_marker(pytest.mark.xdist_group("search"))


@pytest.fixture(autouse=True)
def float_warnings(tune):
    """Users never see NumPy's warnings, but a test fails on one."""
    tune(FLOAT_ERRORS="warn")


@pytest.fixture(autouse=True)
def planned_when_tiny(tune):
    """Small inputs are the ones that can be enumerated, so they must reach the planner too."""
    tune(TINY_ROWS=0)


@pytest.fixture
def data():
    """The folder of public instances."""
    if not os.environ.get("POLYDET_DATA"):
        pytest.skip("POLYDET_DATA is not set")
    return Path(os.environ["POLYDET_DATA"])


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process."""

    def run(*words, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode()), "utf-8"))
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def python():
    """Runs Python in a new process, with further environment variables, and expects success."""

    def run(*words, **env):
        done = subprocess.run(
            [sys.executable, *map(str, words)],
            cwd=ROOT,
            env={**os.environ, **env},
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def tune(monkeypatch):
    """Sets thresholds of `base/_tuning.py` and costs of `base/_costs.py` for one test."""

    def set_values(**values):
        for name, value in values.items():
            monkeypatch.setattr(tuning if hasattr(tuning, name) else costs, name, value)

    return set_values


@pytest.fixture
def tiny_primes(tune):
    """Primes below 1,000, with which zero pivots are common."""
    tune(MAX_PRIME=1000)


@pytest.fixture
def figures():
    """Matplotlib without a screen."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    yield plt
    plt.close("all")


@pytest.fixture
def seeds():
    """`seeds(count, share)` gives so many seeds, or more for a share of POLYDET_TEST_SECONDS."""

    def generate(count, share):
        deadline = time.monotonic() + share * float(os.environ.get("POLYDET_TEST_SECONDS", 0))
        yield from range(count)
        while time.monotonic() < deadline:
            yield (count := count + 1)

    return generate
