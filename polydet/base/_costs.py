"""The cost model: seconds on one core of a recent desktop CPU, from which the planner chooses.

`python -m benchmarks costs` times each method against its estimate, and prints the factor that
would fit it best. Nothing here loads Numba.
"""

from math import log2
from typing import Any

# SIMD lanes times clock cycles in a second: the unit in which kernels count their work.
LANE_CYCLES = 25e9

# --- Python and GMP

PLANNING = 4e-4  # To plan one small determinant.
PLANNING_PER_TERM = 5e-6  # To turn one float into an exact number, and bound the result.
TERM_PRODUCT = 2e-7  # Of two terms in dicts, with short coefficients.


def multiplication(bits: float) -> float:
    """GMP's product of two numbers of this length."""
    limbs = 1 + bits / 64
    return min(3e-9 * limbs**1.5, 2.2e-8 * limbs * log2(2 + limbs))


def polynomial_product(pairs: float, span: float, bits: float) -> float:
    """Term by term or by Kronecker substitution, whichever is cheaper."""
    by_terms = pairs * (TERM_PRODUCT / 2 + multiplication(bits / 2))
    return min(by_terms, 1e-6 * span + multiplication(span * bits / 2))


def sparse_products(products: float, pairs: float, variables: int, bits: float) -> float:
    """FLINT's products of sparse polynomials and their sums, with so many pairs of terms in all."""
    each = 1e-8 + 1e-9 * variables + (0 if bits < 62 else 2e-8 + multiplication(bits / 4))
    return 1.5e-6 * products + pairs * each


def sparse_conversion(terms: int, variables: int) -> float:
    """Estimate the handing of a matrix to FLINT."""
    return terms * (8e-7 + 6e-8 * variables)


def planning_several(variables: int) -> float:
    """Estimate the planning of a determinant in several variables."""
    return 1e-3 + 3e-4 * variables


def bareiss_conversion(terms: int, points: float) -> float:
    return 2e-5 + 5e-7 * terms + 2e-7 * points


def bareiss_entry(bits: float, step: int) -> float:
    """One update in this step, counted from 1, if the matrix began with entries of `bits`."""
    return 2.5e-7 + multiplication(step * bits) * (2 if step == 1 else 3.5)


def mpc_product(bits: float) -> float:
    return 5e-7 + 2 * multiplication(bits)


def long_prime_elimination(n: int, terms: int) -> float:
    return 1e-4 + 1e-7 * n**3 + 2e-7 * terms


# --- Modular kernels

SCALAR_POINTS = 50  # One scalar elimination costs as much as this many points in the SIMD kernel.
INVERSE_POINTS = 4  # An inverse costs three determinants, and one more to write out.
REVERSE_PASSES = 3  # A star-mesh elimination with its reverse pass, in eliminations.
NTT_VALUE = 4e-8


def dense_cycles(n: Any) -> Any:
    """LDLᵀ in tiles. LU takes twice as long."""
    return n**3 / 5 + 4 * n**2 + 150 * n


def solution_cycles(n: int, sides: int) -> float:
    """Half of an LU factorisation with so many right-hand sides, and of the back substitution."""
    return dense_cycles(n) + (sides + 3) * n**2


def sparse_cycles(lengths: Any) -> Any:
    """One sparse column with so many entries below its diagonal."""
    return 1.3 * lengths**2 + 25 * lengths + 50


INVERSION_CYCLES = 500


def front_cycles(pivots: int, border: float) -> float:
    """Count the cycles to assemble and eliminate a front with so many later rows."""
    padded = pivots + -pivots % 4
    size = padded + border + 2
    return (size**3 - (border + 2) ** 3) / 6 + 4 * size**2 + 100 * pivots + 1200


def modular_setup(terms: int, bits: int, primes: int) -> float:
    """The probe, the layout, the primes, and the residues of coefficients of `bits`."""
    limbs = bits // 24
    each = 1e-7 + (limbs > 1) * 1e-6 + primes * (limbs > 0) * (4 + limbs) * 8e-10
    return 8e-4 + terms * each + primes * 4e-5


def remaindering(primes: int) -> float:
    """Estimate the Chinese remaindering of one coefficient."""
    return 5e-7 + 1e-10 * primes * min(primes, 500)


def popov_prime(n: int, degrees: float, squares: float, prime: int) -> float:
    """Estimate one prime from the sum of the rows' degrees, and that of their squares."""
    operations = n * (degrees + n / 2)
    products = (n**2 * (squares + 2 * degrees) + n * degrees**2) / 2 + n**3 / 3
    each = 7e-11 if prime < 2**25 else 1e-10 if prime < 2**45 else 1.7e-10
    return 3e-5 + 1.5e-8 * operations + each * products


def series_solution(n: int, sides: int, degree: int, terms: float, *, word: bool) -> float:
    """One elimination, and then so many terms for each right-hand side, modulo one prime."""
    operations = n * n + terms * sides * (n * degree + degree + 1)
    products = n**2 * (n * (degree + 0.5) + sides * (degree + 1)) + n * (operations - n * n)
    return 1e-4 + 1e-8 * (operations + n * n * degree) + (1.2e-9 if word else 1.3e-10) * products


def geometric_point(n: int, length: int, block: int, primes: int, prime: int) -> float:
    """One value of a determinant, if transforms of this length give a block of points."""
    entry = 1e-9 + primes * length / block * 5e-11 * log2(length)
    product, row = (4e-11, 8e-9) if prime < 2**25 else (8e-11 if prime < 2**45 else 1.5e-10, 1.5e-8)
    return n**2 * (entry + row / 4) + n**3 / 3 * product + 5e-8 * n


def geometric_interpolation(points: int, primes: int) -> float:
    return 6e-4 + points * (3e-7 + 3e-7 * primes)


def dixon(n: int, digits: float) -> float:
    return 2e-3 + 6e-11 * n**3 + digits * (1e-5 + 5e-8 * n + 2e-10 * n**2)


def series_prime(products: float, length: float, vertices: int, terms: int) -> float:
    """Star-mesh elimination with so many products of series, modulo one prime."""
    return (0.6 * products * (length + 5) ** 2 + 400 * vertices) / LANE_CYCLES + 2e-8 * terms + 4e-5


STAR_MESH_LINK = 4e-7  # The symbolic factorisation, for each link.

# --- Kernels on wide primes. Cycles are for one vector, as above.

WIDE_SETUP = 2e-3  # For each vector of primes.

SERIES_SETUP = 2e-4  # To start one series from Python.


def lifting_term(
    signals: int, terms: int, short: int, products: float, outputs: int, tape: float, primes: int
) -> float:
    """Estimate one step of a recurrence, modulo one prime or a vector of them.

    `short` of its terms have a delay below one vector. Its tape has so many bytes.
    """
    read = 5e-10 if tape < 2**22 else 1.2e-9 if tape < 2**25 else 2.5e-9
    in_vectors = read * (terms + 5 * signals) + 1e-9 * outputs
    if primes > 1:
        return in_vectors + 1.3e-9 * products
    return 1.1 * in_vectors / 8 + 8e-10 * short + 8e-10 * products + 1e-7


def lifting_setup(vertices: int, terms: int) -> float:
    """Estimate the basis of cuts, the orderings, the order of the sweeps and the self-check."""
    return 0.01 + 3e-5 * vertices + 1.5e-6 * terms


def denominator(order: float) -> float:
    """Estimate the approximant basis of so many terms, and its determinant, for one prime."""
    return 1e-3 + order * (2e-7 + 8e-9 * log2(1 + order / 56) ** 2)


def missing_degree(rows: int, updates: float, degree: int) -> float:
    """Estimate one value of a denominator's cofactor, for one prime."""
    return wide_factorisation(rows, updates) / LANE_CYCLES + 3e-9 * degree + 1e-5


def transformed_point(n: int, length: int) -> float:
    """Cycles for one value of a determinant, whose entries take transforms of this length."""
    return 1.6 * n**3 + (20 + 3 * log2(length)) * n**2 + 200 * n


def redone_point(n: int, prime: int) -> float:
    """Cycles for FLINT's determinant of one matrix, times the chance that a zero pivot needs it."""
    return min(16 * n / prime, 1) * (5e4 + 4000 * n**2 + 8 * n**3)


def lower_set_point(n: int, terms: int, powers: int, degrees: int) -> float:
    """Cycles for one value, given the powers in all monomials, and the sum of the degrees."""
    return 1.2 * n**3 + 12 * n**2 + 200 * n + 6 * terms + 4 * powers + 4 * degrees


def wide_residue(bits: int) -> float:
    """Cycles for one coefficient."""
    return 60 if bits < 36 else 2000 + 5 * bits


def wide_factorisation(rows: int, updates: float) -> float:
    """Cycles at one point."""
    return 2400 * rows + 3 * rows**2 + 8 * updates


# --- Floating-point kernels

FFT_CIRCLE = 4e-4
FFT_ENTRY = 1e-8  # To evaluate one entry at one point.
STAR_MESH_UPDATE = 6e-9
WALK_STEP = 1.5e-8


def complex_lu(n: int) -> float:
    return 3e-7 + 8e-9 * n**2 + 1.2e-10 * n**3


def complex_star_mesh(updates: float, links: float, vectors: float) -> float:
    """Estimate one point, with so many pivots and distinct weights together."""
    return (8 * updates + 40 * links + 400 * vectors) / LANE_CYCLES


APPROXIMATE_COUNT = 4e-7  # The transforms and the logarithms, for each weight.

SCANNED_CIRCLE = 0.03  # The decay at all angles of one circle of a histogram.


def all_resistances(n: int) -> float:
    return 1e-4 + 3e-5 * n + 3e-8 * n**2 + 2e-11 * n**3


def exact_inverse(n: int, bits: int) -> float:
    """Estimate FLINT's inverse of an integer matrix whose determinant has so many bits."""
    return 1e-4 + n**2 * (2e-6 + 4e-8 * bits) + 6e-12 * n**3 * bits


def singular_values(n: int) -> float:
    return 1e-9 * n**3


def qz(n: float) -> float:
    """The eigenvalues of a pencil, with its left and right vectors."""
    return 1e-3 + 1.5e-8 * n**3


def exact_eigenvalues(n: int, degree: int) -> float:
    """The exact determinant of a matrix of doubles, and its roots."""
    return 2e-5 * degree**2 + 3e-10 * n**2 * degree**2


def restoration(n: int, links: float) -> float:
    """Estimate the drawing of one tree by undoing the star-mesh transformation."""
    return 2e-8 * links + 1e-8 * n**1.5


def exact_decision(n: int, weights: int) -> float:
    """One count of the trees through each edge, when trees have so many weights."""
    return 2e-3 + 1e-10 * weights * n**3


# --- Executors, measured on loopback

EXECUTOR_TASK, DASK_TASK = 1e-3, 5e-3  # To hand out one task and collect its result.
TRANSFER_BYTE = 2e-9
