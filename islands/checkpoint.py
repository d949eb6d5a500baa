"""A run's progress on disk: JSON with a version and a checksum, and customers as the problem's rows."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

import msgspec
import numpy as np

from islands.errors import InputError, printable
from islands.files import replace_atomically
from islands.problem import Problem
from islands_core.schedule import Growth

FORMAT = 1
KIND = "islands checkpoint"

Rows = list[list[int]]


class SavedIsland(msgspec.Struct):
    growth: Growth
    members: list[Rows]


class Checkpoint(msgspec.Struct):
    problem: str  # its fingerprint
    best: Rows
    islands: list[SavedIsland]
    runs: int = 1  # that have worked on it


class _Envelope(msgspec.Struct):
    kind: str
    format: int
    sha256: str = ""
    state: msgspec.Raw = msgspec.Raw()


def fingerprint(problem: Problem) -> str:
    """Covers all that decides which plan is best. Stored checkpoints depend on it staying as it is."""
    travel = problem._travel
    rules = problem.capacity, problem.vehicles, problem.objective, problem.vehicle_cost
    digest = hashlib.sha256(
        repr((*rules, travel.geographic, travel.pace, problem.rounding, travel.rounding.steps)).encode()
    )
    places = travel.coordinates if travel.distances is None else travel.distances
    for array in (places, travel.durations, problem.demands, problem.time_windows, problem.service_times):
        digest.update(b"none" if array is None else np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()


def save_checkpoint(path: str, checkpoint: Checkpoint) -> None:
    state = msgspec.json.encode(checkpoint)
    envelope = _Envelope(KIND, FORMAT, hashlib.sha256(state).hexdigest(), msgspec.Raw(state))
    replace_atomically(Path(path), msgspec.json.encode(envelope))


def load_checkpoint(path: str, problem: Problem) -> Checkpoint | None:
    """None if there is no such file yet."""
    if not os.path.exists(path):
        return None
    try:
        return parse_checkpoint(Path(path).read_bytes() if os.path.isfile(path) else b"", problem)
    except (OSError, InputError) as error:
        cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else error
        raise InputError(f"{printable(path)}: {cause}. It was left alone: remove it or name another file") from None


def parse_checkpoint(content: bytes, problem: Problem) -> Checkpoint:
    damaged = InputError("the file is damaged, or is not a checkpoint")
    try:
        envelope = msgspec.json.decode(content, type=_Envelope)
        newer = envelope.kind == KIND and envelope.format != FORMAT
        intact = envelope.kind == KIND and envelope.sha256 == hashlib.sha256(envelope.state).hexdigest()
        checkpoint = msgspec.json.decode(envelope.state, type=Checkpoint) if intact and not newer else None
    except (ValueError, RecursionError, msgspec.DecodeError):
        raise damaged from None
    if newer:
        raise InputError(f"this release reads checkpoints of format {FORMAT}, not {envelope.format}")
    if checkpoint is None:
        raise damaged
    if checkpoint.problem != fingerprint(problem):
        raise InputError("the checkpoint is for another problem, or for other problem options")
    customers = list(range(1, problem.customers + 1))
    for routes in (checkpoint.best, *(member for island in checkpoint.islands for member in island.members)):
        if sorted(row for route in routes for row in route) != customers:
            raise damaged
    return checkpoint
