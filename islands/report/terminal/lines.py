"""Progress on standard error, as plain lines."""

from __future__ import annotations

import sys

from islands.errors import counted, printable
from islands.model.quantities import show_amount
from islands.parallel.job import Observer, SearchJob


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def title(job: SearchJob) -> str:
    settings, model = job.settings, job.model
    limits = [f"{settings.time_limit:g} s"] if settings.time_limit else []
    limits += [counted(settings.iterations, "iteration")] if settings.iterations else []
    what = f"{counted(model.customers, 'customer')} on {counted(len(job.stats.islands), 'island')}"
    what += f" of {len(job.islands)} ranks" if len(job.islands) > 1 else ""
    return f"{printable(model.name) or 'Solving'}: {what}, for up to {' or '.join(limits)}"


def standing(job: SearchJob) -> str:
    if job.best is None:
        return "no feasible plan yet"
    return f"cost {show_amount(job.best.cost)} with {counted(job.best.vehicles, 'route')}"


class Warnings(Observer):
    """All that is left under --quiet."""

    def warn(self, message: str) -> None:
        tell(f"warning: {message}")


class Notices(Warnings):
    """Also says what holds a run up."""

    def say(self, message: str) -> None:
        tell(message)


class Lines(Notices):
    """A line now and then, further and further apart."""

    def __init__(self) -> None:
        self._due: float | None = None

    def tick(self, job: SearchJob) -> None:
        seconds = job.seconds()
        if self._due is None:
            tell(title(job))
        elif seconds >= self._due:
            iterations = sum(island.iterations for island in job.stats.islands)
            tell(f"{seconds:7.1f} s  {standing(job)}, after {counted(iterations, 'iteration')}")
        else:
            return
        self._due = seconds + min(max(seconds / 2, 1), 60)
