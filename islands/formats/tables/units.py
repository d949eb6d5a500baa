"""What can be said of the tables' units once the whole problem is known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from islands.errors import figure, quoted, some
from islands.fields.field import Unit
from islands.formats.answers import flag
from islands.formats.places import Roads
from islands.formats.tables.column import Column
from islands.formats.tables.table import Table
from islands.formats.tables.values import Minutes, unit_factor
from islands.formats.times.forms import UNITS
from islands.model.model import Model

USUAL_SERVICE_IN_SECONDS = 300  # and more
LONGEST_SERVICE_IN_HOURS = 4  # and less


def refuse_unclear_units(tables: Sequence[Table], model: Model) -> None:
    for table in tables:
        for column in table.columns:
            is_converted = unit_factor(column.field, column.unit) not in (1, None)
            if table.name == "fleet" and column.field.unit in (Unit.DISTANCE, Unit.PER_DISTANCE, Unit.SPEED):
                if is_converted and not model.in_km:
                    table.fault(None, column.title, "give it in the unit of the problem's distances")
            elif column.field.is_work and model.clock_times:
                _check_service(table, column, model.calendar.bare)
        table.inquiry.close()


def _check_service(table: Table, column: Column, form: str) -> None:
    """Beside times of day, bare numbers could be in another unit than minutes. `form` is that of the bare times."""
    values = list(filter(None, table.parsed(column)))
    if not values or any(isinstance(value, Minutes) for value in set(values)):
        return
    given = np.array(values)
    times_are_seconds = form.endswith("seconds")
    if given.max() >= 60 if times_are_seconds else np.median(given) >= USUAL_SERVICE_IN_SECONDS:
        other = "seconds"
        unit = UNITS[form][0] if times_are_seconds else "s"
    elif given.max() <= LONGEST_SERVICE_IN_HOURS and (given % 1).any():
        other, unit = "hours", "h"
    else:
        return
    flags = " or ".join(flag(column.title, f"{column.field.name} ({name})") for name in (unit, "min"))
    raise table.text.error(
        table.header.line, f"{quoted(column.title)} could be {other}, or minutes: say which, with {flags}"
    )


def assumptions_of(tables: Sequence[Table], model: Model, roads: Roads | None) -> Iterator[str]:
    """Yield which columns are only carried, and how the driving times came about if no file gives them."""
    for table in tables:
        used = {column.title for column in table.columns}
        if titles := [quoted(title) for title, cells in table.details.items() if any(cells) and title not in used]:
            yield f"these columns of the {table.name} bind nothing: {some(titles, 30)}"
    speed = figure(60 / model.travel.pace)
    if roads is None and model.geographic:
        yield f"vehicles drive in straight lines at {speed} km/h"
    elif roads is None or roads.durations is None:
        length = "a kilometre" if model.in_km else "one unit of the matrix" if roads else "one unit of x and y"
        yield f"{length} takes {figure(round(model.travel.pace, 3))} min to drive"
