"""Evaluation of every entry of a matrix at one point in each lane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers, distinct, run_starts
from polydet.rings._primes import MIN_DEPTH
from polydet.simd._field import Field, reduce
from polydet.simd._jit import inline, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, fma, load, splat, store

# The runs that are summed side by side.
_SLICE = 4


class Assembly(NamedTuple):
    """How to fill the slots of the work array, one for each entry, from the matrix's terms.

    Term s is the first of slot s. Most slots have no other, and take one multiplication and no
    branch. Further terms form runs that are short enough to add up exactly. Runs of similar length
    are padded with zeros and interleaved in slices (the sliced ELLPACK format). Indices are
    unsigned, which spares Numba its test for negative ones.
    """

    halves: Indices  # Power k of x is the product of the powers halves[k]; 0 is 1, and 1 is x.
    powers: Array  # The power of x in each term.
    starts: Array  # Slice k has the terms from starts[k] up to starts[k + 1].
    targets: Array  # The slot of each run, with a row for each slice.


def assembly_of(
    size: int, slots: Indices, exponents: Integers, parts: Sequence[Integers]
) -> tuple[Assembly, list[Integers]]:
    """The assembly of `size` slots from these terms, and the coefficients in its order."""
    monomials, which = distinct(exponents)
    chain, halves = addition_chain(monomials)
    order = np.argsort(slots, kind="stable")
    slots = slots[order]
    positions = np.arange(len(order))
    firsts = run_starts(slots)
    ranks = positions - np.repeat(firsts, np.diff(firsts, append=len(slots)))
    places = slots.copy()
    further = ranks > 0
    places[further], starts, targets = _sliced(
        size, slots[further], (ranks[further] - 1) % (MIN_DEPTH - 1)
    )

    def arranged(values: Array) -> Array:
        result = np.zeros(starts[-1], dtype=values.dtype)
        result[places] = values[order]
        return result

    powers = arranged(np.searchsorted(chain, monomials).astype(np.uint32)[which])
    return Assembly(halves, powers, starts, targets), list(map(arranged, parts))


def _sliced(first: int, slots: Indices, steps: Indices) -> tuple[Indices, Array, Array]:
    """The terms' places from `first` on, `starts` and `targets`. Each run has steps from 0 up."""
    (heads,) = np.nonzero(steps == 0)
    lengths = np.diff(heads, append=len(steps))
    order = np.argsort(-lengths, kind="stable")
    starts = first + _SLICE * np.append(0, np.cumsum(lengths[order[::_SLICE]]))
    slices, columns = np.divmod(np.argsort(order), _SLICE)
    targets = np.zeros((len(starts) - 1, _SLICE), np.uint32)
    targets[slices, columns] = slots[heads]
    places = np.repeat(starts[slices] + columns, lengths) + _SLICE * steps
    return places, starts.astype(np.uint32), targets


def addition_chain(exponents: Integers) -> tuple[Integers, Indices]:
    """A sorted superset of `exponents`, from 0 and 1, and the two halves of each member.

    Halving keeps the chains of dependent multiplications short, and adds nothing to 0, 1, …, d.
    """
    members = fresh = {0, 1, *exponents.tolist()}
    while fresh := {half for e in fresh for half in (e // 2, e - e // 2)} - members:
        members |= fresh
    chain = np.array(sorted(members), dtype=exponents.dtype)
    return chain, np.searchsorted(chain, np.stack((chain // 2, chain - chain // 2), axis=1))


@routine
def raise_point(powers: Floats, halves: Indices, field: Field) -> None:
    """Complete the table of powers of x, given x itself in `powers[1]`."""
    store(powers, 0, splat(1))
    for k in range(2, len(halves)):
        store(powers, k, reduce(load(powers, halves[k, 0]) * load(powers, halves[k, 1]), field))


@routine
def assemble(
    work: Floats, assembly: Assembly, powers: Floats, coefficients: Floats, field: Field
) -> None:
    """Fill each slot with a residue or a product of two, when the lanes share coefficients."""
    _, which, starts, targets = assembly
    for slot in range(starts[0]):
        store(work, slot, splat(coefficients[slot]) * load(powers, which[slot]))
    for k in range(len(targets)):
        a = b = c = d = splat(0)
        for term in range(np.uint64(starts[k]), np.uint64(starts[k + 1]), np.uint64(_SLICE)):
            a = _add_term(a, term, 0, coefficients, which, powers)
            b = _add_term(b, term, 1, coefficients, which, powers)
            c = _add_term(c, term, 2, coefficients, which, powers)
            d = _add_term(d, term, 3, coefficients, which, powers)
        _add_to_slot(work, targets[k, 0], a, field)
        _add_to_slot(work, targets[k, 1], b, field)
        _add_to_slot(work, targets[k, 2], c, field)
        _add_to_slot(work, targets[k, 3], d, field)


@inline
def _add_term(
    total: Vector, first: int, run: int, coefficients: Floats, which: Array, powers: Floats
) -> Vector:
    term = np.uint64(first) + np.uint64(run)
    return fma(splat(coefficients[term]), load(powers, which[term]), total)


@inline
def _add_to_slot(work: Floats, slot: int, total: Vector, field: Field) -> None:
    store(work, slot, reduce(load(work, slot) + total, field))


@routine
def assemble_mixed(
    work: Floats, assembly: Assembly, powers: Floats, table: Floats, rows: Indices, field: Field
) -> None:
    """`assemble` for lanes with different primes, each with its own row of coefficients."""
    _, which, starts, targets = assembly
    for lane in range(LANES):
        coefficients = table[rows[lane]]
        for slot in range(starts[0]):
            work[slot, lane] = coefficients[slot] * powers[which[slot], lane]
    for k in range(len(targets)):
        for run in range(_SLICE):
            slot = targets[k, run]
            for lane in range(LANES):
                total = work[slot, lane]
                for term in range(starts[k] + run, starts[k + 1], _SLICE):
                    total += table[rows[lane], term] * powers[which[term], lane]
                work[slot, lane] = total
            store(work, slot, reduce(load(work, slot), field))
