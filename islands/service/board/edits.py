"""What a planner can do to a day by hand. Each makes a new version of its job, in a worker."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from islands.errors import InputError, quoted
from islands.plans.editing.moving import moved, moving_rows
from islands.plans.plan import Plan
from islands.service.board import events, locks
from islands.service.storage.store import Version
from islands.service.tasks.context import Context
from islands.service.tasks.day import Day, summary_of
from islands.service.tasks.faults import located

Count = Annotated[int, Meta(ge=0)]


class MoveStop(Struct, tag="move"):
    stop: Count  # its row
    route: Count | None  # None leaves it unserved
    places: Annotated[list[Count], Meta(max_length=2)] = []  # how many visits come before it; the best is taken


class Lock(Struct, tag="lock"):
    """Of a route or a stop. With neither, all are undone."""

    locked: bool
    route: Count | None = None
    stop: Count | None = None


class Visited(Struct, tag="visited"):
    stop: Count
    event: Literal["done", "failed"]
    time: str
    with_earlier: bool = True  # whether the stops before it are done too


class Held(Struct, tag="held"):
    route: Count
    event: Literal["delayed", "out"]
    time: str


class Retract(Struct, tag="retract"):
    event: Count


class Order(Struct, tag="order"):
    cells: dict[str, str]  # by the titles of the table of stops


Edit = MoveStop | Lock | Visited | Held | Retract | Order


def _require_customer(plan: Plan, row: int) -> str:
    if not plan.model.depots <= row < plan.model.size:
        raise InputError("the day has no such stop")
    return quoted(plan.model.ids[row])


def _move(day: Day, plan: Plan, edit: MoveStop, number: int) -> Version:
    version = day.version
    name = _require_customer(plan, edit.stop)
    model = plan.model
    rows = moving_rows(plan, edit.stop, edit.route)
    locks.refuse_move(plan, version.settings.get("lock", []), rows, edit.route)
    for row in events.reported(model, version.events).keys() & rows:
        raise InputError(f"{quoted(model.ids[row])} is reported as visited: take that back first")
    summary = day.write(moved(plan, edit.stop, edit.route, edit.places), number)
    return replace(
        version, note=f"{'Left out' if edit.route is None else 'Moved'} {name}", plan=number, summary=summary
    )


def _order(day: Day, edit: Order) -> Version:
    version = replace(day.version, note="Added an order", orders=[*day.version.orders, edit.cells])
    later = Day(day.context, day.folder, version)
    if later.model().size == day.model().size:
        raise InputError("that is no order: give at least its id and where it is")
    return replace(version, summary=(version.plan and summary_of(later.plan(version.plan))) or None)


def _edited(day: Day, edit: Edit, number: int) -> Version:
    version = day.version
    if isinstance(edit, Order):
        return _order(day, edit)
    if version.plan is None:
        raise InputError("there is no plan yet")
    plan = day.plan(version.plan)
    known = version.events
    match edit:
        case MoveStop():
            return _move(day, plan, edit, number)
        case Lock(locked, route, stop):
            name = (
                "all" if route is stop is None else f"route {route}" if stop is None else _require_customer(plan, stop)
            )
            new_locks = locks.changed(plan, version.settings.get("lock", []), route, stop, locked=locked)
            note = f"{'Locked' if locked else 'Unlocked'} {name}"
            return replace(version, note=note, settings=version.settings | {"lock": new_locks})
        case Visited(stop, event, time, with_earlier):
            note = f"Marked {_require_customer(plan, stop)} as {event}"
            known = events.with_visit(plan, known, stop, event, time, with_earlier=with_earlier)
        case Held(route, event, time):
            note = f"Marked route {route} as {event}"
            known = events.with_holdup(plan, known, route, event, time)
        case Retract(index):
            note = "Took a report back"
            known = known[:index] + known[index + 1 :]
    events.require_possible(day.model(), plan, known)
    return replace(version, note=note, events=known)


def apply(context: Context, folder: Path, version: Version, edit: Edit, number: int) -> Version:
    """Return the version that an edit makes. A new plan is saved under that number."""
    day = Day(context, folder, version.settled())
    with day.opened(), located():
        return _edited(day, edit, number)
