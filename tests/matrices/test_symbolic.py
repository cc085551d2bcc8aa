"""Several variables, fractions, and the linear algebra around them, against SymPy and FLINT."""

import json
import random
from fractions import Fraction
from itertools import product

import flint
import numpy as np
import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

import polydet
from polydet import (
    InputError,
    LimitError,
    MultivariatePolynomial,
    Polynomial,
    RationalFunction,
    det,
    eigenvalues,
    inverse,
    linsolve,
    nullspace,
    resultant,
)
from tests.instances import multivariate_matrix
from tests.oracles import mpoly_det

x, y, s, t = sympy.symbols("x y s t")


def same(ours, theirs):
    return sympy.cancel(sympy.together(sympy.sympify(ours) - theirs)) == 0


def test_the_examples():
    found = det("[a-x, b; b, 1-x]")
    assert (found.variables, str(found)) == (("a", "b", "x"), "-a*x + a - b^2 + x^2 - x")
    circuit = det("[1/R1 + 1/R2, -1/R2; -1/R2, 1/R2 + 1/(L*s)]", ["s", "L", "R1", "R2"])
    assert circuit.terms() == {(0, 0, -1, -1): 1, (-1, -1, -1, 0): 1, (-1, -1, 0, -1): 1}
    root = sympy.sqrt(5)
    golden = det(sympy.Matrix([[1 - x, root], [root, 2 - x]]))
    assert (type(golden), golden.terms()) == (Polynomial, {0: -3, 1: -3, 2: 1})
    fraction = det("[1/(s+1), 2/(s+2); 1, 1/(s+1)]")
    assert str(fraction) == "(-3s - 2s^2)/(2 + 5s + 4s^2 + s^3)"
    assert inverse("[s, -1; 2, s+3]").to_sympy() == sympy.Matrix([[s + 3, 1], [-2, s]]) / (
        s**2 + 3 * s + 2
    )
    assert [list(map(str, v)) for v in nullspace("[1, x, x^2; x, x^2+1, x^3+x]")] == [
        ["0", "-x", "1"]
    ]
    assert resultant("x^2+y^2-5", "x*y-2", "y").terms() == {0: 4, 2: -5, 4: 1}


@pytest.mark.lanes
@pytest.mark.parametrize("method", ["lower set", "substitution"])
def test_dense_matrices(method, tune):
    tune(PREFERRED_METHODS=(method,))
    for seed, shape in enumerate(
        [(2, 2, 3), (5, 2, 2), (4, 3, 1), (3, 5, 1), (6, 2, 1), (3, 3, 2)] * 2
    ):
        matrix = multivariate_matrix(*shape, seed=seed, top=99 if seed < 9 else 10**30)
        if seed % 3 == 1:
            matrix = [
                [{k: c for k, c in e.items() if sum(k) == shape[2]} for e in row] for row in matrix
            ]
        matrix[0][0] = {}
        assert det(matrix).terms() == mpoly_det(matrix, shape[1])
        matrix[1] = matrix[0]
        assert not det(matrix)


def test_tiny_primes_and_moduli(tune):
    matrix = multivariate_matrix(4, 2, 2)
    expected = mpoly_det(matrix, 2)
    for modulus in (2, 26, 2**61 - 1):
        assert det(matrix, modulus=modulus).terms() == {
            k: c % modulus for k, c in expected.items() if c % modulus
        }
    for ceiling in (2000, 2**17):
        tune(PREFERRED_METHODS=("lower set",), MAX_PRIME=ceiling)
        assert det(matrix).terms() == expected


def test_many_symbols_with_few_terms():
    generic = det([[f"a{i}{j}" for j in range(6)] for i in range(6)])
    assert (
        len(generic.variables),
        len(generic.terms()),
        generic(*np.eye(6, dtype=int).ravel()),
    ) == (36, 720, 1)
    parts = [f"1/R{k}" if k % 2 == 0 else f"s*C{k}" for k in range(15)]
    ladder = [["0"] * 8 for _ in range(8)]
    for k in range(8):
        ladder[k][k] = "+".join(parts[max(0, 2 * k - 1) : 2 * k + 2])
        if k < 7:
            ladder[k][k + 1] = ladder[k + 1][k] = "-" + parts[2 * k + 1]
    found = det(ladder)
    values = {name: k + 2 for k, name in enumerate(found.variables)}
    assert len(found.terms()) == 987  # The spanning trees of a fan.
    assert found(**values) == sympy.Matrix(ladder).subs(values).det()
    with pytest.raises(LimitError, match="may have up to 87,178,291,200 terms"):
        det([[f"a{i}_{j}" for j in range(14)] for i in range(14)])


def random_entry(rng, symbols, fractions):
    def polynomial():
        return sum(
            rng.randint(-3, 3) * rng.choice([1, *symbols]) ** rng.randint(1, 2) for _ in range(2)
        )

    below = rng.choice((1, 2, symbols[0], polynomial() + 7)) if fractions else 1
    return sympy.sympify(polynomial()) / (below or 1) * int(rng.random() < 0.85)


def test_against_sympy(seeds):
    for seed in seeds(40, 0.05):
        rng = random.Random(seed)
        symbols, height = rng.choice(([s], [y, x])), rng.randint(1, 3)
        width = rng.choice((height, height, rng.randint(1, 4)))
        m = sympy.Matrix(
            height, width + 1, lambda *_, r=rng, v=symbols, f=seed % 2: random_entry(r, v, f)
        )
        if seed % 5 == 0 and height > 1:
            m[0, :] = m[1, :] * symbols[0]
        m, b = m[:, :-1], m[:, -1]
        rank, wider = (DomainMatrix.from_Matrix(a).to_field().rank() for a in (m, m.row_join(b)))
        given = str(m.tolist()) if seed % 3 else m
        if height == width:
            assert same(det(given), m.det(method="berkowitz"))
        if height == width == rank:
            assert all(
                same(a, e)
                for a, e in zip(inverse(given).to_sympy() * m, sympy.eye(rank), strict=True)
            )
        basis = nullspace(given)
        assert len(basis) == width - rank
        assert all(same(entry, 0) for v in basis for entry in m * sympy.Matrix(v))
        if wider == rank == width:
            assert all(same(entry, 0) for entry in m * linsolve(given, list(b)).to_sympy() - b)
        else:
            with pytest.raises(InputError, match="inconsistent" if wider > rank else "singular"):
                linsolve(given, b)


@pytest.mark.parametrize("p", [2, 3, 2**89 - 1])
def test_prime_fields(p):
    """x^2 + x is zero at both points of GF(2), so there the submatrix has to grow."""
    m = [
        [Polynomial(entry, modulus=p) for entry in row]
        for row in ([[0, 1, 1], [0, 1]], [[0], [0, 1, 1]])
    ]
    found = inverse(m)
    for i, j in product(range(2), repeat=2):
        assert sum(found[i][k] * m[k][j] for k in range(2)) == int(i == j)
    assert nullspace(m) == []
    assert len(nullspace("[x + 1, 1; x + 1 + y*7, 1]", modulus=7)) == 1
    with pytest.raises(InputError, match="prime"):
        inverse("[x, 1; 1, x]", modulus=26)


def test_resultants():
    for seed in range(20):
        rng = random.Random(seed)
        f, g = (
            sum(
                rng.randint(-5, 5) * x**i * y**j * t ** (seed % 2 * j)
                for i, j in np.ndindex(rng.randint(1, 3), 3)
            )
            + y**3
            for _ in "fg"
        )
        assert same(resultant(f, g, y), sympy.resultant(f, g, y))
    assert (resultant([-1, 0, 1], [1, 1]), resultant("x - 2", "x - 5"), resultant("0", "x")) == (
        0,
        -3,
        0,
    )


def test_constants_come_back():
    m = sympy.Matrix(
        [
            [sympy.cos(t) - x, -sympy.sin(t), sympy.pi],
            [sympy.sin(t), sympy.exp(t), 1],
            [sympy.sqrt(2), 0, sympy.sqrt(3) / x],
        ]
    )
    assert same(det(m), sympy.expand(m.det(method="berkowitz")))
    assert same(det([[1 / (x + sympy.sqrt(2))]]), 1 / (x + sympy.sqrt(2)))


def test_other_sources_and_rings(caplog):
    u, v = flint.nmod_mpoly_ctx.get(("v", "u"), 7).gens()[::-1]
    assert str(det([[u, v], [v, 3 * u]])) == "3*u^2 + 6*v^2 (mod 7)"
    assert det([[{(1, 0): Fraction(1, 2)}, 1], [1, "b"]], ["a", "b"]).terms() == {
        (0, 0): -1,
        (1, 1): Fraction(1, 2),
    }
    assert det("[a, i; i, b]") == det("[a*b + 1]")
    assert "imaginary unit" in caplog.text
    assert det("[a, i; i, b]", ["a", "b", "i"])[0, 0, 2] == -1
    rounded = det("[0.5*a, 1; 1, b]")
    assert (rounded.exact, rounded[1, 1], str(det("[1/(0.5*s + 1)]"))) == (
        False,
        0.5,
        "2.0/(2.0 + 1.0*s) (approximate)",
    )
    assert type(det("[x, 1/x; 1, 1]")) is Polynomial


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: det("[1/((s+1)/(s+1) - 1)]"), "division by zero"),
        (lambda: det("[1/(2*s + 2)]", modulus=2), "a denominator is zero"),
        (lambda: det("[a, b; c, d]", ["a", "b"]), "'c', which variables= leaves out"),
        (lambda: det([[[1, 2], "a"], ["b", 1]]), "names no variable"),
        (lambda: det([[{(1, 2): 1}, {(1,): 1}], [1, 1]], ["a", "b"]), "power for each of a, b"),
        (lambda: inverse("[x, x^2; 1, x]"), "singular: its rank is 1 of 2"),
        (lambda: linsolve("[x, 1; 1, x]", [1]), "2 rows, but b has 1"),
        (lambda: nullspace("[0.1, x]"), "fractions instead of floats"),
        (lambda: resultant("x*y", "x + y"), "name the variable"),
        (lambda: eigenvalues("[x, x^2; 1, x]"), "singular for every x"),
        (lambda: eigenvalues("[1.0*x, x^2; 1, x]"), "singular for every x"),
    ],
)
def test_clear_errors(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_arithmetic():
    p, q = det("[x + 2*y]"), det("[y*z - 1]")
    assert same(
        (p * q - 3 + p**2) * Polynomial([0, 1], variable="y"),
        ((x + 2 * y) * (y * sympy.Symbol("z") - 1 + x + 2 * y) - 3) * y,
    )
    r = RationalFunction(p * q, 2 * p * p)
    assert (r.numerator, r.denominator, r(1, 1, 4), r(y=0, z=1)) == (
        q,
        2 * p,
        Fraction(1, 2),
        RationalFunction(-1, Polynomial([0, 2])),
    )
    assert (r / r, r - r, 1 / r, hash(p - p + 2)) == (1, 0, r**-1, hash(2))
    assert det([[r, 1], [0, p]]) == RationalFunction(q, 2)
    assert MultivariatePolynomial({(0, 1): 1, (1, 0): 2}, ["y", "x"]) == p


@pytest.mark.parametrize("n", [30, 60])
def test_masses_on_springs(n):
    stiffness = 1e6 * (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1))
    found = eigenvalues(np.stack((stiffness, 0 * stiffness, -2.5 * np.eye(n)), axis=2))
    positive = np.sqrt(np.linalg.eigvalsh(stiffness) / 2.5)
    np.testing.assert_allclose(found, np.sort(np.append(-positive, positive)), rtol=1e-9)


def test_saving_and_showing(tmp_path, figures):
    path = tmp_path / "result.json"
    polynomials = det("[x/2, y; y, 1/x]"), det("[x, y; 0.1, i]"), det("[x, y; y, 3]", modulus=5)
    fractions = det("[1/(s+1), s; 1, 2]"), det("[1/(s+t)]", modulus=5), det("[0.3/(s+1)]")
    for result in (
        *polynomials,
        *fractions,
        inverse("[s, 1; t, 2]"),
        linsolve("[s]", [1]),
        nullspace("[s, 1]"),
    ):
        polydet.save(result, path)
        assert (polydet.load(path), str(polydet.load(path))) == (result, str(result))
        assert result._repr_latex_().count("$") == 2
    polydet.save(values := eigenvalues("[x^2 + 2]"), path)
    assert np.array_equal(polydet.load(path), values)
    assert det(f"[{polynomials[0]}]") == polynomials[0]
    assert fractions[0].plot().get_title() == "poles and zeros"
    assert list(polynomials[0].to_pandas()) == ["x", "y", "coefficient"]
    path.write_text("[1/(s+1), t; 2, s/t]")
    assert det(polydet.read_matrix(path)) == det(path.read_text())


def test_commands(cli):
    def run(*words):
        for output in ("--csv", "--no-progress", "--json"):
            done = cli(*words, output)
            assert (done.status, bool(done.out)) == (0, True), done.err
        return json.loads(done.out)

    found = run("det", "[3*x^2, y; 0, 1]")
    assert (found["variables"], found["terms"]) == (["x", "y"], {"2,0": "3"})
    assert run("det", "[x*y^2]", "--variables", "y,x")["terms"] == {"2,1": "1"}
    assert run("det", "[1/(s+1)]")["denominator"]["terms"] == {"0": "1", "1": "1"}
    assert run("inverse", "[s, -1; 2, s+3]")["entries"][1][0]["numerator"]["terms"] == {"0": "-2"}
    assert run("linsolve", "[s, 0; 0, 1]", "[s*t, 2]")["entries"][0]["numerator"]["terms"] == {
        "0,1": "1"
    }
    assert len(run("nullspace", "[1, x, x^2]")["entries"]) == 2
    assert run("eigenvalues", "[x - 2]")["eigenvalues"] == [[2, 0]]
