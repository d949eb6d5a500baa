import base64
import itertools
import json
import re
import socket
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
    tour = re.search(r'class="ends" d="M(.*?)"', (tmp_path / "plan.html").read_text())[1]
    assert max(int(y) for y in re.findall(r",(-?\d+)", tour)) > 9_000_000  # ten blocks down, to the bridge


def test_a_picture_follows_the_streets(osrm, write):
    axes = islands.check(islands.read(write(ACROSS), roads=osrm()), [[1]]).plot()
    pyplot.close()
    assert min(line[:, 1].min() for line in axes.collections[0].get_segments()) == pytest.approx(-10 * BLOCK, rel=0.01)


def test_blocks_give_what_one_request_would(relay, osrm, write):
    travel = model_of(islands.read(write(table_of(MANY)), roads=relay.url)).travel
    assert (len(relay.asked), max(map(len, relay.asked)) < 8000) == (9, True)
    points = ";".join("{1},{0}".format(*corner(*item)) for item in MANY)
    whole = f"{osrm('--max-table-size', 300)}/table/v1/driving/{points}?annotations=duration,distance"
    reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(whole).read()
    assert travel.durations == pytest.approx(np.array(json.loads(reply)["durations"]) / 60)
    again = model_of(islands.read(write(table_of(MANY[::-1])), roads=relay.url)).travel
    assert (again.distances[::-1, ::-1] == travel.distances).all()
    saved = islands.read(write(table_of(MANY[::-1])), matrix=write(reply, "saved.json"))
    assert model_of(saved).travel.durations == pytest.approx(again.durations)


def minutes(write, url, **options):
    problem = islands.read(write(table_of(MANY[:20])), roads=url, **options)
    return (
        islands.check(problem, {item["id"]: [[1]] for item in options.get("fleet", [{"id": 1}])[-1:]})
        .routes[0]
        .duration
    )


def test_each_run_has_the_servers_speeds_of_the_moment(relay, osrm, write):
    by_car, relay.target = minutes(write, relay.url), osrm(profile="foot")
    assert minutes(write, relay.url) == minutes(write, relay.target) > 3 * by_car
    assert len(set(relay.asked)) == 1 < len(relay.asked)  # each run has asked for all of it


def test_shapes_need_no_steps_from_the_server(osrm, write, tmp_path):
    url = osrm("--disable-feature-dataset", "ROUTE_STEPS", "--max-table-size", 100)
    result = islands.check(islands.read(write(table_of([(10, 7), (10, 8), (3, 3), (3, 9)])), roads=url), [[1, 2, 3]])
    result.write(tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    (line,) = (
        np.array(item["geometry"]["coordinates"]) for item in features if item["geometry"]["type"] == "LineString"
    )
    kilometres = np.hypot(*(np.diff(line, axis=0) * (0.5, 1)).T).sum() * 111.2  # at 60 degrees north
    assert (kilometres, result.warnings) == (pytest.approx(result.distance, rel=0.01), [])


@pytest.mark.parametrize("scheme", ["http://", ""])
def test_a_proxy_gets_its_login_and_no_message_shows_it(relay, write, free_port, monkeypatch, scheme):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(server, "PAUSE", 0)
    monkeypatch.setenv("http_proxy", f"{scheme}me:s3%40cret@{relay.url.removeprefix('http://')}")
    assert islands.read(write(ACROSS), roads="http://roads.invalid").customers == 1
    assert relay.logins == ["Basic " + base64.b64encode(b"me:s3@cret").decode()]
    for address in (f"127.0.0.1:{free_port()}", "127.0.0.1:port"):
        monkeypatch.setenv("http_proxy", f"{scheme}me:s3cret@{address}")
        with pytest.raises(islands.InputError, match="through the proxy") as refusal:
            islands.read(write(ACROSS), roads="http://roads.invalid")
        assert "s3cret" not in str(refusal.value)


def test_each_profile_has_its_own_server_or_is_refused(osrm, write):
    car, foot, fleet = osrm(), osrm(profile="foot"), [{"id": "van"}, {"id": "walker", "profile": "foot-walking"}]
    assert minutes(write, [car, f"foot-walking={foot}"], fleet=fleet) == minutes(write, foot)
    with pytest.raises(islands.InputError, match="no server is named for 'foot-walking': add --roads foot-walking=URL"):
        minutes(write, car, fleet=fleet)
    with pytest.raises(islands.InputError, match="the same times for 'driving' and 'foot'"):
        minutes(write, car, fleet=[{"id": "van"}, {"id": "walker", "matrix": f"{car}/route/v1/foot"}])


def test_a_small_server_gets_smaller_blocks_and_a_tiny_one_a_clear_message(osrm, write):
    assert islands.read(write(table_of(MANY[:60])), roads=osrm("--max-table-size", 30)).customers == 59
    with pytest.raises(islands.InputError, match=r"\(TooBig\): start it with --max-table-size"):
        islands.read(write(table_of(MANY[:60])), roads=osrm("--max-table-size", 4))


def test_stops_that_are_not_on_its_map_are_named(osrm, write):
    url, far = osrm(), "Cabin,{},{}\n".format(*corner(30, 3))
    for table in (ACROSS, table_of(MANY[:100])):  # in the second it is alone in the last block
        with pytest.raises(islands.InputError, match=r"'Cabin' by 3\.0 km.* --off-road 5"):
            islands.read(write(table + far), roads=url)
    near, away = (
        islands.check(islands.read(write(ACROSS + item), roads=url, off_road=6), [[2]]).routes[0]
        for item in ("Kerb,{},{}\n".format(*corner(15, 3)), far)
    )
    assert (away.distance - near.distance, away.duration - near.duration) == pytest.approx((6, 60), rel=0.01)
    with pytest.raises(islands.InputError, match=r"no road near 'Cabin' \(NoSegment\)"):
        islands.read(write(ACROSS + far), roads=osrm("--default-radius", 100))
    with pytest.raises(islands.InputError, match=r"stop 'Null' lies [\d,]+ km from the nearest road"):
        islands.read(write(ACROSS + "Null,0,0\n"), roads=url)
    with pytest.raises(islands.InputError, match="Are latitude and longitude swapped"):
        islands.read(write(ACROSS.replace("lat,lon", "lon,lat")), roads=url)
    with pytest.raises(islands.InputError, match="needs each stop's lat and lon"):
        islands.read(write(ACROSS.replace("lat,lon", "y,x")), roads=url)


def test_trouble_that_may_pass_is_tried_again_and_other_trouble_is_explained(relay, write, free_port, monkeypatch):
    monkeypatch.setattr(server, "PAUSE", 0)
    for trouble, message, tries in (
        (lambda _: 503, "keeps answering with HTTP status 503", 4),
        (lambda _: 404, "HTTP status 404: its answer is not OSRM's", 1),
        (lambda _: 302, "HTTP status 302", 1),
    ):
        relay.asked, relay.trouble = [], trouble
        with pytest.raises(islands.InputError, match=message):
            islands.read(write(ACROSS), roads=relay.url)
        assert len(relay.asked) == tries
    with socket.create_server(("127.0.0.1", 0)) as silent, monkeypatch.context() as briefly:
        briefly.setattr(server, "TIMEOUT", 0.3)
        with pytest.raises(islands.InputError, match=r"no answer within 0\.3 s"):
            islands.read(write(ACROSS), roads=f"http://127.0.0.1:{silent.getsockname()[1]}")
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
    relay.trouble = lambda path: 404 if "/route/" in path else time.sleep(2)
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    flags = "--iterations", 20, "--islands", 1, "--output", page, "--output", plan
    started = time.monotonic()
    done = run("solve", write(table_of(MANY[:9])), "--roads", relay.url, *flags)
    assert (done.returncode, json.loads(plan.read_text())["stats"]["seconds"] < time.monotonic() - started - 2) == (
        0,
        True,
    )
    assert "drawn straight" in done.stderr
    assert "drawn straight" in page.read_text()


def test_a_vehicle_may_have_the_server_as_its_matrix(relay, write, tmp_path):
    for fleet in ([islands.Vehicle(matrix=relay.url)], write(f"id,matrix\nvan,{relay.url}\n", "fleet.csv")):
        assert islands.check(islands.read(write(ACROSS), fleet=fleet), [[1]]).cost == pytest.approx(
            ROUND_TRIP, rel=0.01
        )
    config = write(f"problem:\n  fleet:\n    - matrix: {relay.url}\n", "run.yaml")
    assert run("solve", write(ACROSS), "--config", config, "--output", tmp_path / "plan.geojson").returncode == 0
    assert [path.split("/")[1] for path in relay.asked] == ["table"] * 3 + ["route"]


def test_a_vroom_request_without_matrices_asks_too(osrm, write):
    depot, job = (list(corner(10, column))[::-1] for column in (7, 8))
    request = {"vehicles": [{"id": 1, "start": depot, "end": depot}], "jobs": [{"id": 5, "location": job}]}
    path = write(json.dumps(request), "request.json")
    assert "name a routing server (--roads)" in run("solve", path).stderr
    (route,) = json.loads(run("solve", path, "--roads", osrm(), "--iterations", 5).stdout)["routes"]
    assert route["distance"] == pytest.approx(1000 * ROUND_TRIP, rel=0.01)
    assert (route["steps"][1]["location"], route["cost"]) == (job, route["duration"])
    partial = request | {"matrices": {"car": {"durations": [[0, 70], [80, 0]]}}}
    partial["vehicles"][0] |= {"start_index": 0, "end_index": 0, "costs": {"per_km": 10}}
    partial["jobs"][0]["location_index"] = 1
    (mixed,) = json.loads(run("solve", write(json.dumps(partial)), "--roads", osrm(), "--iterations", 5).stdout)[
        "routes"
    ]
    assert (mixed["duration"], mixed["distance"]) == (150, route["distance"])
    partial["vehicles"][0]["profile"] = "foot-walking"
    assert "--roads foot-walking=URL" in run("solve", write(json.dumps(partial)), "--roads", osrm()).stderr
