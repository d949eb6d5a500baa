"""A day is planned again and again while its sheet changes, and a simulator of our own drives it."""

import copy
import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

import islands

LOADING, CAPACITY, SLIP = 8, 12, 1e-6
DEPOT = (0, 0)


@dataclass
class Order:
    place: tuple
    demand: int
    pickup: int
    closes: float
    source: str | None = None  # of a shipment


def random_order(rng, now):
    demand, pickup = (int(item) for item in rng.integers(0, 6, 2) * (rng.random(2) < (0.8, 0.3)))
    return Order(tuple(rng.integers(-40, 40, 2).tolist()), demand, pickup, now + rng.integers(100, 900))


def problem_of(sheet, rng, by_matrix):
    ids = ["depot", *rng.permutation(list(sheet)).tolist()]
    orders = [Order(DEPOT, 0, 0, math.inf), *map(sheet.get, ids[1:])]
    places = [order.place for order in orders]
    roads = {"distances": [[math.dist(one, other) for other in places] for one in places]} if by_matrix else {}
    return islands.Problem(
        ids=ids,
        coordinates=places,
        demands=[order.demand for order in orders],
        pickups=[order.pickup for order in orders],
        shipments=[(ids.index(order.source), row) for row, order in enumerate(orders) if order.source],
        time_windows=[(0, order.closes) for order in orders],
        service_times=[LOADING] + [5] * len(sheet),
        fleet=[islands.Vehicle(name, capacity=CAPACITY, reload=True) for name in ("red", "blue")],
        serve_most=True,
        **roads,
    )


@dataclass
class Van:
    """What has really happened to one vehicle."""

    place: tuple = DEPOT
    free: float | None = None  # since when it has been able to leave that place
    goods: dict = field(default_factory=dict)  # by order; under None is what goes back to the depot
    done: list = field(default_factory=list)
    loading: set | None = None  # the orders that it has begun to reload
    target: tuple | None = None  # where it is driving to

    def load(self, stops, sheet):
        """For the trip that these stops begin with. Goods that no order asks for any more stay at the depot."""
        self.goods = {
            name: min(item, sheet[name].demand) for name, item in self.goods.items() if item and name in sheet
        }
        for stop in stops[: next((at for at, item in enumerate(stops) if item.id == "depot"), None)]:
            if stop.id in sheet and not sheet[stop.id].source:
                self.goods.setdefault(stop.id, sheet[stop.id].demand)

    def serve(self, name, sheet):
        order = sheet[name]
        left = self.goods.pop(name, 0) - order.demand
        assert left >= 0, f"{name} gets goods that are not on board"
        self.goods[None] = self.goods.get(None, 0) + order.pickup + left
        self.goods |= {other: item.demand for other, item in sheet.items() if item.source == name}

    def drive(self, route, sheet, since, until):
        assert [(stop.id, stop.start) for stop in route.stops[: len(self.done)]] == self.done, "history has changed"
        if self.free is None:
            if route.departure - LOADING >= until:
                return
            assert route.departure - LOADING >= since - SLIP, "it was loaded in the past"
            self.load(route.stops, sheet)
            self.free = route.departure
        for at, stop in list(enumerate(route.stops))[len(self.done) :]:
            assert sum(self.goods.values()) <= CAPACITY
            place = DEPOT if stop.id == "depot" else sheet[stop.id].place if stop.id in sheet else self.target
            assert place == (self.target or place), "it has turned away"
            assert stop.arrival >= self.free + math.dist(self.place, place) - SLIP, "it has jumped"
            if stop.departure >= until if stop.id == "depot" else stop.start > until:
                if stop.id == "depot" and stop.start < until:
                    self.loading = {item.id for item in route.stops[at:]}
                self.target = place if self.free < until or not self.done else None
                return
            assert stop.start >= since - SLIP or self.loading, "it began in the past"
            if stop.id == "depot":
                before = {name for name, item in self.goods.items() if item}
                self.load(route.stops[at + 1 :], sheet)
                new = {name for name, item in self.goods.items() if item} - before
                assert new <= (self.loading or new), "it had no time to load those"
                self.loading = None
            elif stop.id in sheet:
                self.serve(stop.id, sheet)
            self.place, self.free, self.target = place, stop.departure, None
            self.done.append((stop.id, stop.start))
        assert sum(self.goods.values()) <= CAPACITY
        assert route.arrival >= self.free + math.dist(self.place, DEPOT) - SLIP
        self.target = DEPOT if self.free < until else None


def changed(sheet, rng, now):
    """Any row may go, whether it is served, on board or still to come, and any may change."""
    later = {name: copy.copy(order) for name, order in sheet.items() if rng.random() > 0.2}
    for order in later.values():
        order.source = order.source if order.source in later else None
        change = rng.random()
        order.demand += (change < 0.03) - (0.1 < change < 0.25 and order.demand > 1)
        order.pickup += 0.25 < change < 0.28
        order.place = random_order(rng, now).place if change > 0.96 else order.place
    return later | {f"new {now:.0f}-{number}": random_order(rng, now) for number in range(rng.integers(3))}


@pytest.mark.parametrize("seed", range(40))
def test_no_vehicle_jumps_or_delivers_what_it_did_not_load(seed, tmp_path):
    rng, by_matrix = np.random.default_rng(seed), seed % 3 == 0
    sheet = {f"order {number}": random_order(rng, 0) for number in range(12)}
    sheet["order 1"].source, sheet["order 1"].demand = "order 0", 3
    vans, now, replannings = {"red": Van(), "blue": Van()}, 0, 0
    plan = islands.solve(problem_of(sheet, rng, by_matrix), iterations=3, islands=1)
    for until in [*np.cumsum(rng.uniform(1, 70, 5)).round(seed % 2).tolist(), math.inf]:
        assert {name for name, van in vans.items() if van.free is not None} <= {item.vehicle for item in plan.routes}
        for route in plan.routes:
            vans[route.vehicle].drive(route, sheet, now, until)
        plan.write(tmp_path / "plan.json")
        for _ in range(20 * (until < math.inf)):
            later = changed(sheet, rng, until)
            problem = problem_of(later, rng, by_matrix)
            try:
                new = islands.solve(problem, initial=tmp_path / "plan.json", now=until, iterations=3, islands=1)
            except islands.InputError as error:
                assert any(f"'{name}'" in str(error) for name in later if later[name] != sheet.get(name)), error
                continue
            new.write(tmp_path / "new.json")
            checked = islands.check(problem, tmp_path / "new.json")
            assert list(map(str, checked.violations)) == list(map(str, new.violations))
            assert checked.cost == pytest.approx(new.cost)
            if new.feasible:
                plan, sheet, now, replannings = new, later, until, replannings + 1
                break
    visits = [name for van in vans.values() for name, _ in van.done if name != "depot"]
    assert (len(visits), replannings) == (len(set(visits)), 5)


def driven_with_mishaps(route, sheet, rng, now):
    """What a driver reports who is slow or quick, swaps stops within a trip, and finds doors shut."""
    stops, clock, place, events = list(route.stops), route.departure, DEPOT, []
    for at in range(len(stops) - 1):
        if rng.random() < 0.2 and not {"depot", "order 0", "order 1"} & {stops[at].id, stops[at + 1].id}:
            stops[at], stops[at + 1] = stops[at + 1], stops[at]
    for stop in stops:
        there = DEPOT if stop.id == "depot" else sheet[stop.id].place
        clock, place = (
            clock + math.dist(place, there) * rng.uniform(0.9, 1.5) + (LOADING if there is DEPOT else 5),
            there,
        )
        if clock >= now:
            break
        if (route.name, "order 0", "failed") in (item[:3] for item in events) and stop.id == "order 1":
            continue
        events.append((route.name, stop.id, "failed" if there is not DEPOT and rng.random() < 0.15 else "done", clock))
    return events


@pytest.mark.parametrize("seed", range(40))
def test_after_any_progress_no_vehicle_jumps_or_delivers_what_it_did_not_load(seed, tmp_path):
    rng = np.random.default_rng(seed)
    sheet = {f"order {number}": random_order(rng, 400) for number in range(14)}
    sheet["order 1"].source, sheet["order 1"].demand = "order 0", 3
    problem, now = problem_of(sheet, rng, seed % 3 == 0), rng.uniform(40, 250)
    plan = islands.solve(problem, iterations=3, islands=1)
    told = {route.name: driven_with_mishaps(route, sheet, rng, now) for route in plan.routes}
    out = {plan.routes[0].name} if seed % 4 == 0 and told[plan.routes[0].name] else set()
    events = [item for listed in told.values() for item in listed if item[1] != "depot" or seed % 2]
    frame = pd.DataFrame(
        [*events, *((name, None, "out", now) for name in out)], columns=["vehicle", "stop", "event", "time"]
    )
    new = islands.solve(problem, initial=plan, now=now, progress=frame, iterations=5, islands=1)
    new.write(tmp_path / "new.json")
    checked = islands.check(problem, tmp_path / "new.json")
    assert (checked.cost, checked.violations, checked.unserved) == (
        pytest.approx(new.cost),
        new.violations,
        new.unserved,
    )
    assert {item[1] for item in events if item[2] == "failed"} <= {item.id for item in new.unserved}
    assert all(item.kind in ("past", "capacity") for item in new.violations)
    for route in new.routes:
        done = [item for item in events if item[0] == route.name and item[1] != "depot"]
        visits = [stop for stop in route.stops if stop.id != "depot"]
        assert [(stop.id, stop.failed, stop.departure) for stop in visits[: len(done)]] == [
            (name, event == "failed", pytest.approx(time)) for _, name, event, time in done
        ]
        assert len(visits) == len(done) or route.name not in out
        if done:
            assert_goes_on_from_its_reports(
                route, next(item for item in plan.routes if item.name == route.name), sheet, now
            )


def assert_goes_on_from_its_reports(route, planned, sheet, now):
    trips = [[]]
    for stop in planned.stops:
        trips.append([]) if stop.id == "depot" else trips[-1].append(stop.id)
    loaded, place, free = set(trips.pop(0)), DEPOT, route.departure
    for at, stop in enumerate(route.stops):
        there, is_done = DEPOT if stop.id == "depot" else sheet[stop.id].place, at < route.past.begun
        assert is_done or (stop.arrival >= free + math.dist(place, there) - SLIP and stop.start >= now - SLIP)
        if stop.id == "depot":
            loaded |= set(trips.pop(0)) if is_done else {item.id for item in route.stops[at:]}
        elif sheet[stop.id].source:
            assert sheet[stop.id].source in [item.id for item in route.stops[:at] if not item.failed]
        else:
            assert stop.id in loaded or not sheet[stop.id].demand, f"{stop.id} gets goods that are not on board"
        place, free = there, stop.departure
