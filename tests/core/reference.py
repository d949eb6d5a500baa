"""Instances and solutions for kernel tests, and their costs worked out in plain Python."""

import itertools

import numpy as np

from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands_core.memetic.niches import admit, new_niches, resize
from islands_core.parameters import Proximity
from islands_core.routing.record import BestFound
from islands_core.routing.solution import Packed, new_solution, pack, unpack
from tests.helpers import cut_at, random_problem


def instance_of(problem):
    return filled(encode(model_of(problem)))


def filled(encoding):
    arrays = {name: np.zeros(length, dtype) for name, (dtype, length) in encoding.shapes().items()}
    return encoding.fill(arrays, Proximity(), 1, lambda: None)


def random_instance(seed, customers, kind):
    return instance_of(random_problem(seed, customers, kind))


def solution_of(instance, routes):
    solution = new_solution(instance)
    unpack(instance, Packed(np.concatenate(routes), np.cumsum([0, *map(len, routes)])), solution)
    return solution


def niches_of(instance, members):
    niches = new_niches(instance, BestFound(instance=instance, best=new_solution(instance)))
    resize(niches, len(members))
    assert all(admit(niches, solution_of(instance, routes)) for routes in members)
    assert niches.size == len(members)
    return niches


def routes_of(solution):
    plan = pack(solution)
    return cut_at(plan.tour.tolist(), plan.starts[1:-1])


def random_routes(rng, instance, most=5):
    customers = instance.size - 1
    cuts = rng.choice(np.arange(1, customers), rng.integers(min(most, instance.vehicles, customers)), replace=False)
    return cut_at((1 + rng.permutation(customers)).tolist(), sorted(cuts))


def totals(instance, routes):
    """Cost, excess load and time warp."""
    cost = excess = warp = 0
    for route in filter(None, routes):
        clock = instance.opens[0]
        for here, there in itertools.pairwise([0, *route, 0]):
            cost += instance.distance[here * instance.size + there]
            clock = max(clock + instance.duration[here * instance.size + there], instance.opens[there])
            if clock > instance.closes[there]:
                warp, clock = warp + clock - instance.closes[there], instance.closes[there]
            clock += instance.service[there]
        cost += instance.vehicle_cost
        excess += max(sum(instance.demand[stop] for stop in route) - instance.capacity, 0)
    return cost, excess, warp


def penalised(instance, routes, load_weight, warp_weight):
    cost, excess, warp = totals(instance, routes)
    return cost + load_weight * excess + warp_weight * warp


def is_complete(instance, routes):
    visits = sorted(stop for route in routes for stop in route)
    return visits == list(range(1, instance.size)) and all(routes) and len(routes) <= instance.vehicles
