# mypy: allow-untyped-decorators, allow-subclassing-any
"""Teaches numba the structs and arrays of `structs.py`."""

from __future__ import annotations

import operator
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import config, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from islands_core.native.structs import Array, Struct, StructArray, is_sequence, layout, width

WORD, POINTER = ir.IntType(64), ir.PointerType()


class StructType(types.Type):
    def __init__(self, struct: type) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__name__}")


class SequenceType(types.Type):
    """An Array or a Table: `stored` is how an item lies in memory, `item` how a kernel sees it."""

    def __init__(self, stored: Any) -> None:
        self.stored = stored
        self.item = {types.int32: types.int64, types.float32: types.float64}.get(stored, stored)
        super().__init__(f"Sequence[{stored}]")


def numba_type(kind: Any) -> Any:
    if get_origin(kind) is StructArray:
        return SequenceType(StructType(get_args(kind)[0]))
    if issubclass(kind, Array):
        return SequenceType(from_dtype(kind.dtype))
    if issubclass(kind, Struct):
        return StructType(kind)
    if issubclass(kind, tuple):
        return types.NamedUniTuple(types.int64, len(kind._fields), kind)
    return {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.void}[kind]


@register_model(StructType)
class StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, cgutils.voidptr_t)  # in whichever form numba holds its own pointers


@register_model(SequenceType)
class SequenceModel(models.StructModel):
    def __init__(self, manager: Any, kind: SequenceType) -> None:
        super().__init__(manager, kind, [("data", types.voidptr), ("length", types.int64)])


@infer_getattr
class FieldTyping(AttributeTemplate):
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        field = layout(owner.struct).get(name)
        return field and numba_type(field.kind)


@infer_global(operator.getitem)
class GetItemTyping(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return args[0].item(args[0], types.int64) if isinstance(args[0], SequenceType) else None


@infer_global(operator.setitem)
class SetItemTyping(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        return types.void(args[0], types.int64, args[0].item) if isinstance(args[0], SequenceType) else None


def tag(builder: Any, access: Any, region: str) -> Any:
    """Tell LLVM that regions with different names never overlap, so that values stay in registers."""
    module = builder.module
    kind = module.add_metadata([region, module.add_metadata(["islands"]), WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return access


def _offset(builder: Any, base: Any, index: Any, item: Any) -> Any:
    """Return an opaque pointer to an item, so that each load and store names its own type."""
    pointer = builder.gep(base, [index], inbounds=True, source_etype=item)
    pointer.type = POINTER
    return pointer


def _field_pointer(builder: Any, owner: StructType, base: Any, name: str) -> Any:
    return _offset(builder, base, WORD(layout(owner.struct)[name].slot), WORD)


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, owner: StructType, base: Any, name: str) -> Any:
    kind = layout(owner.struct)[name].kind
    stored = WORD if kind is bool else context.get_value_type(numba_type(kind))
    value = tag(builder, builder.load(_field_pointer(builder, owner, base, name), typ=stored), f"{owner}.{name}")
    return builder.trunc(value, ir.IntType(1)) if kind is bool else value


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    owner, given = signature.args
    kind = layout(owner.struct)[name].kind
    if is_sequence(kind):
        raise TypeError(f"a kernel cannot replace {owner}.{name}")
    value = context.cast(builder, args[1], given, numba_type(kind))
    value = builder.zext(value, WORD) if kind is bool else value
    tag(builder, builder.store(value, _field_pointer(builder, owner, args[0], name)), f"{owner}.{name}")


def item_pointer(context: Any, builder: Any, sequence: SequenceType, value: Any, index: Any) -> Any:
    data = builder.extract_value(value, 0)
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, builder.extract_value(value, 1))):
            abort = ir.FunctionType(ir.VoidType(), [])
            builder.call(cgutils.get_or_insert_function(builder.module, abort, "abort"), [])
    if isinstance(sequence.stored, StructType):
        words = builder.mul(index, WORD(width(sequence.stored.struct)))
        return builder.gep(data, [words], inbounds=True, source_etype=WORD)
    return _offset(builder, data, index, context.get_value_type(sequence.stored))


@lower_builtin(operator.getitem, SequenceType, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    sequence = signature.args[0]
    pointer = item_pointer(context, builder, sequence, *args)
    if isinstance(sequence.stored, StructType):
        return pointer
    value = tag(builder, builder.load(pointer, typ=context.get_value_type(sequence.stored)), sequence.name)
    return context.cast(builder, value, sequence.stored, sequence.item)


@lower_builtin(operator.setitem, SequenceType, types.Integer, types.Number)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    sequence = signature.args[0]
    value = context.cast(builder, args[2], sequence.item, sequence.stored)
    tag(builder, builder.store(value, item_pointer(context, builder, sequence, *args[:2])), sequence.name)
    return context.get_dummy_value()


@lower_builtin(operator.is_, StructType, StructType)
def _same_struct(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.icmp_unsigned("==", *args)
