"""Planning again during the day, under random mixes of all rules."""

import json

import numpy as np
import pytest

import islands
from islands.api.result import without_face
from tests.helpers import run
from tests.mixes import mix, random_keywords

PER_STOP = "coordinates", "demands", "service_times", "time_windows", "pickups", "release_times", "prizes", "priorities"


def solve(problem, iterations=25, **options):
    return islands.solve(problem, iterations=iterations, islands=1, **options)


def first_feasible(seed, **options):
    """Of several mixes, the first whose day can be planned."""
    for attempt in range(100 * seed, 100 * seed + 100):
        keywords = random_keywords(attempt, 10, mix(attempt, share=0.3, **options))
        if (result := solve(islands.Problem(**keywords), 6)).feasible and result.routes:
            return keywords, result
    raise AssertionError("no mix was feasible")


def fixed_part(route, now):
    """The stops that have started, and the one that it is driving to."""
    left = [route.departure, *(stop.departure for stop in route.stops)]
    return [
        (stop.id, stop.arrival, stop.start) for stop, before in zip(route.stops, left, strict=False) if before < now
    ]


def assert_the_past_stands(old, new, now, depots):
    fixed = set()
    for route in old.routes:
        if part := fixed_part(route, now):
            (same,) = (own for own in new.routes if own.stops[0].id == part[0][0])
            assert (same.vehicle, same.departure) == (route.vehicle, route.departure)
            assert [(stop.id, stop.arrival, stop.start) for stop in same.stops[: len(part)]] == part
            assert [rest for rest in route.breaks if rest.start <= now] == [
                rest for rest in same.breaks if rest.start <= now
            ][: len(route.breaks)]
            fixed |= set(part)
            yield route, same, len(part)
    for route in new.routes:
        assert route.departure >= now or (route.stops[0].id, route.stops[0].arrival, route.stops[0].start) in fixed
        assert all(stop.start >= now for stop in route.stops if (stop.id, stop.arrival, stop.start) not in fixed)


def until_reload(stops, depots):
    return {stop.id for stop in stops[: next((at for at, stop in enumerate(stops) if stop.id < depots), None)]}


@pytest.mark.parametrize("seed", range(40))
def test_the_past_stays_goods_stay_on_board_and_the_plan_gets_no_worse(seed):
    keywords, old = first_feasible(seed, always=["reloads"] * (seed % 2))
    now = round(np.random.default_rng(seed).uniform(0, max(route.arrival for route in old.routes) + 5), seed % 3)
    new, depots = solve(old.problem, initial=old, now=now), keywords["depots"]
    assert new.feasible, new.violations
    assert without_face(new).rank() <= without_face(old).rank()
    shipped = {delivery for _, delivery in keywords.get("shipments", ())}
    goods = {row for row, demand in enumerate(keywords["demands"]) if demand.any() and row not in shipped}
    for before, after, count in list(assert_the_past_stands(old, new, now, depots)):
        last = before.stops[count - 1]
        if last.id >= depots or last.departure < now:
            aboard = until_reload(before.stops[count:], depots) & goods
            assert until_reload(after.stops[count:], depots) & goods <= aboard
            assert all(aboard.isdisjoint(route.customers) for route in new.routes if route is not after)
    assert islands.check(old.problem, new).feasible


@pytest.mark.parametrize("seed", range(20))
def test_orders_can_come_and_go(seed):
    keywords, whole = first_feasible(seed, always=["most"], never=["shipments", "groups", "roads", "speed", "skills"])

    def without(rows):
        kept = [row for row in range(len(keywords["demands"])) if row not in rows]
        own = {name: [keywords[name][row] for row in kept] for name in PER_STOP if name in keywords}
        return islands.Problem(**keywords | own, ids=kept)

    old = solve(without({8, 9}))
    now = np.median([stop.start for route in whole.routes for stop in route.stops]) * 0.7
    fixed = {stop for route in old.routes for stop, _, _ in fixed_part(route, now)}
    cancelled = set([row for row in range(2, 8) if row not in fixed][:2])
    new = solve(without(cancelled), initial=old, now=now)
    assert new.feasible, new.violations
    list(assert_the_past_stands(old, new, now, keywords["depots"]))


DAY = "id,x,y,demand,closes\ndepot,0,0,0,\na,10,0,4,\nb,20,0,4,\nc,20,10,1,\n"


@pytest.fixture
def morning(write, tmp_path):
    """One van drives to a, b and c, which it reaches at 10, 20 and 30."""

    def again(table, now, fleet="count,capacity,reload\n1,10,yes\n"):
        options = "--fleet", write(fleet, "fleet.csv"), "--iterations", 20, "--islands", 1
        islands.check(islands.read(write(DAY), fleet=options[1]), [[1, 2, 3]]).write(tmp_path / "old.json")
        done = run(
            "solve", write(table), *options, "--initial", "old.json", "--now", now, "--output", "new.json", cwd=tmp_path
        )
        plan = json.loads((tmp_path / "new.json").read_text()) if done.returncode < 2 else None
        return done, plan and [[stop["id"] for stop in route["stops"]] for route in plan["routes"]]

    return again


def test_a_van_that_is_out_takes_a_new_delivery_only_by_reloading(morning):
    done, routes = morning(DAY + "new,20,5,1,\n", 12)
    assert (done.returncode, routes[0][:2], routes[0].index("depot") < routes[0].index("new")) == (0, ["a", "b"], True)
    assert "Added: 'new' to route 1." in done.stderr
    done, _ = morning(DAY + "new,20,5,1,\n", 12, "count,capacity\n1,10\n")
    assert (done.returncode, "--serve-most" in done.stderr) == (1, True)


def test_a_van_that_is_back_can_go_out_again(morning):
    done, routes = morning(DAY + "new,0,5,1,\n", 100)
    assert (done.returncode, routes) == (0, [["a", "b", "c", "depot", "new"]])


def test_a_cancelled_order_is_named_and_skipped(morning):
    done, routes = morning(DAY.replace("b,20,0,4,\n", ""), 5)
    assert (done.returncode, routes, "Cancelled: 'b'." in done.stderr) == (0, [["a", "c"]], True)


def test_a_late_past_is_reported_and_the_rest_is_planned(morning):
    done, routes = morning(DAY.replace("a,10,0,4,", "a,10,0,4,8"), 15)
    assert (done.returncode, routes) == (1, [["a", "b", "c"]])
    assert "The rest of the day is planned" in done.stderr
    assert "in the past, route 1 reached 'a' at 10, 2 late" in done.stderr


def test_now_needs_a_plan_and_a_time(morning, write):
    assert "now: 'soon' is not a number" in morning(DAY, "soon")[0].stderr
    with pytest.raises(islands.InputError, match="now: needs the plan"):
        islands.solve(islands.read(write(DAY), capacity=10), now=5)
