"""Chooses how progress is shown."""

from __future__ import annotations

import sys

from islands.parallel.job import Observer
from islands.report.terminal.lines import Lines


def progress_view() -> Observer:
    if sys.stderr is None or not sys.stderr.isatty():
        return Lines()
    from islands.report.terminal.live import LiveView

    view = LiveView()
    return view if view.console.is_interactive else Lines()
