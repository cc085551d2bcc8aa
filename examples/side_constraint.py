"""A side constraint and a branching of your own: a tree with few edges of one colour."""

import random
from itertools import combinations

import polydet

rng = random.Random(1)
edges = [(u, v, rng.randint(1, 99)) for u, v in combinations(range(9), 2)]
red = {edge for edge, (_, _, weight) in enumerate(edges) if weight < 30}


def at_most_three_red(node: polydet.SearchNode) -> bool:
    used = len(red.intersection(node.required))
    if used == 3:
        for edge in red.intersection(node.free):
            node.forbid(edge)
    return used <= 3


def red_edges_first(node: polydet.SearchNode) -> tuple[int, bool] | None:
    open_red = red.intersection(node.free)
    return (min(open_red, key=lambda edge: edges[edge][2]), True) if open_red else None


found = polydet.solve(
    edges, max_degree=3, constraints=[at_most_three_red], branching=red_edges_first
)
print(f"{found.status} tree of weight {found.weight}: edges {found.edges}")
