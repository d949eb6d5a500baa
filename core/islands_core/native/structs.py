"""Memory that Python allocates and kernels work on.

A kernel sees a `Struct` as one pointer and an `Array` as bare memory, as C would. So a call
costs the same however much state it reaches, and no reference count or index sign is ever tested.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, Self, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")
S = TypeVar("S", bound="Struct")


class Array(Generic[T]):
    """A flat array. Python reaches it as a whole through `values`."""

    dtype: ClassVar[type[np.generic]]

    def __init__(self, values: ArrayLike) -> None:
        self.values: NDArray[Any] = np.ascontiguousarray(values, self.dtype).reshape(-1)

    @classmethod
    def zeros(cls, length: int) -> Self:
        return cls(np.zeros(length, cls.dtype))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> T:
        item: T = self.values.item(index)
        return item

    def __setitem__(self, index: int, value: T) -> None:
        self.values[index] = value


class Ints(Array[int]):
    """Stored in 32 bits, and widened to 64 as they are read."""

    dtype = np.int32


class Longs(Array[int]):
    dtype = np.int64


class Floats(Array[float]):
    dtype = np.float64


class Singles(Array[float]):
    """Stored in 32 bits, and widened to 64 as they are read."""

    dtype = np.float32


class StructField(NamedTuple):
    slot: int  # counted in 64-bit words
    kind: Any


class Struct:
    """A record of annotated fields: int, float, bool, a NamedTuple of ints, Array, Table or Struct.

    Fields start at zero. Kernels may assign any but an Array or a Table. Python sees the numbers
    that a kernel assigns, but not the tuples or structs.
    """

    words: NDArray[np.int64]
    in_rich_build = False  # spreads from a struct to those that point to it, and chooses the code that runs on them

    def __init__(self, **fields: object) -> None:
        self.__dict__["words"] = np.zeros(width(type(self)), np.int64)
        for name, value in fields.items():
            _assign(self, name, value)

    @property
    def address(self) -> int:
        return self.words.ctypes.data


def _assign(struct: Struct, name: str, value: Any) -> None:
    slot, kind = layout(type(struct))[name]
    if kind is float:
        struct.words.view(np.float64)[slot] = value
    elif kind in (int, bool):
        struct.words[slot] = value
    elif isinstance(value, get_origin(kind) or kind):
        pointer = (value.address,) if isinstance(value, Struct) else (value.values.ctypes.data, len(value))
        struct.words[slot : slot + len(pointer)] = pointer
        struct.__dict__[name] = value  # keeps the memory alive
        if isinstance(value, Struct) and value.in_rich_build:
            struct.__dict__["in_rich_build"] = True
    else:
        raise TypeError(f"{type(struct).__name__}.{name} must be {kind}, not {type(value)}")


def _read(struct: Struct, name: str) -> Any:
    field = layout(type(struct)).get(name)
    if field is None or field.kind not in (int, float, bool):
        raise AttributeError(name)
    return field.kind((struct.words.view(np.float64) if field.kind is float else struct.words)[field.slot])


# Attached here so that type checkers still refuse a misspelt field.
Struct.__setattr__ = _assign  # type: ignore[method-assign, assignment]
Struct.__getattr__ = _read  # type: ignore[attr-defined]


class StructArray(Generic[S]):
    """Structs of one class, side by side in memory."""

    def __init__(self, kind: type[S], length: int) -> None:
        self.values = np.zeros((length, width(kind)), np.int64)
        self._vehicle_type = kind
        self._rows: dict[int, S] = {}

    @classmethod
    def of(cls, structs: Sequence[S]) -> StructArray[S]:
        """Move the structs into a new table. No other struct may point to them yet."""
        table = cls(type(structs[0]), len(structs))
        for index, struct in enumerate(structs):
            table.values[index] = struct.words
            struct.__dict__["words"] = table.values[index]
            table._rows[index] = struct
        return table

    @classmethod
    def over(cls, kind: type[S], words: NDArray[np.int64]) -> StructArray[S]:
        """Return a table over memory that exists already."""
        table = cls(kind, 0)
        table.values = words.reshape(-1, width(kind))
        return table

    def column(self, name: str) -> NDArray[Any]:
        """Return a view of one field of every struct, to read or to write."""
        slot, kind = layout(self._vehicle_type)[name]
        return (self.values.view(np.float64) if kind is float else self.values)[:, slot]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> S:
        if index not in self._rows:
            self._rows[index] = self._vehicle_type.__new__(self._vehicle_type)
            self._rows[index].__dict__["words"] = self.values[index]
        return self._rows[index]


def over(struct: type, name: str, values: NDArray[Any]) -> Any:
    """Return the Array or Table for this field, over the memory of `values`."""
    kind = layout(struct)[name].kind
    return StructArray.over(get_args(kind)[0], values) if get_origin(kind) is StructArray else kind(values)


def numbers_of(struct: Struct) -> dict[str, Any]:
    return {
        name: getattr(struct, name) for name, field in layout(type(struct)).items() if field.kind in (int, float, bool)
    }


@cache
def marks_of(struct: type) -> dict[str, Any]:
    """Return the mark of each field that is declared as `Annotated[type, mark]`."""
    hints = get_type_hints(struct, include_extras=True)
    return {name: get_args(hint)[1] for name, hint in hints.items() if get_origin(hint) is Annotated}


def is_sequence(kind: Any) -> bool:
    return get_origin(kind) is StructArray or issubclass(kind, Array)


def _words(kind: Any) -> int:
    if is_sequence(kind):
        return 2  # address and length
    return len(kind._fields) if issubclass(kind, tuple) else 1


def _layout(struct: type) -> dict[str, StructField]:
    fields = {}
    slot = 0
    for name, kind in get_type_hints(struct).items():
        if name != "words":
            fields[name] = StructField(slot, kind)
            slot += _words(kind)
    return fields


layout: Callable[[type], dict[str, StructField]] = cache(_layout)


def _width(struct: type) -> int:
    return sum(_words(field.kind) for field in layout(struct).values())


width: Callable[[type], int] = cache(_width)
