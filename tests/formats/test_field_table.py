"""Every declared field means the same however it is given, counts in the fingerprint, and reaches a subproblem."""

import inspect
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import islands
from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands.fields.field import Type
from islands.fields.stops import DEPOTS, STOPS
from islands.fields.tables import TABLES, TRAFFIC
from islands.fields.vehicles import FLEET
from islands.formats.tables.titles import meaning_of
from islands.model.data import BY_STOP
from islands.model.rules import rules_in_force
from islands.parallel.checkpoints.fingerprint import fingerprint
from islands.plans.locks import dispatched
from islands_core.annealing.annealer import anneal
from islands_core.parameters import Proximity
from islands_core.routing.solution import new_solution, pack
from islands_core.routing.subproblem import Subproblem
from tests.core.annealing.test_rich_build import current, evaluated, started
from tests.core.reference import filled
from tests.formats.workbooks import save_workbook

IDS = ["north", "south", "a", "b", "c", "d"]
POINTS = {"x": [0, 0, 10, 20, 30, 15], "y": [9, 0, 5, 0, 8, 20]}
DEGREES = {"x": None, "y": None, "lat": [50, 50.1, 50.2, 50.1, 50.3, 50], "lon": [4, 4, 4.1, 4.2, 4.1, 4.3]}
BASE = {
    "id": IDS,
    "kind": ["depot"] * 2 + [None] * 4,
    **POINTS,
    "demand": [0, 0, 3, 4, 2, 1],
    "service": [0, 0, *[5] * 4],
}
VAN = {"id": "van", "capacity": 7, "start": "north", "skills": "cold", "cost_per_hour": 6}
TRUCK = {"id": "truck", "capacity": 12, "start": "south", "cost_per_distance": 2}
MATRIX = np.arange(36.0).reshape(6, 6) % 7 + 3
DAYS = "2030-03-04 to 2030-03-05"


def of(**cells):
    return [cells.get(name) for name in IDS]


def pickup(**more):
    return {"pickup_x": of(b=2), "pickup_y": of(b=2), **more}


def example(columns, keywords=None, van=None, base=None, **options):
    """`columns` use the field, and so do the `keywords` of Problem. `base` has the columns to compare with."""
    return {"columns": columns, "keywords": keywords, "van": van or {}, "base": base or {}, "options": options}


def moved(name, columns):
    return columns | {name: [value and round(value + 0.01, 2) for value in columns[name]]}


def simple(name, values, **more):
    return example({name: values}, {STOPS[name].keyword: values}, **more)


AT_DEGREES = DEGREES | {"pickup_lat": of(b=50.05), "pickup_lon": of(b=4.05)}
LABELLED = pd.DataFrame(MATRIX, IDS, IDS)
STOP_EXAMPLES = {
    **{name: example(moved(name, POINTS)) for name in ("x", "y")},
    **{name: example(moved(name, DEGREES), base=DEGREES) for name in ("lat", "lon")},
    "demand": simple("demand", [0, 0, 6, 4, 2, 1]),
    "opens": example({"opens": of(b=90)}, {"time_windows": of(b=(90, None))}),
    "closes": example({"closes": of(b=25)}, {"time_windows": of(b=(None, 25))}),
    "window": example({"window": of(b="0:10-0:20; 2:00-3:00")}, {"time_windows": of(b=[(10, 20), (120, 180)])}),
    "service": simple("service", [0, 0, 5, 50, 5, 5]),
    "date": simple("date", of(b="2030-03-05"), van={"date": DAYS}),
    "pickup": simple("pickup", [0, 0, 6, 0, 0, 0]),
    "pickup_at": example({"pickup_at": of(b="c")}, {"shipments": [(4, 3)]}),
    "skills": simple("skills", of(b="cold")),
    "vehicle": simple("vehicle", of(b="truck")),
    "prefer": simple("prefer", of(b="truck")),
    "release": simple("release", of(b=40)),
    "prize": simple("prize", of(c=3)),
    "priority": simple("priority", of(c=3), serve_most=True),
    "one_of": example({"one_of": of(a="g", c="g")}, {"groups": [[2, 4]]}),
    "position": simple("position", of(c="first")),
    "together": example({"together": of(a="t", d="t")}, {"together": [[2, 5]]}),
    "after": example({"after": of(a="c")}, {"after": [(4, 2)]}),
    "loaded_at": simple("loaded_at", of(b="south")),
    "setup": simple("setup", [0, 0, 7, 0, 0, 0]),
    "late_cost": example(
        {"closes": of(b=9), "late_cost": of(b=60)}, {"time_windows": of(b=(0, 9)), "late_costs": of(b=60)}
    ),
    "max_late": example(
        {"closes": of(b=9), "max_late": of(b=14)},
        base={"closes": of(b=9)},
        late_cost=60,
    ),
    "kind": example({"kind": of(north="depot", south="depot", b="pickup")}),
    "type": example({"type": of(b="pickup")}),
    "depot": example({"depot": of(d="yes"), "demand": [0, 0, 3, 4, 2, 0]}, base={"demand": [0, 0, 3, 4, 2, 0]}),
    "cancelled": example({"cancelled": of(d="yes")}),
    "active": example({"active": of(d="no")}),
    "place": example({"place": of(b="a"), "x": None, "y": None}, base={"x": None, "y": None}, matrix=LABELLED),
    **{f"pickup_{name}": example(moved(f"pickup_{name}", pickup()), base=pickup()) for name in ("x", "y")},
    **{f"pickup_{name}": example(moved(f"pickup_{name}", AT_DEGREES), base=AT_DEGREES) for name in ("lat", "lon")},
    "pickup_place": example(
        {"pickup_place": of(b="a"), "x": None, "y": None}, base={"x": None, "y": None}, matrix=LABELLED
    ),
    "pickup_address": example(
        {"address": IDS, "pickup_address": of(b="a"), "x": None, "y": None},
        base={"x": None, "y": None},
        matrix=LABELLED,
    ),
    "pickup_opens": example(pickup(pickup_opens=of(b=90)), base=pickup()),
    "pickup_closes": example(pickup(pickup_closes=of(b=5)), base=pickup()),
    "pickup_window": example(pickup(pickup_window=of(b="2:00-3:00")), base=pickup()),
    "pickup_service": example(pickup(pickup_service=of(b=30)), base=pickup()),
}
LUNCH = {"break": 30, "break_opens": "0:20", "break_closes": "0:50"}
OVERTIME = {"overtime_after": 30, "overtime_rate": 90}
# The keys that use each field, and those to compare with.
VEHICLE_EXAMPLES = {
    "count": ({"count": 2}, {}),
    "available": ({"available": "no"}, {}),
    "capacity": ({"capacity": 4}, {}),
    "start": ({"start": "south"}, {}),
    "end": ({"end": "anywhere"}, {}),
    **{name: ({"start": None, "x": 1, "y": 1, name: 7}, {"start": None, "x": 1, "y": 1}) for name in ("x", "y")},
    **{name: ({"end_x": 1, "end_y": 1, name: 7}, {"end_x": 1, "end_y": 1}) for name in ("end_x", "end_y")},
    **{
        name: ({"start": None, "lat": 50, "lon": 4, name: 9}, {"start": None, "lat": 50, "lon": 4})
        for name in ("lat", "lon")
    },
    **{
        name: ({"end_lat": 50, "end_lon": 4, name: 9}, {"end_lat": 50, "end_lon": 4}) for name in ("end_lat", "end_lon")
    },
    "opens": ({"opens": "8:00"}, {}),
    "closes": ({"closes": "0:40"}, {}),
    "shift": ({"shift": "8:00-8:40"}, {}),
    "date": ({"date": DAYS}, {}),
    "max_duration": ({"max_duration": 40}, {}),
    "max_distance": ({"max_distance": 40}, {}),
    "max_stops": ({"max_stops": 1}, {}),
    "fixed_cost": ({"fixed_cost": 40}, {}),
    "cost_per_distance": ({"cost_per_distance": 3}, {}),
    "cost_per_hour": ({"cost_per_hour": 40}, {}),
    "overtime_after": (OVERTIME | {"overtime_after": 40}, OVERTIME),
    "overtime_rate": (OVERTIME | {"overtime_rate": 200}, OVERTIME),
    "speed": ({"speed": 20}, {}),
    "matrix": ({"matrix": "matrix.csv"}, {}),
    "distances": ({"distances": LABELLED}, {}),
    "durations": ({"durations": LABELLED}, {}),
    "traffic": ({"traffic": "traffic.csv"}, {}),
    "skills": ({"skills": "cold, tall"}, {}),
    "reload": ({"reload": "yes"}, {}),
    "break": (LUNCH | {"break": 45}, LUNCH),
    "break_opens": (LUNCH | {"break_opens": "0:05"}, LUNCH),
    "break_closes": (LUNCH | {"break_closes": "0:21"}, LUNCH),
    "break_from": ({"break_from": "0:10", "break_to": "0:50"}, {"break_from": "0:20", "break_to": "0:50"}),
    "break_to": ({"break_from": "0:20", "break_to": "0:40"}, {"break_from": "0:20", "break_to": "0:50"}),
    "break_range": ({"break_range": "0:20-0:40"}, {}),
}
PERIOD = {"start": "0:00", "end": "0:30", "factor": 2}
TRAFFIC_EXAMPLES = {
    "start": PERIOD | {"start": "0:10"},
    "end": PERIOD | {"end": "0:20"},
    "factor": PERIOD | {"factor": 3},
    "matrix": PERIOD | {"factor": None, "matrix": "matrix.csv"},
}
# The first only name things, a profile needs a server (see tests/roads), and the last two need the lack of a fleet.
ELSEWHERE = {"stops": {"id", "capacity", "vehicles"}, "fleet": {"id", "details", "profile"}, "traffic": {"id"}}


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LABELLED.to_csv("matrix.csv")
    pd.DataFrame([PERIOD]).to_csv("traffic.csv", index=False)


def frame_of(columns):
    return pd.DataFrame({name: cells for name, cells in (BASE | columns).items() if cells is not None})


def saved(frame, name):
    if name.endswith("csv"):
        frame.to_csv(name, index=False)
        return name
    return save_workbook(
        Path(name), {"table": [list(frame), *frame.astype(object).where(frame.notna(), None).values.tolist()]}
    )


def bound(problem):
    """A usual vehicle counts only beside a price on change."""
    return dispatched(model_of(problem), None, (), 5.0)


def verdicts(problem):
    """Return what some plans cost and break. They name stops and vehicles, so the order of rows has no bearing."""
    customers, found = sorted(problem.ids[problem.depots :]), []
    for order in itertools.islice(itertools.permutations(customers), 0, None, 7):
        plan = pd.DataFrame({"vehicle": ["van"] * 2 + ["truck"] * (len(order) - 2), "stop": order})
        if model_of(problem).has_days:
            plan["date"] = "2030-03-04"
        result = islands.check(problem, plan[:-1], change_cost=5)
        times = {stop.id: (stop.start, stop.departure, stop.load) for route in result.routes for stop in route.stops}
        found.append((result.cost, sorted(item.kind for item in result.violations), times))
    return found


def assert_reaches_a_subproblem(problem):
    """A search on a subproblem would exploit a field that it lacks, and the whole problem would then disagree."""
    whole = filled(encode(bound(problem)))
    if not whole.rules.type_count:
        return
    plan = pack(before := current(started(whole, new_solution(whole), 1)))
    part = Subproblem(
        whole, plan, plan.tour[:0], whole.vehicles, whole.rules.vehicle_types.column("count"), Proximity()
    )
    start = evaluated(part.instance, part.routes)
    annealer = started(part.instance, start, 1)
    for _ in range(10):
        anneal(annealer, 5, 30.0, 30.0)
        changed = current(annealer)
        after = evaluated(whole, part.in_whole(pack(changed)))
        for name in ("cost", "excess", "time_warp", "shortfall"):
            assert getattr(after, name) - getattr(before, name) == getattr(changed, name) - getattr(start, name)


def assert_counts(problem, base, others, shuffled, rule=""):
    assert fingerprint(bound(problem)) != fingerprint(bound(base))
    assert {fingerprint(bound(other)) for other in others} == {fingerprint(bound(problem))}
    assert verdicts(shuffled) == verdicts(problem)
    assert not rule or rule in rules_in_force(model_of(problem))
    assert_reaches_a_subproblem(problem)


def test_every_field_has_an_example():
    for name, examples in (("stops", STOP_EXAMPLES), ("fleet", VEHICLE_EXAMPLES), ("traffic", TRAFFIC_EXAMPLES)):
        assert TABLES[name].keys() == examples.keys() | ELSEWHERE[name]


@pytest.mark.parametrize("name", STOP_EXAMPLES)
def test_a_field_of_the_stops(name):
    columns, keywords, van, base, options = STOP_EXAMPLES[name].values()
    fleet, frame = [VAN | van, TRUCK], frame_of(columns)
    problem, *others, shuffled, without = (
        islands.read(given, fleet=fleet, **options)
        for given in (
            saved(frame, "a.csv"),
            saved(frame, "a.xlsx"),
            frame,
            frame.iloc[[4, 0, 5, 3, 1, 2]],
            frame_of(base),
        )
    )
    if keywords:
        usual = {"coordinates": list(zip(*POINTS.values(), strict=True)), "demands": BASE["demand"]}
        usual |= {"ids": IDS, "service_times": BASE["service"], "depots": 2, "fleet": fleet}
        others.append(islands.Problem(**usual | keywords | options))
    assert_counts(problem, without, others, shuffled, STOPS[name].rule)


@pytest.mark.parametrize("name", [name for name in DEPOTS if name != "id"])
def test_a_field_of_the_depots_means_what_it_does_among_the_stops(name):
    case = STOP_EXAMPLES[name]
    columns = {key: cells and [cells[3], *cells[1:]] for key, cells in case["columns"].items()}
    frame, options = frame_of(columns), {"fleet": [VAN | case["van"], TRUCK], **case["options"]}
    frame = frame.replace({"0:10-0:20; 2:00-3:00": "0:10-3:00"})
    depots = frame[:2].drop(columns=["kind", "demand"])
    apart = islands.read(frame[2:], depots=saved(depots, "depots.csv"), **options)
    assert fingerprint(model_of(apart)) == fingerprint(model_of(islands.read(frame, **options)))


@pytest.mark.parametrize("name", VEHICLE_EXAMPLES)
def test_a_field_of_the_vehicles(name):
    keys, base = (VAN | item for item in VEHICLE_EXAMPLES[name])
    stops = frame_of(DEGREES if name.endswith(("lat", "lon")) else {})
    table, ways = pd.DataFrame([keys, TRUCK]), []
    if FLEET[name].type is not Type.DATA:
        ways += [saved(table, "fleet.csv"), saved(table, "fleet.xlsx"), table]
    if FLEET[name].keyword:
        ways += [[keys, TRUCK], [islands.Vehicle(**keys), islands.Vehicle(**TRUCK)]]
    if FLEET[name].keyword and FLEET[name].type is not Type.DATA:  # as YAML gives it
        ways.append([{key: value and str(value) for key, value in keys.items()}, TRUCK])
    problem, *others = (islands.read(stops, fleet=fleet) for fleet in ways)
    backwards = table[::-1] if FLEET[name].type is not Type.DATA else [TRUCK, keys]
    shuffled = islands.read(stops.iloc[[4, 0, 5, 3, 1, 2]], fleet=backwards)
    assert_counts(problem, islands.read(stops, fleet=[base, TRUCK]), others, shuffled, FLEET[name].rule)


@pytest.mark.parametrize("name", TRAFFIC_EXAMPLES)
def test_a_field_of_the_traffic(name):
    period, late = TRAFFIC_EXAMPLES[name], {"start": "5:00", "end": "6:00", "factor": 2}
    table, stops = pd.DataFrame([period, late], columns=list(TRAFFIC)), frame_of({})
    listed = [(item["start"], item["end"], item["factor"] or item["matrix"]) for item in (period, late)]
    problem, *others, shuffled, base = (
        islands.read(stops, fleet=[VAN, TRUCK], traffic=given)
        for given in (
            saved(table, "t.csv"),
            saved(table, "t.xlsx"),
            table,
            listed,
            table[::-1],
            pd.DataFrame([PERIOD, late]),
        )
    )
    assert_counts(problem, base, others, shuffled)


def test_the_one_kind_of_vehicle_may_be_given_among_the_stops():
    stops = frame_of({})[1:]
    given = islands.read(stops.assign(capacity=7, vehicles=2))
    assert fingerprint(model_of(given)) == fingerprint(model_of(islands.read(stops, capacity=7, vehicles=2)))


@pytest.mark.parametrize("keyword", [name for name in BY_STOP if name != "ids"])
def test_a_pandas_column_in_another_order_is_never_taken_by_position(keyword):
    ids = pd.Series(IDS)
    with pytest.raises(islands.InputError, match=f"{keyword}: its index is in another order"):
        islands.Problem(**{"ids": ids, "distances": MATRIX, keyword: pd.Series([None] * 6, ids.index[::-1])})


@pytest.mark.parametrize("table", TABLES)
def test_no_field_loses_its_own_name_to_anothers_title(table):
    named = [name for name, field in TABLES[table].items() if field.type is not Type.DATA]
    assert [meaning_of(table, name).field.name for name in named] == named


def test_the_public_classes_show_every_keyword_with_its_meaning():
    for kind, fields in ((islands.Problem, STOPS), (islands.Vehicle, FLEET)):
        keywords = {field.keyword for field in fields.values()} - {""}
        assert keywords <= inspect.signature(kind).parameters.keys()
        assert all(f"    {keyword}: " in kind.__doc__ for keyword in keywords)
