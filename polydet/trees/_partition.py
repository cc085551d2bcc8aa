"""`log_partition`: the sum over all trees, in doubles of any magnitude."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from math import exp, fsum, inf
from typing import Any

import gmpy2
import numpy as np

from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._network import Network
from polydet.graphs._problem import Problem, problem_of
from polydet.graphs._spanning import least_weight
from polydet.rings._approximate import Approximate, out_of_range
from polydet.rings._numbers import Exact, exact
from polydet.rings._wide import UNIT_ROUNDOFF
from polydet.runtime._plan import Plan, together
from polydet.runtime._settings import Folder, Settings, Watcher
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers
from polydet.trees._damping import Damped, Decay
from polydet.trees._elimination import EliminationOrder

with gmpy2.context(precision=200):
    _LOG_2 = Fraction(*map(int, gmpy2.const_log2().as_integer_ratio()))

# Beyond this, x^weight goes through exact weights even if they are floats.
_MAX_FOLDED = 2**20


@isolated
def log_partition(
    graph: Any,
    damping: Any = 1,
    *,
    multiplicity: Any = None,
    root: Any = None,
    any_root: bool = False,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Approximate:
    """The natural logarithm of the sum of damping^weight over all spanning trees.

    With `damping=math.e` the weights are scores, as in a dependency parser, and `edge_densities`
    gives the marginals. Nothing is subtracted and nothing overflows, whatever the weights. With no
    tree, the result is -inf. The other arguments are those of `wst_polynomial`.

    >>> round(log_partition([(0, 1, 5000.0), (0, 1, 5000.0)], 2.718281828459045), 6)
    5000.693147
    """
    if (damping := exact(damping)) <= 0:
        raise InputError("damping must be positive")
    problem = problem_of(graph, weight, root, include, exclude, any_root, False, multiplicity)
    if problem.obstacle:
        return Approximate(-inf)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    logarithm, error = execute(plan_partition(problem, damping), settings, ("partition",))
    if abs(logarithm) > 1e308:
        raise LimitError("even the logarithm is beyond the range of floats")
    return Approximate(float(logarithm), error + UNIT_ROUNDOFF * abs(logarithm))


def plan_partition(problem: Problem, damping: Exact = 1) -> Plan[tuple[Fraction, float]]:
    """For the logarithm and its error, if the problem has trees."""
    damped = Damped.of(problem, damping, _MAX_FOLDED)
    network, decay = damped.network, damped.decay
    forced, blocks = decay.decomposition(network)
    level = damped.level + (0 if forced.logs is None else Fraction(fsum(forced.logs)))
    if decay.rate:  # The blocks' weights were shifted.
        minima = [least_weight(part, part.weights) for part in (network, *blocks)]
        level -= decay.rate * (minima[0] - sum(minima[1:]))
    plans = together([_plan_block(block, decay) for block in blocks])
    return plans.then(lambda logarithms: (level + sum(logarithms), damped.error))


def _plan_block(block: Network, decay: Decay) -> Plan[Fraction]:
    order = EliminationOrder(block)
    estimate = order.estimate()

    def run(_: Workers) -> Fraction:
        from polydet.evaluation.floating._densities import eliminated

        mesh = eliminated(*order.arrays, decay.conductances(block), estimate.seconds)
        pivots = mesh.fill.starts[: block.size - 1]
        return Fraction(fsum(np.log(mesh.mantissas[pivots]))) + _LOG_2 * sum(
            mesh.powers[pivots].tolist()
        )

    return Plan(estimate, run)


def exponential(logarithm: Fraction, error: float) -> Approximate:
    if not -708 < logarithm < 709:
        raise out_of_range()
    value = exp(logarithm) * (1 + float(logarithm - Fraction(float(logarithm))))
    return Approximate(value, value * error)
