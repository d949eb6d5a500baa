"""Problems, slow and obvious references, and ways to run the commands."""

import itertools
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import islands
from islands.api.problem import model_of

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "instances"
SMALL, MEDIUM, LARGE = (INSTANCES / f"{name}.txt" for name in ("random-25", "mixed-300", "mixed-1000"))
DATA = ROOT.parent / "shared" / "data"
COMMAND = Path(sys.executable).with_name("islands")
DIMACS = Path(sys.executable).with_name("islands-dimacs")
PRESETS = ["default", "paper"]
KINDS = ["planar", "untimed", "asymmetric", "two matrices", "small fleet", "vehicle cost"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public instances are not in ../shared/data")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def random_problem(seed, customers, kind):
    """Whole numbers throughout, so that the search's integers are the user's."""
    rng, size = np.random.default_rng(seed), customers + 1
    demands = np.r_[0, rng.integers(1, 10, customers)]
    opens = np.r_[0, rng.integers(0, 300, customers)]
    fields = {"demands": demands, "capacity": int(rng.integers(15, 60)), "service_times": 5}
    if kind != "untimed":
        fields["time_windows"] = np.c_[opens, np.r_[700, np.maximum(opens + rng.integers(0, 150, size), 150)[1:]]]
    if kind in ("asymmetric", "two matrices"):
        fields["distances"] = rng.integers(1, 100, (size, size))
    else:
        fields |= {"coordinates": rng.integers(0, 100, (size, 2)), "rounding": "nearest"}
    if kind == "two matrices":
        fields["durations"] = rng.integers(1, 100, (size, size))
    if kind == "small fleet":
        fields["vehicles"] = math.ceil(demands.sum() / fields["capacity"]) + 1
    return islands.Problem(**fields, vehicle_cost=40 * (kind == "vehicle cost"))


def optimum(problem):
    """The least cost over every order of every subset, and every partition into those. Infinite if none."""
    rows = np.arange(problem.customers + 1)
    distance = model_of(problem).travel.distance(rows[:, None], rows).tolist()
    duration = model_of(problem).travel.duration(rows[:, None], rows).tolist()
    windows, service, cheapest = problem.time_windows.tolist(), problem.service_times.tolist(), {}

    def extend(route, length, clock, load):
        here = route[-1] if route else 0
        if route and clock + duration[here][0] <= windows[0][1]:
            cost = length + distance[here][0] + problem.vehicle_cost
            cheapest[frozenset(route)] = min(cheapest.get(frozenset(route), math.inf), cost)
        for stop in set(range(1, len(rows))) - set(route):
            start = max(clock + duration[here][stop], windows[stop][0])
            if start <= windows[stop][1] and load + problem.demands[stop] <= problem.capacity:
                extend(
                    [*route, stop], length + distance[here][stop], start + service[stop], load + problem.demands[stop]
                )

    def partition(left, vehicles):
        if not left or not vehicles:
            return math.inf if left else 0
        options = (stops for stops in cheapest if min(left) in stops and stops <= left)
        return min((cheapest[stops] + partition(left - stops, vehicles - 1) for stops in options), default=math.inf)

    extend([], 0, windows[0][0], 0)
    return partition(frozenset(range(1, len(rows))), problem.vehicles or problem.customers)


def warnings_of(problem):
    return "\n".join(model_of(problem).notes)


def cut_at(tour, cuts):
    return [list(tour[first:stop]) for first, stop in itertools.pairwise([0, *cuts, len(tour)])]


def run(*arguments, program=COMMAND, **options):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=1200, **options)


def start(*arguments, program=COMMAND, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    return subprocess.Popen([program, *map(str, arguments)], **pipes | options)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def segments():
    return {path.name for path in Path("/dev/shm").glob("islands_*")}
