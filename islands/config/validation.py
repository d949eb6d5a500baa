"""Takes settings as people type them to what msgspec checks, and says where they are wrong."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

import msgspec
import numpy as np

from islands.config.fields import KeyPath, SettingField, fields_of, merge, normal_key
from islands.errors import nearest, quoted
from islands.formats.answers import pairs_of
from islands.formats.numbers import parse_number
from islands.model.values.scalars import is_none, is_url

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
NOUNS = {"float": "a number", "int": "a whole number", "bool": "true or false", "str": "text", "null": "nothing"}
NOUNS |= {"object": "keys with values", "array": "a list"}


class BadSetting(Exception):
    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(f"{'.'.join(path) or 'settings'}: {cause}")
        self.path = path


def validate(value: Any, field: SettingField, folder: str = "", path: KeyPath = ()) -> Any:
    """Return the value in plain Python types. A section may give only some of its keys. Paths start at `folder`."""
    if field.is_section or "each" in field.extra:
        if not isinstance(value, Mapping | None):
            raise BadSetting(path, f"must be keys with values, as in 'name: value', not {quoted(value)}")
        section: dict[Any, Any] = {}
        for written, overrides in (value or {}).items():
            key, _, rest = (normal_key if field.is_section else str)(written).partition(".")
            name, inner = _member(field, key, path)
            section = merge(
                section, {name: validate({rest: overrides} if rest else overrides, inner, folder, (*path, key))}
            )
        return section
    try:
        return msgspec.convert(_plain(value, field, folder), field.type, strict=False)
    except ValueError as error:
        cause = re.sub(r"`(\w+)[^`]*`", lambda kind: NOUNS.get(kind[1], kind[1]), str(error))
        if field.choices:
            advice = f"Did you mean '{nearest(value, field.choices)}'?"
            cause = f"{quoted(value)} is not one of {', '.join(field.choices)}. {advice}"
        cause = re.sub("^Expected (.*?)(, got .*)?$", lambda match: f"must be {match[1]}, not {quoted(value)}", cause)
        raise BadSetting(path, cause) from None


def _member(field: SettingField, key: str, path: KeyPath) -> tuple[Any, SettingField]:
    if not field.is_section:
        return validate(key, SettingField(get_args(field.bare)[0]), "", (*path, key)), SettingField(field.extra["each"])
    if key not in fields_of(field.bare):
        paths = {found[-1]: found for found in sorted(_all_paths(field, path), key=len, reverse=True)}
        suggestion = ".".join(paths[nearest(key, paths)])
        raise BadSetting((*path, quoted(key)[1:-1]), f"no such setting. Did you mean '{suggestion}'?")
    return key, fields_of(field.bare)[key]


def _all_paths(section: SettingField, path: KeyPath) -> Iterator[KeyPath]:
    for name, field in fields_of(section.bare).items():
        yield (*path, name)
        yield from _all_paths(field, (*path, name)) if field.is_section else ()


def _plain(value: Any, field: SettingField, folder: str) -> Any:
    kind = field.bare
    if get_origin(kind) is list and not (value is None and field.is_optional):
        if "pairs" in field.extra and isinstance(value, Mapping):
            return [f"{key}={item}" for key, item in value.items()]
        items = value if isinstance(value, list | tuple) else [] if value is None else [value]
        return [_plain(item, field._replace(type=get_args(kind)[0]), folder) for item in items]
    if value is None or ("moment" in field.extra and isinstance(value, str)):  # read by the problem's own clock
        return value
    if "pairs" in field.extra and kind is not str:
        return pairs_of(value)
    if "path" in field.extra:
        return _placed(value, folder)
    value = value.item() if isinstance(value, np.generic) else value
    if kind in (int, float) and isinstance(value, str):
        digits = value.strip().replace("_", "")
        value = int(digits) if digits.isdecimal() and len(digits) < 40 else parse_number(digits)
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {quoted(value)}")
    if kind is bool or field.choices:
        word = str(value).strip().lower()
        return TRUTHS.get(word, value) if kind is bool else word
    return str(value) if kind is str and type(value) is int else value


def _placed(value: Any, folder: str) -> Any:
    """Return the value with its paths starting at `folder`.

    In a list, the paths are a vehicle's own matrix and traffic, and a period's matrix.
    """
    if isinstance(value, list | tuple):
        periods = (list(item) if isinstance(item, list | tuple) else None for item in value)
        return [
            _placed(item, folder) if period is None else [*period[:2], *_placed(period[2:], folder)]
            for item, period in zip(value, periods, strict=True)
        ]
    if isinstance(value, Mapping):
        return {key: _placed(item, folder) if key in ("matrix", "traffic") else item for key, item in value.items()}
    if not isinstance(value, str | os.PathLike) or is_url(value) or is_none(value):
        return value
    if value == "" or "\0" in str(value):
        raise ValueError(f"must be a path, not {quoted(value)}")
    return os.path.join(folder, os.path.expanduser(value))
