"""SIMD registers of doubles, as a Numba type.

A *vector* holds `LANES` doubles. `+`, `-` and `*` act lane by lane, and each function here is
one instruction. Loads and stores take a row of an `(n, LANES)` array, or a position in a flat
one, and check no bounds.

`blank` and `load_like` give vectors of other widths, which take several registers or part of one.
Where widths meet, the narrower vector is repeated, and a float counts as a vector of width 1.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from polydet.base._arrays import Floats
from polydet.simd._target import LANES

Vector: TypeAlias = Any

_INDEX = ir.IntType(32)
_CACHE_LINE = 64


def empty_vectors(count: int) -> Floats:
    """An uninitialised `(count, LANES)` array in which no vector straddles two cache lines."""
    raw = np.empty(count * LANES + _CACHE_LINE // 8)
    start = -addressof(c_char.from_buffer(raw.data)) % _CACHE_LINE // 8
    return raw[start : start + count * LANES].reshape(count, LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    """The type of a vector in compiled code."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"polydet.Vector{width}")


_VECTOR_TYPE = _VectorType(LANES)


@cache
def _in_llvm(kind: Any) -> Any:
    is_vector = isinstance(kind, _VectorType)
    return ir.VectorType(ir.DoubleType(), kind.width) if is_vector else ir.DoubleType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _in_llvm(kind))


def _widest(*kinds: Any) -> Any:
    return max(kinds, key=lambda kind: getattr(kind, "width", 0))


def _repeated(builder: Any, value: Any, kind: Any) -> Any:
    """Repeat a float or a vector until it is of this type."""
    wanted = _in_llvm(kind)
    if value.type == wanted:
        return value
    if value.type == ir.DoubleType():
        value = builder.insert_element(
            ir.Constant(ir.VectorType(value.type, 1), None), value, _INDEX(0)
        )
    lanes = [lane % value.type.count for lane in range(wanted.count)]
    return builder.shuffle_vector(
        value, value, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes)
    )


def _define_operator(python: Callable[..., Any], instruction: str) -> None:
    def result(a: Any, b: Any) -> Any:
        are_known = all(isinstance(kind, _VectorType) or kind == types.float64 for kind in (a, b))
        return _widest(a, b) if are_known and isinstance(_widest(a, b), _VectorType) else None

    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = (_repeated(builder, value, signature.return_type) for value in values)
        return getattr(builder, instruction)(*operands)

    type_callable(python)(lambda _: result)
    for kinds in (_VectorType, _VectorType), (_VectorType, types.Float), (types.Float, _VectorType):
        lower_builtin(python, *kinds)(emit)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _built_in(name: str, *kinds: Any) -> Any:
    """Return the signature and the code of one of LLVM's functions of doubles."""
    kind = _widest(*kinds)

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        suffix = f"v{kind.width}f64" if isinstance(kind, _VectorType) else "f64"
        declared = ir.FunctionType(_in_llvm(kind), [_in_llvm(kind)] * len(values))
        function = cgutils.get_or_insert_function(builder.module, declared, f"llvm.{name}.{suffix}")
        return builder.call(function, [_repeated(builder, value, kind) for value in values])

    return kind(*kinds), emit


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, vector: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    offset = builder.mul(index, index.type(LANES if kind.ndim == 2 else 1))
    pointer = builder.gep(data, [offset], inbounds=True)
    return builder.bitcast(pointer, _in_llvm(vector).as_pointer())


def _is_zero(builder: Any, vector: Any) -> Any:
    return builder.fcmp_ordered("==", vector, ir.Constant(vector.type, None))


def _loading(array: Any, kind: Any) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values[0], values[1], kind), align=8)

    return emit


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Return the vector that starts at `array[index]`."""
    return _VECTOR_TYPE(array, types.intp), _loading(array, _VECTOR_TYPE)


@intrinsic
def load_like(_: Any, array: Any, index: Any, like: Any) -> Any:
    """Return as many doubles from `array[index]` on as `like` has."""
    return like(array, types.intp, like), _loading(array, like)


@intrinsic(prefer_literal=True)
def blank(_: Any, width: Any) -> Any:
    """Return a vector of so many zeros. The width must be a constant."""
    kind = _VectorType(width.literal_value)
    return kind(width), lambda *_: ir.Constant(_in_llvm(kind), None)


@intrinsic
def width_of(_: Any, vector: Any) -> Any:
    """Return the number of doubles in a vector."""
    return types.intp(vector), lambda context, *_: context.get_constant(
        types.intp, getattr(vector, "width", 1)
    )


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector from `array[index]` on."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = _address(context, builder, array, values[0], values[1], vector)
        builder.store(values[2], address, align=8)

    return types.void(array, types.intp, vector), emit


@intrinsic
def element(_: Any, array: Any, index: Any) -> Any:
    """The double at a position in a contiguous array, as if that were flat."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.load(builder.gep(data, [values[1]], inbounds=True))

    return types.float64(array, types.intp), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """Return a vector with `number` in every lane."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _repeated(builder, values[0], _VECTOR_TYPE)

    return _VECTOR_TYPE(types.float64), emit


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, fused where the CPU can. Callers must be right either way."""
    return _built_in("fmuladd", a, b, c)


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c` with a single rounding. A CPU without that instruction emulates it, slowly."""
    return _built_in("fma", a, b, c)


@intrinsic
def floor(_: Any, vector: Any) -> Any:
    """Each lane rounded down."""
    return _built_in("floor", vector)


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
