"""Resistances in a circuit whose parts are symbols, from the inverse of its Laplacian."""

from collections.abc import Sequence
from itertools import combinations
from math import inf
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.circuits._circuit import Circuit, grounded
from polydet.linalg.several._elimination import Elimination, rank_of
from polydet.linalg.several._trial import Latitude
from polydet.rings._flint import Element
from polydet.trees._edge_symbols import EdgeSymbols
from polydet.trees._laplacian import laplacian


class SymbolicCircuit:
    def __init__(self, circuit: Circuit, symbols: EdgeSymbols) -> None:
        self.circuit = circuit
        self._symbols = symbols

    def between(self, pairs: Sequence[tuple[int, int]], *, summed: bool = False) -> list[Any]:
        """Return the resistance between each pair of nodes of one component, or their sum."""
        ground = pairs[0][1]
        nodes = np.flatnonzero(self.circuit.parts == self.circuit.parts[ground])
        rows = {node: k for k, node in enumerate(nodes[nodes != ground].tolist())}
        sources = sorted({rows[node] for pair in pairs for node in pair if node != ground})
        shape = grounded(self.circuit, [ground]).shape
        network = self._symbols.on(shape.both_ways(0).usable())
        size = len(rows)
        matrix = laplacian(network, network.weights)
        matrix = matrix.plus(np.array(sources, np.int64), size + np.arange(len(sources)), 0, 1)
        symbolic = self._symbols.symbolic(matrix, (size, size + len(sources)))
        question = self.circuit.question
        latitude = Latitude.of(question.settings.limits)
        plan = Elimination(symbolic.matrix, size, symbolic.zeros, "auto", latitude).plan()
        components = question.run(plan, "symbolic resistances", matrix.identity)
        if rank_of(components) < size:
            raise InputError("the conductances cancel, so the resistance is not defined")

        zero, one = symbolic.ring.constant(0), symbolic.ring.constant(1)
        potentials: dict[tuple[int, int], tuple[Element, Element]] = {}
        for pivots, denominator, found in components:
            for column, multiples in found.items():
                for row, multiple in zip(pivots, multiples or (), strict=True):
                    potentials[row, sources[column - size]] = multiple, denominator

        def total(signed: list[tuple[int, int, int]]) -> tuple[Element, Element]:
            """Add up entries of the inverse. Those of one component share their denominator."""
            sums: dict[int, tuple[Element, Element]] = {}
            for u, v, factor in signed:
                if (key := (rows.get(u, -1), rows.get(v, -1))) in potentials:
                    above, below = potentials[key]
                    sums[id(below)] = sums.get(id(below), (zero,))[0] + factor * above, below
            numerator, denominator = zero, one
            for above, below in sums.values():
                numerator = numerator * below + above * denominator
                denominator = denominator * below
            return numerator, denominator

        groups = [[(u, u, 1), (v, v, 1), (u, v, -2)] for u, v in pairs]
        if summed:
            groups = [[entry for group in groups for entry in group]]
        return symbolic.results(list(map(total, groups)), as_quotients=True)

    def matrix(self) -> Any:
        """Return the resistance between every two vertices."""
        parts, nodes = self.circuit.parts, self.circuit.nodes
        found = np.full((len(parts), len(parts)), inf, dtype=object)
        np.fill_diagonal(found, 0)
        for part in range(int(parts.max()) + 1):
            pairs = list(combinations(np.flatnonzero(parts == part).tolist(), 2))
            for (u, v), resistance in zip(pairs, self.between(pairs) if pairs else (), strict=True):
                found[u, v] = found[v, u] = resistance
        return found[np.ix_(nodes, nodes)]

    def index(self) -> Any:
        """Return the sum over all pairs of vertices."""
        if self.circuit.parts.any():
            return inf
        pairs = [(u, v) for u, v in combinations(self.circuit.nodes.tolist(), 2) if u != v]
        return self.between(pairs, summed=True)[0] if pairs else 0
