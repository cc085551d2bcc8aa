"""`polydet compile`."""

import argparse
import random
from collections.abc import Callable
from itertools import combinations
from time import monotonic
from typing import Any

import numpy as np

import polydet
from polydet import PolydetError
from polydet.base._notices import held_notices
from polydet.base._words import duration_text
from polydet.cli._output import print_fields

SUMMARY = "fill the cache of compiled kernels, for an image or a cluster's workers"
EXAMPLE = "polydet compile --only trees"

Edges = list[tuple[int, int, int]]


def configure(parser: argparse.ArgumentParser) -> None:
    text = "Compile only this part. It may be repeated."
    parser.add_argument("--only", choices=_PARTS, action="append", help=text)


def run(flags: argparse.Namespace) -> None:
    from polydet.simd._cache import cache_folder
    from polydet.simd._target import LANES, REGISTERS

    folder = cache_folder(LANES, REGISTERS)
    if folder is None:
        raise PolydetError("no cache can be written; set POLYDET_CACHE_DIR to a writable folder")
    fields = {"cache": str(folder)}
    for name in flags.only or _PARTS:
        start = monotonic()
        with held_notices():
            _PARTS[name]()
        fields[name] = f"ready after {duration_text(monotonic() - start)}"
    print_fields(fields)


def _complete(n: int, top: int) -> Edges:
    rng = random.Random(0)
    return [(u, v, rng.randint(1, top)) for u, v in combinations(range(n), 2)]


def _grid(side: int, top: int) -> Edges:
    rng = random.Random(0)
    pairs = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    pairs += [(v, v + side) for v in range(side * side - side)]
    return [(u, v, rng.randint(1, top)) for u, v in pairs]


def _arcs(edges: Edges) -> polydet.Graph:
    return polydet.Graph(edges + [(v, u, w + u % 2) for u, v, w in edges], directed=True)


def _trees() -> None:
    for edges in (_complete(30, 9), _grid(14, 3)):
        for graph, root in ((edges, None), (_arcs(edges), 0)):
            for method in ("modular", "frontal", "lifting"):
                polydet.wst_polynomial(graph, root=root, method=method)
            polydet.wst_polynomial(graph, root=root, within=3, method="series")
            polydet.wst_polynomial(graph, root=root, approximate=True)
            polydet.log_partition(graph, 0.5, root=root)
    polydet.count_trees(_grid(60, 1), method="frontal")
    polydet.wst_polynomial(_complete(12, 3000), method="lifting")


def _densities() -> None:
    for edges in (_complete(30, 9), _grid(24, 3)):
        for graph, root in ((edges, None), (_arcs(edges), 0)):
            median = round(polydet.weight_moments(graph, root=root).mean or 0)
            selections: list[dict[str, Any]] = [{}, {"within": 2}, {"total": median}]
            for selection in (*selections, {"damping": 0.9}, {"damping": 1e-9}):
                polydet.edge_densities(graph, root=root, **selection)
                polydet.sample_trees(graph, 200, root=root, rng=0, **selection)
    edges = _complete(30, 9)
    polydet.IncrementalDensities(edges, 0.9).require(0)
    polydet.stationary_distribution(_arcs(edges), [0.5] * 2 * len(edges))
    polydet.kirchhoff_index(edges, "weight")
    polydet.kirchhoff_index(edges, [0.5] * len(edges))


def _matrices() -> None:
    rng = np.random.default_rng(0)
    matrix = rng.integers(-9, 9, (20, 20, 9))
    for method in ("modular", "popov", "transforms", "fft"):
        polydet.det(matrix, method=method)
    for modulus in (2, 65537, 2**31 - 1, 2**60 - 93):
        for method in ("popov in the field", "cosets", "geometric"):
            polydet.det(matrix, modulus=modulus, method=method)
    polydet.det(matrix[:, :, 0], method="dixon")
    polydet.det(rng.random((60, 60, 9)), method="fft")
    polydet.adjugate(matrix, method="modular")
    for method in ("modular", "series"):
        polydet.linsolve(matrix, [1] * len(matrix), method=method)
    rows = [[f"{a} + {b}*x + {c}*y^2" for a, b, c in row] for row in matrix[:, :, :3] + 9]
    polydet.det(rows, method="lower set")
    polydet.inverse([row[:6] for row in rows[:6]])
    polydet.det(matrix[:8, :8].astype(object) * 10**400 + 1, method="modular")
    polydet.det(matrix[:8, :8].astype(object) * 10**400 + 1, method="transforms")


def _search() -> None:
    edges = _complete(60, 99)
    polydet.solve(edges, max_degree=2, node_limit=1)
    polydet.solve(edges, max_diameter=4, node_limit=1)
    polydet.solve(edges, max_degree=2, node_limit=1, solver="paper")


_PARTS: dict[str, Callable[[], None]] = {
    "trees": _trees,
    "densities": _densities,
    "matrices": _matrices,
    "search": _search,
}
