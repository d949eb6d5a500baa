"""The scheduler's labels, and the rule by which one dominates another.

A label is one way to have driven a route so far, for a range of departures. Within that range every quantity is linear
in the departure, so a label keeps only the states at its two ends. Where a quantity would stop being linear, the label
is split in two.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

# The visits so far as a linked list, which labels can share: the earlier visits, the arrival and the start of service.
Visits = tuple["Visits", float, float] | None


@dataclass(slots=True)
class State:
    """Where one particular departure has led so far."""

    departure: float
    time: float
    late_cost: float = 0.0
    leg_left: float = 1.0  # the share of the present leg that is still to be driven

    def copy(self) -> State:
        return State(self.departure, self.time, self.late_cost, self.leg_left)

    def is_within(self, other: State, slack: float) -> bool:
        """Return whether this state has the other's departure, and is no worse except for being up to `slack` later."""
        return (
            self.departure == other.departure
            and self.time <= other.time + slack
            and self.late_cost <= other.late_cost
            and self.leg_left <= other.leg_left
        )


@dataclass(slots=True)
class Label:
    """One way to have driven a route so far, for the departures from `first` to `last`.

    The times in `breaks`, `visits` and `arrival` are right only if the route was followed for a single departure.
    """

    first: State
    last: State
    lateness: float = 0.0  # beyond what is allowed, in all. It is the same for every departure of the label.
    rests_at_depot: bool = False  # whether it took a break before it left, which is a last resort
    breaks: tuple[tuple[int, float], ...] = ()  # the leg and the start of each break that it has taken
    visits: Visits = None
    arrival: float = 0.0  # at the end of the last leg

    def between(self, first: State, last: State) -> Label:
        """Return a label with the same history, for the departures between these states."""
        return Label(first, last, self.lateness, self.rests_at_depot, self.breaks, self.visits, self.arrival)

    def copy(self) -> Label:
        return self.between(self.first.copy(), self.last.copy())

    def state_where(self, at_first: float, at_last: float, value: float) -> State:
        """Return the state at which a quantity has this value, given the quantity at both ends of the label."""
        first, last = self.first, self.last
        step = value - at_first
        if step == 0 or at_first == at_last:
            return first.copy()
        span = at_last - at_first
        # Dividing first keeps whole numbers exact where the time grows as fast as the departure.
        return State(
            first.departure + (last.departure - first.departure) / span * step,
            first.time + (last.time - first.time) / span * step,
            first.late_cost + (last.late_cost - first.late_cost) / span * step,
            first.leg_left + (last.leg_left - first.leg_left) / span * step,
        )

    def state_at(self, departure: float) -> State:
        return self.state_where(self.first.departure, self.last.departure, departure)

    def split(
        self, at_first: float, at_last: float, limit: float, tolerance: float
    ) -> tuple[Label | None, Label | None]:
        """Return the part of the label in which a growing quantity is within a limit, and the part beyond that."""
        if at_last <= limit + tolerance:
            return self, None
        if at_first >= limit - tolerance:
            return None, self
        middle = self.state_where(at_first, at_last, limit)
        return self.between(self.first, middle), self.between(middle.copy(), self.last)

    def split_at(self, time: float, tolerance: float) -> tuple[Label | None, Label | None]:
        """Return the part of the label that is ready by this time, and the part that is ready later."""
        return self.split(self.first.time, self.last.time, time, tolerance)


class Dominance:
    """Removes the labels, and the parts of labels, that cannot lead to the best timetable.

    Only labels that have taken the same number of breaks are compared. One dominates another if it departs no earlier,
    and is no worse in time, cost or lateness.
    """

    def __init__(self, time_tolerance: float, cost_tolerance: float) -> None:
        self._time_tolerance = time_tolerance
        self._cost_tolerance = cost_tolerance

    def undominated(self, labels: Iterable[Label]) -> list[Label]:
        """Return what is left of the labels. Of two equal labels, the one that is listed first is kept."""
        groups: dict[int, list[Label]] = {}
        for label in sorted(labels, key=_first_departure):
            if kept := groups.get(len(label.breaks)):
                self._add(kept, label)
            else:
                groups[len(label.breaks)] = [label]
        return [label for kept in groups.values() for label in kept]

    def outdoes_resting(self, labels: Iterable[Label], label: Label, length: float) -> bool:
        """Return whether one of the labels has plainly done as well as this one could by taking a break now."""
        slack = length + self._time_tolerance
        taken = len(label.breaks) + 1
        for other in labels:
            if (
                len(other.breaks) == taken
                and other.last.is_within(label.last, slack)
                and other.first.is_within(label.first, slack)
                and self._may_dominate(other, label)
            ):
                return True
        return False

    def _add(self, kept: list[Label], label: Label) -> None:
        """Add a label that begins no earlier than the kept ones, which stay sorted by their last departure."""
        if self._absorbs(kept[-1], label):
            return
        rivals = []
        while kept and kept[-1].last.departure >= label.first.departure - self._time_tolerance:
            rivals.append(kept.pop())
        parts = [label]
        for rival in rivals:
            parts = [rest for part in parts for rest in self._outside(part, rival)]
        for part in parts:
            rivals = [rest for rival in rivals for rest in self._outside(rival, part)]
            while kept and self._overtakes(part, kept[-1]):
                kept.pop()
        kept += sorted(rivals + parts, key=_last_departure)

    def _absorbs(self, earlier: Label, later: Label) -> bool:
        """Extend the earlier label over the later one if they touch and lie on one line, and return whether they do.

        Without this there would be a label for each stop at which a break could be taken.
        """
        first, last = earlier.first, later.last
        tolerance = self._time_tolerance
        if not first.departure <= later.first.departure <= earlier.last.departure + tolerance:
            return False
        if earlier.rests_at_depot != later.rests_at_depot or abs(earlier.lateness - later.lateness) > tolerance:
            return False
        inner = earlier.last
        if last.departure <= inner.departure:
            last, inner = inner, last
        span = last.departure - first.departure
        for state in (later.first, inner):
            share = (state.departure - first.departure) / span if span else 0.0
            if abs(first.time + share * (last.time - first.time) - state.time) > tolerance:
                return False
            if (
                abs(first.late_cost + share * (last.late_cost - first.late_cost) - state.late_cost)
                > self._cost_tolerance
            ):
                return False
        earlier.last = last
        return True

    def _may_dominate(self, label: Label, other: Label) -> bool:
        """Return whether a label is no worse than another in what does not depend on the departure."""
        return label.lateness <= other.lateness + self._time_tolerance and label.rests_at_depot <= other.rests_at_depot

    def _overtakes(self, label: Label, other: Label) -> bool:
        """Return whether a label dominates all of another by departing later, as happens when the other has waited."""
        first = label.first
        return (
            first.departure >= other.last.departure
            and first.time <= other.first.time + self._time_tolerance
            and first.late_cost <= other.first.late_cost + self._cost_tolerance
            and self._may_dominate(label, other)
        )

    def _outside(self, label: Label, rival: Label) -> list[Label]:
        """Return the parts of a label that a rival does not dominate."""
        if self._overtakes(rival, label):
            return []
        first, last = label.first, label.last
        low = max(first.departure, rival.first.departure)
        high = min(last.departure, rival.last.departure)
        if low > high or (low == high and first.departure < last.departure) or not self._may_dominate(rival, label):
            return [label]
        ours = label.state_at(low), label.state_at(high)
        theirs = rival.state_at(low), rival.state_at(high)
        starts, ends = [low], [high]
        for at_low, at_high, tolerance in (
            (theirs[0].time - ours[0].time, theirs[1].time - ours[1].time, self._time_tolerance),
            (theirs[0].late_cost - ours[0].late_cost, theirs[1].late_cost - ours[1].late_cost, self._cost_tolerance),
        ):
            if at_low > tolerance and at_high > tolerance:
                return [label]
            if at_low > tolerance:
                starts.append(high + (low - high) * min(at_high, 0) / (at_high - at_low))
            elif at_high > tolerance:
                ends.append(low + (high - low) * min(at_low, 0) / (at_low - at_high))
        start = max(starts)
        end = min(ends)
        if end - start <= self._time_tolerance < last.departure - first.departure:
            return [label]
        parts = []
        if start - first.departure > self._time_tolerance:
            parts.append(label.between(first, label.state_at(start)))
        if last.departure - end > self._time_tolerance:
            parts.append(label.between(label.state_at(end), last))
        return parts


def _first_departure(label: Label) -> float:
    return label.first.departure


def _last_departure(label: Label) -> float:
    return label.last.departure
