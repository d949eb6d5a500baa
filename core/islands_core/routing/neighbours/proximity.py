"""How close two customers are, in space and time together (paper, section 2.4), and a list of the closest."""

from __future__ import annotations

from islands_core.native.build import RICH
from islands_core.native.jit import inline
from islands_core.native.structs import Floats, Ints, Struct
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance

ANY_REACH = 1e140


class Ranking(Struct):
    wait_weight: float
    warp_weight: float
    room: int
    found: int
    reach: float  # the proximity that a newcomer must beat
    proximities: Floats
    places: Ints


def new_ranking(proximity: Proximity, room: int) -> Ranking:
    weights = {"wait_weight": proximity.wait_weight, "warp_weight": proximity.warp_weight}
    return Ranking(**weights, room=room, proximities=Floats.zeros(room), places=Ints.zeros(room))


@inline
def empty(ranking: Ranking) -> None:
    ranking.found, ranking.reach = 0, ANY_REACH


@inline
def mismatch(instance: Instance, weights: Ranking, u: int, v: int, travel: int) -> float:
    """Return the least waiting and time warp that visiting v right after u brings, as a distance."""
    busy = instance.service[u] + travel
    wait = max(instance.opens[v] - busy - instance.closes[u], 0)
    warp = max(instance.opens[u] + busy - instance.closes[v], 0)
    per_time = instance.cost_per_time / instance.cost_per_distance if RICH else instance.cost_per_time
    return per_time * (weights.wait_weight * wait + weights.warp_weight * warp)


@inline
def rank(ranking: Ranking, proximity: float, place: int) -> None:
    if proximity >= ranking.reach:
        return
    proximities = ranking.proximities
    places = ranking.places
    at = min(ranking.found, ranking.room - 1)
    ranking.found = at + 1
    while at > 0 and proximities[at - 1] > proximity:
        proximities[at], places[at] = proximities[at - 1], places[at - 1]
        at -= 1
    proximities[at], places[at] = proximity, place
    ranking.reach = proximities[ranking.room - 1] if ranking.found == ranking.room else ANY_REACH
