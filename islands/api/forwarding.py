"""Lets a public class show some attributes of the plain object that it wraps, and no others."""

from __future__ import annotations

import copy
from typing import Any, Generic, Self, TypeVar, cast

T = TypeVar("T")
F = TypeVar("F", bound="Face[Any]")


class Face(Generic[T]):
    _inner: T

    def __copy__(self) -> Self:
        return wrap(type(self), **vars(self) | {"_inner": copy.copy(self._inner)})


def wrap(kind: type[F], _inner: object, **attributes: object) -> F:
    face = kind.__new__(kind)
    vars(face).update(attributes, _inner=_inner)
    return face


def unwrap(face: Face[T]) -> T:
    return cast(T, vars(face)["_inner"])


class Forwarded(Generic[T]):
    def __init__(self, name: str = "") -> None:
        """`name` is the inner object's, if it has another."""
        self._name = name

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = self._name or name

    def __get__(self, face: Face[Any] | None, owner: type | None = None) -> T:
        return cast(T, self if face is None else getattr(unwrap(face), self._name))

    def __set__(self, face: Face[Any], value: T) -> None:
        setattr(unwrap(face), self._name, value)
