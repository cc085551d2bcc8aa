"""Evaluation of every entry of a matrix at one point in each lane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices, Integers, distinct, run_starts
from polydet.rings._primes import MIN_DEPTH
from polydet.simd._field import Field, reduce
from polydet.simd._jit import routine
from polydet.simd._target import LANES
from polydet.simd._vector import fma, load, splat, store


class Assembly(NamedTuple):
    """How to fill the slots of the work array, one for each entry, from the matrix's terms.

    Term s is the first of slot s. Most slots have no other, and take one multiplication and no
    branch. Further terms follow in runs that are short enough to add up exactly. Indices are
    unsigned, which spares Numba its test for negative ones.
    """

    halves: Indices  # Power k of x is the product of the powers halves[k]; 0 is 1, and 1 is x.
    powers: Array  # The power of x in each term.
    starts: Array  # Run r has the terms from starts[r] up to starts[r + 1].
    targets: Array  # The slot of each run.


def assembly_of(
    size: int, slots: Indices, exponents: Integers, parts: Sequence[Integers]
) -> tuple[Assembly, list[Integers]]:
    """The assembly of `size` slots from these terms, and the coefficients in its order."""
    monomials, which = distinct(exponents)
    chain, halves = addition_chain(monomials)
    order = np.argsort(slots, kind="stable")
    slots, positions = slots[order], np.arange(len(order))
    firsts = run_starts(slots)
    ranks = positions - np.repeat(firsts, np.diff(firsts, append=len(slots)))
    places = np.where(ranks == 0, slots, size + np.cumsum(ranks > 0) - 1)
    total = size + len(slots) - len(firsts)

    def arranged(values: Array) -> Array:
        result = np.zeros(total, dtype=values.dtype)
        result[places] = values[order]
        return result

    powers = arranged(np.searchsorted(chain, monomials).astype(np.uint32)[which])
    runs = ranks % (MIN_DEPTH - 1) == 1
    starts = np.append(places[runs], total).astype(np.uint32)
    return Assembly(halves, powers, starts, slots[runs].astype(np.uint32)), list(
        map(arranged, parts)
    )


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
    for run in range(len(targets)):
        total = load(work, targets[run])
        for term in range(np.uint64(starts[run]), np.uint64(starts[run + 1])):
            total = fma(splat(coefficients[term]), load(powers, which[term]), total)
        store(work, targets[run], reduce(total, field))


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
    for run in range(len(targets)):
        for lane in range(LANES):
            total = work[targets[run], lane]
            for term in range(starts[run], starts[run + 1]):
                total += table[rows[lane], term] * powers[which[term], lane]
            work[targets[run], lane] = total
        store(work, targets[run], reduce(load(work, targets[run]), field))
