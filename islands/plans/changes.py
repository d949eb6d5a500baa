"""What has moved since an earlier plan."""

from __future__ import annotations

from collections.abc import Sequence

from islands.errors import counted, quoted, some
from islands.formats.plans import WrittenRoute
from islands.model.quantities import show_time
from islands.model.values import spelling
from islands.plans.given import to_routes
from islands.plans.plan import Plan
from islands.plans.record import record_of


def compared(plan: Plan, earlier: Sequence[WrittenRoute]) -> Plan:
    """The same plan with its routes in the earlier one's order, and with what has changed."""
    model, old = plan.model, [[spelling(stop) for stop in route.stops] for route in earlier]
    assert model.past is not None
    kinds, depots = (
        [route.kind for route in to_routes(model, list(earlier))[0]],
        set(map(spelling, model.ids[: model.depots])),
    )
    new = [[spelling(model.ids[row]) for row in drive.customers] for drive in plan.drives]
    pairs = [
        (drive.commitment is not None and own[0] in stops, len(set(own) & set(stops)), -was, index)
        for index, (drive, own) in enumerate(zip(plan.drives, new, strict=True))
        for was, stops in enumerate(old)
        if kinds[was] == drive.itinerary.kind
    ]
    matched: dict[int, int] = {}
    for _, shared, was, index in sorted(pairs, reverse=True):
        if shared and index not in matched and -was not in matched.values():
            matched[index] = -was
    order = sorted(range(plan.vehicles), key=lambda index: matched.get(index, len(old)))
    ordered = Plan(model, [plan.drives[index].itinerary for index in order])
    before = {
        stop: (was, times)
        for was, route in enumerate(earlier)
        for stop, times in zip(old[was], record_of(model, was + 1, route).stops, strict=True)
        if stop not in depots
    }
    after = {
        spelling(stop.id): (number, index, stop.start)
        for number, index in enumerate(order, 1)
        for stop in plan.routes[index].stops
        if spelling(stop.id) not in depots
    }
    moved = [stop for stop in after if stop in before and before[stop][0] != matched.get(after[stop][1])]
    retimed = [
        stop
        for stop in after
        if stop in before and stop not in moved and abs(before[stop][1].start - after[stop][2]) >= model.minute
    ]
    listed = set(map(spelling, model.ids))
    changes = {
        "Added": [f"{quoted(stop)} to route {after[stop][0]}" for stop in after if stop not in before],
        "Cancelled": [quoted(own.id) for _, own in before.values() if spelling(own.id) not in listed],
        "Now left out": [quoted(stop) for stop in before if stop in listed and stop not in after],
        "Moved": [f"{quoted(stop)} to route {after[stop][0]}" for stop in moved],
        "At another time": [f"{quoted(stop)} at {show_time(model, after[stop][2])}" for stop in retimed],
    }
    kept = sum(row >= model.depots for own in model.past.commitments for row in own.rows)
    ordered.changes = [
        f"Kept up to {show_time(model, model.past.now)}: {counted(kept, 'stop')} "
        f"on {counted(len(model.past.commitments), 'vehicle')}."
    ]
    ordered.changes += [f"{what}: {some(stops)}." for what, stops in changes.items() if stops] or ["Nothing has moved."]
    return ordered
