"""Islands in threads of the calling process. They start at once, and kernels release the GIL."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator
from queue import Empty, SimpleQueue

from islands.parallel.messages import IslandReport, Order, Start
from islands.parallel.workers.island import new_island
from islands.parallel.workers.pool import IslandPool


class ThreadPool(IslandPool):
    def __init__(self, count: int, first: int) -> None:
        super().__init__(count, first)
        self._mail = [SimpleQueue[Order | None]() for _ in range(count)]  # None ends the thread
        self._inbox = SimpleQueue[tuple[int, IslandReport | Exception]]()
        self._threads: list[threading.Thread] = []

    def send(self, island: int, order: Order) -> None:
        if isinstance(order, Start):
            self._threads.append(threading.Thread(target=self._live, args=(island, order), daemon=True))
            self._threads[-1].start()
        else:
            self._mail[island].put(order)

    def _live(self, index: int, start: Start) -> None:
        mail = self._mail[index]
        try:
            island = new_island(start, lambda report: self._inbox.put((index, report)))
            with contextlib.closing(island):
                while True:
                    island.iterate()
                    while island.is_idle or not mail.empty():
                        if (order := mail.get()) is None:
                            return
                        island.obey(order)
        except Exception as error:
            self._inbox.put((index, error))

    def receive(self, timeout: float) -> Iterator[tuple[int, IslandReport | str]]:
        with contextlib.suppress(Empty):
            for _ in range(self._inbox.qsize() or 1):
                island, news = self._inbox.get(timeout=max(timeout, 0))
                if isinstance(news, Exception):
                    raise news
                yield island, news

    def dismiss(self) -> None:
        for mail in self._mail:
            mail.put(None)
        for thread in self._threads:
            thread.join()
