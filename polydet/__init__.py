"""Exact determinants of polynomial matrices, and spanning trees counted by weight.

The names in `__all__` are the whole public interface. Every module below is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from polydet._errors import (
        ExecutorError,
        InputError,
        LimitError,
        NoTreesError,
        PolydetError,
        PrecisionError,
        SelfCheckError,
        StorageError,
    )
    from polydet._gaussian import Gaussian
    from polydet._limits import Estimate, Limits
    from polydet._polynomial import Polynomial
    from polydet._running.meter import Progress
    from polydet.io._read import read_graph
    from polydet.matrices._adjugate import adjugate
    from polydet.matrices._det import charpoly, det
    from polydet.matrices._rank import rank
    from polydet.matrices._read import read_matrix
    from polydet.search._node import SearchNode, Solution
    from polydet.search._solve import solve
    from polydet.selection._densities import (
        EdgeDensities,
        Filtered,
        edge_densities,
        edge_polynomials,
        filter_edges,
    )
    from polydet.selection._incremental import IncrementalDensities
    from polydet.selection._listing import iter_trees
    from polydet.selection._sampling import sample_trees
    from polydet.storage._saving import load, save
    from polydet.trees._approximate_distribution import ApproximateDistribution
    from polydet.trees._counting import (
        Moments,
        count_minimum_trees,
        count_trees,
        estimate,
        weight_moments,
        wst_polynomial,
    )
    from polydet.trees._distribution import WeightDistribution
    from polydet.trees._export import to_networkx
    from polydet.trees._graph import Graph
    from polydet.verification._check import Report, check
    from polydet.verification._families import generate
    from polydet.verification._uniformity import Uniformity, check_samples
    from polydet.verification._verify import Difference, Verdict, verify, verify_det

__version__ = "0.1.0"

__all__ = [
    "ApproximateDistribution",
    "Difference",
    "EdgeDensities",
    "Estimate",
    "ExecutorError",
    "Filtered",
    "Gaussian",
    "Graph",
    "IncrementalDensities",
    "InputError",
    "LimitError",
    "Limits",
    "Moments",
    "NoTreesError",
    "PolydetError",
    "Polynomial",
    "PrecisionError",
    "Progress",
    "Report",
    "SearchNode",
    "SelfCheckError",
    "Solution",
    "StorageError",
    "Uniformity",
    "Verdict",
    "WeightDistribution",
    "adjugate",
    "charpoly",
    "check",
    "check_samples",
    "count_minimum_trees",
    "count_trees",
    "det",
    "edge_densities",
    "edge_polynomials",
    "estimate",
    "filter_edges",
    "generate",
    "iter_trees",
    "load",
    "rank",
    "read_graph",
    "read_matrix",
    "sample_trees",
    "save",
    "solve",
    "to_networkx",
    "verify",
    "verify_det",
    "weight_moments",
    "wst_polynomial",
]

# A module is imported when one of its names is first used, so that small jobs start quickly.
_HOMES = {
    "verification._check": ("Report", "check"),
    "verification._families": ("generate",),
    "verification._uniformity": ("Uniformity", "check_samples"),
    "verification._verify": ("Difference", "Verdict", "verify", "verify_det"),
    "search._node": ("SearchNode", "Solution"),
    "search._solve": ("solve",),
    "_errors": (
        "ExecutorError",
        "InputError",
        "LimitError",
        "NoTreesError",
        "PolydetError",
        "PrecisionError",
        "SelfCheckError",
        "StorageError",
    ),
    "_gaussian": ("Gaussian",),
    "_limits": ("Estimate", "Limits"),
    "_polynomial": ("Polynomial",),
    "_running.meter": ("Progress",),
    "io._read": ("read_graph",),
    "matrices._adjugate": ("adjugate",),
    "matrices._det": ("charpoly", "det"),
    "matrices._rank": ("rank",),
    "matrices._read": ("read_matrix",),
    "selection._densities": (
        "EdgeDensities",
        "Filtered",
        "edge_densities",
        "edge_polynomials",
        "filter_edges",
    ),
    "selection._incremental": ("IncrementalDensities",),
    "selection._listing": ("iter_trees",),
    "selection._sampling": ("sample_trees",),
    "storage._saving": ("load", "save"),
    "trees._approximate_distribution": ("ApproximateDistribution",),
    "trees._counting": (
        "Moments",
        "count_minimum_trees",
        "count_trees",
        "estimate",
        "weight_moments",
        "wst_polynomial",
    ),
    "trees._distribution": ("WeightDistribution",),
    "trees._export": ("to_networkx",),
    "trees._graph": ("Graph",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"polydet.{module}"), name))
        raise AttributeError(f"module 'polydet' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
