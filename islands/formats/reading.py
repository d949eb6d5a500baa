"""Recognises a problem's format by its content, and applies the user's options."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import InputError, StopError
from islands.formats.draft import Draft
from islands.formats.matrix import read_matrix
from islands.formats.solomon import is_solomon, read_solomon
from islands.formats.table import read_table
from islands.formats.text import FilePath, Text, read_text
from islands.formats.vrplib import is_vrplib, read_vrplib
from islands.problem import Problem

PER_STOP = ("coordinates", "demands", "time_windows", "service_times")
MATRICES = ("distances", "durations")


def read(
    path: FilePath,
    *,
    capacity: float | None = None,
    vehicles: int | None = None,
    objective: str | None = None,
    vehicle_cost: float | None = None,
    rounding: str | None = None,
    matrix: FilePath | None = None,
    speed: float | None = None,
    encoding: str | None = None,
) -> Problem:
    """Reads a table of stops, a Solomon file or a VRPLIB file.

    `matrix` is a square CSV or a saved reply of OSRM's table service, and `encoding` is the code
    page of files that are not Unicode. The rest are `Problem`'s, and override what the file says.
    """
    text = read_text(path, encoding)
    options = {"capacity": capacity, "vehicles": vehicles, "objective": objective, "vehicle_cost": vehicle_cost}
    options |= {"rounding": rounding, "speed": speed, "name": Path(path).stem}
    problem = parse_problem(text, None if matrix is None else read_text(matrix, encoding), **options)
    problem._sources = [os.path.abspath(source) for source in (path, matrix) if source is not None]
    return problem


def parse_problem(text: Text, roads: Text | None = None, **options: Any) -> Problem:
    reader = read_solomon if is_solomon(text) else read_vrplib if is_vrplib(text) else read_table
    draft = reader(text)
    if roads is not None:
        draft.fields.pop("distances", None)
        draft.fields |= {"rounding": "exact", **read_matrix(roads, draft.fields["ids"])}
    elif not {"coordinates", "distances"} & draft.fields.keys():
        raise text.error(None, "the table has neither x,y nor lat,lon: add them, or give a --matrix")
    draft.fields |= {name: value for name, value in options.items() if value is not None}
    problem = _build(text, draft)
    problem._notes = text.notes + (roads.notes if roads else [])
    return problem


def _build(text: Text, draft: Draft) -> Problem:
    fields, size = draft.fields, len(draft.fields["ids"])
    order = [draft.depot, *(row for row in range(size) if row != draft.depot)]
    if draft.depot != 0:
        fields["ids"] = [fields["ids"][row] for row in order]
        fields |= {name: fields[name][order] for name in PER_STOP if np.ndim(fields.get(name, 0))}
        fields |= {name: fields[name][np.ix_(order, order)] for name in MATRICES if name in fields}
    try:
        return Problem(**fields)
    except StopError as error:
        lines = draft.lines.get(error.field)
        raise text.error(lines[order[error.row]] if lines else None, error.cause) from None
    except InputError as error:
        raise text.error(None, str(error)) from None
