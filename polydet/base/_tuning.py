"""The thresholds at which the code takes another path. No result depends on them.

Code reads them from this module at each use, so a test crosses one with the fixture `tune`.
Times are in estimated seconds on one core, unless they are said to be on the clock.
"""

from math import inf
from typing import Literal

# --- The planner

# If a plan is this cheap, no other method could win back the time that it takes to plan it.
INSTANT_SECONDS = 3e-4

# A determinant of up to this many rows, whose coefficients have up to this many bits in all, is
# taken without any planning.
TINY_ROWS, TINY_BITS = 7, 6000

# Loading Numba takes half a second. Skip it for work under this, unless it is already imported.
NUMBA_SECONDS = 0.03

# In a run that is estimated at over this in all, even short steps may load Numba.
LONG_RUN_SECONDS = 1.0

# The planner takes a method of one of these names wherever one applies, whatever it costs.
PREFERRED_METHODS: tuple[str, ...] = ()

# Floats go through the fft method. If that would take longer, the exact route is planned too.
SLOW_FFT_SECONDS = 0.5

# Search for a Kronecker substitution only above this many evaluation points.
SUBSTITUTION_POINTS = 4096

# Methods that take milliseconds to plan are considered only for work that is longer than this.
SLOW_PLANNING_SECONDS = 0.05
# Series-parallel reduction runs before any estimate, so it may multiply only this many
# pairs of terms, plus this many for each edge.
REDUCTION_PRODUCTS, REDUCTION_PRODUCTS_PER_EDGE = 20_000, 100

# A graph of up to so many edges is planned within a second, so a refusal may try other questions.
QUICK_EDGES = 50_000

# A histogram may count exactly for so long, where integrals fail. A third of it comes first.
HISTOGRAM_SECONDS = 5
# A larger one with floats as weights is first judged by the part on so many of its vertices.
PART_VERTICES = 200

# --- Several variables

# Expansion in minors may end with far fewer terms than any bound allows. Where no other method
# keeps to the limits, it is tried for so long and in so many bytes, unless the user raised them.
TRIAL_SECONDS = 2.5
TRIAL_BYTES = 2**29
# If the entries have most monomials, it gets only this share of the other method's time.
FILLED_TRIAL_SHARE = 0.05
# A product or a power of two polynomials, to which no limits can be given, may take so many bytes.
ARITHMETIC_BYTES = 2**29

# --- Eigenvalues

# Where the QZ algorithm is sound but loses digits, the exact route may take so long to regain them.
EXACT_EIGENVALUES_SECONDS = 1.0

# --- Kernels

# Until Numba is loaded, a self-check takes FLINT's dense determinant up to so many rows.
FLINT_ROWS = 300

# A cap on the primes, below the one that exact arithmetic sets. Small primes make zero pivots
# common.
MAX_PRIME: float = inf

# A matrix is dense if it has fewer rows than this, or more than this share of its entries.
SPARSE_ROWS, SPARSE_SHARE = 20, 0.3

# Dense elimination that is quicker than this cannot repay a fill-reducing ordering.
ORDERING_SECONDS = 0.004

# Multifrontal elimination is planned from this many rows on.
FRONTAL_ROWS = 1000

# Refuse work that is this long even without fill, instead of waiting for an ordering.
HOPELESS_SECONDS = 1e6

# A matrix of up to this many SIMD vectors, or 2 MiB, stays in the cache and needs no panels.
CACHED_VECTORS = 2**15

# A larger matrix is updated in panels of this many columns of tiles.
PANEL_TILES = 16

# From this many points on, it pays to count the trees first and use the count as the bound.
COUNT_FIRST_POINTS = 256

# Up to this many points times n³, NumPy's complex LU is done before Numba would have loaded.
NUMPY_LU_WORK = 10**6

# An approximant basis for up to so many terms is found term by term. Its degree is then 7, and its
# doublings fill their transforms.
APPROXIMANT_TERMS = 56

# Lifting takes edges through the vertices' potentials, if there are so many for each vertex.
POTENTIAL_EDGES = 2.5

# Lifting reads a tile of signals for all sums, before it moves on. A tile has so many bytes, or
# else so many signals. Tiles are used only if they leave so many terms in a sum.
TILE_BYTES = 2**15
TILE_SOURCES = 10
TILE_TERMS = 3

# Chinese remaindering works on this many bytes at a time, which bounds its extra memory.
CRT_BATCH_BYTES = 2**20

# --- Densities

# Weights that are doubles stay doubles, if that costs at most this many roundings.
FOLDED_EXPONENT = 32

# Up to this many vertices, rank-one updates pay. Larger graphs are sparse, as a rule.
UPDATE_VERTICES = 1200

# Earlier densities are kept for `undo` while they fit in this many bytes.
HISTORY_BYTES = 2**27

# --- Search

# From so many vertices on, paths get a local search.
PATH_VERTICES = 50

# The layered graph is used while its arcs times the vertices stay below this.
LAYERED_ENTRIES = 6 * 10**7

# The most subgradient steps in one round of the bound from flows.
FLOW_STEPS = 250

# In units of work, which are a few nanoseconds: a dive's slice, after which it returns what is
# left to the pool; and what the search does before further threads and heuristics join it.
SEARCH_SLICE, SEARCH_ALONE = 4 * 10**7, 3 * 10**6

# On the clock: kernels are cancelled so long after the time limit.
SEARCH_GRACE_SECONDS = 0.05

# Once the open subproblems take so many bytes, the search goes depth first.
OPEN_BYTES = 2**29

# --- Running

# What NumPy does about an overflow or a NaN. Results are checked for both; tests turn this to
# "warn".
FLOAT_ERRORS: Literal["ignore", "warn"] = "ignore"

# Estimates are good to a factor of 3, so shorter work ends within a second. It runs on the
# caller's thread, with no progress reports.
UNWATCHED_SECONDS = 0.3

# On the clock: between two reports of progress; before a bar appears; between reports of `solve`.
REPORT_SECONDS, BAR_DELAY_SECONDS, SEARCH_REPORT_SECONDS = 0.1, 1.0, 0.5

# Progress is reported and stored task by task, so a task should take about this long at most.
TASK_SECONDS = 0.05

# A step that takes less than this share of a run stays off the cluster.
CLUSTER_SHARE = 0.005

# Interpolation goes to a cluster only if it is this many times quicker there.
CLUSTER_GAIN = 1.0

# If more work than this can be neither stored nor distributed, a user who asked for that is told.
UNDIVIDED_SECONDS = 1.0

# A checkpoint is written after this share of the time so far, but within these bounds on the
# clock. A crash then loses little, and a day's run leaves a few thousand files.
CHECKPOINT_SHARE, CHECKPOINT_MIN_SECONDS, CHECKPOINT_MAX_SECONDS = 0.02, 0.25, 30.0

# It is also written once this many bytes wait.
CHECKPOINT_BYTES = 2**26

# Dask retries a refused connection for this long on the clock, so a scheduler can finish starting.
CONNECT_SECONDS = 3.0

# `check` shrinks a counterexample for this long on the clock.
SHRINK_SECONDS = 30.0
