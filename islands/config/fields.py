"""What a schema says of each of its settings, and how they are named and laid over each other."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

import msgspec

KeyPath = tuple[str, ...]


class SettingField(NamedTuple):
    type: Any
    meaning: str = ""
    extra: dict[str, Any] = {}  # noqa: RUF012

    @property
    def bare(self) -> Any:
        """Return the type without its limits, and without None."""
        kind = self.type
        while get_origin(kind) in (Annotated, Union, UnionType):
            kind = next(member for member in get_args(kind) if member is not NoneType)
        return kind

    @property
    def is_optional(self) -> bool:
        return any(NoneType in get_args(member) for member in get_args(self.type))

    @property
    def is_section(self) -> bool:
        return hasattr(self.bare, "__struct_fields__")

    @property
    def choices(self) -> list[str]:
        return sorted(get_args(self.bare)) if get_origin(self.bare) is Literal else []


@cache
def fields_of(schema: type) -> dict[str, SettingField]:
    fields = {}
    for field in msgspec.structs.fields(schema):
        notes = get_args(field.type)[1:]
        extra = {key: value for note in notes for key, value in (note.extra or {}).items()}
        fields[field.name] = SettingField(field.type, "".join(note.description or "" for note in notes), extra)
    return fields


def normal_key(key: object) -> str:
    return str(key).strip().lower().replace("-", "_").replace(" ", "_")


def merge(base: Mapping[Any, Any], later: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return the settings merged section by section. The later values win."""
    merged = dict(base)
    for key, value in later.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merge(merged[key], value) if both else value
    return merged
