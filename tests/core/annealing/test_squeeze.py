import numpy as np
import pytest

from islands_core.annealing.annealer import begin_part, new_annealer
from islands_core.annealing.squeeze import HARD, new_squeeze, squeeze_in
from islands_core.parameters import Annealing
from islands_core.routing.instance import fewest_vehicles
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution
from tests.core.annealing.test_annealing import current
from tests.core.reference import random_instance, totals
from tests.helpers import KINDS


def with_all_out(instance, fleet):
    annealer = new_annealer(instance, new_rng(1), Annealing())
    annealer.recreate.neighbours, annealer.recreate.fleet = min(10, instance.neighbour_count), fleet
    begin_part(annealer, new_solution(instance), HARD, HARD)
    squeeze = new_squeeze(annealer)
    squeeze.out.values[: instance.size - 1], squeeze.out_count = np.arange(1, instance.size), instance.size - 1
    return squeeze


@pytest.mark.parametrize("kind", KINDS)
def test_every_customer_is_out_or_on_a_route_that_keeps_the_rules(kind):
    for seed in range(1, 5):
        instance = random_instance(seed, 15 * seed, kind)
        fleet = max(fewest_vehicles(instance) - 1, 1)
        squeeze, ever_out = with_all_out(instance, fleet), set()
        for _ in range(200):
            squeeze_in(squeeze, 1)
            routes = list(filter(None, current(squeeze.annealer)))
            out = squeeze.out.values[: squeeze.out_count].tolist()
            assert sorted(sum(routes, out)) == list(range(1, instance.size))
            assert totals(instance, routes)[1:] == (0, 0)
            assert 0 < len(routes) <= fleet
            ever_out.update(out)
        assert len(ever_out) > len(out) > 0
