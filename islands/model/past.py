"""What has happened by a moment of the day, and so cannot be planned again."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

Amounts = tuple[float, ...]  # by measure


class Stay(NamedTuple):
    arrival: float
    start: float
    departure: float


@dataclass(frozen=True)
class Break:
    start: float
    end: float
    after: int  # how many of the route's stops come before it


class Leg(NamedTuple):
    distance: float
    duration: float


class Visit(NamedTuple):
    """One stop as it was served, whatever the problem says of it today."""

    leg: Leg  # that led there
    place: tuple[float, float] | None
    demand: Amounts
    pickup: Amounts
    load: Amounts  # on leaving


class Facts(NamedTuple):
    load: Amounts  # with which the vehicle left its start
    visits: tuple[Visit, ...]
    begun: int  # how many of those had begun, or as a reload ended
    carried: dict[int, Amounts]  # the goods that it had for each customer after the last that had begun
    collected: Amounts  # on this trip, for the depot
    detour: Leg  # from the last stop to where the problem has it, if the problem does not know that place
    loading: frozenset[int] | None  # if a reload is under way, the customers whose goods it has time to load


@dataclass(frozen=True)
class Commitment:
    """The start of one vehicle's route: the stops that have begun, and the one that it is driving to."""

    vehicle_type: int
    departure: float
    rows: tuple[int, ...]
    stays: tuple[Stay, ...]
    breaks: tuple[Break, ...]
    ready: float  # when it can leave the last of them
    home: float | None  # when it ends, if it is on its last leg or back already
    aboard: frozenset[int]  # the customers whose goods are on board, but for shipments that one of `rows` loaded
    ballast: Amounts  # goods that no order asks for any more
    facts: Facts = field(compare=False)
    number: int = field(compare=False)  # of its vehicle
    failed: frozenset[int] = frozenset()  # of its rows, those where nothing was delivered or collected
    stranded: bool = False  # whether it ends where it is, as its vehicle is out for good

    @property
    def free(self) -> float:
        """Return when the vehicle can go on from a place that the problem knows."""
        return self.ready + self.facts.detour.duration if self.home is None else self.home

    def first_customer(self, depots: int) -> int:
        """Return the first customer, which identifies the route."""
        return next(row for row in self.rows if row >= depots)

    def is_loading(self, depots: int) -> bool:
        """Return whether the vehicle can still load any goods at its last stop."""
        return self.rows[-1] < depots and self.facts.begun < len(self.rows) and self.facts.loading is None


class Past(NamedTuple):
    now: float
    commitments: tuple[Commitment, ...]
