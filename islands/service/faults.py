"""Gives an error in a job's table what a page needs to point at it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from islands.errors import shortened
from islands.formats.naming import Naming
from islands.formats.tables.columns import find_header
from islands.formats.tables.doubts import DoubtError
from islands.formats.text import PlacedError, Text
from islands.service.terms import refusal_of

MOST_CELLS = 40


def _place(text: Text, line: int) -> dict[str, Any]:
    """The row, with its header if it has one."""
    headers = (find_header(text, table, Naming()) for table in ("stops", "fleet", "traffic"))
    first = min((own.line for own in headers if own), default=line)
    titles, cells = ([shortened(cell, 60) for cell in row[:MOST_CELLS]] for row in text.rows_at(min(first, line), line))
    return {"table": text.name, "row": line, "titles": titles if first < line else [], "cells": cells}


@contextlib.contextmanager
def located() -> Iterator[None]:
    try:
        yield
    except DoubtError as error:
        raise refusal_of(error, {"columns": [own._asdict() for own in error.columns]}) from None
    except PlacedError as error:
        is_table = not error.text.content.lstrip().startswith("{")
        raise refusal_of(error, {"place": _place(error.text, error.line)} if is_table else None) from None
