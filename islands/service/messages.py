"""All that passes between the service and a worker."""

from __future__ import annotations

from typing import Any, NamedTuple

from islands.service.storage.store import Summary
from islands.service.terms import Refusal, ServiceSettings

READY, TAKEN, STOP = "ready", "taken", "stop"


class Turn(NamedTuple):
    """What a task may use."""

    terms: ServiceSettings
    cores: int  # that are free for it
    may_last: bool  # False where that would leave no worker for quick ones
    arrived: float  # on the monotonic clock


class WorkerTask(NamedTuple):
    name: str  # of a module here and its function, as in "tasks.requests.answer"
    arguments: tuple[Any, ...]
    turn: Turn


class SearchProgress(NamedTuple):
    """Of a job's search."""

    seconds: float
    limit: float | None
    iterations: int
    summary: Summary | None  # if a better plan has been saved


class TaskOutcome(NamedTuple):
    value: Any
    refusal: Refusal | None = None
    fault: str = ""  # a traceback, for the log
