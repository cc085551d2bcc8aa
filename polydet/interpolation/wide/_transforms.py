"""Number-theoretic transforms of power-of-two length, two levels at a time and depth first.

The transform descends a binary tree. Node j is a residue modulo x^2h - roots[j]², and splits into
those modulo x^h ∓ roots[j] at the nodes 2j and 2j + 1. Node 0 is a cyclic transform. Each position
may hold several vectors, which are transformed alike.
"""

from polydet.base._arrays import Floats
from polydet.simd._field import Field, reduce
from polydet.simd._jit import inline, routine
from polydet.simd._vector import load, store
from polydet.simd._wide import multiply


@routine
def descend(a: Floats, length: int, node: int, roots: Floats, field: Field) -> None:
    """Turn coefficients into residues at the leaves. Each level adds under p to a value's size."""
    width = len(a) // length
    top = length
    if length & 0x5555555555555555 == 0:  # One level is left over.
        top = length // 2
        root = load(roots, node)
        half = top * width
        for k in range(half):
            x = load(a, k)
            y = multiply(load(a, k + half), root, field)
            store(a, k, reduce(x + y, field))
            store(a, k + half, reduce(x - y, field))
    for leaf in range(0, length if top > 1 else 0, 4):
        size = min(leaf & -leaf, top) if leaf else top
        if size & 0x5555555555555555 == 0:
            size //= 2
        at = (node * length + leaf) >> _logarithm(size)
        while size > 4:
            _split(a, leaf * width, size // 4 * width, at, roots, False, field)
            size //= 4
            at *= 4
        _split(a, leaf * width, width, at, roots, True, field)


@inline
def _logarithm(power: int) -> int:
    count = 2
    while power >> count > 1:
        count += 2
    return count


@inline
def _split(
    a: Floats, start: int, quarter: int, at: int, roots: Floats, is_last: bool, field: Field
) -> None:
    """Cooley and Tukey's butterflies, for a node and its two children."""
    root, left, right = load(roots, at), load(roots, 2 * at), load(roots, 2 * at + 1)
    for k in range(start, start + quarter):
        w, x = load(a, k), load(a, k + quarter)
        y = multiply(load(a, k + 2 * quarter), root, field)
        z = multiply(load(a, k + 3 * quarter), root, field)
        u, v = multiply(x + z, left, field), multiply(x - z, right, field)
        first, second, third, fourth = w + y + u, w + y - u, w - y + v, w - y - v
        store(a, k, reduce(first, field) if is_last else first)
        store(a, k + quarter, reduce(second, field) if is_last else second)
        store(a, k + 2 * quarter, reduce(third, field) if is_last else third)
        store(a, k + 3 * quarter, reduce(fourth, field) if is_last else fourth)


@routine
def ascend(a: Floats, length: int, node: int, roots: Floats, field: Field) -> None:
    """Undo `descend`, but for a factor of `length`. `roots` are inverted. Sizes stay below 2p."""
    width = len(a) // length
    for end in range(4, length + 1, 4):
        size = 4
        at = (node * length + end - 1) >> 2
        while end & (size - 1) == 0 and size <= length:
            _join(a, (end - size) * width, size // 4 * width, at, roots, field)
            size *= 4
            at >>= 2
    if length & 0x5555555555555555 == 0:
        root = load(roots, node)
        half = length // 2 * width
        for k in range(half):
            x, y = load(a, k), load(a, k + half)
            store(a, k, reduce(x + y, field))
            store(a, k + half, multiply(x - y, root, field))


@inline
def _join(a: Floats, start: int, quarter: int, at: int, roots: Floats, field: Field) -> None:
    """Gentleman and Sande's butterflies, for two children and their parent."""
    root, left, right = load(roots, at), load(roots, 2 * at), load(roots, 2 * at + 1)
    for k in range(start, start + quarter):
        w, x = load(a, k), load(a, k + quarter)
        y, z = load(a, k + 2 * quarter), load(a, k + 3 * quarter)
        u, v = multiply(w - x, left, field), multiply(y - z, right, field)
        store(a, k, reduce((w + x) + (y + z), field))
        store(a, k + quarter, u + v)
        store(a, k + 2 * quarter, multiply((w + x) - (y + z), root, field))
        store(a, k + 3 * quarter, multiply(u - v, root, field))
