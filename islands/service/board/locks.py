"""The setting `lock`, which has names, in the board's terms of routes' numbers and stops' rows."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

from islands.errors import InputError, quoted
from islands.plans.locks import Lockable
from islands.plans.plan import Plan


class Locked(NamedTuple):
    routes: set[int]
    stops: set[int]


def _meant(known: Lockable, names: Sequence[str]) -> Locked:
    """Return the routes and the stops that these names lock. A name that the day no longer has is ignored."""
    found = Locked(set(), set())
    for name in names:
        with contextlib.suppress(InputError):
            vehicles, row = known.named(name)
            found.routes.update(number for _, number in vehicles)
            found.stops.update([] if row is None else [row])
    return found


def locked(plan: Plan, names: Sequence[str]) -> Locked:
    return _meant(Lockable(plan.model), names) if names else Locked(set(), set())


def changed(plan: Plan, names: Sequence[str], route: int | None, stop: int | None, *, locked: bool) -> list[str]:
    if route is stop is None:
        return []
    model = plan.model
    known = Lockable(plan.model)

    def covers(name: str) -> bool:
        meant = _meant(known, [name])
        return route in meant.routes if stop is None else stop in meant.stops

    others = [name for name in names if not covers(name)]
    if not locked:
        return others
    if stop is not None and stop in plan.left_out:
        raise InputError(f"{quoted(model.ids[stop])} has no vehicle to stay with")
    spellings = [str(route), model.names.of_number(route or 0)] if stop is None else [str(model.ids[stop])]
    for name in filter(covers, [*(f"{'route' if stop is None else 'stop'} {name}" for name in spellings), *spellings]):
        return [*others, name]
    raise InputError("that has no name of its own, so it cannot be locked")


def refuse_move(plan: Plan, names: Sequence[str], rows: Collection[int], target: int | None) -> None:
    locks = locked(plan, names)
    sources = {route.number for route in plan.evaluated if set(rows) & set(route.rows)}
    for number in locks.routes & {*sources, target}:
        raise InputError(f"route {number} is locked: unlock it first")
    for row in locks.stops.intersection(rows) if sources and sources != {target} else ():
        raise InputError(f"{quoted(plan.model.ids[row])} is locked to its vehicle: unlock it first")
