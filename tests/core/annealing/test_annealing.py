import numpy as np
import pytest

from islands_core.annealing.annealer import anneal, begin, new_annealer, outcome
from islands_core.annealing.state.working import unpenalised_cost
from islands_core.parameters import Annealing
from islands_core.routing.rng import new_rng
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import new_solution
from tests.core.reference import is_complete, penalised, random_instance, random_routes, routes_of, solution_of, totals
from tests.helpers import KINDS


def started(instance, routes, weight):
    annealer = new_annealer(instance, new_rng(1), Annealing())
    annealer.inserter.neighbours = min(10, instance.neighbour_count)
    annealer.working.penalties.rise, annealer.working.penalties.fall = 1.01, 0.999
    begin(annealer, solution_of(instance, routes), weight, weight)
    return annealer


def current(annealer):
    routes, places = annealer.working.routes, annealer.working.tried.place.values
    return [places[routes[n].first + 1 :][: routes[n].size].tolist() for n in range(annealer.working.opened)]


@pytest.mark.parametrize("soft", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_running_totals_and_the_best_solution_stay_exact(kind, soft):
    for seed in range(5):
        instance = random_instance(seed, 3 + 14 * seed, kind)
        annealer, lowest = started(instance, random_routes(np.random.default_rng(seed), instance), 0.5), NEVER
        annealer.working.penalties.stiffness = 0.2 * soft
        for step in range(300):
            anneal(annealer, min(step, 1), 0.5, 0.5)
            working, routes = annealer.working, current(annealer)
            cost, excess, warp = totals(instance, routes)
            assert is_complete(instance, list(filter(None, routes)))
            assert (unpenalised_cost(working), working.excess, working.time_warp) == (cost, excess, warp)
            lowest = min(lowest, NEVER if excess or warp else cost)
        solution = new_solution(instance)
        outcome(annealer, solution)
        assert is_complete(instance, routes_of(solution))
        assert annealer.history.best_cost == lowest
        assert totals(instance, routes_of(solution)) == ((lowest, 0, 0) if lowest < NEVER else (cost, excess, warp))


@pytest.mark.parametrize("kind", KINDS)
def test_each_lane_prices_its_insertion(probe, kind):
    for seed in range(5):
        instance = random_instance(seed, 50, kind)
        routes = random_routes(np.random.default_rng(seed), instance, most=4)
        annealer, place = started(instance, routes, 2.0), routes[-1][0]
        for number, route in enumerate(routes):
            for gap in range(len(route) + 1):
                longer = [*route[:gap], place, *route[gap:]]
                change = penalised(instance, [longer], 0, 2) - penalised(instance, [route], 0, 2)
                newly_late = totals(instance, [longer])[2] > 0 == totals(instance, [route])[2]
                change += 2 * annealer.working.penalties.fixed_warp * newly_late
                assert probe.price_gap(annealer, place, number, gap) == pytest.approx(change, abs=0.01)


def test_a_route_has_a_load_price_only_once_it_has_been_overloaded():
    instance = random_instance(0, 40, "untimed")
    halves = [list(range(1, 21)), list(range(21, 41))]
    for capacity, overloaded in ((1_000, False), (30, True)):
        instance.capacity = capacity
        annealer = started(instance, halves, 1.0)
        annealer.working.penalties.stiffness, annealer.inserter.fleet = 1.0, 2
        anneal(annealer, 200, 0.5, 0.5)
        assert (annealer.working.routes.column("load_price")[:2] > 0).tolist() == [overloaded] * 2


@pytest.mark.parametrize("longest_chain", [0, 3])
def test_a_customer_enters_a_full_route_only_by_ejecting_another(longest_chain):
    """Each step removes a single customer, and every route is full."""
    instance = random_instance(0, 24, "untimed")
    instance.demand.values[1:], instance.capacity = 1, 6
    scattered = (1 + np.random.default_rng(0).permutation(24)).reshape(4, 6).tolist()
    annealer = started(instance, scattered, 1e6)
    annealer.inserter.fleet, annealer.inserter.ejection.longest_chain = 4, longest_chain
    annealer.ruin.removals, annealer.ruin.longest_string, annealer.ruin.slight = 1.0, 1.0, 0.0
    annealer.tail_swaps, annealer.working.penalties.fall = 0.0, 1.0
    anneal(annealer, 2_000, 0.05, 0.05)
    assert annealer.working.excess == 0
    regrouped = set(map(frozenset, current(annealer))) != set(map(frozenset, scattered))
    assert regrouped == (longest_chain > 0)


def test_a_customer_far_from_all_others_is_learnt_to_be_the_hardest():
    instance = random_instance(0, 30, "untimed")
    instance.capacity, instance.planar = 1_000, False
    distances = instance.distance.values.reshape(instance.size, -1)
    distances[7] += 5 * instance.longest
    distances[:, 7] = distances[7]
    annealer = started(instance, [list(range(1, 31))], 1.0)
    anneal(annealer, 2_000, 0.5, 0.5)
    assert annealer.inserter.order.usual_prices.values.argmax() == 7
