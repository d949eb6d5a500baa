"""What a run asks of the other machines. This class stands for none: `islands.cluster` has the others."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.job import SearchJob
from islands.parallel.messages import Pieces, Returned
from islands.plans.evaluation.drive import Routes
from islands.system.machine import usable_cores
from islands_core.routing.solution import Packed


class Peers:
    rank = 0

    def cores(self) -> list[int]:
        """How many each rank has."""
        return [usable_cores()]

    def brief(self, job: SearchJob, encoding: Encoding, starts: list[Routes]) -> None:
        """Hands the problem round."""

    def start_together(self, job: SearchJob, compiled: bool) -> bool:
        """Waits until all can search, and tells whether any had to compile."""
        return compiled

    def offer(self, elites: list[Packed]) -> None:
        """Lets an island's elites travel."""

    def exchange(self, job: SearchJob, incumbent: Incumbent) -> list[Packed]:
        """Passes on the best plan and the statistics, and returns the elites that have come."""
        return []

    def hand_over(self, island: int, order: Pieces) -> None:
        """To another rank's island."""

    def give_back(self, island: int, returned: Returned) -> None:
        """To rank 0."""

    def take_pieces(self) -> list[tuple[int, Pieces | Returned]]:
        """Those that exchanges have brought, each with its island."""
        return []

    def reason_to_stop(self, job: SearchJob) -> str | None:
        return None

    def are_searching(self) -> bool:
        """Whether the run must wait for them to finish their iterations."""
        return False

    def stop(self) -> None:
        """Tells them that the run is over."""

    def part(self, job: SearchJob, incumbent: Incumbent) -> None:
        """The last exchange."""
