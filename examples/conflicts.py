"""The cheapest cable network in which no two cables cross, with SCIP. Needs `polydet[scip]`.

Some cables are subsidised, so the cheapest tree of all would have crossings.
"""

import math
import random
from itertools import combinations

from pyscipopt import Model, quicksum

import polydet

rng = random.Random(4)
sites = [complex(rng.random(), rng.random()) for _ in range(12)]
cables = [
    (u, v, math.ceil(abs(sites[u] - sites[v]) * rng.choice((20, 100, 100))))
    for u, v in combinations(range(len(sites)), 2)
]


def separates(cable: tuple[int, int, int], other: tuple[int, int, int]) -> bool:
    start, end = sites[cable[0]], sites[cable[1]]
    first, second = (((sites[v] - start) / (end - start)).imag for v in other[:2])
    return first * second < -1e-12


model = Model()
model.hideOutput()
x = polydet.add_spanning_tree(model, cables)
for (a, first), (b, second) in combinations(enumerate(cables), 2):
    if separates(first, second) and separates(second, first):
        model.addCons(x[a] + x[b] <= 1)
model.setObjective(quicksum(cost * used for (*_, cost), used in zip(cables, x, strict=True)))
model.optimize()

print(f"The cheapest tree costs {polydet.solve(cables).weight}.")
print(f"Without crossings it costs {model.getObjVal():.0f}:")
print([cable[:2] for cable, used in zip(cables, x, strict=True) if model.getVal(used) > 0.5])
