"""Newton's interpolation at a few arbitrary points."""

from polydet.base._arrays import Array, Floats
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.runtime._progress import call_cancellable
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import invert, multiply


def interpolate_at(points: Floats, values: Floats, lanes: Lanes) -> Floats:
    """Turn values into coefficients, in place. A lane in which two points agree becomes unlucky."""
    differences = vectors(1)
    call_cancellable(_newton, points, flat(values), differences, lanes.primes)
    lanes.unlucky |= differences[0] == 0
    return values


@kernel
def _newton(
    points: Floats, a: Floats, differences: Floats, primes: Floats, cancelled: Array
) -> None:
    """Newton's form, one point after another, and then its expansion by Horner's rule."""
    field = field_of(load(primes, 0))
    width = len(a) // len(points)
    product = splat(1)
    for j in range(1, len(points)):
        if cancelled[0]:
            break
        basis = splat(1)
        row = j * width
        for i in range(j):
            for k in range(width):
                known = multiply(load(a, i * width + k), basis, field)
                store(a, row + k, reduce(load(a, row + k) - known, field))
            basis = multiply(basis, load(points, j) - load(points, i), field)
        product = multiply(product, basis, field)
        inverse = invert(basis, field)
        for k in range(row, row + width):
            store(a, k, multiply(load(a, k), inverse, field))
    for j in range(len(points) - 2, -1, -1):
        for k in range(j * width, len(a) - width):
            higher = multiply(load(a, k + width), load(points, j), field)
            store(a, k, reduce(load(a, k) - higher, field))
    store(differences, 0, product)
