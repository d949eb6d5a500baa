"""The cheapest schedule under traffic and priced lateness, against trying departures on a fine grid."""

import itertools
import math

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.plans.plan import Plan
from tests.mixes import DAY, breaks_due, mix, random_keywords, random_route

OTHERS = "roads", "reloads", "releases", "setups", "open", "balance", "sources", "changes"


def arrival(periods, clock, usual, origin, target):
    """Drives up to each edge of a period in turn."""
    left = 1.0
    for edge in [*sorted({edge for period in periods for edge in period[:2] if edge > clock}), math.inf]:
        pace = next((pace for start, end, pace in periods if start <= clock < end), 1.0)
        whole = pace[origin, target] if np.ndim(pace) else pace * usual
        if clock + left * whole <= edge:
            return clock + left * whole
        left, clock = left - (edge - clock) / whole, edge
    raise AssertionError


class Driver:
    def __init__(self, keywords, model, route):
        self.model, self.vehicle_type = model, model.fleet[route.vehicle_type]
        each = keywords["fleet"][route.vehicle_type].traffic
        self.periods = [] if each == "none" else each or keywords.get("traffic", [])
        self.path = [self.vehicle_type.start, *route.rows, self.vehicle_type.end]
        self.legs = [
            (self.vehicle_type.travel.duration(*np.array(leg)[:, None]).item(), *leg)
            for leg in itertools.pairwise(self.path)
        ]
        self.prices, self.limits = (keywords.get(key, [None] * model.size) for key in ("late_costs", "max_late"))

    def serve(self, row, clock):
        """When it starts, and what that costs."""
        *earlier, (opens, closes) = self.model.windows[row]
        limit = 0 if self.prices[row] is None else math.inf if self.limits[row] is None else self.limits[row]
        start = min(
            (max(clock, a) for a, b in (*earlier, (opens, closes + limit)) if clock <= b + 1e-6), default=math.inf
        )
        return start, (self.prices[row] or 0) / 60 * max(start - closes, 0) if start < math.inf else 0

    def cost(self, leaving, rests, undone):
        kind, clock, cost, hours = self.vehicle_type, leaving, 0.0, self.model.windows[self.path[-1]][0]

        def rested(clock, where):
            for rule in (rule for rule, place in rests if place == where):
                opens, is_late = rule.windows[0][0], clock > rule.windows[0][1] + 1e-6
                clock = math.inf if is_late else max(clock, opens) + rule.length
            return clock

        if (clock := rested(clock, -1)) == math.inf:  # at the depot
            return math.inf
        for at, row in enumerate(self.path[1:-1]):
            clock = arrival(self.periods, clock, *self.legs[at])
            for side in (0, 1):
                clock = rested(clock, 2 * at + side)
                if side == 0:
                    start, price = self.serve(row, clock)
                    clock, cost = start + self.model.service_times[row], cost + price
            if clock == math.inf:
                return math.inf
        end = max(arrival(self.periods, clock, *self.legs[-1]), hours[0])
        longest = min(kind.max_duration, 360 if kind.breaks and not rests else math.inf)
        if end - 1e-6 > min(kind.closes, hours[1], leaving + longest, *(each.windows[0][0] for each in undone)):
            return math.inf
        overtime = max(end - leaving - kind.overtime_after, 0)
        return cost + kind.cost_per_time * (end - leaving - overtime) + kind.cost_per_overtime * overtime

    def cheapest(self, leaving):
        """A break whose window closes just as it leaves is spared, but may still be taken at the depot."""
        places = range(-1, 2 * len(self.legs) - 2)
        return min(
            self.cost(leaving, list(zip(due, each, strict=False)), due[count:])
            for due in (breaks_due(self.vehicle_type, leaving), breaks_due(self.vehicle_type, leaving - 1e-3))
            for count in range(len(due) + 1)
            for each in itertools.combinations_with_replacement(places, count)
        )

    def departures(self):
        (opens, closes), start = self.model.windows[self.path[0]][0], self.path[0]
        first = max(self.vehicle_type.opens, opens) + self.model.service_times[start]
        pace = self.model.travel.pace
        return np.arange(first, min(closes, self.vehicle_type.closes, (DAY - 60) * pace) + 0.1, pace / 2).tolist()


@pytest.mark.parametrize("seed", range(24))
def test_no_departure_on_a_fine_grid_is_cheaper_than_the_one_chosen(seed):
    always = ["hours", *[["late"], ["traffic"], ["late", "traffic"]][seed % 3]]
    rules = mix(seed, always=[*always, "breaks", "long"] if seed % 4 == 0 else always, never=OTHERS)
    keywords, rng = random_keywords(seed, 7, rules), np.random.default_rng(seed)
    model = model_of(islands.Problem(**keywords))
    for _ in range(6):
        route = random_route(rng, model, most=4)
        plan, driver = Plan(model, [route]), Driver(keywords, model, route)
        least, (shown,) = min(map(driver.cheapest, driver.departures())), plan.routes
        if any(fault.kind in ("late", "break", "duration") for fault in plan.violations):
            assert least == math.inf
        else:
            by_time = (
                shown.cost - driver.vehicle_type.fixed_cost - driver.vehicle_type.cost_per_distance * shown.distance
            )
            assert by_time <= least + 1e-4
            assert by_time == pytest.approx(driver.cheapest(shown.departure), abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_leaving_later_never_arrives_sooner(seed):
    keywords = random_keywords(seed, 4, {"traffic"})
    kind, clocks = model_of(islands.Problem(**keywords)).fleet[0], np.arange(0, 130, 0.25).tolist()
    for leg in itertools.permutations(range(4), 2):
        usual = kind.travel.duration(*np.array(leg)[:, None]).item()
        arrivals = [kind.traffic.arrival(clock, usual, *leg) for clock in clocks]
        assert np.diff(arrivals).min() >= -1e-9
        assert arrivals == pytest.approx([arrival(keywords["traffic"], clock, usual, *leg) for clock in clocks])


@pytest.mark.parametrize("seed", range(6))
def test_factors_of_one_change_nothing(seed):
    keywords = random_keywords(seed, 15, mix(seed, never=["traffic"]))
    usual, same = (
        islands.solve(islands.Problem(**keywords, traffic=periods), iterations=5, islands=1, seed=1)
        for periods in (None, [(10, 40, 1), (60, 90, 1.0)])
    )
    assert (usual.cost, usual.routes) == (same.cost, same.routes)


def test_it_leaves_just_late_enough_for_its_longest_duration():
    van = islands.Vehicle(max_duration=78, break_=12, break_opens=56, break_closes=67)
    traffic = [(10, 70, [[0, 28], [31, 0]]), (73, 94, [[0, 9], [9, 0]])]
    problem = islands.Problem(
        distances=[[0, 25], [25, 0]], time_windows=[None, (7, 12)], late_costs=3000, fleet=[van], traffic=traffic
    )
    (route,) = islands.check(problem, [[1]]).routes
    assert (route.departure, route.duration) == pytest.approx((73 + 9 * (1 - 2 / 31 - 3 / 25) - 78, 78))


def late_timings(driver, leaving):
    """Yields the lateness, the overrun and the duration for each way to place the breaks."""
    kind, model = driver.vehicle_type, driver.model
    for due in (breaks_due(kind, leaving), breaks_due(kind, leaving - 1e-3)):
        for count in range(len(due) + 1):
            for places in itertools.combinations_with_replacement(range(2 * len(driver.legs) - 1), count):
                clock, late = leaving, 0.0
                for at, leg in enumerate(driver.legs):
                    rests = [
                        [(r.windows, r.length) for r, p in zip(due, places, strict=False) if p == 2 * at + side]
                        for side in (0, 1)
                    ]
                    windows, work = model.windows[leg[2]], model.service_times[leg[2]]
                    if at == len(driver.legs) - 1:
                        windows, work = [(windows[0][0], min(windows[0][1], kind.closes))], 0
                    for event in (*rests[0], leg, *rests[1], (windows, work)):
                        if event is leg:
                            clock = arrival(driver.periods, clock, *leg)
                            continue
                        opens, closes = next((pair for pair in event[0] if clock <= pair[1] + 1e-6), event[0][-1])
                        clock = max(clock, opens)
                        clock, late = clock + event[1], late + max(clock - closes, 0)
                if all(clock <= rule.windows[0][0] for rule in due[count:]):
                    longest = min(kind.max_duration, 360 if kind.breaks and not count else math.inf)
                    yield late, max(clock - leaving - longest, 0), clock - leaving


def late_routes(always):
    for seed in range(1000):
        keywords = random_keywords(seed, 7, mix(seed, always=always, never=[*OTHERS, "late"]))
        model = model_of(islands.Problem(**keywords))
        route = random_route(np.random.default_rng(seed), model, most=4)
        table, driver = Plan(model, [route]).evaluated[0].timetable, Driver(keywords, model, route)
        if not table.is_on_time and driver.departures():
            yield table, driver


@pytest.mark.parametrize("always", [["breaks"], ["breaks", "long"], ["several"], ["breaks", "traffic"]], ids=" ".join)
def test_a_late_route_is_as_little_late_as_it_can_be_and_then_as_short(always):
    routes = list(itertools.islice(late_routes(always), 15))
    assert len(routes) == 15
    for table, driver in routes:
        chosen, *others = (
            min((tuple(np.round(timing, 4)) for timing in late_timings(driver, leaving)), default=(math.inf,))
            for leaving in (table.departure, *driver.departures())
        )
        assert chosen[2] == pytest.approx(table.duration, abs=1e-3)
        assert chosen <= min(others)


def test_it_leaves_just_before_the_end_of_a_period_in_which_the_leg_takes_no_time():
    traffic = [(0, 60, [[0, 0], [20, 0]])]
    van = islands.Vehicle(cost_per_hour=60, closes=200)
    problem = islands.Problem(distances=[[0, 20], [20, 0]], time_windows=[None, (65, 90)], fleet=[van], traffic=traffic)
    (route,) = islands.check(problem, [[1]]).routes
    assert (route.departure, route.duration) == pytest.approx((60, 25))


def test_a_break_at_the_departure_is_not_mistaken_for_one_that_closed_just_then():
    van = islands.Vehicle(opens=100, break_=[20, 20], break_opens=[50, 100], break_closes=[100, 140])
    problem = islands.Problem(distances=[[0, 45], [45, 0]], time_windows=[None, (0, 170)], fleet=[van])
    result = islands.check(problem, [[1]])
    assert (result.feasible, [(taken.start, taken.end) for taken in result.routes[0].breaks]) == (True, [(100, 120)])
