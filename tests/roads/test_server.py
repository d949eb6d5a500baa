import itertools
import json
import re
import time
import urllib.request

import numpy as np
import pytest
from matplotlib import pyplot

import islands
from islands.api.problem import model_of
from islands.roads import server
from tests.helpers import run
from tests.roads.town import BLOCK, corner, table_of

ACROSS = table_of([(10, 7), (10, 8)])  # neighbours, but for the river
ROUND_TRIP = 2 * 21 * BLOCK
MANY = list(itertools.product(range(1, 16), range(1, 16)))


def test_the_plan_takes_the_bridge_and_its_maps_follow(osrm, write, tmp_path):
    outputs = [f"--output={tmp_path / f'plan.{ending}'}" for ending in ("json", "geojson", "html", "svg")]
    done = run("solve", write(ACROSS), "--roads", osrm(), *outputs)
    assert (done.returncode, "Asking http" in done.stderr, "warning" in done.stderr) == (0, True, False)
    assert json.loads((tmp_path / "plan.json").read_text())["cost"] == pytest.approx(ROUND_TRIP, rel=0.01)
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][1]["geometry"]["coordinates"]
    assert (line[0], line[-1], min(north for _, north in line)) == ([*corner(10, 7)][::-1], line[0], 60)
    assert re.search(
        r'viewBox="-70 -50 2[34]\d[.\d]* 1100', (tmp_path / "plan.html").read_text()
    )  # tall, to the bridge


def test_a_picture_follows_the_streets(osrm, write):
    axes = islands.check(islands.read(write(ACROSS), roads=osrm()), [[1]]).plot()
    pyplot.close()
    assert min(line[:, 1].min() for line in axes.collections[0].get_segments()) == pytest.approx(-10 * BLOCK, rel=0.01)


def test_blocks_give_what_one_request_would_and_a_second_run_asks_nothing(relay, osrm, write):
    travel = model_of(islands.read(write(table_of(MANY)), roads=relay.url)).travel
    assert (len(relay.asked), max(map(len, relay.asked)) < 8000) == (9, True)
    points = ";".join("{1},{0}".format(*corner(*own)) for own in MANY)
    whole = f"{osrm('--max-table-size', 300)}/table/v1/driving/{points}?annotations=duration,distance"
    reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(whole).read()
    assert travel.durations == pytest.approx(np.array(json.loads(reply)["durations"]) / 60)
    again = model_of(islands.read(write(table_of(MANY[::-1])), roads=relay.url)).travel
    assert len(relay.asked) == 9
    assert (again.distances[::-1, ::-1] == travel.distances).all()
    saved = islands.read(write(table_of(MANY[::-1])), matrix=write(reply, "saved.json"))
    assert model_of(saved).travel.durations == pytest.approx(again.durations)


def test_a_damaged_cache_is_fetched_again(relay, write, tmp_path):
    islands.read(write(ACROSS), roads=relay.url)
    (kept,) = (tmp_path / "cache" / "roads").iterdir()
    assert kept.stat().st_mode & 0o077 == 0
    kept.write_bytes(kept.read_bytes()[:-9])
    assert islands.check(islands.read(write(ACROSS), roads=relay.url), [[1]]).cost == pytest.approx(
        ROUND_TRIP, rel=0.01
    )
    assert len(relay.asked) == 2


def test_a_small_server_gets_smaller_blocks_and_a_tiny_one_a_clear_message(osrm, write):
    assert islands.read(write(table_of(MANY[:60])), roads=osrm("--max-table-size", 30)).customers == 59
    with pytest.raises(islands.InputError, match=r"\(TooBig\): start it with --max-table-size"):
        islands.read(write(table_of(MANY[:60])), roads=osrm("--max-table-size", 4))


def test_stops_that_are_not_on_its_map_are_named(osrm, write):
    url, far = osrm(), "Cabin,{},{}\n".format(*corner(30, 3))
    assert "'Cabin' by 3.0 km" in islands.check(islands.read(write(ACROSS + far), roads=url), []).warnings[0]
    with pytest.raises(islands.InputError, match=r"no road near 'Cabin' \(NoSegment\)"):
        islands.read(write(ACROSS + far), roads=osrm("--default-radius", 100))
    with pytest.raises(islands.InputError, match=r"stop 'Null' lies [\d,]+ km from the nearest road"):
        islands.read(write(ACROSS + "Null,0,0\n"), roads=url)
    with pytest.raises(islands.InputError, match="Are latitude and longitude swapped"):
        islands.read(write(ACROSS.replace("lat,lon", "lon,lat")), roads=url)
    with pytest.raises(islands.InputError, match="needs each stop's lat and lon"):
        islands.read(write(ACROSS.replace("lat,lon", "y,x")), roads=url)


def test_trouble_that_may_pass_is_tried_again_and_other_trouble_is_explained(relay, write, free_port, monkeypatch):
    monkeypatch.setattr(server, "PAUSES", (0, 0, 0))
    monkeypatch.setattr(server, "TIMEOUT", 0.3)
    for trouble, message, tries in (
        (lambda _: 503, "keeps answering with HTTP status 503", 4),
        (lambda _: 404, "HTTP status 404: its answer is not OSRM's", 1),
        (lambda _: 302, "HTTP status 302", 1),
        (lambda _: time.sleep(0.6), "no answer within 0.3 s", 2),
    ):
        relay.asked, relay.trouble = [], trouble
        with pytest.raises(islands.InputError, match=message):
            islands.read(write(ACROSS), roads=relay.url)
        assert len(relay.asked) == tries
    monkeypatch.setattr(server, "TIMEOUT", 20)
    relay.asked, relay.trouble = [], lambda _: 502 * (len(relay.asked) < 3)
    assert islands.read(write(ACROSS), roads=relay.url).customers == 1
    for url, message in (
        (f"http://127.0.0.1:{free_port()}", r"cannot be reached .* Is the server running"),
        ("127.0.0.1:5000", "is not an address such as"),
        ("file:///dev/null", "is not an address such as"),
        ("http://me:secret@127.0.0.1:5000", "^roads: the address may hold no password"),
    ):
        with pytest.raises(islands.InputError, match=message):
            islands.read(write(ACROSS), roads=url)


def test_the_plan_is_written_if_only_the_shapes_fail_and_fetching_is_not_charged(relay, write, tmp_path):
    relay.trouble = lambda path: 404 if "/route/" in path else time.sleep(4)
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    flags = "--time-limit", 3.5, "--iterations", 20, "--islands", 1, "--output", page, "--output", plan
    done = run("solve", write(table_of(MANY[:20])), "--roads", relay.url, *flags)
    assert (done.returncode, json.loads(plan.read_text())["stats"]["stop_reason"]) == (0, "iterations")
    assert "drawn straight" in done.stderr
    assert "drawn straight" in page.read_text()


def test_a_vehicle_may_have_the_server_as_its_matrix(relay, write, tmp_path):
    for fleet in ([islands.Vehicle(matrix=relay.url)], write(f"id,matrix\nvan,{relay.url}\n", "fleet.csv")):
        assert islands.check(islands.read(write(ACROSS), fleet=fleet), [[1]]).cost == pytest.approx(
            ROUND_TRIP, rel=0.01
        )
    config = write(f"problem:\n  fleet:\n    - matrix: {relay.url}\n", "run.yaml")
    assert run("solve", write(ACROSS), "--config", config, "--output", tmp_path / "plan.geojson").returncode == 0
    assert [path.split("/")[1] for path in relay.asked] == ["table", "route"]


def test_a_vroom_request_without_matrices_asks_too(osrm, write):
    depot, job = (list(corner(10, column))[::-1] for column in (7, 8))
    request = {"vehicles": [{"id": 1, "start": depot, "end": depot}], "jobs": [{"id": 5, "location": job}]}
    path = write(json.dumps(request), "request.json")
    assert "name a routing server (--roads)" in run("solve", path).stderr
    (route,) = json.loads(run("solve", path, "--roads", osrm(), "--iterations", 5).stdout)["routes"]
    assert route["distance"] == pytest.approx(1000 * ROUND_TRIP, rel=0.01)
    assert (route["steps"][1]["location"], route["cost"]) == (job, route["duration"])
