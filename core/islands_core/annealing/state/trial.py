"""Exact prices: a changed route is written out in the scratch slots, and assessed under all rules."""

from __future__ import annotations

from islands_core.annealing.state.totals import added_penalty
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution
from islands_core.native.jit import inline, kernel
from islands_core.routing.rules.access import may_visit
from islands_core.routing.rules.assess import assess_scratch, corrected
from islands_core.routing.rules.links import relation
from islands_core.routing.terms import Rules, VehicleData


@inline
def write_one(working: WorkingSolution, place: int, size: int) -> int:
    """Append a visit to the trial route, which has `size` visits, and return its new size."""
    working.instance.rules.scratch.place[size + 1] = place
    return size + 1


@inline
def write_visits(working: WorkingSolution, route: WorkingRoute, first: int, stop: int, size: int) -> int:
    """Append the route's visits in range(first, stop) to the trial route, and return its new size."""
    for index in range(first, stop):
        size = write_one(working, working.tried.place[route.first + 1 + index], size)
    return size


@kernel
def price_capped(
    working: WorkingSolution, route: WorkingRoute, vehicle_type: VehicleData, size: int, capped: bool
) -> float:
    score = corrected(
        working.instance.rules, vehicle_type, assess_scratch(working.instance, vehicle_type, size), route.accepted_score
    )
    opening = ((size > 0) - (route.size > 0)) * (working.vehicle_cost - working.route_bonus)
    return score.cost - route.score.cost + opening + added_penalty(working, route, score, capped)


@inline
def price_written(working: WorkingSolution, route: WorkingRoute, vehicle_type: VehicleData, size: int) -> float:
    """Return the rise in cost and penalties if the route became the trial route, with a vehicle of this type."""
    return price_capped(working, route, vehicle_type, size, False)


@kernel
def price_type(working: WorkingSolution, route: WorkingRoute, vehicle_type: VehicleData) -> float:
    return price_written(working, route, vehicle_type, write_visits(working, route, 0, route.size, 0))


@inline
def depends_on(rules: Rules, place: int, lead: int) -> bool:
    is_same = place == lead or place == rules.terms[lead].partner
    return is_same or (rules.has_bundles and relation(rules, place, lead) > 0)


@kernel
def price_without(working: WorkingSolution, route: WorkingRoute, lead: int) -> float:
    """Return the change in price without this order, those that need it, and any trip that they leave empty."""
    size, reload = 0, -1
    for slot in range(route.first + 1, route.first + route.size + 1):
        place = working.tried.place[slot]
        if place < working.instance.depots:
            reload = place
        elif not depends_on(working.instance.rules, place, lead):
            size = write_one(working, reload, size) if reload >= 0 and size > 0 else size
            size = write_one(working, place, size)
            reload = -1
    return price_written(working, route, route.vehicle_type, size)


@kernel
def price_reversal(working: WorkingSolution, route: WorkingRoute) -> float:
    for index in range(route.size):
        write_one(working, working.tried.place[route.first + route.size - index], index)
    return price_written(working, route, route.vehicle_type, route.size)


@kernel
def can_take_tail(working: WorkingSolution, route: WorkingRoute, donor: WorkingRoute) -> bool:
    rules = working.instance.rules
    if route.size == 0 and working.spare[route.vehicle_type.number] <= 0:  # another route has taken its vehicle
        return False
    if not (rules.restricted or rules.has_shipments):
        return True
    unpaired = 0
    for slot in range(donor.first + donor.cut + 1, donor.first + donor.size + 1):
        place = working.tried.place[slot]
        if not may_visit(working.instance, route.vehicle_type, place):
            return False
        if rules.terms[place].partner > 0:
            unpaired += 1 if rules.terms[place].lead == place else -1
    return unpaired == 0


@kernel
def price_tail(working: WorkingSolution, route: WorkingRoute, donor: WorkingRoute) -> float:
    size = write_visits(working, donor, donor.cut, donor.size, write_visits(working, route, 0, route.cut, 0))
    return price_written(working, route, route.vehicle_type, size)
