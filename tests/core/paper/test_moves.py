import numpy as np
import pytest

from islands_core.paper.descent.loop import new_descent
from islands_core.paper.descent.routes import IMPROVING, new_routes
from islands_core.routing.instance import INFINITY
from islands_core.routing.rng import new_rng
from tests.core.probes import MOVES
from tests.core.reference import is_complete, penalised, random_instance, random_routes, routes_of, solution_of
from tests.helpers import KINDS

WEIGHTS = 3.5, 1.25


def state_for(instance, cutoff):
    state = new_routes(instance)
    (state.load_weight, state.warp_weight), state.cutoff = WEIGHTS, cutoff
    return state


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("move", MOVES)
def test_a_price_is_the_recomputed_change(probe, move, kind):
    """Also: the pre-checks never hide a gain, and never invent one."""
    rng, made = np.random.default_rng(1), 0
    for seed in range(6):
        instance = random_instance(seed, 8 + 5 * seed, kind)
        exact, prechecked = state_for(instance, INFINITY), state_for(instance, IMPROVING)
        for _ in range(70):
            routes = random_routes(rng, instance, most=1 + rng.integers(7))
            where = rng.integers(1, instance.size), rng.integers(-2, instance.size), *rng.integers(99, size=2)
            solution, arguments = solution_of(instance, routes), (MOVES.index(move), *map(int, where))
            price = probe.make_move(exact, solution, *arguments)
            if price < INFINITY:
                made += 1
                after = routes_of(solution)
                assert is_complete(instance, after)
                assert price == penalised(instance, after, *WEIGHTS) - penalised(instance, routes, *WEIGHTS)
                quick = probe.make_move(prechecked, solution_of(instance, routes), *arguments)
                assert quick == price if price < 0 else quick >= 0
    assert made > 40


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("intensify", [False, True])
def test_a_descent_ends_where_no_relocation_gains(probe, kind, intensify):
    for seed in range(4):
        instance = random_instance(seed, 16, kind)
        routes = random_routes(np.random.default_rng(seed), instance)
        solution, descent = solution_of(instance, routes), new_descent(instance, new_rng(seed), 360)
        descent.neighbours = instance.neighbour_count
        probe.search(descent, solution, *WEIGHTS, intensify)
        found, state = routes_of(solution), state_for(instance, INFINITY)
        assert is_complete(instance, found)
        assert penalised(instance, found, *WEIGHTS) < penalised(instance, routes, *WEIGHTS)
        for u in range(1, instance.size):
            for v in range(instance.size):
                assert probe.make_move(state, solution_of(instance, found), 0, u, v, 0, 0) >= 0


def test_intensification_finds_what_the_neighbours_hide(probe):
    costs = {False: 0, True: 0}
    for seed in range(10):
        instance = random_instance(seed, 40, "planar")
        for intensify in costs:
            solution = solution_of(instance, random_routes(np.random.default_rng(seed), instance))
            descent = new_descent(instance, new_rng(seed), 15)
            descent.neighbours = 1
            probe.search(descent, solution, *WEIGHTS, intensify)
            costs[intensify] += penalised(instance, routes_of(solution), *WEIGHTS)
    assert costs[True] < 0.9 * costs[False]
