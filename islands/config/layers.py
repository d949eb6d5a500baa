"""Lays a file, `--set` and flags over a preset. Later ones win."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import msgspec

from islands.config.fields import KeyPath, SettingField, merge
from islands.config.presets import PRESETS
from islands.config.schema import Settings
from islands.config.validation import BadSetting, validate
from islands.errors import FleetError, InputError, printable, quoted
from islands.formats.text import FilePath, Text, read_text
from islands_core.evolution.schedule import construction_mix

Layer = dict[str, Any]


def _parsed(text: Text) -> tuple[Any, dict[KeyPath, int]]:
    from islands.config.yaml_text import parse_yaml  # PyYAML is slow to load, and most runs have only flags

    return parse_yaml(text)


def from_mapping(values: Mapping[str, Any], schema: type = Settings) -> Layer:
    try:
        layer: Layer = validate(values, SettingField(schema))
    except BadSetting as error:
        raise InputError(str(error)) from None
    return layer


def from_text(text: Text, folder: str = "", schema: type = Settings) -> Layer:
    values, lines = _parsed(text)
    try:
        layer: Layer = validate(values, SettingField(schema), folder)
    except BadSetting as error:
        raise text.error(_line_of(error.path, lines), str(error)) from None
    return layer


def _line_of(path: KeyPath, lines: Mapping[KeyPath, int]) -> int | None:
    """Of the key, or else of the nearest section around it."""
    return next((lines[path[:length]] for length in range(len(path), 0, -1) if path[:length] in lines), None)


def locate(file: FilePath, error: FleetError) -> InputError:
    """Return the same error with its line, if the fleet is from this file."""
    text = read_text(file)
    path = ("problem", "fleet", str(error.index), error.key.partition("[")[0])
    lines = {tuple(".".join(keys).split(".")): line for keys, line in _parsed(text)[1].items()}
    matching = [line for keys, line in lines.items() if keys[:3] == path[:3]]
    return text.error(lines.get(path, min(matching)), f"{error.key}: {error.cause}") if matching else error


def from_file(path: FilePath, schema: type = Settings) -> Layer:
    return from_text(read_text(path), os.path.dirname(path), schema)


def from_assignment(assignment: str, schema: type = Settings) -> Layer:
    """Return the settings for `a.b=value`, where the value is YAML."""
    key, equals, value = assignment.partition("=")
    if not equals:
        raise InputError(f"--set {quoted(assignment)}: write it as key=value, as in migration.topology=all")
    return from_mapping({key: _parsed(Text(f"--set {printable(key)}", value))[0]}, schema)


def resolve(layers: Iterable[Layer], preset: str | None = None) -> Settings:
    """Return the settings that the layers make together. `preset` replaces one that a layer names."""
    given: Layer = reduce(merge, [*layers, from_mapping({"preset": preset} if preset else {})], {})
    settings = msgspec.convert(merge(PRESETS[given.get("preset", "default")], given), Settings)
    for index in (None, *settings.per_island):
        if not any(construction_mix(settings.search_of(index), 0)):
            place = "search" if index is None else f"per_island.{index}"
            raise InputError(f"{place}.construction: at least one share must be above 0")
    return settings
