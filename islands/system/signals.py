"""Turns Ctrl-C and SIGTERM into an orderly stop."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


class Stopped(BaseException):
    """A signal came before there was anything to save."""


class StopRequest:
    """Set by a signal. Until `hold` is called, the signal also raises `Stopped` wherever the program is."""

    def __init__(self) -> None:
        self.signal = 0
        self._held = False

    def hold(self) -> None:
        """From here on there is work to save or to clean up, and the program looks at `signal` itself."""
        self._held = True

    def poll(self) -> None:
        if self.signal:
            raise Stopped

    def handle(self, number: int, _: object) -> None:
        first, self.signal = not self.signal, self.signal or number
        if first and not self._held:
            raise Stopped


@contextlib.contextmanager
def catching_ctrl_c() -> Iterator[StopRequest]:
    """For the library: only where Ctrl-C would raise KeyboardInterrupt, and only for the time being."""
    request = StopRequest()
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
