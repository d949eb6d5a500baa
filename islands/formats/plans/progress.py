"""The table of what has happened on the road."""

from __future__ import annotations

from typing import Any, NamedTuple

from islands.errors import InputError, nearest, quoted
from islands.formats.options import ProblemOptions
from islands.formats.tables.header import data_rows, named_columns
from islands.formats.tables.sources import open_tables
from islands.formats.text import Text

DONE, FAILED, DELAYED, OUT = EVENTS = "done", "failed", "delayed", "out"


class EventError(InputError):
    """It has its place in the table of progress already."""


class ProgressEvent(NamedTuple):
    vehicle: str
    stop: str
    what: str
    time: str
    text: Text
    line: int

    def error(self, cause: str) -> EventError:
        return EventError(str(self.text.error(self.line, cause)))


def read_events(given: Any, encoding: str | None) -> list[ProgressEvent]:
    text = open_tables(given, "progress", ProblemOptions(encoding=encoding, hidden_rows="read"))["progress"]
    header, columns = named_columns(text, "progress")
    if header is None or not {"vehicle", "event"} <= columns.keys():
        raise text.error(None, "not a table of progress: there is no header such as vehicle,stop,event,time")
    events = []
    for row in data_rows(text, header):
        vehicle, stop, what, time = (
            row.cell(columns[name]) if name in columns else "" for name in ("vehicle", "stop", "event", "time")
        )
        event = ProgressEvent(vehicle, stop, what.lower(), time, text, row.line)
        if event.what not in EVENTS:
            hint = f"Did you mean '{nearest(event.what, EVENTS)}'?"
            raise event.error(f"the event {quoted(what)} is not one of {', '.join(EVENTS)}. {hint}")
        needs = {"vehicle": vehicle, "stop": stop or event.what in (DELAYED, OUT), "time": time or event.what == OUT}
        for name in (name for name, cell in needs.items() if not cell):
            raise event.error(f"'{event.what}' needs a {name}")
        events.append(event)
    return events
