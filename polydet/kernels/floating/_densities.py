"""Damped edge densities by the star-mesh transformation, in doubles with separate exponents.

`modular/_star_mesh.py` describes the transformation and the numbering of links. The forward pass
subtracts nothing, so every conductance is accurate to a few roundings however widely they are
spread. The reverse pass divides each link's density among the links that formed it, in proportions
between 0 and 1. The absolute error of a density is about n roundings.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Floats, Indices
from polydet.kernels._sparsity import Fill
from polydet.rings._extended import Extended, ldexp
from polydet.runtime._progress import advance
from polydet.simd._jit import inline, kernel

ABSENT = -(2**60)  # The power of two of a conductance of zero.

# Powers of two from 2^4 down. Smaller ones count as zero, which keeps clear of slow subnormals.
_TOP = 4
POWERS = np.append(2.0 ** (_TOP - np.arange(900)), 0)


class Mesh(NamedTuple):
    """The conductance of every link when the first of its ends is removed, and of every pivot."""

    fill: Fill
    mirror: int
    mantissas: Floats
    powers: Indices


def eliminated(
    fill: Fill, mirror: int, links: Indices, conductances: Extended, seconds: float
) -> Mesh:
    """Remove all vertices of a network that has a tree, given its edges' links and conductances.

    The work is estimated at `seconds`.
    """
    size = len(fill.rows) + mirror
    powers = np.full(size, ABSENT)
    places = np.empty_like(fill.starts)
    np.maximum.at(powers, links, conductances.powers)
    own = ldexp(conductances.mantissas, conductances.powers - powers[links])
    mesh = Mesh(fill, mirror, np.bincount(links, own, size).astype(float), powers)
    for first, last in (portions := _portions(fill, seconds)):
        forwards(mesh, first, last, places, POWERS)
        advance(seconds / len(portions))
    return mesh


def direct_shares(mesh: Mesh, links: Indices, conductances: Extended) -> Floats:
    """The share of each edge in the conductance of its link."""
    powers = conductances.powers - mesh.powers[links]
    return ldexp(conductances.mantissas / mesh.mantissas[links], powers)


def densities(
    fill: Fill, mirror: int, links: Indices, conductances: Extended, seconds: float
) -> Floats:
    """The densities of the edges. The arguments are those of `eliminated`."""
    mesh = eliminated(fill, mirror, links, conductances, seconds / 2)
    shares = np.zeros_like(mesh.mantissas)
    places = np.empty_like(fill.starts)
    for first, last in reversed(portions := _portions(fill, seconds / 2)):
        backwards(mesh, first, last, places, POWERS, shares)
        advance(seconds / (2 * len(portions)))
    return shares[links] * direct_shares(mesh, links, conductances)


def _portions(fill: Fill, seconds: float) -> list[tuple[int, int]]:
    """The vertices to remove, in ranges of about equal work."""
    count = 1 + int(seconds / tuning.TASK_SECONDS)
    updates = np.append(0, np.cumsum(fill.starts[fill.row_columns + 1] - fill.row_entries))
    before = updates[fill.row_starts[:-1]]
    cuts = np.searchsorted(before, np.arange(count) * before[-1] / count)
    return list(pairwise([*cuts.tolist(), len(before) - 1]))


@inline
def power_of_two(table: Floats, power: int) -> float:
    return table[np.uint64(min(max(_TOP - power, 0), len(table) - 1))]


@inline
def add_to(
    mantissas: Floats, powers: Indices, link: int, mantissa: float, power: int, table: Floats
) -> None:
    if power > powers[link]:
        mantissas[link] = mantissas[link] * power_of_two(table, powers[link] - power) + mantissa
        powers[link] = power
    else:
        mantissas[link] += mantissa * power_of_two(table, power - powers[link])


@inline
def normalise(mantissas: Floats, powers: Indices, link: int) -> None:
    mantissas[link], shift = math.frexp(mantissas[link])
    powers[link] += shift


@kernel
def forwards(mesh: Mesh, first: int, last: int, places: Indices, table: Floats) -> None:
    """Remove the vertices from `first` up to `last`."""
    (starts, rows, row_starts, row_entries, row_columns), mirror, mantissas, powers = mesh
    for j in range(first, last):
        for entry in range(starts[j], starts[j + 1]):
            places[rows[entry]] = entry
        for own in range(0, mirror + 1, max(mirror, 1)):
            for at in range(row_starts[j], row_starts[j + 1]):
                entry, k = row_entries[at], row_columns[at]
                link = mirror - own + entry
                pivot = starts[k]
                factor, power = mantissas[link] / mantissas[pivot], powers[link] - powers[pivot]
                for below in range(entry + 1, starts[k + 1] if factor else 0):
                    if mantissas[own + below]:
                        term = factor * mantissas[own + below]
                        add_to(
                            mantissas,
                            powers,
                            own + places[rows[below]],
                            term,
                            power + powers[own + below],
                            table,
                        )
            for entry in range(starts[j] + 1, starts[j + 1]):
                normalise(mantissas, powers, own + entry)
        for entry in range(starts[j] + 1, starts[j + 1]):
            add_to(mantissas, powers, starts[j], mantissas[entry], powers[entry], table)
        normalise(mantissas, powers, starts[j])


@kernel
def backwards(
    mesh: Mesh, first: int, last: int, places: Indices, table: Floats, shares: Floats
) -> None:
    """The reverse pass. A diagonal entry of `shares` accumulates the adjoint of its pivot."""
    (starts, rows, row_starts, row_entries, row_columns), mirror, mantissas, powers = mesh
    for j in range(last - 1, first - 1, -1):
        left = (1 - shares[starts[j]]) / mantissas[starts[j]]
        for entry in range(starts[j] + 1, starts[j + 1]):
            places[rows[entry]] = entry
            shares[entry] += (
                left * mantissas[entry] * power_of_two(table, powers[entry] - powers[starts[j]])
            )
        for own in range(0, mirror + 1, max(mirror, 1)):
            for at in range(row_starts[j], row_starts[j + 1]):
                entry, k = row_entries[at], row_columns[at]
                link = mirror - own + entry
                pivot = starts[k]
                passed = 0.0
                factor, power = mantissas[link] / mantissas[pivot], powers[link] - powers[pivot]
                for below in range(entry + 1, starts[k + 1] if factor else 0):
                    source, target = own + below, own + places[rows[below]]
                    if mantissas[source]:
                        scale = power_of_two(table, power + powers[source] - powers[target])
                        flow = (
                            shares[target] * factor * mantissas[source] / mantissas[target] * scale
                        )
                        shares[source] += flow
                        passed += flow
                shares[link] += passed
                shares[pivot] += passed
