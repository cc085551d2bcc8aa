import flint
import numpy as np
import pytest

from polydet.base._arrays import integers
from polydet.kernels.modular._evaluator import Evaluator
from polydet.kernels.modular._scalar import ModularPoint, eliminate_scalar
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Circle, Grid, choose_grid
from tests.instances import integer_matrix

pytestmark = pytest.mark.lanes


def as_matrix(nested):
    terms = [
        (i, j, k, c)
        for i, row in enumerate(nested)
        for j, entry in enumerate(row)
        for k, c in enumerate(entry)
    ]
    return Matrix.from_terms(
        len(nested), *(integers(column) for column in zip(*terms, strict=True))
    )


def flint_at(nested, prime, x):
    rows = [[int(flint.nmod_poly(entry, prime)(x)) for entry in row] for row in nested]
    return flint.nmod_mat(rows, prime)


def assert_agrees(nested, grid):
    expected = [
        (int(flint_at(nested, c.prime, pow(c.root, k, c.prime)).det()), c.prime)
        for c in grid.circles
        for k in range(c.order)
    ]
    evaluator, cut = Evaluator(as_matrix(nested)), grid.size // 3 + 1
    spans = [span for span in (range(cut), range(cut, grid.size)) if span]
    values = np.concatenate([evaluator.determinants(grid, span) for span in spans]).tolist()
    assert [(v % p, p) for v, (_, p) in zip(values, expected, strict=True)] == expected


def mirrored(nested):
    return [[nested[max(i, j)][min(i, j)] for j in range(len(nested))] for i in range(len(nested))]


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 8, 9, 14])
@pytest.mark.parametrize("shape", [list, mirrored])
@pytest.mark.parametrize("ceiling", [20, 2**24])
@pytest.mark.parametrize("bits", [2, 30, 100])
def test_values_match_flint(n, shape, ceiling, bits):
    modulus = 2**12 if ceiling == 20 else 2**70
    assert_agrees(shape(integer_matrix(n, 2, bits, seed=n)), choose_grid(3, modulus, ceiling))


@pytest.mark.parametrize("degree", [62, 63, 64, 65, 200])
def test_long_entries(degree):
    assert_agrees(integer_matrix(3, degree, 24), choose_grid(11, 2**40, 2**24))


@pytest.mark.parametrize("seed", range(12))
def test_entries_of_unequal_lengths(seed):
    """Slices are padded, the last lacks runs, and some hold several runs of one entry."""
    rng, nested = np.random.default_rng(seed), integer_matrix(1 + seed % 5, 199, 30, seed=seed)
    ragged = [[e[: rng.choice([1, 2, 3, 7, 64, 65, 200])] for e in row] for row in nested]
    assert_agrees(ragged, choose_grid(11, 2**60, 2**24))


@pytest.mark.parametrize("shape", [list, mirrored])
def test_banded_matrix(shape):
    nested = integer_matrix(30, 1, 8)
    banded = [[e if abs(i - j) < 6 else [0] for j, e in enumerate(r)] for i, r in enumerate(nested)]
    assert_agrees(shape(banded), choose_grid(9, 2**30, 2**24))


@pytest.mark.parametrize("shape", [list, mirrored])
@pytest.mark.parametrize(("band", "pivots"), [(999, 150), (9, 150), (999, 133), (135, 5)])
def test_panels_and_strips(shape, band, pivots, tune):
    """150 rows make three panels, and two strips before the last of them."""
    tune(CACHED_VECTORS=0)
    tune(PANEL_TILES=17)
    a = np.random.default_rng(band).integers(1, 99, (150, 150))
    a = np.array(shape(np.tril(np.triu(a, -band), band).tolist()))
    matrix = Matrix.from_terms(150, *a.nonzero(), 0 * a[a != 0], a[a != 0])
    evaluator = Evaluator(matrix, pivots)
    grid = choose_grid(1, 2, evaluator.ceiling)
    (minor,), (bordered,), failures = evaluator.bordered_minors(grid, range(1))
    prime, inner = grid.circles[0].prime, list(range(pivots))

    def expected(rows, columns):
        return int(flint.nmod_mat(a[np.ix_(rows, columns)].tolist(), prime).det())

    assert (minor % prime, failures) == (expected(inner, inner), {})
    for i, j in [(0, 0), (16, 3), (2, 16)] * (pivots < 150):
        assert bordered[i, j] % prime == expected([*inner, pivots + i], [*inner, pivots + j])


def test_sums_are_exact_with_the_largest_residues():
    """[[I, B], [B, 0]] with B near p/2 everywhere drives sums to the bound in the proof."""
    n = 128
    prime = (
        choose_grid(1, 2, Evaluator(as_matrix(integer_matrix(n + 4, 0, 1))).ceiling)
        .circles[0]
        .prime
    )
    noise = np.random.default_rng(0).integers(0, 9, (n, 4)).tolist()
    nested = [[[int(i == j < n)] for j in range(n + 4)] for i in range(n + 4)]
    for i in range(n):
        for j in range(4):
            nested[i][n + j] = nested[n + j][i] = [prime // 2 - noise[i][j]]
    assert_agrees(nested, Grid((Circle(prime, 1, 1),)))


def test_a_prime_past_the_ceiling_is_refused():
    with pytest.raises(AssertionError, match="too large"):
        Evaluator(as_matrix([[[1]]])).determinants(Grid((Circle(2**31 - 1, 1, 1),)), range(1))


@pytest.mark.parametrize("prime", [2, 3, 2**31 - 1])
@pytest.mark.parametrize("seed", range(12))
def test_plain_elimination(prime, seed):
    nested = integer_matrix(1 + 4 * seed, 1, 40, seed, density=[0.12, 0.6][seed % 2])
    echelon, expected = (
        eliminate_scalar(as_matrix(nested), ModularPoint(prime, 1)),
        flint_at(nested, prime, 1),
    )
    assert (echelon.determinant, echelon.rank) == (int(expected.det()), expected.rank())
    rows, columns = echelon.rows[: echelon.rank], echelon.columns[: echelon.rank]
    assert flint_at([[nested[i][j] for j in columns] for i in rows], prime, 1).det() != 0
