"""A vector register of floats, from four doubles to sixteen singles, as one value inside a kernel.

The model's inner loops are too short for the compiler to vectorise well by itself. Nothing here checks
bounds: arrays must be C-contiguous, `padded` to whole cache lines, and are indexed as if flat.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, config
from numba.extending import models, overload, register_model
from numpy.typing import DTypeLike

from nexon.model.estimate import Array

_LINE_BYTES = 64

# numba files its cached kernels under these features, so unlike nodes can share one cache.
_CHOSEN = config.CPU_FEATURES  # type: ignore[attr-defined]
_FEATURES = codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN

#: The kernels keep about sixteen values at hand. Wider ones than the processor's would spill to memory.
VECTOR_BYTES = 64 if "+avx512f" in _FEATURES.split(",") else 32

_INDEX = ir.IntType(32)

# An intrinsic is called without its first argument, numba's typing context, which type checkers cannot know.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class _Lanes(types.Type):
    def __init__(self, number: Any) -> None:
        self.number, self.count = number, 8 * VECTOR_BYTES // number.bitwidth
        super().__init__(f"Lanes({number})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.number == types.float64 else ir.FloatType(), self.count)


register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))


def padded(count: int, dtype: DTypeLike = float) -> int:
    return count + -count % (_LINE_BYTES // np.dtype(dtype).itemsize)


def aligned_zeros(rows: int, width: int, dtype: DTypeLike = float) -> Array:
    """Zeros that start on a cache line, so that no load straddles two."""
    buffer = np.zeros(rows * width + padded(1, dtype), dtype)
    offset = -buffer.ctypes.data % _LINE_BYTES // buffer.itemsize
    return buffer[offset : offset + rows * width].reshape(rows, width)


def _data(context: Any, builder: Any, signature: Any, arguments: Any, position: int = 0) -> Any:
    return context.make_array(signature.args[position])(context, builder, arguments[position]).data


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, kind = _data(context, builder, signature, arguments), _Lanes(signature.args[0].dtype)
    return builder.bitcast(builder.gep(data, [arguments[1]]), kind.vector.as_pointer())


def _repeat(builder: Any, number: Any, kind: _Lanes) -> Any:
    first = builder.insert_element(kind.vector(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, kind.count)(None))


@intrinsic
def lanes_of(_: Any, array: Any) -> Any:
    """How many of this array's numbers fill a vector: a constant to the compiler."""
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, _Lanes(array.dtype).count)


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """array.flat[start : start + lanes]"""
    return _Lanes(array.dtype)(array, types.intp), lambda *call: call[1].load(_address(*call), align=4)


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """array.flat[start : start + lanes] = value"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _Lanes(array.dtype)), generate


@intrinsic
def spread(_: Any, array: Any, index: Any) -> Any:
    """array.flat[index] in every lane."""
    kind = _Lanes(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _data(context, builder, signature, arguments)
        return _repeat(builder, builder.load(builder.gep(data, [arguments[1]])), kind)

    return kind(array, types.intp), generate


@intrinsic
def gather(_: Any, array: Any, offset: Any, indices: Any, start: Any) -> Any:
    """array.flat[offset + indices[start : start + lanes]]"""
    kind = _Lanes(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, places = (_data(context, builder, signature, arguments, position) for position in (0, 2))
        data, places = builder.gep(data, [arguments[1]]), builder.gep(places, [arguments[3]])
        result = kind.vector(ir.Undefined)
        for lane in map(_INDEX, range(kind.count)):
            number = builder.load(builder.gep(data, [builder.load(builder.gep(places, [lane]))]))
            result = builder.insert_element(result, number, lane)
        return result

    return kind(array, types.intp, indices, types.intp), generate


@intrinsic
def fill(_: Any, array: Any, number: Any) -> Any:
    """One number in every lane, with the precision of `array`."""
    kind = _Lanes(array.dtype)
    return kind(array, array.dtype), lambda _, builder, __, arguments: _repeat(builder, arguments[1], kind)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number, name = value.vector.element, f"llvm.vector.reduce.fadd.v{value.count}f{value.number.bitwidth}"
        kind = ir.FunctionType(number, [number, value.vector])
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, [number(-0.0), arguments[0]], fastmath=["reassoc"])

    return value.number(value), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=["contract"])

    apply = intrinsic(lambda _, x, y: (x(x, y), generate))
    overload(operation)(lambda x, y: (lambda x, y: apply(x, y)) if isinstance(x, _Lanes) and x == y else None)


for _operation, _instruction in [
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.isub, "fsub"),
    (operator.mul, "fmul"),
]:
    _define(_operation, _instruction)
