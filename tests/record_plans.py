"""Prints a line for each of many problems, to show that a change to the code has left every plan as it was.

    python -m tests.record_plans > before.txt

Each line has the cost of the plan that a fixed seed and number of iterations give. It also has digests of that plan's
routes, of its times, of the same day planned again and of the verdicts on some random routes, and the fingerprints by
which checkpoints know the problem.
"""

import hashlib

import numpy as np

import islands
from islands.api.forwarding import unwrap
from islands.api.problem import model_of
from islands.parallel.checkpoints.fingerprint import fingerprint
from islands.plans.plan import Plan
from tests import mixes
from tests.helpers import INSTANCES

MIXES = 150
FLEET_DAY = {"fleet": INSTANCES / "fleet-day-vehicles.csv", "speed": 25}


def problems():
    for name in ("random-25.txt", "clustered-100.txt", "mixed-300.txt", "mixed-1000.txt"):
        yield name, islands.read(INSTANCES / name), {}
    yield "paper", islands.read(INSTANCES / "clustered-100.txt"), {"preset": "paper"}
    yield "delivery day", islands.read(INSTANCES / "delivery-day.csv", capacity=450, speed=25), {}
    yield "fleet day", islands.read(INSTANCES / "fleet-day.csv", **FLEET_DAY), {}
    rush = {"traffic": INSTANCES / "rush-hours.csv", "late_cost": 60, "max_late": 20}
    yield "rush day", islands.read(INSTANCES / "fleet-day.csv", **FLEET_DAY, **rush), {}
    yield "balance", mixes.random_problem(1, 20, {"balance"}), {"iterations": 100}  # long enough to vary the pull
    for seed in range(MIXES):
        yield f"mix {seed}", mixes.random_problem(seed, 20, mixes.mix(seed)), {}


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:8]


def in_full(*plans):
    return digest([(plan.cost, plan.routes, list(map(str, plan.violations))) for plan in plans])


def line(problem, options):
    settings = {"iterations": 5, "islands": 1, "seed": 1, **options}
    result, model, rng = islands.solve(problem, **settings), model_of(problem), np.random.default_rng(1)
    again = []
    if result.has_plan and result.routes and not options:
        middle = (result.routes[0].departure + result.routes[0].arrival) / 2
        again.append(islands.solve(problem, initial=result, now=middle, **settings))
    judged = [Plan(model, [mixes.random_route(rng, model)]) for _ in range(20)]
    routes = digest([(route.number, route.customers) for route in result.routes])
    fingerprints = digest([fingerprint(unwrap(plan).model) for plan in (result, *again)])
    return (
        f"{result.cost:.6f} routes {routes} times {in_full(result)} again {in_full(*again)} "
        f"audit {in_full(*judged)} fingerprint {fingerprints}"
    )


if __name__ == "__main__":
    for name, problem, options in problems():
        print(f"{name}: {line(problem, options)}", flush=True)
