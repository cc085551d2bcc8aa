"""Any input gives a result or a PolydetError, and input past the limits is refused early."""

import gzip
import io
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from polydet import LimitError, Limits, PolydetError, read_graph, read_matrix
from tests.io.graphs.samples import OTHERS, SAMPLES
from tests.io.graphs.test_round_trips import LABELS, WRITERS, random_graph
from tests.matrices.test_dialects import NOTATIONS

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
LIMITS = Limits(vertices=10**4, edges=10**5, file_size=2**20)

PIECES = [
    *" \n\t,;|\"'#%{}[]()<>=:/.-0179eE\0é*&\\^_~",
    "",
    "999999999999",
    "1e400",
    "nan",
    "\n\n",
    "END",
    "inf",
    "//",
    "null",
    "0 ",
    "Total",
    "²",
]
OPTIONS = [
    *[{}] * 8,
    *({"weight": weight} for weight in (None, 3, "length")),
    *({"format": name} for name in ("matrix", "points", "adjlist", "metis", "sif", "edges")),
    *({name: value} for name in ("header", "directed") for value in (True, False)),
    {"merge": True},
    {"source": 2, "target": 1},
    {"metric": "hamming"},
    {"zeros": "edge"},
    {"round": 2},
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES).encode(), data[other : other + rng.randint(1, 30)]])
        data = (
            data[:at] + piece + data[at + rng.choice([0, 1, 1, 8, 10**6 * (rng.random() < 0.2)]) :]
        )
    return data


def outcomes(read, corpus, seeds):
    found = set()
    for seed in seeds:
        rng = random.Random(seed)
        data = mutated(rng.choice(corpus), rng)
        try:
            found.add(type(read(io.BytesIO(data), rng)))
        except PolydetError:
            found.add(PolydetError)
        except Exception as error:
            error.add_note(f"seed {seed}: {data[:999]!r}")
            raise
    return found


def test_graphs(seeds, tmp_path):
    corpus = [text.encode() for text in (SAMPLES | OTHERS).values()] + [
        b"E|fG",
        b":Fa@x^",
        b"&B\\o",
    ]
    corpus += [path.read_bytes() for path in sorted((INPUTS / "graphs").iterdir())] * 2
    for k, (name, write) in enumerate(WRITERS.items()):
        if "workbook" not in name:
            write(random_graph(k, list(LABELS)[k % 3]), tmp_path / "graph")
            corpus.append((tmp_path / "graph").read_bytes())

    def read(file, rng):
        return read_graph(file, limits=LIMITS, **rng.choice(OPTIONS)).edges

    assert outcomes(read, corpus, seeds(6000, 0.6)) == {tuple, PolydetError}


def test_matrices(seeds):
    corpus = [path.read_bytes() for path in sorted((INPUTS / "matrices").glob("*.txt"))]
    corpus += [text.encode() for text in NOTATIONS]
    found = outcomes(lambda file, _: read_matrix(file, limits=LIMITS), corpus, seeds(6000, 0.4))
    assert found == {list, PolydetError}


@pytest.mark.parametrize(
    ("top", "repeated"),
    [
        ("", "1 2\n"),
        ("u,v\n", "a,b\n"),
        ("", "1 2 {}\n"),
        ("", "1 " * 2000 + "\n"),
        ("p edge 2 1\n", "e 1 2\n"),
        ("*Vertices 2\n*Edges\n", "1 2\n"),
        ("% sym unweighted\n", "1 2\n"),
        ("[", "[1,2],"),
        (":A", "?"),
        ("nbV=2;en=[", "1,2,"),
        ("<graphml>", "<edge />"),
    ],
)
def test_too_many_edges_are_refused_before_they_are_parsed(top, repeated):
    text = (top + repeated * (2**23 // len(repeated))).encode()
    packed = io.BytesIO(gzip.compress(text, 1))
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="--max-edges"):
            read_graph(packed, limits=Limits(vertices=10**3, edges=10**5))
        assert tracemalloc.get_traced_memory()[1] < 6 * len(text)
    finally:
        tracemalloc.stop()


def test_huge_matrices_are_refused():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 10**9, 0)}
    np.lib.format.write_array_header_1_0(empty := io.BytesIO(), header)
    for data in (empty.getvalue(), gzip.compress(b"1 " * 2**24, 1)):
        with pytest.raises(LimitError, match="--max-file-size"):
            read_matrix(io.BytesIO(data))
