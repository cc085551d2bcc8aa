import json
from fractions import Fraction
from pathlib import Path

import pytest

from polydet import read_graph

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs" / "graphs"


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file whose name gives nothing away."""

    def run(content, name="graph", **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_graph(path, **options)

    return run


@pytest.fixture
def count(cli, tmp_path):
    """Runs `polydet count` on a stored input or on some text. `terms` has the counts."""

    def run(source, *flags):
        path = INPUTS / source
        if "\n" in source:
            (path := tmp_path / "graph").write_text(source, "utf-8")
        done = cli("count", path, "--json", *flags)
        if done.status == 0:
            done.terms = {Fraction(k): int(c) for k, c in json.loads(done.out)["counts"].items()}
            done.total = sum(done.terms.values())
        return done

    return run
