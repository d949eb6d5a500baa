"""Elites between machines, chosen by the policy that chooses them between islands."""

from __future__ import annotations

import time

from islands.cluster.messages import Elites
from islands.cluster.post import Post
from islands.config.schema import Migration
from islands.parallel.migration.selection import MigrationPolicy
from islands_core.routing.solution import Packed


class Trade:
    def __init__(self, post: Post, rules: Migration) -> None:
        self._post, self._interval = post, rules.interval
        self._policy = MigrationPolicy(rules.among_machines, post.size, rules.elites)
        self._due = 0.0

    def offer(self, elites: list[Packed]) -> None:
        self._policy.offer(self._post.rank, elites)
        if not elites or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + self._interval / 2  # or one that is just early would wait a whole turn
        for rank in range(self._post.size):
            solutions = self._policy.take(rank)
            if solutions and not self._post.is_behind(rank, Elites):  # a slow rank misses these, and queues none
                self._post.send(rank, Elites(solutions))
