import pytest

from polydet import read_graph


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes from a file whose name gives nothing away."""

    def run(content, name="graph", **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_graph(path, **options)

    return run
