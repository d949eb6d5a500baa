"""What the service was started with, and how it says no."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from islands.errors import InputError, LimitError, RoutingError

INTERNAL, BAD_INPUT, ROUTING, TOO_LARGE = 1, 2, 3, 4  # VROOM's codes


@dataclass(frozen=True)
class Limits:
    megabytes: int = 100  # of one body
    stops: int = 10_000  # of a VROOM request. A job may have as many as the solver takes
    seconds: int = 86_400  # of one search
    queue: int = 256  # requests under way or waiting; and as many jobs
    jobs: int = 10_000  # that are stored
    stored_megabytes: int = 50_000


@dataclass(frozen=True)
class ServiceSettings:
    limits: Limits = Limits()
    roads: dict[str, str] = field(default_factory=dict)  # by profile
    cores: int = 1
    tiles: tuple[str | None, str | None] = None, None  # the address and the credit of a street map


class Refusal(Exception):
    """An answer with VROOM's two keys, and for a job perhaps more."""

    def __init__(self, status: int, code: int, error: str, more: dict[str, Any] | None = None) -> None:
        super().__init__(status, code, error, more)
        self.status = status
        self.error = error
        self.body = {"code": code, "error": error, **(more or {})}


def busy(what: str) -> Refusal:
    return Refusal(503, INTERNAL, f"the service is busy: {what}. Try again")


def disk_refusal(error: OSError) -> Refusal:
    return Refusal(507, INTERNAL, f"the job cannot be read or saved: {error.strerror}")


def refusal_of(error: InputError, more: dict[str, Any] | None = None) -> Refusal:
    if isinstance(error, RoutingError):
        return Refusal(500, ROUTING, str(error))
    return (
        Refusal(413, TOO_LARGE, str(error))
        if isinstance(error, LimitError)
        else Refusal(400, BAD_INPUT, str(error), more)
    )
