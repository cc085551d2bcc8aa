"""One suite for every method and ring."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy

from polydet import Gaussian, Polynomial, adjugate, det, rank
from polydet.base._errors import LimitError

RINGS = {
    "integers": (lambda rng: rng.randint(-(10**12), 10**12), {}),
    "rationals": (lambda rng: Fraction(rng.randint(-9, 9), rng.randint(1, 9)), {}),
    "gaussian": (lambda rng: Gaussian(rng.randint(-9, 9), Fraction(rng.randint(-9, 9), 2)), {}),
    "mod 2": (lambda rng: rng.randint(0, 1), {"modulus": 2}),
    "mod 65537": (lambda rng: rng.randrange(65537), {"modulus": 65537}),
    "mod 2^521-1": (lambda rng: rng.getrandbits(521), {"modulus": 2**521 - 1}),
    # Short mantissas, so that products of matrices suffer no rounding.
    "real": (lambda rng: rng.randint(-999, 999) / 64, {}),
    "complex": (lambda rng: complex(rng.randint(-99, 99), rng.randint(-99, 99)) / 8, {}),
    "mpmath": (lambda rng: mpmath.mpf(rng.randint(-999, 999)) / 64, {"dps": 40}),
}

EVERY = [
    (ring, method)
    for ring, (_, options) in RINGS.items()
    for method in ("auto", "modular", "bareiss", "mp", "fft")
    if not (method == "fft" and options)
]


def random_matrix(ring, rng, height, width):
    number, options = RINGS[ring]

    def entry():
        terms = {k: number(rng) for k in range(-1, 2) if rng.random() < 0.8}
        return Polynomial(terms, modulus=options.get("modulus"))

    return [[entry() for _ in range(width)] for _ in range(height)]


def times(a, b):
    return [
        [sum(p * q for p, q in zip(row, column, strict=True)) for column in zip(*b, strict=True)]
        for row in a
    ]


def assert_same(p, q):
    """Equal if exact. Otherwise within error bounds that are themselves small."""
    difference = p - q
    for k, c in difference.terms().items():
        assert abs(c) <= difference.errors().get(k, 0)
    if q and not q.exact:
        scale = max(map(abs, q.terms().values()))
        assert all(error < 1e-6 * scale for error in difference.errors().values())


@pytest.mark.parametrize(("ring", "method"), EVERY)
def test_determinant_is_multiplicative(ring, method):
    rng, options = random.Random(ring), {"method": method, **RINGS[ring][1]}
    for n in (1, 2, 5):
        a, b = random_matrix(ring, rng, n, n), random_matrix(ring, rng, n, n)
        assert_same(det(times(a, b), **options), det(a, **options) * det(b, **options))


@pytest.mark.parametrize(("ring", "method"), EVERY)
@pytest.mark.parametrize(("n", "inner"), [(1, 1), (4, 4), (4, 3), (4, 1)])
def test_adjugate_inverts(ring, method, n, inner):
    rng, options = random.Random(ring), {"method": method, **RINGS[ring][1]}
    a = times(random_matrix(ring, rng, n, inner), random_matrix(ring, rng, inner, n))
    adjoint, determinant = adjugate(a, **options), det(a, **options)
    for i, row in enumerate(times(a, adjoint)):
        for j, entry in enumerate(row):
            assert_same(entry, determinant * int(i == j))
    if n > 1:  # The identity alone would let the adjugate of a singular matrix be zero.
        assert_same(adjoint[0][1], -det([a[0][1:], *(row[1:] for row in a[2:])], **options))


# Ones beside 12-digit integers leave those matrices singular to working precision.
@pytest.mark.parametrize(
    ("ring", "method"), [p for p in EVERY if p[1] != "mp" and p != ("integers", "fft")]
)
@pytest.mark.parametrize(("height", "inner", "width"), [(3, 3, 3), (7, 2, 6), (5, 4, 9)])
def test_rank_of_a_product(ring, method, height, inner, width):
    rng = random.Random(ring)
    left, right = random_matrix(ring, rng, height, inner), random_matrix(ring, rng, inner, width)
    for k in range(inner):  # Unit triangular corners make the rank of both factors full.
        for j in range(k, inner):
            left[k][j], right[j][k] = left[k][j] * 0 + int(j == k), right[j][k] * 0 + int(j == k)
    assert rank(times(left, right), method=method) == inner


@pytest.mark.parametrize("method", ["auto", "modular", "bareiss"])
def test_rank_depends_on_the_field(method):
    matrix = "[1, x; x, x^2 + 7]"
    assert [rank(matrix, modulus=p, method=method) for p in (None, 2, 7)] == [2, 2, 1]
    assert rank("[x^2 + x]", modulus=2, method=method) == 1
    assert rank([[0, 0]], method=method) == rank([], method=method) == 0


@pytest.mark.lanes
@pytest.mark.parametrize("ring", ["rationals", "gaussian"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_adjugate_with_tiny_primes(tiny_primes, ring, symmetric):
    a = random_matrix(ring, random.Random(2), 6, 6)
    a = [[a[max(i, j)][min(i, j)] if symmetric else a[i][j] for j in range(6)] for i in range(6)]
    assert adjugate(a, method="modular") == adjugate(a, method="bareiss")


@pytest.mark.parametrize("ring", ["rationals", "gaussian"])
def test_against_sympy(ring):
    a = random_matrix(ring, random.Random(5), 3, 3)
    symbolic = sympy.Matrix([[entry.to_sympy() for entry in row] for row in a])
    assert sympy.expand(det(a).to_sympy() - symbolic.det(method="berkowitz")) == 0
    assert det(symbolic) == det(a)


@pytest.mark.parametrize("method", ["auto", "modular", "bareiss"])
def test_zero_rows(method):
    assert rank("[1,0,0; 0,x,0; 0,0,0]", method=method) == 2
    assert not any(map(any, adjugate("[1,0,0,0; 0,x,0,0; 0,0,0,0; 0,0,0,0]", method=method)))


def test_cofactors_obey_the_limits():
    with pytest.raises(LimitError):
        adjugate("[x^4000000000+x, 1, x; 1, x^3000000001+1, 2; 0, 0, 0]", method="fft")
