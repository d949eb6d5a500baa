"""`islands.Vehicle`: a kind of vehicle as the user describes it. It is checked when it meets a problem."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from numpy.typing import ArrayLike

from islands.errors import InputError, nearest, quoted

ANYWHERE = "anywhere"
BREAK_KEY = re.compile(r"break(\d*)_?(opens|closes|from|to)?(\d*)")
HOME_KEY = re.compile("(end_)?(lat|lon|x|y)")


class Vehicle:
    """One kind of vehicle. Times are numbers in the problem's unit, or clock times such as "06:30".

    Args:
        id: The kind's name. By default its number, counted from 1.
        count: How many there are; `math.inf` is no limit.
        capacity: One number, or one for each measure of load.
        start: A depot's row or id, or "anywhere". By default the first depot.
        end: The same. By default as `start`.
        opens: When its shift begins. Loading comes after that.
        closes: When it must have ended its route.
        date: The days on which it has that shift: a date, a list of them, or text such as "2030-03-04 to 2030-03-08".
        max_duration: From leaving to ending, waiting included, when it leaves as late as helps.
        max_distance: For the whole route.
        max_stops: For the whole route. Reloads do not count.
        fixed_cost: If it is used.
        cost_per_distance: For each unit of distance.
        cost_per_hour: For each 60 units of its duration.
        overtime_after: The duration beyond which an hour costs `overtime_rate`.
        overtime_rate: In place of `cost_per_hour`, and no less.
        speed: Distance an hour, in place of the problem's.
        matrix: A file with its own roads, or an OSRM server's address. Or give `distances`, `durations` or both.
        traffic: Its own periods, in place of the problem's: a file or a list, or "none".
        skills: Words, in a list or parted by spaces or commas.
        reload: True, or the depots where it may take another load.
        profile: Which of the servers under `roads` knows its roads.
        available: False takes it off the road.
        details: Text that travels to the outputs, as in {"Driver": "badge 417"}.
        more: Its home, as `lat` and `lon` or `x` and `y`, and its breaks.
            A break is given as `break_=30, break_opens="11:30", break_closes="13:30"`. For several,
            make each of the three a list. The keys of a fleet's table, `break2` and so on, work too.
    """

    def __init__(
        self,
        id: str | int | None = None,
        *,
        count: float = 1,
        capacity: float | Sequence[float] | Mapping[str, float] | None = None,
        start: int | str | None = None,
        end: int | str | None = None,
        opens: float | str | time | datetime | None = None,
        closes: float | str | time | datetime | None = None,
        date: str | date | Iterable[str | date] | None = None,
        max_duration: float | str | timedelta | None = None,
        max_distance: float | None = None,
        max_stops: int | None = None,
        fixed_cost: float = 0.0,
        cost_per_distance: float = 1.0,
        cost_per_hour: float = 0.0,
        overtime_after: float | str | timedelta | None = None,
        overtime_rate: float | None = None,
        speed: float | None = None,
        matrix: str | os.PathLike[str] | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        traffic: str | os.PathLike[str] | Iterable[Sequence[Any]] | None = None,
        skills: str | Iterable[str] | None = None,
        reload: bool | int | str | Iterable[int | str] = False,
        profile: str | None = None,
        available: bool | None = None,
        details: Mapping[str, str] | None = None,
        **more: Any,
    ) -> None:
        given = {key: value for key, value in locals().items() if key not in ("self", "more")}
        for key in more:
            if not (BREAK_KEY.fullmatch(key) or HOME_KEY.fullmatch(key)):
                raise InputError(f"Vehicle: there is no key {quoted(key)}. Did you mean '{nearest(key, KEYS)}'?")
        vars(self).update(given, **more)

    def __repr__(self) -> str:
        usual = vars(Vehicle())
        own = {key: value for key, value in vars(self).items() if repr(value) != repr(usual.get(key))}
        return f"Vehicle({', '.join(f'{key}={value!r}' for key, value in own.items())})"


KEYS = (*vars(Vehicle()), "break", "break_opens", "break_closes", "break_from", "break_to", "lat", "lon")
