"""What a task has at hand in its worker."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import NamedTuple

from islands.errors import LimitError
from islands.service.messages import Turn
from islands.system.signals import StopRequest


class Context(NamedTuple):
    turn: Turn
    stop: threading.Event
    tell: Callable[[object], None]  # the service, of its progress

    def stop_request(self) -> StopRequest:
        return StopRequest(self.stop)

    def require_time(self, name: str, seconds: float | None) -> None:
        if seconds and seconds > (most := self.turn.terms.limits.seconds):
            raise LimitError(f"{name}: {seconds:,g} s are more than the limit of {most:,}")
