"""The vector shape of the CPU that Numba compiles for."""

import os
import platform

from llvmlite import binding
from numba import config

from polydet.base._errors import InputError


def _features() -> set[str]:
    """The enabled CPU features, honouring Numba's own overrides."""
    if config.CPU_FEATURES is not None:
        return set(config.CPU_FEATURES.split(","))
    try:
        return set(binding.get_host_cpu_features().flatten().split(","))
    except RuntimeError:
        return set()


def vector_shape(machine: str, features: set[str]) -> tuple[int, int]:
    """The doubles in a vector register, and the number of such registers."""
    if "+avx512f" in features:
        return 8, 32
    if "+avx" in features:
        return 4, 16
    return 2, (16 if machine.lower() in ("x86_64", "amd64") else 32)


def _chosen_shape() -> tuple[int, int]:
    shapes = {"avx512": (8, 32), "avx2": (4, 16), "neon": (2, 32), "sse2": (2, 16)}
    forced = os.environ.get("POLYDET_SIMD")
    if not forced:
        return vector_shape(platform.machine(), _features())
    if forced not in shapes:
        raise InputError(f"POLYDET_SIMD is {forced!r}; use one of {', '.join(shapes)}")
    return shapes[forced]


# Any shape is correct on any CPU, since LLVM splits vectors that are too wide.
LANES, REGISTERS = _chosen_shape()


# Without a fused multiply-add, wide primes would be a hundred times slower.
HAS_FMA = "+fma" in _features() or platform.machine().lower() in ("arm64", "aarch64")
