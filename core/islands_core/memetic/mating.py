"""Chooses an offspring's parents, and the routes that they exchange.

Annealing an offspring takes hundreds of times as long as drawing its exchange, and most exchanges lead nowhere.
So a plain problem draws several, and takes the one that promises most.
"""

from __future__ import annotations

from islands_core.annealing.annealer import Annealer
from islands_core.crossover.matching import match_routes
from islands_core.crossover.srex import Exchange, Run, choose_runs, new_exchange, route_at
from islands_core.memetic.dues import fit_dues, surplus
from islands_core.memetic.niches import Niches
from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Floats, Struct
from islands_core.routing.instance import INFINITY
from islands_core.routing.rng import Rng, below, uniform

MOST_EXCHANGED = 600  # customers, so that an offspring stays quick on any instance
MOST_MATCHED, MOST_MATCHED_IN_FULL = 24, 12  # routes
PLAIN_DRAWS, PLAIN_MATCHED = 16, 0.8
MISFIT = 0.1  # what it costs to mend a customer that is left out or served twice, in units of temperature
LEAST_NEWS = 3  # links, which an exchange must bring
SWEEPS, FIRST_RATE, RATE = 60, 0.5, 0.05  # that fit the dues to a new population; and that keep them fitted


class Mating(Struct):
    niches: Niches
    rng: Rng
    chosen: Exchange
    drawn: Exchange
    draws: int  # for each offspring
    matched: float  # the share of exchanges whose routes are chosen by their customers, and not by their angle
    dues: Floats
    misfit: float  # in lengths


def new_mating(niches: Niches, annealer: Annealer) -> Mating:
    instance, plain = niches.instance, not niches.instance.in_full_build
    return Mating(
        niches=niches,
        rng=annealer.rng,
        chosen=new_exchange(instance),
        drawn=new_exchange(instance),
        draws=PLAIN_DRAWS if plain else 1,
        matched=PLAIN_MATCHED * plain,
        dues=Floats.zeros(instance.size),
        misfit=MISFIT * annealer.unit,
    )


@entry
def learn_dues(mating: Mating) -> None:
    niches = mating.niches
    for sweep in range(SWEEPS):
        rate = FIRST_RATE + (RATE - FIRST_RATE) * sweep / SWEEPS
        for index in range(niches.size):
            fit_dues(niches.instance, mating.dues, niches.members[index], rate)


@kernel
def _draw(mating: Mating, exchange: Exchange, first: int) -> None:
    niches, rng = mating.niches, mating.rng
    one, other = niches.members[first], niches.members[(first + 1 + below(rng, niches.size - 1)) % niches.size]
    exchange.leaving.parent, exchange.arriving.parent = one, other
    if FULL and min(one.routes, other.routes) == 0:
        return
    longest = min(one.routes // 2, one.routes * MOST_EXCHANGED // one.filled)
    if mating.matched > 0 and uniform(rng) < mating.matched:
        most = min(longest, MOST_MATCHED_IN_FULL if FULL else MOST_MATCHED)
        match_routes(exchange, rng, one, other, 1 + below(rng, 2 + below(rng, most)))
    else:
        choose_runs(exchange, rng, one, other, 2 + below(rng, longest))  # short runs win more often


@inline
def _surplus(mating: Mating, run: Run) -> float:
    total = 0.0
    for offset in range(run.length):
        total += surplus(mating.niches.instance, mating.dues, run.parent, route_at(run, offset))
    return total


@kernel
def _expected_change(mating: Mating, exchange: Exchange) -> float:
    """In the first parent's length, once the offspring has been mended."""
    leaving, arriving, misfits, news = exchange.leaving, exchange.arriving, 0, 0
    own, other = leaving.parent.successor, arriving.parent.successor
    for customer in range(1, leaving.places):
        misfits += leaving.holds[customer] != arriving.holds[customer]
        news += arriving.holds[customer] * (own[customer] != other[customer])
    if news < LEAST_NEWS:
        return INFINITY
    return _surplus(mating, arriving) - _surplus(mating, leaving) + mating.misfit * misfits


@kernel
def choose_exchange(mating: Mating) -> Exchange:
    """The first parent is any member. Each draw gives it another mate."""
    niches = mating.niches
    first = below(mating.rng, niches.size)
    _draw(mating, mating.chosen, first)
    if not FULL and mating.draws > 1:
        fit_dues(niches.instance, mating.dues, niches.members[first], RATE)
        least = _expected_change(mating, mating.chosen)
        for _ in range(mating.draws - 1):
            _draw(mating, mating.drawn, first)
            change = _expected_change(mating, mating.drawn)
            if change < least:
                least, mating.chosen, mating.drawn = change, mating.drawn, mating.chosen
    return mating.chosen
