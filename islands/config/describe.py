"""Every setting with its value and its meaning, as YAML that can be edited and run."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec
from msgspec import inspect

from islands.config.keys import KeyPath
from islands.config.validation import bare


class Entry(NamedTuple):
    path: KeyPath
    value: str | None  # None for a section
    meaning: str


def entries(settings: msgspec.Struct, path: KeyPath = ()) -> Iterator[Entry]:
    schema: Any = inspect.type_info(type(settings))
    for field in schema.fields:
        value, kind = getattr(settings, field.name), bare(field.type)
        meaning = field.type.extra_json_schema["description"]
        if isinstance(kind, inspect.LiteralType):
            meaning += f" One of: {', '.join(sorted(map(str, kind.values)))}."
        if isinstance(value, msgspec.Struct):
            yield Entry((*path, field.name), None, meaning)
            yield from entries(value, (*path, field.name))
        else:
            written = (
                value if isinstance(kind, inspect.LiteralType) and value else json.dumps(value, ensure_ascii=False)
            )
            yield Entry((*path, field.name), written, meaning)


def commented_yaml(settings: msgspec.Struct) -> str:
    lines = []
    for path, value, meaning in entries(settings):
        indent = "  " * (len(path) - 1)
        lines += [""] * (value is None)
        lines += textwrap.wrap(meaning, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
        lines.append(f"{indent}{path[-1]}:" + ("" if value is None else f" {value}"))
    return "\n".join(lines) + "\n"
