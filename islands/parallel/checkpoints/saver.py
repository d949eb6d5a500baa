"""Gathers the islands' snapshots, and saves them as the run's checkpoint."""

from __future__ import annotations

from collections.abc import Callable

from islands.encoding.encoded import Encoding
from islands.errors import printable
from islands.parallel.checkpoints.checkpoint import Checkpoint, SavedIsland, save_checkpoint, stored
from islands.parallel.checkpoints.fingerprint import fingerprint
from islands.parallel.messages import Snapshot
from islands.plans.plan import Plan
from islands.system.files import remove_unfinished


def snapshot_for(island: int, saved: dict[int, SavedIsland], encoding: Encoding) -> Snapshot | None:
    """Return an island's saved state. If there are more islands than were saved, the saved ones are used again."""
    if not saved:
        return None
    snapshot = saved.get(island) or list(saved.values())[island % len(saved)]
    return Snapshot(snapshot.growth, [encoding.solution(routes) for routes in snapshot.routes()])


def saved_islands(checkpoint: Checkpoint | None) -> dict[int, SavedIsland]:
    return dict(enumerate(checkpoint.islands if checkpoint else []))


class Saver:
    def __init__(self, path: str, encoding: Encoding, earlier: Checkpoint | None, warn: Callable[[str], None]) -> None:
        self._path, self._encoding, self._warn = path, encoding, warn
        self._fingerprint = fingerprint(encoding.model) if earlier is None else earlier.problem
        self._runs = 1 if earlier is None else earlier.runs + 1
        self.islands = saved_islands(earlier)
        self._failed = False
        remove_unfinished(path)

    def keep(self, island: int, snapshot: Snapshot) -> None:
        members = [stored(self._encoding.model, self._encoding.routes(member)) for member in snapshot.members]
        saved = SavedIsland(snapshot.growth, [rows for rows, _, _ in members])
        if any(vehicle_types for _, vehicle_types, _ in members):
            saved.vehicle_types = [vehicle_types for _, vehicle_types, _ in members]
        if any(numbers for _, _, numbers in members):
            saved.numbers = [numbers for _, _, numbers in members]
        self.islands[island] = saved

    def save(self, best: Plan | None) -> None:
        if best is None:
            return
        islands = [self.islands[index] for index in sorted(self.islands)]
        rows, vehicle_types, numbers = stored(best.model, best.itineraries)
        try:
            save_checkpoint(
                self._path, Checkpoint(self._fingerprint, rows, islands, self._runs, vehicle_types, numbers)
            )
        except OSError as error:
            if not self._failed:
                self._warn(f"{printable(self._path)}: the checkpoint cannot be saved: {error.strerror}")
            self._failed = True
