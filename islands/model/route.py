"""A route as users get it. These classes are also the schema by which a result's JSON is written and read."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

from msgspec import Meta

from islands.model.past import Break
from islands.model.values.scalars import Id

Time = Annotated[float, Meta(ge=-1e15, le=1e15)]
Amount = Annotated[float, Meta(ge=0, le=1e30)]
Count = Annotated[int, Meta(ge=0)]
# A load is a number, or a list with one for each measure. Only the user knows which, so type checkers accept both uses.
if TYPE_CHECKING:
    Load = Any
else:
    Load = Amount | list[Amount]


@dataclass(frozen=True)
class Stop:
    """A visit to a customer, or a reload at a depot."""

    id: Id
    arrival: Time
    start: Time  # of service, after any wait
    departure: Time
    demand: Load = 0.0
    load: Load = 0.0  # on board on leaving
    pickup: Load = 0.0
    slack: float | None = None  # how much later the vehicle could arrive, if the stop ever closes
    distance: Amount = math.nan  # of the leg that leads here. It is NaN only if a saved plan does not record it.
    place: Annotated[list[float], Meta(min_length=2, max_length=2)] | None = None  # its coordinates
    row: int | None = None  # of the problem, if the problem still has this stop
    pickup_at: Id | None = None  # where a shipment's goods are loaded
    failed: bool = False  # whether nothing was delivered or collected
    late: Amount = 0.0  # by how much its service begins after that day's last closing
    late_cost: Amount | None = None  # if it is late, and that is allowed


@dataclass(frozen=True)
class Goods:
    """What is on board for one stop."""

    id: Id
    demand: float | list[float]


@dataclass(frozen=True)
class RoutePast:
    """How far a route had come when its day was planned again."""

    now: float
    fixed: Count = 0  # the stops that had begun, and the one that the vehicle was driving to
    begun: Count = 0
    homing: bool = False  # whether the vehicle had left its last stop
    aboard: tuple[Goods, ...] = ()  # after the last stop that had begun


@dataclass(frozen=True)
class Route:
    """What one vehicle does."""

    customers: list[int]  # rows of the problem, in the order of their visits
    stops: list[Stop]
    distance: Amount
    load: Load  # on leaving its start
    departure: Time  # from its start
    arrival: Time  # at its end
    duration: float
    vehicle: Id  # the id of the vehicle's type
    start: Id  # a depot, or "anywhere"
    end: Id
    cost: float
    breaks: list[Break]
    number: int = 0  # of its vehicle in the fleet
    name: str = ""  # of its vehicle
    details: dict[str, str] = field(default_factory=dict)  # of its vehicle, such as its driver
    date: datetime.date | None = None  # on which it leaves
    past: RoutePast | None = None
    overtime: float = 0.0  # the part of its duration that is overtime
    late: float = 0.0  # the sum over its stops
