"""The plan for approximate counts."""

from dataclasses import replace
from functools import partial

import numpy as np

from polydet.base._errors import InputError
from polydet.linalg._kronecker import compress_exponents
from polydet.networks._spanning import weight_range
from polydet.questions._question import Question
from polydet.rings._numbers import exact
from polydet.runtime._plan import Plan
from polydet.trees._approximate_distribution import ApproximateDistribution, approximation_of
from polydet.trees._approximation import Logarithms, plan_logarithms
from polydet.trees._damping import Damped


def plan_approximate(question: Question) -> Plan[ApproximateDistribution]:
    problem = question.undamped().problem
    if problem.quota:
        raise InputError("approximate counts need one root; the exact counts take any_root")
    if problem.obstacle:
        return Plan.known(approximation_of(Logarithms(np.empty(0), np.empty(0), -np.inf), None, 1))
    damped = Damped.of(problem, 1, 0)
    network, level = replace(problem.network, logs=damped.network.logs), float(damped.level)
    if network.size == 1:
        only = Logarithms(np.full(1, level), np.full(1, -np.inf), level)
        return Plan.known(approximation_of(only, problem.in_units(0), 1, level))
    smallest = 0.0
    if network.logs is not None:  # The included edges' multiplicity is spread over a tree's edges.
        logs = network.logs + level / (network.size - 1)
        network, smallest = replace(network, logs=logs), (network.size - 1) * float(logs.min())
    substitution = compress_exponents(
        network.weights, network.size - 1, partial(weight_range, network), search=False
    )
    least, following = map(
        problem.in_units, substitution.restore({substitution.low: 1, substitution.low + 1: 1})
    )
    plan = plan_logarithms(
        network.weighted(substitution.exponents), substitution.low, substitution.high
    )
    return plan.then(
        partial(approximation_of, minimum=least, step=exact(following - least), least=smallest)
    )
