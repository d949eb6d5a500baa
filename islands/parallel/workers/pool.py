"""A machine's islands, as the coordinator sees them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from islands.parallel.messages import IslandReport, Order, Start


class IslandPool(ABC):
    def __init__(self, count: int, first: int) -> None:
        """Prepare `count` islands.

        They count from 0 here, and from `first` for users, since other machines have some too.
        """
        self.count, self.first = count, first
        self.resting: set[int] = set()  # islands that rightly send nothing
        self.failure: str | None = None  # why the run cannot go on

    def name(self, island: int) -> str:
        return f"island {self.first + island}"

    def wake(self, island: int) -> None:
        self.resting.discard(island)

    def start_workers(self, poll: Callable[[], None]) -> None:  # noqa: B027
        """Get the islands ready for a `Start`."""

    def replace(self, island: int, fate: str, start: Start) -> bool:
        """Try to start a lost island again, and return whether that worked."""
        return False

    @abstractmethod
    def send(self, island: int, order: Order) -> None: ...

    @abstractmethod
    def receive(self, timeout: float) -> Iterator[tuple[int, IslandReport | str]]:
        """Yield the reports that have come, and for each lost island what became of it."""

    @abstractmethod
    def dismiss(self) -> None: ...
