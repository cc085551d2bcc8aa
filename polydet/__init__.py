"""Exact determinants of polynomial matrices, and spanning trees counted by weight.

The names in `__all__` are the whole public interface. Every module below is private.
"""

from polydet._errors import InputError, LimitError, PolydetError, PrecisionError, SelfCheckError
from polydet._gaussian import Gaussian
from polydet._limits import Limits
from polydet._polynomial import Polynomial
from polydet.matrices._adjugate import adjugate
from polydet.matrices._det import charpoly, det
from polydet.matrices._rank import rank
from polydet.matrices._read import read_matrix
from polydet.trees._counting import count_trees, wst_polynomial
from polydet.trees._distribution import WeightDistribution
from polydet.trees._graph import Graph

__version__ = "0.1.0"

__all__ = [
    "Gaussian",
    "Graph",
    "InputError",
    "LimitError",
    "Limits",
    "PolydetError",
    "Polynomial",
    "PrecisionError",
    "SelfCheckError",
    "WeightDistribution",
    "adjugate",
    "charpoly",
    "count_trees",
    "det",
    "rank",
    "read_matrix",
    "wst_polynomial",
]
