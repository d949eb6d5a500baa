"""A run's progress on disk: JSON with a version and a checksum, and customers as the problem's rows."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

import msgspec
import numpy as np

from islands.errors import InputError, printable
from islands.model.model import Model
from islands.system.files import replace_atomically
from islands_core.evolution.schedule import Growth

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


def fingerprint(model: Model) -> str:
    """Covers all that decides which plan is best. Stored checkpoints depend on it staying as it is."""
    travel = model.travel
    rules = model.capacity, model.vehicles, model.objective, model.vehicle_cost
    digest = hashlib.sha256(
        repr((*rules, travel.geographic, travel.pace, model.rounding, travel.rounding.steps)).encode()
    )
    places = travel.coordinates if travel.distances is None else travel.distances
    for array in (places, travel.durations, model.demands, model.time_windows, model.service_times):
        digest.update(b"none" if array is None else np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()


def save_checkpoint(path: str, checkpoint: Checkpoint) -> None:
    state = msgspec.json.encode(checkpoint)
    envelope = _Envelope(KIND, FORMAT, hashlib.sha256(state).hexdigest(), msgspec.Raw(state))
    replace_atomically(Path(path), msgspec.json.encode(envelope))


def load_checkpoint(path: str, model: Model) -> Checkpoint | None:
    """None if there is no such file yet."""
    if not os.path.exists(path):
        return None
    try:
        return parse_checkpoint(Path(path).read_bytes() if os.path.isfile(path) else b"", model)
    except (OSError, InputError) as error:
        cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else error
        raise InputError(f"{printable(path)}: {cause}. It was left alone: remove it or name another file") from None


def parse_checkpoint(content: bytes, model: Model) -> Checkpoint:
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
    if checkpoint.problem != fingerprint(model):
        raise InputError("the checkpoint is for another problem, or for other problem options")
    customers = list(range(1, model.customers + 1))
    for routes in (checkpoint.best, *(member for island in checkpoint.islands for member in island.members)):
        if sorted(row for route in routes for row in route) != customers:
            raise damaged
    return checkpoint
