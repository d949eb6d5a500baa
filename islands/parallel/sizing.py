"""Chooses by its size whether a problem gets matrices and is searched whole, and refuses one that would not fit."""

from __future__ import annotations

import time

from islands.encoding.encoded import Encoding
from islands.errors import InputError, LimitError, counted
from islands.model.values.arrays import MOST_IN_MATRIX, MOST_WHOLE
from islands.model.values.tiled import Tiled
from islands.parallel.job import SearchJob
from islands.parallel.shared import size_of
from islands.system.machine import free_memory

ISLAND_BYTES, ISLAND_BYTES_PER_STOP = 45_000_000, 6_000
PIECE_BYTES, PLAN_BYTES_PER_STOP = 200_000_000, 2_500  # of an island; and for building, checking and writing the plan


def suit_the_size(job: SearchJob, encoding: Encoding) -> None:
    size = encoding.numbers["size"]
    searches = [job.settings.search_of(island) for island in range(sum(job.islands))]
    anneals = all(search.method == "annealing" for search in searches)
    has_legs = all(isinstance(source, Tiled) for source in encoding.sources())
    if size > MOST_IN_MATRIX and not (anneals and has_legs):
        cause = "a matrix of its own" if anneals else "the paper's search"
        raise LimitError(f"{size:,} stops are more than the limit of {MOST_IN_MATRIX:,} for {cause}")
    is_wanted = all(search.annealing.division for search in searches) and job.settings.migration.topology != "none"
    if size > MOST_WHOLE and anneals and (is_wanted or size > MOST_IN_MATRIX):
        encoding.in_pieces = has_legs or len(job.islands) > 1
        if has_legs:
            encoding.do_without_matrices()
    for tiles in {source.tiles for source in encoding.sources() if isinstance(source, Tiled)}:
        before = time.monotonic()
        job.observer.say("This search needs the roads between all stops")
        tiles.complete()
        job.started += time.monotonic() - before  # no time limit counts fetching


def require_memory(encoding: Encoding, islands: int) -> None:
    stops = encoding.numbers["size"]
    shared = size_of(encoding.shapes())
    free = free_memory()
    each = ISLAND_BYTES + min(ISLAND_BYTES_PER_STOP * stops, PIECE_BYTES if encoding.in_pieces else 10**15)
    if (needed := shared + islands * each + PLAN_BYTES_PER_STOP * stops) > free:
        matrix = f", {shared / 1e9:.2f} GB of it for the matrix" if encoding.matrices else ""
        raise InputError(
            f"{counted(stops, 'stop')} on {counted(islands, 'island')} need about {needed / 1e9:.2f} GB of memory"
            f"{matrix}, but only {free / 1e9:.2f} GB is free"
        )
