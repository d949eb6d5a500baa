"""Chooses an offspring's parents, and the routes that they exchange.

Annealing an offspring takes hundreds of times as long as drawing its exchange, and most exchanges lead nowhere.
So several are drawn, and the one that promises most is taken. Two sets of routes seldom serve quite the same
customers, so they are compared by what each costs beyond its orders' marginal costs, as fitted to the population.
"""

from __future__ import annotations

from islands_core.annealing.annealer import Annealer
from islands_core.crossover.matching import match_routes
from islands_core.crossover.srex import Exchange, RouteRun, choose_runs, new_exchange, route_at
from islands_core.memetic.niches import Niches
from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Floats, Struct
from islands_core.routing.instance import INFINITY, order_of
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.solution import Solution

MOST_EXCHANGED = 600  # customers, so that an offspring stays quick on any instance
MOST_MATCHED = 24  # routes
DRAWS, MATCHED = 16, 0.8  # this share is of routes that have customers in common, the rest by angle
MISFIT = 0.1  # what it costs to repair a customer that is left out or served twice, in units of temperature
LEAST_NEWS = 3  # links, which an exchange must bring
SWEEPS, FIRST_RATE, RATE = 60, 0.5, 0.05  # that fit marginal costs to a new population; and that keep them fitted


class Mating(Struct):
    niches: Niches
    rng: Rng
    chosen: Exchange
    drawn: Exchange
    draws: int  # for each offspring
    marginal_costs: Floats
    misfit: float  # as a cost


def new_mating(niches: Niches, annealer: Annealer) -> Mating:
    instance = niches.instance
    return Mating(
        niches=niches,
        rng=annealer.rng,
        chosen=new_exchange(instance),
        drawn=new_exchange(instance),
        draws=DRAWS,
        marginal_costs=Floats.zeros(instance.size),
        misfit=MISFIT * annealer.unit,
    )


@kernel
def _route_surplus(mating: Mating, solution: Solution, route: int) -> float:
    cost = 1.0 * solution.costs[route]
    for index in range(solution.starts[route], solution.starts[route + 1]):
        cost -= mating.marginal_costs[order_of(mating.niches.instance, solution.tour[index])]
    return cost


@kernel
def _fit_marginal_costs(mating: Mating, solution: Solution, rate: float) -> None:
    """Spread this share of each route's surplus over the marginal costs of its customers."""
    for route in range(solution.routes):
        first, stop = solution.starts[route], solution.starts[route + 1]
        change = rate * _route_surplus(mating, solution, route) / (stop - first)
        for index in range(first, stop):
            mating.marginal_costs[order_of(mating.niches.instance, solution.tour[index])] += change


@entry
def learn_marginal_costs(mating: Mating) -> None:
    niches = mating.niches
    for sweep in range(SWEEPS):
        rate = FIRST_RATE + (RATE - FIRST_RATE) * sweep / SWEEPS
        for index in range(niches.size):
            _fit_marginal_costs(mating, niches.members[index], rate)


@kernel
def _draw(mating: Mating, exchange: Exchange, first: int) -> None:
    niches, rng = mating.niches, mating.rng
    one, other = niches.members[first], niches.members[(first + 1 + below(rng, niches.size - 1)) % niches.size]
    exchange.leaving.parent, exchange.arriving.parent = one, other
    if RICH and min(one.routes, other.routes) == 0:
        return
    longest = min(one.routes // 2, one.routes * MOST_EXCHANGED // one.filled)
    if uniform(rng) < MATCHED:
        most = min(longest, MOST_MATCHED)
        match_routes(exchange, rng, one, other, 1 + below(rng, 2 + below(rng, most)))
    else:
        choose_runs(exchange, rng, one, other, 2 + below(rng, longest))  # short runs win more often


@inline
def _surplus(mating: Mating, run: RouteRun) -> float:
    total = 0.0
    for offset in range(run.length):
        total += _route_surplus(mating, run.parent, route_at(run, offset))
    return total


@kernel
def _expected_change(mating: Mating, exchange: Exchange) -> float:
    """Return the expected change in the first parent's cost, once the offspring has been repaired."""
    leaving, arriving, misfits, news = exchange.leaving, exchange.arriving, 0, 0
    if RICH and min(leaving.parent.routes, arriving.parent.routes) == 0:
        return INFINITY
    successor, other = leaving.parent.successor, arriving.parent.successor
    for customer in range(leaving.depots, leaving.places):
        misfits += leaving.holds[customer] != arriving.holds[customer]
        news += arriving.holds[customer] * (successor[customer] != other[customer])
    if news < LEAST_NEWS:
        return INFINITY
    return _surplus(mating, arriving) - _surplus(mating, leaving) + mating.misfit * misfits


@kernel
def choose_exchange(mating: Mating) -> Exchange:
    """Return the most promising of several exchanges.

    The first parent is any member, and each draw gives it a new mate.
    """
    niches = mating.niches
    first = below(mating.rng, niches.size)
    _draw(mating, mating.chosen, first)
    _fit_marginal_costs(mating, niches.members[first], RATE)
    least = _expected_change(mating, mating.chosen)
    for _ in range(mating.draws - 1):
        _draw(mating, mating.drawn, first)
        change = _expected_change(mating, mating.drawn)
        if change < least:
            least, mating.chosen, mating.drawn = change, mating.drawn, mating.chosen
    return mating.chosen
