"""A plan as an .xlsx workbook: a summary, and a sheet for each route."""

from __future__ import annotations

import io
import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter

from islands.model.calendar import DAY
from islands.model.quantities import show_time
from islands.model.rules import has_overtime, has_soft_windows, is_bare
from islands.plans.plan import Plan
from islands.report import scene, summary
from islands.report.moves import change_lines
from islands.report.tables.visits import (
    TIMES,
    Visit,
    by_measure,
    collects,
    detail_titles,
    has_closings,
    marks_of,
    vehicle_titles,
    visits_of,
)

LONGEST_TEXT, WIDEST = 32_767, 45  # characters in a cell, and across a column
FIRST_DAY, DAY_ZERO = date(1900, 3, 1).toordinal(), date(1899, 12, 30).toordinal()
DATE_CODES = {"%Y": "yyyy", "%y": "yy", "%m": "mm", "%d": "dd", "%b": "mmm", "%B": "mmmm"}
A4, LINE = 9, 140  # the paper; and the characters that fit across it
LEFT, RULED = {"align": "left"}, {"valign": "top", "bottom": 1, "bottom_color": "#d5dae3"}


class Time(NamedTuple):
    value: float


class Span(NamedTuple):
    value: float


class _Book:
    def __init__(self, plan: Plan, file: io.BytesIO) -> None:
        self._plan, self._model, calendar = plan, plan.model, plan.model.calendar
        self.book = xlsxwriter.Workbook(file, {"in_memory": True})
        hours = "h:mm AM/PM" if calendar.twelve_hours else "hh:mm" if calendar.origin or calendar.wraps else "[hh]:mm"
        day = re.sub("%.", lambda code: DATE_CODES[code[0]], re.sub("[-/.,]", r"\\\g<0>", calendar.date_form))
        styles: dict[str, dict[str, Any]] = {
            "title": {"bold": True, "font_size": 14},
            "line": {},
            "fault": {"bold": True, "font_color": scene.BROKEN},
            "head": {**RULED, "bold": True, "bg_color": "#eef1f6", "align": "center"},
            "text": {**RULED, **LEFT, "num_format": "@", "text_wrap": True},
            "whole": {**RULED, "align": "center"},
            "amount": {**RULED, "align": "center", "num_format": "0.0##"},
            "span": {**RULED, "align": "center", "num_format": "[h]:mm"},
            "time": {**RULED, "align": "center", "num_format": f"{day} {hours}" if calendar.origin else hours},
        }
        self._styles = {name: self.book.add_format(style) for name, style in styles.items()}
        model = plan.model
        self._is_bare = is_bare(model)
        self._has_closings = has_closings(model)
        self._is_soft = has_soft_windows(model)
        names = ("demand", "pickup", "load") if collects(model) else ("demand", "load")
        loads = (title for name in names for title in by_measure(model, name))
        self._last_titles = [*loads, *marks_of(plan), *detail_titles(model)]

    def _text(self, sheet: Any, row: int, column: int, text: str, style: str) -> int:
        text = text.encode(errors="replace").decode()[:LONGEST_TEXT]
        if text.startswith("<r>"):  # the library would take that for markup of its own
            sheet.write_rich_string(row, column, text[:1], self._styles["line"], text[1:], self._styles[style])
        else:
            sheet.write_string(row, column, text, self._styles[style])
        return max(map(len, text.split("\n")))

    def _cell(self, sheet: Any, row: int, column: int, value: Any) -> int:
        """Write a cell, and return its width."""
        model, origin = self._model, self._model.calendar.origin
        if isinstance(value, Time | Span):
            is_time = isinstance(value, Time)
            value = value.value
            if value is not None and model.clock_times:
                if is_time and origin is not None and origin < FIRST_DAY:
                    return self._text(sheet, row, column, show_time(model, value), "text")
                days = round(value / model.minute * 60) / 60 / DAY + (origin - DAY_ZERO if origin and is_time else 0)
                sheet.write_number(row, column, days, self._styles["time" if is_time else "span"])
                return 20 if origin and is_time else 8
        if value is None:
            sheet.write_blank(row, column, None, self._styles["whole"])
            return 0
        if isinstance(value, str) or not math.isfinite(value) or (isinstance(value, int) and abs(value) >= 1e15):
            return self._text(sheet, row, column, str(value), "text")
        sheet.write_number(row, column, value, self._styles["amount" if value % 1 else "whole"])
        return len(f"{value:.0f}") + (4 if value % 1 else 0)

    def _table(self, sheet: Any, first: int, rows: Sequence[dict[str, Any]], widths: list[int]) -> int:
        """Write a table, and return the row below it."""
        for column, title in enumerate(rows[0]):
            written = [self._cell(sheet, row, column, cells[title]) for row, cells in enumerate(rows, first + 1)]
            widths += [0] * (column + 1 - len(widths))
            widths[column] = max(widths[column], self._text(sheet, first, column, title, "head"), *written)
            sheet.set_column(column, column, min(widths[column], WIDEST) + 2)
        return first + len(rows) + 1

    def _lines(self, sheet: Any, first: int, lines: Iterable[str], style: str = "line") -> int:
        for line in lines:
            self._text(sheet, first, 0, line, style)
            first += 1
        return first

    def _sheet(self, name: str, title: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        self._text(sheet, 0, 0, title, "title")
        return sheet

    def summary(self, left_out: list[Visit]) -> None:
        plan = self._plan
        model = self._model
        widths = list[int]()
        sheet = self._sheet("Summary", model.name or "Plan")
        row = self._lines(sheet, 1, [summary.verdict(plan)], "line" if plan.feasible else "fault")
        row = self._lines(sheet, row, map(str, plan.violations), "fault")
        if not is_bare(model):
            row = self._lines(sheet, row, [f"The cost is {summary.cost_in_words(plan)}."])
        routes = [
            {
                "route": route.number,
                **({"date": summary.date_of(plan, index)} if model.has_days else {}),
                **({"vehicle_name": route.name} if model.vehicle_types else {}),
                **({"vehicle": route.vehicle, "from": route.start, "to": route.end} if model.vehicle_types else {}),
                "stops": len(route.customers),
                **by_measure(model, "load", route.load),
                "distance": route.distance,
                "departure": Time(route.departure),
                "arrival": Time(route.arrival),
                "duration": Span(route.duration),
                **({"overtime": Span(route.overtime)} if has_overtime(model) else {}),
                **({"late": Span(route.late)} if self._is_soft else {}),
                "cost": route.cost,
                **{shown: route.details.get(title) for title, shown in vehicle_titles(model).items()},
            }
            for index, route in enumerate(plan.routes)
        ]
        titles = ["reason", *detail_titles(model)]
        unserved = [{"unserved": stop["id"]} | {title: stop.get(title) for title in titles} for stop in left_out]
        late = [
            {
                "late stop": stop.id,
                "route": route.number,
                "start": Time(stop.start),
                "late": Span(stop.late),
                "cost": stop.late_cost,
            }
            for route, stop in summary.late_stops(plan)
        ]
        for rows in filter(None, (routes, late, unserved)):
            row = self._table(sheet, row + 1, rows, widths)
        self._lines(
            sheet,
            row + 1,
            [
                *(piece for line in change_lines(plan) for piece in textwrap.wrap(line, LINE)),
                *(f"Assumed: {assumption}" for assumption in plan.assumptions),
                *(f"Note: {warning}" for warning in plan.warnings),
            ],
        )

    def route(self, index: int, visits: Iterable[Visit]) -> None:
        plan, model, number = self._plan, self._model, self._plan.evaluated[index].number
        route = plan.routes[index]
        name = f"Route {number}"
        day = summary.date_of(plan, index)
        title = name
        if model.vehicle_types:
            title += f": {summary.who(route)} {summary.way(route)}"
        if day:
            title += f", {day}"
        sheet = self._sheet(name, title)
        faults = [str(violation) for violation in plan.violations if violation.route == number]
        first = self._lines(sheet, 1, [] if plan.feasible else ["This plan is not feasible.", *faults], "fault") + 1
        self._table(sheet, first, [self._visit(visit) for visit in visits], [])
        sheet.freeze_panes(first + 1, 2)
        sheet.repeat_rows(first)

    def _visit(self, visit: Visit) -> dict[str, Any]:
        model = self._model
        is_stop = visit["kind"] in ("stop", "failed")
        cells = {"position": visit["position"], "id": visit["id"]}
        if not self._is_bare:
            cells["kind"] = visit["kind"]
        cells |= {name: Time(visit[name]) for name in TIMES}
        if self._has_closings:
            cells["window"] = scene.hours_text(model, visit[None], visit["start"]) if is_stop else None
            cells["slack"] = scene.slack(model, visit["slack"])
        cells |= {"late": visit.get("late")} if self._is_soft else {}
        return cells | {title: visit.get(title) for title in self._last_titles}


def workbook_file(plan: Plan) -> bytes:
    file = io.BytesIO()
    visits = list(visits_of(plan))
    book = _Book(plan, file)
    book.summary([visit for visit in visits if "route" not in visit])
    routes = itertools.groupby((visit for visit in visits if "route" in visit), lambda visit: visit["route"])
    for index, (_, rows) in enumerate(routes):
        book.route(index, rows)
    book.book.close()
    return file.getvalue()
