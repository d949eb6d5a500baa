"""YAML as plain mappings, lists and text, with the line of every key.

Values stay text, for the schema to interpret: YAML's own guesses make 010 eight and 1:30 ninety.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from islands.config.fields import KeyPath, normal_key
from islands.errors import quoted
from islands.formats.text import Text

MOST_CHARACTERS = 200_000
MOST_DEPTH = 12
MOST_VALUES = 20_000


class _Builder:
    def __init__(self, text: Text) -> None:
        self.text = text
        # YAML forbids tabs for indenting, but editors put them there.
        spaced = re.sub(r"(?m)^\t+|(?<=[:-])\t+|[ \t]+$", lambda tabs: tabs[0].expandtabs(4), text.content)
        self.events: Iterator[Any] = yaml.parse(spaced.replace("\u00a0", " "), yaml.SafeLoader)
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str | None, tuple[Any, int]] = {}  # each with how many values it holds
        self.values = 0

    def build(self, event: Any, path: KeyPath) -> Any:
        line = event.start_mark.line + 1
        before = self.values
        self.values += self.anchors.get(event.anchor, (None, 1))[1] if isinstance(event, yaml.AliasEvent) else 1
        if len(path) > MOST_DEPTH:
            raise self.text.error(line, f"nested more than {MOST_DEPTH} levels deep")
        if self.values > MOST_VALUES:
            raise self.text.error(line, f"more than {MOST_VALUES:,} values, with the aliases written out")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.text.error(line, f"the alias {quoted(event.anchor)} is not defined, or contains itself")
            return self.anchors[event.anchor][0]
        if event.tag is not None:
            raise self.text.error(line, f"tags such as {quoted(event.tag)} are not supported")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.style is None and event.value.lower() in ("", "~", "null") else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.build(item, (*path, str(index))) for index, item in enumerate(self._children())]
        else:
            value = self._mapping(path)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._children():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self.text.error(line, "a key must be plain text")
            key = normal_key(event.value)
            if key in mapping:
                raise self.text.error(line, f"{quoted(key)} is set again, after line {self.lines[(*path, key)]}")
            self.lines[(*path, key)] = line
            mapping[key] = self.build(next(self.events), (*path, key))
        merged = mapping.pop("<<") if isinstance(mapping.get("<<"), dict) else {}
        return merged | mapping


def parse_yaml(text: Text) -> tuple[Any, dict[KeyPath, int]]:
    if len(text.content) > MOST_CHARACTERS:
        raise text.error(None, f"more than {MOST_CHARACTERS:,} characters: this is no file of settings")
    try:
        builder = _Builder(text)
        documents = [builder.build(event, ()) for event in builder.events if isinstance(event, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise text.error(line, f"not valid YAML: {error.problem}") from None
    except yaml.reader.ReaderError as error:
        line = text.content.count("\n", 0, error.position) + 1
        raise text.error(line, f"not valid YAML: {error.reason}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise text.error(None, "there is more than one YAML document")
    return documents[0] if documents else None, builder.lines
