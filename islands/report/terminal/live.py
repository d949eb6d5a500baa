"""Progress in a terminal: a table that is drawn again in place."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from islands.errors import counted
from islands.model.quantities import show_amount, show_seconds
from islands.parallel.job import Observer, SearchJob
from islands.report.terminal.lines import standing, title

if TYPE_CHECKING:
    from islands.plans.stats import IslandStats

REDRAW_SECONDS = 0.5
MOST_ROWS = 16  # drawing takes time from the search
OTHER_LINES = 7


def _progress(job: SearchJob) -> tuple[float, float | None]:
    """Return the share of the run that is done and the seconds left, by the limit that is nearer."""
    settings = job.settings
    seconds = job.seconds()
    slowest = min(island.iterations for island in job.stats.islands)
    done = min(max(seconds / (settings.time_limit or math.inf), slowest / (settings.iterations or math.inf)), 1)
    return done, seconds * (1 - done) / done if done else None


def _headline(job: SearchJob) -> Table:
    done, left = _progress(job)
    line = Table.grid(padding=(0, 2))
    line.add_row(
        ProgressBar(1, done, width=20, complete_style="cyan", finished_style="cyan"),
        Text("starting" if left is None else f"{show_seconds(left)} left"),
        Text(standing(job), "yellow" if job.best is None else "bold green"),
    )
    return line


def _cells(island: IslandStats) -> list[str]:
    measured = island.iterations_per_second > 0
    return [
        str(island.island),
        "-" if island.cost is None else show_amount(island.cost),
        f"{island.iterations_per_second:,.0f}" if measured else "-",
        "-" if island.feasible_share is None else f"{island.feasible_share:.0%}",
        f"{island.migrants:,}",
        f"{island.restarts:,}",
    ]


def view(job: SearchJob, rows: int) -> RenderableType:
    """Return the live view of a run. If there are more islands than rows, the cheapest are shown."""
    islands = job.stats.islands
    shown = sorted(islands, key=lambda island: math.inf if island.cost is None else island.cost)[:rows]
    table = Table(box=None, header_style="dim", pad_edge=False, padding=(0, 2, 0, 0))
    for heading in ("Island", "Best cost", "Iterations/s", "Feasible", "Migrants", "Restarts"):
        table.add_column(heading, justify="right", no_wrap=True)
    for island in sorted(shown, key=lambda island: island.island):
        table.add_row(*map(Text, _cells(island)))
    hidden = [Text(f"and {counted(len(islands) - rows, 'more island')}", "dim")] if len(islands) > rows else []
    return Group(Text(title(job), "bold"), _headline(job), Text(), table, *hidden, Text())


class LiveView(Observer):
    def __init__(self) -> None:
        self.console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        self._job: SearchJob | None = None
        self._due = 0.0

    @cached_property
    def _live(self) -> Live:
        live = Live(console=self.console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
        live.start()
        self.console.show_cursor()  # or a killed run would leave the terminal without one
        return live

    def say(self, message: str) -> None:
        self.console.print(Text(message))

    def warn(self, message: str) -> None:
        self.console.print(Text.assemble(("warning: ", "yellow"), message))

    def tick(self, job: SearchJob) -> None:
        if job.seconds() >= self._due:
            self._job = job
            self._due = job.seconds() + REDRAW_SECONDS
            self._draw(job, refresh=True)

    def _draw(self, job: SearchJob, *, refresh: bool) -> None:
        self._live.update(view(job, min(max(self.console.height - OTHER_LINES, 1), MOST_ROWS)), refresh=refresh)

    def close(self) -> None:
        if self._job is not None:
            self._draw(self._job, refresh=False)
            self._live.stop()
