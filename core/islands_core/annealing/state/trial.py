"""Exact prices: a changed route is written out in the scratch slots, and assessed under all rules."""

from __future__ import annotations

from islands_core.annealing.state.draft import Draft, DraftRoute
from islands_core.annealing.state.totals import added_penalty
from islands_core.native.jit import inline, kernel
from islands_core.routing.rules.access import may_visit
from islands_core.routing.rules.assess import assess_scratch, corrected
from islands_core.routing.rules.links import relation
from islands_core.routing.terms import Kind, Rules


@inline
def write_one(draft: Draft, place: int, size: int) -> int:
    """Append a visit to the trial route, which has `size` visits, and return its new size."""
    draft.instance.rules.scratch.place[size + 1] = place
    return size + 1


@inline
def write_visits(draft: Draft, route: DraftRoute, first: int, stop: int, size: int) -> int:
    """Append the route's visits in range(first, stop) to the trial route, and return its new size."""
    for index in range(first, stop):
        size = write_one(draft, draft.tried.place[route.first + 1 + index], size)
    return size


@kernel
def price_capped(draft: Draft, route: DraftRoute, kind: Kind, size: int, capped: bool) -> float:
    tally = corrected(draft.instance.rules, kind, assess_scratch(draft.instance, kind, size), route.accepted_tally)
    opening = ((size > 0) - (route.size > 0)) * (draft.vehicle_cost - draft.subsidy)
    return tally.cost - route.tally.cost + opening + added_penalty(draft, route, tally, capped)


@inline
def price_written(draft: Draft, route: DraftRoute, kind: Kind, size: int) -> float:
    """Return the rise in cost and penalties if the route became the trial route, with a vehicle of this type."""
    return price_capped(draft, route, kind, size, False)


@kernel
def price_kind(draft: Draft, route: DraftRoute, kind: Kind) -> float:
    return price_written(draft, route, kind, write_visits(draft, route, 0, route.size, 0))


@inline
def depends_on(rules: Rules, place: int, lead: int) -> bool:
    is_same = place == lead or place == rules.terms[lead].partner
    return is_same or (rules.has_bundles and relation(rules, place, lead) > 0)


@kernel
def price_without(draft: Draft, route: DraftRoute, lead: int) -> float:
    """Return the change in price without this order, those that need it, and any trip that they leave empty."""
    size, reload = 0, -1
    for slot in range(route.first + 1, route.first + route.size + 1):
        place = draft.tried.place[slot]
        if place < draft.instance.depots:
            reload = place
        elif not depends_on(draft.instance.rules, place, lead):
            size = write_one(draft, reload, size) if reload >= 0 and size > 0 else size
            size, reload = write_one(draft, place, size), -1
    return price_written(draft, route, route.kind, size)


@kernel
def price_reversal(draft: Draft, route: DraftRoute) -> float:
    for index in range(route.size):
        write_one(draft, draft.tried.place[route.first + route.size - index], index)
    return price_written(draft, route, route.kind, route.size)


@kernel
def can_take_tail(draft: Draft, route: DraftRoute, donor: DraftRoute) -> bool:
    rules = draft.instance.rules
    if route.size == 0 and draft.spare[route.kind.number] <= 0:  # another route has taken its vehicle
        return False
    if not (rules.restricted or rules.has_shipments):
        return True
    unpaired = 0
    for slot in range(donor.first + donor.cut + 1, donor.first + donor.size + 1):
        place = draft.tried.place[slot]
        if not may_visit(draft.instance, route.kind, place):
            return False
        if rules.terms[place].partner > 0:
            unpaired += 1 if rules.terms[place].lead == place else -1
    return unpaired == 0


@kernel
def price_tail(draft: Draft, route: DraftRoute, donor: DraftRoute) -> float:
    size = write_visits(draft, donor, donor.cut, donor.size, write_visits(draft, route, 0, route.cut, 0))
    return price_written(draft, route, route.kind, size)
