"""Sixteen 32-bit floats that a kernel works on at once, with whatever vector units the processor has.

These are declarations: `lane_lowering.py` has their code, and they exist only inside kernels.
"""

from __future__ import annotations

from typing import Any, Protocol

from islands_core.native.structs import Array, Ints, Singles

WIDTH = 16


class Lanes(Protocol):
    """A number beside lanes stands for that number in each."""

    def __add__(self, other: Lanes | float) -> Lanes: ...
    def __sub__(self, other: Lanes | float) -> Lanes: ...
    def __mul__(self, other: Lanes | float) -> Lanes: ...
    def __truediv__(self, other: Lanes | float) -> Lanes: ...


def counting() -> Lanes:
    """Return lanes with the values 0, 1, 2 and so on."""
    raise NotImplementedError


def load(array: Array[Any], first: int) -> Lanes:
    """Return the lanes from `first` on, out of Singles, Ints, or Longs within 2**51 of 0."""
    raise NotImplementedError


def store(lanes: Lanes, array: Singles, first: int) -> None:
    raise NotImplementedError


def gather(array: Ints, offset: int, stride: int, indices: Ints, first: int) -> Lanes:
    """Return `array[offset + stride * indices[first + lane]]` for each lane. That index must fit in 31 bits."""
    raise NotImplementedError


def move(source: Array[Any], first: int, target: Array[Any], to: int) -> None:
    """Copy as many items as there are lanes. The source and the target may overlap."""
    raise NotImplementedError


def following(lanes: Lanes) -> Lanes:
    """Return lanes in which each has the value of the next. The last keeps its own."""
    raise NotImplementedError


def where_less(left: Lanes, right: Lanes | float, then: Lanes | float, otherwise: Lanes | float) -> Lanes:
    raise NotImplementedError


def larger(left: Lanes, right: Lanes | float) -> Lanes:
    raise NotImplementedError


def smaller(left: Lanes, right: Lanes | float) -> Lanes:
    raise NotImplementedError


def root(lanes: Lanes) -> Lanes:
    raise NotImplementedError


def floor(lanes: Lanes) -> Lanes:
    raise NotImplementedError


def lowest(lanes: Lanes) -> float:
    raise NotImplementedError
