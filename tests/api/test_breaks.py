"""A break cannot be dodged by the time of leaving, and planning again keeps it."""

import pandas as pd
import pytest

import islands


def line(distances, van, **more):
    """Return stops on a line from the depot, where a unit takes a minute."""
    points = [(x, 0) for x in (0, *distances)]
    return islands.Problem(coordinates=points, fleet=[islands.Vehicle("van", **van)], clock_times=True, **more)


def solved(problem, **more):
    return islands.solve(problem, iterations=10, islands=1, **more)


def rests(result):
    return [(rest.start, rest.end) for route in result.routes for rest in route.breaks]


MORNING = {"opens": "06:00", "closes": "22:00", "break_": 45, "break_opens": 480, "break_closes": 630}
LUNCH = {"opens": "08:00", "closes": "17:00", "break_": 30, "break_opens": "12:00", "break_closes": "13:00"}


@pytest.mark.parametrize("pay", [{}, {"cost_per_hour": 60}, {"max_duration": 500}, {"traffic": [(0, 60, 2)]}])
def test_a_route_of_over_six_hours_takes_a_break_on_its_way(pay):
    result = solved(line([150, 200], MORNING | pay))
    (route,) = result.routes
    assert (result.feasible, route.duration) == (True, 445)
    assert route.departure < route.breaks[0].start <= 630


def test_a_route_of_six_hours_may_go_without():
    result = solved(line([180], MORNING | {"cost_per_hour": 60}))
    assert (result.cost, result.routes[0].departure, rests(result)) == (720, 630, [])


@pytest.mark.parametrize("late_costs", [None, 60])
def test_a_break_at_the_depot_counts_in_the_duration(late_costs):
    windows = [None, (0, 1300)]
    result = solved(line([300], MORNING | {"cost_per_hour": 60}, time_windows=windows, late_costs=late_costs))
    (route,) = result.routes
    assert (result.feasible, route.duration, result.cost, route.breaks[0].after) == (True, 645, 1245, 0)
    assert route.stops[0].arrival == route.departure + 345
    assert not islands.check(line([300], MORNING | {"max_duration": 640}), [[1]]).feasible


def test_nobody_drives_through_a_break_at_a_fixed_time():
    van = {"opens": "12:00", "break_from": "12:00", "break_to": "12:45", "cost_per_hour": 60}
    (route,) = solved(line([20], van)).routes
    assert (route.departure, route.breaks) == (765, [])
    result = solved(line([20], van, time_windows=[None, (0, 750)]))
    assert not result.feasible


def test_a_shift_that_misses_every_break_has_no_long_route():
    problem = line([200], MORNING | {"opens": "11:00"})
    assert "lasts 400 min without a break" in str(islands.check(problem, [[1]]).violations[0])
    result = solved(problem)
    assert result.stats.stop_reason == "impossible" and "needs a break" in str(result.violations[0])


@pytest.mark.parametrize("now", ["11:35", "11:41", "11:55", "12:10", "12:40", "15:00"])
@pytest.mark.parametrize("reported", [False, True])
def test_planning_again_keeps_the_break_that_a_driver_waits_for(now, reported):
    problem = line([30], LUNCH, time_windows=[None, ("11:30", "11:30")], service_times=10)
    first = solved(problem)
    progress = pd.DataFrame([("van", 1, "done", "11:40")], columns=["vehicle", "stop", "event", "time"])
    again = solved(problem, initial=first, now=now, progress=progress if reported and now > "11:40" else None)
    assert (again.feasible, rests(again), again.routes[0].arrival) == (True, [(720, 750)], 780)


def test_a_day_that_ended_without_its_break_is_not_feasible():
    problem = line([30], LUNCH, time_windows=[None, ("11:30", "12:00")], service_times=10)
    rows = [("van", 1, "done", "11:55"), ("van", 0, "done", "12:25")]
    progress = pd.DataFrame(rows, columns=["vehicle", "stop", "event", "time"])
    result = solved(problem, initial=solved(problem), now="13:00", progress=progress)
    assert [str(fault) for fault in result.violations] == ["route 1 (van) misses its break of 12:00"]
