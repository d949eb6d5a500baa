"""openrouteservice's own client, our service and a real OSRM server."""

import importlib.metadata  # noqa: F401 (the client uses it without importing it)
import itertools
import json

import numpy as np
import openrouteservice
import pytest
from openrouteservice import optimization

from tests.helpers import run
from tests.roads.town import corner
from tests.service.client import Service

PLACES = [list(corner(*item)[::-1]) for item in ((0, 0), (2, 1), (1, 6), (5, 7))]


def metres(line):
    north, east = np.radians(np.array(line)[:, ::-1]).T
    return 6_371_000 * np.hypot(np.diff(north), np.diff(east) * np.cos(north[0])).sum()


def test_the_client_gets_routes_along_each_profiles_streets(osrm, free_port, tmp_path):
    roads = osrm(), f"cycling-regular={osrm(profile='bicycle')}", f"foot-walking=http://127.0.0.1:{free_port()}"
    flags = list(itertools.chain(*(("--roads", item) for item in roads)))
    service = Service(tmp_path / "jobs", *flags, token="key")
    try:
        client = openrouteservice.Client(key="key", base_url=service.url)

        def ask(profile, **more):
            jobs = [optimization.Job(row, location=PLACES[row], amount=[1], service=60) for row in (1, 2, 3)]
            van = optimization.Vehicle(1, profile=profile, start=PLACES[0], end=PLACES[0], capacity=[3])
            return client.optimization(jobs=jobs, vehicles=[van], **more)

        (car,), (bike,) = (ask(item, geometry=True)["routes"] for item in ("driving-car", "cycling-regular"))
        line = openrouteservice.convert.decode_polyline(car["geometry"])["coordinates"]
        assert metres(line) == pytest.approx(car["distance"], rel=0.01)
        assert all(np.abs(np.array(line) - step["location"]).sum(axis=1).min() < 1e-4 for step in car["steps"])
        assert (len(car["steps"]), bike["duration"] > car["duration"], "geometry" in bike) == (5, True, True)
        assert "geometry" not in ask("driving-car", geometry=False)["routes"][0]
        for profile, status, code in (("driving-hgv", 400, 2), ("foot-walking", 500, 3)):
            with pytest.raises(openrouteservice.exceptions.ApiError) as refusal:
                ask(profile)
            assert (refusal.value.status, refusal.value.message["code"]) == (status, code)

        van = {"id": 1, "start": PLACES[0], "steps": [{"type": "job", "id": 3}]}
        request = {"vehicles": [van], "jobs": [{"id": 3, "location": PLACES[3]}], "options": {"g": True, "c": True}}
        served = service.post("/", request, headers={"Authorization": "key"}).json()["routes"]
        assert served == json.loads(run("solve", "-", *flags, input=json.dumps(request)).stdout)["routes"]
        assert metres(openrouteservice.convert.decode_polyline(served[0]["geometry"])["coordinates"]) > 100

        service.http.headers["Authorization"] = "key"
        table = "id,lat,lon\n" + "".join(f"{row or 'depot'},{lat},{lon}\n" for row, (lon, lat) in enumerate(PLACES))
        by_road = service.until(service.job({"iterations": 5}, stops=("town.csv", table)))["plan"]["cost"]
        assert by_road == pytest.approx(car["distance"] / 1000, rel=0.01)
        assert service.until(service.job(stops=("plane.csv", "id,x,y\ndepot,0,0\nInn,30,40\n")))["plan"]["cost"] == 100
    finally:
        service.end()
