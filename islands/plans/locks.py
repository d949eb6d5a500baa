"""Gives a model the dispatcher's word on an earlier plan: its locks, and the price of departing from it."""

from __future__ import annotations

import copy
import dataclasses
import re
from collections.abc import Sequence

from islands.errors import InputError, nearest, quoted
from islands.model.dispatch import Dispatch
from islands.model.model import Model
from islands.model.names import Choice
from islands.model.values.scalars import spelling
from islands.plans.evaluation.evaluated import Routes


def dispatched(
    model: Model, routes: Routes | None, locks: Sequence[str], change_cost: float, planned: Routes | None = None
) -> Model:
    """Return the model with the locks and the change costs that come from an earlier plan.

    `routes` are that plan's numbered routes, and `planned` are the same before any events of the day.
    """
    if locks and routes is None:
        raise InputError("lock: needs the plan that has the route or the stop (--initial)")
    vehicles = {
        row: route.number or 0
        for route in (*(planned or ()), *(routes or ()))
        for row in route.rows
        if row >= model.depots
    }
    alone = {number: Choice(numbers=frozenset([number])) for number in set(vehicles.values())}
    usual = {**model.orders.preferred, **{row: alone[number] for row, number in vehicles.items()}}
    for row in (row for commitment in model.commitments for row in commitment.rows):
        usual.pop(row, None)
    later = copy.copy(model)
    later.dispatch = dataclasses.replace(model.dispatch, change_cost=change_cost, usual=usual)
    if locks:
        later.dispatch = _with_locks(later, routes or (), vehicles, locks)
        _refuse_contradictions(later)
    return later


class Lockable:
    """The vehicles and the stops, by what a lock may call them."""

    def __init__(self, model: Model) -> None:
        rows = {spelling(stop): row for row, stop in enumerate(model.ids) if row >= model.depots}
        self._model, self._names = model, model.names
        self._rows = {name.casefold(): row for name, row in rows.items()} | rows

    def _stop(self, text: str) -> int | None:
        return self._rows.get(spelling(text).strip(), self._rows.get(spelling(text).strip().casefold()))

    def named(self, name: str) -> tuple[list[tuple[int, int]], int | None]:
        """Return the vehicles or else the stop that a lock names. 'route 3' and 'stop 3' tell the two apart."""
        model, names = self._model, self._names
        vehicles = names.vehicles(name)
        row = self._stop(name)
        if vehicles and row is not None:
            advice = f"say {quoted(f'route {name}')} or {quoted(f'stop {name}')}"
            raise InputError(f"lock: {quoted(name)} is a vehicle and a stop: {advice}")
        if not vehicles and row is None and (parts := re.fullmatch(r"(?is)(route|stop) (.{1,1000})", name.strip())):
            is_stop = parts[1].lower() == "stop"
            vehicles, row = ([], self._stop(parts[2])) if is_stop else (names.vehicles(parts[2]), None)
            if not is_stop and not vehicles and parts[2].isdecimal():
                vehicles = [
                    (vehicle_type, int(parts[2]))
                    for vehicle_type in [names.type_of(int(parts[2]))]
                    if vehicle_type is not None
                ]
        if not vehicles and row is None:
            known = nearest(name, [*names.listed(), *map(str, model.ids[model.depots :])])
            what = "is a kind of vehicle" if names.vehicle_types(name) else "is neither a vehicle nor a stop"
            raise InputError(f"lock: {quoted(name)} {what}. Did you mean {quoted(known)}?")
        return vehicles, row


def _with_locks(model: Model, routes: Routes, vehicles: dict[int, int], locks: Sequence[str]) -> Dispatch:
    rows_of = {route.number: tuple(route.rows) for route in routes}
    locked_routes = dict[int, tuple[int, tuple[int, ...]]]()
    locked_stops = dict[int, int]()
    for name, (locked, row) in zip(locks, map(Lockable(model).named, locks), strict=True):
        if row is not None and row not in vehicles:
            raise InputError(f"lock: no vehicle serves {quoted(model.ids[row])} in the initial plan")
        if row is not None and model.names.type_of(vehicles[row]) is None:
            raise InputError(
                f"lock: the fleet lacks the vehicle that serves {quoted(model.ids[row])} in the initial plan"
            )
        if any(model.dispatch.is_out(number) for _, number in locked):
            raise InputError(f"lock: {quoted(name)} is out, so its route cannot stay")
        locked_routes |= {number: (vehicle_type, rows_of.get(number, ())) for vehicle_type, number in locked}
        locked_stops |= {} if row is None else {row: vehicles[row]}
    return dataclasses.replace(model.dispatch, locked_routes=locked_routes, locked_stops=locked_stops)


def _refuse_contradictions(model: Model) -> None:
    names, dispatch, links = model.names, model.dispatch, model.links
    done = {row for commitment in model.commitments for row in commitment.rows}
    held = [(row, number) for number, (_, rows) in dispatch.locked_routes.items() for row in rows]
    for row, number in (lock for lock in (*held, *dispatch.locked_stops.items()) if lock[0] >= model.depots):
        vehicle_type = names.type_of(number) or 0
        stop, name = quoted(model.ids[row]), quoted(names.of(vehicle_type, number))
        if row not in done and (dispatch.is_out(number) or not model.may_drive_to(vehicle_type, number, row)):
            why = "is out" if dispatch.is_out(number) else "may not serve it"
            raise InputError(f"lock: {stop} would stay with {name}, which {why}")
    for number, (vehicle_type, rows) in dispatch.locked_routes.items():
        for row, needs in links.needs.items():
            is_required = not (model.orders.serve_most or model.orders.has_prize[row])
            for other in (
                other for other in needs if (other in rows) != (row in rows) and (row in rows or is_required)
            ):
                stops = f"{quoted(model.ids[row])} and {quoted(model.ids[other])}"
                name = quoted(names.of(vehicle_type, number))
                raise InputError(f"lock: {stops} must be on one route, but {name} has only one of them")
