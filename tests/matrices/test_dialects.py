"""Matrices as other systems print them, and as other libraries hold them."""

import io
import random
from fractions import Fraction
from pathlib import Path

import flint
import galois
import numpy as np
import pytest
import sympy
from sympy.polys.matrices import DM, DomainMatrix

from polydet import InputError, Polynomial, adjugate, det, rank, read_matrix

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs" / "matrices"
CUBIC = {0: -4, 1: -5, 2: -4, 3: 1}


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("matlab_scale.txt", {0: -2_000_000}),
        ("julia_rational.txt", {0: Fraction(-3, 2), 2: 1}),
        ("scilab_d.txt", {0: -5.999999996}),
        ("julia_im.txt", {0: -7}),
        ("numpy_complex.txt", {0: -4.5 + 10j}),
        ("mat_v4.mat", {0: -2}),
        *((name, CUBIC) for name in ("mathematica.txt", "latex.txt", "maple.txt", "sage_ring.txt")),
    ],
)
def test_files(name, terms, caplog):
    found = det(read_matrix(INPUTS / name))
    assert (found.terms() if found.exact else pytest.approx(found.terms(), rel=1e-13)) == terms
    assert not caplog.text


NOTATIONS = [
    "[x²+1, -2x; -3, x-4]",
    "A := <<x^2+1, -3> | <-2*x, x-4>>:",
    "<x^2+1, -2*x; -3, x-4>",
    "Matrix(2,2,{(1, 1) = x^2+1, (1, 2) = -2*x, (2, 1) = -3, (2, 2) = x-4},datatype = "
    "anything,storage = rectangular,order = Fortran_order,shape = [])",
    "R.<x> = QQ[]\nmatrix(R, 2, 2, [x^2+1, -2*x, -3, x-4])",
    "matrix([x^2+1, -2*x], [-3, x-4])",
    "Out[3]= {{1 + x^2,\n -2 x}, (* row 2 *) {-3, -4 +\n x}} // MatrixForm",
    "MatrixForm[{{1 + x x, -4/2 x}, {-3, -4 + x}}]",
    "ans  =\n\n  1 +x²  -2x\n  -3     -4 +x\n",
    "A =\n\n  Column 1\n\n  x^2 + 1\n  -3\n\n  Column 2\n\n  -2*x\n  x - 4\n",
    "2×2 Matrix{Polynomial{Int64, :x}}:\n Polynomial(1 + x^2)  Polynomial(-2*x)\n "
    "Polynomial(-3)  Polynomial(-4 + x)",
    '"x^2+1","-2*x"\n,\n"-3","x-4"\n',
    'x^2+1;"-2*x"\n;\n-3;x-4\n',
    "Any[x^2+1 -4//2*x; -3 x-4]",
    "[x^2+1, -2*x // 1 is the first row\n -3, x-4]",
    r"$$A = \left(\begin{array}{c|c} x^2+1 & -\frac{4x}{2}"
    r"\\[2pt] \hline -3 & x-4 \\ \end{array}\right).$$",
    "\\begin{bmatrix} % A\n\\lambda^{2}+1 & -2\\lambda \\\\\n-3 & "
    "\\lambda-\\frac{\\frac{16}{2}}{2}\n\\end{bmatrix}",
]


@pytest.mark.parametrize("text", NOTATIONS)
def test_one_matrix_in_many_notations(text, caplog):
    assert (det(text).terms(), caplog.text) == (CUBIC, "")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("   1.0D-02 *\n\n 1. 2.\n 3. 4.", -2e-4),
        ("A =\n 1.0e+03 *\n Columns 1 through 1\n 1\n 3\n Column 2\n 2\n 4", -2e6),
        ("{{1.5*^3, 2`20}, {3, 4}}", 5994),
        ("2×2 Diagonal{Int64, Vector{Int64}}:\n 2  ⋅\n ⋅  3", 6),
        ("2×2 Matrix{UInt8}:\n 0x10  0x01\n 0x02  0x0a", 158),
        ("[1_000, 1; 1, 2]", 1999),
        ("Float32[1.5f0 2.0f-1; 10 4]", 4),
        ("np.array([[1, 2], [3, 4]], dtype=np.int32)", -2),
    ],
)
def test_numbers(text, value):
    assert det(text)[0] == pytest.approx(value)


def random_matrix(seed):
    rng, x = random.Random(seed), sympy.Symbol("x")

    def number():
        kinds = [rng.randint(-9, 9), sympy.Rational(rng.randint(-9, 9), rng.randint(1, 9))]
        return rng.choice(kinds) + sympy.I * rng.choice(kinds) * int(seed % 3 == 0)

    n = rng.randint(2, 3)
    return sympy.Matrix(
        n, n, lambda *_: sum(number() * x**k for k in rng.sample(range(13), rng.randint(0, 3)))
    )


@pytest.mark.parametrize(
    "printer", ["sstr", "latex", "octave_code", "julia_code", "mathematica_code", "maple_code"]
)
def test_what_sympy_prints(printer, caplog):
    for seed in range(25):
        matrix = random_matrix(seed)
        assert det(text := getattr(sympy, printer)(matrix)) == det(matrix), text
    assert not caplog.text


@pytest.mark.parametrize("kind", [int, float, complex])
def test_what_numpy_prints(kind):
    for seed in range(20):
        parts = np.random.default_rng(seed).integers(-40, 40, (2, 3, 3))
        array = (
            parts[0]
            if kind is int
            else (parts[0] + 1j * parts[1] if kind is complex else parts[0]) / 4
        )
        np.savetxt(saved := io.StringIO(), array)
        for text in (str(array), repr(array), saved.getvalue(), str(array.tolist())):
            assert det(text, method="bareiss")[0] == det(array, method="bareiss")[0], text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\frac{1}{2}\begin{pmatrix} 1 \end{pmatrix}", "could change"),
        (r"\begin{pmatrix} 2 \end{pmatrix}^{-1}", "could change"),
        (r"\begin{pmatrix} x^12 \end{pmatrix}", "braces"),
        ("{{1, 2}, {3, 4}} // Inverse", "would change"),
        ("Matrix([[1, 2], [3, 4]], shape = symmetric)", "could change"),
        ("Matrix(3, 3, [[1, 2], [3, 4]])", "declared size"),
        ("matrix(GF(4), [[1]])", "prime order"),
        ("1,2,#DIV/0!\n3,4,#N/A", "spreadsheet's error"),
        ("[1 + O(x^2), 1; 1, 2]", "not a polynomial"),
        ("1,n/a\n3,4", "no value"),
        ('"1,200",2\n3,4', "unexpected"),
        ("1,5;2,5\n3,5;4,5", "square"),
        ("[[1 2 ... 3]]", "left out"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n2 2 7", "Matrix Market"),
        ("# name: A\n# type: sparse matrix\n1 1 5\n2 2 7\n3 3 1", "Octave"),
    ],
)
def test_what_could_change_a_value_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        det(text)


def test_complex_integers_are_exact_or_refused():
    with pytest.raises(InputError, match="exactly"):
        read_matrix(INPUTS / "mat_complex_int32.mat")


ROWS, FIELD, X = [[2, 3], [3, 1]], sympy.GF(7), sympy.Symbol("x")


@pytest.mark.parametrize(
    "matrix",
    [
        "matrix(GF(7), [[2, 3], [3, 1]])",
        "R.<x> = GF(7)[]\nmatrix(R, [[2, 3], [3, 1]])",
        "[Mod(2, 7), 3; 3, 1]",
        "[2, 3; 3, 1]*Mod(1, 7)",
        "Matrix([[2, 3], [3, 1]]) mod 7",
        r"\begin{pmatrix} 2 & 3 \\ 3 & 1 \end{pmatrix} \pmod{7}",
        read_matrix(io.StringIO("[9, 3; 3, 1] (mod 7)")),
        DM(ROWS, FIELD),
        DM(ROWS, FIELD[X]),
        DM(ROWS, FIELD).to_list(),
        DM(ROWS, FIELD[X]).to_list(),
        [[sympy.Poly(c, X, modulus=7) for c in row] for row in ROWS],
        flint.nmod_mat(ROWS, 7),
        flint.fmpz_mod_mat(ROWS, flint.fmpz_mod_ctx(7)),
        [[flint.nmod_poly([c], 7) for c in row] for row in ROWS],
        [[[flint.nmod(c, 7)] for c in row] for row in ROWS],
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_a_modulus_is_kept(matrix):
    assert (det(matrix), rank(matrix)) == (Polynomial([], modulus=7), 1)


def test_galois():
    field = galois.GF(7, compile="python-calculate")
    for matrix in (
        field(ROWS),
        repr(field(ROWS)),
        list(field(ROWS)),
        [[galois.Poly([c], field) for c in row] for row in ROWS],
    ):
        assert (det(matrix).modulus, det(matrix).terms(), rank(matrix)) == (7, {}, 1)
    with pytest.raises(InputError, match="prime order"):
        det(galois.GF(4, compile="python-calculate")([[2, 1], [1, 3]]))


def test_ring_elements():
    ring, (x,) = sympy.QQ[X], flint.fmpq_mpoly_ctx.get(("x",)).gens()
    forms = [
        DomainMatrix.from_Matrix(sympy.Matrix([[X**2 + 1, -2 * X], [-3, X - 4]])),
        [[ring(X**2 + 1), ring(-2 * X)], [sympy.ZZ(-3), ring(X - 4)]],
        [
            [flint.fmpz_poly([1, 0, 1]), flint.fmpq_poly([0, -2])],
            [flint.fmpq(-3), flint.fmpz_poly([-4, 1])],
        ],
        [[x**2 + 1, -2 * x], [flint.fmpz(-3), x - 4]],
    ]
    assert [det(form).terms() for form in forms] == [CUBIC] * 4
    assert det(flint.fmpq_mat([[1, 2], [3, 4]]) / 2) == Fraction(-1, 2)


def test_symbols_are_the_users_own():
    w = sympy.Symbol("w", positive=True)
    matrix = sympy.Matrix([[w, 1], [1, w]])
    assert det(matrix).to_sympy() == (det(matrix) * 1).to_sympy() == w**2 - 1
    assert adjugate(matrix)[0][0].to_sympy() == w
    assert sympy.factor(det(matrix)) == (w - 1) * (w + 1)
    assert sympy.factor_list(det([[w**2 + 1]], modulus=2))[1][0][1] == 2
    with pytest.raises(InputError, match="second variable"):
        det([[sympy.Dummy("a"), 0], [0, sympy.Dummy("a")]])
