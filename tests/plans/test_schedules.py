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
        self.model, self.kind = model, model.fleet[route.kind]
        own = keywords["fleet"][route.kind].traffic
        self.periods = [] if own == "none" else own or keywords.get("traffic", [])
        self.path = [self.kind.start, *route.rows, self.kind.end]
        self.legs = [
            (self.kind.travel.duration(*np.array(leg)[:, None]).item(), *leg) for leg in itertools.pairwise(self.path)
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
        kind, clock, cost, hours = self.kind, leaving, 0.0, self.model.windows[self.path[-1]][0]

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
        if end - 1e-6 > min(kind.closes, hours[1], leaving + longest, *(own.windows[0][0] for own in undone)):
            return math.inf
        overtime = max(end - leaving - kind.overtime_after, 0)
        return cost + kind.cost_per_time * (end - leaving - overtime) + kind.cost_per_overtime * overtime

    def cheapest(self, leaving):
        """A break whose window closes just as it leaves is spared, but may still be taken at the depot."""
        places = range(-1, 2 * len(self.legs) - 2)
        return min(
            self.cost(leaving, list(zip(due, own, strict=False)), due[count:])
            for due in (breaks_due(self.kind, leaving), breaks_due(self.kind, leaving - 1e-3))
            for count in range(len(due) + 1)
            for own in itertools.combinations_with_replacement(places, count)
        )

    def departures(self):
        (opens, closes), start = self.model.windows[self.path[0]][0], self.path[0]
        first = max(self.kind.opens, opens) + self.model.service_times[start]
        pace = self.model.travel.pace
        return np.arange(first, min(closes, self.kind.closes, (DAY - 60) * pace) + 0.1, pace / 2).tolist()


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
            by_time = shown.cost - driver.kind.fixed_cost - driver.kind.cost_per_distance * shown.distance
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
