"""What has moved since an earlier plan, in words."""

from __future__ import annotations

from collections.abc import Sequence

from islands.errors import counted, printable, quoted, some
from islands.model.model import Model
from islands.model.quantities import show_time
from islands.plans.move import Move
from islands.plans.plan import Plan

HEADINGS = {
    "added": "Added",
    "cancelled": "Cancelled",
    "left out": "Now left out",
    "moved": "Moved",
    "retimed": "At another time",
}


def _vehicle_text(vehicle: object) -> str:
    return f"route {vehicle}" if str(vehicle).isdigit() else printable(vehicle)


def _told(model: Model, move: Move) -> str:
    old, new = _vehicle_text(move.old_vehicle), _vehicle_text(move.vehicle)
    ways = {
        "added": f" to {new}",
        "moved": f" from {old} to {new}",
        "retimed": f" at {show_time(model, move.start or 0)}",
    }
    return quoted(move.id) + ways.get(move.change, "")


def move_lines(model: Model, moves: Sequence[Move], most: int | None = None) -> list[str]:
    """Return a line for each kind of change, with at most so many stops in each."""
    told = {
        heading: [_told(model, move) for move in moves if move.change == change] for change, heading in HEADINGS.items()
    }
    return [f"{heading}: {some(lines, most or len(lines))}." for heading, lines in told.items() if lines] or [
        "Nothing has moved."
    ]


def change_lines(plan: Plan, most: int | None = None) -> list[str]:
    """Return the lines that describe the changes from an earlier plan, if the plan started from one."""
    model = plan.model
    lines = []
    if plan.moves is None:
        return []
    if model.past:
        kept = counted(
            sum(row >= model.depots for commitment in model.past.commitments for row in commitment.rows), "stop"
        )
        vehicles = counted(len(model.past.commitments), "vehicle")
        lines.append(f"Kept up to {show_time(model, model.past.now)}: {kept} on {vehicles}.")
    names = model.names
    if out := {
        quoted(names.of_number(number)): 0 for number in model.dispatch.absences if model.dispatch.is_out(number)
    }:
        lines.append(f"Out: {some(out, most or len(out))}.")
    return lines + move_lines(model, plan.moves, most)
