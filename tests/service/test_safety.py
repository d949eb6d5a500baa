"""Who may use the service, and what a request may name."""

import os

import pytest

from tests.helpers import SMALL, run
from tests.service.client import request

pytestmark = pytest.mark.xdist_group("safety")
STOPS = "stops.csv", "id,lat,lon\ndepot,52.0,5.1\nInn,52.1,5.1\n"


def test_beyond_loopback_it_does_not_start_without_a_token(tmp_path):
    done = run("serve", "--host", "0.0.0.0", "--jobs", tmp_path, env=os.environ | {"ISLANDS_TOKEN": " "})
    assert (done.returncode, "ISLANDS_TOKEN" in done.stderr) == (2, True)


def test_a_token_is_needed_and_never_shown(serve):
    service = serve("--allow-origin", "https://planning.example/", token="s3cret")
    given = "s3cret", "Bearer s3cret", "undefined", "s3cre", ""
    replies = [service.post("/?api_key=s3cret", request(), headers={"Authorization": item}) for item in given]
    assert [item.status for item in replies] == [200, 200, 401, 401, 401]
    assert [service.get(path).status for path in ("/health", "/jobs")] == [200, 401]
    assert all("ISLANDS_TOKEN" not in item.environ() for item in service.workers())

    origin = {"Origin": "https://planning.example"}
    asked = origin | {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    assert service.http.request("OPTIONS", service.url, headers=asked).status == 200
    reply = service.post("/", request(), headers=origin | {"Authorization": "s3cret", "Host": "routing.example"})
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (200, origin["Origin"])
    service.end()
    assert "s3cre" not in f"{service.said}{[item.data for item in replies]}"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example:3000"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://localhost:1", "Host": "localhost:2"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "http://localhost:2", "Host": "localhost:2"}, 200),
        ({"Host": "[::1]:3000"}, 200),
    ],
)
def test_another_sites_page_is_turned_away(service, headers, status):
    for reply in (service.post("/", request(), headers=headers), service.get("/jobs", headers=headers)):
        assert (reply.status, "Access-Control-Allow-Origin" in reply.headers) == (status, False)


def test_a_job_cannot_name_a_file_or_a_server(service, write, tmp_path):
    matrix, server = str(write(",depot,Inn\ndepot,0,77\nInn,77,0\n", "private.csv")), f"{service.url}/nothing"
    settings = [
        *({key: str(tmp_path / "plan.json")} for key in ("instance", "output", "checkpoint", "initial", "progress")),
        *({"problem": {key: matrix}} for key in ("matrix", "fleet", "depots", "traffic")),
        *({"problem": {"fleet": [{"matrix": item}]}} for item in (matrix, server, "../job.json", "-", "~/private.csv")),
        {"problem.roads": server},
        {"problem": {"traffic": [[0, 9, matrix]]}},
    ]
    replies = [service.send("/jobs", item, stops=STOPS) for item in settings]
    tables = [("fleet", f"id,matrix\nvan,{item}\n") for item in (matrix, server)]
    tables += [("fleet", f"id,traffic\nvan,{matrix}\n"), ("traffic", f"start,end,matrix\n0,9,{matrix}\n")]
    replies += [service.send("/jobs", stops=STOPS, **{role: ("table.csv", text)}) for role, text in tables]
    for reply in replies:
        assert reply.status == 400
        assert "cannot name" in reply.json()["error"] or "not among the files that were sent" in reply.json()["error"]
    assert [path.name for path in service.folder.iterdir()] == [".lock"]


def test_a_files_name_cannot_leave_its_job(service):
    job = service.job(stops=("../../../outside.csv", STOPS[1]), solve="false")
    assert [path.relative_to(service.folder).parts[1:] for path in service.folder.parent.rglob("outside.csv")] == [
        ("inputs-1", "outside.csv")
    ]
    assert service.get(f"{job}/plan.csv%2F..%2Fjob.json").status == service.get("/jobs/%2E%2E").status == 404


def test_each_limit_has_its_refusal(serve):
    limits = "megabytes=1", "jobs=3", "seconds=500", "queue=2", "stored_megabytes=1"
    service = serve(*(word for item in limits for word in ("--limit", item)))
    for body in (b" " * 3_000_000, iter([b" " * 600_000] * 3)):
        reply = service.post("/", body=body)
        assert (reply.status, reply.json()) == (413, {"code": 4, "error": "the body is larger than the limit of 1 MB"})
    assert service.send("/jobs", {"time_limit": 501}, stops=SMALL).status == 413
    assert service.send("/jobs", {"islands": 1000}, stops=SMALL).status == 413
    jobs = [service.job({"time_limit": 500, "islands": 1}, stops=SMALL) for _ in range(2)]
    assert ((reply := service.send("/jobs", stops=SMALL)).status, reply.headers["Retry-After"]) == (503, "1")
    assert [service.post(f"{job}/stop").json()["state"] for job in jobs] == ["stopped"] * 2
    padding = "notes.txt", "x" * 600_000
    job = service.job(stops=SMALL, files=padding, solve="false")
    assert "limit of 1 MB" in service.send(f"{job}/solve", files=padding).json()["error"]
    assert ((reply := service.send("/jobs", stops=SMALL)).status, "3 jobs" in reply.json()["error"]) == (507, True)
