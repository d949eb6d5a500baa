"""SIMD vectors of sixteen 32-bit floats, which use whatever vector units the processor has.

These are only declarations, and they exist only inside kernels. `simd_lowering.py` has their code.
"""

from __future__ import annotations

from typing import Any, Protocol

from islands_core.native.structs import Array, Ints, Singles

WIDTH = 16


class Vector(Protocol):
    """Sixteen lanes. A number beside a vector stands for that number in each lane."""

    def __add__(self, other: Vector | float) -> Vector: ...
    def __sub__(self, other: Vector | float) -> Vector: ...
    def __mul__(self, other: Vector | float) -> Vector: ...
    def __truediv__(self, other: Vector | float) -> Vector: ...


def counting() -> Vector:
    """Return a vector with the values 0, 1, 2 and so on."""
    raise NotImplementedError


def load(array: Array[Any], first: int) -> Vector:
    """Return the items from `first` on, out of Singles, Ints, or Longs within 2**51 of 0."""
    raise NotImplementedError


def store(vector: Vector, array: Singles, first: int) -> None:
    raise NotImplementedError


def gather(array: Ints, offset: int, stride: int, indices: Ints, first: int) -> Vector:
    """Return `array[offset + stride * indices[first + lane]]` for each lane. That index must fit in 31 bits."""
    raise NotImplementedError


def move(source: Array[Any], first: int, target: Array[Any], to: int) -> None:
    """Copy as many items as there are lanes. The source and the target may overlap."""
    raise NotImplementedError


def following(vector: Vector) -> Vector:
    """Return a vector in which each lane has the value of the next. The last lane keeps its own."""
    raise NotImplementedError


def where_less(left: Vector, right: Vector | float, then: Vector | float, otherwise: Vector | float) -> Vector:
    raise NotImplementedError


def larger(left: Vector, right: Vector | float) -> Vector:
    raise NotImplementedError


def smaller(left: Vector, right: Vector | float) -> Vector:
    raise NotImplementedError


def root(vector: Vector) -> Vector:
    raise NotImplementedError


def floor(vector: Vector) -> Vector:
    raise NotImplementedError


def lowest(vector: Vector) -> float:
    raise NotImplementedError
