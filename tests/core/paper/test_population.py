import numpy as np
import pytest

import islands
from islands_core.evolution.schedule import construction_mix, schedule_of
from islands_core.paper.penalties import new_penalties
from islands_core.paper.pool import member, new_pool
from islands_core.paper.search import PaperSearch
from islands_core.parameters import Construction, Descent, Schedule, Search
from islands_core.routing.solution import Solution
from tests.core.reference import instance_of, penalised, random_instance, random_routes, routes_of, solution_of


def test_fitness_is_cost_rank_plus_weighted_diversity_rank(probe):
    rng, instance = np.random.default_rng(0), random_instance(0, 20, "planar")
    pool, penalties, cheapest = new_pool(instance, 8, 6, 4, 5), new_penalties(instance, Descent()), np.inf
    for added in range(1, 40):
        routes = random_routes(rng, instance)
        probe.add_and_rank(instance, pool, penalties, solution_of(instance, routes))
        size, slots = pool.size, pool.members.values[: pool.size]
        assert size == (added if added < 14 else 8 + (added - 14) % 6)
        costs = [penalised(instance, routes_of(member(pool, i)), penalties.load.weight, 1) for i in range(size)]
        cheapest = min(cheapest, penalised(instance, routes, penalties.load.weight, 1))
        assert costs == sorted(costs)
        assert costs[0] == cheapest
        if size > 5:
            apart = pool.apart.values.reshape(14, 14)[np.ix_(slots, slots)] + 9 * np.eye(size)
            diversity = np.sort(apart)[:, :5].mean(axis=1).round(9)
            rank = (pool.fitness.values[slots] * (size - 1) - np.arange(size)) / (1 - 4 / size)
            assert sorted(rank.round(6)) == list(range(size))
            assert diversity[np.argsort(rank)].tolist() == sorted(diversity, reverse=True)


def test_culling_removes_clones_first(probe):
    rng, instance = np.random.default_rng(0), random_instance(0, 20, "planar")
    pool, penalties = new_pool(instance, 4, 4, 4, 5), new_penalties(instance, Descent())
    distinct = [random_routes(rng, instance) for _ in range(4)]
    for routes in distinct * 2:
        probe.add_and_rank(instance, pool, penalties, solution_of(instance, routes))
    assert sorted(routes_of(member(pool, i)) for i in range(pool.size)) == sorted(distinct)


@pytest.mark.parametrize(("kept", "factor"), [(0, 2), (1, 2), (2, 1.2), (14, 1.2), (15, 1), (25, 1), (26, 0.85)])
def test_penalties_follow_the_papers_thresholds(probe, kept, factor):
    penalties = new_penalties(random_instance(0, 5, "planar"), Descent())
    adjusted = [probe.count(penalties, Solution(time_warp=index >= kept)) for index in range(100)]
    assert adjusted == [False] * 99 + [True]
    assert penalties.time.weight == factor


def test_neighbours_are_the_closest_by_symmetric_proximity():
    instance = random_instance(0, 150, "two matrices")
    size = instance.size
    distance, duration = (matrix.values.reshape(size, size) for matrix in (instance.distance, instance.duration))
    opens, closes, busy = instance.opens.values, instance.closes.values, instance.service.values[:, None] + duration
    mismatch = 0.2 * (opens - busy - closes[:, None]).clip(0) + (opens[:, None] + busy - closes).clip(0)
    gamma = distance + instance.cost_per_time * mismatch
    gamma = np.minimum(gamma, gamma.T)
    for u, listed in enumerate(instance.neighbours.values.reshape(size, -1)[1:], 1):
        assert gamma[u, listed] == pytest.approx(np.sort(np.delete(gamma[u], [0, u]))[:120])


@pytest.mark.parametrize(
    ("capacity", "window", "expected"),
    [(26, 10, (25, 5, 40, 5, 10_000, 0.15)), (25, 70, (25, 5, 40, 0, 10_000, 1)), (25, 71, (25, 5, 20, 0, 20_000, 1))],
)
def test_island_zero_has_the_papers_schedule_for_its_class(capacity, window, expected):
    windows = [(0, 100), (0, window)] + [(0, 10)] * 39
    problem = islands.Problem(
        coordinates=np.eye(41, 2), demands=[0] + [1] * 40, capacity=capacity, time_windows=windows
    )
    assert schedule_of(instance_of(problem), Search(), 0) == expected


def test_islands_differ_except_in_what_is_set():
    instance = random_instance(0, 9, "planar")
    assert construction_mix(Search(), 0) == pytest.approx([0.05, 0.05, 0.05, 0.85, 0])
    search = Search(schedule=Schedule(neighbours=7), construction=Construction(sweep=0.5))
    tables = {schedule_of(instance, search, island) for island in range(64)}
    mixes = {tuple(construction_mix(search, island)) for island in range(64)}
    assert len(tables) == len(mixes) == 64
    assert {table.neighbours for table in tables} == {7}
    assert {round(mix[2], 9) for mix in mixes} == {0.5}


def test_growth_keeps_the_members_and_a_restart_keeps_the_growth():
    schedule = Schedule(population=6, population_step=2, neighbours=4, neighbours_step=3, growth_interval=20)
    search = PaperSearch(random_instance(0, 30, "planar"), Search(schedule=schedule), 0, (1,))
    for _ in range(40):
        search.iterate()
    assert len(search.members()) >= 40
    best = search.best().cost
    search.restart()
    assert (search.population, search.neighbours, search.members(), search.best().cost) == (10, 10, [], best)
