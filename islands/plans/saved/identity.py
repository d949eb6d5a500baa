"""Makes sure that a saved plan means the same rows of a table as it did when it was made."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from islands.errors import InputError, figure, quoted
from islands.formats.plans.written import WrittenRoute
from islands.model.model import Model
from islands.model.values.scalars import spelling
from islands.plans.saved.record import record_of

NEEDS_IDS = "Give the table a column of ids, or say which it is with --column TITLE=id, and plan again"
COST_TOLERANCE = 0.006  # for a cost that was written with two decimals


def require_same_rows(
    model: Model, written: Sequence[WrittenRoute], cost: Callable[[], float], *, is_start: bool
) -> None:
    """Raise InputError if the plan knows a table's rows only by position, and nothing shows that those still hold.

    `cost` gives what the plan costs now. A plan that is only checked, and `is_start` of nothing, needs no proof,
    since its verdict is right for whichever rows it names.
    """
    if not model.is_table:
        return
    for route in [route for route in written if route.in_sol][:1]:
        advice = "Use a .json or .csv plan, which has the ids"
        if route.total_cost is None and is_start:
            raise InputError(
                f"a .sol plan has only row numbers, and this one has no Cost line to confirm them. {advice}"
            )
        if route.total_cost is not None and not math.isclose(route.total_cost, now := cost(), abs_tol=COST_TOLERANCE):
            advice += "" if is_start else ". To check these row numbers as they are, delete the Cost line"
            cause = f"its Cost of {figure(route.total_cost)} is not the {figure(now)} that those rows cost now"
            raise InputError(f"a .sol plan has only row numbers, and {cause}. {advice}")
    for number, route in enumerate(() if model.has_ids else written, 1):
        if route.in_table and is_start:
            raise InputError(f"the plan's table has only row numbers, since the stops have no ids. {NEEDS_IDS}")
        if route.record and (stop := _changed_stop(model, number, route)) is not None:
            raise InputError(
                f"the stops have no ids, and row {quoted(stop)} is not what it was in that plan. {NEEDS_IDS}"
            )


def _changed_stop(model: Model, number: int, route: WrittenRoute) -> str | int | None:
    """Return the first stop whose row has another place or load than the plan records."""
    rows, previous = model.rows_by_id, None
    for stop in record_of(model, number, route).stops:
        if (row := rows.get(spelling(stop.id))) is None:
            return stop.id
        if stop.place is not None and model.coordinates is not None:
            is_same = np.allclose(stop.place, model.coordinates[row], rtol=0, atol=1e-7)
        elif not math.isnan(stop.distance) and previous is not None:
            lengths = (
                vehicle_type.travel.distance(np.array([previous]), np.array([row])).item()
                for vehicle_type in model.fleet
            )
            is_same = any(math.isclose(length, stop.distance, rel_tol=1e-6) for length in lengths)
        else:
            is_same = True
        is_plain_delivery = row >= model.depots and row not in model.orders.partner and not stop.failed
        if not is_same or (is_plain_delivery and not np.allclose(np.sum(stop.demand), model.demands[row].sum())):
            return stop.id
        previous = row
    return None
