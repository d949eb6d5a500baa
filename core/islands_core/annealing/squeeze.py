"""Fits all customers into a given fleet, after Christiaens and Vanden Berghe (2020). For plain problems.

Rules are hard here, and a customer that fits nowhere stays out. Each counts the steps that it has been out, and a step
stands if it lowers the sum of those counts. So the hard customers get in, and easy ones take their turn outside.
"""

from __future__ import annotations

import math

from islands_core.annealing.annealer import TAIL_ALLOWANCE, Annealer
from islands_core.annealing.history import accept, undo
from islands_core.annealing.line import line_up
from islands_core.annealing.recreate import find_gap, insert_after
from islands_core.annealing.ruin import ruin
from islands_core.annealing.tails import swap_cheapest_tails
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Longs, Struct
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import below, uniform

HARD = 1e15  # a penalty that no detour comes near
TEMPERATURE = 0.2  # for steps that leave the same customers out. Short routes have time to spare
NEAR, REACH = 0.5, 20  # this share of the steps ruins around one of so many neighbours of a customer that is out


class Squeeze(Struct):
    annealer: Annealer
    absences: Longs  # by customer
    out: Ints
    out_count: int
    tried_out: Ints


def new_squeeze(annealer: Annealer) -> Squeeze:
    size = annealer.draft.instance.size
    return Squeeze(annealer=annealer, absences=Longs.zeros(size), out=Ints.zeros(size), tried_out=Ints.zeros(size))


@inline
def _absences(squeeze: Squeeze, customers: Ints, count: int) -> int:
    total = 0
    for index in range(count):
        total += squeeze.absences[customers[index]]
    return total


@inline
def _ruin(squeeze: Squeeze) -> None:
    annealer, draft, rng = squeeze.annealer, squeeze.annealer.draft, squeeze.annealer.rng
    centre = 1 + below(rng, draft.instance.size - 1)
    if uniform(rng) < NEAR:
        rank = below(rng, min(REACH, draft.instance.neighbour_count))
        centre = neighbour(draft.instance, squeeze.out[below(rng, squeeze.out_count)], rank)
    ruin(draft, annealer.ruin, rng, centre)
    if draft.touched_count > 1:
        swap_cheapest_tails(draft, TAIL_ALLOWANCE * annealer.unit)


@kernel
def _recreate(squeeze: Squeeze, allowed: int) -> int:
    """Returns how many stay out. That is -1 if they are no fewer than before, with more absences than allowed."""
    annealer, draft, count = squeeze.annealer, squeeze.annealer.draft, 0
    for index in range(squeeze.out_count):
        draft.removed[draft.removed_count] = squeeze.out[index]
        draft.removed_count += 1
    line_up(draft, annealer.recreate.line, annealer.rng)
    for index in range(draft.removed_count):
        place = draft.removed[index]
        price, slot = find_gap(draft, annealer.recreate, annealer.rng, place, HARD / 2, annealer.recreate.blinks)
        if price >= HARD / 2 or not insert_after(draft, place, slot):
            squeeze.tried_out[count], count, allowed = place, count + 1, allowed - squeeze.absences[place]
            if allowed < 0 and count >= squeeze.out_count:
                return -1
    return count


@inline
def _step(squeeze: Squeeze) -> None:
    annealer, draft = squeeze.annealer, squeeze.annealer.draft
    limit = draft.length - TEMPERATURE * annealer.unit * math.log(uniform(annealer.rng))
    before = _absences(squeeze, squeeze.out, squeeze.out_count)
    _ruin(squeeze)
    count = _recreate(squeeze, before)
    gains = count < squeeze.out_count or _absences(squeeze, squeeze.tried_out, count) < before or draft.length < limit
    if count >= 0 and gains and draft.excess == 0 and draft.time_warp == 0:
        accept(draft, annealer.history)
        squeeze.out_count = count
        for index in range(count):
            squeeze.out[index] = squeeze.tried_out[index]
    else:
        for index in range(squeeze.out_count):
            draft.route_of[squeeze.out[index]] = draft.instance.vehicles
        undo(draft)
    draft.touched_count = 0
    for index in range(squeeze.out_count):
        squeeze.absences[squeeze.out[index]] += 1


@entry
def squeeze_in(squeeze: Squeeze, steps: int) -> bool:
    """Stops as soon as nobody is out, and tells whether that is so."""
    for _ in range(steps):
        if squeeze.out_count > 0:
            _step(squeeze)
    return squeeze.out_count == 0
