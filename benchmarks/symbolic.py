"""Several variables against Bareiss on FLINT's polynomials, and systems against SymPy.

PARI/GP is measured too if `gp` is on the path.
"""

import shutil
import subprocess
import tracemalloc
from collections import defaultdict
from functools import partial
from typing import Any

import flint
import sympy
from sympy.polys.matrices import DomainMatrix

import polydet
from benchmarks.harness import best_of, duration, heading, row, times, warm
from tests import instances
from tests.instances import integer_matrix, multivariate_matrix
from tests.oracles import mpoly_det


def time_pari(matrix: list[Any], call: str, check: str = "1") -> str:
    """`call` may use the matrix m, and `check` its result r."""
    if not shutil.which("gp"):
        return "not installed"

    def entry(terms: dict[tuple[int, ...], int]) -> str:
        return "+".join(
            f"({c})" + "".join(f"*x{j}^{k}" for j, k in enumerate(p)) for p, c in terms.items()
        )

    text = ";".join(",".join(map(entry, line)) for line in matrix)
    script = f"m=[{text}];t=getwalltime();r={call};t=getwalltime()-t;if({check},print(t));"
    try:
        done = subprocess.run(
            ["gp", "-q", "-f", "-s", "2G"], input=script, capture_output=True, text=True, timeout=20
        )
    except subprocess.TimeoutExpired:
        return "over 20 s"
    return duration(int(done.stdout) / 1000)


def peak_of(call: Any) -> str:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f} MB"


def determinants() -> None:
    for n, count, degree in ((20, 2, 2), (16, 3, 1), (10, 5, 1)):
        matrix = multivariate_matrix(n, count, degree)
        theirs, expected = best_of(partial(mpoly_det, matrix, count))
        ours, result = warm(call := partial(polydet.det, matrix))
        assert result.terms() == expected
        point = f"substvec(r,[{','.join(f'x{j}' for j in range(count))}],vector({count},k,2))"
        pari = time_pari(matrix, "matdet(m)", f"{point}=={result(*[2] * count)}")
        name = f"{n}×{n}, {count} variables, degree {degree}"
        row(
            name,
            "FLINT",
            duration(theirs),
            duration(ours),
            times(theirs / ours),
            peak_of(call),
            pari,
        )


def systems() -> None:
    matrix, b = integer_matrix(20, 5, 7), [line[:1] for line in integer_matrix(20, 5, 7, seed=1)]
    ring = sympy.ZZ[sympy.Symbol("x")]
    left, right = (
        DomainMatrix(
            [[ring.ring.from_list(e[::-1]) for e in line] for line in m], (20, len(m[0])), ring
        )
        for m in (matrix, b)
    )
    terms = [[{(k,): c for k, c in enumerate(e)} for e in line] for line in matrix]
    for name, peer, call, pari in (
        ("inverse", left.inv_den, partial(polydet.inverse, matrix), "m^-1"),
        (
            "linsolve",
            partial(left.solve_den, right),
            partial(polydet.linsolve, matrix, b),
            "matsolve(m,m[1,]~)",
        ),
    ):
        (theirs, (above, below)), (ours, result) = best_of(peer), warm(call)
        for line, own in zip(above.to_list(), result, strict=True):
            assert all(int(p(3)) == int(below(3)) * q(3) for p, q in zip(line, own, strict=True))
        cells = duration(theirs), duration(ours), times(theirs / ours), peak_of(call)
        row(f"`{name}`, 20×20, degree 5", "SymPy", *cells, time_pari(terms, pari))


def cofactors(matrix: sympy.Matrix) -> Any:
    """Return a call that expands the determinant on python-flint, and keeps each minor."""
    unit = sympy.Symbol("unit")
    polynomials, options = sympy.parallel_poly_from_expr(matrix.subs(sympy.I, unit), domain="QQ")
    ring = flint.fmpq_mpoly_ctx.get([f"x{k}" for k in range(len(options.gens))])
    entries = [
        ring.from_dict({k: flint.fmpq(c.p, c.q) for k, c in p.terms() if c}) for p in polynomials
    ]

    relation = ring.gen(options.gens.index(unit)) ** 2 + 1 if unit in options.gens else None

    def expand() -> Any:
        minors = {0: ring.constant(1)}
        for i in range(matrix.rows):
            line = [(j, e) for j, e in enumerate(entries[i * matrix.rows :][: matrix.rows]) if e]
            larger = defaultdict(lambda: ring.constant(0))
            for used, minor in minors.items():
                for j, entry in line:
                    if not used >> j & 1:
                        larger[used | 1 << j] += (-1) ** (used >> j).bit_count() * entry * minor
            minors = {k: m % relation if relation else m for k, m in larger.items() if m}
        return minors.popitem()[1]

    return expand


def many_symbols() -> None:
    for name, matrix in (
        ("a robot arm's Jacobian", instances.arm_jacobian()),
        ("a Lindblad equation, 4 levels", instances.lindblad_equations()),
        ("8×8, a symbol for each entry", instances.generic_matrix(8)),
    ):
        theirs, expected = best_of(cofactors(sympy.Matrix(matrix)))
        ours, result = warm(call := partial(polydet.det, matrix))
        assert sorted(map(str, result.terms().values())) == sorted(map(str, expected.coeffs()))
        cells = duration(theirs), duration(ours), times(theirs / ours), peak_of(call)
        row(name, "cofactors", *cells, "")


def main() -> None:
    heading("problem", "peer", "its time", "polydet", "ratio", "memory", "PARI")
    determinants()
    many_symbols()
    systems()
