"""The order in which the terms of a recurrence are applied, to whole blocks of time where possible.

A term whose delay is at least a block's length reads only earlier blocks. The other terms form a
graph of signals. A signal on no cycle of that graph is computed for the whole block at once, after
those that it reads. A strongly connected component goes through the block in shorter ones.

The signals lie one after another in a *tape*, each with its history and the current block. They all
slide along it together, so that each overwrites what its neighbour no longer needs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Floats, Indices, ascending, group_starts, run_starts

# The flags of a sum: whether it starts a signal's block, and whether it ends it.
FIRST, LAST = 1, 2


class Links(NamedTuple):
    """Terms of a recurrence. The first have integers as factors, and the rest have residues."""

    targets: Indices
    sources: Indices
    delays: Indices
    integers: Floats


class Program(NamedTuple):
    """Sums of terms, as a kernel takes them. Places count doubles from the start of the tape.

    Attributes:
        phases: Rows of a block's level, a first and a last sum, and a place in the longest block.
        sums: Rows of a place, flags, and the ends of its terms with integers and with residues. Row
            0 is a dummy, at whose ends the first terms start.
        places, integers: Of the terms with integers.
        residue_places: Of the other terms.
    """

    phases: Array
    sums: Array
    places: Array
    integers: Floats
    residue_places: Array


class Sweeps(NamedTuple):
    program: Program
    residue_order: Indices  # The link of each term with a residue, counted among those.
    bases: Indices  # The place of each signal's current block.
    length: int  # Of all signals together.


def plan_sweeps(links: Links, signals: int, blocks: Sequence[int], primes: int) -> Sweeps:
    """`blocks` descend to 1. Each term of a signal has a double for each of so many primes."""
    targets, sources, delays, integers = links
    histories = np.zeros(signals, np.int64)
    np.maximum.at(histories, sources, delays)
    lengths = -(-primes * (histories + blocks[0]) // 8) * 8
    bases = np.cumsum(lengths) - primes * blocks[0]

    levels, groups, stages, depths, loops = _nested(links, signals, blocks)
    tiles = _tiles(links, lengths, levels, delays >= np.array(blocks)[levels])
    stages = np.where(tiles < 0, stages, -1)
    depths = np.where(tiles < 0, depths, tiles)
    # Sums of equal length follow each other, so that the processor predicts where they end.
    sizes = np.bincount(levels * signals + targets)[levels * signals + targets]
    steps = np.ravel_multi_index((levels, groups, stages + 1), (len(blocks), signals, signals + 1))
    order = np.lexsort((sizes * signals + targets, depths, steps))

    firsts = run_starts(steps[order], depths[order], targets[order])
    has_integer = order < len(integers)
    ends = np.append(firsts[1:], len(order))
    integer_ends = np.cumsum(has_integer)[ends - 1]
    leaders = order[firsts]
    sums = np.stack(
        (bases[targets[leaders]], _flags(targets[leaders]), integer_ends, ends - integer_ends)
    )

    starts = run_starts(steps[leaders])
    spans = {
        (int(levels[k]), int(groups[k]), int(stages[k])): (start + 1, stop + 1)
        for k, start, stop in zip(leaders[starts], starts, [*starts[1:], len(leaders)], strict=True)
    }
    places = (bases[sources] - primes * delays).astype(np.uint32)
    program = Program(
        np.array(list(_phases(spans, loops, [primes * block for block in blocks])), np.uint32),
        np.vstack(([0] * 4, sums.T)).astype(np.uint32, order="C"),
        places[order[has_integer]],
        integers[order[has_integer]],
        places[order[~has_integer]],
    )
    return Sweeps(program, order[~has_integer] - len(integers), bases, int(lengths.sum()))


Loops = dict[tuple[int, int, int], int]


def _nested(
    links: Links, signals: int, blocks: Sequence[int]
) -> tuple[Indices, Indices, Indices, Indices, Loops]:
    """Give each term a level of block, and its target's group, stage and depth at that level.

    A group's stages run in turn. Each has some sums, in order of depth, and then a loop over
    shorter blocks for its cyclic components. Those are a group of the next level. See `Loops`.
    """
    targets, sources, delays, _ = links
    levels, groups, stages, depths = np.zeros((4, len(targets)), np.int64)
    group_of = np.zeros(signals, np.int64)
    loops: Loops = {}
    left = np.arange(len(targets))
    for level, block in enumerate(blocks):
        short = left[delays[left] < block]
        graph = coo_matrix((np.ones(len(short)), (sources[short], targets[short])), (signals,) * 2)
        count, components = connected_components(graph, connection="strong")
        tails, heads = components[sources[short]], components[targets[short]]
        is_cyclic = np.zeros(count, bool)
        is_cyclic[heads[tails == heads]] = True
        stage, depth = _ranks(is_cyclic, tails[tails != heads], heads[tails != heads])
        levels[left] = level
        groups[left] = group_of[targets[left]]
        stages[left] = stage[components[targets[left]]]
        depths[left] = depth[components[targets[left]]]

        left = short[tails == heads]
        looping = np.flatnonzero(is_cyclic[components])
        keys = group_of[looping] * signals + stage[components[looping]]
        keys, group_of[looping] = np.unique(keys, return_inverse=True)
        loops |= {(level, key // signals, key % signals): k for k, key in enumerate(keys.tolist())}
    assert not len(left), "the terms without delay form a cycle"
    return levels, groups, stages, depths, loops


def _ranks(is_cyclic: Array, tails: Indices, heads: Indices) -> tuple[Indices, Indices]:
    """Return the most cyclic components, and the most of any kind, on a path to each component."""
    count = len(is_cyclic)
    tails, heads = np.divmod(ascending(tails.astype(np.int64) * count + heads), count)
    starts, successors = group_starts(tails, count).tolist(), heads.tolist()
    waiting = np.bincount(heads, minlength=count).tolist()
    cyclic = is_cyclic.tolist()
    stages, depths = [0] * count, [0] * count
    ready = [k for k in range(count) if not waiting[k]]
    for k in ready:  # Kahn's algorithm, which goes by depth.
        stage = stages[k] + cyclic[k]
        for later in successors[starts[k] : starts[k + 1]]:
            if stage > stages[later]:
                stages[later] = stage
            waiting[later] -= 1
            if not waiting[later]:
                depths[later] = depths[k] + 1
                ready.append(later)
    return np.array(stages), np.array(depths)


def _tiles(links: Links, lengths: Indices, levels: Indices, is_early: Array) -> Indices:
    """Give a tile of sources to each term that reads only earlier blocks, or -1 for none.

    All targets take their terms from one tile, which stays in the cache, and then from the next.
    """
    tiles = np.full(len(levels), -1)
    for level in range(int(levels.max()) + 1):
        (own,) = np.nonzero(is_early & (levels == level))
        used = ascending(links.sources[own])
        shares = np.minimum(8 * lengths[used] / tuning.TILE_BYTES, 1 / tuning.TILE_SOURCES)
        found = (np.cumsum(shares) - shares).astype(np.int64)[
            np.searchsorted(used, links.sources[own])
        ]
        sums = len(ascending(found * len(lengths) + links.targets[own]))
        if len(own) >= tuning.TILE_TERMS * sums:
            tiles[own] = found
    return tiles


def _flags(targets: Indices) -> Indices:
    flags = np.zeros(len(targets), np.int64)
    flags[np.unique(targets, return_index=True)[1]] |= FIRST
    flags[len(targets) - 1 - np.unique(targets[::-1], return_index=True)[1]] |= LAST
    return flags


def _phases(
    spans: dict[tuple[int, int, int], tuple[int, int]], loops: Loops, widths: Sequence[int]
) -> Iterator[tuple[int, int, int, int]]:
    """Unroll the loops over shorter blocks."""
    stages = defaultdict(list)
    for level, group, stage in sorted({*spans, *loops}):
        stages[level, group].append(stage)

    def unrolled(level: int, group: int, offset: int) -> Iterator[tuple[int, int, int, int]]:
        for stage in stages[level, group]:
            key = level, group, stage
            if key in spans:
                yield level, *spans[key], offset
            if key in loops:
                for inner in range(offset, offset + widths[level], widths[level + 1]):
                    yield from unrolled(level + 1, loops[key], inner)

    return unrolled(0, 0, 0)
