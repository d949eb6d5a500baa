"""The MAMUT project's JSON for problems whose speeds change with the hour, and whose cost is the routes' duration."""

from __future__ import annotations

import math
import os
import zlib
from typing import Annotated, Literal

import msgspec
import numpy as np

from islands.errors import quoted
from islands.fields.vehicles import Vehicle
from islands.formats.findings import Findings
from islands.formats.json_text import parse_json
from islands.formats.places import straight_lines
from islands.formats.text import Text, read_bytes
from islands.model.data import ProblemData
from islands.model.model import require_size
from islands.model.travel.legs import Rows
from islands.model.travel.traffic import Period, PeriodError, timed_by, traffic_of

Speed = Annotated[float, msgspec.Meta(gt=0)]


class _Speeds(msgspec.Struct):
    model: Literal["igp-profile"]
    time_periods: Annotated[list[tuple[float, float]], msgspec.Meta(min_length=1, max_length=100)]
    speeds: Annotated[list[list[Speed]], msgspec.Meta(min_length=1)]  # by category of road, then by period
    categories_path: str


class _MamutFile(msgspec.Struct):
    vehicle_capacity: float
    coordinates: Annotated[list[tuple[float, float]], msgspec.Meta(min_length=1)]
    demands: list[float]
    service_times: list[float]
    time_windows: list[tuple[float, float]]
    td: _Speeds
    num_vehicles: int | None = None
    depot: Literal[0] = 0


class _Categories(msgspec.Struct):
    categories: list[str]


def is_mamut(text: Text) -> bool:
    return text.content.lstrip().startswith("{") and '"vehicle_capacity"' in text.content and '"td"' in text.content


def _categories(text: Text, path: str, size: int, count: int) -> Rows:
    try:
        data = zlib.decompressobj(wbits=31).decompress(read_bytes(path), 2 * size * (size + 100) + 10**6)
        rows = msgspec.json.decode(data, type=_Categories).categories
    except (zlib.error, msgspec.DecodeError) as error:
        raise text.error(
            None, f"{quoted(os.path.basename(path))} is not a gzipped file of categories: {error}"
        ) from None
    digits = np.frombuffer("".join(rows).encode(), np.uint8) - np.uint8(ord("0"))
    if {len(rows), *map(len, rows)} != {size} or (digits >= count).any():
        cause = f"must have {size} rows of {size} digits, each below {count}"
        raise text.error(None, f"{quoted(os.path.basename(path))} {cause}")
    return digits.reshape(size, size)


def read_mamut(text: Text, folder: str) -> Findings:
    """Read an instance with traffic. The last period's speeds hold on past its end, so they are the usual ones."""
    try:
        instance = msgspec.convert(parse_json(text), _MamutFile)
    except msgspec.ValidationError as error:
        raise text.error(None, str(error)) from None
    require_size(size := len(instance.coordinates), text.name)
    if {len(row) for row in instance.td.speeds} != {len(instance.td.time_periods)}:
        raise text.error(None, "td.speeds: each category needs one speed for each of the time_periods")
    path = os.path.join(folder, instance.td.categories_path)
    points = np.array(instance.coordinates)
    categories = _categories(text, path, size, len(instance.td.speeds))
    lengths = straight_lines(points, points, False)
    speeds = list(zip(*instance.td.speeds, strict=True))
    travels = {pace: timed_by(lengths / np.array(pace)[categories]) for pace in dict.fromkeys(speeds)}
    usual = travels.pop(speeds[-1])
    try:
        traffic = traffic_of(
            [Period(*span, 1.0, travels.get(pace)) for span, pace in zip(instance.td.time_periods, speeds, strict=True)]
        )
    except PeriodError as error:
        cause = str(error) if error.other is None else f"{error} another"
        raise text.error(None, f"td.time_periods[{error.index}]: {cause}") from None
    data = ProblemData(
        ids=list(range(size)),
        coordinates=points,
        demands=instance.demands,
        service_times=instance.service_times,
        time_windows=instance.time_windows,
        durations=usual.distances,
        periods=traffic,
    )
    count = instance.num_vehicles or math.inf
    vehicle = Vehicle(count=count, capacity=instance.vehicle_capacity, cost_per_distance=0, cost_per_hour=60)
    return Findings(data, vehicles=[vehicle], files=[os.path.abspath(path)])
