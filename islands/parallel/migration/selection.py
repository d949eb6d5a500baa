"""Decides which elites go to which island. Plans in, plans out: it knows nothing of processes."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field

from islands_core.routing.solution import Packed, merit


def solution_key(solution: Packed) -> int:
    """Return a key for a solution that is the same in every process and in every run."""
    return zlib.crc32(solution.tour.data) + (solution.cost << 32)


@dataclass
class _Elite:
    solution: Packed
    seen_by: set[int] = field(default_factory=set)


class MigrationPolicy:
    """Keeps an archive of the latest elites, and hands each to an island at most once.

    Its members are islands on one machine, and machines in a cluster.
    """

    def __init__(self, topology: str, members: int, elites: int) -> None:
        self._topology, self._members, self._elites = topology, members, elites
        self._archive: dict[int, _Elite] = {}
        self._due: list[dict[int, _Elite]] = [{} for _ in range(members)]

    def offer(self, source: int | None, solutions: list[Packed]) -> None:
        """Queue elites for their targets. Plans with no source come from outside, and enter a ring at member 0."""
        everyone = range(self._members)
        after = 0 if source is None else (source + 1) % self._members
        targets = {"ring": [after], "all": everyone, "none": []}[self._topology]
        for solution in solutions:
            key = solution_key(solution)
            spread = key in self._archive and self._topology == "all"  # each island offers its migrants again
            elite = self._archive[key] = self._archive.pop(key, _Elite(solution))
            if source is not None:
                elite.seen_by.add(source)
            for target in () if spread else targets:
                if target not in elite.seen_by:
                    self._due[target][key] = elite
        while len(self._archive) > 4 * self._elites + 2 * self._members:
            del self._archive[next(iter(self._archive))]

    def take(self, member: int) -> list[Packed]:
        """Return the cheapest of the elites that have come for this member since it last took any."""
        due = [elite for elite in self._due[member].values() if member not in elite.seen_by]
        self._due[member].clear()
        chosen = sorted(due, key=lambda elite: merit(elite.solution))[: self._elites]
        for elite in chosen:
            elite.seen_by.add(member)
        return [elite.solution for elite in chosen]
