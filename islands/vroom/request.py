"""A request as a model. Times stay seconds and distances metres, and VROOM's meanings hold."""

from __future__ import annotations

import math
import time
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from islands.errors import InputError, quoted, some
from islands.formats.matrices.sources import RoadSources
from islands.formats.options import ProblemOptions
from islands.formats.places import Places
from islands.formats.plans.written import WrittenRoute
from islands.formats.text import Text
from islands.formats.times.forms import UNIX_TIME
from islands.model.calendar import EPOCH, Calendar
from islands.model.data import ProblemData
from islands.model.fleet import MOST_BREAKS, BreakRule, VehicleType
from islands.model.model import Model, require_size
from islands.vroom.fields import Fields
from islands.vroom.keys import BREAK_KEYS, COST_KEYS, LIMIT_KEYS, REQUEST_KEYS, STEP_KEYS, VEHICLE_KEYS
from islands.vroom.options import Options, options_of
from islands.vroom.parsed import ENDS, Request
from islands.vroom.profiles import Profiles, number_places
from islands.vroom.tasks import TaskTimes, amounts, tasks_of

TASK_TYPES = "job", "pickup", "delivery"
HOUR = 3600


def is_request(text: Text) -> bool:
    return text.content.lstrip().startswith("{")


def read_request(text: Text, document: dict[str, Any], options: ProblemOptions, sources: RoadSources) -> Model:
    began = time.monotonic()
    for name in options.given().keys() - {"objective", "serve_most", "margin", "roads", "off_road", "encoding"}:
        why = (
            "whose format has no such rule"
            if name in ("late_cost", "max_late", "traffic")
            else "which says all that itself"
        )
        raise text.error(None, f"{name}: cannot be given beside a VROOM request, {why}")
    sources.off_road = sources.off_road or math.inf
    unknown = dict[str, str]()
    try:
        if not isinstance(document.get("vehicles"), list) or not document["vehicles"]:
            raise InputError("not a VROOM request: it has no list of 'vehicles'")
        model = _model(Fields(document, "", REQUEST_KEYS, unknown), text, sources)
    except InputError as error:
        raise error.at(text.name) from None
    model.request.seconds = time.monotonic() - began
    if unknown:
        text.notes.append(f"{text.name}: these keys are not known, and bind nothing: {some(unknown.values())}")
    model.notes = [*text.notes, *sources.notes, *(note for note in model.notes if "depot" not in note)]
    return model


def _index(fields: Fields, key: str) -> int:
    if key in fields.indexes:
        return fields.indexes[key]
    if f"{key}_index" not in fields:
        raise fields.error(f"{key}_index", "is missing: with matrices, each place needs its row in them")
    return int(fields.whole(f"{key}_index"))


def _model(request: Fields, text: Text, sources: RoadSources) -> Model:
    asked = options_of(request.values.get("options"))
    vehicles = list(request.parts("vehicles", VEHICLE_KEYS))
    measures = len(vehicles[0].wholes("capacity"))
    tasks = list(tasks_of(request, measures))
    if not tasks:
        raise InputError("there are neither jobs nor shipments")
    ends = [(vehicle, key) for vehicle in vehicles for key in ENDS if key in vehicle or f"{key}_index" in vehicle]
    for vehicle in (
        vehicle for vehicle in vehicles if not any(key in vehicle or f"{key}_index" in vehicle for key in ENDS)
    ):
        raise vehicle.error("start", "is missing: a vehicle needs a start, an end or both")
    spots = [*ends, *((task.fields, "location") for task in tasks)]
    require_size(len(tasks) + 1, "jobs")
    if not request.values.get("matrices", "matrix" in request):
        if not sources.servers:
            raise InputError("matrices: is missing. Add them, or name a routing server (--roads)")
        number_places(spots)
    depots = list(dict.fromkeys(_index(*end) for end in ends))
    require_size(len(depots) + len(tasks), "jobs")
    points = {_index(fields, key): point for fields, key in spots if (point := fields.point(key))}
    locations = depots + [_index(task.fields, "location") for task in tasks]
    coordinates = np.array([points[index] for index in locations]) if points.keys() >= set(locations) else None
    last, key = max(spots, key=lambda spot: _index(*spot))
    labels = {_index(fields, key): fields.at(key) for fields, key in reversed(spots)}
    places = Places([labels[index] for index in locations], coordinates, geographic=True)
    for fields, name in (spot for spot in spots if asked.geometry and _index(*spot) not in points):
        raise fields.error(name, "is missing: geometry needs [longitude, latitude] for every place")
    used = {_profile(vehicle): vehicle for vehicle in vehicles}
    names = set[str]()
    profiles = Profiles(request, used, locations, places, last.at(f"{key}_index"), sources)
    for vehicle in vehicles:
        _complete(vehicle, profiles, asked)
    if any(profiles.has(profile, "distances") for profile in used):  # the answer then has those of every route
        for profile, vehicle in used.items():
            _require_matrix(profiles, profile, "distances", vehicle.at("profile"))
    for task in tasks:
        if task.name in names:
            raise task.fields.error("id", f"{task.name} is given twice")
        names.add(task.name)
    breaks = list(map(_breaks, vehicles))
    work = TaskTimes(tasks, len(depots))
    is_timed = any("time_window" in vehicle or vehicle.values.get("breaks") for vehicle in vehicles)
    is_timed |= any("time_windows" in task.fields for task in tasks)
    vehicle_types = [
        _vehicle_type(vehicle, rests, profiles, depots, measures, work, is_timed=is_timed)
        for vehicle, rests in zip(vehicles, breaks, strict=True)
    ]
    entries = Counter[Any]()
    for index, vehicle_type in enumerate(vehicle_types):  # a vehicle may have an entry for each shift
        entries[vehicle_type.id] += 1
        vehicle_types[index] = (
            replace(vehicle_type, id=f"{vehicle_type.id} ({entries[vehicle_type.id]})")
            if entries[vehicle_type.id] > 1
            else vehicle_type
        )
    blank: list[Any] = [None] * len(depots)
    nothing = [[0] * max(measures, 1)] * len(depots)
    rows = dict(enumerate(tasks, len(depots)))
    data = ProblemData(
        travel=vehicle_types[0].travel,
        depots=len(depots),
        ids=[f"location {index}" for index in depots] + [task.name for task in tasks],
        demands=nothing + [task.delivery for task in tasks],
        pickups=nothing + [task.pickup for task in tasks],
        shipments=[(row, row + 1) for row, task in rows.items() if task.type == "pickup"],
        time_windows=blank + [task.fields.windows("time_windows") for task in tasks],
        service_times=work.of("service", None),
        skills=blank + [task.order.wholes("skills") for task in tasks],
        priorities=blank + [task.order.whole("priority", 0, 100) for task in tasks],
        vehicle_types=vehicle_types,
        locations=locations,
        minute=60.0,
        calendar=_calendar([vehicle_type.opens for vehicle_type in vehicle_types]),
    )
    sources.options.apply_to(data)
    data.serve_most = True
    model = Model(data)
    notes = [] if asked.plan_mode else text.notes
    starts = [
        _start(vehicle, vehicle_type, text.name, notes)
        for vehicle, vehicle_type in zip(vehicles, vehicle_types, strict=True)
        if "steps" in vehicle
    ]
    model.request = Request(
        rows,
        vehicles,
        [vehicle_type.id for vehicle_type in vehicle_types],
        breaks,
        measures,
        not vehicle_types[0].travel.only_times,
        starts,
        asked,
    )
    return model


def _calendar(openings: list[float]) -> Calendar:
    if min(openings) >= UNIX_TIME:
        days = frozenset(EPOCH + int(opens // (24 * HOUR)) for opens in openings)
        return Calendar(clocked=True, origin=EPOCH, days=days, offset=0, bare="seconds")
    return Calendar(clocked=max(openings) < 7 * 24 * HOUR)


def _profile(vehicle: Fields) -> str:
    return vehicle.text("profile") or "car"


def _require_matrix(profiles: Profiles, profile: str, matrix: str, place: str) -> None:
    try:
        profiles.complete(profile, matrix)
    except InputError as error:
        raise error.at(place) from None


def _complete(vehicle: Fields, profiles: Profiles, asked: Options) -> None:
    profile = _profile(vehicle)
    costs = vehicle.part("costs", COST_KEYS, {})
    _require_matrix(profiles, profile, "durations", vehicle.at("profile"))
    if costs.whole("per_km", 0):
        _require_matrix(profiles, profile, "distances", costs.at("per_km"))
    if "max_distance" in vehicle:
        _require_matrix(profiles, profile, "distances", vehicle.at("max_distance"))
    if asked.geometry:
        try:
            profiles.require_shapes(profile)
        except InputError as error:
            raise error.at("options.g") from None


def _breaks(vehicle: Fields) -> list[Fields]:
    breaks = sorted(vehicle.parts("breaks", BREAK_KEYS), key=lambda rest: rest.windows("time_windows")[0])
    if len({rest.whole("id", most=2**64) for rest in breaks}) < len(breaks) or len(breaks) > MOST_BREAKS:
        raise vehicle.error("breaks", f"must be at most {MOST_BREAKS}, each with an id of its own")
    opens, closes = vehicle.window("time_window")
    for rest in breaks:
        if not any(first <= closes and last >= opens for first, last in rest.windows("time_windows")):
            raise rest.error("time_windows", "lies outside the vehicle's time_window")
    return breaks


def _vehicle_type(
    vehicle: Fields,
    breaks: list[Fields],
    profiles: Profiles,
    depots: list[int],
    measures: int,
    work: TaskTimes,
    *,
    is_timed: bool,
) -> VehicleType:
    """Return a request's vehicle as a vehicle type. `is_timed` says whether the request has any window or break."""
    profile = _profile(vehicle)
    costs = vehicle.part("costs", COST_KEYS, {})
    factor = vehicle.get("speed_factor", (int, float), "a number", 1)
    vehicle_type = vehicle.text("type")
    if not 1e-6 <= factor <= 5:
        raise vehicle.error("speed_factor", f"must be above 0 and at most 5, not {quoted(factor)}")
    # VROOM times a route by the factor's inverse in hundredths, but without windows it charges by the exact one.
    hundredths = int(1 / factor * 100 + 0.5)
    paid_share = 1.0 if is_timed else 100 / factor / hundredths
    per_hour = costs.whole("per_hour", HOUR)
    per_km = costs.whole("per_km", 0)
    has_costs = profiles.has(profile, "costs")
    if has_costs and per_hour != HOUR:
        raise costs.error("per_hour", "cannot be set beside a matrix of costs")
    if len(vehicle.wholes("capacity")) != measures:
        raise vehicle.error("capacity", f"must have {measures} numbers, as the first vehicle's has")
    start, end = (
        depots.index(_index(vehicle, key)) if key in vehicle or f"{key}_index" in vehicle else None for key in ENDS
    )
    opens, closes = vehicle.window("time_window")
    rules = [
        BreakRule(
            rest.whole("service", 0),
            rest.windows("time_windows"),
            tuple(amounts(rest, "max_load", measures)) if "max_load" in rest else None,
        )
        for rest in breaks
    ]
    return VehicleType(
        id=vehicle.whole("id", most=2**64),
        count=1,
        capacity=tuple(map(float, vehicle.wholes("capacity"))) or (math.inf,),
        travel=profiles.travel(profile, hundredths),
        start=start,
        end=end,
        opens=opens,
        closes=closes,
        fixed_cost=costs.whole("fixed", 0),
        cost_per_distance=1.0 if has_costs else per_km / 1000,
        cost_per_driving=0.0 if has_costs else paid_share * per_hour / HOUR,
        cost_per_work=costs.whole("per_task_hour", 0) / HOUR,
        leg_costs=profiles.leg_costs(profile) if has_costs else None,
        skills=frozenset(map(str, vehicle.wholes("skills"))),
        breaks=tuple(rules),
        rests_on_road=True,
        **work.attributes(vehicle_type),
        **{ours: vehicle.whole(key, math.inf) for key, ours in LIMIT_KEYS.items()},
    )


def _start(vehicle: Fields, vehicle_type: VehicleType, name: str, notes: list[str]) -> WrittenRoute:
    steps = list(vehicle.parts("steps", STEP_KEYS))
    for step in steps:
        if step.text("type") not in (*TASK_TYPES, *ENDS, "break"):
            raise step.error("type", f"must be one of {', '.join((*TASK_TYPES, *ENDS))} and break")
    if any(key.startswith("service_") for step in steps for key in step.values):
        notes.append(f"{name}: {vehicle.at('steps')}: times there fix nothing outside plan mode")
    tasks = [f"{step.text('type')} {step.whole('id', most=2**64)}" for step in steps if step.text("type") in TASK_TYPES]
    return WrittenRoute(tasks, by_id=True, vehicle=vehicle_type.id)
