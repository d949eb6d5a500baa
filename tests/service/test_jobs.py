"""Jobs, from their posting to their outputs."""

import io
import json
import shutil
import signal
import zipfile

import pytest

import islands
from tests.helpers import INSTANCES, LARGE, ROOT, SMALL, wait_for
from tests.service.client import FLEET_DAY

pytestmark = pytest.mark.xdist_group("jobs")
BRIEF = {"iterations": 20, "islands": 1, "problem": {"speed": 25}}

UNMARKED = "0524df9ffc5f4e9bb28552867d21d051"  # a stored job whose depot and columns would now be asked about


def vehicle_of(plan, stop):
    return next(route["name"] for route in plan["routes"] if stop in [item["id"] for item in route["stops"]])


def test_a_job_gives_what_python_does_in_every_output(service):
    status = service.until(job := service.job(BRIEF, **FLEET_DAY))
    result = islands.solve(
        islands.read(FLEET_DAY["stops"], fleet=FLEET_DAY["fleet"], speed=25), iterations=20, islands=1
    )
    assert (status["state"], status["plan"]["cost"]) == ("done", result.cost)
    plan = service.get(f"{job}/plan.json").json()
    assert (plan["cost"], plan["stats"]["iterations"]) == (result.cost, 20)
    starts = {"xlsx": b"PK", "html": b"<!doctype", "sol": b"Route", "geojson": b"{", "png": b"\x89PNG", "csv": b"\xef"}
    for ending, start in starts.items():
        content = service.get(f"{job}/plan.{ending}").data
        assert content.startswith(start) and str(service.folder).encode() not in content
    item, other = result.routes[:2]
    page = service.get(f"{job}/plan.html?route={item.number}").data.decode()
    assert item.stops[0].id in page and other.stops[0].id not in page
    assert len(zipfile.ZipFile(io.BytesIO(service.get(f"{job}/plan.html.zip").data)).namelist()) == result.vehicles
    assert [service.get(f"{job}/plan.{item}").status for item in ("exe", "csv?route=99")] == [400, 400]
    assert job.endswith(service.get("/jobs").json()[0]["id"])


def test_an_edited_plan_is_checked_and_planned_on_from(service):
    service.until(job := service.job(BRIEF, **FLEET_DAY))
    rows = [line.split(",") for line in service.get(f"{job}/plan.csv").data.decode("utf-8-sig").splitlines()]
    inn, column = next(row for row in rows if "Anchor Inn" in row), rows[0].index("vehicle_name")
    inn[column] = name = "van 3" if inn[column] != "van 3" else "van 1"
    edited = "edited.csv", "\n".join(map(",".join, rows))
    checked = service.send(f"{job}/check", plan=edited).json()
    assert [(item["id"], item["vehicle"]) for item in checked["moves"] if item["change"] == "moved"] == [
        ("Anchor Inn", name)
    ]
    assert vehicle_of(service.get(f"{job}/plan.json").json(), "Anchor Inn") != name

    service.until(service.job({"lock": "Anchor Inn"}, f"{job}/solve", initial=edited))
    assert vehicle_of(service.get(f"{job}/plan.json").json(), "Anchor Inn") == name
    progress = "progress.csv", "vehicle,stop,event,time\ncooler,,delayed,0:10\n"
    assert service.until(service.job({"now": "09:00"}, f"{job}/solve", progress=progress))["state"] == "done"
    assert service.get(f"{job}/plan.json").json()["changes"][0].startswith("Kept up to 09:00")


def test_bad_input_is_refused_at_once_with_its_row_or_its_columns(service):
    before = set(service.folder.iterdir())
    refusal = service.send("/jobs", stops=("day.csv", "id;x;y\ndepot;0;0\nInn;three;4\n")).json()
    assert refusal["error"].startswith("day.csv, line 3")
    assert refusal["place"] == {
        "table": "day.csv",
        "row": 3,
        "titles": ["id", "x", "y"],
        "cells": ["Inn", "three", "4"],
    }
    doubtful = "day.csv", "id,x,y,Termin\ndepot,0,0,\nInn,30,40,09:30\n"
    (column,) = service.send("/jobs", stops=doubtful).json()["columns"]
    assert (column["title"], column["cells"], "closes" in column["meanings"]) == ("Termin", ["09:30"], True)
    for settings, parts, words in (
        ({"time_limt": 3}, {"stops": SMALL}, "Did you mean 'time_limit'"),
        ({"lock": "van"}, {"stops": SMALL}, "lock"),
        ({}, {"stops": "id,x,y"}, "stops"),
        ({}, {"stops": SMALL, "vans": SMALL}, "vans"),
        ({}, {"stops": SMALL, "fleet": (SMALL.name, "id\nvan")}, "two files"),
        ({}, {}, "stops"),
    ):
        assert ((reply := service.send("/jobs", settings, **parts)).status, words in reply.json()["error"]) == (
            400,
            True,
        )
    assert set(service.folder.iterdir()) == before


def test_a_table_may_name_a_file_that_is_sent_with_it(service):
    parts = {"stops": ("s.csv", "id,x,y\ndepot,0,0\nInn,30,40\n"), "fleet": ("f.csv", "id,matrix\nvan,own.csv\n")}
    job = service.job({"iterations": 1}, **parts, files=[("own.csv", ",depot,Inn\ndepot,0,77\nInn,77,0\n")])
    assert service.until(job)["plan"]["cost"] == 154


def test_a_job_that_can_have_no_plan_says_why(service):
    job = service.job({"problem": {"capacity": 1}}, stops=INSTANCES / "delivery-day.csv")
    assert ((status := service.until(job))["state"], "no plan can exist" in status["error"]) == ("failed", True)
    assert service.get(f"{job}/plan.json").status == 409


def test_a_stopped_job_keeps_its_best_plan_and_frees_its_turn(service):
    jobs = [service.job({"time_limit": 600, "islands": 1}, stops=LARGE) for _ in range(3)]
    first = service.until(jobs[0], lambda status: status["plan"])
    assert (first["progress"]["limit"], service.send(f"{jobs[0]}/solve", {}).status) == (600, 409)
    last, _, status = (service.post(f"{job}/stop").json() for job in reversed(jobs))
    assert (last["state"], status["state"], status["plan"]["cost"] <= first["plan"]["cost"]) == (
        "stopped",
        "stopped",
        True,
    )
    assert service.get(f"{jobs[0]}/plan.json").json()["cost"] == status["plan"]["cost"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_running_job_outlives_the_service(serve, number):
    service = serve()
    before = service.until(job := service.job({"time_limit": 600}, stops=LARGE), lambda status: status["plan"])
    service.end(number)
    status = (service := serve()).get(job).json()
    assert (status["state"], service.get(f"{job}/plan.json").json()["cost"] <= before["plan"]["cost"]) == (
        "interrupted",
        True,
    )
    assert service.until(service.job({"iterations": 1}, f"{job}/solve"))["plan"]["cost"] <= status["plan"]["cost"]


def test_a_job_whose_worker_dies_keeps_its_best_plan(service):
    service.until(job := service.job({"time_limit": 600}, stops=LARGE), lambda status: status["plan"])
    wait_for(lambda: [item.kill() for item in service.workers() if item.children()])
    assert (service.until(job)["state"], service.get(f"{job}/plan.json").json()["feasible"]) == ("failed", True)


@pytest.mark.parametrize(("name", "cost"), [("0186331e5ac144599cc56db873182bd3", 140), (UNMARKED, 125)])
def test_a_job_of_format_1_opens_and_is_read_as_it_was_then(service, name, cost):
    shutil.copytree(ROOT / "tests/fixtures/jobs" / name, service.folder / name)
    plan = service.get(f"/jobs/{name}/plan.json").json()
    assert (plan["cost"], plan["feasible"], plan["unserved"]) == (cost, True, [])
    upgraded = json.loads((service.folder / name / "job.json").read_text())
    assert upgraded["format"] == 2
    if name == UNMARKED:
        problem = upgraded["versions"][0]["settings"]["problem"]
        assert (problem["depot"], problem["columns"]["stops.Cancelled"]) == (["Hof"], "detail")


def test_the_description_has_every_route(service):
    paths = service.get("/openapi.json").json()["paths"]
    assert {"/", "/health", "/jobs", "/jobs/{job}/check", "/jobs/{job}/plan.{ending}"} <= paths.keys()
    assert "multipart/form-data" in paths["/jobs"]["post"]["requestBody"]["content"]
