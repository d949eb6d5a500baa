"""What an island is told at a migration: to restart, to take migrants, or nothing."""

from __future__ import annotations

from islands.config.schema import Settings
from islands.parallel.messages import IslandReport, Migrants, Order, RestartIsland
from islands.parallel.migration.selection import MigrationPolicy


class Policy:
    def __init__(self, settings: Settings, islands: int) -> None:
        self.migration = MigrationPolicy(settings.migration.among_islands, islands, settings.migration.elites)
        self._rules = settings.restart
        self._restarts = [0] * islands  # as ordered
        self._sheltered_until = [0] * islands  # an iteration

    def orders(self, island: int, report: IslandReport) -> list[Order]:
        migrants = self.migration.take(island)
        if report.restarts < self._restarts[island]:  # the report crossed our last order
            return []
        if self._rules.after is not None and report.stagnant >= self._rules.after:
            self._restarts[island] += 1
            # Migrants would pull a young population straight back into the old optimum.
            self._sheltered_until[island] = report.iterations + self._rules.quarantine
            return [RestartIsland()]
        return [Migrants(migrants)] if migrants and report.iterations >= self._sheltered_until[island] else []

    def forget(self, island: int) -> None:
        """Forget an island's restarts, since its new process counts from zero."""
        self._restarts[island] = self._sheltered_until[island] = 0
