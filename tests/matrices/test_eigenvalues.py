"""Eigenvalues against roots that FLINT isolates, at any scaling, and on problems from mechanics."""

import random
from fractions import Fraction
from itertools import combinations

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from scipy.optimize import linear_sum_assignment

import polydet
from polydet import InputError, LimitError, eigenvalues, polyeig
from polydet.matrices.eigen import _floats
from tests.instances import awkward_matrix
from tests.oracles import flint_det

x = sympy.Symbol("x")


def exact_roots(matrix):
    """Of a real array of shape (n, n, degree + 1), whose floats count as exact."""
    ratios = [[list(map(Fraction, entry)) for entry in row] for row in matrix.tolist()]
    scale = max(c.denominator for row in ratios for entry in row for c in entry)
    terms = flint_det([[[int(c * scale) for c in entry] for entry in row] for row in ratios])
    if not terms:
        return None
    polynomial = flint.fmpz_poly([terms.get(k, 0) for k in range(max(terms) + 1)])
    return np.array([complex(z) for z, count in polynomial.complex_roots() for _ in range(count)])


def worst_error(found, expected):
    assert len(found) == len(expected)
    expected = np.array(expected, dtype=complex)
    with np.errstate(over="ignore"):
        errors = abs(found[:, None] - expected) / np.maximum(abs(expected), 1e-300)
    return errors[linear_sum_assignment(np.minimum(errors, 1e6))].max(initial=0)


def worst_residual(coefficients, values, vectors):
    norms = [np.linalg.norm(a, 2) for a in coefficients]
    residuals = [
        np.linalg.norm(sum(a @ v * z**k for k, a in enumerate(coefficients)))
        / sum(norm * abs(z) ** k for k, norm in enumerate(norms))
        for z, v in zip(values, vectors.T, strict=True)
    ]
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=0), 1)
    return max(residuals, default=0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[x^2+1.0, 0; 0, x^2+1e14]", [1j, -1j, 1e7j, -1e7j]),
        ("[x-1, 0; 0, 1e-20*x-1]", [1, 1e20]),
        ("[(x-1.0)*(x-2), 0; 0, (x-10^9)*(x-2*10^9)]", [1, 2, 1e9, 2e9]),
        ("[1, 0; 0, (10^6*x-1)*(10^6*x-2)*(10^6*x-3)]", [1e-6, 2e-6, 3e-6]),
        ("[s,-1,0; 0,s,-1; 8,12,s+6]", [-2, -2, -2]),
        ("[3x+27.0, 2, 2x+18; 0,1,0; -6x-53, x, -4x-35]", [-9]),
        ("[x,1,1e17; 1,x,0; 0,0,x-3]", [-1, 1, 3]),
        ("[s+1,0,-1; 0,s+2,-1; 2,-1,0; 4,-2,0]", [-3]),
        ("[s+1.0,0,-1; 0,s+2,-1; 2,-1,0; 4,-2,0]", [-3]),
        ("[1/(s+1), 2/(s+3); 1/(s+1), 1/(s+1)]", [1]),
        ("[(s+1)/(s+2), 0; 0, (s+2)/(s+1)]", [-2, -1]),
        ("[(s-1)/(s+1); (s-1)/(s+1)^2]", [1]),
        ("[x - 4/x]", [-2, 2]),
        ("[x^2, x; 0, x]", [0, 0, 0]),
        ("[(x-i)^3, 1; 0, x+2i]", [1j, 1j, 1j, -2j]),
        ("[(x-i)*(x+2), (x-i)*(x+i)]", [1j]),
        ("[x - sqrt(2), 1; 0, x^2 - 2]", [2**0.5, 2**0.5, -(2**0.5)]),
        ("[(sqrt(2)*x)^2, 2*x; x + pi, 1]", [0]),
        ("[x, 1, 0; 0, x, 1]", []),
    ],
)
def test_examples(text, expected, caplog):
    assert worst_error(eigenvalues(text), expected) < (1e-14 if "." in text else 3e-16)
    assert not caplog.text


def scaled_matrix(seed, spread):
    """Integers times powers of two, with leading and trailing coefficients that may be singular."""
    rng = np.random.default_rng(seed)
    n, degree = rng.integers(1, 7), rng.integers(1, 4)
    matrix = rng.integers(-9, 10, (n, n, degree + 1)) * (
        rng.random((n, n, degree + 1)) < rng.choice((0.4, 1))
    )
    if seed % 3 == 0:
        matrix[:, :, -1] = np.outer(*rng.integers(-3, 4, (2, n)))
    if seed % 5 == 0:
        matrix[0] = matrix[0] * 2 ** (20 * np.arange(degree + 1)[::-1] * (degree < 3))
    rows, columns = rng.integers(-spread, spread + 1, (2, n))
    slope = rng.integers(-spread, spread + 1)
    powers = rows[:, None, None] + columns[:, None] + slope * np.arange(degree + 1)
    return matrix, np.ldexp(matrix.astype(float), powers), 2.0**-slope


@pytest.mark.parametrize("spread", [0, 10, 100])
def test_scaled_matrices(spread, seeds, caplog, monkeypatch):
    exact_route = []
    roots = _floats.roots
    monkeypatch.setattr(_floats, "roots", lambda *given: exact_route.append(1) or roots(*given))
    for seed in seeds(150, 0.02):
        matrix, scaled, factor = scaled_matrix(seed, spread)
        expected = exact_roots(matrix)
        if expected is None:
            with pytest.raises(InputError, match="singular"):
                eigenvalues(scaled)
            continue
        assert worst_error(eigenvalues(scaled), expected * factor) < 1e-9, seed
        if seed % 4 == 0:
            fractions = np.vectorize(Fraction, otypes=[object])(scaled)
            assert worst_error(eigenvalues(fractions), expected * factor) < 5e-16, seed
    assert 0 < len(exact_route) < seed / 2


def tridiagonal(n, beside, middle):
    return beside * (np.eye(n, k=1) + np.eye(n, k=-1)) + middle * np.eye(n)


def sleeper(n):
    second = tridiagonal(n, 1, -2)
    second[0, -1] = second[-1, 0] = 1
    return np.eye(n) + second + second @ second, np.eye(n) + second @ second, np.eye(n)


def acoustic_wave(n):
    stiffness, damping, mass = n * tridiagonal(n, -1, 2), np.zeros((n, n), complex), np.eye(n)
    stiffness[-1, -1], damping[-1, -1], mass[-1, -1] = n, 2j * np.pi / 0.6, 0.5
    return stiffness, damping, -4 * np.pi**2 / n * mass


def wiresaw(n, speed=0.01):
    i, j = np.indices((n, n)) + 1
    gyroscopic = np.where((i + j) % 2, 4 * i * j * speed / np.where(i == j, 1, i**2 - j**2), 0)
    return (
        np.diag(np.arange(1, n + 1) ** 2 * np.pi**2 * (1 - speed**2) / 2),
        gyroscopic,
        np.eye(n) / 2,
    )


def butterfly(m):
    shift, one = np.eye(m, k=-1), np.eye(m)
    parts = [(4 * one + shift + shift.T) / 6, shift - shift.T, shift + shift.T - 2 * one]
    parts += [parts[1], -parts[2]]
    pairs = [(0.6, 1.3), (1.3, 0.1), (0.1, 1.2), (1, 1), (1, 1)]
    return tuple(
        a * np.kron(one, p) + b * np.kron(p, one) for p, (a, b) in zip(parts, pairs, strict=True)
    )


def damped_beam(elements):
    h, size = 1 / elements, 2 * elements + 2
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    inertia = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
    lengths = np.outer([1, h, 1, h], [1, h, 1, h])
    stiffness, damping, mass = np.zeros((3, size, size))
    for at in range(0, size - 2, 2):
        stiffness[at : at + 4, at : at + 4] += 36.46 / h**3 * bending * lengths
        mass[at : at + 4, at : at + 4] += 0.674 * h / 420 * inertia * lengths
    damping[elements, elements] = 5
    free = np.delete(np.arange(size), [0, size - 2])
    return tuple(a[np.ix_(free, free)] for a in (stiffness, damping, mass))


def mobile_manipulator():
    mass = [
        [18.7532, -7.94493, 7.94494],
        [-7.94493, 31.8182, -26.8182],
        [7.94494, -26.8182, 26.8182],
    ]
    damping = [
        [-1.52143, -1.55168, 1.55168],
        [3.22064, 3.28467, -3.28467],
        [-3.22064, -3.28467, 3.28467],
    ]
    stiffness = [
        [67.4894, 69.2393, -69.2393],
        [69.8124, 1.68624, -1.68617],
        [-69.8123, -1.68617, -68.2707],
    ]
    found = [np.pad(a, (0, 2)) for a in (stiffness, damping, mass)]
    found[0][[3, 4], [0, 2]], found[0][[0, 2], [3, 4]] = 1, -1
    return tuple(found)


# From the formulas of the NLEVP collection (Betcke, Higham, Mehrmann, Schröder and Tisseur).
PROBLEMS = {
    "spring": lambda n: (5 * tridiagonal(n, -1, 3), 10 * tridiagonal(n, -1, 3), np.eye(n)),
    "heavily damped spring": lambda n: (
        tridiagonal(n, -1, 3),
        1e9 * tridiagonal(n, -1, 2.5),
        np.eye(n),
    ),
    "sleeper": sleeper,
    "acoustic wave": acoustic_wave,
    "wiresaw": wiresaw,
    "butterfly": lambda n: butterfly(int(n**0.5) // 2 * 2),
    "damped beam": lambda n: damped_beam(n // 4 * 2),
    "mobile manipulator": lambda _: mobile_manipulator(),
}


@pytest.mark.parametrize("exact_seconds", [0, 1])
@pytest.mark.parametrize("name", PROBLEMS)
def test_problems_from_mechanics(name, exact_seconds, tune, caplog):
    tune(EXACT_EIGENVALUES_SECONDS=exact_seconds)
    coefficients = PROBLEMS[name](20)
    values, vectors = polyeig(*coefficients, vectors=True)
    assert worst_residual(coefficients, values, vectors) < 1e-12
    stacked = np.stack(coefficients, axis=2)
    if np.iscomplexobj(stacked):  # The real form has each eigenvalue and its conjugate.
        stacked = np.concatenate(
            [np.hstack((stacked.real, -stacked.imag)), np.hstack((stacked.imag, stacked.real))]
        )
        values = np.append(values, values.conj())
    assert worst_error(values, exact_roots(stacked)) < (1e-10 if exact_seconds else 1e-7)
    assert not caplog.text


@pytest.mark.parametrize("name", ["heavily damped spring", "damped beam", "sleeper"])
def test_large_problems_stay_in_doubles(name, monkeypatch):
    monkeypatch.setattr(_floats, "roots", lambda *_: pytest.fail("it took the exact route"))
    coefficients = PROBLEMS[name](120)
    values, vectors = polyeig(*map(scipy.sparse.csr_array, coefficients), vectors=True)
    assert len(values) == 240
    assert worst_residual(coefficients, values, vectors) < 1e-12


def test_a_large_exact_matrix():
    n = 60
    found = polyeig(tridiagonal(n, -1, 2).astype(int), -np.eye(n, dtype=int))
    expected = [
        float(4 * sympy.sin(sympy.pi * k / (2 * n + 2)).evalf(30) ** 2) for k in range(1, n + 1)
    ]
    assert found.tolist() == expected


def test_a_degree_beyond_exact_roots(monkeypatch, caplog):
    monkeypatch.setattr("polydet.matrices.eigen._eigenvalues.MAX_DEGREE", 3)
    assert worst_error(eigenvalues("[x^2-1, 1; 1, x^2-1]"), [0, 0, 2**0.5, -(2**0.5)]) < 1e-14
    assert "from doubles" in caplog.text


@pytest.mark.parametrize("kind", ["generic", "unimodular", "triangular", "unbalanced"])
def test_infinite_eigenvalues_are_left_out(kind):
    matrix = awkward_matrix(kind, 4, 3)
    assert worst_error(eigenvalues(1.0 * matrix), exact_roots(matrix)) < 1e-9


def test_vectors():
    values, vectors = eigenvalues("[x^2-1, 1; 0, x-2]", vectors=True)
    assert values.tolist() == [-1, 1, 2]
    np.testing.assert_allclose(vectors / vectors[0], [[1, 1, 1], [0, 0, -3]], atol=1e-14)
    for one in (1, 1.0):
        _, vectors = polyeig(-2 * one * np.eye(3, dtype=int), np.eye(3, dtype=int), vectors=True)
        assert np.linalg.matrix_rank(vectors) == 3
    _, vectors = eigenvalues("[s+1,0,-1; 0,s+2,-1; 2,-1,0; 4,-2,0]", vectors=True)
    np.testing.assert_allclose(vectors[:, 0] / vectors[0], [1, 2, -2])
    _, vectors = eigenvalues("[1/(s+1), 2/(s+3); 1/(s+1), 1/(s+1)]", vectors=True)
    np.testing.assert_allclose(vectors[:, 0] / vectors[0], [1, -1])
    for seed in range(40):
        matrix, _, _ = scaled_matrix(seed, 0)
        for given in (matrix, 1.0 * matrix) if exact_roots(matrix) is not None else ():
            values, vectors = eigenvalues(given, vectors=True)
            if np.any(matrix[:, :, 0]):
                assert worst_residual(matrix.transpose(2, 0, 1) * 1.0, values, vectors) < 1e-12


def test_rectangular_matrices_against_their_minors():
    for seed in range(25):
        rng = random.Random(seed)
        unit = sympy.I if seed % 5 == 0 else 1

        def factor(height, width, rng=rng, unit=unit):
            return sympy.Matrix(
                height, width, lambda *_: rng.randint(-3, 3) * unit + rng.randint(0, 2) * x + 1
            )

        rank = rng.randint(1, 2)
        height, width = rng.sample(range(2, 5), 2)
        m = (factor(height, rank) * factor(rank, rank) * factor(rank, width)).expand()
        minors = [
            m.extract(rows, columns).det().expand()
            for rows in combinations(range(height), rank)
            for columns in combinations(range(width), rank)
        ]
        if any(minors):
            divisor = sympy.Poly(sympy.gcd_list(minors, x, gaussian=True), x)
            expected = [complex(z) for z in sympy.roots(divisor, multiple=True)]
            assert worst_error(eigenvalues(m), expected) < 1e-15, seed
            if divisor.is_sqf:
                assert worst_error(eigenvalues(m * 0.5), expected) < 1e-7, seed


def test_notices(caplog):
    def notice(*given):
        caplog.clear()
        return eigenvalues(*given).tolist(), caplog.text

    values, text = notice("[[4,1],[2,3]]")
    assert (values, "charpoly" in text) == ([], True)
    values, text = notice("[a 1; 0 1]")
    assert (values, "charpoly" in text) == ([0], True)
    arrays = list(np.random.default_rng(0).random((3, 3, 3)))
    values, text = notice(arrays)
    assert (len(values), "polyeig" in text) == (6, True)
    with pytest.raises(InputError, match="polyeig"):
        eigenvalues(arrays[:2])
    assert "3 of 3 eigenvalues are ill-determined" in notice("[s,-1,0; 0,s,-1; 8,12,s+6.0]")[1]
    assert "ill-determined" in notice([[np.poly(np.arange(1.0, 21))[::-1].tolist()]])[1]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: eigenvalues("[x-10^400]"), LimitError, "beyond the range of doubles"),
        (lambda: eigenvalues("[10^400*x-1]"), LimitError, "beyond the range of doubles"),
        (lambda: eigenvalues("[1e-200*x-1e200]"), LimitError, "beyond the range of doubles"),
        (lambda: eigenvalues("[x, x^2; 1, x]"), InputError, "singular for every x"),
        (
            lambda: eigenvalues([[[0, 0.1], [0, 0, 0.3]], [1, [0, 3]]]),
            InputError,
            "within rounding",
        ),
        (lambda: eigenvalues("[x, y; 1, 1]"), InputError, "one variable"),
        (lambda: eigenvalues("[x - cos(x)]"), InputError, r"cos\(x\) is neither"),
        (lambda: polyeig([[1]]), InputError, "at least two"),
        (lambda: polyeig([[1]], np.eye(2)), InputError, "a1 is 2×2, but a0 is 1×1"),
        (lambda: polyeig("[x]", [[1]]), InputError, "a0 is not a constant"),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_saving_and_the_command(cli, tmp_path):
    path = tmp_path / "pairs.json"
    assert cli("eigenvalues", "[x^2-1, 1; 0, x-2]", "--vectors", "-o", path).status == 0
    values, vectors = polydet.load(path)
    expected = eigenvalues("[x^2-1, 1; 0, x-2]", vectors=True)
    assert np.array_equal(values, expected[0])
    assert np.array_equal(vectors, expected[1])
    assert "-0.316228, 0.948683" in cli("eigenvalues", "[x^2-1, 1; 0, x-2]", "--vectors").out
    assert (
        cli("eigenvalues", "[x-2]", "--vectors", "--csv").out
        == "real,imag,v0_real,v0_imag\n2.0,0.0,1.0,0.0\n"
    )
