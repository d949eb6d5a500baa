"""The service under a second service, a full disk, damage, other users and unusual clients."""

import errno
import gzip
import json
import os
import signal
import socket
import subprocess
import sys
import zlib

import psutil
import pytest
import urllib3

from islands.system import connections
from tests.helpers import SMALL, run, wait_for
from tests.service.client import request

pytestmark = pytest.mark.xdist_group("mishaps")
QUICK = {"iterations": 3, "islands": 1}


def test_a_second_service_on_one_folder_stops_and_a_killed_one_frees_it(serve):
    first = serve()
    done = run("serve", "--port", 0, "--jobs", first.folder)
    assert (done.returncode, "another 'islands serve' is using this folder" in done.stderr) == (2, True)
    job = first.job(stops=SMALL, solve="false")
    first.end(signal.SIGKILL)
    (upload := first.folder / ("a" * 32) / "inputs-1").mkdir(parents=True)
    (upload / "stops.csv").write_text("id,x")
    (other := first.folder / "holiday photos").mkdir()
    assert [f"/jobs/{item['id']}" for item in serve().get("/jobs").json()] == [job]
    assert (upload.parent.exists(), other.exists()) == (False, True)


def test_no_route_accepts_input_that_it_does_not_use(service):
    job = service.job(QUICK, stops=SMALL)
    revision, as_json = service.until(job)["revision"], {"Content-Type": "application/json"}
    plan = "plan.json", service.get(f"{job}/plan.json").data
    replies = [
        service.post(f"{job}/solve", {"time_limit": 1}, headers=as_json),
        service.post(f"{job}/solve", {"time_limit": 1}),
        service.post(f"{job}/solve?time_limit=1"),
        service.post(f"{job}/stop", {"keep": False}, headers=as_json),
        service.send(f"{job}/solve", time_limit="1"),
        service.send(f"{job}/solve", initial=plan, solve="false"),
        service.send(f"{job}/check", QUICK, plan=plan),
        service.send("/jobs", stops=[SMALL, SMALL]),
        service.get(f"{job}/plan.csv?vehicle=2"),
        service.get(f"{job}/plan.csv?route=1&route=2"),
        service.get("/jobs?state=done"),
        service.post("/?g=true", request()),
        service.post(job.replace("jobs", "board"), {"edits": []}),
    ]
    assert [reply.status for reply in replies] == [400] * len(replies)
    assert service.get(job).json()["revision"] == revision
    assert service.post(f"{job}/solve").status == 202


@pytest.mark.parametrize("damage", [b"", b'{"id": "x", "created": "y"}', b'{"format": 1, "id"', b"\xff"])
def test_a_damaged_job_is_listed_and_can_be_deleted(service, damage):
    job = service.job(stops=SMALL, solve="false")
    folder = service.folder / job.rpartition("/")[2]
    (folder / "job.json").write_bytes(damage)
    (listed,) = (item for item in service.get("/jobs").json() if item["id"] == folder.name)
    assert (listed["state"], "damaged" in listed["error"]) == ("failed", True)
    assert (service.http.request("DELETE", service.url + job).status, folder.exists()) == (204, False)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of another process's files")
def test_on_a_full_disk_a_job_fails_and_can_be_deleted_and_an_edit_is_refused(serve):
    service = serve()
    done = service.job(QUICK, stops=SMALL)
    revision = service.until(done)["revision"]
    running = service.job({"time_limit": 500, "islands": 1}, stops=SMALL)
    service.until(running, lambda status: status["plan"])
    for process in (service.process, *service.workers()):
        process.rlimit(psutil.RLIMIT_FSIZE, (0, psutil.RLIM_INFINITY))
    status = service.post(f"{running}/stop").json()
    assert (status["state"], os.strerror(errno.EFBIG) in status["error"]) == ("failed", True)
    assert service.get(running).json()["state"] == "failed"
    for edit in ({"type": "move", "stop": 1, "route": None}, {"type": "lock", "locked": True, "stop": 1}):
        assert service.post(done.replace("jobs", "board"), {"edit": edit, "revision": revision}).status == 507
    assert service.send("/jobs", stops=SMALL).status == 507
    assert service.http.request("DELETE", service.url + running).status == 204
    assert [path.name for path in service.folder.glob("*/")] == [done.rpartition("/")[2]]
    assert (service.get(done).json()["revision"], service.get(f"{done}/plan.csv").status) == (revision, 200)


def test_an_upload_whose_client_has_gone_leaves_nothing(serve):
    service, table = serve(), "id,x,y\ndepot,0,0\n" + "".join(f"{row},{row},1\n" for row in range(1_500_000))
    body, kind = urllib3.encode_multipart_formdata({"stops": ("stops.csv", table), "solve": "false"})
    head = f"POST /jobs HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\nContent-Length: {len(body)}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", service.port)) as client:
        client.sendall(head.encode() + body)
        wait_for(lambda: list(service.folder.glob("*/inputs-1/stops.csv")))
    wait_for(lambda: not list(service.folder.glob("*/")))
    assert service.get("/jobs").json() == []


def test_a_compressed_body_is_read_up_to_the_limit(service):
    body = json.dumps(request()).encode()

    def status(content, encoding):
        return service.post("/", content, headers={"Content-Encoding": encoding}).status

    assert [status(gzip.compress(body), "gzip"), status(zlib.compress(body), "deflate")] == [200, 200]
    assert [status(body, "gzip"), status(gzip.compress(body)[:-9], "gzip"), status(body, "br")] == [400, 400, 415]
    assert status(gzip.compress(b" " * 101_000_000, 1), "gzip") == 413


def test_a_request_that_offers_an_upgrade_keeps_its_body(service):
    pytest.importorskip("httptools", reason="the fault needs httptools to be installed")
    headers = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAEAAEAAAAIAAAAB"}
    assert [service.post("/", request(), headers=headers).json()["code"] for _ in range(2)] == [0, 0]


@pytest.mark.skipif(not (hasattr(os, "geteuid") and os.geteuid() == 0), reason="only root can act as another user")
def test_another_user_may_ask_vroom_s_routes_and_nothing_else(service):
    job = service.job(stops=SMALL, solve="false")
    script = """
import http.client, os, socket, sys
socket.getaddrinfo("127.0.0.1", 0)
os.setuid(65534)
for method, path in (own.split() for own in sys.argv[3:]):
    connection = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]))
    connection.request(method, path, sys.argv[2] if method == "POST" else None, {"X-Forwarded-For": "127.0.0.1"})
    print(connection.getresponse().status)
"""
    shared = "POST /", "POST /optimization", "POST /vroom/v0", "GET /health", "GET /openapi.json"
    private = "GET /", "GET /jobs", f"GET {job}", f"DELETE {job}", "POST /jobs", "GET /board/given"
    command = [sys.executable, "-c", script, str(service.port), json.dumps(request()), *shared, *private]
    assert subprocess.check_output(command, text=True).split() == ["200"] * len(shared) + ["403"] * len(private)
    assert service.get(job).status == 200


@pytest.mark.parametrize("platform", [sys.platform, "darwin"])
@pytest.mark.parametrize(("family", "host"), [(socket.AF_INET, "127.0.0.1"), (socket.AF_INET6, "::ffff:127.0.0.1")])
def test_a_connection_is_the_users_own_until_it_is_closed(monkeypatch, platform, family, host):
    monkeypatch.setattr(connections.sys, "platform", platform)
    if not socket.has_dualstack_ipv6() and family == socket.AF_INET6:
        pytest.skip("this machine has no IPv6")
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket(family) as client:
        client.connect((host, server.getsockname()[1]))
        accepted, address = server.accept()
        with accepted:
            assert connections.is_own_connection(address, server.getsockname())
            client.close()
            assert not connections.is_own_connection(address, server.getsockname())
