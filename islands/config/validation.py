"""Checks settings against a schema, and says where and how they are wrong."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterator, Mapping
from functools import cache
from operator import ge, gt, le
from typing import Any

from msgspec import inspect

from islands.config.keys import KeyPath, normal_key
from islands.errors import nearest, quoted
from islands.formats.numbers import parse_number
from islands.formats.tables.naming import pairs_of
from islands.model.values import is_url

TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_PATH = inspect.Metadata(inspect.StrType(), extra={"path": True})


class BadSetting(Exception):
    def __init__(self, path: KeyPath, cause: str) -> None:
        super().__init__(f"{'.'.join(path) or 'settings'}: {cause}")
        self.path = path


@cache
def type_info(schema: type) -> Any:
    """Working this out takes longer than solving a small problem."""
    return inspect.type_info(schema)


def bare(kind: Any) -> Any:
    """The type without its description, and without None."""
    while isinstance(kind, inspect.Metadata | inspect.UnionType):
        if isinstance(kind, inspect.Metadata):
            kind = kind.type
        else:
            kind = next(option for option in kind.types if not isinstance(option, inspect.NoneType))
    return kind


def _is_optional(kind: Any) -> bool:
    return _is_optional(kind.type) if isinstance(kind, inspect.Metadata) else isinstance(kind, inspect.UnionType)


def _extra(kind: Any) -> dict[str, Any]:
    return (kind.extra or {}) if isinstance(kind, inspect.Metadata) else {}


def validate(value: Any, kind: Any, folder: str = "", path: KeyPath = ()) -> Any:
    """The value in plain Python types. A section may give only some of its keys. Paths start at `folder`."""
    if value is None and _is_optional(kind):
        return None
    extra, kind = _extra(kind), bare(kind)
    if "moment" in extra:  # text is read by the problem's own clock
        return value if isinstance(value, str) else _number(value, inspect.FloatType(ge=0, le=1e15), path)
    if "columns" in extra:
        try:
            return pairs_of(value)
        except ValueError as error:
            raise BadSetting(path, str(error)) from None
    if "fleet" in extra:
        return _fleet(value, folder, path)
    if isinstance(kind, inspect.StructType | inspect.DictType):
        if not isinstance(value, Mapping | None):
            raise BadSetting(path, f"must be keys with values, as in 'name: value', not {_shown(value)}")
        if isinstance(kind, inspect.DictType):
            return _named_sections(value or {}, kind.key_type, type_info(extra["each"]), folder, path)
        return _section(value or {}, kind, folder, path)
    if isinstance(kind, inspect.ListType):
        items = value if isinstance(value, list | tuple) else [] if value is None else [value]
        item_kind = inspect.Metadata(kind.item_type, extra=extra)
        return [validate(item, item_kind, folder, (*path, str(index))) for index, item in enumerate(items)]
    if isinstance(kind, inspect.StrType):
        if not isinstance(value, str | os.PathLike) or value == "" or "\0" in str(value):
            raise BadSetting(path, f"must be {'a path' if 'path' in extra else 'text'}, not {_shown(value)}")
        return os.path.join(folder, os.path.expanduser(value)) if "path" in extra and not is_url(value) else value
    return _scalar(value, kind, path)


def _fleet(value: Any, folder: str, path: KeyPath) -> Any:
    """A path, or a list of kinds. Their values are checked when they meet the problem."""
    if not isinstance(value, list | tuple):
        if isinstance(value, Mapping):
            raise BadSetting(path, "must be a file, or a list with a dash before each kind of vehicle")
        return validate(value, _PATH, folder, path)
    kinds = []
    for index, kind in enumerate(value):
        if not isinstance(kind, Mapping):
            raise BadSetting(
                (*path, str(index)), f"must be keys with values, as in 'capacity: 450', not {_shown(kind)}"
            )
        own = (
            {}
            if kind.get("matrix") is None or is_url(kind["matrix"])
            else {"matrix": validate(kind["matrix"], _PATH, folder, (*path, str(index), "matrix"))}
        )
        kinds.append({**kind, **own})
    return kinds


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list):
        return "a list" if isinstance(value, list) else "a section"
    return "nothing" if value is None else quoted(value)


def _named_sections(given: Mapping[Any, Any], name_kind: Any, kind: Any, folder: str, path: KeyPath) -> dict[Any, Any]:
    sections: dict[Any, Any] = {}
    for written, value in given.items():
        name, _, rest = str(written).partition(".")
        section = validate({rest: value} if rest else value, kind, folder, (*path, name))
        sections = merge(sections, {validate(name, name_kind, "", (*path, name)): section})
    return sections


def _all_paths(kind: Any, path: KeyPath) -> Iterator[KeyPath]:
    for field in kind.fields:
        yield (*path, field.name)
        if isinstance(bare(field.type), inspect.StructType):
            yield from _all_paths(bare(field.type), (*path, field.name))


def _section(given: Mapping[Any, Any], kind: Any, folder: str, path: KeyPath) -> dict[str, Any]:
    fields, section = {field.name: field.type for field in kind.fields}, dict[str, Any]()
    for written, value in given.items():
        key, _, rest = normal_key(written).partition(".")
        if key not in fields:
            paths = {found[-1]: found for found in sorted(_all_paths(kind, path), key=len, reverse=True)}
            suggestion = ".".join(paths[nearest(key, paths)])
            raise BadSetting((*path, quoted(key)[1:-1]), f"no such setting. Did you mean '{suggestion}'?")
        section = merge(section, {key: validate({rest: value} if rest else value, fields[key], folder, (*path, key))})
    return section


def _scalar(value: Any, kind: Any, path: KeyPath) -> Any:
    word = str(value).strip().lower() if isinstance(value, str | bool) else _shown(value)
    if isinstance(kind, inspect.LiteralType):
        if word not in kind.values:
            valid = ", ".join(map(str, kind.values))
            advice = f"Did you mean '{nearest(word, map(str, kind.values))}'?"
            raise BadSetting(path, f"{_shown(value)} is not one of {valid}. {advice}")
        return word
    if isinstance(kind, inspect.BoolType):
        if word not in TRUTHS:
            raise BadSetting(path, f"must be true or false, not {_shown(value)}")
        return TRUTHS[word]
    return _number(value, kind, path)


def _number(value: Any, kind: Any, path: KeyPath) -> float:
    whole, number = isinstance(kind, inspect.IntType), value
    if isinstance(value, str):
        digits = value.strip().replace("_", "")
        try:
            number = int(digits) if digits.isdecimal() and len(digits) < 40 else parse_number(digits)
        except ValueError as error:
            raise BadSetting(path, str(error)) from None
    if isinstance(number, bool) or not isinstance(number, numbers.Real):
        raise BadSetting(path, f"must be a number, not {_shown(value)}")
    real: Any = number
    if not abs(real) < 1e300 or (whole and real != math.floor(real)):
        raise BadSetting(path, f"must be a {'whole' if whole else 'finite'} number, not {_shown(value)}")
    for bound, holds, words in ((kind.gt, gt, "above"), (kind.ge, ge, "at least"), (kind.le, le, "at most")):
        if bound is not None and not holds(real, bound):
            raise BadSetting(path, f"must be {words} {bound:,}, not {_shown(value)}")
    return int(real) if whole else float(real)


def merge(base: Mapping[Any, Any], later: Mapping[Any, Any]) -> dict[Any, Any]:
    """Section by section, the later values win."""
    merged = dict(base)
    for key, value in later.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merge(merged[key], value) if both else value
    return merged
