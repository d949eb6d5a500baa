"""What the board shows of a day. These run in a worker."""

from __future__ import annotations

import contextlib
import io
from pathlib import Path
from typing import Any

import xlsxwriter
from msgspec import Struct

from islands.errors import InputError, counted, printable
from islands.formats.tables.grid import Number, rows_below
from islands.formats.tables.header import Header
from islands.formats.tables.inquiry import Inquiry
from islands.formats.tables.sources import header_of, open_tables, with_rows
from islands.formats.tables.titles import meaning_of
from islands.model.calendar import DAY
from islands.model.quantities import show_cost
from islands.plans.plan import Plan
from islands.plans.saved.changes import moves_between, placings_of
from islands.report.html.page import Viewer, context_of, key_of, templates
from islands.service.board import events, locks
from islands.service.storage.store import Version
from islands.service.tasks.context import Context
from islands.service.tasks.day import Day
from islands.service.terms import BAD_INPUT, Refusal

MOST_IDLE = 3  # vehicles of a kind, as they are alike


class Wanted(Struct):
    keys: set[str] = set()  # of the parts that the page has
    route: int | None = None  # whose stops it shows


def _idle(plan: Plan) -> list[dict[str, Any]]:
    model = plan.model
    found = list[dict[str, Any]]()
    for index, vehicle_type in enumerate(model.fleet):
        free = (
            number
            for number in vehicle_type.numbers
            if number not in plan.indexes and not model.dispatch.is_out(number)
        )
        day = model.calendar.date_of(vehicle_type.opens / model.minute) if len(model.calendar.days) > 1 else ""
        for number, _ in zip(free, range(MOST_IDLE if model.vehicle_types else 1), strict=False):
            name = printable(model.names.of(index, number)) if model.vehicle_types else ""
            found.append({"number": number, "name": f"{name} {day}".strip()})
    return found


def _gain(before: Plan, plan: Plan) -> str:
    saved, more = before.cost - plan.cost, len(before.left_out) - len(plan.left_out)
    moves = [move.change for move in plan.moves or ()]
    costs = f"from {show_cost(before.cost)} to {show_cost(plan.cost)}"
    parts = {
        f"saves {show_cost(saved)}, {costs}" if saved > 0 else f"costs {show_cost(-saved)} more, {costs}": abs(saved)
        > 1e-9,
        "costs the same": abs(saved) <= 1e-9,
        f"serves {counted(abs(more), 'stop')} {'more' if more > 0 else 'fewer'}": more,
        f"has {counted(plan.vehicles, 'route')} for {before.vehicles}": plan.vehicles != before.vehicles,
        f"breaks {counted(len(plan.violations), 'rule')}": plan.violations,
        "breaks no rule": before.violations and plan.feasible,
        f"moves {counted(moves.count('moved'), 'stop') if 'moved' in moves else 'no stop'} to another vehicle": True,
    }
    *first, last = (text for text, holds in parts.items() if holds)
    return f"This run {'; '.join(first)}; and {last}."


def _clock(plan: Plan, version: Version) -> dict[str, Any]:
    """What the page needs to suggest a time. `hours` are minutes, if the day can be told by a watch."""
    model, routes = plan.model, plan.routes
    first = min((route.departure for route in routes), default=0)
    last = max((route.arrival for route in routes), default=0)
    now = events.latest(model, version.events)
    is_daily = model.clock_times and model.minute == 1 and len(model.calendar.days) < 2
    hours = [max(first, now or 0) % DAY, last - max(first, now or 0) // DAY * DAY] if is_daily else None
    return {"now": events.typed(model, first if now is None else now), "hours": hours}


def _plan(day: Day, *, is_busy: bool) -> tuple[Plan, str | None]:
    """Return the day's plan, and a sentence on what its run has gained."""
    version = day.version
    if version.plan is None:
        plan = Plan.missing(day.model(), [])
        plan.violations = []
        return plan, None
    plan = day.plan(version.plan)
    if is_busy or not version.proposed:
        return plan, None
    with contextlib.suppress(InputError):  # the day may have changed too much
        before = day.plan(version.earlier)
        plan.moves = moves_between(placings_of(before), plan)
        return plan, _gain(before, plan)
    return plan, "This run has made a new plan."


def view(context: Context, folder: Path, version: Version, wanted: Wanted, is_busy: bool) -> dict[str, Any]:
    day = Day(context, folder, version)
    try:
        with day.opened():
            plan, gain = _plan(day, is_busy=is_busy)
            plan.tiles = context.turn.terms.tiles
            plan.streets = {} if is_busy else None
            shown = context_of(plan, Viewer(key_of(day.key), wanted.keys, wanted.route))
    except FileNotFoundError:
        raise Refusal(409, BAD_INPUT, "the job has changed meanwhile") from None
    locked = locks.locked(plan, version.settings.get("lock", []))
    return _clock(plan, version) | {
        "html": templates().get_template("desk.html").render(shown),
        "gain": gain,
        "idle": _idle(plan) if plan.has_plan else [],
        "lockedRoutes": sorted(locked.routes),
        "lockedStops": sorted(locked.stops),
        "reported": events.reported(plan.model, version.events),
        "isRequest": plan.model.request is not None,
    }


def _stops(day: Day) -> tuple[Header, list[list[str]]]:
    settings = day.settings()
    with day.opened():
        text = open_tables(settings.instance, "stops", settings.problem)["stops"]
    header = header_of(text, settings.problem)
    text = with_rows(text, settings.problem, day.version.orders)
    return header, [row.cells for row in rows_below(text, header.delimiter, header.line)]


def order_form(context: Context, folder: Path, version: Version) -> list[dict[str, str]]:
    """Return a form field for each column of the table of stops."""
    header, rows = _stops(day := Day(context, folder, version))
    inquiry = Inquiry(day.settings().problem.columns)
    meanings = [meaning_of("stops", inquiry.said("stops", title) or title) for title in header.titles]
    return [
        {
            "title": title,
            "meaning": meaning.field.name if (meaning := meanings[index]) else "",
            "example": next((row[index] for row in reversed(rows) if any(row[index : index + 1])), ""),
        }
        for index, title in enumerate(header.titles)
        if title
    ]


def stops_file(context: Context, folder: Path, version: Version) -> bytes:
    """Return the table of stops with the orders that were added, as a workbook."""
    header, rows = _stops(Day(context, folder, version))
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("stops")
        for line, cells in enumerate([header.titles, *rows]):
            for column, cell in (cell for cell in enumerate(cells) if cell[1]):
                if isinstance(cell, Number) and len(cell) < 16:
                    sheet.write_number(line, column, float(cell))
                else:
                    sheet.write_string(line, column, cell)
    return file.getvalue()
