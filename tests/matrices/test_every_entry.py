"""Every operation on every kind of entry, from every source, against values at random points."""

import random
import re
from pathlib import Path

import mpmath
import pytest
import symengine
import sympy
from sympy import I, Rational, cos, exp, pi, sin, sqrt
from sympy.polys.matrices import DomainMatrix

import polydet
from polydet import InputError, LimitError, Limits
from tests.instances import arm_jacobian, generic_matrix, lindblad_equations, transfer_system

a, b, c, t, w, x, y, z = sympy.symbols("a b c t w x y z")
u = sympy.Function("u")
PRIME = 101
KINDS = {
    "integers": [1, 2, 5],
    "fractions": [1, Rational(1, 2), Rational(3, 7) * y],
    "complex numbers": [1, I, I * y, y / 2],
    "a prime field": [1, y, y**2, a],
    "several variables": [1, a, b * y, 1 / y],
    "rational functions": [1, y, 1 / (y + 1), I * a / (a - y)],
    "roots and π": [1, sqrt(2), sqrt(6) * y, pi, 1 / sqrt(y)],
    "functions": [1, cos(t), sin(t) * y, u(t), exp(-t), 1 / (2 + cos(t))],
}
SOURCES = {
    "text": lambda m: str(m.tolist()),
    "SymPy": lambda m: m,
    "SymEngine": lambda m: symengine.Matrix(m),
}
OPERATIONS = [
    "det",
    "charpoly",
    "adjugate",
    "rank",
    "inverse",
    "linsolve",
    "nullspace",
    "resultant",
]


class Point:
    """Evaluates exactly modulo the prime, or else to 60 digits."""

    def __init__(self, rng, modulus):
        self.modulus = modulus
        draw = (
            (lambda: rng.randrange(PRIME))
            if modulus
            else lambda: Rational(rng.randint(1, 999), 317)
        )
        self.values = {symbol: draw() for symbol in (a, b, t, x, y, z)}
        self.other = Rational(rng.randint(1, 99), 7)

    def __call__(self, expression):
        if hasattr(expression, "to_sympy"):
            expression = expression.to_sympy()
        value = expression.subs(u(t), self.other).subs(self.values)
        return value if self.modulus else value.evalf(60)

    def is_zero(self, value):
        values = list(value) if hasattr(value, "shape") else [value]
        if self.modulus:
            return all(Rational(v).p % PRIME == 0 for v in values)
        return all(abs(sympy.expand(v)) < 1e-35 for v in values)

    def det(self, m):
        if self.modulus or not m.rows:
            return self(m).det()
        with mpmath.workdps(60):
            return sympy.sympify(mpmath.det(mpmath.matrix(self(m).tolist())))

    def rank(self, m):
        if self.modulus:
            return DomainMatrix.from_Matrix(self(m)).convert_to(sympy.GF(PRIME)).rank()
        with mpmath.workdps(60):
            values = mpmath.svd(mpmath.matrix(self(m).tolist()), compute_uv=False)
        return sum(value > 1e-35 for value in values)


def random_matrix(rng, atoms, height, width):
    def entry(*_):
        return sum(rng.randint(-3, 3) * rng.choice(atoms) for _ in range(2))

    return sympy.Matrix(height, width, entry)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_table(kind, source, seeds):
    modulus = PRIME if kind == "a prime field" else None
    give, options = SOURCES[source], {"modulus": modulus}
    solved = 0
    for seed in seeds(2, 0.003):
        rng = random.Random(f"{kind} {source} {seed}")
        at = Point(rng, modulus)
        n = 2 + seed % 2
        m, column = random_matrix(rng, KINDS[kind], n, n), random_matrix(rng, KINDS[kind], n, 1)
        assert at.is_zero(at(polydet.det(give(m), **options)) - at.det(m))
        assert at.is_zero(
            at(polydet.charpoly(give(m), "x", **options)) - at.det(x * sympy.eye(n) - m)
        )
        adjugate = at(polydet.adjugate(give(m), **options))
        assert at.is_zero(adjugate * at(m) - at.det(m) * sympy.eye(n))
        if not at.is_zero(at.det(m)):
            solved += 1
            assert at.is_zero(at(polydet.inverse(give(m), **options)) * at(m) - sympy.eye(n))
            solution = polydet.linsolve(give(m), give(column), **options)
            assert at.is_zero(at(m) * at(solution) - at(column))

        low = random_matrix(rng, KINDS[kind], 3, n - 1) * random_matrix(rng, KINDS[kind], n - 1, 3)
        rank = max(Point(rng, modulus).rank(low) for _ in range(3))
        assert polydet.rank(give(low), **options) == rank
        basis = polydet.nullspace(give(low), **options)
        assert len(basis) == 3 - rank
        assert at.is_zero(at(low) * at(basis).T)
        assert max(Point(rng, modulus).rank(basis.to_sympy()) for _ in range(3)) == len(basis)

        (p, q), (r, s) = m[:2, :2].tolist()
        f, g = (give(sympy.Matrix([e])) for e in (z**2 + p * z + q, (r or 1) * z + s))
        f, g = (e[2:-2] if source == "text" else e[0, 0] for e in (f, g))
        sylvester = sympy.Matrix([[1, p, q], [r or 1, s, 0], [0, r or 1, s]])
        assert at.is_zero(at(polydet.resultant(f, g, "z", **options)) - at.det(sylvester))
    assert solved


def test_the_manual_shows_the_table():
    manual = (Path(__file__).parents[2] / "docs" / "determinants.md").read_text("utf-8")
    header = re.search(r"^\| entries \|.*", manual, re.M)[0]
    assert re.findall(r"`(\w+)`", header) == OPERATIONS
    for kind in KINDS:
        assert re.search(rf"^\| {kind}.*?(\| ✓ ){{{len(OPERATIONS)}}}", manual, re.M), kind


def same(ours, theirs):
    difference = sympy.Matrix([ours.to_sympy()]) - sympy.Matrix([theirs])
    return difference.applyfunc(sympy.simplify).is_zero_matrix


def test_small_examples():
    assert same(polydet.inverse("[1, i; 2, 3]"), sympy.Matrix([[1, I], [2, 3]]).inv())
    solution = polydet.linsolve("[2+i*w, -1; -1, 1+i*w]", [1, 0])
    assert same(solution, sympy.Matrix([1 + I * w, 1]) / (1 + 3 * I * w - w**2))
    assert same(polydet.nullspace("[i*a, b; a, -i*b]"), sympy.Matrix([[I * b, a]]))
    assert same(polydet.charpoly("[-a, b; a, -b-c]"), x**2 + (a + b + c) * x + a * c)
    assert polydet.rank("[a,b,1; c,a,b; a+c,a+b,1+b]") == 2
    assert same(polydet.adjugate("[a, b; 1, c]"), sympy.Matrix([[c, -b], [-1, a]]))
    m = sympy.Matrix([[a, b * cos(t)], [b * cos(t), c]])
    assert same(polydet.inverse(m), m.adjugate() / (a * c - b**2 * cos(t) ** 2))
    assert same(polydet.det(sympy.Matrix([[u(t), 2], [3, x]])), u(t) * x - 6)
    indexed, letters = sympy.IndexedBase("a"), sympy.MatrixSymbol("A", 2, 2)
    for m in (sympy.Matrix([[indexed[0], 1], [u(t).diff(t), indexed[1]]]), letters):
        assert same(polydet.inverse(m), sympy.Matrix(m).inv())


def test_the_variable_of_a_characteristic_polynomial():
    assert polydet.charpoly("[x, 1; 0, 2]").variables == ("t", "x")
    assert polydet.charpoly("[cos(x)]").variables == ("t", "cos(x)")
    assert polydet.charpoly([[[0, 1]]]) == polydet.det("[t - x]")
    assert polydet.charpoly([[3]], y).to_sympy() == y - 3
    with pytest.raises(InputError, match="has the variable 'a' already"):
        polydet.charpoly("[a]", "a")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[√2, u(t); 3, √6]", 2 * sqrt(3) - 3 * u(t)),
        ("[cos t, pi; x^(1/2), exp(2*t)]", cos(t) * exp(2 * t) - pi * sqrt(x)),
        ("{{Sqrt[2], Cos[t]}, {Pi, 1/Sqrt[x]}}", sqrt(2) / sqrt(x) - pi * cos(t)),
        (
            r"\begin{pmatrix}\cos t \sin t & \sqrt[3]{2} \\ 1 & \cos^2(t)\end{pmatrix}",
            cos(t) ** 3 * sin(t) - sympy.cbrt(2),
        ),
        (
            sympy.latex(sympy.Matrix([[sin(t) ** 2, sqrt(x + 1)], [u(t), pi]])),
            pi * sin(t) ** 2 - u(t) * sqrt(x + 1),
        ),
    ],
)
def test_functions_in_text(text, expected):
    assert same(polydet.det(text), expected)


@pytest.mark.parametrize(
    "text",
    [
        "[cos 2t, 1; 1, 1]",
        r"\begin{matrix}\cos\omega t\end{matrix}",
        "[sin^-1(x)]",
        "[gamma(x)]",
        "[sin]",
        "[log(0)]",
    ],
)
def test_doubtful_functions_are_refused(text):
    with pytest.raises(InputError):
        polydet.det(text)


@pytest.mark.parametrize(
    ("matrix", "rank"),
    [
        ("[sqrt(2), 2; 1, sqrt(2)]", 1),
        ("[sqrt(2)+sqrt(3), sqrt(5+2*sqrt(6)); 1, 1]", 1),
        ("[sin(t)^2+cos(t)^2, 1; 1, 1]", 1),
        ("[sin(2*t), 2*cos(t); sin(t), 1]", 1),
        ("[log(6), log(2)+log(3); 1, 1]", 1),
        ("[abs(t), t; 1, 1]", 2),
        ("[sqrt(t^2), t; 1, 1]", 2),
        ("[exp(pi*sqrt(163)), 262537412640768744; 1, 1]", 2),
        (f"[1, 1; 1, 1 + sin(t)/{10**200}]", 2),
        (sympy.Matrix([[u(t), u(t).diff(t)], [u(t).diff(t), u(t).diff(t, 2)]]), 2),
    ],
)
def test_identities_are_decided(matrix, rank):
    assert polydet.rank(matrix) == rank
    assert len(polydet.nullspace(matrix)) == 2 - rank
    if rank < 2:
        with pytest.raises(InputError, match="singular"):
            polydet.inverse(matrix)


@pytest.mark.parametrize(
    "matrix",
    [
        "[atan(1/2)+atan(1/3), pi; 1, 4]",
        "[atan(4*atan(1/2)+4*atan(1/3)-pi)]",
        sympy.Matrix([[sympy.floor(t), 1], [1, 2]]),
    ],
)
def test_what_cannot_be_decided_is_refused(matrix):
    for function in (polydet.rank, polydet.inverse, polydet.nullspace):
        with pytest.raises(InputError, match="identity that cannot be decided"):
            function(matrix)


@pytest.mark.parametrize("inner", [sqrt(x), sin(x), exp(x), abs(x), x**a, 1 / (x + 1), 1 / x])
def test_a_resultant_needs_polynomials_in_its_variable(inner):
    with pytest.raises(InputError, match="needs polynomials in"):
        polydet.resultant(inner - y, x - 9, x)


def test_a_leading_coefficient_that_is_zero_by_an_identity():
    assert polydet.resultant("(sin(t)^2+cos(t)^2-1)*x^2 + x - 1", "2*x - 6", "x") == -4


def test_complex_fractions_are_cancelled():
    for seed in range(20):
        rng = random.Random(seed)
        atoms = [
            1,
            I,
            y,
            I * y * 10 ** (20 * (seed % 3)),
            I * y**2,
            *[a, I * a * y][: 2 * (seed % 2)],
        ]
        p, q, common = (e + y**3 for e in random_matrix(rng, atoms, 1, 3))
        found = polydet.RationalFunction(
            *(polydet.det([[sympy.expand(e * common)]]) for e in (p, q))
        )
        assert sympy.expand(found.numerator.to_sympy() * q - found.denominator.to_sympy() * p) == 0
        assert sympy.degree(found.denominator.to_sympy(), y) <= 3


def test_results_with_constants_are_saved(tmp_path):
    element = sympy.MatrixSymbol("A", 2, 2)[0, 1] + sympy.IndexedBase("k")[3]
    m = sympy.Matrix([[sqrt(2) * cos(t), element], [u(t).diff(t), pi * sympy.cbrt(x)]])
    for result in (polydet.det(m), polydet.det("[sqrt(5) + 1]"), polydet.inverse(m)):
        polydet.save(result, tmp_path / "result.json")
        loaded = polydet.load(tmp_path / "result.json")
        assert (loaded, loaded.to_sympy()) == (result, result.to_sympy())


# --- The cost follows the answer


@pytest.mark.parametrize("build", [arm_jacobian, lindblad_equations])
def test_many_symbols_with_a_small_expansion(build):
    m = build()
    found = polydet.det(m)
    assert 100 < len(found.terms()) < 2 * 10**4
    rng = random.Random(0)
    atoms = {
        atom: rng.randint(2, 99) for atom in sorted(m.atoms(sin, cos) or m.free_symbols, key=str)
    }
    atoms |= {s: rng.randint(2, 99) for s in m.xreplace(atoms).free_symbols}
    value = found(
        **{str(atom): number for atom, number in atoms.items() if str(atom) in found.variables}
    )
    numbers = DomainMatrix.from_Matrix(m.xreplace(atoms))
    assert value == numbers.domain.to_sympy(numbers.det())


def test_a_cycle_with_symbolic_rates():
    found = polydet.det(
        polydet.read_matrix(Path(__file__).parents[1] / "fixtures" / "cases" / "king_altman.txt")
    )
    assert [abs(c) for c in found.terms().values()] == [1] * 16


def test_blocks_keep_an_inverse_small():
    m = [[f"a{i}_{j}" if i // 3 == j // 3 else 0 for j in range(36)] for i in range(36)]
    found = polydet.inverse(m)
    assert (len(found[0][0].denominator.terms()), found[0][35]) == (6, 0)


def test_a_huge_answer_is_refused_with_its_size_and_advice_that_works(tune):
    tune(TRIAL_SECONDS=0.01)
    with pytest.raises(LimitError, match="up to 479,001,600 terms"):
        polydet.inverse(generic_matrix(12))
    with pytest.raises(LimitError, match=r"up to 362,880 terms.*Limits\(memory="):
        polydet.det(generic_matrix(9))
    assert "a0_0*a1_1*a2_2" in repr(polydet.det(generic_matrix(9), limits=Limits(memory=2**34)))


def test_arithmetic_is_refused_when_the_result_is_huge():
    for base in ("[x+1]", "[x+y]", "[1/(x+i)]", "[3]"):
        with pytest.raises(LimitError, match="this power may have"):
            polydet.det(base) ** 10**10
    assert len(polydet.det("[(x+y+z+1)^30]").terms()) == 5456


@pytest.mark.parametrize("method", ["series", "modular", "inverses", "cofactors", "expansion"])
@pytest.mark.parametrize("modulus", [None, 2, 65537, 2**61 - 1])
def test_each_method_counts_the_walks(method, modulus):
    states = 9 if method in ("cofactors", "expansion") else 22
    system = transfer_system(states)
    found = polydet.linsolve(system, [1] * states, modulus=modulus, method=method)
    walks = sympy.ones(states, 1)
    terms = [[] for _ in range(states)]
    for _ in range(2 * states + 1):
        for own, count in zip(terms, walks, strict=True):
            own.append(int(count))
        walks = -sympy.Matrix(system[:, :, 1]) * walks
    for fraction, own in zip(found, terms, strict=True):
        error = fraction.denominator * polydet.Polynomial(own, modulus=modulus) - fraction.numerator
        assert not error or error.valuation > 2 * states


@pytest.mark.lanes
@pytest.mark.parametrize("method", ["series", "modular"])
@pytest.mark.parametrize("ceiling", [700, float("inf")])
def test_systems_that_need_pivots_or_another_origin(method, ceiling, tune):
    tune(MAX_PRIME=ceiling)
    for seed in range(12):
        rng = random.Random(seed)
        n = rng.randint(2, 9)
        m = (
            random_matrix(rng, [0, x, x**2, *[1] * (seed % 2)], n, n)
            + x * sympy.eye(n)[::-1, :] * 5
        )
        sides = random_matrix(rng, [1, x**3], n, 1 + seed % 6)
        found = polydet.linsolve(m, sides, method=method)
        point = sympy.Matrix([[entry(1009) for entry in row] for row in found])
        assert m.subs(x, 1009) * point == sides.subs(x, 1009)


@pytest.mark.parametrize("p", [2, 3, 65537])
def test_entries_that_vanish_on_the_whole_field(p):
    zero_everywhere = {p: 1, 1: -1}
    m = [[zero_everywhere, 1, 0], [0, 0, zero_everywhere]]
    assert polydet.rank(m, modulus=p) == 2
    for _ in range(5):
        (vector,) = polydet.nullspace(m, modulus=p)
        assert [entry.degree for entry in vector] == [0, p, -1]


def test_a_singular_adjugate_with_huge_exponents():
    polydet.det([[[1] * 9] * 30] * 30, method="modular")  # It loads the kernels.
    m = [[{1: 3}, {1 - 2**64: 3}, {1 + 2**64: 3}], [0, 0, 0], [{2**65: 3}, 0, 0]]
    assert polydet.adjugate(m, modulus=65537)[1][1].terms() == {1 + 3 * 2**64: -9 % 65537}
