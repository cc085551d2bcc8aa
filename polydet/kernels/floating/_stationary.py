"""The time that a Markov chain spends in each state, from a star-mesh elimination.

A link's conductance is the rate of a transition, and the ground is one of the states. The flow out
of the ground is passed on as each state is removed, and the times follow in the reverse order.
Nothing is subtracted (Grassmann, Taksar and Heyman).
"""

import numpy as np

from polydet.base._arrays import Floats, Indices
from polydet.kernels.floating._densities import ABSENT, POWERS, Mesh, add_to, normalise
from polydet.rings._extended import Extended
from polydet.simd._jit import kernel


def occupations(mesh: Mesh, targets: Indices, rates: Extended) -> Extended:
    """Return each state's time for each unit in the ground, which has these transitions."""
    size = len(mesh.fill.starts) - 1
    mantissas = np.zeros(size)
    powers = np.full(size, ABSENT)
    _solve(mesh, targets, rates.mantissas, rates.powers, mantissas, powers, POWERS)
    mantissas[-1], powers[-1] = 1, 0
    return Extended(mantissas, powers).normalised()


@kernel
def _solve(
    mesh: Mesh,
    targets: Indices,
    rate_mantissas: Floats,
    rate_powers: Indices,
    mantissas: Floats,
    powers: Indices,
    table: Floats,
) -> None:
    starts, rows = mesh.fill.starts, mesh.fill.rows
    ground = len(mantissas) - 1
    for k in range(len(targets)):
        add_to(mantissas, powers, targets[k], rate_mantissas[k], rate_powers[k], table)
    for j in range(ground):
        if not mantissas[j]:
            continue
        mantissas[j] /= mesh.mantissas[starts[j]]
        powers[j] -= mesh.powers[starts[j]]
        normalise(mantissas, powers, j)
        for out in range(starts[j] + 1, starts[j + 1]):
            if mesh.mantissas[out]:
                flow = mantissas[j] * mesh.mantissas[out]
                add_to(mantissas, powers, rows[out], flow, powers[j] + mesh.powers[out], table)
    for j in range(ground - 1, -1, -1):
        for entry in range(starts[j] + 1, starts[j + 1]):
            i = rows[entry]
            back = mesh.mirror + entry
            if i != ground and mesh.mantissas[back]:
                time = mantissas[i] * mesh.mantissas[back] / mesh.mantissas[starts[j]]
                power = powers[i] + mesh.powers[back] - mesh.powers[starts[j]]
                add_to(mantissas, powers, j, time, power, table)
        normalise(mantissas, powers, j)
