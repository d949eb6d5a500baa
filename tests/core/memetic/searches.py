"""The default search on one island, and problems that bring out its parts."""

import math
import time

import numpy as np

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Annealing, Proximity, Search


def search_of(instance, iterations, **annealing):
    settings, budget = (
        Search("annealing", annealing=Annealing(**annealing)),
        Budget(iterations, math.inf, time.monotonic),
    )
    return MemeticSearch(instance, settings, 0, (1,), budget, Proximity())


def full_vans(vans, stops=10, apart=0, spare=0, vehicle=None):
    """Each van is filled by one order of each size. Those of every second van lie in a town `apart` from the rest."""
    demands, towns = np.r_[0, np.tile(np.arange(1, stops + 1), vans)], np.r_[0, np.repeat(np.arange(vans) % 2, stops)]
    coordinates = np.random.default_rng(1).random((len(demands), 2)) * 100 + apart * towns[:, None]
    capacity, count = sum(range(stops + 1)), vans + spare
    if vehicle is None:
        return islands.Problem(coordinates=coordinates, demands=demands, capacity=capacity, vehicles=count)
    fleet = [islands.Vehicle("van", count=count, capacity=capacity, **vehicle)]
    return islands.Problem(coordinates=coordinates, demands=demands, fleet=fleet)
