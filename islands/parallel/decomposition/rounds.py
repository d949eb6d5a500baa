"""A large plan from round to round: it is cut into pieces for the islands of all machines, and joined again."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from random import Random

import numpy as np

from islands.parallel.messages import Pieces, Returned, Start
from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.large.pieces import Piece, group_routes, pieces_of
from islands_core.large.stages import Stage, Stages
from islands_core.memetic.strategy import STEPS_PER_SECOND
from islands_core.routing.instance import Instance
from islands_core.routing.solution import (
    Packed,
    broken_routes,
    joined,
    merit,
    new_solution,
    pack,
    some_routes,
    unpack,
    violation,
)

GRACE, LEAST_GRACE = 0.5, 3.0  # for an island that is behind: a share of the round, and seconds


class Rounds:
    def __init__(self, instance: Instance, start: Start, islands: int, deadline: Callable[[], float]) -> None:
        self._instance, self._islands, self._deadline, self._limit = instance, islands, deadline, start.iterations
        self._rng = Random(repr(start.seed))
        self._solution = new_solution(instance)
        self.best = self.current = self._rest = pack(self._solution)  # the last has the routes that are in no piece
        self._stages = iter(Stages(instance, start.search.annealing, self))
        self._routes: dict[int, Packed] = {}  # by piece, as they stand
        self._awaited: set[int] = set()
        self._round = self._iterations = self._longest = self._steps = 0
        self._began = time.monotonic()
        self._seconds = 0.0
        self._overdue = math.inf
        self._is_changed = self.is_over = self._has_plan = False

    def progress(self) -> float:
        if self._limit:
            return self._iterations / self._limit
        return (time.monotonic() - self._began) / max(self._deadline() - self._began, 1e-3)

    def effort(self) -> float:
        rate = self._steps / self._seconds if self._steps else STEPS_PER_SECOND
        steps = self._limit * STEPS_PER_ITERATION if self._limit else rate * max(self._deadline() - self._began, 1e-3)
        return steps * self._islands / self._instance.size

    def take(self, island: int, returned: Returned) -> None:
        if returned.round != self._round or island not in self._awaited:
            return
        self._routes |= returned.routes
        self._is_changed |= bool(returned.routes)
        if returned.is_last:
            self._awaited.discard(island)
            self._longest = max(self._longest, returned.iterations)
            self._steps += returned.iterations * STEPS_PER_ITERATION
            if returned.iterations:
                self._seconds += returned.seconds

    def is_due(self) -> bool:
        return not self.is_over and (not self._awaited or time.monotonic() > self._overdue)

    def join(self) -> Packed | None:
        """Join the pieces, and return the plan if it is the best so far."""
        if not self._is_changed:
            return None
        unpack(
            self._instance,
            joined(self._rest, *(self._routes[number] for number in sorted(self._routes))),
            self._solution,
        )
        self.current = pack(self._solution)
        self._is_changed = False
        new, old = ((violation(self._instance, plan), *merit(plan)) for plan in (self.current, self.best))
        if self._has_plan and new >= old:
            return None
        self.best, self._has_plan = self.current, True
        return self.best

    def begin(self) -> dict[int, Pieces]:
        """Return each island's pieces for the next round. The last round must have been joined."""
        self._iterations += max(self._longest, self._round > 1)
        self._round = self._round + 1
        self._longest = 0
        if (stage := next(self._stages, None)) is None or (self._has_plan and self.progress() >= 1):
            self.is_over = True
            return {}
        pieces = self._cut(stage)
        share = max(stage.end - self.progress(), 0)
        self._routes = {number: piece.routes for number, piece in enumerate(pieces)}
        self._awaited = set(range(min(max(len(pieces), 1), self._islands)))
        seconds = math.inf if self._limit or not self._has_plan else share * (self._deadline() - self._began)
        self._overdue = time.monotonic() + seconds + max(GRACE * seconds, LEAST_GRACE)
        iterations = self._limit and max(round(share * self._limit), 1)
        return {
            island: Pieces(
                self._round, stage, dict(list(enumerate(pieces))[island :: self._islands]), seconds, iterations
            )
            for island in sorted(self._awaited)
        }

    def _cut(self, stage: Stage) -> list[Piece]:
        if stage.work == "build":
            return []
        instance = self._instance
        plan = self.best if stage.from_best else self.current
        islands = 1 if stage.work in ("repair", "shed") else self._islands  # for those, smaller pieces would not do
        groups = group_routes(instance, plan, stage.customers, islands, self._rng)
        sound = []
        if stage.work == "repair":
            unpack(instance, plan, self._solution)
            broken = broken_routes(instance, self._solution)
            sound, groups = ([group for group in groups if broken[group].any() == wanted] for wanted in (False, True))
            groups, sound = (groups, sound) if groups else (sound, [])
        pieces = pieces_of(instance, plan, groups, stage.customers, self._rng)
        if sound and instance.vehicles - (len(plan.starts) - 1) < len(groups):  # they must then free some vehicles
            for routes in (some_routes(plan, group) for group in sound):
                vehicle_types = np.bincount(routes.vehicle_types, minlength=len(pieces[0].allotted)).tolist()
                pieces.append(Piece(routes, routes.tour[:0], len(routes.starts) - 1, vehicle_types))
            sound = []
        self._rest = some_routes(plan, [route for group in sound for route in group])
        return pieces
