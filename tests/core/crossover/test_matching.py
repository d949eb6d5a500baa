from islands_core.crossover.srex import new_exchange
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution
from tests.core.reference import random_instance, routes_of, solution_of


def test_routes_that_share_their_customers_are_exchanged_however_far_apart_they_are_listed(probe):
    instance, common = random_instance(0, 12, "planar"), [[4, 5, 6], [10, 11, 12]]
    one = solution_of(instance, [[1, 2, 3], common[0], [7, 8, 9], common[1]])
    other = solution_of(instance, [common[0], [1, 2, 9], common[1], [7, 8, 3]])
    child = new_solution(instance)
    for seed in range(20):
        probe.matched(new_exchange(instance), new_rng(seed), one, other, 4, child)
        assert sorted(routes_of(child)) == sorted(routes_of(other))


def test_no_customer_is_served_twice(probe):
    instance = random_instance(0, 12, "planar")
    one = solution_of(instance, [[1, 2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12]])
    other = solution_of(instance, [[1, 4, 7, 10, 2, 5], [8, 11, 3, 6, 9, 12]])
    child = new_solution(instance)
    for seed in range(40):
        probe.matched(new_exchange(instance), new_rng(seed), one, other, 1 + seed % 4, child)
        served = [customer for route in routes_of(child) for customer in route]
        assert len(served) == len(set(served))
        assert any(route in routes_of(other) for route in routes_of(child))
