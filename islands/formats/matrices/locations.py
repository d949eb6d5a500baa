"""Finds each stop among the locations that a routing server's reply lists."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from islands.errors import counted, quoted, some
from islands.formats.matrices.labels import Match
from islands.formats.places import Places, Roads, looks_like_degrees, straight_lines
from islands.model.values.arrays import Numbers
from islands.model.values.tiled import Tiled, with_ways

# In kilometres.
FAR, OFF_THE_MAP = 0.5, 50.0  # from a stop to its road: to be counted, and not to be believed
USUALLY_OFF_THE_MAP = 5.0  # the same for most stops
# By which a location may miss its stop: if the reply tells its move, if it does not, and if it repeats the question.
SLIP, UNTOLD_MOVE, ECHO = 0.1, FAR, 0.02
ROUNDING = 0.001  # of coordinates with five decimals
SWAPPED = "Are latitude and longitude swapped? A routing server takes the longitude first"


class Locations(NamedTuple):
    points: Numbers  # latitude and longitude; NaN where no road was found
    moved: Numbers | None  # how far each is from the place that was asked for


def refuse_off_the_map(moved: Numbers) -> None:
    """Raise ValueError if most stops lie very far from any road."""
    if (usual := float(np.median(moved))) > USUALLY_OFF_THE_MAP:
        raise ValueError(
            f"the places lie {usual:,.0f} km from the nearest road. {SWAPPED}. Or is its map another region's?"
        )


def add_ways_to_roads(roads: Roads, places: Places, speed: float | None) -> list[str]:
    """Add the way to the road to the legs of each stop that is far from one, and return any notes.

    At infinite speed those stops get a note instead. Raise ValueError if no speed is given, or a stop is off the map.
    """
    moved = np.zeros(1) if roads.moved is None else roads.moved
    if not (rows := [row for row in np.argsort(-moved, kind="stable").tolist() if moved[row] > FAR]):
        return []
    if moved[rows[0]] > OFF_THE_MAP:
        raise ValueError(
            f"stop {quoted(places.ids[rows[0]])} lies {moved[rows[0]]:,.0f} km from the nearest road. "
            "Is its place right, and on the server's map?"
        )
    named = some(f"{quoted(places.ids[row])} by {moved[row]:.1f} km" for row in rows)
    if speed is None:
        advice = "Correct the coordinates, or give the speed on that way, as in --off-road 5"
        raise ValueError(f"some stops are far from any road: {named}. {advice}")
    if speed == np.inf:
        return [f"moved to reach a road, and as in VROOM that way is not counted: {named}"]
    way = np.where(moved > FAR, moved, 0)
    for matrix, factor in ((roads.distances, 1), (roads.durations, 60 / speed)):
        if isinstance(matrix, Tiled):
            matrix.tiles.add_ways(matrix.which, way[np.unique(matrix.points, return_index=True)[1]], factor)
        elif matrix is not None:
            matrix[:] = with_ways(matrix, way[:, None], way, factor)
    return []


def _nearest(points: Numbers, locations: Locations, expected: list[int] | None) -> tuple[list[int], Numbers]:
    """Return a location for each point, and how badly it fits: above 1 it does not. The `expected` one wins a tie."""
    moved = np.zeros(len(locations.points)) if locations.moved is None else locations.moved
    tolerance = UNTOLD_MOVE if locations.moved is None else SLIP + moved / 50
    order = []
    best = []
    in_order = []
    for first in range(0, len(points), 256):
        misfit = np.abs(straight_lines(points[first : first + 256], locations.points) - moved) / tolerance
        misfit[np.isnan(misfit)] = np.inf
        order += misfit.argmin(axis=1).tolist()
        best += misfit.min(axis=1).tolist()
        if expected:
            in_order += misfit[np.arange(len(misfit)), expected[first : first + 256]].tolist()
    least, as_expected = np.array(best), np.array(in_order)
    if expected:
        # Without the moves, another stop's road may by chance be nearer than its own.
        kept = as_expected <= least + (0.02 if locations.moved is not None else 0.03)
        return np.where(kept, expected, order).tolist(), np.where(kept, as_expected, least)
    return order, least


def _unfit(points: Numbers, locations: Locations, order: list[int], misfit: Numbers) -> list[int]:
    """Return the stops that have no location of their own in the reply."""
    # A server that moves places to their roads misses some by a few metres. One that repeats the question misses none.
    misses = misfit[misfit * UNTOLD_MOVE < ECHO] * UNTOLD_MOVE
    is_echo = locations.moved is None and 2 * len(misses) > len(misfit) and misses.max() < ROUNDING
    most = ECHO / UNTOLD_MOVE if is_echo else 1
    free = Counter(map(tuple, locations.points.tolist()))
    taken = set()
    unfit = []
    for row in np.argsort(misfit, kind="stable").tolist():
        place, point = tuple(locations.points[order[row]].tolist()), tuple(points[row].round(4).tolist())
        free[place] -= point not in taken
        taken.add(point)
        if misfit[row] > most or free[place] < 0:
            unfit.append(row)
    return sorted(unfit)


def match_locations(locations: Locations, places: Places) -> Match | None:
    """Match the stops to a reply's locations, or raise ValueError with the cause.

    Return None if the stops have no latitudes and longitudes.
    """
    points = places.coordinates
    if points is None or not (places.geographic or looks_like_degrees(points)) or not np.isfinite(points).all():
        return None
    expected = places.in_file_order(len(locations.points))
    order, misfit = _nearest(points, locations, expected)
    other_order, swapped = _nearest(points[:, ::-1], locations, expected)
    if np.median(swapped) <= 1 < np.median(misfit):
        if places.geographic:
            raise ValueError(f"its locations are the stops' with their two numbers the other way round. {SWAPPED}")
        order, misfit = other_order, swapped
    if not places.geographic and np.median(misfit) > 1:
        return None
    unfit = _unfit(points, locations, order, misfit)
    roadless = np.flatnonzero(np.isnan(locations.points[:, 0]))
    if len(unfit) > len(roadless):
        lacking = some(quoted(places.ids[row]) for row in unfit)
        raise ValueError(f"it has no location at {lacking}, so it is for other stops: fetch it again (--roads)")
    for row, at in zip(unfit, roadless.tolist(), strict=False):
        order[row] = at
    if order == expected:
        return Match(order, True, [])
    note = "its locations are not in the order of the stops, so each stop was matched to its own"
    spare = len(locations.points) - len(points)
    if spare > 0:
        note += f". It has {counted(spare, 'place')} more than there are stops"
    return Match(order, True, [note])
