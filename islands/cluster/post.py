"""Messages between ranks. Nothing here waits for another rank, unless it says so."""

from __future__ import annotations

import time
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any

from mpi4py import MPI
from mpi4py.util import pkl5

from islands.cluster.cores import share_out
from islands.system.machine import allowed_cores, usable_cores

PAUSE = 0.01  # seconds between looks: MPI's own waiting spins on a core that an island needs


class Post:
    def __init__(self) -> None:
        """Connect to all other ranks, and wait for them."""
        self._world = MPI.COMM_WORLD
        self.rank, self.size = self._world.rank, self._world.size
        self.cores: list[list[int]] = self._world.allgather(self._own_cores())  # by rank
        self._sending: list[tuple[tuple[int, type], MPI.Request]] = []
        self._arriving: dict[int, deque[MPI.Request]] = defaultdict(deque)

    def _own_cores(self) -> list[int]:
        machine = self._world.Split_type(MPI.COMM_TYPE_SHARED)
        allowed = allowed_cores()
        share = share_out(machine.allgather(allowed))[machine.rank]
        machine.Free()
        return share[: max(len(share) * usable_cores() // len(allowed), 1)]

    def send(self, rank: int, message: object) -> None:
        self._sending.append(((rank, type(message)), self._world.issend(message, rank)))

    def tell_others(self, message: object) -> None:
        for rank in range(self.size):
            if rank != self.rank:
                self.send(rank, message)

    def is_behind(self, rank: int, kind: type) -> bool:
        """Return whether the rank has yet to take a message of this kind."""
        return any(key == (rank, kind) for key, _ in self._sending)

    def receive(self) -> Iterator[tuple[int, Any]]:
        """Yield each message that has fully arrived, with its sender, and in each sender's order."""
        self._sending = [(key, request) for key, request in self._sending if not request.Test()]
        status = MPI.Status()
        # A probe that finds nothing may have moved a message to where the next one finds it.
        while (found := self._world.improbe(status=status) or self._world.improbe(status=status)) is not None:
            self._arriving[status.source].append(found.irecv())
        for rank, requests in self._arriving.items():
            while requests and (outcome := requests[0].test())[0]:
                requests.popleft()
                yield rank, outcome[1]

    def broadcast(self, content: Any = None) -> Any:
        """Return rank 0's content, which may have any size. This waits for all ranks."""
        return pkl5.Intracomm(self._world).bcast(content)

    def close(self, patience: float) -> bool:
        """Discard messages until no rank has any under way, as MPI demands. Return whether all got there in time."""
        deadline = time.monotonic() + patience
        all_done = None
        while time.monotonic() < deadline:
            list(self.receive())
            if all_done is None and not self._sending:
                all_done = self._world.Ibarrier()
            if all_done is not None and not any(self._arriving.values()) and all_done.Test():
                return True
            time.sleep(PAUSE)
        return False

    def abort(self, status: int) -> None:
        """End all ranks at once."""
        self._world.Abort(status)
