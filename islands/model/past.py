"""What has happened by a moment of the day, and so cannot be planned again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Stay(NamedTuple):
    arrival: float
    start: float
    departure: float


@dataclass(frozen=True)
class Break:
    start: float
    end: float
    after: int  # how many of the route's stops come before it


@dataclass(frozen=True)
class Commitment:
    """The start of one vehicle's route: the stops that have begun, and the one that it is driving to."""

    kind: int
    departure: float
    rows: tuple[int, ...]
    stays: tuple[Stay, ...]
    breaks: tuple[Break, ...]
    ready: float  # when it can leave the last of them
    home: float | None  # when it ends, if it is on its last leg or back already
    aboard: frozenset[int]  # the customers whose goods left a depot with it, and are still to be delivered
    ballast: tuple[float, ...]  # the same for orders that have been cancelled since, by measure


class Past(NamedTuple):
    now: float
    commitments: tuple[Commitment, ...]
