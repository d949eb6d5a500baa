"""Turns Ctrl-C and SIGTERM into an orderly stop."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


class Stopped(BaseException):
    """The run was stopped before there was anything to save."""


class StopRequest:
    """Set by a signal or an event. Until `hold` is called, a signal also raises `Stopped` wherever the program is."""

    def __init__(self, event: threading.Event | None = None) -> None:
        self.signal, self._event = 0, event
        self._held = False

    @property
    def reason(self) -> str | None:
        return "signal" if self.signal else "stopped" if self._event and self._event.is_set() else None

    def hold(self) -> None:
        """Stop signals from interrupting, since there is now work to save. The program checks `signal` itself."""
        self._held = True

    def poll(self) -> None:
        if self.reason:
            raise Stopped

    def handle(self, number: int, _: object) -> None:
        first = not self.signal
        self.signal = self.signal or number
        if first and not self._held:
            raise Stopped


@contextlib.contextmanager
def catching_ctrl_c(event: threading.Event | None = None) -> Iterator[StopRequest]:
    """Within this context, turn Ctrl-C into a request to stop, but only where it would raise KeyboardInterrupt."""
    request = StopRequest(event)
    request.hold()
    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, request.handle)
    try:
        yield request
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
