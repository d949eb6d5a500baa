"""An island's process: it searches in short slices, and between them reads its mail and reports."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import time
from queue import SimpleQueue
from typing import BinaryIO

from islands.parallel.messages import Assignment, Migrants, Order, Proceed, Report, Restart, SendSnapshot, Start, Stop
from islands.parallel.migration import solution_key
from islands_core.evolution.base import Budget, Evolution
from islands_core.memetic.search import MemeticSearch
from islands_core.native import jit
from islands_core.paper.search import PaperSearch
from islands_core.routing.instance import new_instance
from islands_core.routing.solution import Packed, is_feasible, pack

HEARTBEAT = 0.5  # seconds


def _new_search(start: Start) -> Evolution:
    instance = new_instance(start.block.arrays(), start.numbers)
    if start.search.method == "descent":
        return PaperSearch(instance, start.search, start.island, start.seed)
    began = time.monotonic()
    budget = Budget(start.iterations, max(start.deadline - began, 1e-3), lambda: time.monotonic() - began, start.team)
    return MemeticSearch(instance, start.search, start.island, start.seed, budget)


class Island:
    def __init__(self, start: Start, mail: SimpleQueue[Order], pipe: BinaryIO) -> None:
        self.start, self.mail, self.pipe = start, mail, pipe
        self.search = _new_search(start)
        self.parent = os.getppid()
        self.began = self.reported = self.migrated = time.monotonic()
        self.improvements = self.request = self.migrants = self.restarts = 0
        self.known: set[int] = set()  # the elites that have been offered
        self.stopped = False
        if start.snapshot is not None:
            self.search.resume(start.snapshot.growth, start.snapshot.members)
        for solution in start.solutions:
            self.search.receive(solution)

    def run(self) -> None:
        start, search = self.start, self.search
        while not self.stopped:
            search.iterate()
            now = time.monotonic()
            if search.iterations == start.iterations or now >= start.deadline:
                break
            if start.iterations is not None and search.iterations % start.interval == 0:
                self._report(elites=self._elites())
                self._wait()
            elif start.iterations is None and now - self.migrated >= start.interval:
                self.migrated = now
                self._report(elites=self._elites())
            elif search.request > self.request or now - self.reported >= self._silence(now):
                self._report()
            while not self.mail.empty():
                self._obey(self.mail.get())
        self._report(finished=True)
        while True:
            self._obey(self.mail.get())

    def _has_news(self) -> bool:
        return self.search.record.improvements != self.improvements

    def _silence(self, now: float) -> float:
        """The first plan goes at once. Later ones wait a little, as each costs the coordinator a check."""
        if not self._has_news():
            return HEARTBEAT
        if self.improvements == 0:
            return 0.0
        usual = min(max((now - self.began) / 50, self.search.instance.size / 20_000), HEARTBEAT)
        return max(min(usual, (self.start.deadline - now) / 2), 0.02)

    def _wait(self) -> None:
        while not self.stopped and not isinstance(order := self.mail.get(), Proceed):
            self._obey(order)

    def _obey(self, order: Order) -> None:
        if isinstance(order, Migrants):
            for solution in order.solutions:
                self.search.receive(solution)
            self.migrants += len(order.solutions)
        elif isinstance(order, Assignment) and order.request == self.search.request:
            self.search.part = order.part
        elif isinstance(order, Restart):
            self.search.restart()
            self.restarts += 1
        elif isinstance(order, SendSnapshot):
            self._report(members=[pack(solution) for solution in self.search.members()])
        elif isinstance(order, Stop):
            self.stopped = True

    def _elites(self) -> list[Packed]:
        feasible = sorted(filter(is_feasible, self.search.members()), key=lambda solution: solution.cost)
        solutions = {solution_key(solution): solution for solution in map(pack, feasible[: self.start.elites])}
        fresh = [solution for key, solution in solutions.items() if key not in self.known]
        self.known = set(solutions)
        return fresh

    def _report(
        self, elites: list[Packed] | None = None, members: list[Packed] | None = None, finished: bool = False
    ) -> None:
        if os.getppid() != self.parent:  # the pipe can outlive a coordinator that has forked
            os._exit(0)
        search = self.search
        best = search.best() if self._has_news() else None
        self.improvements, self.request, self.reported = search.record.improvements, search.request, time.monotonic()
        counts = search.iterations, search.stagnant, self.restarts, self.migrants, *search.feasible_count()
        self.pipe.write(pickle.dumps(Report(*counts, search.growth(), best, elites, members, finished, search.request)))
        self.pipe.flush()


def _listen(mail: SimpleQueue[Order]) -> None:
    """Ends the process when the coordinator's end of the pipe closes, even in the middle of a kernel."""
    try:
        with open(os.dup(sys.stdin.fileno()), "rb") as pipe:
            while True:
                mail.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main() -> None:
    mail: SimpleQueue[Order] = SimpleQueue()
    threading.Thread(target=_listen, args=(mail,), daemon=True).start()
    jit.target_machine()  # loads LLVM while the coordinator fills the matrix
    start = mail.get()
    assert isinstance(start, Start)
    jit.load(start.machine_code)
    Island(start, mail, sys.stdout.buffer).run()


if __name__ == "__main__":
    main()
