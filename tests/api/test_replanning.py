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
            (same,) = (item for item in new.routes if item.stops[0].id == part[0][0])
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
    keywords, whole = first_feasible(
        seed, always=["most"], never=["shipments", "groups", "roads", "speed", "skills", "together", "after"]
    )

    traffic = keywords.get("traffic", [])
    for vehicle in keywords["fleet"]:
        vehicle.traffic = None

    def without(rows):
        kept = [row for row in range(len(keywords["demands"])) if row not in rows]
        item = {
            name: [keywords[name][row] for row in kept]
            for name in (*PER_STOP, "positions", "setup_times", "loaded_at", "preferred", "late_costs", "max_late")
            if name in keywords
        }
        periods = [(*item[:2], item[2][np.ix_(kept, kept)] if np.ndim(item[2]) else item[2]) for item in traffic]
        return islands.Problem(**keywords | item | {"traffic": periods or None}, ids=kept)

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


def again(write, tmp_path, *days, plan=None, **options):
    """Plans the first table, and each further one from its `now`. `check` must agree every time."""
    for table, now in days:
        problem = islands.read(write(f"id,x,y,demand,pickup,opens,closes,service\n{table}\n"), **options)
        result = solve(problem, initial=plan, now=now)
        result.write(plan := tmp_path / f"plan {now}.json".replace(":", ""))
        checked = islands.check(problem, plan)
        assert (checked.violations, checked.cost) == (result.violations, result.cost)
    return result


ONE_VAN, DEPOT = {"capacity": 10, "vehicles": 1}, "depot,0,0,,,08:00,18:00,0\n"
FIRST, SECOND = "Inn,60,0,1,,,09:00,10\n", "Mill,70,0,8,,10:00,10:30,10\n"


@pytest.mark.parametrize("options", [{}, {"matrix": True}], ids=["on the plane", "on roads"])
def test_a_van_that_drives_to_a_cancelled_stop_is_not_at_its_depot(write, tmp_path, options):
    if options:
        options = {"matrix": write(",depot,Far,New\ndepot,0,120,10\nFar,120,0,130\nNew,10,130,0\n", "roads.csv")}
    days = (DEPOT + "Far,120,0,1,,,10:00,10", None), (DEPOT + "New,-10,0,,1,,10:05,5", "09:50")
    result = again(write, tmp_path, *days, **ONE_VAN, **options)
    assert [(stop.id, stop.arrival) for stop in result.routes[0].stops] == [("Far (cancelled)", 600), ("New", 730)]
    assert (result.feasible, result.distance, result.routes[0].customers) == (False, 260, [1])


def test_cancelled_goods_are_still_on_board_the_second_time(write, tmp_path):
    rest, last = DEPOT + FIRST + "Farm,80,0,1,,11:00,12:00,10\n", "Quay,81,0,,9,11:00,13:00,5"
    result = again(write, tmp_path, (rest + SECOND, None), (rest, "08:30"), (rest + last, "08:40"), **ONE_VAN)
    assert [str(item) for item in result.violations] == ["route 1 carries 17 after 'Quay', above the capacity of 10"]


def test_a_served_row_may_be_deleted_but_its_pickup_stays_on_board(write, tmp_path):
    rest = DEPOT + "Mill,70,0,1,,10:00,10:30,10\n"
    days = (rest + "Inn,60,0,,9,,09:00,10", None), (rest + "Quay,71,0,,9,10:00,11:00,5", "09:30")
    result = again(write, tmp_path, *days, **ONE_VAN)
    assert ([item.amount for item in result.violations], result.routes[0].stops[0].id) == ([8], "Inn")
    assert "cancelled" not in [move.change for move in result.moves]


def test_an_idle_van_has_to_be_loaded_first(write, tmp_path):
    morning = "depot,0,0,,,08:00,18:00,30\nInn,60,0,5,,,09:45,10\n"
    result = again(
        write, tmp_path, (morning, None), (morning + "New,0,10,5,,,10:15,10", "10:00"), capacity=10, vehicles=2
    )
    assert (result.feasible, result.routes[1].stops[0].arrival) == (False, 640)


@pytest.mark.parametrize(
    ("later", "message"),
    [
        (FIRST + SECOND.replace(",8,", ",9,"), "'Mill' has grown to 9, but its vehicle has loaded 8"),
        (FIRST.replace("60", "-200") + SECOND, "'Inn' has moved"),
    ],
)
def test_a_change_that_contradicts_the_past_is_refused_by_name(write, tmp_path, later, message):
    with pytest.raises(islands.InputError, match=message):
        again(write, tmp_path, (DEPOT + FIRST + SECOND, None), (DEPOT + later, "08:30"), **ONE_VAN)


@pytest.mark.parametrize("fleet", [[{"id": "red"}], [{"id": "red"}, {"id": "blue", "available": False}]])
def test_so_is_deleting_a_vehicle_that_is_out(write, tmp_path, fleet):
    again(write, tmp_path, (DEPOT + FIRST, None), fleet=[{"id": "blue"}])
    with pytest.raises(islands.InputError, match=r"'blue' (is out|left already)"):
        again(write, tmp_path, (DEPOT + FIRST, "08:30"), plan=tmp_path / "plan None.json", fleet=fleet)


def test_the_past_keeps_its_date_when_the_sheet_begins_on_another(write, tmp_path):
    morning = "depot,0,0\nInn,20,0,3,,2030-03-05 09:00,2030-03-05 09:00,10\n"
    later = morning + "New,5,0,,1,2030-03-04 16:00,2030-03-05 17:00,10"
    result = again(write, tmp_path, (morning, None), (later, "2030-03-05 08:50"), **ONE_VAN)
    assert (result.feasible, result.cost, result.routes[0].stops[0].start) == (True, 40, 1440 + 540)


def test_check_does_not_forget_a_delay(write, tmp_path):
    again(write, tmp_path, (DEPOT + FIRST + SECOND, None), **ONE_VAN)
    plan = json.loads((tmp_path / "plan None.json").read_text())
    for holder in (*plan["routes"], *plan["routes"][0]["stops"]):
        holder |= {
            key: holder[key] + 90 for key in ("arrival", "start", "departure") if not isinstance(holder[key], str)
        }
    late = write(json.dumps(plan), "late.json")
    assert not again(write, tmp_path, (DEPOT + FIRST + SECOND, "10:00"), plan=late, **ONE_VAN).feasible


def test_a_plan_whose_two_lists_disagree_is_refused(write, tmp_path):
    result = again(write, tmp_path, (DEPOT + FIRST + SECOND, None), **ONE_VAN)
    plan = json.loads((tmp_path / "plan None.json").read_text())
    for customers in ([2, 1], [1]):
        plan["routes"][0]["customers"] = customers
        with pytest.raises(islands.InputError, match="in route 1, 'customers' and 'stops' are not the same stops"):
            islands.check(result.problem, write(json.dumps(plan), "edited.json"))
