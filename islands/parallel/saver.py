"""Gathers the islands' snapshots, and saves them as the run's checkpoint."""

from __future__ import annotations

from collections.abc import Callable

from islands.checkpoint import Checkpoint, SavedIsland, fingerprint, save_checkpoint
from islands.encoding.encoded import Encoding
from islands.errors import printable
from islands.parallel.messages import Snapshot
from islands.result import Result


class Saver:
    def __init__(self, path: str, encoding: Encoding, earlier: Checkpoint | None, warn: Callable[[str], None]) -> None:
        self._path, self._encoding, self._warn = path, encoding, warn
        self._fingerprint = fingerprint(encoding.problem) if earlier is None else earlier.problem
        self._runs = 1 if earlier is None else earlier.runs + 1
        self._islands = dict(enumerate(earlier.islands if earlier else []))
        self._failed = False

    def snapshot_for(self, island: int) -> Snapshot | None:
        """With more islands than were saved, the saved ones are dealt out again."""
        if not self._islands:
            return None
        saved = self._islands.get(island) or list(self._islands.values())[island % len(self._islands)]
        return Snapshot(saved.growth, [self._encoding.plan(routes) for routes in saved.members])

    def keep(self, island: int, snapshot: Snapshot) -> None:
        self._islands[island] = SavedIsland(snapshot.growth, [self._encoding.routes(plan) for plan in snapshot.members])

    def save(self, best: Result | None) -> None:
        if best is None:
            return
        islands = [self._islands[index] for index in sorted(self._islands)]
        try:
            save_checkpoint(self._path, Checkpoint(self._fingerprint, best._routes, islands, self._runs))
        except OSError as error:
            if not self._failed:
                self._warn(f"{printable(self._path)}: the checkpoint cannot be saved: {error.strerror}")
            self._failed = True
