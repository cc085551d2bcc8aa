"""Products of polynomial matrices, by transforms."""

from polydet.base._arrays import Floats
from polydet.interpolation.wide._lanes import Lanes, flat, vectors
from polydet.rings._primes import next_power_of_two
from polydet.simd._field import field_of, reduce
from polydet.simd._jit import kernel
from polydet.simd._vector import load, splat, store
from polydet.simd._wide import multiply


def polynomial_product(a: Floats, b: Floats, lanes: Lanes) -> Floats:
    """Of two single polynomials."""
    length = len(a) + len(b) - 1
    a, b = (lanes.transform(c[:, None, None], next_power_of_two(length)) for c in (a, b))
    return cyclic_product(a, b, lanes)[:length, 0, 0]


def cyclic_product(a: Floats, b: Floats, lanes: Lanes) -> Floats:
    """The coefficients of a·b modulo x^length - 1, given the transforms of that length."""
    (length, rows, inner, _), columns = a.shape, b.shape[2]
    result = vectors(length, rows, columns)
    _pointwise(flat(a), flat(b), flat(result), rows, inner, columns, lanes.primes)
    return lanes.restore(result)


@kernel
def _pointwise(
    a: Floats, b: Floats, result: Floats, rows: int, inner: int, columns: int, primes: Floats
) -> None:
    field = field_of(load(primes, 0))
    for row in range(len(a) // inner):
        corner = row // rows * inner * columns
        for j in range(columns):
            total = splat(0)
            for k in range(inner):
                factor = load(b, corner + k * columns + j)
                total = total + multiply(load(a, row * inner + k), factor, field)
            store(result, row * columns + j, reduce(total, field))
