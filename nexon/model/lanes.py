"""Eight floats as one value inside a kernel.

The model's inner loops are too short for the compiler to vectorise well by itself. LLVM maps these values
to whatever vector registers the processor has. Nothing here checks bounds: arrays must be C-contiguous
float64, padded to a multiple of `LANES`, and are indexed as if flat.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from nexon.model.estimate import Array

LANES = 8

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)

# An intrinsic is called without its first argument, numba's typing context, which type checkers cannot know.
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _Lanes()
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned_zeros(rows: int, width: int) -> Array:
    """Zeros that start on a cache line, so that no load straddles two."""
    buffer = np.zeros(rows * width + LANES)
    offset = -buffer.ctypes.data // 8 % LANES
    return buffer[offset : offset + rows * width].reshape(rows, width)


def _data(context: Any, builder: Any, signature: Any, arguments: Any, position: int = 0) -> Any:
    return context.make_array(signature.args[position])(context, builder, arguments[position]).data


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = _data(context, builder, signature, arguments)
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """array.flat[start : start + LANES]"""
    return _LANES(array, types.intp), lambda *call: call[1].load(_address(*call), align=8)


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """array.flat[start : start + LANES] = value"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def spread(_: Any, array: Any, index: Any) -> Any:
    """array.flat[index] in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = _data(context, builder, signature, arguments)
        return _repeat(builder, builder.load(builder.gep(data, [arguments[1]])))

    return _LANES(array, types.intp), generate


@intrinsic
def gather(_: Any, array: Any, offset: Any, indices: Any, start: Any) -> Any:
    """array.flat[offset + indices[start : start + LANES]]"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data, places = (_data(context, builder, signature, arguments, position) for position in (0, 2))
        data, places = builder.gep(data, [arguments[1]]), builder.gep(places, [arguments[3]])
        result = _VECTOR(ir.Undefined)
        for lane in map(_INDEX, range(LANES)):
            number = builder.load(builder.gep(data, [builder.load(builder.gep(places, [lane]))]))
            result = builder.insert_element(result, number, lane)
        return result

    return _LANES(array, types.intp, indices, types.intp), generate


@intrinsic
def fill(_: Any, number: Any) -> Any:
    """One number in every lane."""
    return _LANES(types.float64), lambda _, builder, __, arguments: _repeat(builder, arguments[0])


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType(), _VECTOR])
        reduce = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.fadd.v{LANES}f64")
        return builder.call(reduce, [ir.DoubleType()(-0.0), arguments[0]], fastmath=["reassoc"])

    return types.float64(_LANES), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=["contract"])

    apply = intrinsic(lambda _, x, y: (_LANES(_LANES, _LANES), generate))
    overload(operation)(lambda x, y: (lambda x, y: apply(x, y)) if x == y == _LANES else None)


for _operation, _instruction in [
    (operator.add, "fadd"),
    (operator.iadd, "fadd"),
    (operator.sub, "fsub"),
    (operator.isub, "fsub"),
    (operator.mul, "fmul"),
]:
    _define(_operation, _instruction)
