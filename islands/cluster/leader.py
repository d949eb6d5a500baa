"""Rank 0's side of a run: it briefs the others, keeps the best plan of all, and ends the run."""

from __future__ import annotations

import time

import msgspec

from islands.cluster.messages import Briefing, Elites, Halted, RankReport, Ready, Relayed, Solve, StopRank, Warned
from islands.cluster.post import PAUSE, Post
from islands.cluster.trade import Trade
from islands.encoding.encoded import Encoding
from islands.errors import InputError, some
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import SearchJob
from islands.parallel.messages import Pieces, Returned
from islands.plans.evaluation.evaluated import Routes
from islands_core.routing.solution import Packed

LAST_STANDINGS = 0.6  # seconds that ranks get for these


class Leader(Peers):
    def __init__(self, post: Post) -> None:
        self._post = post
        self._ready: dict[int, bool] = {}
        self._searching = set(range(1, post.size))
        self._error: str | None = None
        self._pieces: list[tuple[int, Pieces | Returned]] = []

    def cores(self) -> list[int]:
        return [len(cores) for cores in self._post.cores]

    def brief(self, job: SearchJob, encoding: Encoding, starts: list[Routes]) -> None:
        self._trade = Trade(self._post, job.settings.migration)
        self._rank_of = [rank for rank, count in enumerate(job.islands) for _ in range(count)]
        self._post.tell_others(Solve(job.seconds()))
        settings = msgspec.structs.replace(job.settings, target=None, checkpoint=None)
        self._post.broadcast(Briefing(encoding, settings, job.islands, starts, job.checkpoint, job.limit_is_default))

    def start_together(self, job: SearchJob, compiled: bool) -> bool:
        while len(self._ready) < self._post.size - 1:
            time.sleep(PAUSE)
            self._read_mail(job, None)
            job.stop.poll()
            if self._error:
                raise InputError(self._error)
        compiled = compiled or any(self._ready.values())
        self._post.tell_others(Ready(compiled))
        return compiled

    def offer(self, elites: list[Packed]) -> None:
        self._trade.offer(elites)

    def exchange(self, job: SearchJob, incumbent: Incumbent) -> list[Packed]:
        return self._read_mail(job, incumbent)

    def hand_over(self, island: int, order: Pieces) -> None:
        self._post.send(self._rank_of[island], Relayed(island, order))

    def take_pieces(self) -> list[tuple[int, Pieces | Returned]]:
        taken = self._pieces
        self._pieces = []
        return taken

    def _read_mail(self, job: SearchJob, incumbent: Incumbent | None) -> list[Packed]:
        migrants = []
        for rank, message in self._post.receive():
            match message:
                case Elites(solutions):
                    migrants += solutions
                case Relayed(island, pieces):
                    self._pieces.append((island, pieces))
                case RankReport(best, islands, last):
                    for stats in islands:
                        job.stats.islands[stats.island] = stats
                    if best is not None and incumbent is not None:
                        incumbent.offer(best, sum(job.islands[:rank]))
                    if last:
                        self._searching.discard(rank)
                case Ready(compiled):
                    self._ready[rank] = compiled
                case Warned(text):
                    job.warn(f"rank {rank}: {text}")
                case Halted(signal, error):
                    job.stop.signal = job.stop.signal or signal
                    self._error = self._error or (error and f"rank {rank}: {error}")
        return migrants

    def reason_to_stop(self, job: SearchJob) -> str | None:
        if self._error:
            job.warn(self._error)
        return self._error and "failure"

    def are_searching(self) -> bool:
        return bool(self._searching)

    def stop(self) -> None:
        self._post.tell_others(StopRank())

    def part(self, job: SearchJob, incumbent: Incumbent) -> None:
        patience = time.monotonic() + LAST_STANDINGS
        while self._searching and time.monotonic() < patience:
            self._read_mail(job, incumbent)
            time.sleep(PAUSE)
        if self._searching:
            job.warn(f"rank {some(sorted(self._searching))} did not answer at the end, so an earlier report stands")
