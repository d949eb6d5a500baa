"""Chooses a writer by the file's ending."""

from __future__ import annotations

import fnmatch
import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from islands.config.schema import Settings
from islands.errors import InputError, LimitError, printable
from islands.formats.text import FilePath
from islands.model.model import Model
from islands.plans.plan import Plan
from islands.plans.shapes import fetch_streets
from islands.report.html.tiles import tiles_of
from islands.report.maps.geojson import geojson_text
from islands.report.plan_text import json_text, sol_text
from islands.report.private import one_route, without_folders
from islands.report.tables.sheet import csv_text
from islands.system.files import refuse_overwriting, replace_atomically, require_writable
from islands.vroom.answer import answer_text


def _page(plan: Plan) -> bytes:
    from islands.report.html.page import page_text

    return page_text(plan).encode(errors="replace")


def _workbook(plan: Plan) -> bytes:
    from islands.report.tables.workbook import workbook_file

    return workbook_file(plan)


def _picture(kind: str, plan: Plan) -> bytes:
    from islands.report.maps.picture import picture_file

    return picture_file(plan, kind)


WRITERS: dict[str, Callable[[Plan], bytes]] = {
    ".sol": lambda plan: sol_text(plan).encode(),
    ".json": lambda plan: json_text(plan).encode(),
    ".csv": lambda plan: csv_text(plan).encode("utf-8-sig", "replace"),  # without the mark, Excel garbles names
    ".geojson": lambda plan: geojson_text(plan).encode(),
    ".html": _page,
    ".xlsx": _workbook,
    **{f".{kind}": partial(_picture, kind) for kind in ("png", "svg", "pdf")},
}
NEED_COORDINATES = {".geojson"}
MAPS = {".geojson", ".html", ".png", ".svg", ".pdf"}
ROUTE = "{route}"
MOST_IN_WORKBOOK = 100_000  # stops. It has a sheet for each route
QUICK = {".sol", ".json", ".csv"}  # written first, in case the process is about to be killed
NO_REQUEST = "only a VROOM request is answered in VROOM's JSON, so the .vroom.json file holds our own format"
NOT_DEGREES = "GeoJSON is read as longitude and latitude, but these coordinates are x and y: a map will misplace them"


def writer_for(path: FilePath, model: Model | None = None) -> Callable[[Plan], bytes]:
    ending = Path(path).suffix.lower()
    if Path(path).name.lower().endswith(".vroom.json") and model is not None and model.request is not None:
        return lambda plan: answer_text(plan).encode()
    if ending not in WRITERS:
        raise InputError(f"{printable(path)}: the name must end in one of {', '.join(WRITERS)}")
    if ending in NEED_COORDINATES and model is not None and model.coordinates is None:
        raise InputError(f"{printable(path)}: a map needs coordinates, and this problem has none")
    if ending == ".xlsx" and model is not None and model.customers > MOST_IN_WORKBOOK and ROUTE not in os.fspath(path):
        cause = f"{model.customers:,} stops are more than the limit of {MOST_IN_WORKBOOK:,} for one workbook"
        raise LimitError(
            f"{printable(path)}: {cause}. Write .csv, or put {ROUTE} in the name for a file for each route"
        )
    return WRITERS[ending]


def check_destinations(settings: Settings, model: Model, more_inputs: Iterable[FilePath | None]) -> None:
    """Refuse, before the search, any file that could not or must not be written after it."""
    tiles_of(settings.tiles, settings.tiles_credit)
    paths = (
        settings.instance,
        settings.problem.matrix,
        settings.initial,
        settings.progress,
        *model.sources,
        *more_inputs,
    )
    inputs = [Path(path) for path in paths if path is not None]
    if settings.checkpoint is not None:
        require_writable(settings.checkpoint, inputs)
        inputs.append(Path(settings.checkpoint))
    for path in settings.output:
        require_writable(path, inputs)
        writer_for(path, model)
        if ROUTE in os.path.dirname(path):
            raise InputError(f"{printable(path)}: {ROUTE} may be in the file's name, but not in its folder's")
        if ROUTE in path:
            pattern = glob.escape(os.path.abspath(path)).replace(ROUTE, "*")
            for file in (file for file in inputs if fnmatch.fnmatch(os.path.abspath(file), pattern)):
                raise InputError(f"{printable(path)}: could replace {printable(file)}, an input: choose another name")


def write_outputs(plan: Plan, paths: list[str]) -> tuple[list[str], list[str]]:
    """Write the outputs. Return the files that were written, and the cause for each path that failed."""
    written = dict[str, list[str]]()
    failures = []
    plan.warnings += [doubt for doubt in doubts(plan.model, paths) if doubt not in plan.warnings]
    impossible = plan.stats.stop_reason == "impossible"  # the page says why
    wanted = [path for path in paths if plan.has_plan or (impossible and writer_for(path) is _page)]
    for path in sorted(wanted, key=lambda path: Path(path).suffix.lower() not in QUICK):
        try:
            written[path] = write(plan, path)
        except OSError as error:
            failures.append(f"{printable(path)}: cannot be written: {error.strerror}")
        except InputError as error:
            failures.append(str(error))
    return [file for path in wanted for file in written.get(path, ())], failures


def doubts(model: Model, paths: Iterable[FilePath]) -> list[str]:
    """Return the warnings that are due if these files are written."""
    names = [Path(path).name.lower() for path in paths]
    cases = (
        (NOT_DEGREES, ".geojson", model.coordinates is not None and not model.geographic),
        (NO_REQUEST, ".vroom.json", model.request is None),
    )
    return [doubt for doubt, ending, holds in cases if holds and any(name.endswith(ending) for name in names)]


def _file_names(plan: Plan) -> list[str]:
    """Return a distinct file name for each route, in characters that every file system takes."""
    days = plan.model.has_days
    names = [f"{route.date}-{route.name}" if days else route.name for route in plan.routes]
    names = [re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "route" for name in names]
    is_unique = len({name.casefold() for name in names}) == len(names)
    return names if is_unique else [f"{number}-{name}" for number, name in zip(plan.numbers, names, strict=True)]


def files_of(plan: Plan, name: str, routes: Iterable[int] | None = None) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content. With {route} in the name there is one for each route, or for those listed."""
    writer = writer_for(name, plan.model)
    if Path(name).suffix.lower() in MAPS:
        fetch_streets(plan)
    if ROUTE not in name:
        yield name, writer(without_folders(plan))
        return
    names = _file_names(plan)
    for index in range(plan.vehicles) if routes is None else routes:
        yield name.replace(ROUTE, names[index]), writer(without_folders(one_route(plan, index)))


def write(plan: Plan, path: FilePath) -> list[str]:
    """Write a plan, and return the names of its files."""
    written = []
    for file, content in files_of(plan, os.fspath(path)):
        refuse_overwriting(file, plan.model.sources)
        replace_atomically(Path(file), content)
        written.append(file)
    return written
