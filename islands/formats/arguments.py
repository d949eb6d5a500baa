"""A model from the keywords of `islands.Problem`, which may hold Python's own times and pandas' labels."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sized
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError, quoted
from islands.fields.field import Type
from islands.fields.stops import MATRICES, STOPS
from islands.formats.building import complete
from islands.formats.fleet import read_fleet
from islands.formats.matrices.shortcuts import misfit_of, slowness_of
from islands.formats.matrices.sources import RoadSources
from islands.formats.options import ProblemOptions
from islands.formats.places import Places, Roads, looks_like_degrees
from islands.formats.tables.grid import is_frame
from islands.formats.tables.units import refuse_unclear_units
from islands.formats.tables.values import BLANKS, parse_cell
from islands.formats.times.days import dates_text
from islands.formats.times.forms import Written
from islands.formats.times.moments import Daily, Moments
from islands.formats.times.natives import in_minutes, time_text
from islands.formats.times.nights import Span, after_midnight
from islands.formats.times.reading import StopTimes
from islands.model.calendar import Calendar
from islands.model.data import BY_STOP, ProblemData
from islands.model.model import Model, checked_coordinates
from islands.model.values.scalars import is_blank

DURATIONS = [
    *(field.keyword for field in STOPS.values() if field.type is Type.DURATION and field.keyword),
    "durations",
    "margin",
]


def model_from_arrays(data: ProblemData) -> Model:
    """Return the model. The data are changed on the way."""
    sources = RoadSources(ProblemOptions(trust_matrix=data.trust_matrix))
    fleet = read_fleet(data.fleet, sources.options, sources.inquiry)
    sources.inquiry.close()
    places = _places(data)
    _take_frames_and_durations(data, places, sources)
    times = _times(data, len(places.ids), is_dated=fleet.has_dates())
    try:
        notes = complete(data, times, fleet, places, sources)
        model = Model(data)
    except FleetError as error:
        raise fleet.located(error) from None
    refuse_unclear_units(sources.inquiry.tables, model)
    model.sources += sources.files
    model.notes += [*sources.notes, *notes]
    travel = model.travel
    if travel.distances is not None:
        places = Places(model.ids, model.coordinates if model.geographic else None, True)
        doubt = misfit_of(Roads(np.asarray(travel.distances)), places, in_any_unit=not model.clock_times)
        if model.clock_times:
            driving = Roads(travel.distances) if travel.durations is None else Roads(durations=travel.durations)
            doubt = doubt or slowness_of(driving, places, data.speed)
        sources.require_fit("durations" if travel.only_times else "distances", doubt)
    elif data.geographic is None and looks_like_degrees(model.coordinates):
        advice = "give (latitude, longitude) and geographic=True, or else say geographic=False"
        raise InputError(f"coordinates: they look like degrees. If they are, {advice}")
    return model


def _take_frames_and_durations(data: ProblemData, places: Places, sources: RoadSources) -> None:
    for name in MATRICES:
        if is_frame(frame := getattr(data, name)):
            setattr(data, name, sources.aligned(name, frame, places)[0])
    for name in DURATIONS:
        setattr(data, name, in_minutes(getattr(data, name)))


def with_changes(data: ProblemData, changes: Mapping[str, Any], sources: RoadSources) -> ProblemData:
    """Return the data of a problem that was read from files, with these keywords of `islands.Problem` in place."""
    defaults = ProblemData()
    calendar = data.calendar or Calendar()
    places = Places(list(data.ids or ()), aliases=_indexes(changes))
    data = dataclasses.replace(
        data, **{name: getattr(defaults, name) if value is None else value for name, value in changes.items()}
    )
    if "clock_times" in changes:
        data.calendar = dataclasses.replace(calendar, clocked=data.clock_times)
    if "geographic" in changes or "distances" in changes:
        data.in_km = False
    _take_frames_and_durations(data, places, sources)
    for name in changes.keys() & {"coordinates", *MATRICES}:
        if isinstance(value := getattr(data, name), Sized) and len(value) != len(places.ids):
            raise InputError(f"{name}: must have a row for each of the {len(places.ids)} stops that were read")
    for name in changes.keys() & {"time_windows", "release_times"}:
        if (rows := _rows_of_times(data, name, len(places.ids))) is not None:
            setattr(data, name, [_in_calendar(name, row, times, calendar) for row, times in enumerate(rows)])
    return data


def _in_calendar(name: str, row: int, time: Any, calendar: Calendar) -> Any:
    """Return a row's times as minutes by the clock of a problem that exists already."""
    if not isinstance(time, Written):
        return [_in_calendar(name, row, part, calendar) for part in time] if isinstance(time, tuple) else time
    try:
        if isinstance(minutes := Moments([time], calendar).read(time), Daily):
            raise ValueError(f"{quoted(time.cell)} has no date, but the problem falls on several days")
    except ValueError as error:
        raise StopError(name, row, str(error)) from None
    return after_midnight(calendar, minutes)


def _indexes(keywords: Mapping[str, Any]) -> list[list[Any]]:
    """Return the index that the pandas columns among the keywords share, if there are any."""
    indexes = {name: list(keywords[name].index) for name in BY_STOP if hasattr(keywords.get(name), "iloc")}
    for first, labels in list(indexes.items())[:1]:
        for name in (name for name, index in indexes.items() if index != labels and set(index) == set(labels)):
            advice = "Sort it alike with .loc, or give its .to_numpy() to go by position"
            raise InputError(f"{name}: its index is in another order than that of {first}. {advice}")
    return list(indexes.values())[:1]


def _places(data: ProblemData) -> Places:
    """Return what a matrix may be labelled by. Without ids that is the columns' index, or the first matrix's."""
    indexes = _indexes(vars(data))
    points = None
    if data.coordinates is not None and (data.fleet is not None or data.traffic is not None):
        points = checked_coordinates(data.coordinates, bool(data.geographic))
    if np.iterable(data.ids) and not isinstance(data.ids, str):
        data.ids = list(data.ids or ()) if isinstance(data.ids, Iterator) else data.ids
        ids = list(vars(data)["ids"])
    else:
        arrays = [vars(data)[name] for name in ("coordinates", *MATRICES)]
        frames = [list(matrix.index) for matrix in arrays[1:] if is_frame(matrix)]
        named = [index for index in indexes if not frames or set(index) <= set(frames[0])]
        size = next((len(array) for array in arrays if np.iterable(array) and isinstance(array, Sized)), 0)
        ids = [*named, *frames, list(range(size))][0]
        indexes = []
    return Places(ids, points, bool(data.geographic), indexes, range(data.depots if type(data.depots) is int else 1))


def _times(data: ProblemData, size: int, *, is_dated: bool) -> StopTimes:
    """Return the times that are not plain minutes. Beside dates even a number is not, since it is a time of day."""
    days, windows = None, None
    if data.dates is not None:
        if isinstance(data.dates, str) or not np.iterable(data.dates) or len(dates := list(data.dates)) != size:
            raise InputError(f"dates: must be a list with one entry for each of the {size} stops, depots first")
        parsed = [_parsed("dates", row, "date", dates_text(value)) for row, value in enumerate(dates)]
        days = [value.text if value else "" for value in parsed]
        windows = [value.windows if value else () for value in parsed]
        is_dated |= any(days)
    if (given := _rows_of_times(data, "time_windows", size, even_numbers=is_dated)) is not None:
        windows = [(*first, *more) for first, more in zip(windows or [()] * size, given, strict=True)]
    return StopTimes(windows, _rows_of_times(data, "release_times", size, even_numbers=is_dated), days)


def _parsed(keyword: str, row: int, name: str, text: str) -> Any:
    try:
        return parse_cell(STOPS[name], text.strip(), unit="min")
    except ValueError as error:
        raise StopError(keyword, row, str(error)) from None


def _nested(given: Any) -> Any:
    """Return lists of None, numbers and the text of times."""
    if hasattr(given, "iloc"):
        given = given.to_numpy(object)
    if hasattr(given, "left"):  # an interval
        given = given.left, given.right
    if isinstance(given, list | tuple | Iterator) or (isinstance(given, np.ndarray) and given.ndim):
        return [_nested(part) for part in given]
    if is_blank(given) or given is np.ma.masked or (isinstance(given, str) and given.strip().lower() in BLANKS):
        return None
    return time_text(given) or (given.item() if isinstance(given, np.generic) else given)


def _has_text(nested: Any) -> bool:
    return any(map(_has_text, nested)) if isinstance(nested, list) else isinstance(nested, str)


def _rows_of_times(data: ProblemData, keyword: str, size: int, *, even_numbers: bool = False) -> list[Any] | None:
    """Return each stop's windows or its release. Return None if the model can take them as they are."""
    given = getattr(data, keyword)
    if not np.iterable(given) or isinstance(given, str) or (_is_numeric(given) and not even_numbers):
        return None
    if not (_has_text(rows := _nested(given)) or even_numbers):
        setattr(data, keyword, rows)  # in which all of pandas' blanks are None
        return None
    if len(rows) != size:
        raise InputError(f"{keyword}: must have one entry for each of the {size} stops, depots first")

    def moment(row: int, time: Any) -> Any:
        if not isinstance(time, str | int | float | None):
            raise StopError(keyword, row, f"{quoted(time)} is not a time")
        return _parsed(keyword, row, "opens", time) if isinstance(time, str) else time

    def windows(row: int, value: Any) -> tuple[Span, ...]:
        if isinstance(value, str | None):
            return _parsed(keyword, row, "window", value or "") or ()
        pairs = value if isinstance(value, list) and all(isinstance(pair, list) for pair in value) else [value]
        if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError("time_windows: must be (opens, closes) for each stop, or a list of such pairs")
        return tuple((moment(row, opens), moment(row, closes)) for opens, closes in pairs)

    return list(map(windows if keyword == "time_windows" else moment, range(size), rows))


def _is_numeric(given: Any) -> bool:
    try:
        return np.asarray(given).dtype.kind in "biuf"
    except (ValueError, TypeError):
        return False
