import gzip
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy

from polydet import Gaussian, InputError, LimitError, Polynomial, det, read_matrix

s = sympy.Symbol("s")
LISTS = [[[1], [1, 1]], [[1, -1], [0, 2]]]
ARRAY = np.array([[[1, 0], [1, 1]], [[1, -1], [0, 2]]])
EXPECTED = {0: -1, 1: 2, 2: 1}

TEXTS = [
    "[1 1+s; 1-s 2*s]",
    "[1, 1 + s; 1 - s, 2s]",
    "[1 (1 +s); 1 - s +2*s]",
    "A = [1, 1+%s  // Scilab\n     1-%s, 2*%s];\n",
    "% MATLAB\nA = [1, ...\n 1+s.^1;\n 1-s, 2.*s];",
    "Matrix([[1, s + 1],\n        [1 - s, 2*s**1]])",
    "[[1 1+s]; [1-s 2s]]",
    "{{1, 1+s}, {1−s, 2·s}}",
    "[1 s+1]\n\n[-s+1 2*s]\n",
    "1\t1+s\r\n1-s\t2s\r\n",
    "[[[1], [1, 1]], [[1, -1], [0, 2]]]",
    "[(1+s)(1-s) + s^2, s(1+s^-1); Rational(2, 2) - s, 4/2*s]",
]


@pytest.mark.parametrize("text", TEXTS)
def test_dialects(text):
    result = det(text)
    assert (result.terms(), result.exact) == (EXPECTED, True)


@pytest.mark.parametrize(
    "matrix",
    [
        LISTS,
        ARRAY,
        ARRAY.astype(np.int8),
        ARRAY.astype(object),
        ARRAY.tolist(),
        [["1", "1+s"], [{0: 1, 1: -1}, Polynomial([0, 2], variable="s")]],
        [[1, np.poly1d([1, 1])], [np.poly1d([-1, 1]), np.poly1d([2, 0])]],
        sympy.Matrix([[1, 1 + s], [1 - s, 2 * s]]),
        [[1, sympy.Poly(1 + s)], [1 - s, 2 * s]],
    ],
)
def test_exact_objects(matrix):
    assert det(matrix).terms() == EXPECTED


def test_numpy_series_are_converted():
    series = np.polynomial
    shifted = series.Polynomial([1, 1]).convert(domain=[0, 4])
    matrix = [[1, shifted], [series.Polynomial([1, -1]), series.Chebyshev([0, 2])]]
    assert det(matrix).terms() == pytest.approx(EXPECTED)


def test_numbers_keep_their_kind():
    assert det("[1/3]").terms() == {0: Fraction(1, 3)}
    assert det("[1+2i, I; %i, 3j]").terms() == {0: Gaussian(-5, 3)}
    assert det("[-2^2 * 2^-1]") == -2
    assert [det(text).exact for text in ("[3]", "[3.]", "[3e0]")] == [True, False, False]
    assert det(np.array([[2**64 - 1]], dtype=np.uint64)) == 2**64 - 1
    assert det(scipy.sparse.csr_array([[2, 1], [0, 3]])) == 6
    assert det([[sympy.Float("0.5") * s]]).terms() == {1: 0.5}
    assert det("[z]").variable == "z"


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("[x, 1;\n 2, ?]", (2, 5), "unexpected"),
        ("[1, 2;\n 3]", (2, 2), "row 2 has 1 entry"),
        ("[1, NaN; 2, 3]", (1, 5), "not a finite number"),
        ("[1, 2; 3, 4", (1, 12), "expected ']'"),
        ("[1 2, 3]", (1, 4), "expected an operator"),
        ("[floor(2)]", (1, 2), "not a polynomial"),
        ("[eps]", (1, 2), "as a decimal"),
        ("[x^x]", (1, 3), "must be an integer"),
        ("[1/0]", (1, 3), "division by zero"),
        ("[1/2x]", (1, 5), "ambiguous"),
        ("[2^3^4]", (1, 5), "ambiguous"),
        ("[x$]", (1, 3), "unexpected"),
        ("[1, [2]]", (1, 5), "brackets"),
        ("__import__('os')", (1, 12), "unexpected"),
        ("", (1, 1), "expected a matrix"),
        ("[" * 99, (1, 51), "nest deeper"),
        ("[" + "(" * 9999, (1, 51), "nest deeper"),
        ("[x^9999999999999]", (1, 3), "limit"),
        ("[(x^9999999)^9999999]", (1, 13), "limit"),
        ("[(1+x)^99999]", (1, 7), "larger than"),
        ("[9^99999999999]", (1, 3), "larger than"),
        ("[1e999999999]", (1, 2), "exponent"),
    ],
)
def test_errors_give_their_position(text, place, cause):
    with pytest.raises((InputError, LimitError), match=cause) as caught:
        det(text)
    assert (caught.value.line, caught.value.column) == place


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (5, "a matrix is"),
        ([1, 2], "a matrix is"),
        ([[None]], "not a number"),
        ([[{0.5: 1}]], "exponent"),
        (np.zeros(3), "shape"),
        ([[sympy.nan]], "finite"),
    ],
)
def test_bad_objects(matrix, cause):
    with pytest.raises(InputError, match=cause):
        det(matrix)


def test_files(tmp_path):
    np.save(tmp_path / "a.npy", ARRAY)
    scipy.io.savemat(tmp_path / "a.mat", {"A": ARRAY}, do_compression=True)
    (tmp_path / "a.txt").write_text(TEXTS[3], encoding="utf-16")
    (tmp_path / "a.gz").write_bytes(gzip.compress(TEXTS[0].encode()))
    for path in tmp_path.iterdir():
        assert det(read_matrix(path)).terms() == EXPECTED


def test_bad_files(tmp_path):
    scipy.io.savemat(two := tmp_path / "two.mat", {"A": ARRAY / 1, "B": "text"})
    assert det(read_matrix(two, name="A")).terms() == pytest.approx(EXPECTED)
    np.save(pickled := tmp_path / "pickled.npy", ARRAY.astype(object))
    (cut := tmp_path / "cut.mat").write_bytes(two.read_bytes()[:150])
    for path, name, cause in [
        (two, None, "choose one of"),
        (two, "B", "is a char"),
        (pickled, None, "cannot be read"),
        (cut, None, "cannot be read"),
        (tmp_path / "none", None, "No such file"),
    ]:
        with pytest.raises(InputError, match=f"{path.name}: .*{cause}"):
            read_matrix(path, name=name)
