"""What each preset changes in the schema's own values, which are the paper's."""

from __future__ import annotations

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    "default": {
        "search": {"method": "annealing"},
        "proximity": {"wait_weight": 0.05},
        "migration": {"topology": "machines", "interval": 0.2, "interval_iterations": 200, "elites": 100},
        "restart": {"quarantine": 2_000},
    },
}
