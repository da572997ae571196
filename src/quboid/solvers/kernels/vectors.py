"""Explicit vectors of 32 numbers, for kernels only.

Numba does not vectorise a loop over replicas by itself. LLVM lowers these vectors to whatever registers the CPU has.
They add, subtract, multiply and compare with the usual operators, in their own type and without widening. A comparison
gives a *mask*: an integer with one bit for each lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 32

Emit = Callable[..., Any]
_INDEX = ir.IntType(32)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.real = dtype, isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), LANES))


def _primitive(typing: Callable[..., tuple[Any, Emit]]) -> Any:
    return intrinsic(typing)


@_primitive
def load(_: Any, array: Any, start: Any) -> tuple[Any, Emit]:
    """array[start : start + 32], unchecked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return Vector(array.dtype)(array, types.intp), emit


@_primitive
def store(_: Any, array: Any, start: Any, vector: Any) -> tuple[Any, Emit]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.void(array, types.intp, Vector(array.dtype)), emit


@_primitive
def splat(_: Any, number: Any) -> tuple[Any, Emit]:
    """The number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = ir.Constant(ir.VectorType(values[0].type, LANES), ir.Undefined)
        first = builder.insert_element(empty, values[0], _INDEX(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))

    return Vector(number)(number), emit


@_primitive
def select(_: Any, mask: Any, chosen: Any, otherwise: Any) -> tuple[Any, Emit]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.bitcast(values[0], ir.VectorType(ir.IntType(1), LANES)), *values[1:])

    return chosen(types.uint32, chosen, chosen), emit


@_primitive
def widened(_: Any, vector: Any) -> tuple[Any, Emit]:
    """The lanes as float64."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return values[0] if vector.real else builder.sitofp(values[0], ir.VectorType(ir.DoubleType(), LANES))

    return Vector(types.float64)(vector), emit


@_primitive
def least(_: Any, vector: Any) -> tuple[Any, Emit]:
    """The smallest lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.vector.reduce.{'fmin.v32f' if vector.real else 'smin.v32i'}{vector.dtype.bitwidth}"
        kind = ir.FunctionType(values[0].type.element, [values[0].type])
        reduce = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(reduce, values, fastmath=("nnan",) if vector.real else ())

    return vector.dtype(vector), emit


@_primitive
def first_lane(_: Any, mask: Any) -> tuple[Any, Emit]:
    """The lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _address(context: Any, builder: Any, array: Any, value: Any, start: Any) -> Any:
    first = builder.gep(context.make_array(array)(context, builder, value).data, [start])
    return builder.bitcast(first, context.get_value_type(Vector(array.dtype)).as_pointer())


def _define(operation: Any, instruction: str) -> None:
    compares = not instruction.isalpha()

    @_primitive
    def apply(_: Any, left: Any, right: Any) -> tuple[Any, Emit]:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if compares:
                compare = builder.fcmp_ordered if left.real else builder.icmp_signed
                return builder.bitcast(compare(instruction, *values), _INDEX)
            return getattr(builder, "f" * left.real + instruction)(*values)

        return (types.uint32 if compares else left)(left, left), emit

    def implementation(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and left == right:

            def applied(left: Any, right: Any) -> Any:
                return apply(left, right)

            return applied
        return None

    overload(operation, jit_options={"forceinline": True})(implementation)


for _operation, _instruction in (
    (operator.add, "add"),
    (operator.sub, "sub"),
    (operator.mul, "mul"),
    (operator.lt, "<"),
    (operator.le, "<="),
):
    _define(_operation, _instruction)
