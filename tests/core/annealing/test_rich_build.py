"""The search's own figures under random mixes of all rules, against the audit's."""

import numpy as np
import pytest

import islands
from islands.encoding.rich import RichEncoding
from islands.plans.plan import Plan
from islands_core.annealing.annealer import anneal, begin, new_annealer, outcome
from islands_core.parameters import Annealing
from islands_core.routing.rng import new_rng
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Packed, is_feasible, new_solution, pack, unpack
from tests.core.reference import filled, instance_of
from tests.mixes import mix, priced, random_problem, random_route, route_faults


def evaluated(instance, packed):
    solution = new_solution(instance)
    unpack(instance, packed, solution)
    return solution


def from_routes(routes):
    tour = np.array([place for places, _ in routes for place in places], np.int32)
    return Packed(
        tour,
        np.cumsum([0, *(len(places) for places, _ in routes)]),
        vehicle_types=np.array([kind for _, kind in routes]),
    )


def routes_of(packed):
    return [
        (tour.tolist(), kind)
        for tour, kind in zip(np.split(packed.tour, packed.starts[1:-1]), packed.vehicle_types, strict=False)
    ]


def current(annealer):
    """As it stands, even if a better one has been seen."""
    solution, best = new_solution(annealer.working.instance), annealer.history.best_cost
    annealer.history.best_cost = NEVER
    outcome(annealer, solution)
    annealer.history.best_cost = best
    return solution


def started(instance, solution, seed=1):
    annealer, weights = (
        new_annealer(instance, new_rng(seed), Annealing()),
        (instance.cost_per_load, instance.cost_per_time),
    )
    annealer.inserter.neighbours = NEVER
    annealer.working.penalties.rise, annealer.working.penalties.fall = 1.02, 0.999
    begin(annealer, solution, *weights)
    return annealer


@pytest.mark.parametrize("seed", range(60))
def test_the_search_and_the_audit_agree_on_any_route(seed):
    rules = mix(seed, share=0.4) if seed % 3 else mix(seed, always=["breaks", "long"], share=0.2)
    model, rng = priced(random_problem(seed, 9, rules)), np.random.default_rng(seed)
    encoding = RichEncoding(model)
    instance = filled(encoding)
    for _ in range(60):
        route = random_route(rng, model, most=5)
        solution, plan = evaluated(instance, encoding.solution([route])), Plan(model, [route])
        if not is_feasible(solution) and any(
            0 < len({*item} & {*route.rows}) < len(item) for item in model.links.bundles
        ):
            continue  # the search also knows whether the vehicle may serve the rest of the bundle
        assert is_feasible(solution) == (not route_faults(plan)), (route, route_faults(plan))
        if is_feasible(solution):
            assert encoding.cost(pack(solution)) == pytest.approx(plan.cost, rel=1e-5)
            longest = solution.longest / encoding.scales.time
            assert longest == pytest.approx(plan.longest * (model.objective == "balance"), rel=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_running_totals_stay_exact_and_orders_stay_whole(seed):
    model = priced(random_problem(seed, 4 + seed, mix(seed, share=0.4)))
    encoding = RichEncoding(model)
    instance = filled(encoding)
    annealer = started(instance, new_solution(instance), seed)
    for _ in range(30):
        anneal(annealer, 15, 1.0, 1.0)
        working, solution = annealer.working, current(annealer)
        cost = working.cost + working.prizes + working.used * instance.vehicle_cost
        assert (cost, working.excess, working.time_warp, working.shortfall) == (
            solution.cost,
            solution.excess,
            solution.time_warp,
            solution.shortfall,
        )
        faults = Plan(model, encoding.routes(pack(solution))).violations
        assert {fault.kind for fault in faults}.isdisjoint({"missing", "repeated", "group", "shipment", "fleet"})
        assert is_feasible(solution) == (not faults)


def insertions(seed):
    """For each order of an annealed solution, taken out and put back: its price, and the routes without and with it."""
    rules = mix(
        seed,
        never=["prizes", "most", "groups", "balance", "fewest", "roads", "together", "after"],
        share=0.15 + 0.3 * (seed % 2),
    )
    instance = filled(RichEncoding(priced(random_problem(seed, 24, rules))))
    annealer, terms = started(instance, new_solution(instance)), instance.rules.terms
    anneal(annealer, 200, 1.0, 1.0)
    whole = routes_of(pack(current(annealer)))
    for lead in (place for place in range(instance.depots, instance.size) if terms[place].lead == place):
        ends = [lead, terms[lead].partner][: 1 + bool(terms[lead].partner)]
        rest = [([place for place in places if place not in ends], kind) for places, kind in whole]
        if not all(places and min(places[0], places[-1]) >= instance.depots for places, _ in rest):
            continue
        annealer = started(instance, evaluated(instance, from_routes(rest)))
        after = routes_of(pack(current(annealer)))
        kept = [([p for p in places if p not in ends and p >= instance.depots][:1], kind) for places, kind in after]
        if sorted(kept) == sorted((places[:1], kind) for places, kind in rest):  # no new route, and no new kind
            yield annealer.working, annealer.inserter.best.price, ends, rest, after


def has_bounded_durations(instance):
    """Until a step is settled, as they depend on a choice of breaks, windows or departure."""
    kinds = instance.rules.vehicle_types
    return instance.rules.time_varies or (kinds.column("has_choices") & kinds.column("duration_matters")).any()


def penalised(working, routes):
    instance = working.instance
    solution = evaluated(instance, from_routes(routes))
    late_routes = sum(evaluated(instance, from_routes([route])).time_warp > 0 for route in routes)
    warp = solution.time_warp + working.penalties.fixed_warp * late_routes
    return solution.cost + instance.cost_per_load * solution.excess + instance.cost_per_time * warp


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_an_insertions_price_is_the_recomputed_change(first):
    exact, estimated, swept = [], [], []
    for seed in range(first, first + 20):
        for working, price, _, rest, after in insertions(seed):
            instance, change = working.instance, penalised(working, after) - penalised(working, rest)
            is_right = price == pytest.approx(change, abs=1e-4 * instance.rules.costliest, rel=1e-4)
            changed = evaluated(instance, from_routes([route for route in rest if route not in after]))
            may_save_time = changed.time_warp > 0 or not instance.symmetric  # for which lanes give no credit
            is_estimate = may_save_time or has_bounded_durations(instance)
            (swept if instance.rules.time_varies else estimated if is_estimate else exact).append(is_right)
    assert len(exact) > 50 and all(exact)
    assert np.mean(estimated) > 0.9 and np.mean(swept) > 0.7


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_no_gap_that_keeps_the_rules_is_cheaper_than_the_one_taken(first):
    compared = 0
    for seed in range(first, first + 20):
        for working, _, ends, rest, after in insertions(seed):
            instance = working.instance
            if len(ends) > 1 or instance.rules.needs_exact or has_bounded_durations(instance):
                continue
            least = penalised(working, after) - 1e-4 * instance.rules.costliest
            for at, (places, kind) in enumerate(rest):
                for route in (([*places[:gap], *ends, *places[gap:]], kind) for gap in range(len(places) + 1)):
                    if is_feasible(evaluated(instance, from_routes([route]))):
                        compared += 1
                        assert penalised(working, [*rest[:at], route, *rest[at + 1 :]]) >= least, seed
    assert compared > 100


def test_no_step_uses_a_vehicle_twice():
    """A step may empty a route, give its vehicle to another, and then look for a route to take a tail."""
    rng = np.random.default_rng(1)
    fleet = [islands.Vehicle(f"van {number}", max_stops=3, fixed_cost=number) for number in range(30)]
    instance = instance_of(islands.Problem(coordinates=rng.random((61, 2)) * 100, fleet=fleet))
    annealer = started(instance, new_solution(instance))
    for _ in range(20_000):
        anneal(annealer, 2, 10.0, 10.0)
        assert annealer.working.spare.values.min() == 0
