"""The audit's verdicts and durations, against trying every minute."""

import math

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.plans.evaluation import transitions
from islands.plans.plan import Plan
from tests.mixes import breaks_due, least_duration, mix, random_problem, random_route


@pytest.mark.parametrize("seed", range(40))
def test_a_route_is_on_time_exactly_if_some_timing_is(seed):
    always = ["breaks"], ["several"], ["breaks", "several", "shifts"], ["reloads", "releases"], ["breaks", "long"]
    rules = mix(seed, always=always[seed % 5])
    model, rng = model_of(random_problem(seed, 7, rules - {"roads", "late", "traffic"})), np.random.default_rng(seed)
    for _ in range(12):
        route = random_route(rng, model, most=4)
        plan, least = Plan(model, [route]), least_duration(model, route)
        assert any(fault.kind in ("late", "break") for fault in plan.violations) == (least is None)
        if least is not None:
            assert plan.routes[0].duration == least
            assert_timetable_holds(model, plan.evaluated[0], plan.routes[0])


def assert_timetable_holds(model, drive, route):
    """What a driver is shown can itself be driven."""
    ends = [route.departure, *(stop.departure for stop in route.stops)]
    starts = [*(stop.start for stop in route.stops), route.arrival]
    for leg, (left, start, travel) in enumerate(zip(ends, starts, drive.durations, strict=True)):
        rests = [rest for rest in route.breaks if rest.after == leg]
        assert left + travel + sum(rest.end - rest.start for rest in rests) <= start
        assert all(left <= rest.start and rest.end <= start for rest in rests)
    for row, stop in zip(drive.rows, route.stops, strict=True):
        assert any(opens <= stop.start <= closes for opens, closes in model.windows[row])
    assert route.breaks or route.duration <= 360 or not drive.vehicle_type.breaks
    for rule in (
        rule for rule in breaks_due(drive.vehicle_type, route.departure) if route.arrival > rule.windows[0][0]
    ):
        (opens, closes), length = rule.windows[0], rule.length
        assert any(
            opens <= rest.start <= closes and math.isclose(rest.end - rest.start, length) for rest in route.breaks
        )


@pytest.mark.parametrize("closes", [690, 810], ids=["at a fixed time", "within two hours"])
def test_a_long_route_with_a_break_is_timed_in_near_linear_work(monkeypatch, closes):
    rng, spent, spend = np.random.default_rng(1), [], transitions.Transitions.drive
    van = islands.Vehicle(opens=360, break_=30, break_opens=690, break_closes=closes, closes=1000)
    problem = islands.Problem(coordinates=rng.random((501, 2)) / 5, service_times=1, fleet=[van])
    monkeypatch.setattr(transitions.Transitions, "drive", lambda *given: spent.extend(given[1]) or spend(*given))
    (route,) = islands.check(problem, [range(1, 501)]).routes
    assert (route.duration, len(spent) < 40 * 500) == (pytest.approx(530 + route.distance), True)
    assert 690 <= route.breaks[0].start <= closes
