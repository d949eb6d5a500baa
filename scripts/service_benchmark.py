"""Sends many small VROOM requests to a service of its own, from several clients and beside one long job.

python scripts/service_benchmark.py --requests 1000 --clients 8
"""

from __future__ import annotations

import argparse
import contextlib
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import psutil
import urllib3

LONG_JOB = Path(__file__).parent.parent / "instances" / "mixed-1000.txt"


def request(seed: int, jobs: int) -> bytes:
    rng = Random(seed)
    places = [(rng.uniform(0, 1800), rng.uniform(0, 1800)) for _ in range(jobs + 1)]
    tasks = [
        {"id": row, "location_index": row, "service": 300, "delivery": [rng.randint(1, 9)]}
        | {"time_windows": [[opens := 3600 * rng.randint(8, 14), opens + 7200]]}
        for row in range(1, jobs + 1)
    ]
    vans = [{"id": number, "start_index": 0, "end_index": 0, "capacity": [50]} for number in range(jobs // 8 + 2)]
    durations = [[round(math.dist(one, other)) for other in places] for one in places]
    return json.dumps({"vehicles": vans, "jobs": tasks, "matrices": {"car": {"durations": durations}}}).encode()


@contextlib.contextmanager
def service(*flags: str) -> Iterator[tuple[str, psutil.Process]]:
    """Its address and its process."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "islands", "serve", "--port", "0", "--jobs", folder, *flags]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                found = next(filter(None, (re.search(r"http://[\d.:]+", line) for line in server.stderr or ())))
                yield found[0], psutil.Process(server.pid)
            finally:
                server.terminate()


def megabytes(server: psutil.Process) -> float:
    return sum(process.memory_full_info().uss for process in (server, *server.children(recursive=True))) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--requests", type=int, default=1000)
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--jobs", type=int, default=20, help="in each request")
    options = parser.parse_args()
    http = urllib3.PoolManager(maxsize=options.clients, retries=False)
    with service() as (url, server), ThreadPoolExecutor(options.clients) as clients:

        def ask(body: bytes) -> tuple[bool, float]:
            began, reply = time.monotonic(), http.request("POST", url, body=body)
            return reply.status == 200 and reply.json()["summary"]["routes"] > 0, time.monotonic() - began

        fields = {"stops": (LONG_JOB.name, LONG_JOB.read_bytes()), "settings": "time_limit: 3600"}
        job = f"{url}/jobs/{http.request('POST', f'{url}/jobs', fields=fields).json()['id']}"  # type: ignore[arg-type]
        while http.request("GET", job).json()["plan"] is None:
            time.sleep(0.1)
        bodies, answers, memory, seconds = (
            [request(seed, options.jobs) for seed in range(options.requests)],
            [],
            [],
            0.0,
        )
        for quarter in range(4):
            began = time.monotonic()
            answers += list(clients.map(ask, bodies[quarter::4]))
            seconds += time.monotonic() - began
            memory.append(round(megabytes(server)))
        times = sorted(seconds for _, seconds in answers)
        print(f"answered {sum(is_good for is_good, _ in answers)} of {len(times)}, {len(times) / seconds:.1f} a second")
        print(f"median {times[len(times) // 2]:.3f} s, slowest {times[-1]:.3f} s")
        print(f"MB after each quarter: {memory}. The job is {http.request('GET', job).json()['state']}")


if __name__ == "__main__":
    main()
