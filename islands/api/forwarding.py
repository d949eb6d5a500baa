"""Lets a public class or function show a plain object's attributes or a record's fields, and no others."""

from __future__ import annotations

import copy
import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar, cast

import numpy as np

T = TypeVar("T")
First = TypeVar("First")
Record = TypeVar("Record")
Keys = ParamSpec("Keys")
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
        """Forward an attribute. `name` is what the inner object calls it, if that differs."""
        self._name = name

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = self._name or name

    def __get__(self, face: Face[Any] | None, owner: type | None = None) -> T:
        value = self if face is None else getattr(unwrap(face), self._name)
        if isinstance(value, np.ndarray):  # a view, so that neither its values nor its shape can change the original
            value = value.view()
            value.flags.writeable = False
        return cast(T, value)

    def __set__(self, face: Face[Any], value: T) -> None:
        setattr(unwrap(face), self._name, value)


def taking(
    record: Callable[Keys, Record],
) -> Callable[[Callable[[First, Record], T]], Callable[Concatenate[First, Keys], T]]:
    """Turn a function of one argument and a record into one that takes the record's fields as keywords."""

    def decorate(function: Callable[[First, Record], T]) -> Any:
        first = next(iter(inspect.signature(function).parameters.values()))
        defaults: Any = cast(Any, record)()
        names = getattr(record, "__struct_fields__", None) or vars(defaults)
        keywords = (inspect.Parameter(name, first.KEYWORD_ONLY, default=getattr(defaults, name)) for name in names)
        signature = inspect.Signature([first, *keywords])

        @functools.wraps(function)
        def public(*arguments: Any, **given: Any) -> T:
            bound = signature.bind(*arguments, **given).arguments
            return function(bound.pop(first.name), cast(Any, record)(**bound))

        vars(public)["__signature__"] = signature
        return public

    return decorate
