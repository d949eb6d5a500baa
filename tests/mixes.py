"""Small problems with random mixes of the rules, and slow, obvious answers to them. All numbers given are whole."""

import itertools
import math

import numpy as np

import islands
from islands.api.problem import model_of
from islands.plans.evaluation.evaluated import Itinerary
from islands.plans.locks import dispatched
from islands.plans.plan import Plan

FLEET_RULES = [
    "kinds",
    "depots",
    "open",
    "shifts",
    "duration",
    "distance",
    "stops",
    "hours",
    "speed",
    "skills",
    "measures",
]
ORDER_RULES = ["windows", "several", "pickups", "backhauls", "shipments", "reloads", "releases", "prizes", "groups"]
DAY_RULES = ["breaks", "balance", "most", "fewest", "roads"]
LINK_RULES = ["positions", "together", "after", "setups", "sources", "changes"]
RULES = FLEET_RULES + ORDER_RULES + DAY_RULES + LINK_RULES + ["overtime", "late", "traffic"]
DAY, CHANGE_COST = 200, 7
SLOWER = 6  # on a long day, so that routes last more than the six hours that are allowed without a break


def mix(seed, always=(), never=(), share=0.3):
    rng = np.random.default_rng([seed, 1])
    rules = {rule for rule in RULES if rng.random() < share} | set(always)
    if "breaks" in rules and rng.random() < 0.4:
        rules.add("long")
    return rules - set(never)


def random_vehicle(rng, name, rules, customers, depots):
    def number(low, high):
        return int(rng.integers(low, high))

    def depot():
        return "anywhere" if "open" in rules and rng.random() < 0.4 else number(0, depots)

    size, rests = customers + depots, number(1, 3)
    opens = [number(20, 70), number(60, 110)][:rests]
    keys = {
        "kinds": {"fixed_cost": number(0, 40), "cost_per_distance": number(1, 4)},
        "shifts": {"opens": number(0, 30), "closes": number(110, DAY)},
        "duration": {"max_duration": number(60, 130)},
        "distance": {"max_distance": number(50, 110)},
        "stops": {"max_stops": number(2, 6)},
        "hours": {"cost_per_hour": 60 * number(0, 3)},
        "speed": {"distances": rng.integers(1, 25, (size, size))}
        if rng.random() < 0.4
        else {"speed": 30 * number(1, 3)},
        "skills": {"skills": [skill for skill in "ab" if rng.random() < 0.75]},
        "reloads": {"reload": [row for row in range(depots) if rng.random() < 0.8]},
        "breaks": {
            "break": [number(5, 15) for _ in opens],
            "break_opens": opens,
            "break_closes": [time + number(0, 40) for time in opens],
        },
    }
    keys["overtime"] = {"overtime_after": opens[0], "overtime_rate": 60 * (2 + rests)}
    return islands.Vehicle(
        name,
        count=number(1, 3) + customers // 5,
        capacity=[number(9, 14 if "reloads" in rules else 30) for _ in range(1 + ("measures" in rules))],
        start=depot(),
        end=depot(),
        **{key: value for rule in rules & keys.keys() for key, value in keys[rule].items()},
    )


def random_keywords(seed, customers, rules):
    rng = np.random.default_rng(seed)
    depots, measures = 1 + ("depots" in rules), 1 + ("measures" in rules)
    size, rows = depots + customers, range(depots, depots + customers)
    is_customer = np.arange(size) >= depots

    def by_stop(make, share):
        return [make() if row >= depots and rng.random() < share else None for row in range(size)]

    def windows():
        first, width = int(rng.integers(0, 70)), int(rng.integers(10, 60))
        later = [(first + width + 15, first + width + 40)] * ("several" in rules and rng.random() < 0.7)
        return [(first, first + width), *later]

    def loads(share):
        return rng.integers(1, 9, (size, measures)) * (is_customer & (rng.random(size) < share))[:, None]

    names = ["van", "truck"][: 1 + bool(rules & {"kinds", "depots", "skills", "speed"})]
    pairs = rng.permutation(rows)[: customers // 2 * 2].reshape(-1, 2)[: 1 + customers // 4]
    keywords = {
        "coordinates": rng.integers(0, 25, (size, 2)),
        "rounding": "nearest",
        "depots": depots,
        "demands": loads(0.6 if "backhauls" in rules else 0.9),
        "service_times": rng.integers(0, 6, size),
        "fleet": [random_vehicle(rng, name, rules, customers, depots) for name in names],
    }
    lengths = np.where(rng.random((size, size)) < 0.1, np.inf, rng.integers(1, 25, (size, size)))
    more = {
        "windows": {"time_windows": [(5, DAY - 10)] * depots + by_stop(windows, 0.7)[depots:]},
        "several": {"time_windows": by_stop(windows, 0.8)},
        "skills": {
            "skills": by_stop(lambda: "ab"[rng.integers(2)], 0.3),
            "allowed": by_stop(lambda: names[rng.integers(len(names))], 0.2),
        },
        "pickups": {"pickups": loads(0.6)},
        "backhauls": {"pickups": loads(0.4), "deliveries_first": True},
        "shipments": {"shipments": pairs.tolist()},
        "releases": {"release_times": by_stop(lambda: int(rng.integers(0, 50)), 0.5)},
        "prizes": {"prizes": by_stop(lambda: int(rng.integers(0, 60)), 0.7)},
        "groups": {
            "groups": [[int(pairs[0, 0]), *(row for row in rows[-2:] if row not in pairs)]] if len(pairs) else []
        },
        "fewest": {"objective": "vehicles"},
        "balance": {"objective": "balance"},
        "most": {"serve_most": True, "priorities": by_stop(lambda: int(rng.integers(0, 4)), 0.6)},
        "roads": {"distances": lengths},
    }
    keywords |= {key: value for rule in more if rule in rules for key, value in more[rule].items()}
    keywords |= random_links(rng, keywords, rules, names) | random_time(rng, keywords, rules)
    return slowed_down(keywords) if "long" in rules else keywords


def slowed_down(keywords):
    """Return the same problem with all its times stretched."""

    def stretched(value):
        if isinstance(value, list | tuple):
            return type(value)(map(stretched, value))
        return None if value is None else value * SLOWER

    def periods(traffic):
        if not isinstance(traffic, list):
            return traffic
        return [(*stretched((start, end)), stretched(pace) if np.ndim(pace) else pace) for start, end, pace in traffic]

    spans = "opens", "closes", "max_duration", "overtime_after", "break_", "break_opens", "break_closes"
    for keys in map(vars, keywords["fleet"]):
        keys |= {key: stretched(keys[key]) for key in spans if key in keys}
        keys |= {"speed": keys["speed"] and keys["speed"] / SLOWER, "traffic": periods(keys["traffic"])}
    spans = "time_windows", "service_times", "setup_times", "release_times", "max_late"
    keywords |= {key: stretched(keywords[key]) for key in spans if key in keywords}
    return keywords | {"speed": 60 / SLOWER} | {key: periods(keywords[key]) for key in keywords.keys() & {"traffic"}}


def breaks_due(kind, leaving):
    return [rule for rule in kind.breaks if leaving < rule.windows[0][1] or leaving < rule.windows[0][0] + rule.length]


def random_time(rng, keywords, rules):
    """Periods with a factor or a matrix, and windows that are tight enough for lateness to pay."""
    depots, size, found = keywords["depots"], len(keywords["demands"]), {}
    if "traffic" in rules:
        edges = np.sort(rng.choice(120, 5, replace=False)).tolist()
        paces = [
            rng.choice([0.5, 1.5, 2, 3]) if rng.random() < 0.7 else rng.integers(0, 40, (size, size)) for _ in edges
        ]
        found["traffic"] = [(edges[at], edges[at + 1], paces[at]) for at in (0, 2, 3)]
        if len(keywords["fleet"]) > 1 and rng.random() < 0.5:
            keywords["fleet"][1].traffic = "none" if rng.random() < 0.5 else [(edges[1], edges[3], paces[4])]
    if "late" in rules:
        soft = [row >= depots and rng.random() < 0.75 for row in range(size)]
        found["late_costs"] = [60 * rng.choice([0, 0.5, 1, 3, 50]) if each else None for each in soft]
        found["max_late"] = [int(rng.integers(0, 30)) if each and rng.random() < 0.4 else None for each in soft]
        opens, given = rng.integers(0, 70, size).tolist(), keywords.get("time_windows", [None] * size)
        found["time_windows"] = [
            [(opens[row], opens[row] + 5)] if soft[row] and each is None else each for row, each in enumerate(given)
        ]
    return found


def random_links(rng, keywords, rules, names):
    """All agree with one order of the stops, so that none contradicts another."""
    depots, size, shipments = keywords["depots"], len(keywords["demands"]), keywords.get("shipments", [])
    deliveries, ends = [pair[1] for pair in shipments], {row for pair in shipments for row in pair}
    order = sorted(rng.permutation(range(depots, size)).tolist(), key=deliveries.__contains__)
    grouped = {row for group in keywords.get("groups", []) for row in group}
    grouped |= {row for pair in shipments if grouped & set(pair) for row in pair}
    free, count = [row for row in order if row not in grouped], 1 + len(order) // 6
    chains = [sorted(rng.permutation(free)[: rng.integers(2, 4)].tolist(), key=order.index) for _ in range(2 * count)]
    points = keywords["coordinates"].copy()
    points[order[::2]] = points[order[0]] if size < 10 else points[rng.choice(order[:5], len(order[::2]))]
    more = {
        "positions": {"positions": [{order[-1]: "last", order[0]: "first"}.get(row) for row in range(size)]},
        "together": {"together": [each for each in chains[:count] if each]},
        "after": {"after": [pair for each in chains[count:] for pair in itertools.pairwise(each)]},
        "setups": {"setup_times": rng.integers(0, 9, size) * (np.arange(size) >= depots), "coordinates": points},
        "sources": {
            "loaded_at": [
                int(rng.integers(depots)) if row not in ends and rng.random() < 0.4 else None for row in range(size)
            ]
        },
        "changes": {
            "preferred": [None] * depots + [f"{rng.choice(names)} 1" if rng.random() < 0.7 else None for _ in order]
        },
    }
    return {key: value for rule in more if rule in rules for key, value in more[rule].items()}


def priced(problem):
    """Its model, with the price on change that `solve` would give it."""
    return dispatched(model_of(problem), None, (), CHANGE_COST)


def random_problem(seed, customers, rules):
    return islands.Problem(**random_keywords(seed, customers, rules))


def random_route(rng, model, most=6):
    """Of whole options, with each pickup before its delivery."""
    kind, orders = int(rng.integers(len(model.fleet))), model.orders
    chosen = rng.permutation(len(orders.options))[: rng.integers(1, most)]
    leads = [int(rng.choice(orders.options[index])) for index in chosen]
    rows = []
    for lead in rng.permutation([each for each in leads for _ in orders.rows_of(each)]).tolist():
        if rows and model.fleet[kind].reload and rng.random() < 0.3:
            rows.append(int(rng.choice(sorted(model.fleet[kind].reload))))
        rows.append(orders.partner[lead] if lead in rows else lead)
    return Itinerary(rows, kind, int(rng.choice(model.fleet[kind].numbers)))


def route_faults(plan):
    return [fault for fault in plan.violations if fault.route is not None]


def least_duration(model, route):
    """Tries every minute of leaving and every place for each break. None if none is on time."""
    kind, rows = model.fleet[route.vehicle_type], route.rows
    path, service = [kind.start, *rows, kind.end], model.service_times.tolist()
    legs = [
        0 if None in leg else kind.travel.duration(*np.array(leg)[:, None]).item() for leg in itertools.pairwise(path)
    ]
    hours = [((0, math.inf),) if row is None else model.windows[row] for row in path]
    trips = [itertools.takewhile(lambda row: row >= model.depots, rows[at:]) for at in range(len(rows) + 1)]
    releases = [max((model.orders.releases[row] for row in trip), default=0) for trip in trips]

    def work(at):
        points = model.coordinates
        is_there = at > 1 and path[at - 1] >= model.depots and (points[path[at - 1]] == points[path[at]]).all()
        return service[path[at]] + model.work.setup_times[path[at]] * (not is_there)

    def rested(time, rests, where):
        for rule in (rule for rule, place in rests if place == where):
            time = max(time, rule.windows[0][0]) + rule.length if time <= rule.windows[0][1] else math.inf
        return time

    def end_time(time, rests):
        time = rested(time, rests, -1)  # at the depot
        for at, row in enumerate(rows, 1):
            time += legs[at - 1]
            for side in (0, 1):
                time = rested(time, rests, 2 * (at - 1) + side)
                if side == 0 and row < model.depots:
                    time = max(max(time, hours[at][0][0]) + service[row], releases[at])
                    time = time if time <= hours[at][0][1] else math.inf
                elif side == 0:
                    time = min(
                        (max(time, opens) for opens, closes in hours[at] if time <= closes), default=math.inf
                    ) + work(at)
        return max(time + legs[-1], hours[-1][0][0])

    first = max(max(kind.opens, hours[0][0][0]) + (0 if kind.start is None else service[kind.start]), releases[0])
    durations, step = [], round(model.travel.pace)
    for leaving in range(int(first), int(min(hours[0][0][1], kind.closes, DAY * step)) + 1, step):
        due = breaks_due(kind, leaving)
        for count in range(len(due) + 1):
            for places in itertools.combinations_with_replacement(range(-1, 2 * len(rows)), count):
                end = end_time(leaving, list(zip(due, places, strict=False)))
                if kind.breaks and not count and end - leaving > 360:
                    continue
                if end < math.inf and end <= min(
                    kind.closes, hours[-1][0][1], *(rule.windows[0][0] for rule in due[count:])
                ):
                    durations.append(end - leaving)
    return min(durations, default=None)


def all_routes(model):
    """Every route that breaks no rule, by its kind and its customers. Of those, only the best in cost or duration."""
    found = {}
    for kind, count in itertools.product(range(len(model.fleet)), range(1, model.customers + 1)):
        joints = [[], *([depot] for depot in model.fleet[kind].reload)]
        for visits in itertools.permutations(range(model.depots, model.size), count):
            if any(
                row in model.orders.partner and model.orders.lead(row) not in visits[: at + 1]
                for at, row in enumerate(visits)
            ):
                continue
            for reloads in itertools.product(joints if model.links.loaded_at else [[]], *[joints] * (count - 1)):
                route = Itinerary(
                    [each for row, joint in zip(visits, reloads, strict=True) for each in (*joint, row)], kind
                )
                if not route_faults(plan := Plan(model, [route])):
                    duration = plan.longest if model.objective == "balance" else 0
                    found.setdefault((kind, frozenset(visits)), []).append((plan.cost, duration, route))
    return {
        key: [each[2] for at, each in enumerate(ranked) if all(each[1] < other[1] for other in ranked[:at])]
        for key, ranked in ((key, sorted(routes, key=lambda each: each[:2])) for key, routes in found.items())
    }


def best_plan(problem, model=None):
    """None if no plan is feasible. `model` is the problem's with the dispatcher's word."""
    routes, model = all_routes(model_of(problem)), model or priced(problem)

    def with_vehicles(plan):
        if not model.dispatch:
            return [plan]
        numbers = itertools.product(*(model.fleet[route.vehicle_type].numbers for route in plan))
        return [
            [route._replace(number=number) for route, number in zip(plan, each, strict=True)]
            for each in numbers
            if len(set(each)) == len(each)
        ]

    def plans(left):
        if not left:
            yield []
            return
        yield from plans(left - {min(left)})
        for (_, visits), each in routes.items():
            if min(left) in visits and visits <= left:
                yield from ([route, *rest] for route in each for rest in plans(left - visits))

    every = (
        Plan(model, routes)
        for each in plans(frozenset(range(model.depots, model.size)))
        for routes in with_vehicles(each)
    )
    return min((plan for plan in every if plan.feasible), key=Plan.rank, default=None)
