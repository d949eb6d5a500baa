"""Whatever `solve` writes, feasible or not, is accepted as the initial plan at any later time, and keeps its breaks."""

import numpy as np
import pandas as pd
import pytest

import islands
from islands.api.problem import model_of
from tests.mixes import breaks_due, mix, random_problem

SLIP = 1e-6


def mishap(rng, plan, now, step):
    """Return a table of progress in which a vehicle breaks down, is held up or reports its stops, or else None."""
    route, chance = plan.routes[rng.integers(len(plan.routes))], rng.random()
    if chance < 0.25:
        rows = [(route.name, None, "out", now)]
    elif chance < 0.45:
        rows = [(route.name, None, "delayed", step * int(rng.integers(1, 20)))]
    elif chance < 0.65:
        left = [stop for stop in route.stops if stop.departure <= now]
        rows = [(route.name, stop.id, "done", stop.departure) for stop in left]
    else:
        rows = []
    return pd.DataFrame(rows, columns=["vehicle", "stop", "event", "time"]) if rows else None


def assert_breaks_are_kept(old, new, now):
    """A break stays if it has begun, or if the driver has finished the stop before it."""
    routes = {route.name: route for route in new.routes}
    for route in old.routes:
        for rest in route.breaks:
            free = route.stops[rest.after - 1].departure if rest.after else route.departure
            if min(free, rest.start) < now - SLIP and route.name in routes:
                assert rest.start == pytest.approx(routes[route.name].breaks[route.breaks.index(rest)].start)


def assert_breaks_are_taken(model, routes):
    for route in routes:
        kind = next(kind for kind in model.fleet if kind.id == route.vehicle)
        assert route.breaks or not kind.breaks or route.duration <= 360 + SLIP
        for rule in breaks_due(kind, route.departure + SLIP):
            opens, closes = rule.windows[0]
            assert route.arrival <= opens + SLIP or any(
                opens - SLIP <= item.start <= closes + SLIP for item in route.breaks
            )


@pytest.mark.parametrize("seed", range(60))
def test_any_plan_is_accepted_at_any_later_time(seed, tmp_path):
    rng, path = np.random.default_rng(seed), tmp_path / "plan.json"
    rules = mix(seed, always=["breaks"] if seed % 4 else [], share=0.2)
    problem = random_problem(seed, 9, rules)
    plan, now, step = islands.solve(problem, iterations=3, islands=1), 0, model_of(problem).travel.pace
    out = set()
    for _ in range(5):
        if not plan.routes:
            return
        plan.write(path)
        now += step * int(rng.integers(1, 35))
        progress = mishap(rng, plan, now, step)
        if progress is not None and progress.vehicle[0] in out:
            progress = None
        if progress is not None and progress.event[0] == "out":
            out.add(progress.vehicle[0])
        later = problem.replace(serve_most=True) if rng.random() < 0.3 else problem
        new = islands.solve(later, initial=path, now=now, progress=progress, iterations=3, islands=1)
        if not new.has_plan:
            assert new.stats.stop_reason == "impossible"
            continue
        new.write(path)
        assert islands.check(later, path).feasible == new.feasible
        if progress is None:
            assert_breaks_are_kept(plan, new, now)
        if new.feasible:
            assert_breaks_are_taken(model_of(later), [route for route in new.routes if route.name not in out])
        plan = new


@pytest.mark.parametrize("now", ["08:25", "08:40", "11:00"])
def test_a_stop_whose_goods_were_never_loaded_is_planned_again(now):
    problem = islands.Problem(
        ids=["depot", "Inn", "Mill", "Gate"],
        coordinates=[(0, 0), (20, 0), (0, 45), (0, 4)],
        demands=[0, 2, 3, 1],
        fleet=[islands.Vehicle(name, capacity=8, opens="08:00") for name in ("red", "blue")],
    )
    progress = pd.DataFrame([("blue", None, "out", "08:09")], columns=["vehicle", "stop", "event", "time"])
    options = {"iterations": 5, "islands": 1}
    miss = islands.solve(problem, initial={"red": [[1]], "blue": [[3, 2]]}, now="08:09", progress=progress, **options)
    rescue = islands.solve(problem.replace(serve_most=True), initial=miss, now=now, **options)
    assert (miss.feasible, rescue.feasible, [stop.id for stop in rescue.unserved]) == (False, True, ["Mill"])
    assert rescue.routes[0].stops[0].load == 0
    assert not islands.solve(problem, initial=miss, now=now, **options).feasible
