"""Sixteen numbers that kernels work on at once, with the processor's vector instructions.

Numba does not vectorise so short a loop by itself. `Lanes` take +, -, * and / with each other.
Block `b` of a contiguous array is its elements from 16 b up to 16 (b + 1).
"""

import operator
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir

from graph_builder.kernels.numba_import import numba

LANES = 16
# Inside a kernel, these are values in registers. Python never holds one.
Lanes = Any

_types, _extending = numba.types, numba.extending
_VECTOR, _WHOLE = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(numba.types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = _LanesType()


@_extending.register_model(_LanesType)
class _LanesModel(_extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @_extending.type_callable(operation)
    def _(context: Any) -> Any:
        return lambda left, right: _lanes if left == right == _lanes else None

    @_extending.lower_builtin(operation, _LanesType, _LanesType)
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], _extending.intrinsic(definition))


def _block(context: Any, builder: Any, kind: Any, array: Any, block: Any) -> Any:
    first = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    return builder.gep(builder.bitcast(first, vector.as_pointer()), [block])


@_intrinsic
def load(typing: Any, array: Any, block: Any) -> Any:
    """Return a block of an array of float32 or uint16."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_block(context, builder, array, *values), align=2)
        return loaded if array.dtype == _types.float32 else builder.uitofp(loaded, _VECTOR)

    return _lanes(array, _types.int64), generate


@_intrinsic
def save(typing: Any, array: Any, block: Any, lanes: Any) -> Any:
    """Write a block of an array of float32, or rounded down, of uint16."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        stored = values[2]
        if array.dtype != _types.float32:
            stored = builder.fptoui(stored, ir.VectorType(ir.IntType(16), LANES))
        builder.store(stored, _block(context, builder, array, *values[:2]), align=2)
        return context.get_dummy_value()

    return _types.none(array, _types.int64, _lanes), generate


@_intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Return a number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _WHOLE([0] * LANES))

    return _lanes(_types.float32), generate


@_intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """Return the sum of the lanes, added in an order that is the same on every processor."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = values[0]
        for step in (8, 4, 2, 1):
            partners = _WHOLE([lane ^ step for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return _types.float32(_lanes), generate


@_intrinsic
def where_below(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Return `then` in the lanes in which `left` is below `right`, and `otherwise` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), generate


@_intrinsic
def only(typing: Any, lanes: Any, bits: Any) -> Any:
    """Return the lanes whose `bits` are set, from the lowest on, and 0 in the others."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lowest = builder.trunc(values[1], ir.IntType(LANES))
        flags = builder.bitcast(lowest, ir.VectorType(ir.IntType(1), LANES))
        return builder.select(flags, values[0], _VECTOR([0.0] * LANES))

    return _lanes(_lanes, _types.uint64), generate


@_intrinsic
def look_up(typing: Any, table: Any, places: Any) -> Any:
    """Return the elements of a `table` of float32 at these `places`, which must lie in it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(table)(context, builder, values[0]).data
        indices, found = builder.fptosi(values[1], _WHOLE), _VECTOR(None)
        for lane in map(ir.IntType(32), range(LANES)):
            element = builder.load(builder.gep(first, [builder.extract_element(indices, lane)]))
            found = builder.insert_element(found, element, lane)
        return found

    return _lanes(table, _lanes), generate
