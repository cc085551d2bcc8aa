"""A fault in any exact method is caught by the self-check, and the result is withheld."""

from dataclasses import replace

import numpy as np
import pytest

import polydet
from polydet import SelfCheckError
from polydet.linalg import _determinant, _minors
from polydet.linalg.several import _matrix
from polydet.matrices._operand import as_operand
from polydet.rings._terms import add
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from tests.instances import integer_matrix

CHECKED = [method for method in _determinant.METHODS if method.name != "bareiss"]


@pytest.mark.parametrize("method", CHECKED, ids=lambda method: method.name)
def test_one_variable(method, tune):
    tune(FRONTAL_ROWS=0, SPARSE_ROWS=0, SPARSE_SHARE=1)
    reached = []

    def spoiled(request):
        reached.append(method.name)
        return method.plan(request).then(lambda terms: add(terms, {0: 1}))

    matrix = integer_matrix(4, 0 if method.name == "dixon" else 9, 3)
    modulus = 998244353 if method.in_field else None
    block = _determinant.MatrixBlock(as_operand(matrix).matrix, modulus)
    factor = _determinant.plan_block(block, [replace(method, plan=spoiled)], method.name)
    with pytest.raises(SelfCheckError):
        execute(factor.plan, Settings())
    assert reached


@pytest.mark.parametrize("modulus", [None, 26, 2**127 - 1])
@pytest.mark.parametrize("method", ["expansion", "lower set", "bareiss"])
@pytest.mark.parametrize("corner", ["x", "i*x"])
def test_several_variables(method, modulus, corner, monkeypatch):
    if modulus and "i" in corner:
        corner = "x/3"
    honest = _minors.Expansion._minor
    monkeypatch.setattr(_minors.Expansion, "_minor", lambda *given: honest(*given) + 1)
    monkeypatch.setattr(_matrix.Several, "element", lambda several, _: several.ring.constant(1))
    monkeypatch.setattr("polydet.linalg._primes.from_lucky_primes", spoiled_residues)
    matrix = f"[{corner}, y; 1, x]"
    with pytest.raises(SelfCheckError):
        polydet.det(matrix, modulus=modulus, method=method)
    if modulus != 26 and method == "expansion":
        with pytest.raises(SelfCheckError):
            polydet.linsolve(matrix, [1, 2], modulus=modulus, method=method)


def spoiled_residues(job, *_):
    return np.arange(job.row.shape[0]).tolist()
