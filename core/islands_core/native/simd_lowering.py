# mypy: allow-untyped-decorators, allow-subclassing-any
"""Turns the declarations of `simd.py` into LLVM's vector instructions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from islands_core.native import jit, simd
from islands_core.native.lowering import WORD, item_pointer, tag
from islands_core.native.simd import WIDTH

INT, FLOAT = ir.IntType(32), ir.FloatType()
INTS, FLOATS = ir.VectorType(INT, WIDTH), ir.VectorType(FLOAT, WIDTH)
LONGS, DOUBLES = ir.VectorType(WORD, WIDTH), ir.VectorType(ir.DoubleType(), WIDTH)
CONVERTS_LONGS = "+avx512dq" in jit.host()[2]


class VectorType(types.Type):
    pass


VECTOR = VectorType("Lanes")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, FLOATS)


class SimdCall:
    """One call of a lane function, as it is being compiled."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.types, self.values = context, builder, signature.args, values

    def shuffle(self, vector: Any, order: list[int]) -> Any:
        return self.builder.shuffle_vector(vector, vector, INTS(order))

    def spread(self, value: Any) -> Any:
        empty = ir.VectorType(value.type, WIDTH)(ir.Undefined)
        return self.shuffle(self.builder.insert_element(empty, value, INT(0)), [0] * WIDTH)

    def vector(self, at: int) -> Any:
        if self.types[at] == VECTOR:
            return self.values[at]
        return self.spread(self.context.cast(self.builder, self.values[at], self.types[at], types.float32))

    def pointer(self, at: int) -> Any:
        """Return a pointer to the lanes that start at the array and the index in arguments `at` and `at + 1`."""
        array, index = self.values[at : at + 2]
        item_pointer(self.context, self.builder, self.types[at], array, self.builder.add(index, WORD(WIDTH - 1)))
        return item_pointer(self.context, self.builder, self.types[at], array, index)

    def load(self, at: int) -> Any:
        vector = ir.VectorType(self.context.get_value_type(self.types[at].stored), WIDTH)
        return tag(self.builder, self.builder.load(self.pointer(at), align=4, typ=vector), self.types[at].name)

    def intrinsic(self, name: str, returned: Any, *values: Any, **options: Any) -> Any:
        signature = ir.FunctionType(returned, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.{name}")
        return self.builder.call(function, values, **options)


def _gather(call: SimdCall) -> Any:
    builder = call.builder
    indices = builder.mul(call.load(3), call.spread(builder.trunc(call.values[2], INT)))
    values = INTS(ir.Undefined)
    for lane in range(WIDTH):  # single loads: most processors' gather instructions are no faster
        index = builder.add(builder.zext(builder.extract_element(indices, INT(lane)), WORD), call.values[1])
        value = builder.load(item_pointer(call.context, builder, call.types[0], call.values[0], index), typ=INT)
        values = builder.insert_element(values, value, INT(lane))
    return builder.sitofp(values, FLOATS)


def _load(call: SimdCall) -> Any:
    values = call.load(0)
    builder = call.builder
    if values.type == LONGS and not CONVERTS_LONGS:  # any processor can read one as a double's fraction
        shifted = builder.bitcast(builder.add(values, LONGS([0x4338 << 48] * WIDTH)), DOUBLES)
        return builder.fptrunc(builder.fsub(shifted, DOUBLES([1.5 * 2.0**52] * WIDTH)), FLOATS)
    return values if values.type == FLOATS else builder.sitofp(values, FLOATS)


def _move(call: SimdCall) -> Any:
    tag(call.builder, call.builder.store(call.load(0), call.pointer(2), align=4), call.types[2].name)
    return call.context.get_dummy_value()


def _store(call: SimdCall) -> Any:
    tag(call.builder, call.builder.store(call.vector(0), call.pointer(1), align=4), call.types[1].name)
    return call.context.get_dummy_value()


def _pick(call: SimdCall, comparison: str) -> Any:
    left, right = call.vector(0), call.vector(1)
    return call.builder.select(call.builder.fcmp_ordered(comparison, left, right), right, left)


def _where_less(call: SimdCall) -> Any:
    less = call.builder.fcmp_ordered("<", call.vector(0), call.vector(1))
    return call.builder.select(less, call.vector(2), call.vector(3))


def _lowest(call: SimdCall) -> Any:
    least = call.intrinsic(f"vector.reduce.fmin.v{WIDTH}f32", FLOAT, call.vector(0), fastmath=["nnan", "nsz"])
    return call.builder.fpext(least, ir.DoubleType())


def _define(function: Any, typer: Callable[..., Any], arguments: list[Any], emit: Callable[[SimdCall], Any]) -> None:
    type_callable(function)(lambda _: typer)
    lower_builtin(function, *arguments)(lambda *site: emit(SimdCall(*site)))


def _define_operator(function: Any, instruction: str) -> None:
    def emit(call: SimdCall) -> Any:
        return getattr(call.builder, instruction)(call.vector(0), call.vector(1))

    _define(function, lambda left, right: VECTOR if left == VECTOR else None, [VectorType, types.Any], emit)


_ANY = [types.VarArg(types.Any)]
_NEXT = [*range(1, WIDTH), WIDTH - 1]
for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define_operator(getattr(operator, _name), _instruction)
_define(simd.counting, lambda: VECTOR, [], lambda _: FLOATS([float(lane) for lane in range(WIDTH)]))
_define(simd.load, lambda array, first: VECTOR, _ANY, _load)
_define(simd.store, lambda values, array, first: types.void, _ANY, _store)
_define(simd.larger, lambda left, right: VECTOR, _ANY, lambda call: _pick(call, "<"))
_define(simd.smaller, lambda left, right: VECTOR, _ANY, lambda call: _pick(call, ">"))
_define(simd.gather, lambda array, offset, stride, indices, first: VECTOR, _ANY, _gather)
_define(simd.move, lambda source, first, target, to: types.void, _ANY, _move)
_define(simd.following, lambda values: VECTOR, _ANY, lambda call: call.shuffle(call.vector(0), _NEXT))
_define(simd.where_less, lambda left, right, then, otherwise: VECTOR, _ANY, _where_less)
_define(simd.root, lambda values: VECTOR, _ANY, lambda c: c.intrinsic(f"sqrt.v{WIDTH}f32", FLOATS, c.vector(0)))
_define(simd.floor, lambda values: VECTOR, _ANY, lambda c: c.intrinsic(f"floor.v{WIDTH}f32", FLOATS, c.vector(0)))
_define(simd.lowest, lambda values: types.float64, _ANY, _lowest)
