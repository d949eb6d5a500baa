"""The side of a run that every rank but 0 has: it searches as briefed, and reports."""

from __future__ import annotations

import contextlib
import dataclasses
import time

from islands.cluster.messages import (
    Briefing,
    Elites,
    Halted,
    Leave,
    RankReport,
    Ready,
    Relayed,
    Solve,
    StopRank,
    Warned,
)
from islands.cluster.post import PAUSE, Post
from islands.cluster.trade import Trade
from islands.errors import InputError
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import Observer, SearchJob
from islands.parallel.messages import Pieces, Returned
from islands.parallel.runner import search
from islands.system.signals import Stopped, StopRequest
from islands_core.routing.solution import Packed

REPORT_SECONDS = 0.5  # a better plan goes at once


class _Relay(Observer):
    def __init__(self, post: Post) -> None:
        self._post = post

    def warn(self, message: str) -> None:
        self._post.send(0, Warned(message))


class Follower(Peers):
    def __init__(self, post: Post, order: Solve, stop: StopRequest) -> None:
        started = time.monotonic() - order.seconds
        self._post, self.rank = post, post.rank
        self._briefing: Briefing = post.broadcast()
        model, settings = self._briefing.encoding.model, self._briefing.settings
        self._job = SearchJob(model, settings, _Relay(post), stop, started)
        self._job.islands, self._job.checkpoint = self._briefing.islands, self._briefing.checkpoint
        self._job.limit_is_default = self._briefing.limit_is_default
        self._trade = Trade(post, settings.migration)
        self._go: Ready | None = None
        self._stopped = self.is_dismissed = False
        self._sent: Packed | None = None
        self._best: Packed | None = None
        self._due = 0.0
        self._pieces: list[tuple[int, Pieces | Returned]] = []

    def run(self) -> None:
        job = self._job
        try:
            with contextlib.suppress(Stopped):
                search(job, self, self._briefing.encoding, self._briefing.starts, None)
        except (InputError, MemoryError) as error:
            self._post.send(0, Halted(error=str(error) or "there is not enough memory"))
        if job.stop.signal:
            self._post.send(0, Halted(signal=job.stop.signal))
        elif job.stats.stop_reason == "failure":
            self._post.send(0, Halted(error="its islands kept failing"))
        self._report(last=True)

    def cores(self) -> list[int]:
        return [len(cores) for cores in self._post.cores]

    def start_together(self, job: SearchJob, compiled: bool) -> bool:
        self._post.send(0, Ready(compiled))
        while self._go is None:
            time.sleep(PAUSE)
            self._read_mail()
            if job.stop.signal or self._stopped:
                raise Stopped
        return self._go.compiled

    def offer(self, elites: list[Packed]) -> None:
        self._trade.offer(elites)

    def exchange(self, job: SearchJob, incumbent: Incumbent) -> list[Packed]:
        self._best = incumbent.solution
        is_due = self._best is not self._sent or time.monotonic() >= self._due
        if is_due and not self._post.is_behind(0, RankReport):
            self._report(last=False)
        return self._read_mail()

    def give_back(self, island: int, returned: Returned) -> None:
        self._post.send(0, Relayed(island, returned))

    def take_pieces(self) -> list[tuple[int, Pieces | Returned]]:
        taken = self._pieces
        self._pieces = []
        return taken

    def _report(self, *, last: bool) -> None:
        islands = [island for island in self._job.stats.islands if island.rank == self.rank]
        if not last:  # the histories are most of the bytes, and only the page needs them
            islands = [dataclasses.replace(i, history=[], migrant_times=[], restart_times=[]) for i in islands]
        self._post.send(0, RankReport(None if self._best is self._sent else self._best, islands, last))
        self._sent = self._best
        self._due = time.monotonic() + REPORT_SECONDS

    def _read_mail(self) -> list[Packed]:
        migrants = []
        for _, message in self._post.receive():
            match message:
                case Elites(solutions):
                    migrants += solutions
                case Relayed(island, pieces):
                    self._pieces.append((island, pieces))
                case Ready():
                    self._go = message
                case StopRank() | Leave():
                    self._stopped = True
                    self.is_dismissed = isinstance(message, Leave)
        return migrants

    def reason_to_stop(self, job: SearchJob) -> str | None:
        return "ordered" if self._stopped else None

    def part(self, job: SearchJob, incumbent: Incumbent) -> None:
        self._best = incumbent.solution
