"""The vehicle types, checked against the problem that they serve."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from islands.errors import FleetError, InputError, counted, figure, nearest, quoted, some
from islands.fields.field import Type, Unit
from islands.fields.stops import MATRICES
from islands.fields.vehicles import ANYWHERE, END, FLEET, HOME, Vehicle
from islands.fields.words import NO, YES, folded
from islands.model.travel.legs import Travel
from islands.model.travel.traffic import Traffic
from islands.model.values.arrays import Numbers, to_roads
from islands.model.values.measures import is_same_measure
from islands.model.values.scalars import Id, amount, is_blank, is_url, items_of, spelling, whole, words

MOST_VEHICLE_TYPES, MOST_BREAKS = 2_000, 20
MAX_WITHOUT_BREAK = 360  # A route of more minutes than this takes at least one of its vehicle's breaks.

Window = tuple[float, float]


class BreakRule(NamedTuple):
    """One break that a vehicle must take."""

    length: float
    windows: tuple[Window, ...]  # the times at which it may start
    max_load: tuple[float, ...] | None = None

    @property
    def spared_from(self) -> float:
        """Return the first departure that needs no break, as its window has closed and it could have ended."""
        return max(self.windows[-1][1], self.windows[0][0] + self.length)


@dataclass(frozen=True, eq=False)
class VehicleType:
    """Vehicles that are alike, with their values checked and in the problem's units."""

    id: Id
    count: int | None  # None means that there is no limit.
    capacity: tuple[float, ...]
    travel: Travel
    start: int | None = 0  # the row of a depot, or None for anywhere
    end: int | None = 0
    opens: float = 0.0
    closes: float = math.inf
    leaves_by: float = math.inf  # when its depot closes on its day
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_stops: float = math.inf
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_time: float = 0.0
    overtime_after: float = math.inf  # the duration after which overtime begins
    cost_per_overtime: float = 0.0
    traffic: Traffic | None = None
    skills: frozenset[str] = frozenset()
    reload: frozenset[int] = frozenset()
    breaks: tuple[BreakRule, ...] = ()  # in the order of their windows
    numbers: Sequence[int] = ()  # the numbers of its vehicles in the whole fleet
    # Text that is carried to the outputs.
    details: Mapping[str, str] = dataclasses.field(default_factory=dict, compare=False)
    # The rest come only from a VROOM request.
    max_driving: float = math.inf
    cost_per_driving: float = 0.0
    cost_per_work: float = 0.0
    leg_costs: Travel | None = None  # legs whose distances are the cost of driving them
    rests_on_road: bool = False  # whether it takes every break, and may do so partway along a leg
    service_times: Numbers | None = None
    setups: Numbers | None = None

    @property
    def max_without_break(self) -> float:
        """Return the longest duration of a route that takes none of the breaks."""
        return MAX_WITHOUT_BREAK if self.breaks and not self.rests_on_road else math.inf

    def pay(self, duration: float) -> tuple[float, float]:
        """Return the cost of a route's regular hours, and that of its overtime."""
        overtime = max(duration - self.overtime_after, 0)
        return self.cost_per_time * (duration - overtime), self.cost_per_overtime * overtime


class Setting(NamedTuple):
    """The parts of a problem that a fleet is checked against."""

    depots: Sequence[Id]
    stops: int
    measures: Sequence[str]
    has_loads: bool
    travel: Travel
    traffic: Traffic | None = None


def vehicle_types_of(fleet: Sequence[Vehicle | VehicleType], setting: Setting) -> tuple[VehicleType, ...]:
    if len(fleet) > MOST_VEHICLE_TYPES:
        raise InputError(f"fleet: must have from 1 to {MOST_VEHICLE_TYPES:,} kinds of vehicle, not {len(fleet):,}")
    vehicle_types = []
    seen = dict[str, list[Any]]()
    travels = dict[Any, Travel]()
    number = 1
    for index, vehicle in enumerate(fleet):
        day = vars(vehicle).get("date")
        try:
            vehicle_type = (
                vehicle if isinstance(vehicle, VehicleType) else _vehicle_type(vehicle, index, setting, travels)
            )
        except InputError as error:
            key, _, cause = str(error).partition(": ")
            raise FleetError(index, key, cause) from None
        days = seen.setdefault(spelling(vehicle_type.id), [])
        if days and (day is None or day in days or None in days):
            cause = f"the id {quoted(vehicle_type.id)} is repeated"
            if day is not None and day in days:
                cause += " on one day"
            raise FleetError(index, "id", cause)
        days.append(day)
        count = setting.stops - len(setting.depots) if vehicle_type.count is None else vehicle_type.count
        vehicle_types.append(
            vehicle_type
            if vehicle_type.numbers
            else dataclasses.replace(vehicle_type, numbers=range(number, number + count))
        )
        number += count
    if all(vehicle_type.count == 0 for vehicle_type in vehicle_types):
        raise InputError("fleet: there is no vehicle, as every count is 0")
    return tuple(vehicle_types)


def within_hours(
    index: int, vehicle_type: VehicleType, hours: Mapping[int, Sequence[Window]], ids: Sequence[Id]
) -> VehicleType:
    """Return the vehicle type with its shift cut to that day's hours, for depots that open and close every day."""
    open_ = {
        row: [window for window in hours[row] if window[0] < vehicle_type.closes and window[1] > vehicle_type.opens]
        for row in (vehicle_type.start, vehicle_type.end, *vehicle_type.reload)
        if row is not None and row in hours
    }
    if not all(open_.values()):
        return dataclasses.replace(vehicle_type, count=0)
    opens = (
        max(vehicle_type.opens, open_[vehicle_type.start][0][0]) if vehicle_type.start in open_ else vehicle_type.opens
    )
    closes = (
        min(vehicle_type.closes, open_[vehicle_type.end][-1][1]) if vehicle_type.end in open_ else vehicle_type.closes
    )
    for row, ((first, last), *later) in open_.items():
        is_early = first > opens and (row == vehicle_type.end or row in vehicle_type.reload)
        if later or is_early or (last < closes and row in vehicle_type.reload) or last < opens:
            cause = (
                f"{quoted(ids[row or 0])} is closed for a part of this shift: shorten it to that depot's daily hours"
            )
            raise FleetError(index, "opens", cause)
    leaves_by = open_[vehicle_type.start][0][1] if vehicle_type.start in open_ else math.inf
    return dataclasses.replace(vehicle_type, opens=opens, closes=closes, leaves_by=leaves_by)


def names_a_depot(vehicle: Vehicle | VehicleType) -> bool:
    return (
        isinstance(vehicle, VehicleType)
        or not (is_blank(vehicle.start) and is_blank(vehicle.end))
        or bool(vehicle.reload)
    )


def _numbers(vehicle: Vehicle) -> dict[str, Any]:
    """Return the attributes of its vehicle type that are single numbers, each checked as its field declares."""
    checked = {}
    for field in FLEET.values():
        if field.attribute and field.default is not None:
            given = getattr(vehicle, field.keyword)
            number = field.default if is_blank(given) else amount(field.name, given, unlimited=field.is_limit)
            if field.type is Type.COUNT and number < math.inf:
                number = whole(field.name, given)
            checked[field.attribute] = number / 60 if field.unit is Unit.PER_HOUR else number
    return checked


def _vehicle_type(vehicle: Vehicle, index: int, setting: Setting, travels: dict[Any, Travel]) -> VehicleType:
    name = index + 1 if is_blank(vehicle.id) else vehicle.id
    count = 1 if is_blank(vehicle.count) else vehicle.count
    start = _end("start", 0 if is_blank(vehicle.start) else vehicle.start, setting)
    for field in (field for field in (*HOME, *END) if not is_blank(getattr(vehicle, field.name))):
        raise InputError(f"{field.name}: only a table of stops can take a home: here, make it one of the depots")
    vehicle_type = VehicleType(
        id=int(name) if isinstance(name, numbers.Integral) else str(name),
        count=None if count == math.inf else whole("count", count, 0),
        capacity=capacities(vehicle.capacity, setting),
        travel=_travel(vehicle, setting, travels),
        start=start,
        end=start if is_blank(vehicle.end) else _end("end", vehicle.end, setting),
        traffic=(vehicle.traffic if isinstance(vehicle.traffic, Traffic) else setting.traffic) or None,
        skills=words(vehicle.skills),
        reload=_reloads(vehicle.reload, setting),
        breaks=_breaks(vehicle),
        details=_details(vehicle.details),
        **_numbers(vehicle),
    )
    if vehicle_type.closes < vehicle_type.opens:
        raise InputError("closes: the shift ends before it starts. For a night, count on past midnight, as in 28:00")
    if is_blank(vehicle.overtime_after) != is_blank(vehicle.overtime_rate):
        given, missing = sorted(("overtime_after", "overtime_rate"), key=lambda key: is_blank(getattr(vehicle, key)))
        raise InputError(f"{given}: needs an {missing} beside it")
    if vehicle_type.cost_per_overtime < vehicle_type.cost_per_time and not is_blank(vehicle.overtime_rate):
        overtime, usual = figure(60 * vehicle_type.cost_per_overtime), figure(60 * vehicle_type.cost_per_time)
        rates = f"{overtime} is below the cost_per_hour of {usual}"
        raise InputError(f"overtime_rate: {rates}. It is the whole price of an hour, and not a factor or a supplement")
    return vehicle_type


def _details(given: Any) -> dict[str, str]:
    if is_blank(given):
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"details: must be titles with their text, not {quoted(given)}")
    return {str(title): str(text) for title, text in given.items() if not is_blank(text)}


def capacities(given: Any, setting: Setting) -> tuple[float, ...]:
    measures = setting.measures
    if isinstance(given, Mapping):
        if len(given) == len(measures) == 1 and "" in (*given, *measures):
            given = list(given.values())
        else:
            given = {
                next((measure for measure in measures if is_same_measure(measure, name)), name): given[name]
                for name in given
            }
            for name in (*given, *measures):
                if name not in given or name not in measures:
                    has, lacks = (
                        ("the fleet has", "the stops lack") if name in given else ("the stops have", "the fleet lacks")
                    )
                    raise InputError(
                        f"capacity: {has} {f'the measure {quoted(name)}' if name else 'a measure without a unit'}, "
                        f"which {lacks}"
                    )
            given = [given[name] for name in measures]
    listed = [given] if isinstance(given, str | float) else items_of(given)
    values = tuple(math.inf if value is None else amount("capacity", value, unlimited=True) for value in listed)
    if values and len(values) != len(measures) and setting.has_loads:
        named = f" ({some(map(quoted, measures))})" if all(measures) else ""
        raise InputError(
            f"capacity: has {counted(len(values), 'number')}, "
            f"but the stops have {counted(len(measures), 'measure')} of load{named}"
        )
    return values if len(values) == len(measures) else (math.inf,) * len(measures)


def depot_row(key: str, given: Any, depots: Sequence[Id]) -> int:
    rows = {spelling(name): row for row, name in enumerate(depots)}
    if isinstance(given, numbers.Real) and not isinstance(given, bool):
        if given not in range(len(rows)):
            raise InputError(
                f"{key}: row {figure(float(given))} is not a depot: "
                f"the depots are the first {counted(len(rows), 'row')}"
            )
        return int(float(given))
    name = spelling(given).strip()
    alike = [row for known, row in rows.items() if known.casefold() == name.casefold()]
    if name in rows or len(alike) == 1:
        return rows.get(name, alike[0])
    raise InputError(f"{key}: {quoted(given)} is not a depot. Did you mean {quoted(nearest(name, rows))}?")


def _end(key: str, given: Any, setting: Setting) -> int | None:
    is_open = str(given).strip().lower() == ANYWHERE and ANYWHERE not in (
        str(depot).lower() for depot in setting.depots
    )
    return None if is_open else depot_row(key, given, setting.depots)


def _reloads(given: Any, setting: Setting) -> frozenset[int]:
    names = [spelling(name) for name in setting.depots]
    if isinstance(given, bool | np.bool_ | str) and spelling(given) not in names:
        word = folded(str(given).strip())
        if word in YES.split(", "):
            return frozenset(range(len(names)))
        if word in NO.split(", "):
            return frozenset()
    return frozenset(depot_row("reload", item, setting.depots) for item in items_of(given, names))


def _breaks(vehicle: Vehicle) -> tuple[BreakRule, ...]:
    rules = []
    for length, opens, closes in zip_longest(
        *map(items_of, (vehicle.break_, vehicle.break_opens, vehicle.break_closes))
    ):
        if length is None:
            if opens is None and closes is None:
                continue
            advice = "If these are its two ends, call them break_from and break_to"
            raise InputError(f"break: there is a window, but no length for its break. {advice}")
        opens = amount("break_opens", opens or 0)
        closes = amount("break_closes", math.inf if closes is None else closes, unlimited=True)
        if closes < opens:
            raise InputError("break_closes: the break's window closes before it opens")
        if length := amount("break", length):
            rules.append(BreakRule(length, ((opens, closes),)))
    if len(rules) > MOST_BREAKS:
        raise InputError(f"break: {len(rules):,} breaks are more than the limit of {MOST_BREAKS}")
    return tuple(sorted(rules, key=lambda rule: rule.windows))


def _travel(vehicle: Vehicle, setting: Setting, travels: dict[Any, Travel]) -> Travel:
    """Return a vehicle type's `Travel`. Types that travel alike share one, and so one matrix in the search."""
    base = setting.travel
    speed = None if is_blank(vehicle.speed) else amount("speed", vehicle.speed)
    given = {name: matrix for name in MATRICES if not is_blank(matrix := getattr(vehicle, name))}
    key = speed, id(vehicle.distances), id(vehicle.durations)
    if key in travels or (speed is None and not given):
        return travels.get(key, base)
    matrices = {name: to_roads(name, matrix) for name, matrix in given.items()}
    for name, matrix in matrices.items():
        if len(matrix) != setting.stops:
            raise InputError(
                f"{name}: the matrix is {len(matrix)} by {len(matrix)}, but there are {setting.stops} stops"
            )
    if speed is not None and speed < 1e-6:
        raise InputError("speed: must be above 0")
    if speed is not None and ("durations" in matrices or (base.only_times and "distances" not in matrices)):
        raise InputError("speed: has no use beside a matrix of durations")
    if base.only_times and "durations" in matrices and "distances" not in matrices:
        matrices = {"distances": matrices["durations"]}
    if vehicle.matrix and "durations" not in matrices and speed is None and base.durations is not None:
        matrices["durations"] = matrices[
            "distances"
        ]  # a square table is its times too, as it would be for the whole problem
    changes: dict[str, Any] = matrices if speed is None else {**matrices, "durations": None, "pace": 60 / speed}
    if matrices:
        changes = {**changes, "server": vehicle.matrix if is_url(vehicle.matrix) else None}
    travels[key] = dataclasses.replace(base, **changes)
    return travels[key]
