"""The cache, and the kernels on other vector shapes. Each needs a process of its own."""

import os
import platform
import subprocess
import sys

import pytest

from polydet.simd._target import LANES, vector_shape

pytestmark = pytest.mark.xdist_group("compiled")  # Groups start first, and these are long.

X86 = platform.machine().lower() in ("x86_64", "amd64")

# One small kernel is enough to exercise the cache.
COMPILE = """
import numpy as np
from polydet.interpolation.modular._crt import Remaindering, _multiply
assert Remaindering([5]).combine(np.array([[3]], dtype=np.uint32), 0) == [3]
print(sum(_multiply.stats.cache_hits.values()))
"""


def test_shape_follows_the_cpu():
    assert vector_shape("x86_64", {"+avx", "+avx512f"}) == (8, 32)
    assert vector_shape("AMD64", {"+avx", "-avx512f"}) == (4, 16)
    assert vector_shape("x86_64", set()) == (2, 16)
    assert vector_shape("arm64", {"+neon"}) == (2, 32)


@pytest.mark.parametrize("shape", ["avx2" if LANES == 8 else "avx512", "neon"])
def test_kernels_on_other_vectors(python, shape):
    """On x86, the narrowest also goes without the fused multiply-add."""
    env = {"POLYDET_SIMD": shape}
    if X86 and shape == "neon":
        env |= {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2"}
    assert "passed" in python("-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "lanes", **env)


def test_second_run_uses_the_cache(python, tmp_path):
    hits = [python("-c", COMPILE, POLYDET_CACHE_DIR=str(tmp_path)) for _ in range(2)]
    assert hits == ["0\n", "1\n"]


def test_a_damaged_cache_is_rebuilt(python, tmp_path):
    def hits():
        return int(python("-c", COMPILE, POLYDET_CACHE_DIR=str(tmp_path)))

    def with_a_flipped_bit(data):
        return data[:3000] + bytes([data[3000] ^ 1]) + data[3001:]

    assert hits() == 0
    for pattern, damage in (("*.nbi", lambda data: b""), ("*.nbc", with_a_flipped_bit)):
        for path in tmp_path.rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert hits() == 0
    assert hits() == 1


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_works_when_the_cache_cannot_grow(python, tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert python("-B", "-c", full + COMPILE, POLYDET_CACHE_DIR=str(tmp_path)) == "0\n"


def test_a_disabled_compiler_is_a_clear_error():
    words = "-m", "polydet", "det", "[x, 1; 2, x]", "--method", "modular"
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, *words], env=env, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("polydet: error: NUMBA_DISABLE_JIT is set")


def test_works_with_nowhere_to_cache(python, tmp_path):
    (tmp_path / "file").touch()
    assert python("-c", COMPILE, POLYDET_CACHE_DIR=str(tmp_path / "file" / "cache")) == "0\n"


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_compilation_is_announced_once_on_a_terminal(tmp_path):
    screen, terminal = os.openpty()
    env = {**os.environ, "POLYDET_CACHE_DIR": str(tmp_path)}
    for _ in range(2):
        subprocess.run([sys.executable, "-c", COMPILE], env=env, stderr=terminal, check=True)
    assert os.read(screen, 9999).count(b"compiling kernels") == 1
    os.close(screen)
    os.close(terminal)


def test_plain_numba_serves_if_its_internals_change(python):
    script = """
import sys
sys.modules["polydet.simd._numba_internals"] = None
import polydet
print(round(polydet.log_partition([(0, 1, 1.0), (1, 2, 1.0), (2, 0, 1.0)], 2.0), 6))
print(sys.modules["polydet.simd._jit"]._HAS_INTERNALS)
"""
    assert python("-c", script).split() == ["2.484907", "False"]


def test_compile_fills_the_cache_for_solve(cli, python):
    assert "ready" in cli("compile", "--only", "search").out
    script = """
import polydet
from tests.instances import complete
from polydet.search import _engine
polydet.solve(complete(9, 99), max_degree=2)
print(len(_engine.search.stats.cache_hits), len(_engine.search.stats.cache_misses))
"""
    assert python("-c", script).split() == ["1", "0"]
