"""A fixed number of floats that compiled code works on at once, with the processor's SIMD instructions.

A vector takes `+`, `-` and `*`, with another vector or with a number, which then stands for each element.
Nothing is reordered or fused, so a result is the same on every processor.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from freesheet.solver.compile.jit import Array

WIDTH = 32

Vector = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)
_CACHE_LINE = 64


class _VectorType(types.Type):  # type: ignore[misc]
    pass


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _FLOATS)


register_model(_VectorType)(_VectorModel)
_VECTOR = _VectorType("vector")


def vectors(count: int) -> Array:
    """An array of `count` vectors of zeros, one in each row, aligned with the processor's cache lines."""
    memory = np.zeros(count * WIDTH + _CACHE_LINE, np.float32)
    start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[start : start + count * WIDTH].reshape(count, WIDTH)


def _as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _VECTOR:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _define(function: Callable[..., Any], result: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    """Make `function` callable in compiled code. `emit` gets the IR builder and each argument as a vector."""
    is_new = function is emit

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(signature.args, arguments, strict=True)
        return emit(builder, *(_as_vector(context, builder, kind, value) for kind, value in pairs))

    def result_type(*kinds: Any) -> Any:
        return result if is_new or _VECTOR in kinds else None

    operands = list(inspect.signature(emit).parameters.values())[1:]
    result_type.pysig = inspect.Signature(operands)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: result_type)
    if is_new:
        lower_builtin(function, types.VarArg(types.Any))(lower)
    else:
        for kinds in ((_VECTOR, _VECTOR), (_VECTOR, types.Number), (types.Number, _VECTOR)):
            lower_builtin(function, *kinds)(lower)
    return function


def _operation(result: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turns a function that emits LLVM instructions into an operation. Callers leave out its `builder`."""
    return lambda emit: _define(emit, result, emit)


_define(operator.add, _VECTOR, lambda builder, one, other: builder.fadd(one, other))
_define(operator.sub, _VECTOR, lambda builder, one, other: builder.fsub(one, other))
_define(operator.mul, _VECTOR, lambda builder, one, other: builder.fmul(one, other))


@_operation(_VECTOR)
def filled(builder: Any, number: Any) -> Any:
    return number


@_operation(_VECTOR)
def maximum(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


@_operation(_VECTOR)
def minimum(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


@_operation(_VECTOR)
def floor(builder: Any, vector: Any) -> Any:
    signature = ir.FunctionType(_FLOATS, [_FLOATS])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.floor.v{WIDTH}f32")
    return builder.call(function, [vector])


@_operation(_VECTOR)
def zero_where_above(builder: Any, vector: Any, test: Any, limit: Any) -> Any:
    """`vector`, with 0 in each element in which `test` exceeds `limit`."""
    return builder.select(builder.fcmp_ordered(">", test, limit), _FLOATS(None), vector)


def _any(builder: Any, comparison: str, one: Any, other: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(comparison, one, other), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_operation(types.boolean)
def any_above(builder: Any, one: Any, other: Any) -> Any:
    return _any(builder, ">", one, other)


@_operation(types.boolean)
def differ(builder: Any, one: Any, other: Any) -> Any:
    return _any(builder, "!=", one, other)


@_operation(types.float32)
def total(builder: Any, vector: Any) -> Any:
    half = WIDTH // 2
    while half:
        upper = _INDICES([(index + half) % WIDTH for index in range(WIDTH)])
        vector, half = builder.fadd(vector, builder.shuffle_vector(vector, vector, upper)), half // 2
    return builder.extract_element(vector, ir.IntType(32)(0))


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, row = signature.args[0], context.cast(builder, arguments[1], signature.args[1], types.intp)
    array = context.make_array(kind)(context, builder, arguments[0])
    element = cgutils.get_item_pointer(
        context, builder, kind, array, [row, row.type(0)], boundscheck=context.enable_boundscheck
    )
    return builder.bitcast(element, _FLOATS.as_pointer())


def _load(typing_context: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _VECTOR(array, row), emit


def _store(typing_context: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, row, _VECTOR), emit


#: Read and write one row of an array made by `vectors`.
load = cast(Callable[[Array, int], Vector], intrinsic(_load))
store = cast(Callable[[Array, int, Vector], None], intrinsic(_store))
