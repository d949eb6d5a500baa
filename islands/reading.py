"""Reads a problem from wherever it comes. Its content tells its format."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.formats.benchmarks.mamut import is_mamut
from islands.formats.files import FileReader
from islands.formats.json_text import parse_json
from islands.formats.matrices.sources import RoadSources
from islands.formats.options import ProblemOptions
from islands.formats.tables.grid import is_frame
from islands.formats.tables.sources import open_tables, with_rows
from islands.formats.text import Text
from islands.model.model import Model
from islands.roads.watch import Watch
from islands.system.memory import without_garbage_collection
from islands.vroom.request import is_request, read_request


@without_garbage_collection()
def read_model(
    path: Any,
    options: ProblemOptions | None = None,
    watch: Watch | None = None,
    more_stops: Sequence[Mapping[str, str]] = (),
    changes: Mapping[str, Any] | None = None,
) -> Model:
    """Return the model of a file, a data frame, or a VROOM request that has been parsed.

    `changes` are keywords of `islands.Problem`, which take the place of what the files say.
    """
    options = options or ProblemOptions()
    lacking = [name for name in ("fleet", "depots", "traffic") if not options.given(name)]
    is_document, is_file = isinstance(path, dict), isinstance(path, str | os.PathLike)
    tables = {"stops": Text("request", "")} if is_document else open_tables(path, "stops", options, lacking)
    text = tables["stops"] = with_rows(tables["stops"], options, more_stops) if more_stops else tables["stops"]
    if options.roads and options.speed is not None and options.matrix is None:
        raise InputError("speed: has no use beside roads, whose server knows the driving times")
    sources = RoadSources(options, watch)
    if is_document or (is_request(text) and not is_mamut(text)):
        for name in changes or ():
            raise InputError(f"{name}: cannot be changed in a VROOM request: change the request, and read it again")
        model = read_request(text, path if is_document else parse_json(text), options, sources)
    else:
        model = FileReader(tables, sources, "" if is_frame(path) else os.path.dirname(path)).model(changes or {})
    if is_file and "name" not in (changes or {}):
        model.name = Path(path).stem
    given = (path, options.matrix, options.fleet, options.depots)
    model.sources += [*sources.files, *(os.path.abspath(file) for file in given if isinstance(file, str | os.PathLike))]
    model.read_with = frozenset(options.given())
    return model
