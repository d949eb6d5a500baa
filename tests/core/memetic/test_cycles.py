import itertools
from collections import Counter

import pytest

import islands
from islands.bench.generator import generate
from islands.encoding.choice import encode
from islands_core.evolution.base import Budget
from islands_core.memetic.cycles import FINISH, LEAST_EFFORT, cycle_lengths, seeding_of, smallness_of
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Annealing, Proximity, Search
from tests.core.reference import filled, instance_of, random_instance
from tests.helpers import MEDIUM


@pytest.mark.parametrize("start", [0, 0.3])
def test_cycles_grow_from_a_short_one_to_one_that_ends_with_the_run(start):
    lengths = cycle_lengths(start, 20_000, 8)
    assert start + lengths[-1] == pytest.approx(FINISH)
    assert [later / earlier for earlier, later in itertools.pairwise(lengths)] == [8, 8, 8]
    assert LEAST_EFFORT <= lengths[0] * 20_000 < 8 * LEAST_EFFORT


def test_a_run_that_is_over_has_one_empty_cycle():
    assert cycle_lengths(1.0, 20_000, 8) == [0]


def test_seeds_grow_with_the_root_of_the_effort_up_to_a_limit():
    counts = [seeding_of(Annealing(), effort, 1, 20).seeds for effort in (10_000, 40_000, 160_000)]
    assert counts == [8, 16, 20]


@pytest.mark.parametrize(
    ("rules", "effort", "most"), [(Annealing(), 3_999, 20), (Annealing(seeding=1), 10**6, 20), (Annealing(), 10**6, 1)]
)
def test_a_cycle_does_not_breed_without_time_or_room(rules, effort, most):
    assert seeding_of(rules, effort, 1, most) is None


def test_small_problems_get_more_seeds_that_are_shorter_and_colder():
    small, large = (seeding_of(Annealing(), 10_000, smallness_of(size), 100) for size in (100, 1_000))
    assert small.seeds > large.seeds
    assert small.share < large.share
    assert small.hottest < large.hottest


@pytest.mark.parametrize(
    ("islands", "effort", "seeds"), [(2, 1_500, None), (16, 1_500, 1), (16, 20_000, 4), (256, 500, None)]
)
def test_islands_that_breed_together_pool_their_effort(islands, effort, seeds):
    seeding = seeding_of(Annealing(), effort, 1, 50, islands)
    assert (seeding and seeding[:2]) == (seeds and (seeds, seeds * islands))


@pytest.mark.parametrize(("seconds_an_iteration", "breeds"), [(0.001, True), (0.1, False)])
def test_whether_a_cycle_breeds_follows_the_measured_rate(seconds_an_iteration, breeds):
    def clock():
        return search.iterations * seconds_an_iteration

    search = MemeticSearch(instance_of(islands.read(MEDIUM)), Search(), 0, (1,), Budget(None, 6.0, clock), Proximity())
    while clock() < 3.0:  # past the seeds of the last cycle, which the guessed rate would let breed
        search.iterate()
    assert (search.feasible_count()[1] > 10) == breeds


@pytest.mark.parametrize(
    ("customers", "kind", "coldest"), [(600, "planar", 0.1), (600, "untimed", 0.05), (400, "planar", 0.05)]
)
def test_only_many_windows_keep_a_run_warmer(customers, kind, coldest):
    search = MemeticSearch(random_instance(1, customers, kind), Search(), 0, (1,), Budget(1, 1.0, float), Proximity())
    assert search.settings.annealing.final_temperature == coldest


@pytest.mark.parametrize(
    ("customers", "long_routes", "short_cycles", "seeds"), [(600, True, 1, 7), (600, False, 1, 3), (400, True, 2, 4)]
)
def test_only_long_routes_with_many_windows_get_more_seeds(customers, long_routes, short_cycles, seeds):
    instance, settings = filled(encode(generate(customers, 1, long_routes=long_routes))), Search()
    settings.annealing.breeding_steps = 300
    search, spent = MemeticSearch(instance, settings, 0, (1,), Budget(600, 1.0, float), Proximity()), Counter()
    while search.iterations < 300:
        search.iterate()
        spent[search.feasible_count()[1]] += 1
    assert sum(iterations > 2 for iterations in spent.values()) == short_cycles + seeds  # an offspring takes one
