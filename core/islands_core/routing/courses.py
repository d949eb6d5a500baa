"""Scratch for finding a route's cheapest schedule, in `rules/schedule.py`."""

from __future__ import annotations

from islands_core.native.structs import Struct, Table

MOST_COURSES = 96


class Course(Struct):
    """One way to have done a route so far. Its slopes tell what a later departure would change."""

    behind: int  # breaks. It is -1 once the course has been given up
    clock: float
    clock_slope: float
    late_cost: float
    cost_slope: float


class Sweep(Struct):
    courses: Table[Course]
    count: int
    reach: float  # by how much the departure can grow before any slope changes
    affordable: float  # a course whose lateness costs more cannot win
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
    return Sweep(courses=Table(Course, MOST_COURSES))
