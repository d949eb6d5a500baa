"""What an island's two kinds of search have in common: they run in short slices, and trade solutions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from islands_core.annealing.annealer import Annealer, begin, new_annealer, outcome
from islands_core.construction.constructor import GREEDY, construct, new_constructor
from islands_core.evolution.schedule import Growth, construction_mix, schedule_of
from islands_core.parameters import Search
from islands_core.routing.instance import Instance
from islands_core.routing.record import BestFound, keep_if_best
from islands_core.routing.rng import new_rng
from islands_core.routing.route_order import new_route_order, put_in_order
from islands_core.routing.solution import Packed, Solution, new_solution, pack, unpack

Seed = tuple[int, ...]

MOST_POPULATION = 2_000
POPULATION_VISITS = 20_000_000  # population times customers, beyond which growth would cost too much memory


class Budget(NamedTuple):
    """How long the run will be: in iterations if those are limited, or else in seconds by the clock."""

    iterations: int | None
    seconds: float
    clock: Callable[[], float]  # the seconds gone
    team: int = 1  # the islands that may divide a solution among them
    breeders: int = 1  # and those that all get each other's elites


class Part(NamedTuple):
    """An island's part of a solution that several improve at once."""

    assigned: Packed
    others: Packed
    fleet: int  # that `assigned` may grow to
    allotted: Sequence[int] = ()  # the same by vehicle type, unless the problem is basic


class Evolution(ABC):
    def __init__(self, instance: Instance, settings: Search, island: int, seed: Seed) -> None:
        self.instance, self.settings = instance, settings
        self.rng = new_rng(*seed, island)
        self.schedule = schedule_of(instance, settings, island)
        self.mix = construction_mix(settings, island)
        self.record = BestFound(instance=instance, best=new_solution(instance))
        self.child = new_solution(instance)
        self.iterations = 0  # in this run
        self.stagnant = 0  # iterations since the last improvement
        self.request = 0  # while it waits for a `Part`, the number of that request
        self.part: Part | None = None
        self.strategy: dict[str, Any] = {}  # what it is doing and why, for the statistics
        self.population, self.neighbours = self.schedule.population, self.schedule.neighbours
        self.constructor = new_constructor(instance, self.rng, settings.construction)
        self._order = new_route_order(instance)
        self._built = [0] * len(self.mix)
        self._earlier_iterations = 0

    @cached_property
    def annealer(self) -> Annealer:
        annealer = new_annealer(self.instance, self.rng, self.settings.annealing)
        annealer.inserter.neighbours = min(self.neighbours, self.instance.neighbour_count)
        return annealer

    def iterate(self) -> None:
        self._iterate()
        self.iterations += 1
        if (self._earlier_iterations + self.iterations) % self.schedule.growth_interval == 0:
            most = min(MOST_POPULATION, POPULATION_VISITS // self.instance.size)
            self.population = max(min(self.population + self.schedule.population_step, most), self.population)
            self.neighbours = min(self.neighbours + self.schedule.neighbours_step, self.instance.neighbour_count)
            self._resize()

    def growth(self) -> Growth:
        return Growth(self._earlier_iterations + self.iterations, self.population, self.neighbours, *self._weights())

    def resume(self, growth: Growth, members: list[Packed]) -> None:
        self._earlier_iterations = growth.iterations
        self.population, self.neighbours = growth.population, growth.neighbours
        self._resize()
        self._resume(growth, members)

    def close(self) -> None:
        """Free the memory now.

        A search and its parts refer to each other, so they would wait for the garbage collector.
        """
        vars(self).clear()

    def best(self) -> Packed:
        return pack(self.record.best)

    def load(self, packed: Packed) -> Solution:
        """Unpack a solution into `child`, with its routes in order.

        Only before the first iteration may it lack customers.
        """
        unpack(self.instance, packed, self.child)
        if self.child.missing if self.instance.in_rich_build else len(packed.tour) < self.instance.size - 1:
            self._complete()
        put_in_order(self.instance, self._order, self.child)
        return self.child

    def _complete(self) -> None:
        penalties = self.annealer.working.penalties
        self.annealer.inserter.fleet = self.instance.vehicles
        begin(self.annealer, self.child, penalties.highest_load, penalties.highest_warp)
        outcome(self.annealer, self.child)

    def construct(self, method: int | None = None) -> None:
        """Build `child` by the method that is furthest behind its share. Each method gets an early turn."""
        if self.instance.in_rich_build:  # the paper's methods know none of its rules
            method = GREEDY
        elif method is None:
            wanted = [method for method, share in enumerate(self.mix) if share > 0]
            method = min(wanted, key=lambda method: self._built[method] / self.mix[method])
        if method == GREEDY:
            self.child.routes = self.child.filled = 0
            self._complete()
        else:
            construct(self.constructor, method, self._built[method] > 0, self._weights()[0], self.child)
        self._built[method] += 1
        keep_if_best(self.record, self.child)

    @abstractmethod
    def _iterate(self) -> None: ...

    @abstractmethod
    def _resize(self) -> None:
        """Adapt to a change in `population` or `neighbours`."""

    @abstractmethod
    def _weights(self) -> tuple[float, float]:
        """Return the penalty weights for load and for time warp."""

    @abstractmethod
    def _resume(self, growth: Growth, members: list[Packed]) -> None: ...

    @abstractmethod
    def members(self) -> list[Solution]: ...

    @abstractmethod
    def feasible_count(self) -> tuple[int, int]:
        """Return how many searched solutions were feasible, and how many there were."""

    @abstractmethod
    def receive(self, packed: Packed) -> None:
        """Let a solution from another island compete."""

    @abstractmethod
    def restart(self) -> None:
        """Start a new population. The best solution and the grown parameters stay."""
