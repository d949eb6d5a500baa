"""Facts about the public instances, and the rules that the DIMACS challenge scored them by."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

WORST_GAP = 10.0  # per cent: what counts until a better plan is found
STANDARD_PASSMARK = 2000
CLASSES = ("C1", "C2", "R1", "R2", "RC1", "RC2")

# Table 1 of Kool et al. (2022), in per cent, against the DIMACS reference: by customers, then by class.
PAPER = {
    "gap": {
        100: (0.000, 0.000, -0.003, 0.000, 0.000, 0.000),
        200: (0.000, 0.004, 0.001, 0.009, 0.016, 0.026),
        400: (0.000, 0.000, -0.009, 0.028, -0.030, -0.050),
        600: (-0.014, 0.022, 0.047, -0.022, -0.012, -0.123),
        800: (0.030, -0.018, 0.147, 0.090, 0.112, -0.222),
        1000: (0.123, -0.013, 0.174, -0.090, 0.094, -0.158),
    },
    "integral": {
        100: (0.000, 0.000, -0.001, 0.002, 0.002, 0.001),
        200: (0.001, 0.006, 0.014, 0.016, 0.025, 0.033),
        400: (0.011, 0.014, 0.051, 0.065, 0.026, -0.017),
        600: (0.037, 0.060, 0.252, 0.128, 0.181, 0.010),
        800: (0.082, 0.028, 0.424, 0.286, 0.312, 0.037),
        1000: (0.207, 0.020, 0.479, 0.188, 0.319, 0.048),
    },
}


class Known(NamedTuple):
    name: str
    set: str
    dimacs: float
    best_known: float
    sha256: str

    @property
    def customers(self) -> int:
        return 100 * int(self.name.split("_")[1]) if "_" in self.name else 100

    @property
    def family(self) -> str:
        return self.name[: 3 if self.name.startswith("RC") else 2]


@cache
def known_instances() -> dict[str, Known]:
    lines = [line for line in Path(__file__).with_name("public.csv").read_text().splitlines() if line[0] != "#"]
    rows = list(csv.reader(lines))[1:]
    return {name: Known(name, group, float(dimacs), float(best), digest) for name, group, dimacs, best, digest in rows}


def official_seconds(customers: int) -> int:
    return 1800 if customers <= 200 else 3600 if customers <= 800 else 7200


def gap(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1)


def primal_integral(trace: Sequence[tuple[float, float]], reference: float, seconds: float) -> float:
    """Return the mean gap over a run, from the times and costs of its improvements."""
    area, since, current = 0.0, 0.0, WORST_GAP
    for time, cost in trace:
        area += current * (time - since)
        since = time
        current = min(gap(cost, reference), WORST_GAP)
    return (area + current * (seconds - since)) / seconds
