"""Brings the orders of one address together, where that costs nothing."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator

from islands.model.model import Model
from islands.model.travel.addresses import locations_of
from islands.plans.evaluation.audit import audit_routes
from islands.plans.evaluation.costs import costs_of
from islands.plans.evaluation.evaluated import Itinerary, evaluate
from islands.plans.evaluation.rules.coverage import shipments
from islands.plans.plan import Plan
from islands.system.memory import without_garbage_collection

MOST_WORK = 10_000  # stops to look at in all, so that a large plan is not held up
NOISE = 1e-12


def _addresses(model: Model) -> dict[int, Hashable]:
    """Return the address of each customer that shares it with another."""
    keys = (model.work.locations or locations_of(model.travel, model.depots, model.size))[model.depots :]
    counts = Counter(keys)
    return {row: key for row, key in enumerate(keys, model.depots) if counts[key] > 1}


class _Gathering:
    def __init__(self, plan: Plan, addresses: dict[int, Hashable]) -> None:
        self._model, self._addresses, self._work = plan.model, addresses, 0
        self.routes = list(plan.itineraries)
        self._longest = plan.longest if plan.model.objective == "balance" else math.inf
        locked = plan.model.dispatch.locked_routes
        self._settled = [math.inf if evaluated.number in locked else evaluated.settled for evaluated in plan.evaluated]
        self._visiting: dict[Hashable, set[int]] = {}
        for index, route in enumerate(self.routes):
            for row in addresses.keys() & route.rows:
                self._visiting.setdefault(addresses[row], set()).add(index)

    def run(self) -> None:
        for address in sorted(self._visiting, key=repr):
            while self._work < MOST_WORK and any(map(self._take, self._moves(address))):
                pass

    def _calls(self, address: Hashable) -> Iterator[tuple[int, int, int]]:
        """Yield each unbroken run of visits to this address, as its route and its range in that route."""
        for index in sorted(self._visiting[address]):
            first = 0
            for key, run in itertools.groupby(self.routes[index].rows, self._addresses.get):
                stop = first + len(list(run))
                if key == address:
                    yield index, first, stop
                first = stop

    def _moves(self, address: Hashable) -> Iterator[dict[int, list[int]]]:
        """Yield each way to join two visits to this address, as the new rows of the one or two routes that change."""
        for (source, first, stop), (target, *ends) in itertools.permutations(list(self._calls(address)), 2):
            rows = self.routes[source].rows
            rest = rows[:first] + rows[stop:]
            for gap in reversed(ends):
                if self._work >= MOST_WORK:
                    return
                if first >= self._settled[source] and gap >= self._settled[target]:
                    host = rest if source == target else self.routes[target].rows
                    if source == target and gap >= stop:
                        gap -= stop - first
                    yield {source: rest} | {target: host[:gap] + rows[first:stop] + host[gap:]}

    def _cost(self, routes: list[Itinerary]) -> float:
        """Return the cost of these routes, or infinity if they break a rule."""
        evaluated_routes = evaluate(self._model, routes)
        self._work += 10 + sum(len(route.rows) for route in routes)
        broken = audit_routes(evaluated_routes) or any(shipments(self._model, evaluated_routes))
        if broken or any(evaluated.timetable.duration > self._longest for evaluated in evaluated_routes):
            return math.inf
        return math.fsum(sum(costs_of(evaluated)) for evaluated in evaluated_routes)

    def _take(self, move: dict[int, list[int]]) -> bool:
        changed = {index: self.routes[index]._replace(rows=rows) for index, rows in move.items()}
        cost = self._cost(list(changed.values()))
        if cost == math.inf or cost > self._cost([self.routes[index] for index in move]) * (1 + NOISE):
            return False
        self.routes = [changed.get(index, route) for index, route in enumerate(self.routes)]
        return True


@without_garbage_collection()
def gathered(plan: Plan) -> Plan:
    if not (plan.feasible and (addresses := _addresses(plan.model))):
        return plan
    gathering = _Gathering(plan, addresses)
    gathering.run()
    if gathering.routes == plan.itineraries:
        return plan
    better = Plan(plan.model, gathering.routes, like=plan)
    return better if better.rank() <= (*plan.rank()[:-1], plan.cost * (1 + NOISE)) else plan
