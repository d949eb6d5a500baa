"""The service as VROOM's clients see it."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from islands.system.machine import usable_cores
from tests.helpers import LARGE, wait_for
from tests.service.client import request

pytestmark = pytest.mark.xdist_group("vroom routes")
LONG = request(300, options={"l": 300})
needs_cores = pytest.mark.skipif(usable_cores() < 2, reason="a search is told by its threads")


@pytest.mark.parametrize("path", ["/", "/optimization", "/vroom/v0"])
def test_each_route_answers_in_vrooms_json(service, path):
    reply = service.post(path, request(api_key="secret", timeout=5000, options={"x": "deep", "t": None, "z": 1}))
    assert (reply.status, reply.headers["Content-Type"]) == (200, "application/json")
    assert (reply.json()["code"], reply.json()["summary"]["cost"]) == (0, 600)
    assert "secret" not in f"{reply.data}{reply.headers}" and "Islands-Warning" not in reply.headers


def test_health_is_empty(service):
    assert ((reply := service.get("/health")).status, reply.data) == (200, b"")


def test_an_unknown_key_is_named_in_a_header(service):
    assert "customer" in service.post("/", request(customer="Ann")).headers["Islands-Warning"]


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"{broken", 400, 2, "not valid JSON"),
        (b"[]", 400, 2, "one object"),
        (b"[" * 100_000, 400, 2, "nested"),
        (None, 400, 2, "empty"),
        ({"jobs": []}, 400, 2, "vehicles"),
        (request(jobs=[]), 400, 2, "neither jobs nor shipments"),
        (request(matrix=None), 400, 2, "routing server"),
        (request(options={"g": 1}), 400, 2, "geometry needs"),
        (request(jobs=[{}] * 9_999, shipments=[{}]), 413, 4, "10,001 tasks are more than the limit of 10,000"),
        (request(vehicles=[{}] * 2_001), 413, 4, "2,001 vehicles"),
        (request(options={"l": 10**6}), 413, 4, "options.l"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_an_error_has_vrooms_status_and_two_keys(service, body, status, code, words):
    reply = service.post("/", body)
    assert (reply.status, reply.json().keys(), reply.json()["code"]) == (status, {"code", "error"}, code)
    assert words in reply.json()["error"]


def test_plan_mode_keeps_the_steps(service):
    van = {"id": 1, "start_index": 0, "max_tasks": 1, "steps": [{"type": "job", "id": item} for item in (3, 1)]}
    answer = service.post("/", request(vehicles=[van], options={"c": True})).json()
    assert (answer["summary"]["cost"], answer["summary"]["violations"]) == (500, [{"cause": "max_tasks"}])


def test_many_clients_beside_a_long_job_each_get_their_own_answer(service):
    job = service.job({"time_limit": 600}, stops=LARGE)
    service.until(job, lambda status: status["plan"])
    with ThreadPoolExecutor(8) as clients:
        costs = list(
            clients.map(lambda count: service.post("/", request(count)).json()["summary"]["cost"], range(1, 33))
        )
    assert (costs, service.get(job).json()["state"]) == ([200 * count for count in range(1, 33)], "running")
    assert service.http.request("DELETE", service.url + job).status == 204


def sent(service, document):
    connection, body = socket.create_connection(("127.0.0.1", service.port)), json.dumps(document).encode()
    connection.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
    return connection


@needs_cores
def test_a_long_request_lets_a_small_one_pass_and_ends_when_its_client_hangs_up(service):
    with sent(service, LONG), sent(service, LONG):
        wait_for(lambda: len(service.searching()) == 2)
        assert service.post("/", request()).status == 200
    wait_for(lambda: not service.searching(), 20)


@needs_cores
def test_a_worker_that_dies_fails_its_own_request_alone(service):
    with ThreadPoolExecutor(2) as clients:
        doomed = clients.submit(service.post, "/", LONG)
        (worker,) = wait_for(service.searching)
        other = clients.submit(service.post, "/", request(60))
        worker.kill()
        assert (doomed.result().status, doomed.result().json()["code"], other.result().status) == (500, 1, 200)


def test_workers_that_die_idle_fail_no_request(serve):
    service = serve()
    idle = service.workers()
    for worker in idle:
        worker.suspend()  # so that the request is handed over before the service can learn of a death
    with ThreadPoolExecutor(1) as client:
        reply = client.submit(service.post, "/", request())
        wait([reply], timeout=1)
        for worker in idle:
            worker.kill()
        assert (reply.result().status, reply.result().json().get("summary", {}).get("cost")) == (200, 600)


@needs_cores
def test_sigterm_answers_with_the_best_plan_and_leaves_nothing(serve):
    service = serve()
    with ThreadPoolExecutor(1) as client:
        reply = client.submit(service.post, "/", LONG)
        (worker,) = wait_for(service.searching)
        began = worker.cpu_times().user
        wait_for(lambda: worker.cpu_times().user > began + 1)
        assert (service.end(), reply.result().json()["summary"]["unassigned"]) == (0, 0)
