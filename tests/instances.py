"""Seeded graphs and matrices, for tests and benchmarks."""

import math
import random
from itertools import combinations, product

import numpy as np

PAPER = [(1, 2, 2), (2, 3, 1), (2, 4, 1), (3, 4, 1), (1, 4, 3), (4, 5, 3), (1, 5, 1)]
PAPER_COUNTS = {5: 3, 6: 6, 7: 7, 8: 3, 9: 2}


def complete(n, top, seed=0):
    """K_n with random weights 1..top."""
    rng = random.Random(seed)
    return [(u, v, rng.randint(1, top)) for u, v in combinations(range(n), 2)]


def grid(side, top, seed=0):
    """A square grid with random weights 1..top."""
    rng, n = random.Random(seed), side * side
    pairs = [(v, v + 1) for v in range(n) if (v + 1) % side]
    pairs += [(v, v + side) for v in range(n - side)]
    return [(u, v, rng.randint(1, top)) for u, v in pairs]


def sparse(n, m, top, seed=0):
    """A connected multigraph: a random tree, and random further edges."""
    rng = random.Random(seed)
    pairs = [(rng.randrange(v), v) for v in range(1, n)]
    pairs += [tuple(rng.sample(range(n), 2)) for _ in range(m - len(pairs))]
    return [(u, v, rng.randint(1, top)) for u, v in pairs]


def regular(n, degree, top, seed=0):
    """A random regular graph with random weights 1..top."""
    import networkx as nx

    rng = random.Random(seed)
    return [(u, v, rng.randint(1, top)) for u, v in nx.random_regular_graph(degree, n, seed).edges]


def delaunay(n, top, seed=0):
    """The triangulation of random points, with random weights 1..top."""
    from scipy.spatial import Delaunay

    rng = random.Random(seed)
    triangles = Delaunay([(rng.random(), rng.random()) for _ in range(n)]).simplices.tolist()
    pairs = sorted({pair for corners in triangles for pair in combinations(sorted(corners), 2)})
    return [(u, v, rng.randint(1, top)) for u, v in pairs]


def euclidean(n, seed=0):
    """The complete graph on random points in a square of side 1,000, with rounded distances."""
    rng = random.Random(seed)
    points = [(1000 * rng.random(), 1000 * rng.random()) for _ in range(n)]
    return [(u, v, round(math.dist(points[u], points[v]))) for u in range(n) for v in range(u)]


def small_multigraph(seed, weights=range(-3, 7)):
    """Small enough to enumerate, with loops and parallel edges, and sometimes disconnected."""
    rng = random.Random(seed)
    n = rng.randint(1, 6)
    m = rng.randint(n, 2 * n + 1)
    return [(rng.randrange(n), rng.randrange(n), rng.choice(weights)) for _ in range(m)]


def integer_matrix(n, degree, bits, seed=0, density=1.0):
    """Nested lists of ascending coefficients; an entry is zero with chance 1 - density."""
    rng = random.Random(seed)

    def entry():
        size = 2**bits * (rng.random() < density)
        return [rng.randint(-size, size) for _ in range(degree + 1)]

    return [[entry() for _ in range(n)] for _ in range(n)]


def multivariate_matrix(n, count, degree, seed=0, top=99):
    """Entries `{powers: coefficient}` in `count` variables, dense up to a total degree."""
    rng = random.Random(seed)
    monomials = [k for k in product(range(degree + 1), repeat=count) if sum(k) <= degree]
    return [[{k: rng.randint(-top, top) for k in monomials} for _ in range(n)] for _ in range(n)]


def awkward_matrix(kind, n, degree, seed=0):
    """An array of small coefficients that is not generic in the named way."""
    rng, half = np.random.default_rng(seed), degree // 2
    matrix = rng.integers(-9, 10, (n, n, degree + 1))

    def product(left, right):
        result = np.zeros_like(matrix)
        for i, j in np.ndindex(left.shape[2], right.shape[2]):
            result[:, :, i + j] += left[:, :, i] @ right[:, :, j]
        return result

    lower = matrix[:, :, : half + 1] * np.tri(n, k=-1, dtype=int)[:, :, None]
    lower[:, :, 0] += np.eye(n, dtype=int)
    if kind == "singular":
        matrix[0] = matrix[1] - matrix[-1]
    elif kind == "low rank":
        matrix = product(matrix[:, : n // 2, : half + 1], matrix[: n // 2, :, half:])
    elif kind == "unimodular":
        matrix = product(lower, lower[::-1, ::-1])
    elif kind == "triangular":
        matrix *= np.tri(n, dtype=int)[:, :, None]
    elif kind == "repeated factors":
        matrix = product(
            matrix[:, :, half:], np.eye(n, dtype=int)[:, :, None] * np.arange(2, half + 3)
        )
    elif kind == "unbalanced":
        matrix *= np.arange(degree + 1) <= rng.integers(0, degree + 1, (n, 1, 1)) ** 2 // max(
            degree, 1
        )
        matrix[:, 0] = rng.integers(-9, 10, (n, degree + 1))
    return matrix


AWKWARD = (
    "generic",
    "singular",
    "low rank",
    "unimodular",
    "triangular",
    "repeated factors",
    "unbalanced",
)


def both_ways(edges, seed=0):
    """Each edge as two arcs, of which the second has a weight of its own."""
    rng = random.Random(seed)
    return edges + [(v, u, rng.choice(edges)[2]) for u, v, _ in edges]


def small_problem(seed, weights, directed):
    """Edges and a root, or None."""
    edges = small_multigraph(seed, weights)
    return (both_ways(edges)[:14], edges[0][0]) if directed else (edges, None)


def arm_jacobian():
    """The Jacobian of an arm with six revolute joints, unsimplified, in SymPy."""
    import sympy

    a2, a3, d3, d4 = sympy.symbols("a2 a3 d3 d4")
    quarter = sympy.pi / 2
    links = [(0, 0, quarter), (a2, 0, 0), (a3, d3, -quarter), (0, d4, quarter), (0, 0, -quarter)]
    frames = [sympy.eye(4)]
    for angle, (a, d, twist) in zip(sympy.symbols("q1:7"), [*links, (0, 0, 0)], strict=True):
        c, s, u, v = sympy.cos(angle), sympy.sin(angle), sympy.cos(twist), sympy.sin(twist)
        step = [[c, -s * u, s * v, a * c], [s, c * u, -c * v, a * s], [0, v, u, d], [0, 0, 0, 1]]
        frames.append(frames[-1] * sympy.Matrix(step))
    hand = frames[-1][:3, 3]
    columns = [f[:3, 2].cross(hand - f[:3, 3]).col_join(f[:3, 2]) for f in frames[:-1]]
    return sympy.Matrix.hstack(*columns)


def lindblad_equations(levels=4):
    """The steady state of a driven, decaying ladder atom. The first equation fixes the trace."""
    import sympy

    hamiltonian = sympy.diag(0, *sympy.symbols(f"Delta1:{levels}"))
    jumps = []
    for k in range(1, levels):
        hamiltonian[k - 1, k] = hamiltonian[k, k - 1] = sympy.Symbol(f"Omega{k}")
        jump = sympy.zeros(levels)
        jump[k - 1, k] = 1
        jumps.append((sympy.Symbol(f"Gamma{k}"), jump))
    rho = sympy.Matrix(levels, levels, sympy.symbols(f"r:{levels**2}"))
    change = -sympy.I * (hamiltonian * rho - rho * hamiltonian)
    for rate, jump in jumps:
        change += rate * (jump * rho * jump.T - (jump.T * jump * rho + rho * jump.T * jump) / 2)
    return sympy.Matrix([rho.trace(), *change[1:]]).jacobian(list(rho))


def generic_matrix(n):
    return [[f"a{i}_{j}" for j in range(n)] for i in range(n)]


def transfer_system(states):
    """The matrix I - xT, where T joins two states that share at most one bit."""
    steps = [[(u & v).bit_count() < 2 for v in range(states)] for u in range(states)]
    return np.stack((np.eye(states, dtype=int), -np.array(steps, dtype=int)), axis=2)


def lattice(side, length=lambda distance: round(100 * distance)):
    """The complete graph on the points of a square lattice."""
    points = [(x, y) for x in range(side) for y in range(side)]
    pairs = combinations(range(side * side), 2)
    return [(u, v, length(math.dist(points[u], points[v]))) for u, v in pairs]


def clustered(n, clusters, seed=0):
    """The complete graph on points around a few centres, with rounded distances."""
    rng = random.Random(seed)
    centres = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(clusters)]
    points = [[rng.gauss(x, 30) for x in centres[k % clusters]] for k in range(n)]
    return [(u, v, round(math.dist(points[u], points[v]))) for u, v in combinations(range(n), 2)]


def with_conflicts(path):
    """Read edges and conflicting pairs of them, in the format of Zhang, Kabadi and Punnen."""
    lines = [line.split() for line in path.read_text().splitlines()]
    rows = [list(map(int, words)) for words in lines if words and words[0].isdecimal()]
    edges = [tuple(row) for row in rows if len(row) == 3]
    places = {frozenset(edge[:2]): k for k, edge in enumerate(edges)}
    pairs = [(places[frozenset(r[:2])], places[frozenset(r[2:])]) for r in rows if len(r) == 4]
    return edges, sorted({tuple(sorted(pair)) for pair in pairs})
