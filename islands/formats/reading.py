"""Recognises a problem's format by its content, and applies the user's options."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import InputError, StopError
from islands.formats.findings import Findings
from islands.formats.matrix import read_matrix
from islands.formats.solomon import is_solomon, read_solomon
from islands.formats.table import read_table
from islands.formats.text import FilePath, Text, read_text
from islands.formats.vrplib import is_vrplib, read_vrplib
from islands.model.model import Model

PER_STOP = ("coordinates", "demands", "time_windows", "service_times")
MATRICES = ("distances", "durations")


def read_model(path: FilePath, matrix: FilePath | None = None, encoding: str | None = None, **options: Any) -> Model:
    """Takes the keywords of `islands.read`."""
    text = read_text(path, encoding)
    options["name"] = Path(path).stem
    model = parse_model(text, None if matrix is None else read_text(matrix, encoding), **options)
    model.sources = [os.path.abspath(source) for source in (path, matrix) if source is not None]
    return model


def parse_model(text: Text, roads: Text | None = None, **options: Any) -> Model:
    reader = read_solomon if is_solomon(text) else read_vrplib if is_vrplib(text) else read_table
    findings = reader(text)
    if roads is not None:
        findings.fields.pop("distances", None)
        findings.fields |= {"rounding": "exact", **read_matrix(roads, findings.fields["ids"])}
    elif not {"coordinates", "distances"} & findings.fields.keys():
        raise text.error(None, "the table has neither x,y nor lat,lon: add them, or give a --matrix")
    findings.fields |= {name: value for name, value in options.items() if value is not None}
    model = _build(text, findings)
    model.notes = text.notes + (roads.notes if roads else [])
    return model


def _build(text: Text, findings: Findings) -> Model:
    fields, size = findings.fields, len(findings.fields["ids"])
    order = [findings.depot, *(row for row in range(size) if row != findings.depot)]
    if findings.depot != 0:
        fields["ids"] = [fields["ids"][row] for row in order]
        fields |= {name: fields[name][order] for name in PER_STOP if np.ndim(fields.get(name, 0))}
        fields |= {name: fields[name][np.ix_(order, order)] for name in MATRICES if name in fields}
    try:
        return Model(**fields)
    except StopError as error:
        lines = findings.lines.get(error.field)
        raise text.error(lines[order[error.row]] if lines else None, error.cause) from None
    except InputError as error:
        raise text.error(None, str(error)) from None
