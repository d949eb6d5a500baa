"""How the page writes each kind of value."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from islands.errors import printable
from islands.model.model import Model
from islands.model.quantities import show_amount
from islands.model.route import Load
from islands.report import scene
from islands.report.html.phones import linked

# Every phone opens this, in its browser if it has no app. A geo: link does nothing on an iPhone.
DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="

Detail = tuple[str, list[tuple[str, str | None]]]  # a title, and pieces of text with their links


def rounded(value: float) -> str:
    """Return a number with few digits, for a table that is read at a glance."""
    return f"{value:.1f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def described(details: Mapping[str, str]) -> list[Detail]:
    return [
        (printable(title), list(linked(title, "\n".join(map(printable, text.split("\n"))))))
        for title, text in details.items()
        if text
    ]


class Cells:
    def __init__(self, model: Model) -> None:
        self._model = model

    def _minute(self, time: float) -> int:
        """Return the minute that has begun, so that no stop looks later than it is.

        Other outputs count whole seconds.
        """
        return round(time / self._model.minute * 60) // 60

    def moment(self, time: float | None) -> str:
        if time is None or not self._model.clock_times:
            return "" if time is None else rounded(time)
        return self._model.calendar.time_of(self._minute(time))

    def date(self, time: float) -> str:
        return self._model.calendar.date_of(self._minute(time))

    def length(self, time: float) -> str:
        if not self._model.clock_times:
            return rounded(time)
        hours, minutes = divmod(round(time / self._model.minute), 60)
        return f"{hours} h {minutes:02}" if hours else f"{minutes} min"

    def slack(self, time: float | None) -> str:
        return "" if (slack := scene.slack(self._model, time)) is None else self.length(slack * self._unit)

    @property
    def _unit(self) -> float:
        return self._model.minute if self._model.clock_times else 1

    def lateness(self, time: float) -> str:
        """Return a lateness as text. It is rounded up, so that it never looks like zero."""
        return f"{math.ceil(time / self._unit - 1e-6)} min late" if self._model.clock_times else f"{rounded(time)} late"

    def load(self, load: Load, *, units: bool = False) -> str:
        amounts = [] if load is None else map(show_amount, load if isinstance(load, list | tuple) else [load])
        pairs = zip(amounts, self._model.measures, strict=False)
        return " / ".join(f"{amount} {printable(unit) * units}".rstrip() for amount, unit in pairs)

    def name(self, row: int | None) -> str:
        return "anywhere" if row is None else printable(self._model.ids[row])

    def directions(self, row: int) -> str:
        assert self._model.coordinates is not None
        north, east = self._model.coordinates[row].tolist()
        place = (np.format_float_positional(degrees, 7, trim="-") for degrees in (north, (east + 180) % 360 - 180))
        return DIRECTIONS + ",".join(place)

    def details(self, row: int | None) -> list[Detail]:
        return [] if row is None else described({title: cells[row] for title, cells in self._model.details.items()})
