"""Reads a text file however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import csv
import os
import re
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from islands.errors import InputError, printable, quoted
from islands.system.confinement import require_file
from islands.system.machine import free_memory

STANDARD_INPUT = "-"
MEMORY_PER_BYTE = 12  # that reading a file of numbers takes, at its peak
WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PACKED = {
    **dict.fromkeys(WORKBOOKS, "a workbook or an archive, but text is needed here"),
    b"\x1f\x8b": "compressed: unpack it first",
}

FilePath = str | os.PathLike[str]

_remembered: ContextVar[dict[str, bytes] | None] = ContextVar("remembered", default=None)


@dataclass(frozen=True)
class Sent(os.PathLike[str]):
    """A file that is in memory."""

    name: str
    content: bytes

    def __fspath__(self) -> str:
        return self.name


@dataclass
class Text:
    name: str
    content: str  # with \n for every line end
    notes: list[str] = field(default_factory=list)  # what was assumed

    def lines(self) -> list[tuple[int, str]]:
        """Return the lines that are not blank, trimmed and numbered."""
        stripped = map(str.strip, self.content.split("\n"))
        return [(number, line) for number, line in enumerate(stripped, 1) if line]

    def error(self, line: int | None, cause: str) -> InputError:
        return self.placed(f"{self.name}{f', line {line}' if line else ''}: {cause}", line)

    def placed(self, message: str, line: int | None) -> InputError:
        return InputError(message) if not line else PlacedError(message, self, line)

    def rows_at(self, *lines: int) -> list[list[str]]:
        """Return the cells of these lines, split by the separator that is most frequent in the first."""
        texts = [(self.content.split("\n", line)[line - 1 :] or [""])[0][:5000] for line in lines]
        return list(csv.reader(texts, delimiter=max("\t;,|", key=texts[0].count)))


class PlacedError(InputError):
    """It knows its line, so that a page can show it."""

    def __init__(self, message: str, text: Text, line: int) -> None:
        super().__init__(message)
        self.text, self.line = text, line

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


def read_text(path: FilePath, encoding: str | None = None) -> Text:
    data = read_bytes(path)
    return decode(printable(os.fspath(path)), data, encoding)


@contextlib.contextmanager
def remembering_files(files: dict[str, bytes]) -> Iterator[None]:
    """Within this context, take a file from `files` if it is there, and add any other once it has been read."""
    token = _remembered.set(files)
    try:
        yield
    finally:
        _remembered.reset(token)


def read_bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not {quoted(path)}")
    if isinstance(path, Sent):
        return path.content
    require_file(name := os.fspath(path))
    if (files := _remembered.get()) is None:
        return _read_file(path)
    if name not in files:
        files[name] = _read_file(path)
    return files[name]


def _read_file(path: FilePath) -> bytes:
    if path == STANDARD_INPUT:
        return sys.stdin.buffer.read()
    name = printable(os.fspath(path))
    most = free_memory() // MEMORY_PER_BYTE
    try:
        if Path(path).stat().st_size > most:
            raise InputError(f"{name}: the file is too large to read in the memory that is free")
        if Path(path).is_char_device() and not Path(path).samefile("/dev/stdin"):
            raise InputError(f"{name}: is a device, not a file")
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{name}: cannot be read: {error}") from None


def decode(name: str, data: bytes, encoding: str | None = None) -> Text:
    text = Text(name, "")
    for start, kind in PACKED.items():
        if data.startswith(start):
            raise text.error(None, f"the file is {kind}")
    try:
        wanted = [codecs.lookup(encoding).name] if encoding else ["utf-8", "windows-1252"]
    except (LookupError, ValueError):
        raise InputError(f"encoding: {quoted(encoding)} is not known. Try cp1250, cp1251 or cp1252") from None
    content, used = (data.decode(), "utf-8") if data.isascii() and not encoding else _decoded(data, wanted)
    if used not in wanted and not used.startswith(("utf-8", "utf-16", "utf-32")):
        raise text.error(None, f"this is not {' or '.join(wanted)} text: name its code page, as in --encoding cp1250")
    if used == "windows-1252":
        text.notes.append(f"{name}: not UTF-8, so read as Windows-1252. If names look wrong, name its --encoding")
    content = content.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
    text.content = re.sub("\r\r?\n|[\r\x85\u2028]", "\n", content)
    if "\x00" in content:
        raise text.error(None, "this is not a text file. If it is UTF-16 without a mark, say --encoding utf-16-le")
    if not text.content.strip():
        raise text.error(None, "the file is empty")
    return text


def _decoded(data: bytes, encodings: list[str]) -> tuple[str, str]:
    from bs4.dammit import UnicodeDammit  # 40 ms to load, which a file of plain ASCII is spared

    found = UnicodeDammit(data, user_encodings=encodings)
    is_whole = found.unicode_markup is not None and not found.contains_replacement_characters
    return found.unicode_markup or "", (found.original_encoding or "") if is_whole else ""
