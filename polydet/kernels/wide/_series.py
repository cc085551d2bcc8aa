"""The solution of a recurrence as power series (x-adic lifting), modulo wide primes.

The lanes of a vector hold either one prime each, or consecutive terms modulo one prime. The first
way suits short delays. The second needs a fraction of the memory, and makes one prime a task.
"""

import threading
from typing import Any

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.interpolation.wide._lanes import Lanes, vectors
from polydet.kernels._recurrence import Recurrence
from polydet.kernels._sweeps import FIRST, LAST, Links, Program, Sweeps, plan_sweeps
from polydet.kernels.wide._sparse_lu import Factors, factorise
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import Field, field_of, reduce
from polydet.simd._jit import either, kernel, routine
from polydet.simd._target import LANES
from polydet.simd._vector import Vector, blank, fma, load, load_like, store, width_of
from polydet.simd._wide import multiply

# The doubles in a block of each level. With one prime, a last level has single doubles.
_LONG, _SHORT = 8 * LANES, 2 * LANES


class Solver:
    """A recurrence laid out for the kernel. Threads may share one."""

    def __init__(self, recurrence: Recurrence) -> None:
        self._recurrence = recurrence
        self._sweeps: dict[tuple[Any, ...], Sweeps] = {}
        self._lock = threading.Lock()

    def modulo(self, lanes: Lanes) -> "Series":
        recurrence = self._recurrence
        primes = 1 if len(set(lanes.moduli)) == 1 else LANES
        factors = factorise(recurrence.leading, lanes.primes, lanes)
        starts = factors.rows.starts
        # Another prime has the same pattern, unless an entry is zero by chance.
        key = primes, starts.tobytes(), factors.rows.columns[: starts[-1]].tobytes()
        with self._lock:
            if key not in self._sweeps:
                blocks = [width // primes for width in (_LONG, _SHORT, LANES, 1) if width >= primes]
                links = _links(recurrence, factors)
                self._sweeps[key] = plan_sweeps(links, recurrence.terms.size, blocks, primes)
        sweeps = self._sweeps[key]
        residues = np.concatenate((factors.rows.values[: starts[-1]], factors.inverses))
        residues = _aligned(residues[sweeps.residue_order, :primes])
        return Series(
            sweeps, recurrence.inputs, residues, lanes.primes[0, :primes], factors.determinant
        )


def _links(recurrence: Recurrence, factors: Factors) -> Links:
    """Add to the terms those of the substitutions with L·D·U, in the order of their residues."""
    terms, tied = recurrence.terms, recurrence.tied
    inputs = recurrence.inputs[tied]
    halves = np.repeat(np.arange(2 * len(tied)), np.diff(factors.rows.starts))
    columns = factors.rows.columns[: len(halves)]
    is_upper = halves % 2 == 1
    # Each block of a signal must be written, even if nothing is added to it.
    idle = np.setdiff1d(np.arange(terms.size), np.append(terms.rows, tied))
    targets = terms.rows, idle, np.where(is_upper, tied[halves // 2], inputs[halves // 2]), tied
    sources = terms.columns, idle, np.where(is_upper, tied[columns], inputs[columns]), inputs
    delays = terms.exponents, np.full(len(idle), _LONG), np.zeros(len(halves) + len(tied), np.int64)
    integers = np.append(terms.coefficients, 0 * idle).astype(float)
    return Links(np.concatenate(targets), np.concatenate(sources), np.concatenate(delays), integers)


def _aligned(values: Floats) -> Floats:
    copy = vectors(values.size // LANES + 1).ravel()[: values.size]
    copy[:] = values.ravel()
    return copy


class Series:
    """A recurrence modulo one prime, or one in each lane.

    Attributes:
        primes: Their number, which is 1 or `LANES`.
        constant: The determinant of M(0), as a vector.
    """

    def __init__(
        self, sweeps: Sweeps, inputs: Indices, residues: Floats, primes: Floats, constant: Floats
    ) -> None:
        self._sweeps = sweeps
        self._inputs = inputs
        self._residues = residues
        self._primes = np.ascontiguousarray(primes)
        self.primes = len(primes)
        self.constant = constant

    def solve(
        self, b: Floats, starts: Indices, unknowns: Indices, factors: Floats, result: Floats
    ) -> None:
        """Write the terms of some combinations of z, by prime, term and combination.

        Combination k takes the unknowns from starts[k] up to starts[k + 1]. `b` and `factors` have
        a vector for each entry.
        """
        sweeps = self._sweeps
        primes = self.primes
        outputs = len(starts) - 1
        blocks = -(-result.shape[1] * primes // _LONG)
        # The signals slide over the spare part of the tape, and are then moved back.
        stretch = min(blocks, 16 + sweeps.length // (8 * _LONG))
        tape = vectors((sweeps.length + stretch * _LONG) // LANES).ravel()
        tape.fill(0)
        tape[sweeps.bases[self._inputs, None] + np.arange(primes)] = b[:, :primes]

        sums = np.zeros((outputs + 1, 4), np.uint32)
        sums[1:, 0] = _LONG * np.arange(outputs)
        sums[1:, 1] = FIRST | LAST
        sums[:, 3] = starts
        places = sweeps.bases[unknowns].astype(np.uint32)
        reading = sweeps.program._replace(sums=sums, residue_places=places)
        tables = sweeps.program, self._residues, reading, _aligned(factors[:, :primes])
        found = np.zeros(outputs * _LONG)
        lanes = None if primes == 1 else LANES
        call_cancellable(_lift, *tables, tape, stretch, found, result, self._primes, lanes)


_primes_of = either(lambda primes, _: primes[0], lambda primes, _: load(primes, 0))


@kernel
def _lift(
    program: Program,
    residues: Floats,
    reading: Program,
    factors: Floats,
    tape: Floats,
    stretch: int,
    found: Floats,
    result: Floats,
    primes: Floats,
    lanes: int | None,
    cancelled: Array,
) -> None:
    field = field_of(_primes_of(primes, lanes))
    _, terms, outputs = result.shape
    block = _LONG // len(primes)
    slide = stretch * _LONG
    now = 0
    for start in range(0, terms, block):
        if cancelled[0]:
            return
        if now == slide:
            for k in range(0, len(tape) - slide, LANES):
                store(tape, k, load(tape, k + slide))
            now = 0
        fresh = FIRST if start else 0  # The first block starts from b.
        for k in range(len(program.phases)):
            level, first, last, offset = program.phases[k]
            window = tape[now + offset :]
            if level == 0:
                _sweep(program, residues, first, last, window, window, fresh, field, blank(_LONG))
            elif level == 1:
                _sweep(program, residues, first, last, window, window, fresh, field, blank(_SHORT))
            elif level == 2:
                _sweep(program, residues, first, last, window, window, fresh, field, blank(LANES))
            else:
                _sweep(program, residues, first, last, window, window, fresh, field, 0.0 * field[0])
        every: Any = np.uint32(1), np.uint32(outputs + 1)
        _sweep(reading, factors, every[0], every[1], tape[now:], found, fresh, field, blank(_LONG))
        for lane in range(len(primes)):
            for t in range(min(block, terms - start)):
                for j in range(outputs):
                    result[lane, start + t, j] = found[
                        np.uint64(j * _LONG + t * len(primes) + lane)
                    ]
        now += _LONG


@routine
def _sweep(
    program: Program,
    residues: Floats,
    first: int,
    last: int,
    source: Floats,
    target: Floats,
    fresh: int,
    field: Field,
    zero: Vector,
) -> None:
    """Compute some sums, for a block that is as wide as `zero`."""
    sums, places, integers = program.sums, program.places, program.integers
    one, two = np.uint64(1), np.uint64(2)
    at, other = np.uint64(sums[first - 1, 2]), np.uint64(sums[first - 1, 3])
    for k in range(np.uint64(first), np.uint64(last)):
        place, flags, end = sums[k, 0], sums[k, 1], sums[k, 2]
        total = zero if flags & fresh else load_like(target, place, zero)
        while at + one < end:  # Pairs halve the chain of additions.
            pair = integers[at] * load_like(source, places[at], zero)
            total = total + fma(integers[at + one], load_like(source, places[at + one], zero), pair)
            at += two
        if at < end:
            total = fma(integers[at], load_like(source, places[at], zero), total)
            at += one
        while other < sums[k, 3]:
            factor = load_like(residues, other * np.uint64(width_of(field[0])), field[0])
            total = total + multiply(
                load_like(source, program.residue_places[other], zero), factor, field
            )
            other += one
        store(target, place, reduce(total, field) if flags & LAST else total)
