"""The plan for approximate counts."""

from dataclasses import replace
from functools import partial
from math import fsum

import numpy as np

from polydet.networks._network import Network
from polydet.questions._problem import Problem
from polydet.questions._question import Question
from polydet.rings._numbers import exact
from polydet.runtime._plan import Plan
from polydet.trees.approximate._bins import lattice_of
from polydet.trees.approximate._distribution import ApproximateDistribution, approximation_of
from polydet.trees.approximate._logarithms import Logarithms, plan_logarithms


def in_doubles(problem: Problem) -> tuple[Network, float]:
    """Return the network with multiplicities as `logs`, and the logarithm of those left out."""
    plain = replace(problem, multiplicity=None)
    network = plain.shape.weighted(plain.plain_weights)
    if problem.multiplicity is None:
        return network, 0
    logs = np.zeros(problem.graph.edge_count)
    edges = np.append(network.ids[network.ids < len(logs)], problem.included)
    logs[edges] = problem.multiplicity.logs(edges)
    return replace(network, logs=problem.on_shape(logs, 0.0)), fsum(logs[problem.included])


def plan_approximate(question: Question) -> Plan[ApproximateDistribution]:
    problem = question.undamped().problem
    if problem.obstacle:
        return Plan.known(approximation_of(Logarithms(np.empty(0), np.empty(0), -np.inf), None, 1))
    lattice = lattice_of(problem, 2**40)
    if lattice.slack:
        return Plan.impossible("approximate", problem.ends[1] - problem.ends[0] + 1)
    problem = lattice.problem
    network, level = in_doubles(problem)
    least = exact(lattice.ends[0])
    if network.size == 1:
        only = Logarithms(np.full(1, level), np.full(1, -np.inf), level)
        return Plan.known(approximation_of(only, least, 1, level))
    smallest = 0.0
    if network.logs is not None:  # The included edges' multiplicity is spread over a tree's edges.
        logs = network.logs + level / (network.size - 1)
        network, smallest = replace(network, logs=logs), (network.size - 1) * float(logs.min())
    low, high = (end - problem.quota * problem.penalty for end in problem.ends)
    return plan_logarithms(network, problem.quota, low, high).then(
        partial(approximation_of, minimum=least, step=exact(lattice.step), least=smallest)
    )
