"""The options that say which trees a question is about.

`_problem.py` gives effect to those that define the trees, and `_selection.py` to those that select
among them by weight.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, SupportsIndex, TypeAlias, TypedDict

from polydet.base._methods import MethodOption
from polydet.base._options import Flag, Option
from polydet.rings._numbers import Exact, parse_number
from polydet.runtime._settings import Work

Number: TypeAlias = int | float | Fraction | Decimal
# A position from 0, or the two ends.
Edge: TypeAlias = SupportsIndex | tuple[Hashable, Hashable]
# The name of a column or an attribute, or a value for each edge.
EdgeValues: TypeAlias = str | Iterable[Any]


def number(text: str) -> Exact:
    return parse_number(text)


def totals(text: str) -> Exact | tuple[Exact, ...]:
    return tuple(map(parse_number, text.split(","))) if "," in text else parse_number(text)


def factor(text: str) -> Exact | float:
    """Read a damping. Only a fraction is exact."""
    if "/" in text:
        return parse_number(text)
    return math.e if text == "e" else float(text)


def positions(text: str) -> list[int]:
    return [int(word) for word in text.replace(",", " ").split()]


def names(text: str) -> list[str]:
    return text.split(",")


GraphLike: TypeAlias = Annotated[
    Any,
    Option(
        None,
        "A list of `(u, v, weight)` or `(u, v)`, a `Graph`, a graph of NetworkX, igraph or "
        "rustworkx, a data frame, a mapping, or an adjacency matrix.",
    ),
]
Weight: TypeAlias = Annotated[
    Hashable | None,
    Option("weight", "The attribute or column with the weights.", "None makes every weight 1."),
]
Root: TypeAlias = Annotated[
    Hashable | Iterable[Hashable],
    Option(
        None,
        "Take the edges as arcs, and the trees as leading away from this vertex. Several roots "
        "give the forests with one tree at each.",
        "A graph that is declared undirected stays so.",
        Flag("VERTEX", str, "append"),
    ),
]
Multiplicity: TypeAlias = Annotated[
    EdgeValues | None,
    Option(
        None,
        "Count each tree as the product of these numbers on its edges.",
        "Give the name of an attribute or a column, or a number for each edge. Floats give floats.",
        Flag("COLUMN", str),
    ),
]
Damping: TypeAlias = Annotated[
    Number | None,
    Option(
        None,
        "Count each tree x^weight times, for this positive x.",
        "A `Fraction` gives an exact result, and a float gives floats.",
        Flag("X", factor),
    ),
]
SeveralWeights: TypeAlias = Annotated[
    Sequence[EdgeValues] | None,
    Option(
        None,
        "Give each edge these weights, so that a total has a number for each.",
        "Each is given as a multiplicity is. The first is the one that orders the trees.",
        Flag("A,B,…", names),
    ),
]


class EdgeChoices(TypedDict, total=False):
    include: Annotated[
        Iterable[Edge],
        Option(
            (),
            "Keep only the trees that have all of these edges.",
            "An edge is its position from 0, or a pair of its ends.",
            Flag("E,E,…", positions, "extend"),
        ),
    ]
    exclude: Annotated[
        Iterable[Edge],
        Option(
            (),
            "Keep only the trees that have none of these edges.",
            flag=Flag("E,E,…", positions, "extend"),
        ),
    ]
    weight: Weight


class Shapes(EdgeChoices, total=False):
    """What counts as a tree, for a function that takes the root by position."""

    any_root: Annotated[
        bool,
        Option(False, "Take the edges as arcs, and the trees from all roots together.", "", Flag()),
    ]
    towards: Annotated[bool, Option(False, "Let the arcs lead to the root instead.", "", Flag())]
    single_root: Annotated[
        bool, Option(False, "Keep only the trees in which the root has one child.", "", Flag())
    ]
    forest: Annotated[
        bool, Option(False, "Take one tree in each component of the graph.", "", Flag())
    ]


class WithRoot(TypedDict, total=False):
    root: Root


class Trees(WithRoot, Shapes, total=False):
    """What counts as a tree."""


class Nearness(TypedDict, total=False):
    """The trees of one weight, or near the least."""

    total: Annotated[
        Number | Sequence[Number] | None,
        Option(None, "Select the trees of exactly this weight.", flag=Flag("K", totals)),
    ]
    within: Annotated[
        Number | None,
        Option(
            None,
            "Select the trees that weigh at most this much more than the lightest.",
            "The cost then follows this number, and not the size of the weights.",
            Flag("D", number),
        ),
    ]
    epsilon: Annotated[
        Number | None,
        Option(
            None,
            "Select the trees that exceed the least weight by at most this share of it.",
            flag=Flag("E", number),
        ),
    ]
    heaviest: Annotated[
        bool, Option(False, "Start from the heaviest tree, and not the lightest.", "", Flag())
    ]


class WithMultiplicity(TypedDict, total=False):
    multiplicity: Multiplicity


class WithDamping(TypedDict, total=False):
    damping: Damping


class WithWeights(TypedDict, total=False):
    weights: SeveralWeights


class Measure(Trees, Nearness, WithMultiplicity, WithDamping, total=False):
    """Which trees, and how often each counts."""


class Counting(Measure, MethodOption, Work, total=False):
    """The options of a question about one weight that is answered by counting."""


class Selecting(Measure, WithWeights, Work, total=False):
    """The options of a question about edges or single trees."""


class Everything(Counting, WithWeights, total=False):
    """The options of a question that can use them all."""
