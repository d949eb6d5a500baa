"""Looks into a workbook before calamine does.

That library lays out a whole sheet in memory however sparse it is, gives an error such as #N/A as an empty cell,
and does not tell which rows are hidden.
"""

from __future__ import annotations

import contextlib
import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from islands.errors import InputError, quoted
from islands.formats.tables.grid import ERROR, NOT_CALCULATED

MOST_BYTES = 100_000_000  # unpacked
MOST_CELLS = 10_000_000  # from A1 to the last row and column in use

Attributes = dict[str, str]
_REFERENCE = re.compile(r"([A-Za-z]{1,7})(\d{1,10})")
# Without these a sheet needs no closer look: an error, a formula, a hidden row, or a cell beyond CZ99999.
_NOTABLE = [
    re.compile(rb"hidden\s*=\s*.[1t]"),
    re.compile(rb"=\s*[\"']e[\"']"),
    re.compile(rb'<(?:f[\s>/]|\w+:[cf][\s>]|c(?! r="[A-C]?[A-Z]\d{1,5}")[\s>])'),
]
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(..).{10}(.)", re.S)  # its number, and the flags that say if it is hidden
# A BOOLERR record that holds an error, or a FORMULA record whose result is one.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(...\0)...\x01|\x06\x00..(...\0)..\x02\x00.\x00..\xff\xff", re.S)


@dataclass
class Survey:
    height: int = 0
    width: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column, from 0
    hidden: list[range] = field(default_factory=list)  # rows
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)  # corners, for .ods alone
    recalculates: bool = False  # whether a program wrote it, and left the formulas for a spreadsheet to calculate

    @property
    def cells(self) -> int:
        return self.height * self.width

    def reach(self, rows: int, columns: int) -> None:
        self.height, self.width = max(self.height, rows), max(self.width, columns)


def _is_plain(sheet: bytes) -> bool:
    """Return whether the sheet is small and holds only values. That is far quicker to see than its XML is to walk."""
    return b"<sheetData>" in sheet and not any(pattern.search(sheet) for pattern in _NOTABLE)


class _Xlsx:
    def __init__(self) -> None:
        self.survey = Survey()
        self._row = -1
        self._column = -1
        self._type = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
            if attributes.get("hidden") in ("1", "true"):
                self.survey.hidden.append(range(self._row, self._row + 1))
        elif tag == "c":
            self._column = self._column + 1
            self._type = attributes.get("t", "n")
            if place := _REFERENCE.fullmatch(attributes.get("r", "")):
                letters = enumerate(reversed(place[1].upper()))
                self._row = int(place[2]) - 1
                self._column = sum(26**at * (ord(letter) - 64) for at, letter in letters) - 1
        elif tag in ("v", "is", "f"):
            self.survey.reach(self._row + 1, self._column + 1)
            if self._type == "e" or (tag == "f" and self._type != "str"):  # counts only if the cell comes empty
                self.survey.faults[self._row, self._column] = ERROR if self._type == "e" else NOT_CALCULATED


class _Ods:
    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self._survey = Survey()
        self._row = 0
        self._rows = 0
        self._column = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self._survey = self.surveys.setdefault(attributes.get("table:name", ""), Survey())
            self._row = self._rows = 0
        elif tag == "table-row":
            self._row = self._row + self._rows
            self._column = 0
            self._rows = max(int(attributes.get("table:number-rows-repeated", 1)), 0)
            if attributes.get("table:visibility", "visible") != "visible":
                self._survey.hidden.append(range(self._row, self._row + self._rows))
        elif tag in ("table-cell", "covered-table-cell"):
            first = self._column
            self._column += max(int(attributes.get("table:number-columns-repeated", 1)), 0)
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._survey.reach(self._row + self._rows, self._column)
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self._survey.merged.append(((self._row, first), (self._row + rows - 1, first)))
            if attributes.get("calcext:value-type") == "error":
                self._survey.faults[self._row, first] = ERROR


class Surveyor:
    def __init__(self, name: str, data: bytes) -> None:
        self._name = name
        self._data = data
        self._ods = _Ods()
        self._parts: dict[str, bytes] = {}
        with self._reading():
            if data.startswith(b"PK"):
                self._unpack()
            self._require_size(len(data))
            if self.is_ods:
                self._walk("content.xml", self._ods.start)
        for title, survey in self._ods.surveys.items():  # calamine reads all of these at once
            self.require_room(survey, title)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, expat.ExpatError, ValueError, EOFError, RuntimeError, OSError) as error:
            raise InputError(f"{self._name}: the workbook is damaged or cut short: {quoted(error)}") from None

    def _require_size(self, size: int) -> None:
        if size > MOST_BYTES:
            raise InputError(
                f"{self._name}: the workbook unpacks to {size / 1e6:,.0f} MB, "
                f"which is more than the limit of {MOST_BYTES / 1e6:.0f} MB: save the sheet as CSV"
            )

    def _unpack(self) -> None:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            self._require_size(sum(part.file_size for part in archive.infolist()))
            for part in archive.infolist():
                with archive.open(part) as file:  # one that is larger than it says then fails its checksum
                    self._parts[part.filename.lower().replace("\\", "/")] = file.read(part.file_size + 1)
        if not {"xl/workbook.xml", "content.xml"} & self._parts.keys():
            raise InputError(f"{self._name}: is an archive, but not an .xlsx or .ods workbook")

    def _walk(self, part: str, start: Callable[[str, Attributes], None]) -> None:
        def refuse_entities(*_: object) -> None:
            raise ValueError("it declares a document type")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse_entities
        parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
        if part not in self._parts:
            raise ValueError(f"{part} is missing")
        parser.Parse(self._parts[part], True)

    def _elements(self, part: str, tag: str) -> list[Attributes]:
        found: list[Attributes] = []
        self._walk(part, lambda name, attributes: found.append(attributes) if name == tag else None)
        return found

    @property
    def is_ods(self) -> bool:
        return "content.xml" in self._parts

    def survey(self, title: str, position: int) -> Survey:
        if not self._parts:
            sheets = _XLS_SHEET.split(self._data)[1:]
            records = sheets[position] if position < len(sheets) else b""
            faults = {struct.unpack("<HH", b"".join(place)): ERROR for place in _XLS_ERROR.findall(records)}
            rows = [int.from_bytes(row, "little") for row, flags in _XLS_ROW.findall(records) if flags[0] & 0x20]
            return Survey(1, 1, faults, [range(row, row + 1) for row in rows])
        if self.is_ods:
            return self._ods.surveys.get(title, Survey())
        with self._reading():
            sheets_ = [sheet for sheet in self._elements("xl/workbook.xml", "sheet") if sheet.get("name") == title]
            ids = [value for sheet in sheets_ for key, value in sheet.items() if key.endswith(":id")]
            links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
            sheet = _Xlsx()
            for target in (link.get("Target", "").lower() for link in links if link.get("Id") in ids):
                inside = target if target.startswith("xl/") else posixpath.join("/xl", target)
                part = posixpath.normpath(inside).lstrip("/")
                if _is_plain(self._parts.get(part, b"")):
                    return Survey(1, 1)
                self._walk(part, sheet.start)
            settings = self._elements("xl/workbook.xml", "calcPr")
            sheet.survey.recalculates = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)
            return sheet.survey

    def require_room(self, survey: Survey, title: str) -> None:
        if survey.cells > MOST_CELLS:
            raise InputError(
                f"{self._name}: the sheet {quoted(title)} spans {survey.height:,} rows and {survey.width:,} columns, "
                f"which is more than the limit of {MOST_CELLS:,} cells: clear those that lie far from the table"
            )
