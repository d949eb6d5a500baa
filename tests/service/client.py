"""A real service on loopback, and a thin client for it."""

import json
import os
import re
import signal

import psutil
import urllib3

from tests.helpers import INSTANCES, is_gone, start, wait_for

LINE = [[abs(one - other) * 100 for other in range(5)] for one in range(5)]
FLEET_DAY = {"stops": INSTANCES / "fleet-day.csv", "fleet": INSTANCES / "fleet-day-vehicles.csv"}


def request(count=3, **more):
    places = range(count + 1)
    jobs = [{"id": row, "location_index": row} for row in places[1:]]
    durations = [[abs(one - other) * 100 for other in places] for one in places]
    return {"vehicles": [{"id": 1, "start_index": 0, "end_index": 0}], "jobs": jobs, "matrix": durations} | more


class Service:
    def __init__(self, folder, *flags, token="", port=0):
        self.folder, self.said = folder, ""
        self.child = start("serve", "--port", port, "--jobs", folder, *flags, env=os.environ | {"ISLANDS_TOKEN": token})
        while not (found := re.search(r"Serving on http://[\d.]+:(\d+)", self.said)):
            line = self.child.stderr.readline()
            assert line, self.said
            self.said += line
        self.port, self.process = int(found[1]), psutil.Process(self.child.pid)
        self.url, self.http = (
            f"http://127.0.0.1:{self.port}",
            urllib3.PoolManager(retries=False, timeout=120, maxsize=9),
        )

    def get(self, path, **options):
        return self.http.request("GET", self.url + path, **options)

    def post(self, path="/", document=None, **options):
        body = document if isinstance(document, bytes | None) else json.dumps(document)
        return self.http.request("POST", self.url + path, **({"body": body} if body else {}) | options)

    def send(self, path, settings=None, **parts):
        """A part may be a path, a name with its content, or a list of those."""
        listed = [(name, item) for name, part in parts.items() for item in (part if isinstance(part, list) else [part])]
        fields = [(name, (item.name, item.read_bytes()) if hasattr(item, "name") else item) for name, item in listed]
        return self.post(path, fields=[*fields, *[("settings", json.dumps(settings))] * (settings is not None)])

    def job(self, settings=None, path="/jobs", **parts):
        reply = self.send(path, settings, **parts)
        assert reply.status == 202, reply.data
        return f"/jobs/{reply.json()['id']}"

    def until(self, job, holds=lambda status: status["state"] not in ("queued", "running")):
        return wait_for(lambda: holds(status := self.get(job).json()) and status)

    def workers(self):
        return [item for item in self.process.children() if not is_gone(item)]

    def searching(self):
        """The workers that have islands in threads."""
        return [item for item in self.workers() if item.num_threads() > 2]

    def end(self, number=signal.SIGTERM):
        family = self.process.children(recursive=True) if self.child.poll() is None else []
        self.child.send_signal(number)
        self.said += self.child.communicate(timeout=60)[1] if not self.child.stderr.closed else ""
        wait_for(lambda: all(map(is_gone, family)))
        return self.child.returncode
