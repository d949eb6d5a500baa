"""Gives an error in a job's table what a page needs to point at it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from islands.errors import InputError, shortened
from islands.formats.tables.header import find_header
from islands.formats.tables.inquiry import TableError
from islands.formats.text import PlacedError, Text
from islands.service.terms import refusal_of

MOST_CELLS = 40


def _place(text: Text, line: int) -> dict[str, Any]:
    """Return the cells of the row with a fault, and its header if it has one."""
    headers = (find_header(text, table) for table in ("stops", "fleet", "traffic"))
    first = min((header.line for header in headers if header), default=line)
    titles, cells = ([shortened(cell, 60) for cell in row[:MOST_CELLS]] for row in text.rows_at(min(first, line), line))
    return {"table": text.name, "row": line, "titles": titles if first < line else [], "cells": cells}


def _place_of(error: InputError) -> dict[str, Any]:
    if isinstance(error, PlacedError) and not error.text.content.lstrip().startswith("{"):
        return {"place": _place(error.text, error.line)}
    return {}


def _questions(error: TableError) -> dict[str, Any]:
    """Return the questions by the settings that answer them."""
    found: dict[str, Any] = {}
    for question in error.questions:
        found.setdefault(question.option, []).append(
            {
                "title": question.subject,
                "cause": str(question.cause),
                "hint": question.suggestion,
                "cells": question.examples,
                "meanings": question.choices,
                **({"column": f"{question.table}.{question.column}"} if question.column else {}),
            }
        )
    return found


@contextlib.contextmanager
def located() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        raise refusal_of(error, _questions(error) | (_place_of(error.faults[0]) if error.faults else {})) from None
    except PlacedError as error:
        raise refusal_of(error, _place_of(error) or None) from None
