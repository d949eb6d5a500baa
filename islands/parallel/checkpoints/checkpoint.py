"""A run's progress on disk: JSON with a version and a checksum, and customers as the problem's rows."""

from __future__ import annotations

import hashlib
import os
from itertools import chain, repeat
from pathlib import Path

import msgspec

from islands.errors import InputError, printable
from islands.model.model import Model
from islands.model.rules import is_bare
from islands.parallel.checkpoints.fingerprint import has_fingerprint
from islands.plans.evaluation.evaluated import Itinerary, Routes
from islands.plans.vehicles import singled_out
from islands.system.files import replace_atomically
from islands_core.evolution.schedule import Growth

FORMAT = 1
KIND = "islands checkpoint"
STORED_NAMES = {"vehicle_types": "kinds"}

Rows = list[list[int]]


class SavedIsland(msgspec.Struct, omit_defaults=True, rename=STORED_NAMES):
    growth: Growth
    members: list[Rows]
    vehicle_types: list[list[int]] = []  # of each member's routes, unless the problem is basic
    numbers: list[list[int | None]] = []  # and their vehicles, where a rule names some

    def routes(self) -> list[Routes]:
        return list(map(_routes, self.members, chain(self.vehicle_types, repeat([])), chain(self.numbers, repeat([]))))


class Checkpoint(msgspec.Struct, omit_defaults=True, rename=STORED_NAMES):
    problem: str  # its fingerprint
    best: Rows
    islands: list[SavedIsland]
    runs: int  # that have worked on it
    vehicle_types: list[int] = []
    numbers: list[int | None] = []

    def routes(self) -> Routes:
        return _routes(self.best, self.vehicle_types, self.numbers)


def _routes(rows: Rows, vehicle_types: list[int], numbers: list[int | None]) -> Routes:
    return list(map(Itinerary, rows, chain(vehicle_types, repeat(0)), chain(numbers, repeat(None))))


def stored(model: Model, routes: Routes) -> tuple[Rows, list[int], list[int | None]]:
    """Return the routes' rows, and their vehicle types and numbers where the problem needs those."""
    vehicle_types = [] if is_bare(model) else [route.vehicle_type for route in routes]
    numbers = [route.number for route in routes] if singled_out(model) else []
    return [route.rows for route in routes], vehicle_types, numbers


class _Envelope(msgspec.Struct):
    kind: str
    format: int
    sha256: str = ""
    state: msgspec.Raw = msgspec.Raw()


def save_checkpoint(path: str, checkpoint: Checkpoint) -> None:
    state = msgspec.json.encode(checkpoint)
    envelope = _Envelope(KIND, FORMAT, hashlib.sha256(state).hexdigest(), msgspec.Raw(state))
    replace_atomically(Path(path), msgspec.json.encode(envelope))


def load_checkpoint(path: str, model: Model) -> Checkpoint | None:
    """Return the stored checkpoint, or None if there is no such file yet."""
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
    if not has_fingerprint(model, checkpoint.problem):
        raise InputError("the checkpoint is for another problem, or for other problem options")
    members = (member for island in checkpoint.islands for member in island.routes())
    if not all(_fits(model, routes) for routes in (checkpoint.routes(), *members)):
        raise damaged
    return checkpoint


def _fits(model: Model, routes: Routes) -> bool:
    rows = sorted(row for route in routes for row in route.rows)
    if is_bare(model):
        return rows == list(range(1, model.size))
    customers = [row for row in rows if row >= model.depots]
    known = all(0 <= row < model.size for row in rows) and all(
        0 <= route.vehicle_type < len(model.fleet) for route in routes
    )
    return known and len(set(customers)) == len(customers) and len(rows) <= 2 * len(customers)
