"""Every public operation on random input with awkward numbers, against enumeration and FLINT.

Each case also runs under hostile settings of NumPy, gmpy2 and mpmath, and under a random choice
of the planner's methods and thresholds. POLYDET_TEST_SECONDS makes it run for longer.
"""

import gc
import importlib
import math
import pkgutil
import random
from collections import Counter
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from itertools import islice, product

import flint
import gmpy2
import mpmath
import numpy as np
import pytest

import polydet
from polydet import LimitError, Limits, NoTreesError, PrecisionError
from polydet.base import _tuning as tuning
from polydet.linalg._planner import Method
from polydet.rings._scalars import exactly
from tests.oracles import all_trees

LIMITS = Limits(seconds=2, memory=2**28)
CENTRES = (2**31, 2**32, 2**53, 2**62, 2**63, 2**64, 10**17, 10**30)
METHODS = ("auto", "auto", "auto", "auto", "modular", "bareiss", "mp", "fft")
MODULI = (None, None, None, None, 2, 3, 26, 65537, 998244353, 2**61 - 1, 2**89 - 1)
TREE_METHODS = ("modular", "frontal", "lifting", "lifting", "series", "inverses", "contraction")
MATRIX_METHODS = (
    *("modular", "bareiss", "expansion", "popov", "popov in the field", "transforms", "dixon"),
    *("cosets", "geometric", "frontal", "lower set", "substitution", "cofactors"),
)

# Thresholds with which small input takes the paths of large input.
LOW_THRESHOLDS = {
    "TINY_ROWS": 0,
    "SUBSTITUTION_POINTS": 4,
    "REDUCTION_PRODUCTS": 0,
    "REDUCTION_PRODUCTS_PER_EDGE": 0,
    "SPARSE_ROWS": 0,
    "SPARSE_SHARE": 1,
    "ORDERING_SECONDS": 0,
    "FRONTAL_ROWS": 0,
    "COUNT_FIRST_POINTS": 2,
    "APPROXIMANT_TERMS": 4,
    "POTENTIAL_EDGES": 0,
    "TILE_TERMS": 1,
    "PATH_VERTICES": 0,
}
OUTCOMES = Counter()
USUAL_THRESHOLDS = {name: getattr(tuning, name) for name in LOW_THRESHOLDS}


def awkward_numbers(rng):
    """A function that draws numbers of one awkward kind."""
    centre, small = rng.choice(CENTRES) * rng.choice((1, 1, -1)), lambda: rng.randint(-2, 3)
    return rng.choice(
        (
            small,
            lambda: rng.randint(0, 1),
            lambda: rng.randint(1, 30),
            lambda: centre + small(),
            lambda: centre * small(),
            lambda: centre * small() + small(),
            lambda: 10**6 * rng.randint(0, 2) + rng.randint(0, 2),
            lambda: centre // 5 + small(),
            lambda: rng.choice((0, 1, rng.choice(CENTRES) - 1)),
            lambda: Fraction(rng.randint(-6, 6), rng.choice((1, 2, 3, 10))),
            lambda: Fraction(small(), centre) + small(),
        )
    )


@contextmanager
def hostile(rng, tune, methods):
    tune(PREFERRED_METHODS=rng.sample(methods, rng.choice((0, 1, 1, 1, 3))), **USUAL_THRESHOLDS)
    share = rng.choice((0, 0.5, 0.9, 0.9))
    tune(**{name: value for name, value in LOW_THRESHOLDS.items() if rng.random() < share})
    with np.errstate(all="raise"), gmpy2.context(precision=3, trap_inexact=True), mpmath.workdps(2):
        yield
        assert (mpmath.mp.dps, gmpy2.get_context().precision) == (2, 3)


def attempt(function, *arguments, **options):
    """The result, or None if the work is refused."""
    OUTCOMES["asked"] += 1
    try:
        return function(*arguments, **options, limits=LIMITS)
    except (LimitError, PrecisionError):
        OUTCOMES["refused"] += 1
        return None


@pytest.fixture(autouse=True)
def most_calls_are_answered():
    """A refusal proves nothing, so few calls may end in one."""
    OUTCOMES.clear()
    yield
    assert OUTCOMES["refused"] <= 0.15 * OUTCOMES["asked"]


class GraphCase:
    """A small multigraph, a question about it, and its trees by enumeration."""

    def __init__(self, rng):
        n, number = rng.randint(1, 6), awkward_numbers(rng)
        pairs = [(rng.randrange(v), v) for v in range(1, n) if rng.random() < 0.97]
        pairs += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 7))]
        rng.shuffle(pairs)
        self.edges = [(u, v, number()) for u, v in pairs]
        root = rng.choice((None, None, 0, rng.randrange(n)))
        self.graph = polydet.Graph(self.edges, vertices=range(n), directed=root is not None)
        marked = rng.sample(range(len(pairs)), min(len(pairs), rng.choice((0, 0, 1, 3))))
        include, exclude = marked[::2], marked[1::2]
        self.options = {"root": root, "include": include, "exclude": exclude}
        self.trees = {
            tree: sum(self.edges[e][2] for e in tree)
            for tree in all_trees(self.edges, range(n), root)
            if set(include) <= set(tree) and set(exclude).isdisjoint(tree)
        }
        self.weights = sorted(set(self.trees.values()))

    def __call__(self, function, *arguments, **options):
        return attempt(function, self.graph, *arguments, **self.options, **options)

    def selection(self, rng):
        """Arguments that select trees, and the trees that they select."""
        least, some = (self.weights[0], rng.choice(self.weights)) if self.trees else (0, 0)
        kind = rng.choice((None, "total", "total", "within", "epsilon"))
        value, low, high = None, -math.inf, math.inf
        if kind == "total":
            value = low = high = rng.choice((some, some, some + 1, 5, -(10**20)))
        elif kind == "within":
            value = rng.choice((0, 2, some - least, 10**31))
            high = least + value
        elif kind == "epsilon":
            value = rng.choice((0, Fraction(1, 3), Fraction(1, 10**17), 2))
            high = least + value * abs(least)
        chosen = {tree: w for tree, w in self.trees.items() if low <= w <= high}
        return {kind: value} if kind else {}, chosen

    def through(self, masses):
        return [sum(m for tree, m in masses.items() if e in tree) for e in range(len(self.edges))]


def check_counts(case, rng):
    counts, method = Counter(case.trees.values()), rng.choice(METHODS)
    whole = case(polydet.wst_polynomial, method=method)
    assert whole is None or whole.terms() == counts
    assert str(whole)
    assert case(polydet.count_trees, method=method) in (None, len(case.trees))
    least = min(counts, default=None)
    assert case(polydet.count_minimum_trees, method=method) in (None, (least, counts[least]))
    if not counts:
        return
    reach, heaviest = rng.choice((0, 1, 3, rng.choice(case.weights) - least)), rng.random() < 0.5
    end = max(counts) if heaviest else least
    near = case(polydet.wst_polynomial, within=reach, heaviest=heaviest, method=method)
    assert near is None or near.terms() == {
        w: c for w, c in counts.items() if abs(w - end) <= reach
    }
    mean = Fraction(sum(case.trees.values()), len(case.trees))
    variance = sum((w - mean) ** 2 for w in case.trees.values()) / len(case.trees)
    assert case(polydet.weight_moments) in (None, (mean, variance))
    if rough := case(polydet.wst_polynomial, approximate=True):
        for weight, logarithm in rough.log_terms().items():
            assert math.isnan(logarithm) or math.exp(logarithm) == pytest.approx(counts[weight])
    for edge, found in enumerate(case(polydet.edge_polynomials) or ()):
        assert found.terms() == Counter(w for tree, w in case.trees.items() if edge in tree)


def check_selections(case, rng):
    options, chosen = case.selection(rng)
    with suppress(LimitError):
        listed = list(islice(case(polydet.iter_trees, **options), 30))
        assert len(set(listed)) == len(listed)
        assert [chosen[tree] for tree in listed] == sorted(chosen.values())[:30]
    if not chosen:
        for function in (polydet.edge_densities, polydet.filter_edges):
            with suppress(NoTreesError):
                assert case(function, **options) is None
        return
    counts = case.through(dict.fromkeys(chosen, 1))
    found = case(polydet.edge_densities, **options)
    assert found is None or (list(found.counts), found.trees) == (counts, len(chosen))
    never, always = (tuple(e for e, c in enumerate(counts) if c == k) for k in (0, len(chosen)))
    assert case(polydet.filter_edges, **options) in (None, (never, always))
    assert set(case(polydet.sample_trees, 5, rng=1, **options) or ()) <= chosen.keys()


def check_several_weights(case, rng):
    second, factor = awkward_numbers(rng), awkward_numbers(rng)
    other, factors = [second() for _ in case.edges], [abs(factor()) for _ in case.edges]
    masses = {tree: math.prod(factors[e] for e in tree) for tree in case.trees}
    totals = {t: (w, sum(other[e] for e in t)) for t, w in case.trees.items() if masses[t]}
    counts = Counter()
    for tree, total in totals.items():
        counts[total] += masses[tree]
    given = {"weights": ["weight", other], "multiplicity": factors}
    joint = case(polydet.joint_counts, **given)
    assert joint is None or joint.terms() == counts
    assert case(polydet.count_trees, multiplicity=factors) in (None, counts.total())
    if counts:
        total = rng.choice(list(counts))
        through = case.through({t: masses[t] for t in totals if totals[t] == total})
        found = case(polydet.edge_densities, total=total, **given)
        assert found is None or [d * counts[total] for d in found.densities] == through


def check_damping(case, rng):
    if not case.trees:
        return
    x = rng.choice((0.5, 0.999, 1.0, 3.0, 1e-200, 1e300))
    best = case.weights[-(x > 1)]
    masses = {
        t: math.exp(-min(abs(w - best), 10**9) * abs(math.log(x))) for t, w in case.trees.items()
    }
    expected = pytest.approx([m / sum(masses.values()) for m in case.through(masses)], abs=1e-11)
    assert list(case(polydet.edge_densities, damping=x).densities) == expected
    assert all(masses[tree] > 1e-20 for tree in case(polydet.sample_trees, 5, damping=x, rng=1))
    tracker = polydet.IncrementalDensities(case.graph, x, root=case.options["root"])
    for decide, name in ((tracker.require, "include"), (tracker.forbid, "exclude")):
        for edge in case.options[name]:
            decide(edge)
    assert tracker.densities.tolist() == expected
    if case.weights[-1] - case.weights[0] < 200 and all(type(e[2]) is int for e in case.edges):
        masses = {t: Fraction(2, 3) ** (w - case.weights[0]) for t, w in case.trees.items()}
        shares = tuple(m / sum(masses.values()) for m in case.through(masses))
        found = case(polydet.edge_densities, damping=Fraction(2, 3))
        assert found is None or found.densities == shares


def check_solve(case, rng):
    limit, total = rng.choice((None, 2, 3)), rng.choice((None, None, 5, *case.weights[:3]))
    weights = [
        weight
        for tree, weight in case.trees.items()
        if max(Counter(v for e in tree for v in case.edges[e][:2]).values(), default=0)
        <= (limit or 9)
        and total in (None, weight)
    ]
    found = case(
        polydet.solve,
        max_degree=limit,
        total=total,
        solver=rng.choice(("default", "paper")),
        branching=rng.choice((None, "maxSD*", "maxSD", "exact", "weight")),
    )
    assert (found.status, found.weight) == (
        ("optimal", min(weights)) if weights else ("infeasible", None)
    )
    assert not weights or case.trees[found.edges] == found.weight


def rational(number):
    return flint.fmpq(number.numerator, number.denominator)


def expanded(matrix):
    if not matrix:
        return 1
    minors = ([row[:j] + row[j + 1 :] for row in matrix[1:]] for j in range(len(matrix)))
    return sum((-1) ** j * matrix[0][j] * expanded(minor) for j, minor in enumerate(minors))


def flint_det(rows):
    """Of `{exponent: coefficient}` entries, by Laplace expansion on FLINT's sparse polynomials."""
    ring = flint.fmpq_mpoly_ctx.get(("x",), "lex")
    low = min((k for row in rows for entry in row for k in entry), default=0)

    entries = [
        [ring.from_dict({(k - low,): rational(c) for k, c in e.items()}) for e in row]
        for row in rows
    ]
    terms = (ring.constant(1) * expanded(entries)).to_dict().items()
    return {int(k) + len(rows) * low: Fraction(int(c.p), int(c.q)) for (k,), c in terms}


def random_matrix(rng):
    n, number, density = rng.randint(1, 5), awkward_numbers(rng), rng.choice((0.3, 0.7, 1))
    exponents = rng.choice(([0], [0, 1], [0, 1, 2, 5], [-2, 0, 1], [0, 1, 2**31, 3 * 10**9 + 1]))
    rows = [
        [{k: number() for k in exponents if rng.random() < 0.6 * density} for _ in range(n)]
        for _ in range(n)
    ]
    for _ in range(rng.choice((0, 0, 0, 1, 2))):
        rows[rng.randrange(n)] = rng.choice(([{}] * n, rng.choice(rows)))
    return rows


def minor(rows, kept_rows, kept_columns):
    return flint_det([[rows[i][j] for j in kept_columns] for i in kept_rows])


def check_matrix(rng, moduli=MODULI, methods=METHODS, is_constant=False):
    rows, method = random_matrix(rng), rng.choice(methods)
    if is_constant:
        rows = [[{0: int(sum(entry.values()))} for entry in row] for row in rows]
    whole = all(c.denominator == 1 for row in rows for entry in row for c in entry.values())
    modulus = rng.choice(moduli) if whole else None
    options, lines = {"method": method, "modulus": modulus}, range(len(rows))

    def reduced(terms):
        return {k: c % modulus for k, c in terms.items() if c % modulus} if modulus else terms

    def assert_right(found, terms):
        assert found.exact == (method != "fft" or bool(modulus)) and repr(found)
        for k in {*found.terms(), *terms}:
            assert abs(Fraction(found[k]) - reduced(terms).get(k, 0)) <= found.errors().get(k, 0)

    if (found := attempt(polydet.det, rows, **options)) is not None:
        assert_right(found, flint_det(rows))
    for i, row in enumerate(attempt(polydet.adjugate, rows, **options) or ()):
        for j, found in enumerate(row):
            terms = minor(rows, [k for k in lines if k != j], [k for k in lines if k != i])
            assert_right(found, {k: (-1) ** (i + j) * c for k, c in terms.items()})
    if method in ("auto", "modular", "bareiss") and modulus != 26:
        subsets = [[k for k in lines if bits >> k & 1] for bits in range(2 ** len(rows))]
        pairs = ((a, b) for a in subsets for b in subsets if len(a) == len(b))
        rank = max(len(a) for a, b in pairs if reduced(minor(rows, a, b)))
        assert attempt(polydet.rank, rows, **options) in (None, rank)


def check_several_variables(rng):
    """A matrix and a right-hand side in y and z, against FLINT's arithmetic."""
    n, number, ring = rng.randint(1, 4), awkward_numbers(rng), flint.fmpq_mpoly_ctx.get(("y", "z"))
    powers = rng.choice(([0, 1], [0, 1, 2], [0, 3], [0, 1, 40]))

    def entry():
        pairs = ((rng.choice(powers), rng.choice(powers)) for _ in range(rng.randint(0, 3)))
        return ring.from_dict({pair: rational(number()) for pair in pairs})

    def held(polynomial):
        names = getattr(polynomial, "variables", None) or [polynomial.variable]
        symbols = [ring.gens()[name == "z"] for name in names]
        return ring.constant(0) + sum(
            rational(c) * math.prod(map(pow, symbols, np.atleast_1d(k).tolist()))
            for k, c in polynomial.terms().items()
        )

    def call(function, *matrices):
        return attempt(function, *([list(map(str, row)) for row in m] for m in matrices))

    rows, b = [[entry() for _ in range(n)] for _ in range(n)], [entry() for _ in range(n)]
    if rng.random() < 0.2:
        rows[-1] = [e * ring.gen(0) for e in rows[0]]
    expected, found = expanded(rows), call(polydet.det, rows)
    assert found is None or held(found) == expected
    if expected == 0:
        basis = call(polydet.nullspace, rows)
        assert basis is None or len(basis) > 0
        for vector, row in product(basis or (), rows):
            assert sum(a * held(v) for a, v in zip(row, vector, strict=True)) == 0
        return
    for j, (found,) in enumerate(call(polydet.linsolve, rows, [[e] for e in b]) or ()):
        cramer = expanded([[*row[:j], e, *row[j + 1 :]] for row, e in zip(rows, b, strict=True)])
        assert held(found.numerator) * expected == held(found.denominator) * cramer


def check_floats(rng):
    scale, dps = rng.choice((0, 0, 20, 160)), rng.choice((None, None, 40))
    method = rng.choice(METHODS[:-1] if dps else METHODS)
    rows = [
        [{k: rng.gauss(0, 1) * 10.0 ** rng.randint(-scale, scale) for k in entry} for entry in row]
        for row in random_matrix(rng)
    ]
    found = attempt(polydet.det, rows, method=method, dps=dps)
    if found is not None:
        terms = flint_det([[{k: Fraction(c) for k, c in e.items()} for e in row] for row in rows])
        for k in {*found.terms(), *terms}:
            assert abs(exactly(found[k]) - terms.get(k, 0)) <= exactly(found.errors().get(k, 0))
        if found and found.degree - min(found.valuation, 0) < 30:
            with suppress(LimitError):
                assert len(found.roots()) == found.degree - min(found.valuation, 0)
    assert attempt(polydet.rank, rows) <= len(rows)


@pytest.mark.parametrize(
    "check", [check_counts, check_selections, check_several_weights, check_damping, check_solve]
)
def test_graphs(check, seeds, tune):
    for seed in seeds(100, 1 / 8):
        rng = random.Random(seed)
        with hostile(rng, tune, TREE_METHODS), named(seed):
            check(GraphCase(rng), rng)


@pytest.mark.parametrize("check", [check_matrix, check_several_variables, check_floats])
def test_matrices(check, seeds, tune):
    for seed in seeds(100, 1 / 8):
        rng = random.Random(seed)
        with hostile(rng, tune, MATRIX_METHODS), named(seed):
            check(rng)


def all_methods():
    for module in pkgutil.walk_packages(polydet.__path__, "polydet."):
        if module.name.split(".")[1] in ("linalg", "trees", "selection", "matrices"):
            importlib.import_module(module.name)
    return [own for own in gc.get_objects() if type(own) is Method]


def test_no_method_is_left_out():
    """`whole` only stands for another method, when that is compared with a series."""
    assert {method.name for method in all_methods()} - {"whole"} <= {
        *TREE_METHODS,
        *MATRIX_METHODS,
        *METHODS,
    }


@pytest.mark.parametrize("name", sorted({*TREE_METHODS, *MATRIX_METHODS}))
def test_each_method_is_reached(name, tune, monkeypatch):
    runs = []

    def counted(planner, question):
        return planner(question).then(lambda result: runs.append(name) or result)

    for method in all_methods():
        if method.name == name:
            monkeypatch.setitem(vars(method), "plan", partial(counted, method.plan))
    tune(PREFERRED_METHODS=(name,), **LOW_THRESHOLDS)
    for seed in range(400):
        rng = random.Random(seed)
        with named(seed):
            if name in TREE_METHODS:
                rng.choice((check_counts, check_selections))(GraphCase(rng), rng)
            elif name in ("lower set", "substitution", "cofactors"):
                check_several_variables(rng)
            else:
                is_in_field = name in ("cosets", "geometric", "popov in the field")
                moduli = (65537, 998244353) if is_in_field else (None,)
                check_matrix(rng, moduli, ["auto"], is_constant=name == "dixon")
        if len(runs) >= 10 and seed >= 10:
            break
    assert len(runs) >= 10


@contextmanager
def named(seed):
    try:
        yield
    except Exception as error:
        error.add_note(f"seed {seed}")
        raise
