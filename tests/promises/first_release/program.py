"""Uses every public name of release 1b7f57d. It changes only by the upgrade steps in CHANGELOG.md."""

import copy
import dataclasses
import json
import pickle
from pathlib import Path

import islands

problem = islands.Problem(
    coordinates=[(0, 0), (3, 4), (6, 8), (0, 5)],
    demands=[0, 6, 3, 6],
    capacity=10,
    distances=None,
    durations=None,
    time_windows=[(0, 100), (20, 30), None, None],
    service_times=1,
    vehicles=3,
    ids=["depot", "Bakery", "School", "Inn"],
    objective="distance",
    vehicle_cost=2,
    rounding="exact",
    geographic=False,
    speed=60,
    clock_times=True,
    name="day",
)
assert (problem.customers, problem.capacity, problem.vehicles, problem.vehicle_cost) == (3, 10, 3, 2)
assert (problem.objective, problem.rounding, problem.geographic, problem.clock_times) == (
    "distance",
    "exact",
    False,
    True,
)
assert (problem.demands.tolist(), problem.service_times.tolist()) == ([0, 6, 3, 6], [0, 1, 1, 1])
assert (problem.coordinates.shape, problem.time_windows.shape, problem.ids[1]) == ((4, 2), (4, 2), "Bakery")
twin = copy.copy(problem).replace(name="night")
assert (problem.name, repr(twin)) == ("day", "Problem(name='night', customers=3, capacity=10)")

seen = []
result = islands.solve(
    problem,
    time_limit=60,
    iterations=20,
    target=1,
    islands=2,
    seed=3,
    preset="default",
    config={"migration": {"topology": "all"}},
    initial=[[1], [2], [3]],
    checkpoint="run.checkpoint",
    on_improvement=seen.append,
    progress=False,
)
assert isinstance(result, islands.Result) and isinstance(seen[-1], islands.Result) and result.problem is problem
assert (result.feasible, result.has_plan, result.cost, result.distance, result.vehicles) == (True, True, 34, 30, 2)
assert (result.rounding, result.violations, result.warnings, result.settings["seed"]) == ("exact", [], [], 3)
assert (result.stats.iterations, result.stats.stop_reason, result.stats.islands[1].island) == (40, "iterations", 1)
assert pickle.loads(pickle.dumps(result)).routes == result.routes
assert islands.solve(problem, config=result.settings, initial=result).cost == 34

route = islands.check(problem, [[1, 2], [3]]).routes[0]
assert dataclasses.astuple(route)[:1] == ([1, 2],)
assert (route.distance, route.load, route.departure, route.arrival, route.duration) == (20, 9, 15, 37, 22)
stop = route.stops[0]
assert (stop.id, stop.arrival, stop.start, stop.departure, stop.demand, stop.load) == ("Bakery", 20, 20, 21, 6, 3)
(fault,) = islands.Result(problem, [[1, 3], [2]]).violations
assert (fault.kind, fault.route, fault.stop, fault.amount, str(fault)) == ("capacity", 1, None, 2, fault.message)

for ending in ("sol", "json", "csv", "html", "svg"):
    result.write(f"plan.{ending}")
for plan in ("plan.sol", Path("plan.json"), result, result.routes):
    assert islands.check(problem, plan).cost == 34
assert Path("plan.csv").read_text("utf-8-sig").startswith("route,position,id,arrival,start,departure,demand,load")
assert json.loads(Path("plan.json").read_text())["format"] == 1
assert result.plot().get_aspect() == 1

Path("stops.csv").write_text("id,demand,group,skills,vehicle,priority\nd,0,,,,\na,1,x,cold,van,1\nb,1,x,,,2\n")
Path("roads.csv").write_text("0,1,2\n1,0,1\n2,1,0\n")
options = {"capacity": 2, "vehicles": 1, "objective": "vehicles", "vehicle_cost": 1, "rounding": "nearest"}
read = islands.read("stops.csv", matrix="roads.csv", speed=30, encoding="cp1250", columns={"*": "detail"}, **options)
assert islands.solve(read, iterations=5).cost == 5
try:
    islands.read("absent.csv")
except islands.InputError as error:
    assert isinstance(error, ValueError)
assert issubclass(islands.Interrupted, KeyboardInterrupt) and islands.Interrupted(result).result is result
print("kept", bool(islands.__version__))
