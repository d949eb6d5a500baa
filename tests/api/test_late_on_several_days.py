"""A stop may be late on each day that it allows, and is never served on another."""

import itertools
import math

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.plans.evaluation.evaluated import Itinerary
from islands.plans.plan import Plan
from tests.api.test_mixes import assert_is_best

DATES = "2031-06-02", "2031-06-03", "2031-06-04"


def week(points, fleet, **more):
    return islands.Problem(coordinates=[(x, 0) for x in (0, *points)], fleet=fleet, **more)


def solved(problem):
    return islands.solve(problem, iterations=20, islands=1)


def test_a_stop_may_be_late_on_its_first_day():
    fleet = [islands.Vehicle("van", date=DATES[day], opens=f"{7 + day}:00", closes="16:00") for day in (0, 1)]
    result = solved(week([40], fleet, time_windows=[None, "7:00-7:20"], late_costs=120, max_late=30))
    ((stop,),) = (route.stops for route in result.routes)
    assert (result.feasible, result.cost, str(result.routes[0].date)) == (True, 120, DATES[0])
    assert (stop.late, stop.slack, stop.late_cost) == (20, -20, 40)


def test_lateness_does_not_carry_a_stop_to_another_date():
    van = islands.Vehicle("van", date=list(DATES[:2]), opens="8:00", closes="17:00")
    problem = week([60, 61], [van], dates=[None, *DATES[:2]], time_windows=[None, *["9:00-16:00"] * 2], late_costs=1)
    assert [fault.kind for fault in Plan(model_of(problem), [Itinerary([1, 2], 1)]).violations] == ["late"]
    assert solved(problem).cost == 242


def test_a_night_shift_may_be_late_past_midnight_but_not_on_the_next_night():
    van = islands.Vehicle("van", date=list(DATES[:2]), opens="23:00", closes="05:00")
    problem = week([70], [van], dates=[None, DATES[0]], time_windows=[None, "23:00-23:50"], late_costs=60)
    assert solved(problem).routes[0].stops[0].late == 20
    assert not Plan(model_of(problem), [Itinerary([1], 1)]).feasible


@pytest.mark.parametrize(("pay", "late"), [(0, 0), (60, 15)])
def test_a_vehicle_that_is_away_for_days_is_late_or_waits_as_is_cheaper(pay, late):
    lorry = islands.Vehicle(opens=f"{DATES[0]} 08:00", closes=f"{DATES[2]} 18:00", cost_per_hour=pay)
    windows = [None, (f"{DATES[0]} 08:10", f"{DATES[0]} 08:10"), "8:00-8:15"]
    problem = week([10, 30], [lorry], time_windows=windows, late_costs=[None, None, 60])
    assert solved(problem).routes[0].late == late


def random_week(seed):
    rng = np.random.default_rng(seed)
    opens = rng.integers(480, 560, 5).tolist()
    return {
        "coordinates": rng.integers(0, 40, (5, 2)),
        "rounding": "nearest",
        "service_times": 10,
        "dates": [None, *([date for date in DATES if rng.random() < 0.6] or None for _ in range(4))],
        "time_windows": [None, *((time, time + 10) for time in opens[1:])],
        "late_costs": [None, *(int(price) for price in rng.choice([0, 30, 240], 4))],
        "max_late": [None, *(int(most) if most < 60 else None for most in rng.integers(10, 90, 4))],
        "fleet": [
            islands.Vehicle("van", date=date, opens=f"8:{rng.integers(10, 50)}", closes="12:00", fixed_cost=20)
            for date in DATES
        ],
    }


def cost_by_hand(keywords, day, rows):
    points, clock = keywords["coordinates"], 480 + int(keywords["fleet"][day].opens[2:])
    cost = 20
    for here, row in itertools.pairwise([0, *rows, 0]):
        leg = round(math.dist(points[here], points[row]))
        cost, clock = cost + leg, clock + leg
        if row:
            opens, closes = keywords["time_windows"][row]
            late = max(clock - closes, 0)
            if DATES[day] not in (keywords["dates"][row] or DATES) or late > (keywords["max_late"][row] or math.inf):
                return None
            cost, clock = cost + late * keywords["late_costs"][row] / 60, max(clock, opens) + 10
    return cost if clock <= 720 else None


@pytest.mark.parametrize("seed", range(12))
def test_the_audit_and_the_search_agree_with_working_it_out_by_hand(seed):
    problem = islands.Problem(**(keywords := random_week(seed)))
    for day, rows in itertools.product(range(3), itertools.permutations(range(1, 5), 2)):
        plan, cost = Plan(model_of(problem), [Itinerary(list(rows), day)]), cost_by_hand(keywords, day, rows)
        is_feasible = all(fault.kind == "missing" for fault in plan.violations)
        assert (plan.cost if is_feasible else None) == pytest.approx(cost)
    assert_is_best(problem)
