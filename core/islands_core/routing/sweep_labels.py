"""Scratch for finding a route's cheapest schedule, in `rules/schedule.py`."""

from __future__ import annotations

from islands_core.native.structs import Struct, StructArray

MOST_LABELS = 96


class SweepLabel(Struct):
    """One way to have done a route so far. Its slopes tell what a later departure would change."""

    behind: int  # breaks. It is -1 once the label has been given up
    clock: float
    clock_slope: float
    late_cost: float
    cost_slope: float


class Sweep(Struct):
    labels: StructArray[SweepLabel]
    count: int
    reach: float  # by how much the departure can grow before any slope changes
    affordable: float  # a label whose lateness costs more cannot win
    least_cost: float  # for this departure, however long it lasts
    least_late_cost: float
    least_duration: float
    overrun: float  # of the limits on duration. This and the rest are of the best schedule so far
    cost: float
    late_cost: float
    duration: float
    leaving: float
    improves_later: bool


def new_sweep() -> Sweep:
    return Sweep(labels=StructArray(SweepLabel, MOST_LABELS))
