"""Keeps workers warm, and shares the cores among tasks.

A task holds one of the cores' turns until it ends or has had a moment. So quick ones queue and each has a whole core,
while a long one soon lets others in beside it.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable, Coroutine
from typing import Any

import psutil

from islands.service.messages import READY, STOP, TAKEN, TaskOutcome, Turn, WorkerTask
from islands.service.terms import INTERNAL, Refusal, ServiceSettings, busy
from islands.system.piped import Child

MOMENT = 0.4  # seconds
PATIENCE = 0.5  # seconds in which a worker must give up a task that nobody waits for
OVERRUN = 3600  # seconds beyond the limit on a search, after which its worker counts as hung
IDLE_SECONDS, MOST_IDLE_BYTES = 60, 500_000_000
log = logging.getLogger("islands")


class _Worker:
    def __init__(self) -> None:
        loop = asyncio.get_running_loop()
        self.inbox = asyncio.Queue[Any]()
        self.settled = asyncio.Event()
        self.is_gone = False
        self.has_task = False
        self.born = self.idle_since = time.monotonic()
        self.child = Child("islands.service.worker", lambda message: loop.call_soon_threadsafe(self._hear, message))

    def _hear(self, message: Any) -> None:
        self.settled.set()
        self.is_gone = message is None
        if message == TAKEN:
            self.has_task = True
        elif message != READY:
            self.inbox.put_nowait(message)

    async def outcome(self, hear: Callable[[Any], object]) -> TaskOutcome | None:
        """Return the outcome of the worker's task, or None if the worker has died."""
        while not isinstance(message := await self.inbox.get(), TaskOutcome | None):
            hear(message)
        return message


class WorkerPool:
    def __init__(self, terms: ServiceSettings) -> None:
        self.terms = terms
        self._warm = min(terms.cores, 4) + 1
        self._most_lasting = max(2 * terms.cores, 8)
        self._turns = asyncio.Semaphore(terms.cores)
        self._places = asyncio.Semaphore(self._most_lasting + terms.cores)
        self._idle: list[_Worker] = []  # the last is used first, as it may have a job's day in memory
        self._working: dict[_Worker, bool] = {}  # whether it is in the background
        self._chores: set[asyncio.Task[None]] = set()
        self.is_closing = False

    async def open(self) -> None:
        self._idle = [_Worker() for _ in range(self._warm)]
        for worker in list(self._idle):
            await worker.settled.wait()

    def wind_down(self) -> None:
        """Tell every search to end with the best plan that it has."""
        self.is_closing = True
        for worker in self._working:
            worker.child.send(STOP)

    async def close(self) -> None:
        await asyncio.gather(*self._chores)
        for worker in (*self._idle, *self._working):
            worker.child.bury()

    async def ask(self, name: str, *arguments: Any) -> Any:
        """Do a task for a client that is waiting, or raise Refusal."""
        arrived = time.monotonic()
        async with self._places:
            await self._turns.acquire()
            work = asyncio.ensure_future(self._do(name, arguments, arrived))
            try:
                try:
                    await asyncio.wait([work], timeout=MOMENT)
                finally:
                    self._turns.release()
                return await work
            finally:
                work.cancel()

    async def in_background(
        self, name: str, *arguments: Any, hear: Callable[[Any], object], stop: asyncio.Event
    ) -> Any:
        """Do a task in a worker that yields to all others, and that is not used again."""
        return await self._do(name, arguments, time.monotonic(), hear, stop)

    def _take(self) -> _Worker:
        for gone in [worker for worker in self._idle if worker.is_gone]:
            self._idle.remove(gone)
            gone.child.bury()
        try:
            worker = self._idle.pop() if self._idle else _Worker()
        except OSError as error:
            raise busy(f"no worker can be started ({error.strerror})") from None
        with contextlib.suppress(OSError):
            self._idle += [] if self._idle else [_Worker()]
        return worker

    async def _do(
        self,
        name: str,
        arguments: tuple[Any, ...],
        arrived: float,
        hear: Callable[[Any], object] = lambda _: None,
        stop: asyncio.Event | None = None,
    ) -> Any:
        if self.is_closing:
            raise busy("it is shutting down")
        worker = self._take()
        others = sum(not may_last for may_last in self._working.values())
        self._working[worker] = stop is not None
        worker.has_task = False
        outcome = None
        turn = Turn(self.terms, max(self.terms.cores - others, 1), others < self._most_lasting, arrived)
        worker.child.send(WorkerTask(name, arguments, turn))
        stopping = asyncio.ensure_future((stop or asyncio.Event()).wait())
        stopping.add_done_callback(lambda future: None if future.cancelled() else worker.child.send(STOP))
        if stop is not None:
            self._idle.insert(0, _Worker())
        try:
            async with asyncio.timeout(self.terms.limits.seconds + OVERRUN):
                outcome = await worker.outcome(hear)
        except TimeoutError:
            worker.child.kill()
        except BaseException:
            self._later(self._abandon(worker))
            raise
        finally:
            stopping.cancel()
        if outcome is None:
            del self._working[worker]
            fate = await asyncio.to_thread(worker.child.bury, 0.2)
            log.error("a worker %s", fate)
            if not worker.has_task and worker.born < arrived:  # it died idle. A new one's death ends the tries
                return await self._do(name, arguments, arrived, hear, stop)
            raise Refusal(500, INTERNAL, "its worker has died. Other requests are not affected")
        self._release(worker, is_fit=True)
        if outcome.fault:
            log.error("%s failed:\n%s", name, outcome.fault)
        if outcome.refusal:
            raise outcome.refusal
        return outcome.value

    async def _abandon(self, worker: _Worker) -> None:
        worker.child.send(STOP)
        try:
            outcome = await asyncio.wait_for(worker.outcome(lambda _: None), PATIENCE)
        except TimeoutError:
            outcome = None
        self._release(worker, is_fit=outcome is not None)

    def _release(self, worker: _Worker, *, is_fit: bool) -> None:
        was_background = self._working.pop(worker)
        with contextlib.suppress(psutil.Error):
            if is_fit and not was_background and worker.child.process.memory_info().rss < MOST_IDLE_BYTES:
                worker.idle_since = time.monotonic()
                self._idle.append(worker)
                if len(self._idle) > self._warm:
                    asyncio.get_running_loop().call_later(IDLE_SECONDS + 1, self._thin_out)
                return
        self._later(self._dismiss(worker))

    def _thin_out(self) -> None:
        if len(self._idle) > self._warm and self._idle[0].idle_since < time.monotonic() - IDLE_SECONDS:
            self._later(self._dismiss(self._idle.pop(0)))

    async def _dismiss(self, worker: _Worker) -> None:
        await asyncio.to_thread(worker.child.bury)

    def _later(self, chore: Coroutine[Any, Any, None]) -> None:
        self._chores.add(task := asyncio.ensure_future(chore))
        task.add_done_callback(self._chores.discard)
