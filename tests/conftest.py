import io
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from polydet.cli._main import main

ROOT = Path(__file__).parents[1]


# Tests that need the search's kernels, which take long to compile and so stay on one worker.
SEARCHING = re.compile(r"solv|display|commands\.md|side_constraint|the_paper|constrained_trees")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SEARCHING.search(item.nodeid):
            item.add_marker(pytest.mark.xdist_group("search"))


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
def tiny_primes(monkeypatch):
    """Primes below 1,000, with which zero pivots are common."""
    monkeypatch.setattr("polydet.evaluation._modular.prime_ceiling", lambda depth: 1000)


@pytest.fixture
def figures():
    """Matplotlib without a screen."""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    yield plt
    plt.close("all")
