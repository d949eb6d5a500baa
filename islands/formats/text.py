"""Reads a text file however it was saved."""

from __future__ import annotations

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from islands.errors import InputError, printable, quoted
from islands.system.machine import free_memory

MEMORY_PER_BYTE = 12  # that reading a file of numbers takes, at its peak
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PACKED = {
    **dict.fromkeys(WORKBOOKS, "a workbook or an archive, but text is needed here"),
    b"\x1f\x8b": "compressed: unpack it first",
}

FilePath = str | os.PathLike[str]


@dataclass
class Text:
    name: str
    content: str  # with \n for every line end
    notes: list[str] = field(default_factory=list)  # what was assumed

    def lines(self) -> list[tuple[int, str]]:
        """The lines that are not blank, trimmed and numbered."""
        stripped = map(str.strip, self.content.split("\n"))
        return [(number, line) for number, line in enumerate(stripped, 1) if line]

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {cause}")


def read_text(path: FilePath, encoding: str | None = None) -> Text:
    data = read_bytes(path)
    return decode(printable(os.fspath(path)), data, encoding)


def read_bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not {quoted(path)}")
    name, most = printable(os.fspath(path)), free_memory() // MEMORY_PER_BYTE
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
    encoding = next((marked for mark, marked in MARKS if data.startswith(mark)), encoding or _unmarked(data))
    try:
        content = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding: {quoted(encoding)} is not known. Try cp1250, cp1251 or cp1252") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding is not None:
            raise text.error(line, f"this is not {encoding} text, or the file is cut short") from None
        if _is_mostly_utf8(data):
            raise text.error(line, "a byte here is not UTF-8, as the rest is: retype this line") from None
        content = data.decode("cp1252", errors="backslashreplace")
        text.notes.append(
            f"{name}, line {line}: not UTF-8, so read as Windows-1252. "
            "If names look wrong, give the file's code page, as in --encoding cp1250"
        )
    content = content.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
    text.content = re.sub("\r\r?\n|[\r\x85\u2028]", "\n", content)
    if "\x00" in content:
        raise text.error(None, "this is not a text file")
    if not text.content.strip():
        raise text.error(None, "the file is empty")
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    special = re.sub("[\x00-\x7f]+", "", data.decode(errors="replace"))
    return special.count("\ufffd") < len(special) / 3


def _unmarked(data: bytes) -> str | None:
    """UTF-16 shows by its zero bytes."""
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return None
