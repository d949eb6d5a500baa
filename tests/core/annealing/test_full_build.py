"""The search's own figures under random mixes of all rules, against the audit's."""

import numpy as np
import pytest

from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands.plans.plan import Plan
from islands_core.annealing.annealer import anneal, begin, new_annealer, outcome
from islands_core.parameters import Annealing
from islands_core.routing.instance import NEVER
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import Packed, is_feasible, new_solution, pack, unpack
from tests.core.reference import filled
from tests.mixes import mix, random_problem, random_route, route_faults


def evaluated(instance, packed):
    solution = new_solution(instance)
    unpack(instance, packed, solution)
    return solution


def from_routes(routes):
    tour = np.array([place for places, _ in routes for place in places], np.int32)
    return Packed(
        tour, np.cumsum([0, *(len(places) for places, _ in routes)]), kinds=np.array([kind for _, kind in routes])
    )


def routes_of(packed):
    return [
        (tour.tolist(), kind)
        for tour, kind in zip(np.split(packed.tour, packed.starts[1:-1]), packed.kinds, strict=False)
    ]


def current(annealer):
    """As it stands, even if a better one has been seen."""
    solution, best = new_solution(annealer.draft.instance), annealer.history.best_cost
    annealer.history.best_cost = NEVER
    outcome(annealer, solution)
    annealer.history.best_cost = best
    return solution


def started(instance, solution, seed=1):
    annealer, weights = (
        new_annealer(instance, new_rng(seed), Annealing()),
        (instance.cost_per_load, instance.cost_per_time),
    )
    annealer.recreate.neighbours = NEVER
    annealer.steering.rise, annealer.steering.fall = 1.02, 0.999
    begin(annealer, solution, *weights)
    return annealer


@pytest.mark.parametrize("seed", range(40))
def test_the_search_and_the_audit_agree_on_any_route(seed):
    model, rng = model_of(random_problem(seed, 9, mix(seed, share=0.4))), np.random.default_rng(seed)
    encoding = encode(model)
    instance = filled(encoding)
    for _ in range(60):
        route = random_route(rng, model, most=5)
        solution, plan = evaluated(instance, encoding.solution([route])), Plan(model, [route])
        assert is_feasible(solution) == (not route_faults(plan)), (route, route_faults(plan))
        if is_feasible(solution):
            assert encoding.cost(pack(solution)) == pytest.approx(plan.cost, rel=1e-5)
            assert solution.longest == plan.longest * encoding.scales.time * (model.objective == "balance")


@pytest.mark.parametrize("seed", range(40))
def test_running_totals_stay_exact_and_orders_stay_whole(seed):
    model = model_of(random_problem(seed, 4 + seed, mix(seed, share=0.4)))
    encoding = encode(model)
    instance = filled(encoding)
    annealer = started(instance, new_solution(instance), seed)
    for _ in range(30):
        anneal(annealer, 15, 1.0, 1.0)
        draft, solution = annealer.draft, current(annealer)
        cost = draft.cost + draft.prizes + draft.used * instance.vehicle_cost
        assert (cost, draft.excess, draft.time_warp, draft.shortfall) == (
            solution.cost,
            solution.excess,
            solution.time_warp,
            solution.shortfall,
        )
        faults = Plan(model, encoding.routes(pack(solution))).violations
        assert {fault.kind for fault in faults}.isdisjoint({"missing", "repeated", "group", "shipment", "fleet"})
        assert is_feasible(solution) == (not faults)


@pytest.mark.parametrize("seed", range(60))
def test_an_insertions_price_is_the_recomputed_change(seed):
    """And, where lanes need no confirming, no gap is cheaper."""
    rules = mix(seed, never=["prizes", "most", "groups", "balance", "fewest", "roads"], share=0.15 + 0.3 * (seed % 2))
    instance = filled(encode(model_of(random_problem(seed, 24, rules))))
    annealer, terms, compared = started(instance, new_solution(instance)), instance.rules.terms, 0
    anneal(annealer, 200, 1.0, 1.0)
    whole = routes_of(pack(current(annealer)))

    def penalised(routes):
        solution = evaluated(instance, from_routes(routes))
        late_routes = sum(evaluated(instance, from_routes([route])).time_warp > 0 for route in routes)
        warp = solution.time_warp + annealer.draft.fines.warp * late_routes
        return solution.cost + instance.cost_per_load * solution.excess + instance.cost_per_time * warp

    for lead in (place for place in range(instance.depots, instance.size) if terms[place].lead == place):
        ends = [lead, terms[lead].partner][: 1 + bool(terms[lead].partner)]
        rest = [([place for place in places if place not in ends], kind) for places, kind in whole]
        if not all(places and min(places[0], places[-1]) >= instance.depots for places, _ in rest):
            continue
        annealer = started(instance, evaluated(instance, from_routes(rest)))
        price, after = annealer.recreate.placer.best.price, routes_of(pack(current(annealer)))
        if sorted(
            (next(p for p in places if p not in ends and p >= instance.depots), kind)
            for places, kind in after
            if set(places) - set(ends)
        ) != sorted((places[0], kind) for places, kind in rest) or len(after) != len(rest):
            continue  # it opened a route, or a route then changed its kind
        compared, noise = compared + 1, 1e-4 * instance.rules.dearest
        assert price == pytest.approx(penalised(after) - penalised(rest), abs=noise, rel=1e-4)
        if len(ends) == 1 and not instance.rules.dear:
            gaps = ((at, gap) for at, (places, _) in enumerate(rest) for gap in range(len(places) + 1))
            others = (
                [*rest[:at], ([*rest[at][0][:gap], lead, *rest[at][0][gap:]], rest[at][1]), *rest[at + 1 :]]
                for at, gap in gaps
            )
            assert penalised(after) <= min(map(penalised, others)) + noise
    assert compared
