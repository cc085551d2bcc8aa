"""Series and parallel reduction of an undirected block, on polynomials.

A *link* stands for a subgraph between two vertices. `joined` counts its spanning trees by weight,
and `apart` its forests of two trees that separate those vertices. Its conductance is their ratio.
"""

import heapq
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import ascending, group_starts, integers
from polydet.networks._network import Network
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms, add, multiply, truncated

_ONE = {0: 1}


class Link(NamedTuple):
    joined: Terms
    apart: Terms

    @property
    def length(self) -> int:
        return len(self.joined) + len(self.apart)


class Reduction:
    """What remains of a block after as many reductions as the budget allows.

    With `within`, each polynomial is truncated that far above its lowest term. `is_truncated` says
    whether any term was lost by that.
    """

    def __init__(self, block: Network, within: int | None = None) -> None:
        self._within = within
        self.is_truncated = False
        self._budget = tuning.REDUCTION_PRODUCTS + tuning.REDUCTION_PRODUCTS_PER_EDGE * len(
            block.tails
        )
        self._links: dict[int, dict[int, Link]] = {v: {} for v in range(block.size)}
        self._unmerged: list[tuple[int, int, Link]] = []  # Parallel to another, but too long.
        self._pinned: set[int] = set()
        arrays = block.tails, block.heads, block.weights, block.multiplicities
        for u, v, w, factor in zip(*(array.tolist() for array in arrays), strict=True):
            link = self._links[v][u] = self._links[u].setdefault(v, Link({}, _ONE))
            link.joined[w] = link.joined.get(w, 0) + factor
        heap = [(0, v) for v in range(block.size)]
        while heap and len(self._links) > 2:  # Shortest first, so that products stay balanced.
            listed, v = heapq.heappop(heap)
            if len(self._links.get(v, ())) == 2 and v not in self._pinned:
                (u, a), (w, b) = self._links[v].items()
                if a.length * b.length > listed:
                    heapq.heappush(heap, (a.length * b.length, v))
                elif self._affords(a.apart, a.joined, b.apart, b.joined):
                    del self._links[v], self._links[u][v], self._links[w][v]
                    apart, joined = self._combine(a.apart, a.joined, b.apart, b.joined)
                    self._insert(u, w, Link(joined, apart))
                    heapq.heappush(heap, (0, u))
                    heapq.heappush(heap, (0, w))

    def _insert(self, u: int, v: int, link: Link) -> None:
        other = self._links[u].get(v)
        if other and not self._affords(*link, *other):
            self._unmerged.append((u, v, link))
            self._pinned |= {u, v}
        else:
            merged = Link(*self._combine(*link, *other)) if other else link
            self._links[u][v] = self._links[v][u] = merged

    def _affords(self, p: Terms, q: Terms, r: Terms, s: Terms) -> bool:
        if (work := len(p) * len(s) + len(r) * len(q) + len(q) * len(s)) <= self._budget:
            self._budget -= work
            return True
        return False

    def _combine(self, p: Terms, q: Terms, r: Terms, s: Terms) -> tuple[Terms, Terms]:
        """The numerator and denominator of p/q + r/s."""
        numerator = add(multiply(p, s), multiply(r, q))
        denominator = multiply(q, s)
        kept = truncated(numerator, self._within), truncated(denominator, self._within)
        self.is_truncated |= sum(map(len, kept)) < len(numerator) + len(denominator)
        return kept

    def links(self) -> list[tuple[int, int, Link]]:
        pairs = [
            (u, v, link) for u, links in self._links.items() for v, link in links.items() if u < v
        ]
        return pairs + self._unmerged

    def polynomial(self) -> Terms | None:
        """The block's polynomial, if only one link is left, or two parallel ones."""
        (p, q), *others = (link for _, _, link in self.links())
        if (
            len(others) == 1
            and len(p) * len(others[0].apart) + len(q) * len(others[0].joined) <= self._budget
        ):
            p = add(multiply(p, others[0].apart), multiply(others.pop().joined, q))
        return None if others else truncated(p, self._within)

    @property
    def size(self) -> int:
        """The number of rows of `matrix`."""
        return len(self._links) - 1 + sum(link.apart != _ONE for _, _, link in self.links())

    def matrix(self) -> Matrix:
        """A matrix whose determinant is the block's polynomial, by modified nodal analysis.

        A link that is more than parallel edges gets a row and a column for its current i, with
        the equation apart·i = joined·(voltage). That multiplies the determinant by `apart`.
        """
        size = self.size
        terms = []
        numbers = {v: size - k for k, v in enumerate(self._links)}  # The first is left out.
        current = 0
        for u, v, (joined, apart) in self.links():
            i, j = numbers[u], numbers[v]
            if apart == _ONE:
                entries = [
                    (i, i, joined, 1),
                    (j, j, joined, 1),
                    (i, j, joined, -1),
                    (j, i, joined, -1),
                ]
            else:
                entries = [
                    (i, current, _ONE, 1),
                    (j, current, _ONE, -1),
                    (current, current, apart, 1),
                ]
                entries += [(current, i, joined, -1), (current, j, joined, 1)]
                current += 1
            for row, column, entry, sign in entries:
                if max(row, column) < size:
                    terms += [(row, column, k, sign * c) for k, c in entry.items()]
        return Matrix.from_terms(size, *map(integers, zip(*terms, strict=True)))


def may_reduce(block: Network) -> bool:
    """Whether reductions could remove over half of the vertices, judged by the edges alone."""
    n = block.size
    if block.root is not None or len(block.tails) > 64 * n > 128:
        return False
    pairs = ascending(np.append(block.tails * n + block.heads, block.heads * n + block.tails))
    if len(pairs) > 4 * n:
        return False
    starts = group_starts(pairs // n, n)
    others = (pairs % n).tolist()
    left = n
    stack, ends = np.flatnonzero(np.diff(starts) == 2).tolist(), starts.tolist()
    around = cache(lambda v: set(others[ends[v] : ends[v + 1]]))
    while stack and 2 * left >= n and left > 2:
        if len(neighbours := around(v := stack.pop())) == 2:
            for u, w in permutations(neighbours):
                around(u).discard(v)
                around(u).add(w)
                stack.append(u)
            neighbours.clear()
            left -= 1
    return 2 * left < n or left == 2
