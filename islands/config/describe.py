"""Every setting with its value and its meaning, as YAML that can be edited and run."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from islands.config.fields import KeyPath, fields_of


class SettingEntry(NamedTuple):
    path: KeyPath
    value: str | None  # None for a section
    meaning: str


def entries(settings: msgspec.Struct, path: KeyPath = ()) -> Iterator[SettingEntry]:
    for name, field in fields_of(type(settings)).items():
        value = getattr(settings, name)
        meaning = field.meaning
        meaning += f" One of: {', '.join(field.choices)}." if field.choices else ""
        if field.is_section:
            yield SettingEntry((*path, name), None, meaning)
            yield from entries(value, (*path, name))
        else:
            written = value if field.choices and value else json.dumps(value, ensure_ascii=False)
            yield SettingEntry((*path, name), written, meaning)


def commented_yaml(settings: msgspec.Struct) -> str:
    lines = []
    for path, value, meaning in entries(settings):
        indent = "  " * (len(path) - 1)
        if value is None:
            lines.append("")
        lines += textwrap.wrap(meaning, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
        lines.append(f"{indent}{path[-1]}:" + ("" if value is None else f" {value}"))
    return "\n".join(lines) + "\n"
