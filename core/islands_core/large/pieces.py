"""Cuts a solution into pieces of whole routes that lie together, and shares out what they may draw on."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands_core.routing.instance import Instance, type_counts
from islands_core.routing.solution import Packed, some_routes
from islands_core.routing.subproblem import Indices, left_out

FEWEST_ROUTES = 4  # in a piece
SLANT = 0.8  # radians by which a cut may differ from the one across the longest extent
MOST_UNSERVED = 2  # that a piece is offered, for each visit that it could have


class Piece(NamedTuple):
    routes: Packed
    unserved: Indices  # the orders nearby that are left out
    fleet: int  # that it may grow to
    allotted: list[int]  # the same by vehicle type, unless the problem is basic


def _centres(instance: Instance, solution: Packed) -> NDArray[Any]:
    """Return the centre of each route, as a complex number."""
    points = instance.x.values[solution.tour] + 1j * instance.y.values[solution.tour]
    centres: NDArray[Any] = np.add.reduceat(points, solution.starts[:-1]) / np.diff(solution.starts)
    return centres


def _halve(points: NDArray[Any], sizes: NDArray[Any], routes: Indices, count: int, rng: Random) -> Iterator[Indices]:
    if count == 1 or len(routes) < 2:
        yield routes
        return
    centred = points[routes] - points[routes].mean()
    across = cmath.rect(1, -cmath.phase((centred * centred).sum()) / 2 + rng.uniform(-SLANT, SLANT))
    routes = routes[(centred * across).real.argsort(kind="stable")]
    first = (count + rng.randrange(2)) // 2
    visits = sizes[routes].cumsum()
    cut = min(max(int((visits - sizes[routes] / 2).searchsorted(visits[-1] * first / count)), 1), len(routes) - 1)
    yield from _halve(points, sizes, routes[:cut], first, rng)
    yield from _halve(points, sizes, routes[cut:], count - first, rng)


def group_routes(instance: Instance, solution: Packed, customers: int, islands: int, rng: Random) -> list[Indices]:
    """Return groups of routes with up to about so many customers each, and equally many groups for every island.

    Half of the cuts are by angle and distance from the depots, so that far routes meet the stops on their way out.
    """
    routes = np.arange(len(solution.starts) - 1, dtype=np.int32)
    sizes = np.diff(solution.starts)
    count = max(round(len(solution.tour) / (customers * islands) + 0.25), 1) * islands
    if (count := min(count, len(routes) // FEWEST_ROUTES)) < 2:
        return [routes]
    points = _centres(instance, solution)
    if rng.random() < 0.5:
        turned = points * cmath.rect(1, rng.uniform(0, cmath.tau))
        points = np.angle(turned) * np.median(np.abs(points)) + 0.25j * np.abs(points)
    return list(_halve(points, sizes, routes, count, rng))


def _spare_types(instance: Instance, solution: Packed, groups: list[Indices], rng: Random) -> NDArray[Any]:
    """Return the spare vehicles by group and type.

    What cannot be shared evenly tends to go to groups near its depot.
    """
    counts = np.array(type_counts(instance), int)
    each, rest = np.divmod(counts - np.bincount(solution.vehicle_types, minlength=len(counts)), len(groups))
    if len(groups) == 1 or not len(counts):
        return np.tile(each, (len(groups), 1))
    centres = _centres(instance, solution)
    starts = instance.rules.vehicle_types.column("start")
    homes = instance.x.values[starts] + 1j * instance.y.values[starts]
    ways = np.abs(np.array([centres[group].mean() for group in groups])[:, None] - homes)
    luck = np.array([rng.random() for _ in range(len(groups) + len(counts))])
    luck = (luck[: len(groups), None] + luck[len(groups) :]) % 1
    spare: NDArray[Any] = each + (((ways + ways.mean() / 4) * luck).argsort(axis=0).argsort(axis=0) < rest)
    return spare


def _unserved(instance: Instance, solution: Packed, groups: list[Indices], most: int, rng: Random) -> list[Indices]:
    owners = np.full(len(solution.starts) - 1, -1)
    for number, group in enumerate(groups):
        owners[group] = number
    owner_of = np.zeros(instance.size, int)
    owner_of[solution.tour] = np.repeat(owners, np.diff(solution.starts))
    orders, hosts = left_out(instance, solution.tour)
    near = [orders[owner_of[hosts] == number] for number in range(len(groups))]
    return [np.roll(nearby, -rng.randrange(len(nearby)))[:most] if len(nearby) > most else nearby for nearby in near]


def pieces_of(instance: Instance, solution: Packed, groups: list[Indices], customers: int, rng: Random) -> list[Piece]:
    """Return a piece for each of these groups, which need not be all. They share every spare vehicle."""
    spare = instance.vehicles - (len(solution.starts) - 1)
    vehicle_types = _spare_types(instance, solution, groups, rng)
    unserved = _unserved(instance, solution, groups, MOST_UNSERVED * customers, rng)
    first = rng.randrange(len(groups))
    pieces = []
    for number, group in enumerate(groups):
        routes = some_routes(solution, group)
        more = (spare + (number + first) % len(groups)) // len(groups)
        allotted = np.bincount(routes.vehicle_types, minlength=vehicle_types.shape[1]) + vehicle_types[number]
        if instance.in_rich_build and instance.vehicles == instance.rules.vehicle_types.column("count").sum():
            more = int(vehicle_types[number].sum())
        pieces.append(Piece(routes, unserved[number], len(group) + more, allotted.tolist()))
    return pieces
