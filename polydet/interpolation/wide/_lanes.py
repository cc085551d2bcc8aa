"""One wide prime for each lane, with number-theoretic transforms (NTT) of power-of-two length."""

import threading
from collections.abc import Iterable, Sequence
from itertools import count
from math import prod

import gmpy2
import numpy as np

from polydet.base._arrays import Floats, Indices, Integers, largest
from polydet.interpolation.wide._transforms import ascend, descend
from polydet.rings._primes import next_power_of_two
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import empty_vectors, load, splat, store
from polydet.simd._wide import multiply


def vectors(*shape: int) -> Floats:
    """Uninitialised, with lanes as one more axis."""
    return empty_vectors(prod(shape)).reshape(*shape, LANES)


class Scratch(threading.local):
    """Arrays that each thread keeps for its next task, since fresh memory is slow to touch."""

    def __init__(self) -> None:
        self._kept: dict[str, Floats] = {}

    def vectors(self, name: str, count: int) -> Floats:
        """Return so many vectors, in place of the last ones of this name."""
        if len(self._kept.get(name, ())) < count:
            self._kept.pop(name, None)
            self._kept[name] = vectors(count)
        return self._kept[name][:count]


def flat(array: Floats) -> Floats:
    """A contiguous array as kernels take it: one vector after another."""
    return array.reshape(-1, LANES)


class Lanes:
    """A vector of `wide_primes` for so many points. The last prime fills any spare lanes.

    Attributes:
        primes: As a vector.
        unlucky: The lanes in which a division by zero has spoilt the results.
    """

    def __init__(self, primes: Sequence[int], points: int) -> None:
        self.moduli = [*primes, *[primes[-1]] * (LANES - len(primes))]
        self.primes = np.array([self.moduli], dtype=float)
        self.unlucky = np.zeros(LANES, dtype=bool)
        self.size = size = next_power_of_two(points)
        roots = [_primitive_root(prime, 2 * size) for prime in self.moduli]
        order = np.zeros(1, dtype=np.int64)
        while len(order) < size:
            order = np.concatenate((2 * order, 2 * order + 1))
        self.roots, self.inverse_roots = vectors(2, size)
        self.powers(self.vector(roots), size).take(order, 0, self.roots)
        self.powers(self.raised(self.vector(roots), -1), size).take(order, 0, self.inverse_roots)

    def vector(self, numbers: Iterable[int]) -> Floats:
        """The residue of one number for each lane."""
        pairs = zip(numbers, self.moduli, strict=True)
        return np.array([[(c + p // 2) % p - p // 2 for c, p in pairs]], dtype=float)

    def residues(self, numbers: Integers) -> Floats:
        """A vector for each number."""
        moduli = np.array(self.moduli)
        residues = vectors(len(numbers))
        small = 2 * largest(numbers) < moduli.min()
        residues[:] = (
            numbers[:, None] if small else (numbers[:, None] + moduli // 2) % moduli - moduli // 2
        )
        return residues

    def random(self, count: int, seed: int) -> Floats:
        """Vectors in which each lane depends only on its prime and the seed."""
        draws = [np.random.default_rng([p, seed]).integers(p, size=count) for p in self.moduli]
        return np.stack(draws, axis=1) - self.primes // 2

    def raised(self, x: Floats, exponent: int) -> Floats:
        """A power of one vector. A lane in which that is zero becomes unlucky."""
        self.unlucky |= x.ravel() == 0
        pairs = zip(x.ravel().tolist(), self.moduli, strict=True)
        return self.vector(pow(int(c) or 1, exponent, p) for c, p in pairs)

    def powers(self, x: Floats, count: int) -> Floats:
        table = vectors(count)
        _powers(flat(x), table, self.primes)
        return table

    def times(self, a: Floats, b: Floats) -> Floats:
        """Every vector of `a` times the one vector `b`, or times its own vector of `b`."""
        result = vectors(*a.shape[:-1])
        _scale(flat(np.ascontiguousarray(a)), flat(b), flat(result), self.primes)
        return result

    def transform(self, coefficients: Floats, length: int, node: int = 0) -> Floats:
        """The values at the `length` leaves below a node, for at most that many coefficients."""
        values = vectors(length, *coefficients.shape[1:-1])
        source = flat(np.ascontiguousarray(coefficients))
        _descend(source, flat(values), length, node, self.roots, self.primes)
        return values

    def restore(self, values: Floats, node: int = 0) -> Floats:
        """Undo `transform`, in place."""
        _ascend(flat(values), len(values), node, self.inverse_roots, self.primes)
        return values

    def rows(self, numbers: Floats) -> Indices:
        """Return a row of residues from 0 up for each lane, or of -1 if it is unlucky."""
        rows = numbers.T.astype(np.int64) % np.array(self.moduli)[:, None]
        rows[self.unlucky] = -1
        return rows


def _primitive_root(prime: int, order: int) -> int:
    """A root of unity whose order is this power of two."""
    base = next(base for base in count(2) if gmpy2.legendre(base, prime) < 0)
    return pow(base, (prime - 1) // order, prime)


@kernel
def _powers(x: Floats, table: Floats, primes: Floats) -> None:
    field = field_of(load(primes, 0))
    power = splat(1)
    for k in range(len(table)):
        store(table, k, power)
        power = multiply(power, load(x, 0), field)


@kernel
def _scale(source: Floats, factor: Floats, target: Floats, primes: Floats) -> None:
    field = field_of(load(primes, 0))
    for k in range(len(source)):
        store(target, k, multiply(load(source, k), load(factor, min(k, len(factor) - 1)), field))


@kernel
def _descend(
    source: Floats, a: Floats, length: int, node: int, roots: Floats, primes: Floats
) -> None:
    for k in range(len(a)):
        store(a, k, load(source, k) if k < len(source) else splat(0))
    descend(a, length, node, roots, field_of(load(primes, 0)))


@kernel
def _ascend(a: Floats, length: int, node: int, roots: Floats, primes: Floats) -> None:
    field = field_of(load(primes, 0))
    ascend(a, length, node, roots, field)
    scale = reduce((field[0] + splat(1)) * splat(1 / length), field)  # (1 - p)/length.
    for k in range(len(a)):
        store(a, k, reduce(multiply(load(a, k), scale, field), field))
