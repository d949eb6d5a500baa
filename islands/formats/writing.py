"""Chooses a writer by the file's ending."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from islands.config.schema import Settings
from islands.errors import InputError, printable
from islands.files import refuse_overwriting, replace_atomically, require_writable
from islands.formats.plan_text import csv_text, geojson_text, json_text, sol_text
from islands.formats.text import FilePath
from islands.problem import Problem
from islands.result import Result


def _page(result: Result) -> bytes:
    from islands.report.page import page_text

    return page_text(result).encode(errors="replace")


def _picture(kind: str, result: Result) -> bytes:
    from islands.report.picture import picture_file

    return picture_file(result, kind)


WRITERS: dict[str, Callable[[Result], bytes]] = {
    ".sol": lambda result: sol_text(result).encode(),
    ".json": lambda result: json_text(result).encode(),
    ".csv": lambda result: csv_text(result).encode("utf-8-sig"),  # without the mark, Excel garbles names
    ".geojson": lambda result: geojson_text(result).encode(),
    ".html": _page,
    **{f".{kind}": partial(_picture, kind) for kind in ("png", "svg", "pdf")},
}
NEED_COORDINATES = {".geojson"}


def writer_for(path: FilePath, problem: Problem | None = None) -> Callable[[Result], bytes]:
    ending = Path(path).suffix.lower()
    if ending not in WRITERS:
        raise InputError(f"{printable(path)}: the name must end in one of {', '.join(WRITERS)}")
    if ending in NEED_COORDINATES and problem is not None and problem.coordinates is None:
        raise InputError(f"{printable(path)}: a map needs coordinates, and this problem has none")
    return WRITERS[ending]


def check_destinations(settings: Settings, problem: Problem, more_inputs: Iterable[FilePath | None]) -> None:
    """Refuses, before the search, any file that could not or must not be written after it."""
    paths = settings.instance, settings.problem.matrix, settings.initial, *problem._sources, *more_inputs
    inputs = [Path(path) for path in paths if path is not None]
    if settings.checkpoint is not None:
        require_writable(settings.checkpoint, inputs)
        inputs.append(Path(settings.checkpoint))
    for path in settings.output:
        require_writable(path, inputs)
        writer_for(path, problem)


def write_outputs(result: Result, paths: list[str]) -> tuple[list[str], list[str]]:
    """Returns the paths that were written, and for each that failed why."""
    written, failures = [], []
    impossible = result.stats.stop_reason == "impossible"  # the page says why
    for path in (path for path in paths if result.has_plan or (impossible and writer_for(path) is _page)):
        try:
            write(result, path)
            written.append(path)
        except OSError as error:
            failures.append(f"{printable(path)}: cannot be written: {error.strerror}")
    return written, failures


def write(result: Result, path: FilePath) -> None:
    refuse_overwriting(Path(path), result.problem._sources)
    replace_atomically(Path(path), writer_for(path, result.problem)(result))
