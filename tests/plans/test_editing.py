"""Moves by hand, against a fresh audit and against trying every place."""

import numpy as np
import pytest

import islands
from islands.api.result import without_face
from islands.plans.editing.moving import moved
from islands.plans.plan import Plan
from tests import mixes


def ids(plan):
    return {route.number: [stop.id for stop in route.stops] for route in plan.routes}


@pytest.mark.parametrize("seed", range(25))
def test_a_move_loses_no_stop_and_gives_what_a_fresh_audit_does(seed):
    problem, rng = mixes.random_problem(seed, 9, mixes.mix(seed, always=["most"])), np.random.default_rng(seed)
    plan = without_face(islands.solve(problem, iterations=5, islands=1))
    model = plan.model
    for _ in range(12):
        row, number = int(rng.integers(model.depots, model.size)), int(rng.integers(0, model.vehicles + 1)) or None
        others = set(plan.left_out) - {row, *model.orders.rows_of(model.orders.lead(row))}
        plan.routes  # noqa: B018, so that the next plan has them to reuse
        plan = moved(plan, row, number)
        fresh = Plan(model, plan.itineraries)
        assert (plan.routes, plan.violations, plan.cost) == (fresh.routes, fresh.violations, fresh.cost)
        assert [route.number for route in plan.evaluated if row in route.rows] == [number] * bool(number)
        assert set(plan.left_out) - set(model.orders.rows_of(model.orders.lead(row))) == others
        assert not {"repeated", "shipment", "fleet"} & {item.kind for item in plan.violations}


@pytest.mark.parametrize("seed", range(10))
def test_without_a_place_a_stop_goes_where_it_fits_best(seed):
    problem = mixes.random_problem(seed, 8, {"windows", "hours", "breaks", "most"})
    plan = without_face(islands.solve(problem, iterations=5, islands=1))
    route = max(plan.evaluated, key=lambda item: len(item.rows))
    for row in set(range(1, 9)) - set(route.rows):
        tried = [moved(plan, row, route.number, [at]) for at in range(len(route.rows) + 1)]
        assert moved(plan, row, route.number).rank()[0] == min(item.rank()[0] for item in tried)
        if feasible := [item.cost for item in tried if item.feasible]:
            assert moved(plan, row, route.number).cost == pytest.approx(min(feasible))


def test_a_reload_comes_and_goes_with_its_trip_and_the_past_stays():
    van = islands.Vehicle("van", count=2, capacity=2, reload=True)
    problem = islands.Problem(coordinates=[(0, 0), (10, 0), (20, 0), (0, 5)], demands=[0, 1, 1, 1], fleet=[van])
    plan = moved(without_face(islands.check(problem, [[1, 2], [3]])), 3, 1)
    assert (ids(plan), plan.feasible, ids(moved(plan, 3, None))) == ({1: [1, 2, 0, 3]}, True, {1: [1, 2]})
    later = without_face(islands.solve(problem, initial=plan, now=5, lock="van 1", iterations=1, islands=1))
    for row, places in ((1, []), (2, [0])):
        with pytest.raises(islands.InputError, match="in the past, or being driven to"):
            moved(later, row, 1, places)
