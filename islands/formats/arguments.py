"""A model from the keywords of `islands.Problem`, which may hold Python's own times and pandas' labels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError, quoted
from islands.formats.assembly import MATRICES, add_own_roads, add_traffic, open_fleet, pass_midnight, spread_days
from islands.formats.matrices.shortcuts import misfit_of
from islands.formats.matrices.sources import RoadSources
from islands.formats.naming import Naming
from islands.formats.options import ProblemOptions
from islands.formats.places import Places, Roads, looks_like_degrees
from islands.formats.tables.contents import BLANKS
from islands.formats.tables.doubts import refuse
from islands.formats.tables.fleet import Fleet
from islands.formats.tables.grid import is_frame
from islands.formats.times.dates import DATE
from islands.formats.times.days import dates_in, dates_text
from islands.formats.times.forms import Written
from islands.formats.times.moments import Daily, Moments
from islands.formats.times.natives import in_minutes, time_text
from islands.formats.times.nights import after_midnight
from islands.formats.times.ranges import split_ranges
from islands.formats.traffic import TrafficReader
from islands.model.calendar import Calendar
from islands.model.model import Model
from islands.model.values import is_blank

SPANS = "service_times", "setup_times", "durations", "margin", "max_late"
LABELLED: tuple[str, ...] = (
    "ids",
    "coordinates",
    "demands",
    "pickups",
    "time_windows",
    "service_times",
    "release_times",
    "prizes",
)
LABELLED += "preferred", "positions", "loaded_at", "setup_times", "dates", "late_costs", "max_late"


def model_from_arrays(keywords: dict[str, Any]) -> Model:
    options, fleet = ProblemOptions(trust_matrix=keywords.pop("trust_matrix")), keywords.pop("fleet")
    sources, indexes = RoadSources(options), _indexes(keywords)
    source = None if fleet is None else open_fleet(fleet, options, Naming())
    refuse(list(source.doubts({})) if source else [])
    places = _places(keywords, indexes)
    for name in (name for name in MATRICES if is_frame(keywords.get(name))):
        keywords[name] = sources.aligned(name, keywords[name], places)[0]
    keywords |= {name: in_minutes(keywords.get(name)) for name in SPANS}
    calendar, has_clocks = _read_moments(keywords, source.times() if source else [], len(places.ids))
    own = Fleet([], calendar) if source is None else source.read(calendar, in_km=bool(keywords["geographic"]))
    depots = list(range(min(count, len(places.ids)) if type(count := keywords.get("depots", 1)) is int else 1))
    pass_midnight(keywords, depots, own, with_stops=has_clocks)
    traffic, keys = (
        keywords.pop("traffic"),
        [vars(vehicle)[key] for vehicle in own.vehicles for key in ("matrix", "traffic")],
    )
    if any(given is not None for given in (traffic, *keys)):
        bare = Model(**{name: keywords.get(name) for name in ("ids", "coordinates", "geographic", *MATRICES)})
        places = places._replace(ids=bare.ids, coordinates=bare.coordinates, geographic=bare.geographic, depots=depots)
    files = add_own_roads(own, places, sources)
    files += add_traffic(keywords, own, TrafficReader(places, None, own.calendar, sources, options), traffic)
    try:
        spread_days(keywords, depots, own, with_stops=has_clocks)
        model = Model(**keywords | {"fleet": own.vehicles or (None if fleet is None else []), "calendar": own.calendar})
    except FleetError as error:
        raise own.located(error) from None
    model.sources += files
    model.notes += [*sources.notes, *own.notes]
    if model.travel.distances is not None:
        places = Places(model.ids, model.coordinates if model.geographic else None, True)
        doubt = misfit_of(Roads(np.asarray(model.travel.distances)), places, in_any_unit=not model.clock_times)
        sources.require_fit("durations" if model.travel.only_times else "distances", doubt)
    elif keywords["geographic"] is None and looks_like_degrees(model.coordinates):
        advice = "give (latitude, longitude) and geographic=True, or else say geographic=False"
        raise InputError(f"coordinates: they look like degrees. If they are, {advice}")
    return model


def with_changes(fields: dict[str, Any], changes: Mapping[str, Any], sources: RoadSources) -> dict[str, Any]:
    """Return the fields of a problem that was read from files, with these keywords of `islands.Problem` in place."""
    changes, calendar = dict(changes), fields["calendar"]
    places = Places(fields["ids"], aliases=_indexes(changes))
    if "clock_times" in changes:
        changes["calendar"] = replace(calendar, clocked=bool(changes["clock_times"]))
    if "geographic" in changes or "distances" in changes:
        changes["in_km"] = False
    for name, value in changes.items():
        if name in MATRICES and is_frame(value):
            value = changes[name] = sources.aligned(name, value, places)[0]
        if name in ("coordinates", *MATRICES) and isinstance(value, Sized) and len(value) != len(places.ids):
            raise InputError(f"{name}: must have a row for each of the {len(places.ids)} stops that were read")
        if name in SPANS:
            changes[name] = in_minutes(value)
        elif name in ("time_windows", "release_times") and np.iterable(value) and not _is_numeric(value):
            changes[name] = [_in_calendar(name, row, times, calendar) for row, times in enumerate(_nested(value))]
    return fields | changes


def _in_calendar(name: str, row: int, times: Any, calendar: Calendar) -> Any:
    """Return one row's times as minutes by the clock of a problem that exists already."""

    def minutes(time: Any) -> Any:
        if isinstance(time, list):
            return list(map(minutes, time))
        if not isinstance(time, str):
            return time
        moment = Moments([Written(time.strip(), "min")], calendar).minutes(time.strip(), ".", "min")
        if isinstance(moment, Daily):
            raise ValueError(f"{quoted(time)} has no date, but the problem falls on several days")
        return after_midnight(calendar, moment)

    try:
        return minutes(_windows(times) if name == "time_windows" else times)
    except ValueError as error:
        raise StopError(name, row, str(error)) from None


def _indexes(keywords: dict[str, Any]) -> list[list[Any]]:
    """Those of the pandas columns among the keywords."""
    indexes = {name: list(keywords[name].index) for name in LABELLED if hasattr(keywords.get(name), "iloc")}
    for first, labels in list(indexes.items())[:1]:
        for name in (name for name, own in indexes.items() if own != labels and set(own) == set(labels)):
            advice = "Sort it alike with .loc, or give its .to_numpy() to go by position"
            raise InputError(f"{name}: its index is in another order than that of {first}. {advice}")
    return list(indexes.values())[:1]


def _places(keywords: dict[str, Any], indexes: list[list[Any]]) -> Places:
    """What a matrix may be labelled by. Without ids that is the columns' index, or else the first matrix's own."""
    if isinstance(keywords.get("ids"), Iterator):
        keywords["ids"] = list(keywords["ids"])
    if np.iterable(keywords.get("ids")) and not isinstance(keywords["ids"], str):
        return Places(list(keywords["ids"]), aliases=indexes)
    frames = [list(keywords[name].index) for name in MATRICES if is_frame(keywords.get(name))]
    named = [own for own in indexes if not frames or set(own) <= set(frames[0])]
    arrays: list[Any] = [keywords.get(name) for name in ("coordinates", *MATRICES)]
    size = next((len(own) for own in arrays if np.iterable(own) and isinstance(own, Sized)), 0)
    return Places(next(iter(named + frames), range(size)))


def _nested(given: Any) -> Any:
    """Lists of None, numbers and the text of times."""
    if hasattr(given, "iloc"):
        given = given.to_numpy(object)
    if hasattr(given, "left"):  # an interval
        given = given.left, given.right
    if isinstance(given, list | tuple | Iterator) or (isinstance(given, np.ndarray) and given.ndim):
        return [_nested(own) for own in given]
    if is_blank(given) or given is np.ma.masked or (isinstance(given, str) and given.strip().lower() in BLANKS):
        return None
    return time_text(given) or (given.item() if isinstance(given, np.generic) else given)


def _texts(nested: Any) -> Iterator[str]:
    for own in nested if isinstance(nested, list) else [nested]:
        yield from _texts(own) if isinstance(own, list) else [own.strip()] if isinstance(own, str) else ()


def _windows(row: Any) -> list[Any]:
    if isinstance(row, str):
        return [[end or None for end in ends] for ends in split_ranges(row)]
    return [] if row is None else row if isinstance(row, list) and all(isinstance(own, list) for own in row) else [row]


def _read_moments(keywords: dict[str, Any], elsewhere: list[str], size: int) -> tuple[Calendar, bool]:
    """Turns them into numbers. Tells whether any of the windows was not one."""
    given = {name: keywords.get(name) for name in ("time_windows", "release_times")}
    if (dates := keywords.get("dates")) is not None:
        if isinstance(dates, str) or not np.iterable(dates) or len(dates := list(dates)) != size:
            raise InputError(f"dates: must be a list with one entry for each of the {size} stops, depots first")
        keywords["dates"] = list(map(dates_text, dates))
        given["time_windows"] = [None] * size if given["time_windows"] is None else given["time_windows"]
    days = dates_in(keywords.get("dates") or ())
    is_daily = bool(days) or len(dates_in(own for own in elsewhere if DATE.fullmatch(own))) > 1
    nested = {
        name: _nested(own) for name, own in given.items() if own is not None and (is_daily or not _is_numeric(own))
    }
    nested = {name: own for name, own in nested.items() if isinstance(own, list)}
    has_clocks = any(_texts(nested.get("time_windows"))) or (is_daily and "time_windows" in nested)
    if is_daily and has_clocks and len(nested["time_windows"]) != size:
        raise InputError(f"time_windows: must have one entry for each of the {size} stops, depots first")
    for row, own in enumerate(nested["time_windows"] if has_clocks else ()):
        try:
            nested["time_windows"][row] = _windows(own)
        except ValueError as error:
            raise StopError("time_windows", row, str(error)) from None
    known = Calendar(clocked=bool(keywords.get("clock_times")))
    try:
        moments = Moments(
            (Written(text, "min") for text in _texts(list(nested.values()))),
            known,
            elsewhere=elsewhere,
            days=days or [own for own in elsewhere if is_daily and DATE.fullmatch(own)],
        )
    except ValueError as error:
        raise InputError(f"time_windows: {error}") from None

    def read(own: Any) -> Any:
        if isinstance(own, list):
            return tuple(map(read, own))
        return moments.minutes(own.strip(), ".", "min") if isinstance(own, str) else moments.daily(own)

    for name, rows in nested.items():
        keywords[name] = []
        for row, own in enumerate(rows):
            try:
                keywords[name].append(read(own))
            except ValueError as error:
                raise StopError(name, row, str(error)) from None
    if has_clocks and not all(
        isinstance(pair, tuple) and len(pair) == 2 for own in keywords["time_windows"] for pair in own
    ):
        raise InputError("time_windows: must be (opens, closes) for each stop, or a list of such pairs")
    return moments.calendar, has_clocks


def _is_numeric(given: Any) -> bool:
    try:
        return np.asarray(given).dtype.kind in "biuf"
    except (ValueError, TypeError):
        return False
