"""The stationary distribution of a Markov chain whose rates are symbols."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.linalg.several._elimination import Elimination, rank_of
from polydet.linalg.several._trial import Latitude
from polydet.networks._network import Network
from polydet.questions._question import Question
from polydet.rings._rational import RationalFunction
from polydet.trees._edge_symbols import EdgeSymbols
from polydet.trees._kirchhoff import are_distinct_names, latitude_for_trees
from polydet.trees._laplacian import laplacian


def latitude_for_rates(question: Question, values: Sequence[Any]) -> Latitude:
    if are_distinct_names(values):
        return latitude_for_trees(question)
    return Latitude.of(question.settings.limits)


def symbolic_shares(
    question: Question, symbols: EdgeSymbols, latitude: Latitude
) -> list[RationalFunction]:
    """Solve the balance equations. Cramer's rule gives each state the trees that lead to it."""
    size = len(question.problem.graph.vertices)
    shape = question.problem.shape
    arcs: Network = replace(shape.keep(shape.tails < size), root=size)  # Reversed transitions.
    network = symbols.on(arcs)
    balance = laplacian(network, network.weights).transposed()
    symbolic = symbols.symbolic(balance.select(balance.rows < size - 1), (size - 1, size))
    plan = Elimination(symbolic.matrix, size, symbolic.zeros, "auto", latitude).plan()
    components = question.run(plan, "stationary", balance.identity)
    if rank_of(components) < size - 1:
        raise InputError("the rates cancel, so the chain has many stationary distributions")
    trees = np.full(size, None)
    trees.fill(symbolic.ring.constant(0))
    for pivots, denominator, combinations in components:
        for state, multiples in combinations.items():
            trees[state] = denominator
            for pivot, multiple in zip(pivots, multiples or (), strict=True):
                trees[pivot] = -multiple
    total = sum(trees[1:], trees[0])
    return symbolic.results([(own, total) for own in trees], as_quotients=True)
