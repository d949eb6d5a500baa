"""The keys of a VROOM request, and the unknown keys that plainly mean a rule and so must not be ignored."""

from __future__ import annotations

import re
from collections.abc import Collection
from difflib import SequenceMatcher
from functools import lru_cache

REQUEST_KEYS = (
    "vehicles jobs shipments matrices matrix options api_key timeout"  # openrouteservice-js adds the last two
)
VEHICLE_KEYS = (
    "id description profile type start start_index end end_index capacity costs skills time_window breaks "
    "speed_factor max_tasks max_travel_time max_distance steps"
)
COST_KEYS = "fixed per_hour per_task_hour per_km"
BREAK_KEYS = "id description service time_windows max_load"
STEP_KEYS = (  # with those of an answer's steps, which a client may hand back
    "type id service_at service_after service_before job description location location_index arrival duration distance "
    "setup service waiting_time load violations"
)
# The limits of a vehicle, with what our vehicle types call them.
LIMIT_KEYS = {"max_distance": "max_distance", "max_tasks": "max_stops", "max_travel_time": "max_driving"}

# Each set of VROOM's keys, of which an object has at most a few, with the other names that people give that rule.
RULES: dict[tuple[str, ...], str] = {
    ("delivery", "amount", "pickup", "capacity"): "demand load quantity qty max_capacity max_weight max_volume",
    ("time_windows", "time_window"): (
        "tw window time_window_start time_window_end tw_start tw_end earliest latest earliest_start latest_start "
        "latest_end deadline due_time ready_time start_time end_time shift shift_start shift_end working_hours "
        "opening_hours delivery_window pickup_window"
    ),
    ("skills",): "required_skills skills_required needed_skills",
    ("service", "service_per_type"): "service_time service_duration service_seconds duration",
    ("setup", "setup_per_type"): "setup_time setup_duration",
    ("priority",): "prio",
    ("max_tasks",): "max_stops max_jobs max_orders max_visits max_deliveries",
    ("max_travel_time",): "max_duration max_time max_driving max_driving_time max_working_time",
    ("max_distance",): "max_km max_range max_travel_distance",
    ("costs",): "fixed_cost fixed per_hour per_km per_task_hour cost_per_hour cost_per_km",
    ("speed_factor",): "speed",
    ("start", "start_index"): "start_location start_location_index",
    ("end", "end_index"): "end_location end_location_index",
    ("breaks",): "",
    ("max_load",): "",
}
HARMLESS = "id", "description", "type", "job", "options", "api_key", "timeout"  # a misspelling of these loses no rule


def _plain(key: str) -> str:
    """Return the key without its case, its separators and a plural's ending."""
    return re.sub(r"[\W_]", "", key.lower()).removesuffix("s")


def _is_misspelt(key: str, known: str) -> bool:
    """Return whether the two differ by about one letter at most."""
    one, other = _plain(key), _plain(known)
    return abs(len(one) - len(other)) <= 1 and SequenceMatcher(None, one, other).ratio() >= 0.85


@lru_cache(maxsize=1024)
def _meanings(key: str, known: tuple[str, ...], related: tuple[str, ...]) -> list[str]:
    if misspelt := [name for name in known if name not in HARMLESS and _is_misspelt(key, name)]:
        return misspelt
    for names, others in RULES.items():
        if "amount" in known and "location" not in known:  # a shipment's `pickup` and `delivery` are its ends
            names = tuple(name for name in names if name not in ("pickup", "delivery"))
        if _plain(key) in map(_plain, (*names, *others.split())):
            return [name for name in names if name in known] or [name for name in names if name in related]
    return []


def advice_for(key: str, known: Collection[str], present: Collection[str], related: dict[str, str]) -> str | None:
    """Return which key was meant, or None if this one can be passed over.

    `known` are the keys of its object, and `related` those that belong on a neighbouring one, each with that place.
    `present` are the keys that these have. Beside the right key, another for the same rule is only a note.
    """
    meanings = _meanings(key, tuple(known), tuple(related))
    # A demand beside a pickup may well be the delivery.
    if not meanings or any(name in present for name in meanings if name != "pickup" or len(meanings) == 1):
        return None
    return f"Did you mean '{meanings[0]}'" + ("?" if meanings[0] in known else f" on {related[meanings[0]]}?")
