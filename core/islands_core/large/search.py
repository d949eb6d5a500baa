"""What an island does to the pieces that it is given."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from islands_core.annealing.annealer import Annealer, begin, new_annealer, outcome
from islands_core.annealing.cooling import Progress
from islands_core.construction.peeling import peel
from islands_core.evolution.base import Seed
from islands_core.large.pieces import Piece
from islands_core.large.stages import Stage
from islands_core.memetic.breeding import Breeding
from islands_core.memetic.decomposition import Decomposition
from islands_core.memetic.fleet import Fleet
from islands_core.parameters import Proximity, Search
from islands_core.routing.instance import Instance, fewest_vehicles, points_of
from islands_core.routing.record import BestFound, keep_if_best
from islands_core.routing.rng import new_rng
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Packed, is_feasible, new_solution, pack, unpack
from islands_core.routing.subproblem import Subproblem

LISTED = 40  # neighbours
AROUND, CLOSEST = 20, 10  # neighbours, of which so many tell how crowded it is
BATCH, MOST_TRIALS, SCARCE = 2_000, 100_000_000, 1.05
MIN_OVERLOAD_PENALTY = 4  # times the cost of transporting one unit of capacity
REPAIRING = 0.3  # the share of its time that a broken piece is annealed, before its broken routes are dropped


def first_plan(instance: Instance, settings: Search, seed: Seed, starts: Sequence[Packed]) -> Packed:
    """Return the best of the starts, each completed with any customers that it lacks.

    If there are none, a plan is built from the outside in, or along the curve.
    """
    child = new_solution(instance)
    if not (starts or instance.in_rich_build) and peel(instance, child) and is_feasible(child):
        return pack(child)
    child.routes = child.filled = 0
    annealer = new_annealer(instance, new_rng(*seed), settings.annealing)
    fewest = fewest_vehicles(instance)
    is_scarce = instance.vehicle_cost > annealer.working.vehicle_cost or instance.vehicles < SCARCE * fewest
    # The more routes each order is tried on, the fuller the vehicles become.
    annealer.batch = max(BATCH, MOST_TRIALS // fewest) if is_scarce else BATCH
    annealer.inserter.neighbours, annealer.inserter.order.as_listed = instance.neighbour_count, True
    record = BestFound(instance=instance, best=new_solution(instance))
    penalties = annealer.working.penalties
    for routes in starts or [pack(child)]:
        unpack(instance, routes, child)
        begin(annealer, child, penalties.highest_load, penalties.highest_warp)
        outcome(annealer, child)
        keep_if_best(record, child)
    return pack(record.best)


def _scale_temperatures(annealer: Annealer) -> None:
    """Scale the temperature by the local distance between customers, which differs in town and country."""
    instance = annealer.working.instance
    points = points_of(instance)
    lists = instance.neighbours.values.reshape(instance.size, -1)
    if lists.size:
        apart = np.abs(points[:, None] - points[lists[:, :CLOSEST]]).mean(axis=1)[lists[:, :AROUND]].mean(axis=1)
        usual = apart[instance.depots :].mean()
        annealer.temperature_scale.values[:] = (apart + 0.1 * usual + 1e-9) / (1.1 * usual + 1e-9)


def _price_room(annealer: Annealer) -> None:
    """Keep the penalty for load well above what capacity costs to drive out.

    Near that cost, a penalty lets load pile up until it takes new routes.
    """
    instance, penalties = annealer.working.instance, annealer.working.penalties
    if not instance.in_rich_build and instance.capacity:
        there_and_back = 2 * np.quantile(np.hypot(instance.x.values, instance.y.values), 0.9)
        price = MIN_OVERLOAD_PENALTY * there_and_back * instance.cost_per_distance / instance.capacity
        penalties.lowest_load = min(max(penalties.lowest_load, price), penalties.highest_load)


class _PieceSearch(Breeding):
    def __init__(self, problem: Subproblem, island: PieceWork, stage: Stage, seed: Seed, end: float) -> None:
        settings = replace(island.settings, annealing=stage.strategy.annealing)
        super().__init__(problem.instance, settings, 0, seed, island.progress)
        self._routes, self._stage, self._end, self._proximity = problem.routes, stage, end, island.proximity
        self.runs.weights, self.runs.cooling.soft_limits = island.weights, stage.strategy.soft_limits
        self.annealer.batch, self.runs.cooling.repairs_locally = BATCH, True
        self.is_warm = False  # whether it is left in the middle of its cooling

    def work(self) -> Iterator[None]:
        self.receive(self._routes)
        work = self._stage.work
        fleet = Fleet(self.runs)
        now = self._progress()
        if work == "cool":
            yield from self._cool()
        elif work == "breed":
            yield from Decomposition(self.runs, 1, self._proximity).improve(self._stage.strategy, self._end)
        elif is_feasible(self.record.best):
            yield from fleet.shed(self._end, self._end - now)
        else:
            yield from fleet.repair(now + REPAIRING * (self._end - now))
            yield from fleet.replace_broken(self._end)

    def _cool(self) -> Iterator[None]:
        annealer, stage = self.annealer, self._stage
        if self.settings.schedule.neighbours is None and not self.instance.in_rich_build:
            annealer.inserter.neighbours = min(stage.strategy.priced, self.instance.neighbour_count)
        _scale_temperatures(annealer)
        _price_room(annealer)
        cooling, penalties, (load, warp) = self.runs.cooling, annealer.working.penalties, self.runs.weights
        if is_hard := stage.strategy.hard_capacity:
            penalties.lowest_load = penalties.highest_load
        begin(annealer, self.child, penalties.highest_load if is_hard else load, warp)
        cooling.weights = load, warp
        yield from cooling.run(stage.strategy.hottest, self._end, stage.span)
        self.runs.weights = (load, cooling.weights[1]) if is_hard else cooling.weights
        self.is_warm = not cooling.is_tight(stage.span[0])

    def result(self) -> Packed:
        if self.is_warm:
            self.annealer.history.best_cost = NEVER
            outcome(self.annealer, self.child)
            return pack(self.child)
        if self._stage.work == "cool":
            self.runs.keep_outcome()
        return self.best()


class PieceWork:
    def __init__(self, instance: Instance, settings: Search, proximity: Proximity, progress: Progress) -> None:
        self._instance, self.settings, self.proximity, self.progress = instance, settings, proximity, progress
        self.weights = instance.cost_per_load, 3 * instance.cost_per_time
        self._under_way: tuple[Subproblem, _PieceSearch] | None = None

    def improve(self, piece: Piece, stage: Stage, seed: Seed, end: float) -> Generator[None, None, Packed]:
        """Improve a piece, yielding after each iteration, and return the result."""
        whole = self._instance
        routes = len(piece.routes.starts) - 1
        fleet = routes if stage.strategy.holds_fleet and stage.work != "repair" else piece.fleet
        problem = Subproblem(whole, piece.routes, piece.unserved, max(fleet, 1), piece.allotted, self.proximity, LISTED)
        if problem.instance.neighbour_count < 1:
            return piece.routes
        if stage.work == "repair":  # a piece that is sound then frees vehicles for the others
            problem.instance.vehicle_cost += round(problem.instance.size * whole.longest * whole.cost_per_distance)
        self._under_way = problem, (search := _PieceSearch(problem, self, stage, seed, end))
        try:
            yield from search.work()
            self.weights = search.runs.weights
            return problem.in_whole(search.result())
        finally:
            self._under_way = None
            search.close()

    def best_so_far(self) -> Packed | None:
        """Return the best solution so far of the piece under way."""
        return self._under_way and self._under_way[0].in_whole(self._under_way[1].result())
