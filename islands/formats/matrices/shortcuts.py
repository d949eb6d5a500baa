"""Holds roads against straight lines, to notice a matrix that is for other stops or in another order."""

from __future__ import annotations

import numpy as np

from islands.errors import quoted
from islands.formats.places import Places, Roads, straight_lines
from islands.model.values.arrays import Numbers

SAMPLE = 100  # stops that all others are measured to
# The least share of a straight line's kilometres that a road can have: in kilometres, or in minutes at 200 km/h.
LEAST_KM, LEAST_OTHER = 0.7, 0.3
SLACK = 0.3  # kilometres, as a stop is not quite on its road
ENOUGH_STOPS, UNRELATED = 12, 0.3  # for a verdict; the correlation
SHORTEST_TELLING = 0.1  # kilometres: over less, a road may be many times the straight line
MOST_MINUTES_PER_KM = 45  # of the straight line. A walk with a long detour takes about 30
MOST_DETOUR = 50  # times the straight line
MOST_ON_A_PLANE = 500  # times the straight line, whose unit is not known there
ADVICE = "Was the table sorted or changed after the matrix was made? Label the matrix with the ids, or use --roads"


def _correlation(one: Numbers, other: Numbers) -> float:
    """Return the rank correlation, which one long detour or a stand-in for a missing road does not distort."""
    if len(one) < 2 or np.ptp(one) == 0 or np.ptp(other) == 0:
        return 1.0
    return float(np.corrcoef(np.searchsorted(np.sort(one), one), np.searchsorted(np.sort(other), other))[0, 1])


def misfit_of(roads: Roads, places: Places, *, in_any_unit: bool = False) -> str:
    """Return why these roads can hardly be those of these stops, or an empty text if they fit."""
    points = places.coordinates
    size = len(places.ids)
    if points is None or not np.isfinite(points).all() or (places.geographic and np.abs(points[:, 0]).max() > 90):
        return ""
    sample = np.unique(np.linspace(0, size - 1, SAMPLE).astype(int))
    straight = straight_lines(points, points[sample], places.geographic)
    matrix = next(iter(roads.fields().values()))
    driven = np.minimum(matrix[:, sample], matrix[sample].T)
    known = np.isfinite(driven) & (np.arange(size)[:, None] != sample)
    moved = np.zeros(size) if roads.moved is None else roads.moved
    least = (LEAST_KM if roads.in_km else LEAST_OTHER) * (straight - moved[:, None] - moved[sample] - SLACK)
    short = known & (driven < least) & (places.geographic and not in_any_unit)
    if size >= ENOUGH_STOPS and _correlation(straight[known], driven[known]) < UNRELATED and not roads.matched:
        return f"its values have nothing to do with how far apart the stops are. {ADVICE}"
    if not short.any():
        return "" if roads.matched else _odd_row(straight, driven, known, places)
    row, column = divmod(int(np.argmax(np.where(short, least - driven, 0))), len(sample))
    unit = " km" if roads.in_km else " min" if roads.distances is None else ""
    return (
        f"the road between {quoted(places.ids[row])} and {quoted(places.ids[sample[column]])} is "
        f"{driven[row, column]:.3g}{unit}, but they are {straight[row, column]:.3g} km apart in a straight line. "
        + ("Correct the coordinates, or the matrix's units" if roads.matched else ADVICE)
    )


def slowness_of(roads: Roads, places: Places, speed: float | None) -> str:
    """Return why the matrix cannot be in kilometres or in minutes, if its values are far too large for those."""
    if places.coordinates is None or not (places.geographic or speed):
        return ""
    sample = np.unique(np.linspace(0, len(places.ids) - 1, SAMPLE).astype(int))
    straight = straight_lines(places.coordinates[sample], places.coordinates[sample], places.geographic)
    for name, matrix in roads.fields().items():
        values = matrix[sample[:, None], sample]
        known = np.isfinite(values) & (straight > SHORTEST_TELLING)
        ratio = float(np.median(values[known] / straight[known])) if known.any() else 0.0
        if not places.geographic:
            is_absurd = ratio > MOST_ON_A_PLANE and not roads.in_km and (speed or 0) < MOST_ON_A_PLANE
        elif name == "durations" or (roads.durations is None and not roads.in_km):
            is_absurd = ratio * (60 / speed if speed else 1) > MOST_MINUTES_PER_KM
        else:
            is_absurd = ratio > MOST_DETOUR
        if is_absurd:
            return (
                f"its {name if len(roads.fields()) > 1 else 'values'} are about {float(f'{ratio:.2g}'):,.0f} times the "
                "straight lines, so they can be neither kilometres nor minutes. Give their unit, as in "
                "--matrix-unit m or --matrix-unit s, or in a list of legs with a title such as 'distance (m)'"
            )
    return ""


def _odd_row(straight: Numbers, driven: Numbers, known: Numbers, places: Places) -> str:
    """Return a message if a few stops seem to have changed places in the matrix, whatever its unit."""
    if not ENOUGH_STOPS <= len(straight) <= 2000:
        return ""
    fits = np.array(
        [_correlation(direct[kept], other[kept]) for direct, other, kept in zip(straight, driven, known, strict=True)]
    )
    if np.median(fits) < 0.8 or fits.min() > 0:
        return ""
    return f"its row for {quoted(places.ids[int(fits.argmin())])} does not fit where that stop is. {ADVICE}"
