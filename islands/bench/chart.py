"""Mean gap against time, for each configuration of a benchmark."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, SymmetricalLogLocator

from islands.bench.public import WORST_GAP, gap
from islands.errors import shortened
from islands.model.values.arrays import Numbers
from islands.report.maps.picture import saved
from islands.report.scene import colour

SHARES = np.linspace(0, 1, 601)  # of each run's time limit
LINEAR_BELOW = 0.1  # per cent: gaps can be zero or negative


def gaps_over_time(row: dict[str, Any]) -> Numbers:
    """Return a run's gaps over time, as the primal integral counts them."""
    trace = [] if row["failure"] else row["trace"]
    gaps = np.array([WORST_GAP, *(min(gap(cost, row["reference"]), WORST_GAP) for _, cost in trace)])
    found = np.searchsorted([seconds for seconds, _ in trace], SHARES * row["seconds"], side="right")
    return np.asarray(gaps[found])


def chart_file(runs: dict[str, list[dict[str, Any]]]) -> bytes:
    """Return a PNG chart of the runs by configuration. They must all have a reference cost."""
    limits = {row["seconds"] for rows in runs.values() for row in rows}
    end, unit = (limits.pop(), "seconds") if len(limits) == 1 else (100, "% of each run's time limit")
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.add_subplot(xlabel=unit, ylabel="mean gap, %", xlim=(0, end))
    axes.set_yscale("symlog", linthresh=LINEAR_BELOW, linscale=0.5)
    axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=LINEAR_BELOW, subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(color="#e2e6ed")
    axes.spines[["top", "right"]].set_visible(False)
    lines = [
        axes.plot(SHARES * end, np.mean([gaps_over_time(row) for row in rows], axis=0), color=colour(index))[0]
        for index, rows in enumerate(runs.values())
    ]
    for label in axes.legend(lines, [shortened(name, 40) for name in runs], frameon=False).get_texts():
        label.set_parse_math(False)
    return saved(figure, "png")
