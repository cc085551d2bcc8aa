"""The star-mesh transformation on complex doubles, with one angle in each lane.

`modular/_star_mesh.py` describes it and the numbering of links. With real conductances it
subtracts nothing, and so is accurate to a few roundings in every pivot (Grassmann, Taksar and
Heyman). At other angles it is as good only while the phases roughly agree, which is where the
values are large enough to matter.
"""

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.kernels._sparsity import Fill
from polydet.runtime._progress import call_cancellable
from polydet.simd._complex import as_vectors, get, norm, put, times
from polydet.simd._jit import kernel
from polydet.simd._target import LANES
from polydet.simd._vector import empty_vectors, fma, splat, store


def pivots_at(
    fill: Fill, mirror: int, links: Indices, sizes: Floats, kinds: Indices, phases: Array
) -> Array:
    """The pivots, one column for each column of `phases`.

    Term t adds the conductance sizes[t]·phases[kinds[t]] to its link.
    """
    vectors = as_vectors(phases)
    vertices = len(fill.starts) - 1
    work = empty_vectors(2 * (len(fill.rows) + mirror + 2 * vertices))
    pivots = np.empty((len(vectors), 2 * (vertices - 1), LANES))
    call_cancellable(_eliminate, fill, mirror, links, sizes, kinds, vectors, work, pivots)
    return np.concatenate(pivots[:, ::2] + 1j * pivots[:, 1::2], axis=1)[:, : phases.shape[1]]


@kernel
def _eliminate(
    fill: Fill,
    mirror: int,
    links: Indices,
    sizes: Floats,
    kinds: Indices,
    vectors: Floats,
    work: Floats,
    pivots: Floats,
    cancelled: Array,
) -> None:
    starts, rows, row_starts, row_entries, row_columns = fill
    sums = work[2 * (len(rows) + mirror) :]
    inverses = sums[2 * (len(starts) - 1) :]
    zero = (splat(0), splat(0))
    for vector in range(len(vectors)):
        for slot in range(len(work)):
            store(work, slot, splat(0))
        for term in range(len(links)):
            (a, b), (c, d) = get(vectors[vector], kinds[term]), get(work, links[term])
            put(work, links[term], (fma(splat(sizes[term]), a, c), fma(splat(sizes[term]), b, d)))
        for j in range(len(starts) - 2):
            if cancelled[0]:
                return
            for own in range(0, mirror + 1, max(mirror, 1)):
                for at in range(row_starts[j], row_starts[j + 1]):
                    entry, k = row_entries[at], row_columns[at]
                    a, b = times(get(work, mirror - own + entry), get(inverses, k))
                    minus_b = splat(0) - b
                    for below in range(entry + 1, starts[k + 1]):
                        i = rows[np.uint64(below)]
                        (c, d), (e, f) = get(work, own + below), get(sums, i)
                        put(sums, i, (fma(a, c, fma(minus_b, d, e)), fma(a, d, fma(b, c, f))))
                real, imag = zero
                for entry in range(starts[j] + 1, starts[j + 1]):
                    (c, d), (e, f) = get(work, own + entry), get(sums, rows[entry])
                    put(work, own + entry, (c + e, d + f))
                    put(sums, rows[entry], zero)
                    real, imag = real + c + e, imag + d + f
                if own == 0:
                    put(pivots[vector], j, (real, imag))
            real, imag = get(pivots[vector], j)
            size = norm((real, imag))
            put(inverses, j, (real / size, splat(0) - imag / size))
