"""A SIMD register of doubles, as a Numba type.

A *vector* holds `LANES` doubles. `+`, `-` and `*` act lane by lane, and each function here is
one instruction. Loads and stores take a row of an `(n, LANES)` array, or a position in a flat
one, and check no bounds.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from polydet.base._arrays import Floats
from polydet.simd._target import LANES

Vector: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)
_CACHE_LINE = 64


def empty_vectors(count: int) -> Floats:
    """An uninitialised `(count, LANES)` array in which no vector straddles two cache lines."""
    raw = np.empty(count * LANES + _CACHE_LINE // 8)
    start = -addressof(c_char.from_buffer(raw.data)) % _CACHE_LINE // 8
    return raw[start : start + count * LANES].reshape(count, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    """The type of a vector in compiled code."""


_VECTOR_TYPE = _VectorType(f"polydet.Vector{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _define_operator(python: Callable[..., Any], instruction: str) -> None:
    type_callable(python)(lambda _: lambda a, b: _VECTOR_TYPE if a == b == _VECTOR_TYPE else None)
    lower_builtin(python, _VectorType, _VectorType)(
        lambda _, builder, __, values: getattr(builder, instruction)(*values)
    )


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, values)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    offset = builder.mul(index, index.type(LANES if kind.ndim == 2 else 1))
    return builder.bitcast(builder.gep(data, [offset], inbounds=True), _VECTOR.as_pointer())


def _is_zero(builder: Any, vector: Any) -> Any:
    return builder.fcmp_ordered("==", vector, ir.Constant(_VECTOR, None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at `array[index]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _VECTOR_TYPE(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector from `array[index]` on."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _VECTOR_TYPE), emit


@intrinsic
def element(_: Any, array: Any, index: Any) -> Any:
    """The double at a position in a contiguous array, as if that were flat."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.load(builder.gep(data, [values[1]], inbounds=True))

    return types.float64(array, types.intp), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """A vector with `number` in every lane."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), values[0], _INDEX(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, LANES), None))

    return _VECTOR_TYPE(types.float64), emit


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, fused where the CPU can. Callers must be right either way."""
    return _VECTOR_TYPE(a, b, c), lambda _, builder, __, values: _call(builder, "fmuladd", *values)


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c` with a single rounding. A CPU without that instruction emulates it, slowly."""
    return _VECTOR_TYPE(a, b, c), lambda _, builder, __, values: _call(builder, "fma", *values)


@intrinsic
def floor(_: Any, vector: Any) -> Any:
    """Each lane rounded down."""
    return _VECTOR_TYPE(vector), lambda _, builder, __, values: _call(builder, "floor", *values)


@intrinsic
def where_zero(_: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where `test` is zero, and `otherwise` in the rest."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(_is_zero(builder, values[0]), *values[1:])

    return _VECTOR_TYPE(test, then, otherwise), emit


@intrinsic
def all_zero(_: Any, vector: Any) -> Any:
    """Whether every lane is zero."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        mask = builder.bitcast(_is_zero(builder, values[0]), ir.IntType(LANES))
        return builder.icmp_signed("==", mask, mask.type(-1))

    return types.boolean(vector), emit
