import numpy as np
import pytest

from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands.plans.plan import Plan
from islands_core.annealing.annealer import begin_part, new_annealer
from islands_core.annealing.fleet_minimisation import fit_absentees
from islands_core.annealing.recreate import HARD
from islands_core.parameters import Annealing
from islands_core.routing.instance import fewest_vehicles
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution, pack
from tests import mixes
from tests.core.annealing import test_rich_build
from tests.core.annealing.test_annealing import current
from tests.core.reference import filled, random_instance, totals
from tests.helpers import KINDS


def with_all_out(instance, fleet, orders):
    annealer = new_annealer(instance, new_rng(1), Annealing())
    annealer.inserter.neighbours, annealer.inserter.fleet = min(10, instance.neighbour_count), fleet
    begin_part(annealer, new_solution(instance), HARD, HARD)
    out = annealer.inserter.absentees
    out.orders.values[: len(orders)], out.count = orders, len(orders)
    return annealer, out


@pytest.mark.parametrize("kind", KINDS)
def test_every_customer_is_out_or_on_a_route_that_keeps_the_rules(kind):
    for seed in range(1, 5):
        instance = random_instance(seed, 15 * seed, kind)
        fleet = max(fewest_vehicles(instance) - 1, 1)
        (annealer, absentees), ever_out = with_all_out(instance, fleet, range(1, instance.size)), set()
        for _ in range(200):
            fit_absentees(annealer, 1)
            routes, out = list(filter(None, current(annealer))), absentees.orders.values[: absentees.count].tolist()
            assert sorted(sum(routes, out)) == list(range(1, instance.size))
            assert totals(instance, routes)[1:] == (0, 0)
            assert 0 < len(routes) <= fleet
            ever_out.update(out)
        assert len(ever_out) > len(out) > 0


@pytest.mark.parametrize("seed", range(30))
def test_under_any_rules_an_order_is_out_or_served_within_them(seed):
    rules = mixes.mix(seed, always=["stops"], never=["prizes", "most"], share=0.4)
    model = model_of(mixes.random_problem(seed, 20, rules))
    encoding = encode(model)
    instance = filled(encoding)
    order_of = instance.rules.terms.column("order")
    orders = np.unique(order_of[instance.depots :])
    annealer, absentees = with_all_out(instance, 2, orders)
    for _ in range(40):
        fit_absentees(annealer, 5)
        solution = pack(test_rich_build.current(annealer))
        served = set(order_of[solution.tour[solution.tour >= instance.depots]])
        assert sorted([*served, *absentees.orders.values[: absentees.count]]) == orders.tolist()
        assert len(solution.starts) - 1 <= 2
        faults = Plan(model, encoding.routes(solution)).violations
        assert {fault.kind for fault in faults} <= {"missing", "group", "shipment"}
