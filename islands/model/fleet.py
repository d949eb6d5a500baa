"""The kinds of vehicle, checked against the problem that they serve."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from islands.errors import FleetError, InputError, counted, figure, nearest, quoted, some
from islands.model.arrays import Numbers, to_roads
from islands.model.measures import is_same_measure
from islands.model.traffic import Traffic
from islands.model.travel import Travel
from islands.model.values import Id, amount, is_blank, is_url, items_of, spelling, whole, words
from islands.model.vehicle import ANYWHERE, BREAK_KEY, Vehicle

MOST_KINDS, MOST_BREAKS = 2_000, 20
MAX_WITHOUT_BREAK = 360  # minutes: a longer route takes at least one of its vehicle's breaks
YES, NO = ("yes", "y", "true", "on"), ("no", "n", "false", "off", "")

Window = tuple[float, float]


class BreakRule(NamedTuple):
    length: float
    windows: tuple[Window, ...]  # for its start
    max_load: tuple[float, ...] | None = None

    @property
    def spared_from(self) -> float:
        """The first departure that needs no break: the window has closed, and the break could have been finished."""
        return max(self.windows[-1][1], self.windows[0][0] + self.length)


@dataclass(frozen=True, eq=False)
class Kind:
    id: Id
    count: int | None  # None is no limit
    capacity: tuple[float, ...]
    travel: Travel
    start: int | None = 0  # a depot's row; None is anywhere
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
    overtime_after: float = math.inf  # of duration
    cost_per_overtime: float = 0.0
    traffic: Traffic | None = None
    skills: frozenset[str] = frozenset()
    reload: frozenset[int] = frozenset()
    breaks: tuple[BreakRule, ...] = ()  # in the order of their windows
    numbers: Sequence[int] = ()  # of its vehicles in a .sol file
    details: Mapping[str, str] = dataclasses.field(default_factory=dict, compare=False)  # such as its driver
    # The rest come only from a VROOM request.
    max_driving: float = math.inf
    cost_per_driving: float = 0.0
    cost_per_work: float = 0.0
    leg_costs: Travel | None = None  # whose distances are the cost of each leg
    rests_on_road: bool = False  # it then takes every break, and may do so partway along a leg
    service_times: Numbers | None = None
    setups: Numbers | None = None

    @property
    def max_without_break(self) -> float:
        """The longest duration of a route that takes none of the breaks."""
        return MAX_WITHOUT_BREAK if self.breaks and not self.rests_on_road else math.inf


class Setting(NamedTuple):
    """What a fleet must fit."""

    depots: Sequence[Id]
    stops: int
    measures: Sequence[str]
    has_loads: bool
    travel: Travel
    traffic: Traffic | None = None


def kinds_of(fleet: Sequence[Vehicle | Kind], setting: Setting) -> tuple[Kind, ...]:
    if not 1 <= len(fleet) <= MOST_KINDS:
        raise InputError(f"fleet: must have from 1 to {MOST_KINDS:,} kinds of vehicle, not {len(fleet):,}")
    kinds, seen, travels, number = [], dict[str, list[Any]](), dict[Any, Travel](), 1
    for index, vehicle in enumerate(fleet):
        day = vars(vehicle).get("date")
        try:
            kind = vehicle if isinstance(vehicle, Kind) else _kind(vars(vehicle), index, setting, travels)
        except InputError as error:
            key, _, cause = str(error).partition(": ")
            raise FleetError(index, key, cause) from None
        days = seen.setdefault(spelling(kind.id), [])
        if days and (day is None or day in days or None in days):
            raise FleetError(
                index, "id", f"the id {quoted(kind.id)} is repeated" + " on one day" * (day in days and day is not None)
            )
        days.append(day)
        count = setting.stops - len(setting.depots) if kind.count is None else kind.count
        kinds.append(kind if kind.numbers else dataclasses.replace(kind, numbers=range(number, number + count)))
        number += count
    if all(kind.count == 0 for kind in kinds):
        raise InputError("fleet: there is no vehicle, as every count is 0")
    return tuple(kinds)


def within_hours(index: int, kind: Kind, hours: Mapping[int, Sequence[Window]], ids: Sequence[Id]) -> Kind:
    """With its shift cut to the hours of that day, where its depots open and close every day."""
    open_ = {
        row: [own for own in hours[row] if own[0] < kind.closes and own[1] > kind.opens]
        for row in (kind.start, kind.end, *kind.reload)
        if row is not None and row in hours
    }
    if not all(open_.values()):
        return dataclasses.replace(kind, count=0)
    opens = max(kind.opens, open_[kind.start][0][0]) if kind.start in open_ else kind.opens
    closes = min(kind.closes, open_[kind.end][-1][1]) if kind.end in open_ else kind.closes
    for row, ((first, last), *later) in open_.items():
        is_early = first > opens and (row == kind.end or row in kind.reload)
        if later or is_early or (last < closes and row in kind.reload) or last < opens:
            cause = (
                f"{quoted(ids[row or 0])} is closed for a part of this shift: shorten it to that depot's daily hours"
            )
            raise FleetError(index, "opens", cause)
    leaves_by = open_[kind.start][0][1] if kind.start in open_ else math.inf
    return dataclasses.replace(kind, opens=opens, closes=closes, leaves_by=leaves_by)


def names_a_depot(vehicle: Vehicle | Kind) -> bool:
    return (
        isinstance(vehicle, Kind)
        or not all(is_blank(vars(vehicle)[key]) for key in ("start", "end"))
        or bool(vehicle.__dict__["reload"])
    )


def _kind(keys: Mapping[str, Any], index: int, setting: Setting, travels: dict[Any, Travel]) -> Kind:
    given = {key: value for key, value in keys.items() if not is_blank(value)}

    def limit(key: str) -> float:
        return amount(key, given.get(key, math.inf), unlimited=True)

    name, start = given.get("id", index + 1), _end("start", given.get("start", 0), setting)
    opens, closes = amount("opens", given.get("opens", 0)), limit("closes")
    if closes < opens:
        raise InputError("closes: the shift ends before it starts. For a night, count on past midnight, as in 28:00")
    return Kind(
        id=int(name) if isinstance(name, numbers.Integral) else str(name),
        count=None if "count" in given and limit("count") == math.inf else whole("count", given.get("count", 1), 0),
        capacity=capacities(given.get("capacity"), setting),
        travel=_travel(given, setting, travels),
        start=start,
        end=_end("end", given["end"], setting) if "end" in given else start,
        opens=opens,
        closes=closes,
        max_duration=limit("max_duration"),
        max_distance=limit("max_distance"),
        max_stops=math.inf if limit("max_stops") == math.inf else whole("max_stops", given["max_stops"]),
        fixed_cost=amount("fixed_cost", given.get("fixed_cost", 0)),
        cost_per_distance=amount("cost_per_distance", given.get("cost_per_distance", 1)),
        cost_per_time=amount("cost_per_hour", given.get("cost_per_hour", 0)) / 60,
        **_overtime(given),
        traffic=given.get("traffic", setting.traffic) or None,
        skills=words(given.get("skills")),
        reload=_reloads(given.get("reload", False), setting),
        breaks=_breaks(given),
        details=_details(given.get("details", {})),
    )


def _overtime(given: Mapping[str, Any]) -> dict[str, Any]:
    keys = "overtime_after", "overtime_rate"
    for key, other in (keys, keys[::-1]):
        if key in given and other not in given:
            raise InputError(f"{key}: needs an {other} beside it")
    if keys[0] not in given:
        return {}
    rate, usual = (
        amount("overtime_rate", given["overtime_rate"]),
        amount("cost_per_hour", given.get("cost_per_hour", 0)),
    )
    if rate < usual:
        advice = "It is the whole price of an hour, and not a factor or a supplement"
        raise InputError(f"overtime_rate: {figure(rate)} is below the cost_per_hour of {figure(usual)}. {advice}")
    return {
        "overtime_after": amount("overtime_after", given["overtime_after"], unlimited=True),
        "cost_per_overtime": rate / 60,
    }


def _details(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f"details: must be titles with their text, not {quoted(given)}")
    return {str(title): str(text) for title, text in given.items() if not is_blank(text)}


def capacities(given: Any, setting: Setting) -> tuple[float, ...]:
    measures = setting.measures
    if isinstance(given, Mapping):
        if len(given) == len(measures) == 1 and "" in (*given, *measures):
            given = list(given.values())
        else:
            given = {next((own for own in measures if is_same_measure(own, name)), name): given[name] for name in given}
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
    listed = [given] if isinstance(given, str) else items_of(given)
    values = tuple(math.inf if is_blank(value) else amount("capacity", value, unlimited=True) for value in listed)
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
    is_open = str(given).strip().lower() == ANYWHERE and ANYWHERE not in (str(own).lower() for own in setting.depots)
    return None if is_open else depot_row(key, given, setting.depots)


def _reloads(given: Any, setting: Setting) -> frozenset[int]:
    names = [spelling(name) for name in setting.depots]
    word = str(given).strip().lower() if spelling(given) not in names else None
    if word in (*YES, *NO):
        return frozenset(range(len(names)) if word in YES else ())
    return frozenset(depot_row("reload", item, setting.depots) for item in items_of(given, names))


def _breaks(given: Mapping[str, Any]) -> tuple[BreakRule, ...]:
    found: dict[tuple[str, int], dict[str, Any]] = {}
    for key, value in given.items():
        if match := BREAK_KEY.fullmatch(key):
            for index, item in enumerate([value] if isinstance(value, str) else items_of(value)):
                if not is_blank(item):
                    found.setdefault((match[1] or match[3] or "1", index), {})[match[2] or "length"] = key, item
    rules = []
    for parts in found.values():
        if "length" not in parts:
            advice = "If these are its two ends, call them break_from and break_to"
            raise InputError(
                f"{next(iter(parts.values()))[0]}: there is a window, but no length for its break. {advice}"
            )
        opens = amount(*parts.get("opens", ("", 0)))
        closes = amount(*parts.get("closes", ("", math.inf)), unlimited=True)
        if closes < opens:
            raise InputError(f"{parts['closes'][0]}: the break's window closes before it opens")
        if length := amount(*parts["length"]):
            rules.append(BreakRule(length, ((opens, closes),)))
    if len(rules) > MOST_BREAKS:
        raise InputError(f"break: {len(rules):,} breaks are more than the limit of {MOST_BREAKS}")
    return tuple(sorted(rules, key=lambda rule: rule.windows))


def _travel(given: Mapping[str, Any], setting: Setting, travels: dict[Any, Travel]) -> Travel:
    """Kinds that travel alike share one `Travel`, and so one matrix in the search."""
    base, speed = setting.travel, amount("speed", given["speed"]) if "speed" in given else None
    key = speed, id(given.get("distances")), id(given.get("durations"))
    if key in travels or not given.keys() & {"speed", "distances", "durations"}:
        return travels.get(key, base)
    own = {name: to_roads(name, given[name]) for name in ("distances", "durations") if name in given}
    for name, matrix in own.items():
        if len(matrix) != setting.stops:
            raise InputError(
                f"{name}: the matrix is {len(matrix)} by {len(matrix)}, but there are {setting.stops} stops"
            )
    if speed is not None and speed < 1e-6:
        raise InputError("speed: must be above 0")
    if speed is not None and ("durations" in own or (base.only_times and "distances" not in own)):
        raise InputError("speed: has no use beside a matrix of durations")
    if base.only_times and "durations" in own and "distances" not in own:
        own = {"distances": own["durations"]}
    if given.get("matrix") and "durations" not in own and speed is None and base.durations is not None:
        own["durations"] = own["distances"]  # a square table is its times too, as it would be for the whole problem
    changes: dict[str, Any] = own if speed is None else {**own, "durations": None, "pace": 60 / speed}
    if own:
        changes = {**changes, "server": given["matrix"] if is_url(given.get("matrix")) else None}
    travels[key] = dataclasses.replace(base, **changes)
    return travels[key]
