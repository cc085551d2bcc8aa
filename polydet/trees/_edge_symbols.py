"""Expressions on the edges of a graph, and the matrices that they make."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, integers
from polydet.base._errors import InputError, PolydetError
from polydet.matrices._context import Context
from polydet.matrices._domain import Domain
from polydet.matrices._entries import terms_of
from polydet.matrices._operand import Operand
from polydet.matrices._symbolic import Symbolic
from polydet.networks._network import Network
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import exactly
from polydet.rings._terms import Terms


class EdgeSymbols:
    """An expression for each edge, as terms in common variables."""

    def __init__(self, values: Sequence[Any], role: str) -> None:
        self.context = Context(None, True)
        self.terms = [self._read(value, edge, role) for edge, value in enumerate(values)]
        self.context.notify_of_imaginary_names()
        if not self.context.variables:
            self.context.exponent_of("x")

    def _read(self, value: Any, edge: int, role: str) -> Terms:
        if value is None or (isinstance(value, str) and not value.strip()):
            raise InputError(f"edge {edge} has no {role}, although other edges have one")
        try:
            terms = {k: exactly(c) for k, c in terms_of(value, self.context).items() if c}
        except PolydetError as error:
            raise type(error)(f"the {role} of edge {edge}: {error}") from None
        if list(terms) == [0] and not terms[0].imag and terms[0].real < 0:
            raise InputError(f"edge {edge} has a negative {role}")
        return terms

    @property
    def presence(self) -> list[int]:
        """A number for each edge: 0 if its expression is zero, and otherwise 1."""
        return [int(bool(terms)) for terms in self.terms]

    def _of(self, edges: Indices) -> list[Terms]:
        """Return the terms of some edges. An arc from a new root has the multiplicity 1."""
        return [self.terms[edge] if edge < len(self.terms) else {0: 1} for edge in edges.tolist()]

    def on(self, network: Network, marker: int = 0) -> Network:
        """Give a network a parallel edge for each term, whose weight is that term's monomial.

        Each monomial is multiplied by the monomial `marker` to the power of the edge's weight.
        """
        own = self._of(network.ids)
        copies = network.keep(np.repeat(np.arange(len(own)), integers(list(map(len, own)))))
        monomials = np.array([k for terms in own for k in terms], dtype=object)
        factors = np.array([c for terms in own for c in terms.values()], dtype=object)
        return replace(
            copies, weights=monomials + marker * copies.weights.astype(object), factors=factors
        )

    def alone(self, edges: Indices) -> list[Matrix]:
        """Return a matrix with one entry for each of these edges."""
        matrices = []
        for terms in self._of(edges):
            places = np.zeros(len(terms), dtype=np.int64)
            numbers = np.array(list(terms.values()), dtype=object)
            matrices.append(Matrix.from_terms(1, places, places, integers(list(terms)), numbers))
        return matrices

    def symbolic(self, matrix: Matrix, shape: tuple[int, int]) -> Symbolic:
        context = self.context
        operand = Operand(
            matrix, shape, context.precision, "x", context.modulus, context.dps, context=context
        )
        return Symbolic(operand, Domain.of(operand, "auto", None, None))
