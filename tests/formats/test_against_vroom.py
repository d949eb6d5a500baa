"""Generated requests, answered by VROOM itself and by us. Every request has its matrices, so no server is asked."""

import json
import random

import pytest

import islands

vroom = pytest.importorskip("vroom", reason="pyvroom is not installed")
PLACES = 6


def random_request(seed):
    rng = random.Random(seed)
    features = {name for name in ("loads", "windows", "breaks", "skills", "costs", "distances") if rng.random() < 0.5}
    measures = rng.randint(1, 2)

    def sometimes(feature=None, **keys):
        return {key: value for key, value in keys.items() if feature in (None, *features) and rng.random() < 0.4}

    def amount(most):
        return [rng.randint(0, most) for _ in range(measures)]

    def windows():
        edges = sorted(rng.sample(range(0, 6000, 50), 4))
        return [edges[:2], edges[2:]][: rng.randint(1, 2)]

    def task(number):
        times = sometimes(service=rng.randint(0, 300), setup=rng.randint(0, 100), service_per_type={"slow": 400})
        place = {"id": number, "location_index": rng.randrange(PLACES)}
        return place | times | sometimes("windows", time_windows=windows()) | sometimes(description=f"task {number}")

    def order(*loads):
        amounts = sometimes("loads", **{key: amount(4) for key in loads})
        return amounts | sometimes("skills", skills=[rng.randint(1, 2)]) | sometimes(priority=rng.randint(0, 100))

    def vehicle(number):
        ends = rng.choice([("start_index",), ("end_index",), *[("start_index", "end_index")] * 3])
        rest = {"id": 1, "service": rng.randint(0, 300), "time_windows": [[1000, rng.randint(1000, 3000)]]}
        costs = sometimes(fixed=rng.randint(0, 500), per_hour=rng.randint(1, 9000), per_task_hour=rng.randint(0, 5000))
        return (
            {"id": number, "profile": rng.choice(["car", "bike"])}
            | {key: rng.randrange(PLACES) for key in ends}
            | ({"capacity": [load + 4 for load in amount(5)]} if "loads" in features else {})
            | sometimes(type="slow", speed_factor=rng.choice([0.3, 0.75, 1.3, 3]), max_tasks=rng.randint(1, 5))
            | sometimes(max_travel_time=rng.randint(500, 4000))
            | sometimes("windows", time_window=[rng.randint(0, 900), rng.randint(4000, 9000)])
            | sometimes("breaks", breaks=[rest | sometimes("loads", max_load=amount(6))])
            | sometimes("skills", skills=[1, 2])
            | sometimes("costs", costs=costs | sometimes("distances", per_km=rng.randint(0, 300)))
            | sometimes("distances", max_distance=rng.randint(5000, 40000))
        )

    def matrix(scale):
        points = [(rng.randint(0, 300), rng.randint(0, 300)) for _ in range(PLACES)]
        return [[scale * (abs(x - other_x) + abs(y - other_y)) for other_x, other_y in points] for x, y in points]

    shipments = [{"pickup": task(n), "delivery": task(n)} | order("amount") for n in range(11, 11 + rng.randint(0, 2))]
    return {
        "vehicles": [vehicle(number) for number in range(1, rng.randint(2, 4))],
        "jobs": [task(number) | order("delivery", "pickup") for number in range(1, rng.randint(2, 6))],
        "shipments": shipments,
        "matrices": {
            profile: {"durations": matrix(1)} | ({"distances": matrix(10)} if "distances" in features else {})
            for profile in ("car", "bike")
        },
    }


def vrooms_answer(request, folder):
    """Return None if VROOM refuses the request."""
    (path := folder / "request.json").write_text(json.dumps(request))
    try:
        return vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()
    except vroom._vroom.VroomInputException:  # noqa: SLF001
        return None


def our_answer(request):
    try:
        return islands.solve(islands.read(request), iterations=40, islands=1).to_vroom()
    except islands.InputError:
        return None


@pytest.mark.parametrize("seed", range(40))
def test_vrooms_routes_get_the_same_figures_here_and_ours_rank_no_lower(seed, tmp_path):
    request = random_request(seed)
    theirs, ours = vrooms_answer(request, tmp_path), our_answer(request)
    (path := tmp_path / "answer.json").write_text(json.dumps(theirs))
    checked = islands.check(islands.read(request), path)
    assert checked.feasible, checked.violations
    same = checked.to_vroom()
    for route, expected in zip(same["routes"], theirs["routes"], strict=True):
        assert route["cost"] == pytest.approx(expected["cost"], abs=4)
        for key in ("vehicle", "setup", "service", "priority", "delivery", "pickup"):
            assert route.get(key) == expected.get(key), key
        assert route["duration"] == pytest.approx(expected["duration"], abs=1)
        assert route["steps"][-1]["arrival"] == pytest.approx(expected["steps"][-1]["arrival"], abs=1)
        for step, expected_step in zip(route["steps"], expected["steps"], strict=True):
            for key in ("type", "id", "setup", "service", "load", "location_index", "description"):
                assert step.get(key) == expected_step.get(key), key

    def rank(answer):
        summary = answer["summary"]
        return -summary["priority"], summary["unassigned"], summary["cost"]

    assert rank(ours) <= (*rank(same)[:2], rank(same)[2] + len(same["routes"]))
