"""What a run asks of the other machines. This class stands for none: `islands.cluster` has the others."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.job import SearchJob
from islands.parallel.messages import Pieces, Returned
from islands.plans.evaluation.evaluated import Routes
from islands.system.machine import usable_cores
from islands_core.routing.solution import Packed


class Peers:
    rank = 0

    def cores(self) -> list[int]:
        """Return how many cores each rank has."""
        return [usable_cores()]

    def brief(self, job: SearchJob, encoding: Encoding, starts: list[Routes]) -> None:
        """Send the problem to all ranks."""

    def start_together(self, job: SearchJob, compiled: bool) -> bool:
        """Wait until all ranks can search, and return whether any had to compile."""
        return compiled

    def offer(self, elites: list[Packed]) -> None:
        """Pass an island's elites on to the other ranks."""

    def exchange(self, job: SearchJob, incumbent: Incumbent) -> list[Packed]:
        """Pass on the best plan and the statistics, and return the elites that have come."""
        return []

    def hand_over(self, island: int, order: Pieces) -> None:
        """Send pieces of a plan to an island of another rank."""

    def give_back(self, island: int, returned: Returned) -> None:
        """Send an island's finished pieces back to rank 0."""

    def take_pieces(self) -> list[tuple[int, Pieces | Returned]]:
        """Return the pieces that exchanges have brought, each with its island."""
        return []

    def reason_to_stop(self, job: SearchJob) -> str | None:
        return None

    def are_searching(self) -> bool:
        """Return whether the run must wait for other ranks to finish their iterations."""
        return False

    def stop(self) -> None:
        """Tell the other ranks that the run is over."""

    def part(self, job: SearchJob, incumbent: Incumbent) -> None:
        """Make the last exchange."""
